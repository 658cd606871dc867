"""Kconfig trees: the language of Linux, U-Boot, Buildroot and BusyBox."""
