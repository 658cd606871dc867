"""FlatZinc, the language that MiniZinc hands to solvers: its integer and Boolean part."""
