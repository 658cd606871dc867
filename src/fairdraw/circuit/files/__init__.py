"""Circuits in files: .fdc, .nnf, DDDMP and DOT."""
