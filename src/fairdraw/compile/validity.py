"""Judges rows of values against a problem, even one with hidden variables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.compile.lowering import Lowering
from fairdraw.errors import place, shorten
from fairdraw.model.checker import breaches
from fairdraw.model.packed_rows import rows_within
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.job import Job


def faults(
    problem: Problem, columns: Columns, rows: NDArray[Any], job: Job
) -> dict[int, list[str]]:
    """For each row that is no solution, in order, the reasons why."""
    problem.finite()
    found: dict[int, list[str]] = {}
    lowering = Lowering(problem, job) if len(columns) < len(problem.declared) else None
    others = "hidden" if set(problem.shown.names) <= set(columns.names) else "other"
    step = min(rows_within(2**24, columns), 2**14)
    for first in range(0, len(rows), step):
        batch = rows[first : first + step]
        for text, line, source, indices in breaches(problem, columns, batch):
            path = source or problem.source
            origin = f" ({place(path, line)})" if path and line else ""
            reason = f"breaks {shorten(text, 200)}{origin}"
            for index in indices.tolist():
                found.setdefault(first + index, []).append(reason)
        if lowering is not None:
            extendable = np.array(lowering.extendable(columns, batch, job))
            for index in np.flatnonzero(~extendable).tolist():
                found.setdefault(first + index, [f"fits no values of the {others} variables"])
    return dict(sorted(found.items()))
