"""FlatZinc, the language that MiniZinc hands to solvers: its integer and Boolean part."""

from fairdraw.formats.flatzinc.reader import Output, read_flatzinc

__all__ = ["Output", "read_flatzinc"]
