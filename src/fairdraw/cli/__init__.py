"""The fairdraw command."""

from fairdraw.runtime.interpreter import importing

with importing():
    from fairdraw.cli.main import main

__all__ = ["main"]
