"""A model's solutions as a Hypothesis strategy.

Hypothesis draws a wish for each variable, and gets a solution that is near those wishes. A wish
that is a solution stands, so as the wishes shrink towards 0, the solution follows.
"""

import operator
import random
from collections import ChainMap
from typing import Any

import numpy as np

from fairdraw.api.model import Model, problem_of
from fairdraw.api.shapes import filler
from fairdraw.api.space import Space, planner_of
from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import no_solution
from fairdraw.model.evaluation import evaluate
from fairdraw.model.expressions import Variable, linear
from fairdraw.model.problem import Problem
from fairdraw.model.reals import Real
from fairdraw.model.rounding import Ties
from fairdraw.model.values import Value
from fairdraw.objectives.near_optimum import near_optimum
from fairdraw.plan.strategies import suits_boxes
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.region import Region
from fairdraw.sample.boxes.sampler import BoxSampler
from fairdraw.sample.parts import Component, components

_MOST_WISHES = 500  # Hypothesis limits how much one example may draw
_ANCHORS = 1024
_STOPS = 64


def strategy(model: Model | Space, shape: Any = None) -> Any:
    """Returns a Hypothesis strategy for the solutions of a model.

    Like every strategy, it favours small and extreme values, so it is not uniform and ignores
    weights. Failures replay and shrink. A discrete model is not compiled.

    Parameters
    ----------
    model : Model or Space
        A space brings its conditions along.
    shape : optional
        A variable, or any nesting of tuples, lists, dicts and arrays of variables. By default each
        solution is a dict by name.

    Returns
    -------
    hypothesis.strategies.SearchStrategy

    Raises
    ------
    NoSolutionError
        If the model has no solution.
    UsageError
        If hypothesis is not installed.

    Examples
    --------
    >>> import fairdraw as fd
    >>> from hypothesis import find
    >>> model = fd.Model()
    >>> a, b = model.integers("n", 2, 0, 1000)
    >>> model.add(a < b)
    >>> find(fd.strategy(model, (a, b)), lambda pair: pair[0] >= 100)
    (100, 101)
    """
    st, job = optional_module("hypothesis.strategies"), Job()
    problem = planner_of(model).problem if isinstance(model, Space) else problem_of(model)
    fill, names = filler(shape, problem.shown), problem.shown.names
    problem = near_optimum(problem.finite().unweighted(), None, job)
    if suits_boxes(problem, job.efforts):
        if (boxes := BoxSampler(problem, job)).is_empty:
            raise no_solution()
        regions = [part for part in boxes.parts if isinstance(part, Region)]
        paved = {variable for region in regions for variable in region.variables}
        rest = Component.joined([x for x in components(problem) if paved.isdisjoint(x.variables)])
        parts = [_by_search(rest.problem({}), st)] if rest.variables else []
        parts += [_by_moves(region, st) for region in regions]
    else:
        parts = [_by_search(problem, st)]

    def shaped(found: tuple[dict[str, Value], ...]) -> Any:
        values = ChainMap(*found)
        return fill({name: values[name] for name in names})

    return st.tuples(*parts).map(shaped)


def _by_search(problem: Problem, st: Any) -> Any:
    """A SAT search grants the wishes digit by digit, those of earlier variables first."""
    lowering, variables = Lowering(problem, job := Job()), problem.shown.variables
    spellings = [_Spelling(variable, lowering) for variable in variables]
    if not lowering.allows([], job):
        raise no_solution()

    def granted(first: tuple[int, ...], seed: int) -> dict[str, Value]:
        rng = random.Random(seed)
        later = (rng.randint(x.low, x.high) if seed else 0 for x in spellings[_MOST_WISHES:])
        wished = [
            bit for x, wish in zip(spellings, (*first, *later), strict=True) for bit in x.bits(wish)
        ]
        literals = (literal for spelling in spellings for literal in spelling.literals)
        flipped = [-x if bit else x for x, bit in zip(literals, wished, strict=True)]
        refused = lowering.formula.least(flipped, job)
        bits = map(bool.__xor__, wished, refused or ())
        return {x.variable.name: x.value([next(bits) for _ in x.literals]) for x in spellings}

    wishes = st.tuples(*(st.integers(x.low, x.high) for x in spellings[:_MOST_WISHES]))
    seeds = st.integers(0, 2**32) if spellings[_MOST_WISHES:] else st.just(0)
    return st.builds(granted, wishes, seeds)


