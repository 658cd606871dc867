"""Evaluates constraints directly on rows of values."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.model.evaluation import evaluate
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Problem
from fairdraw.model.rounding import Ties


class Breach(NamedTuple):
    text: str
    line: int | None
    source: str | None
    rows: NDArray[np.intp]


def breaches(problem: Problem, columns: Columns, rows: NDArray[Any]) -> Iterator[Breach]:
    """Each constraint that some rows break, among those that lie wholly within `columns`."""
    by_variable = np.ascontiguousarray(rows.T)

    def indices_of(variable: Variable) -> NDArray[Any]:
        return np.asarray(by_variable[columns.positions[variable.name]])

    for constraint in problem.constraints:
        try:
            holds = evaluate(constraint.expression, indices_of)
        except KeyError:  # it has a variable that is not a column
            continue
        if columns.has_reals and not holds.all():
            holds = holds | evaluate(constraint.expression, indices_of, Ties.WRITTEN)
        if not (holds := np.broadcast_to(holds != 0, len(rows))).all():
            yield Breach(
                constraint.text, constraint.line, constraint.source, np.flatnonzero(~holds)
            )
    if len(problem.clauses):
        yield from _broken_clauses(problem, columns, by_variable)


def _broken_clauses(
    problem: Problem, columns: Columns, by_variable: NDArray[Any]
) -> Iterator[Breach]:
    clauses, names = problem.clauses, problem.declared.names
    numbers = np.array([problem.declared.positions[name] + 1 for name in columns.names], np.intp)
    chunk = 512
    for first in range(0, by_variable.shape[1], chunk):
        bits = by_variable[:, first : first + chunk] != 0
        # Indexed by signed literal. A variable with no column satisfies every clause that has it.
        truth = np.ones((2 * len(names) + 1, chunk), bool)
        truth[numbers, : bits.shape[1]], truth[-numbers, : bits.shape[1]] = bits, ~bits
        truth[0, : bits.shape[1]] = False
        words = np.packbits(truth, axis=1).view(np.uint64)
        failing = ~np.bitwise_or.reduceat(words[clauses.literals], clauses.starts[:-1])
        for index in np.flatnonzero(failing.any(axis=1)).tolist():
            rows = first + np.flatnonzero(np.unpackbits(failing[index].view(np.uint8)))
            yield Breach(clauses.text(index, names), int(clauses.lines[index]), None, rows)
