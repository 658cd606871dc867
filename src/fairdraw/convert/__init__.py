"""Writes a model in another format, with the same solutions."""
