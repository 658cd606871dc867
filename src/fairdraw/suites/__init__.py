"""Chosen sets of solutions."""
