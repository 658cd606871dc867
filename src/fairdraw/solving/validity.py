"""Judges and completes rows of values, even partial ones or those of a projection."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import UsageError, place, shorten
from fairdraw.model.checker import breaches
from fairdraw.model.coding import Coding
from fairdraw.model.packed_rows import equal_rows, rows_within
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.job import Job
from fairdraw.tables.rows import Rows, mask_or_none, regrouped

Faults = dict[int, list[str]]

_FORCED = 2  # of a literal in a completion; see native/sat/completion.hpp
_MOST_ROWS_AT_ONCE = 2**14


def faults(problem: Problem, table: Rows, job: Job) -> Faults:
    """For each row that is not a solution and cannot be completed to one, in order, the reasons."""
    return _faults(problem, table, lambda: Lowering(problem, job), job)


def faults_by_block(
    problem: Problem, blocks: Iterable[Rows], job: Job
) -> Iterator[tuple[Rows, Faults]]:
    """The rows in blocks of a bounded size, each with its `faults`."""
    lowered = functools.cache(lambda: Lowering(problem, job))
    least = min(rows_within(2**23, problem.declared), _MOST_ROWS_AT_ONCE)
    for block in regrouped(blocks, problem.declared, least):
        yield block, _faults(problem, block, lowered, job)


def _faults(problem: Problem, table: Rows, lowered: Callable[[], Lowering], job: Job) -> Faults:
    columns, rows, undecided = table[:3]
    found: Faults = {}
    unfit = np.zeros(len(rows), bool)
    if len(columns) < len(problem.finite().declared) or undecided is not None:
        _refuse_open_reals(problem, table)
        lowering = lowered()
        for part, assumed in _assumptions(lowering, table):
            unfit[part] = np.logical_not(lowering.formula.satisfiable(assumed, job))
    # Rows that leave different variables open are checked apart, so only those that fail are.
    suspects = np.arange(len(rows)) if undecided is None else np.flatnonzero(unfit)
    for numbers, decided in _by_pattern(table, suspects):
        step = min(rows_within(2**24, columns), _MOST_ROWS_AT_ONCE)
        own = Columns(columns.variables[at] for at in decided) if undecided is not None else columns
        for batch in np.split(numbers, range(step, len(numbers), step)):
            job.check()
            for text, line, source, indices in breaches(problem, own, rows[batch][:, decided]):
                path = source or problem.source
                origin = f" ({place(path, line)})" if path and line else ""
                for index in batch[indices].tolist():
                    found.setdefault(index, []).append(f"breaks {shorten(text, 200)}{origin}")
    is_whole = undecided is None and set(problem.shown.names) <= set(columns.names)
    reason = f"fits no values of the {'hidden' if is_whole else 'undecided'} variables"
    for index in np.flatnonzero(unfit).tolist():
        found.setdefault(index, [reason])
    return dict(sorted(found.items()))


def completed(problem: Problem, table: Rows, job: Job) -> Rows:
    """Over the shown variables, with the values of one solution that has few true Booleans.

    A cell stays marked as undecided unless all solutions that fit its row agree on it.
    """
    shown = table.over(problem.shown)
    if shown.undecided is None:
        return shown
    _refuse_open_reals(problem, table)
    lowering = Lowering(problem, job)
    indices, undecided = shown.indices.copy(), shown.undecided.copy()
    places = np.flatnonzero(undecided.any(axis=0))
    coding = Coding(Columns(problem.shown.variables[at] for at in places), lowering.split)
    firsts, sizes = _first_literals(lowering, coding.columns), coding.digits.sizes.astype(np.intp)
    starts = np.array(coding.digits.first_literals[:-1])
    values = np.arange(sizes.sum()) - np.repeat(starts, sizes)
    asked = lowering.booleans[np.repeat(firsts, sizes) + values].tolist()
    for part, assumed in _assumptions(lowering, table):
        standings = lowering.formula.completions(
            assumed, lowering.booleans[firsts].tolist(), asked, job
        )
        standings = standings.reshape(len(assumed), -1)
        digits = np.add.reduceat(np.where(standings, values, 0), starts, axis=1)
        is_forced = np.logical_or.reduceat(standings == _FORCED, starts, axis=1)
        is_open = undecided[part, places]
        indices[part, places] = np.where(is_open, coding.from_digits(digits), indices[part, places])
        undecided[part, places] &= ~np.logical_and.reduceat(is_forced, coding.starts[:-1], axis=1)
    return shown._replace(indices=indices, undecided=mask_or_none(undecided))


def _refuse_open_reals(problem: Problem, table: Rows) -> None:
    if problem.declared.has_reals and (names := table.over(problem.shown).open_names()):
        cause = "a model with real variables takes only whole rows"
        raise UsageError(f"no value is given for {shorten(', '.join(map(repr, names)))}; {cause}")


def _first_literals(lowering: Lowering, columns: Columns) -> NDArray[np.intp]:
    """For each digit of these variables, the number of the circuit's literal for its value 0."""
    coding = lowering.coding
    positions = (coding.columns.positions[name] for name in columns.names)
    digits = (digit for at in positions for digit in coding.places(at))
    return np.array([coding.digits.first_literals[digit] for digit in digits], np.intp)


def _assumptions(lowering: Lowering, table: Rows) -> Iterator[tuple[slice, NDArray[np.int32]]]:
    """The literals of some rows at a time, with 0 for an undecided value."""
    coding, firsts = Coding(table.columns, lowering.split), _first_literals(lowering, table.columns)
    step = 2**23 // max(len(lowering.booleans), 512) + 1
    for part in (slice(first, first + step) for first in range(0, len(table.indices), step)):
        assumed = lowering.booleans[firsts + coding.to_digits(table.indices[part]).astype(np.intp)]
        if table.undecided is not None:
            assumed[table.undecided[part][:, coding.owners]] = 0
        yield part, np.ascontiguousarray(assumed)


def _by_pattern(table: Rows, numbers: NDArray[np.intp]) -> Iterator[tuple[NDArray[np.intp], Any]]:
    """Those of these rows that decide the same columns, with the positions of the columns."""
    if table.undecided is None:
        yield from [(numbers, slice(None))] * bool(len(numbers))
    elif len(numbers):
        for group in equal_rows(table.undecided[numbers]):
            yield numbers[group], np.flatnonzero(~table.undecided[numbers[group[0]]])
