"""Suites of a fixed size that are drawn, not built (Vavrille's thesis, 2023, chapter 7)."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.samples import packed_of
from fairdraw.api.space import Space, planner_of
from fairdraw.circuit.marginals import marginals
from fairdraw.errors import NoSolutionError
from fairdraw.featuremodels.tree_only.circuit import tree_problem
from fairdraw.model.packed_rows import PackedRows
from fairdraw.plan.odds import Odds
from fairdraw.plan.reuse import planner_for
from fairdraw.suites.goal import Goal

COMMONALITIES = ("tree", "exact")
_SAMPLES_FOR_ODDS = 4096


def value_odds(goal: Goal, source: str | None) -> list[float]:
    """The commonality of each value of each target. The tree's is the default, if there is one."""
    if source == "tree" or (source is None and goal.problem.tree):
        circuit = planner_for(tree_problem(goal.problem, goal.job), goal.job).circuit()
    elif whole := Odds(planner_of(goal.space)).whole_circuit(is_patient=False):
        circuit = whole
    else:
        tallies = packed_of(goal.space.sample(_SAMPLES_FOR_ODDS, 0)).tallies(goal.positions)
        return [count / _SAMPLES_FOR_ODDS for count in tallies.tolist()]
    odds = marginals([circuit])
    # The tree says nothing of the values of typed features.
    return [
        float(odds[variable.name][value]) if variable.name in odds else 1 / variable.size
        for variable in goal.targets.variables
        for value in variable.values
    ]


def weighted_rounds(
    goal: Goal, earlier: NDArray[Any], count: int, rounds: int, seed: int
) -> NDArray[Any]:
    """Up to `count` new rows by Baital (Baranov, Legay and Meel, 2020), with its fourth strategy.

    Each round draws exactly, under weights that favour the values which are rare so far. The first
    round is uniform.
    """
    rows, rounds = earlier, min(rounds, count)
    with goal.job.timed("Drawing", "rounds", rounds) as job:
        for done in range(rounds):
            wanted = len(earlier) + -(-count * (done + 1) // rounds)
            space = goal.space.weighted(_weights(goal, rows) if done else {})
            rows = _topped_up(space, rows, wanted, seed * rounds + done)
            job.check(done)
    return rows[len(earlier) :]


def _weights(goal: Goal, rows: NDArray[Any]) -> dict[str, Any]:
    """From 0.99 for a value that no row has, down to 0.01 for one that all have."""
    packed = PackedRows.of(goal.problem.shown, rows, goal.job)
    counts: Iterator[int] = iter(packed.tallies(goal.positions).tolist())
    return {
        variable.name: {
            value: Fraction(99 * len(rows) - 98 * next(counts), 100 * len(rows))
            for value in variable.values
        }
        for variable in goal.targets.variables
    }


def _topped_up(space: Space, rows: NDArray[Any], wanted: int, seed: int) -> NDArray[Any]:
    """With draws that differ from each other and from the rows, as far as there are such."""
    known = {row.tobytes() for row in rows}

    def novel(drawn: NDArray[Any]) -> NDArray[Any]:
        unseen = {row.tobytes(): at for at, row in enumerate(drawn) if row.tobytes() not in known}
        return drawn[list(unseen.values())][: wanted - len(rows)]

    try:
        added = novel(packed_of(space.sample(wanted - len(rows), seed, distinct=True)).indices())
    except NoSolutionError:
        added = rows[:0]
    if len(rows) + len(added) < wanted:  # enough draws that the known rows cannot use them all up
        added = novel(
            packed_of(space.sample(min(wanted, space.count()), seed, distinct=True)).indices()
        )
    return np.concatenate([rows, added])
