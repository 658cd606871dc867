"""Proved bounds on a count, for a model whose envelopes get tight.

The upper bound is that of all pieces together. The lower one adds up a part of each heavy piece.
That part has the piece's likeliest literals, so that an envelope with no split counts it.
"""

import math
from typing import NamedTuple

from fairdraw import _native
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Job
from fairdraw.sample.base_formula import UnsuitedError, base_formula
from fairdraw.sample.envelope.search import NOTHING, SLACK, Search
from fairdraw.sample.envelope.tightening import is_promising
from fairdraw.sample.envelope.urn import ceiling_of

# All of these are in bits.
_DEPTH = 13  # what is set aside only adds to the bound, so it need not be very light
_CLOSE = 0.5  # the gap at which to stop
_LIGHT = 5  # a piece that is so far below the heaviest adds too little to be counted
_FIRST_LOSS, _GROWTH = 0.1, 1.3  # of the solutions, at each step of narrowing a piece


class Bounds(NamedTuple):
    low: int
    high: int
    work: int  # of the search


def enveloped_bounds(problem: Problem, job: Job) -> Bounds | None:
    """For a problem that has no weights. None if envelopes do not suit it."""
    try:
        search = Search(base_formula(problem, job, "envelope"), job)
    except UnsuitedError:
        return None
    search.depth = min(search.depth, _DEPTH)
    for _ in search.steps():
        if search.gap < _CLOSE or not is_promising(search):
            break
    ceilings = [x.bound for x in search.pieces] + [x.bound - SLACK for x in search.asides]
    heaviest = max((leaf.estimate for leaf in search.leaves), default=0)
    heavy = [x for x in search.leaves if x.estimate > max(heaviest - _LIGHT, NOTHING)]
    floors = [x for x in _floors(heavy, search, job) if x > NOTHING]
    # A ceiling is a little above its logarithm, and a count is a whole number.
    low = sum(math.ceil(ceiling_of(floor - 1e-6)) for floor in floors)
    return Bounds(low, math.floor(sum(map(ceiling_of, ceilings))), search.work)


def _floors(surveys: list[_native.Survey], search: Search, job: Job) -> list[float]:
    """Fixes more and more literals of each piece, with ever wider buckets, until none is split.

    Only the last survey of a piece has a floor, so no solution is counted twice.
    """
    floors, loss, work = [survey.floor for survey in surveys], _FIRST_LOSS, 0
    while surveys and work <= max(search.work, job.efforts.short):
        places = []
        for survey in surveys:
            if survey.region is not None and (cube := survey.narrowing_cube(loss)):
                places.append((survey.region, cube, survey.odds(), search.widened(survey)))
        surveys = _native.survey(places, search.weights, _native.IMPOSSIBLE, math.inf, job.stage())
        floors += [survey.floor for survey in surveys]
        loss, work = loss * _GROWTH, work + sum(survey.work for survey in surveys)
    return floors
