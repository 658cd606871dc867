"""The rows under audit, made whole, and the faults of those that no exact sampler draws."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.samples import packed_of
from fairdraw.api.space import space_of
from fairdraw.api.user_rows import judged_rows
from fairdraw.audits.target import log_weights
from fairdraw.errors import NoSolutionError, UsageError, shorten
from fairdraw.model.packed_rows import equal_rows
from fairdraw.model.problem import Problem
from fairdraw.plan.planner import Planner
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.solving.validity import Faults, faults
from fairdraw.tables.rows import Rows

_WEIGHTLESS = "has the weight 0"
_TREATMENT = "they are drawn with the model's odds, so only the decided values are audited"


def table_seed(table: Rows) -> int:
    """The tests make random choices. With one seed for all tables, an unlucky one would recur."""
    ordered = table.indices[:, [at for _, at in sorted(table.columns.positions.items())]]
    return int.from_bytes(hashlib.blake2b(ordered.tobytes(), digest_size=8).digest())


def whole_rows(table: Rows, problem: Problem, job: Job) -> tuple[NDArray[Any], Faults]:
    """Of a sampler that was called. If it leaves a variable out, it has not read its model."""
    if names := (shown := table.over(problem.shown)).open_names():
        raise UsageError(f"no value is given for {shorten(', '.join(map(repr, names)))}")
    return shown.indices, _with_weightless(faults(problem, table, job), problem, shown.indices)


def rows_of_table(table: Rows, planner: Planner, rng: Rng) -> tuple[NDArray[Any], Faults]:
    """Drawing what is undecided, given the rest, turns part of an exact sample into a whole one."""
    problem, variables = planner.problem, planner.problem.shown.variables
    judged, invalid = judged_rows(table, problem, planner.job, _TREATMENT)
    rows, undecided = judged.indices, judged.undecided
    if undecided is not None:
        partial = np.flatnonzero(undecided.any(axis=1))
        groups = equal_rows(np.column_stack([rows[partial], undecided[partial]]))
        with planner.job.stage("Completing", "rows", len(groups)) as job:
            for done, group in enumerate(groups):
                job.check(done)
                first = (alike := partial[group])[0]
                cells = zip(variables, rows[first].tolist(), undecided[first], strict=True)
                given = {v.name: v.values[index] for v, index, is_open in cells if not is_open}
                try:
                    drawn = space_of(planner).given(given).sample(len(alike), rng.below(2**53))
                    rows[alike] = packed_of(drawn).indices()
                except NoSolutionError:
                    invalid |= {at: [_WEIGHTLESS] for at in alike.tolist()}
    return rows, _with_weightless(invalid, problem, rows)


def _with_weightless(invalid: Faults, problem: Problem, rows: NDArray[Any]) -> Faults:
    weightless = np.flatnonzero(np.isneginf(log_weights(problem, rows))).tolist()
    return dict(sorted(({at: [_WEIGHTLESS] for at in weightless} | invalid).items()))
