"""The formats of feature models that take one module each. UVL and Kconfig have folders."""
