"""Checks a pairwise suite against a DIMACS file. It uses no code of fairdraw's."""

import numpy as np
from pysat.formula import CNF
from pysat.solvers import Minisat22


def check_pairwise(path, rows, columns=None):
    """Fails unless the 0/1 rows are solutions, and no solution has a pair of values that they lack.

    Only the `columns` at these positions count. Returns the number of pairs covered.
    """
    rows = np.asarray(rows, bool)
    numbers = np.arange(rows.shape[1])[slice(None) if columns is None else columns] + 1
    literals = np.concatenate([numbers, -numbers])
    holds = np.concatenate([rows[:, numbers - 1], ~rows[:, numbers - 1]], 1).astype(np.float32)
    covered, is_seen = 0, holds.any(0)
    with Minisat22(bootstrap_with=CNF(from_file=str(path))) as solver:
        for row in np.where(rows, 1, -1) * np.arange(1, rows.shape[1] + 1):
            assert solver.solve(row.tolist()), "a row is no solution"
        selector = max(rows.shape[1], solver.nof_vars())
        for literal in literals[~is_seen].tolist():
            assert not solver.solve([literal]), f"no row has {literal}"
        for part in np.array_split(np.flatnonzero(is_seen), 16):
            paired = holds[:, part].T @ holds > 0
            covered += int(paired.sum()) - len(part)
            for literal, is_paired in zip(literals[part].tolist(), paired, strict=True):
                # Each pair is put to the solver once, under its lesser literal.
                lacking = literals[is_seen & ~is_paired & (literals > literal)].tolist()
                solver.add_clause([-(selector := selector + 1), *lacking])
                assert not solver.solve([literal, selector]), f"{literal} lacks a partner"
                solver.add_clause([-selector])
    return covered // 2
