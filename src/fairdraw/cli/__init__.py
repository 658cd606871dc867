"""The fairdraw command."""

from fairdraw.cli.main import main

__all__ = ["main"]
