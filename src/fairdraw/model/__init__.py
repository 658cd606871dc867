"""Variables, constraints, tables of assignments, and the checker that needs no compiler."""
