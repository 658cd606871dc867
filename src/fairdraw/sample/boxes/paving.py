"""Boxes that cover where some conditions hold, refined by the draws that break them."""

import math
import struct
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.distribution import Distribution
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Expression, Variable, variables_of
from fairdraw.model.problem import Columns, Weights
from fairdraw.model.reals import Real
from fairdraw.model.traversal import nodes_of
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.program import is_listed, program_of
from fairdraw.sample.parts import Randomness, Table

_SLIVER = 16  # floats; a side with fewer may be only the rounding round a set without volume
_SHORTEST = 1e-290  # likewise, round 0


class Axis(NamedTuple):
    """As in native/boxes/axis.hpp."""

    first: int
    last: int
    is_real: bool
    is_weighted: bool


def equalities_in(conditions: Sequence[Expression]) -> list[Expression]:
    return [x for x in nodes_of(*conditions) if x.operator == "sign" and x.data == "=="]


class Paving:
    """`ceiling` is the weight of its boxes. No box is left out for being thin, unless an equality
    has made it so. `most_floats` is about how many the widest real has.
    """

    def __init__(
        self, variables: list[Variable], conditions: list[Expression], weights: Weights, job: Job
    ) -> None:
        self.variables, self._weights, self._job = variables, weights, job
        self._in_equalities = {v for x in equalities_in(conditions) for v in variables_of(x)}
        program, self.ceiling = program_of(variables, conditions, job), Fraction(0)
        self.has_slivers, self.work = False, 0
        if (hull := program.hull(job)) is not None:
            spans = (ends for variable, ends in zip(variables, hull, strict=True) if variable.kind)
            self.most_floats = max([1, *((b - a) / math.ulp(max(-a, b)) for a, b in spans)])
            self._kernel = _native.Paving(program, list(map(self._axis, variables, hull)), job)
            self.weigh()

    def _axis(self, variable: Variable, bounds: tuple[float, float]) -> Axis:
        if not isinstance(variable, Real):
            first = 0 if is_listed(variable) else variable.low
            return Axis(first, variable.size - 1, False, bool(self._weights.get(variable.name)))
        # Without its upper end, an axis from 0 to 1 has the length 1.
        first, end = map(_rank, bounds)
        return Axis(first, max(end - first - 1, 0), True, False)

    def weigh(self) -> None:
        """Takes the boxes as they stand."""
        self._circuit = self._kernel.circuit(self._job)
        self._source, unit = self._weighed(with_slivers=True)
        self.ceiling = self._source.weight * unit
        self.nodes = len(self._circuit.branch_starts)
        self.work += 100 * self.nodes + 300 * self._source.variables.first_literals[-1]

    def sliver_weight(self) -> Fraction:
        """The part of the ceiling that is in boxes too thin for floats to measure."""
        if not self.has_slivers:
            return Fraction(0)
        source, unit = self._weighed(with_slivers=False)
        return self.ceiling - source.weight * unit

    def _weighed(self, *, with_slivers: bool) -> tuple[Distribution, Fraction]:
        weights: dict[str, dict[int, Any]] = {}
        unit, sizes = Fraction(1), list[Any]()
        for at, variable in enumerate(self.variables):
            sides, listed = self._kernel.sides(at), self._weights.get(variable.name)
            if variable.kind:
                lengths = self._kernel.lengths(at)
                is_sliver = np.array([b - a < _SLIVER for a, b in sides]) | (lengths < _SHORTEST)
                self.has_slivers |= bool(is_sliver.any())
                is_kept = with_slivers and variable not in self._in_equalities
                is_void = lengths < _SHORTEST if is_kept else is_sliver
                sizes, exponent = _as_integers(np.where(is_void, 0, lengths))
                unit *= Fraction(2) ** exponent
            else:
                sizes = [listed.get(low, 1) if listed else high - low + 1 for low, high in sides]
            weights[str(at)] = dict(enumerate(sizes))
        columns = Columns(Variable(name, range(len(each))) for name, each in weights.items())
        return Distribution(self._circuit, Coding(columns), weights, self._job.stage()), unit

    def draw(self, randomness: Randomness, rows: int) -> Table:
        sides = self._source.draw(rows, *randomness.branch(0)).indices().astype(np.uint32)
        points = np.empty((len(self.variables), rows), np.uint64)
        self._kernel.place(*randomness.branch(1).start, sides, points)
        return points

    def blame(self, points: Table, failing: NDArray[np.bool_], patience: int) -> None:
        """`failing` has a line for each condition. A box is split once `patience` have failed."""
        is_out, before = failing.any(axis=0), self._kernel.work
        self._kernel.refine(points.T[is_out].copy(), failing.T[is_out].copy(), patience, self._job)
        self.work += self._kernel.work - before


def _rank(number: float) -> int:
    """Among all floats, counting from 0."""
    (bits,) = struct.unpack("<q", struct.pack("<d", abs(number)))
    return int(math.copysign(1, number)) * int(bits)


def _as_integers(numbers: NDArray[np.float64]) -> tuple[list[int], int]:
    """Which give the numbers exactly, times two to the power that comes with them."""
    fractions, exponents = np.frexp(numbers)
    least = int(exponents[numbers > 0].min(initial=1024))
    pairs = zip(np.ldexp(fractions, 53).astype(np.int64).tolist(), exponents.tolist(), strict=True)
    return [digits and digits << exponent - least for digits, exponent in pairs], least - 53
