"""Analyses of a space, and their plots and report."""
