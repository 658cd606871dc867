"""The formats of constraint problems: DIMACS, OPB, XCSP and FlatZinc."""
