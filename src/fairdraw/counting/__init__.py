"""Totals that need no circuit."""
