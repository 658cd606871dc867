"""Exact draws under proved upper bounds, for models that are far too wide to compile."""
