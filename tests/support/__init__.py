"""Checkers and generators that the tests share."""
