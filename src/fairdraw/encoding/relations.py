"""Constraints given by their tuples. A column is a list of literals, one for each value."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding.gates import Gates

MOST_CELLS = 2**20  # of a grid that is worked out in full
_MOST_COLUMNS = 63  # as in native/formula/formula.hpp
_FEW_CONFLICTS = 3

Column = Sequence[int]


def require_grid(
    gates: Gates, columns: Sequence[Column], allowed: NDArray[np.bool_], unless: Sequence[int] = ()
) -> None:
    """`allowed` has an axis for each column."""
    if len(columns) == 2:
        return _require_pairs(gates, columns, allowed, unless)
    if len(columns) < 2 or allowed.size - np.count_nonzero(allowed) <= sum(allowed.shape):
        return forbid_rows(gates, columns, np.argwhere(~allowed), unless)
    if unless:
        excused = gates.any(unless)
        columns = [[-excused, excused], *columns]
        allowed = np.stack([allowed, np.ones_like(allowed)])
    require_rows(gates, columns, np.argwhere(allowed))


def grid_literal(gates: Gates, columns: Sequence[Column], holds: NDArray[np.bool_]) -> int:
    if holds.all() or not holds.any():
        return gates.true if holds.any() else -gates.true
    if len(columns) == 1:
        literals = np.array(columns[0])
        if 2 * np.count_nonzero(holds) > len(holds):
            return -gates.any(literals[~holds].tolist())
        return gates.any(literals[holds].tolist())
    key = ("grid", np.packbits(holds).tobytes(), *map(tuple, columns))
    helper, is_new = gates.helper(key, [literal for column in columns for literal in column])
    if is_new and len(columns) == 2:
        _require_pairs(gates, columns, holds, [-helper])
        _require_pairs(gates, columns, ~holds, [helper])
    elif is_new:
        require_rows(
            gates, [*columns, [-helper, helper]], np.argwhere(np.stack([~holds, holds], -1))
        )
    return helper


def _require_pairs(
    gates: Gates, columns: Sequence[Column], allowed: NDArray[np.bool_], unless: Sequence[int]
) -> None:
    """For each value, a clause of its partners, or if that is shorter, one for each conflict."""
    listing = []
    first, second = columns
    for own, other, rows in ((first, second, allowed), (second, first, allowed.T)):
        partners = np.count_nonzero(rows, axis=1)
        listing.append(
            (len(other) - partners > _FEW_CONFLICTS) & (2 * partners <= len(other)) | (partners < 2)
        )
        for at in np.flatnonzero(listing[-1]).tolist():
            gates.clause([*unless, -own[at], *np.array(other)[rows[at]].tolist()])
    uncovered = ~allowed & ~(listing[0][:, None] | listing[1])
    forbid_rows(gates, columns, np.argwhere(uncovered), unless)


def forbid_rows(
    gates: Gates, columns: Sequence[Column], rows: NDArray[Any], unless: Sequence[int] = ()
) -> None:
    """`rows` are value indices, with -1 for any value."""
    cells = np.zeros((len(rows), len(columns) + len(unless) + 1), np.int64)
    for at, column in enumerate(columns):
        cells[:, at] = -np.array([*column, 0])[rows[:, at]]
    cells[:, len(columns) : -1] = unless
    kept = cells != 0
    kept[:, -1] = True
    gates.clauses += cells[kept].tolist()
    gates.grown()


def require_rows(gates: Gates, columns: Sequence[Column], rows: NDArray[Any]) -> None:
    """One of `rows`, which are as for forbid_rows, holds."""
    if len(columns) <= 2 and (grid := as_grid(columns, rows)) is not None:
        require_grid(gates, columns, grid)
    elif len(columns) <= _MOST_COLUMNS and (plain := _without_wildcards(columns, rows)) is not None:
        gates.tables.append((list(map(list, columns)), np.ascontiguousarray(plain, np.uint32)))
        gates.grown(plain.size // 8)
    else:
        gates.clause(_row_literals(gates, columns, rows))


def rows_literal(gates: Gates, columns: Sequence[Column], rows: NDArray[Any]) -> int:
    grid = as_grid(columns, rows)
    if grid is None or grid.size > 256 * len(rows):
        return gates.any(_row_literals(gates, columns, rows))
    return grid_literal(gates, columns, grid)


def as_grid(columns: Sequence[Column], rows: NDArray[Any]) -> NDArray[np.bool_] | None:
    if len(columns) > 20 or math.prod(map(len, columns)) > MOST_CELLS:
        return None
    grid = np.zeros(list(map(len, columns)), bool)
    is_wild = (rows < 0).any(axis=1)
    grid[tuple(rows[~is_wild].T)] = True
    for row in rows[is_wild].tolist():
        grid[tuple(slice(None) if index < 0 else index for index in row)] = True
    return grid


def _without_wildcards(columns: Sequence[Column], rows: NDArray[Any]) -> NDArray[Any] | None:
    most_rows = len(rows) + MOST_CELLS // len(columns)
    for at in np.flatnonzero((rows < 0).any(axis=0)).tolist():
        is_wild, size = rows[:, at] < 0, len(columns[at])
        if len(rows) + np.count_nonzero(is_wild) * (size - 1) > most_rows:
            return None
        spread = np.repeat(rows[is_wild], size, axis=0)
        spread[:, at] = np.arange(len(spread)) % size
        rows = np.concatenate((rows[~is_wild], spread))
    return rows


def _row_literals(gates: Gates, columns: Sequence[Column], rows: NDArray[Any]) -> list[int]:
    return [
        gates.all(column[index] for column, index in zip(columns, row, strict=True) if index >= 0)
        for row in rows.tolist()
    ]
