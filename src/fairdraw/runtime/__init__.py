"""Limits and progress, seeds, executors and optional imports."""
