"""The ways to draw, and the plan that picks one."""
