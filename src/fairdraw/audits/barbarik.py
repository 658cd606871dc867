"""The two-solution test, after Barbarik (Chakraborty and Meel, 2019).

The model is narrowed to two solutions. New variables blow each up into a class of the same size,
but of another shape, so a sampler that follows shapes will favour one.
"""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.audits.findings import Finding, binomial_p
from fairdraw.audits.target import log_weights
from fairdraw.model.constraints import any_of
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Constraint, Problem, given_constraints
from fairdraw.solving.validity import Faults

PAIRS = 4
_FREE, _BLOCK_SIZE = 3, 8

# From a problem and a number of rows.
Draw = Callable[[Problem, int], tuple[NDArray[Any], Faults]]


def kernel(problem: Problem, pair: NDArray[Any]) -> Problem:
    """Of each eight, one holds with the first solution, and three are free with the second."""
    sides = [
        [each.expression for each in given_constraints(problem.shown, enumerate(row))]
        for row in pair.tolist()
    ]
    is_first = sides[0][np.flatnonzero(pair[0] != pair[1])[0]]
    required: list[Expression] = []
    for a, b, is_shared in zip(*sides, pair[0] == pair[1], strict=True):
        required += [a] if is_shared else [~is_first | a, is_first | b]
    blocks = min(max(int((pair[0] != pair[1]).sum()) // 16, 3), 64)  # to weigh against those
    names = (problem.declared.unused_name(f"blow_up_{at}") for at in range(blocks * _BLOCK_SIZE))
    added = list(map(Variable, names))
    for block in (added[at::blocks] for at in range(blocks)):
        required += [any_of(~is_first, *block), *(is_first | ~each for each in block[_FREE:])]
        required += [~is_first | ~a | ~b for a, b in itertools.combinations(block, 2)]
    extended = problem.extended(added, (Constraint(x, "the two solutions") for x in required))
    return extended.changed(tree=())


def two_solutions(problem: Problem, pairs: list[NDArray[Any]], draw: Draw, n: int) -> Finding:
    results = []
    for pair in pairs:
        rows, invalid = draw(kernel(problem, pair), n)
        if invalid:
            cause = f"a row of a model narrowed to two solutions {next(iter(invalid.values()))[0]}"
            return Finding(0, cause, {"invalid": len(invalid)})
        logs = log_weights(problem, pair)
        odds = float(np.exp(logs[0] - np.logaddexp(*logs)))
        hits = int((rows[:, : pair.shape[1]] == pair[0]).all(axis=1).sum())
        results.append((float(binomial_p(hits, len(rows), odds)), hits / max(len(rows), 1), odds))
    p, share, odds = min(results)
    summary = f"at worst, one of two solutions has a share of {share:.3g}, for {odds:.3g}"
    _, observed, expected = map(list, zip(*results, strict=True))
    figures = {"samples": n, "observed": observed, "expected": expected}
    return Finding(min(p * len(results), 1), summary, figures)
