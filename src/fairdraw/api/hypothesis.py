"""A model's solutions as a Hypothesis strategy.

Hypothesis draws a wish for each variable, and gets a solution that is near those wishes. A wish
that is a solution stands, so as the wishes shrink towards 0, the solution follows.
"""

import random
from collections import ChainMap
from typing import Any

import numpy as np

from fairdraw.api.model import Model, problem_of
from fairdraw.api.shapes import filler
from fairdraw.api.space import Space, solutions_of
from fairdraw.compile.lowering import Lowering
from fairdraw.compile.optimising import near_optimum
from fairdraw.errors import no_solution
from fairdraw.model.expressions import Value, Variable, linear
from fairdraw.model.problem import Problem
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.paving import PavedPart
from fairdraw.sample.boxes.sampler import BoxSampler, CompiledPart, has_wide_products

_MOST_WISHES = 500  # Hypothesis limits how much one example may draw
_ANCHORS = 1024
_STOPS = 64


def strategy(model: Model | Space, shape: Any = None) -> Any:
    """Yields solutions as dicts, or as `shape` with values in the place of its variables."""
    st, job = optional_module("hypothesis.strategies"), Job()
    problem = solutions_of(model).problem if isinstance(model, Space) else problem_of(model)
    fill, names = filler(shape, problem.shown), problem.shown.names
    problem, _ = near_optimum(problem.finite().unweighted(), None, job)
    if problem.declared.has_reals or (problem.projection is None and has_wide_products(problem)):
        if (boxes := BoxSampler(problem, job)).is_empty:
            raise no_solution()
        parts = [
            _by_search(part.problem, st) if isinstance(part, CompiledPart) else _by_moves(part, st)  # type: ignore[arg-type]
            for part in boxes.parts
        ]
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
        return (
            self.variable.values[number]
            if isinstance(self.variable.values[0], str | bool)
            else number
        )


def _by_moves(part: PavedPart, st: Any) -> Any:
    """From a uniform sample, each variable moves as near to its wish as it can."""
    anchors, axes = part.solution_cells(_ANCHORS), part.axes
    zeros = np.array([min(max(-axis.first, 0), axis.last) for axis in axes], float)
    sizes = abs(anchors.astype(float) - zeros) / [axis.last + 1 for axis in axes]
    anchors = anchors[np.argsort(sizes.sum(axis=1), kind="stable")]

    def granted(anchor: int, wishes: tuple[float, ...]) -> dict[str, Value]:
        point = anchors[anchor].copy()
        for at in [*range(len(axes)), *reversed(range(len(axes))), *range(len(axes))]:
            axis = axes[at]
            wish = round(wishes[at] / axis.grain) if axis.is_real else int(wishes[at])
            goal = min(max(wish - axis.first, 0), axis.last)
            for _ in range(2 if axis.is_real else 11):
                if (gap := int(point[at]) - goal) == 0:
                    break
                stops = [goal + gap * step // _STOPS for step in range(_STOPS + 1)]
                tried = np.repeat(point[:, None], len(stops), axis=1)
                tried[at] = np.array(stops, np.uint64)
                best = int(part.judged(tried)[1].valid.argmax())
                point[at], goal = stops[best], stops[max(best - 1, 0)]
                if abs(gap) <= _STOPS:
                    break
        indices = part.judged(point[:, None])[1].indices
        return {v.name: v.values[int(x[0])] for v, x in zip(part.variables, indices, strict=True)}

    wishes = (
        st.floats(axis.first * axis.grain, (axis.first + axis.last) * axis.grain)
        if axis.is_real
        else st.integers(axis.first, axis.first + axis.last)
        for axis in axes
    )
    return st.builds(granted, st.integers(0, len(anchors) - 1), st.tuples(*wishes))
