"""The suites. Each measures some tasks, and prints its tables."""
