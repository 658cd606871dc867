"""Relax and reject: draw exactly from some of the constraints, and check the others."""
