"""Diversity as an ordinary objective for the search engine (Hebrard and others, 2005)."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.model.clauses import Clauses
from fairdraw.model.constraints import any_of, equal, minimum, total
from fairdraw.model.diversity import check_summable, raw_distance
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Constraint, Objective, Problem
from fairdraw.model.traversal import substituted
from fairdraw.objectives.near_optimum import near_optimum
from fairdraw.runtime.job import Job
from fairdraw.sample.search.searchable import Searchable
from fairdraw.selections.metric import Metric


def _best_row(
    problem: Problem, pairs: Sequence[Sequence[Any]], metric: Metric, seed: int, job: Job
) -> NDArray[Any]:
    """No row if there is no solution. A pair is two lists with an entry for each shown variable."""
    check_summable(metric.distance, metric.aggregate)
    factors = list(metric.factors.values())
    narrowed = ([[each[at] for at in metric.factors] for each in pair] for pair in pairs)
    distances = [raw_distance(a, b, metric.distance, factors) for a, b in narrowed]
    score = total(distances) if metric.aggregate == "sum" or not distances else minimum(distances)
    best = near_optimum(problem.changed(objective=Objective(score, 1)), None, job)
    nothing = problem.shown.no_rows()
    return Searchable(best, (), job).solutions(nothing, 1, seed, job)


def most_distant_row(
    problem: Problem, others: NDArray[Any], metric: Metric, seed: int, job: Job
) -> NDArray[Any]:
    own = problem.shown.variables
    values = ([v.values[at] for v, at in zip(own, row, strict=True)] for row in others.tolist())
    return _best_row(problem, [(own, each) for each in values], metric, seed, job)


def most_diverse_rows(
    problem: Problem, k: int, metric: Metric, seed: int, job: Job
) -> NDArray[Any]:
    """From k copies of the problem. No rows if it has fewer solutions."""
    declared: list[Variable] = []
    shown, constraints, clauses = [], [], []
    for number in range(k):
        images: dict[int, Any] = {
            id(x): Variable(f"{number} {x.name}", x.values) for x in problem.declared.variables
        }
        literals = problem.clauses.literals
        clauses.append(literals + len(declared) * np.sign(literals))
        declared += images.values()
        shown.append([images[id(each)] for each in problem.shown.variables])
        constraints += [
            Constraint(substituted(x.expression, images), "") for x in problem.constraints
        ]
    pairs = list(itertools.combinations(shown, 2))
    constraints += [Constraint(any_of(~x for x in map(equal, *pair)), "") for pair in pairs]
    bulk = Clauses(np.concatenate(clauses), np.tile(problem.clauses.lines, k))
    copies = Problem(Columns(declared), constraints, bulk).projected(itertools.chain(*shown))
    found = _best_row(copies, pairs, metric, seed, job)
    return found.reshape(k * len(found), len(problem.shown)).astype(problem.shown.index_type)