class _Spelling:
    """A value as its distance from the smallest one, heaviest digit first, and then its sign."""

    def __init__(self, variable: Variable, lowering: Lowering) -> None:
        self.variable, self._origin = variable, min(max(0, variable.low), variable.high)
        self.low, self.high = variable.low - self._origin, variable.high - self._origin
        if self.low == 0 == self._origin:
            self.literals = [*lowering.digits(variable)[::-1], -lowering.gates.true]
        else:
            offset = linear([(1, variable)], -self._origin)
            self.literals = [*lowering.digits(abs(offset))[::-1], lowering.literal(offset < 0)]

    def bits(self, wish: int) -> list[bool]:
        places = reversed(range(len(self.literals) - 1))
        return [*(bool(abs(wish) >> place & 1) for place in places), wish < 0]

    def value(self, bits: list[bool]) -> Value:
        distance = sum(bit << place for place, bit in enumerate(bits[-2::-1]))
        number = self._origin + (-distance if bits[-1] else distance)
        return self.variable.values[self.variable.numbers.index(number)]


def _by_moves(region: Region, st: Any) -> Any:
    """From a uniform sample, each variable moves as near to its wish as it can.

    A point has the value of each free real, and the value index of each other free variable.
    """
    free, first, anchors = region.solved.free, 0, list[list[Any]]()
    while not anchors:
        points, valid = region.points(0, first, size := region.batch_size(_ANCHORS))
        kept = np.flatnonzero(region.judged(points, valid).valid)[:_ANCHORS]
        lines = [points[v][kept].view(float if v.kind else np.uint64).tolist() for v in free]
        anchors, first = [[line[at] for line in lines] for at in range(len(kept))], first + size
    ends: list[Any] = [v.ends if isinstance(v, Real) else (0, v.size - 1) for v in free]
    offsets = [v.low if isinstance(v.values, range) else 0 for v in free]
    zeros = [
        min(max(-offset, low), high) for offset, (low, high) in zip(offsets, ends, strict=True)
    ]
    anchors.sort(
        key=lambda point: sum(
            abs(x - zero) / (high - low or 1)
            for x, zero, (low, high) in zip(point, zeros, ends, strict=True)
        )
    )

    def granted(anchor: int, wishes: tuple[Any, ...]) -> dict[str, Value]:
        point = anchors[anchor].copy()
        for at in [*range(len(free)), *reversed(range(len(free))), *range(len(free))]:
            goal = wishes[at] - offsets[at]
            for _ in range(2 if free[at].kind else 11):
                if (gap := point[at] - goal) == 0:
                    break
                share = operator.truediv if free[at].kind else operator.floordiv
                stops = [*(goal + share(gap * step, _STOPS) for step in range(_STOPS)), point[at]]
                lines = [
                    stops if place == at else [x] * len(stops) for place, x in enumerate(point)
                ]
                best = int(np.append(_judged(region, lines)[1][:-1], True).argmax())
                point[at], goal = stops[best], stops[max(best - 1, 0)]
                if not free[at].kind and abs(gap) <= _STOPS:
                    break
        indices = _judged(region, [[x] for x in point])[0]
        return {v.name: v.values[int(x[0])] for v, x in zip(region.variables, indices, strict=True)}

    wishes = (
        st.floats(low, high) if v.kind else st.integers(low + offset, high + offset)
        for v, offset, (low, high) in zip(free, offsets, ends, strict=True)
    )
    return st.builds(granted, st.integers(0, len(anchors) - 1), st.tuples(*wishes))


def _judged(region: Region, lines: list[list[Any]]) -> tuple[Any, Any]:
    """Wishes end up on the very edge. A point there must also pass as a user's own code would."""
    arrays = (
        np.array(x, float if v.kind else np.uint64)
        for v, x in zip(region.solved.free, lines, strict=True)
    )
    points = dict(zip(region.solved.free, (x.view(np.uint64) for x in arrays), strict=True))
    indices, valid = region.judged(points, np.ones(len(lines[0]) if lines else 1, bool))
    indices_of = dict(zip(region.variables, indices, strict=True)).__getitem__
    for condition in region.written:
        valid &= evaluate(condition, indices_of) != 0
    for condition in region.solved.conditions:
        valid &= evaluate(condition, points.__getitem__, Ties.NONE) != 0
    return indices, valid
