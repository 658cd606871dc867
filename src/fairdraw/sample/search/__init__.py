"""Solutions found by search, which needs no circuit and promises no odds."""
