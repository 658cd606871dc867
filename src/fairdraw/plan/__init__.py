"""Decides which method answers a question, and how much work each gets."""
