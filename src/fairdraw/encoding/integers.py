"""Makes integers, compares them, and converts between listed values and binary digits."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding.forms import Form, Listed, combined, difference
from fairdraw.encoding.gates import Gates
from fairdraw.encoding.relations import MOST_CELLS, grid_literal, require_grid, require_rows
from fairdraw.model.bounds import Intervals, clipped, complement, preimage, signed_width
from fairdraw.model.evaluation import lies_in

NARROW = 128  # up to this many values, a list of them is the better encoding for any purpose
MOST_LISTED = 1024  # as largest_domain in native/formula/formula.hpp
ZERO: Intervals = ((0, 0),)


class Integers:
    def __init__(self, gates: Gates) -> None:
        self.gates = gates
        self._booleans: dict[int, Listed] = {}
        self._listings: dict[tuple[object, ...], Listed] = {}
        self._spellings: dict[tuple[object, ...], list[int]] = {}

    def boolean(self, literal: int) -> Form:
        if abs(literal) not in self._booleans:
            self._booleans[abs(literal)] = Listed((0, 1), (-abs(literal), abs(literal)))
        atom = self._booleans[abs(literal)]
        return Form(0, {atom: 1}, 0, 1) if literal > 0 else Form(1, {atom: -1}, 0, 1)

    def from_bits(self, bits: Sequence[int], constant: int = 0) -> Form:
        for place, bit in enumerate(bits, 1):
            self.gates.significance.setdefault(abs(bit), place)
        return combined(((1 << at, self.boolean(bit)) for at, bit in enumerate(bits)), constant)

    def fresh_listed(self, values: Sequence[int], inputs: Iterable[int]) -> Listed:
        """An integer that the caller must define in terms of `inputs`."""
        if len(values) == 1:
            return Listed(values, [self.gates.true])
        literals = self.gates.fresh(len(values), inputs)
        self.gates.relate(literals)
        self.gates.exactly_one(literals)
        return Listed(values, literals)

    def fresh_bits(self, count: int, inputs: Iterable[int]) -> list[int]:
        bits = self.gates.fresh(count, inputs)
        if bits:
            self.gates.relate(bits)
        return bits

    def fresh(self, low: int, high: int, inputs: Iterable[int]) -> Form:
        if high - low < NARROW:
            return Form.of(self.fresh_listed(range(low, high + 1), inputs))
        form = self.from_bits(self.fresh_bits((high - low).bit_length(), inputs), low)
        self.require(form, ((low, high),))
        return form.bounded(low, high)

    def function(self, columns: Sequence[Listed], results: NDArray[Any]) -> Form:
        """The integer that has `results`, a grid with an axis for each column."""
        distinct, indices = np.unique(results.ravel(), return_inverse=True)
        values: list[int] = distinct.tolist()
        if len(values) == 1:
            return Form.of(values[0])
        if len(columns) == 1:
            return Form.of(self._view(columns[0], values, indices))
        inputs = [column.literals for column in columns]
        cells = np.indices(results.shape).reshape(len(columns), -1).T
        if len(values) <= MOST_LISTED:
            result = self.fresh_listed(values, itertools.chain(*inputs))
            require_rows(self.gates, [*inputs, result.literals], np.column_stack((cells, indices)))
            return Form.of(result)
        offsets = (distinct.astype(object) - values[0]).tolist()
        bits = self.fresh_bits(offsets[-1].bit_length(), itertools.chain(*inputs))
        for first in range(0, len(bits), 32):
            part = bits[first : first + 32]
            words = np.array([offset >> first & 2**32 - 1 for offset in offsets])[indices]
            rows = np.column_stack((cells, words[:, None] >> np.arange(len(part)) & 1))
            require_rows(self.gates, [*inputs, *([-bit, bit] for bit in part)], rows)
        return self.from_bits(bits, values[0]).bounded(values[0], values[-1])

    def _view(self, source: Listed, values: list[int], indices: NDArray[Any]) -> Listed:
        groups: list[list[int]] = [[] for _ in values]
        for literal, index in zip(source.literals, indices.tolist(), strict=True):
            groups[index].append(literal)
        literals = list(map(self.gates.any, groups))
        if len(values) < len(source):
            self.gates.exactly_one(literals)
        return Listed(values, literals)

    def listed(self, form: Form) -> Listed | None:
        """The same integer with a literal for each value, unless it has too many."""
        if form.low == form.high:
            return Listed([form.low], [self.gates.true])
        if len(form.atoms) == 1:
            ((atom, factor),) = form.atoms.items()
        else:
            factor = 1 if next(iter(form.atoms.values())) > 0 else -1
            core = combined([(factor, form)], -factor * form.constant)
            if (key := tuple(core.atoms.items())) not in self._listings:
                if (values := self._values(core)) is None:
                    return None
                self._listings[key] = self.fresh_listed(values, core.literals())
                self.require(difference(core, Form.of(self._listings[key])), ZERO)
            atom = self._listings[key]
        if (factor, form.constant) == (1, 0):
            return atom
        step = 1 if factor > 0 else -1
        return Listed(
            [factor * v + form.constant for v in atom.values[::step]], atom.literals[::step]
        )

    def _values(self, form: Form) -> list[int] | None:
        sums = {form.constant}
        for atom, factor in form.atoms.items():
            sums = {known + factor * value for known in sums for value in atom.values}
            if len(sums) > MOST_LISTED:
                is_narrow = form.high - form.low < MOST_LISTED
                return list(range(form.low, form.high + 1)) if is_narrow else None
        return sorted(value for value in sums if form.low <= value <= form.high) or [form.low]

    def column(self, form: Form, wanted: Iterable[int]) -> Listed:
        """Like listed, but an integer with too many values keeps those `wanted` and one other."""
        if (listed := self.listed(form)) is not None:
            return listed
        values = sorted(set(wanted))
        literals = [self.literal(form, ((value, value),)) for value in values]
        literals.append(-self.gates.any(literals))
        self.gates.exactly_one(literals)
        return Listed([*values, max([form.high, *values]) + 1], literals)

    def bits(self, form: Form) -> list[int]:
        """The binary digits, least first, of an integer that is never negative."""
        width = form.high.bit_length()
        if (own := self._own_bits(form)) is not None:
            return own[:width] + [-self.gates.true] * (width - len(own))
        if (key := (form.constant, width, *form.atoms.items())) not in self._spellings:
            self._spellings[key] = self.fresh_bits(width, form.literals())
            self.require(difference(form, self.from_bits(self._spellings[key])), ZERO)
        return self._spellings[key]

    def signed_bits(self, form: Form, width: int) -> list[int]:
        """Two's complement in `width` digits, which must be enough."""
        if form.low >= 0:
            return [*self.bits(form), *[-self.gates.true] * width][:width]
        own_width = signed_width(form.low, form.high)
        biased = combined([(1, form)], 1 << own_width - 1)
        *rest, top = self.signed_bits(biased, own_width + 1)[:-1]
        return rest + [-top] * (width - len(rest))

    def _own_bits(self, form: Form) -> list[int] | None:
        """The digits of an integer whose terms are digits already."""
        if any(len(atom) > 2 for atom in form.atoms):
            return None
        least, terms = self.terms(form)
        places = {weight.bit_length() - 1: bit for weight, bit in terms if weight.bit_count() == 1}
        taken = sum(1 << place for place in places)
        if len(places) < len(terms) or least < 0 or least & taken:
            return None
        true = self.gates.true
        width = (least | taken).bit_length()
        return [places.get(at, true if least >> at & 1 else -true) for at in range(width)]

    def terms(self, form: Form) -> tuple[int, list[tuple[int, int]]]:
        """The integer as a constant plus the positive weights of those literals that hold."""
        least, terms = form.constant, []
        for atom, factor in form.atoms.items():
            least += factor * atom.values[0 if factor > 0 else -1]
            gaps = (b - a for a, b in itertools.pairwise(atom.values))
            pairs = zip(gaps, self.thresholds(atom), strict=True)
            terms += [(abs(factor) * gap, each if factor > 0 else -each) for gap, each in pairs]
        return least, terms

    def thresholds(self, atom: Listed) -> list[int]:
        """A sum over these propagates bounds; one over the values' own literals would not."""
        if atom.thresholds is None:
            above = atom.literals[-1:] if len(atom) > 1 else []
            for literal in atom.literals[-2:0:-1]:
                self.gates.clause([-literal, -above[-1]])
                above.append(self.gates.any([literal, above[-1]]))
            if len(atom) > 2:
                self.gates.exactly_one([atom.literals[0], above[-1]])
            atom.thresholds = above[::-1]
        return atom.thresholds

    def require(self, form: Form, intervals: Intervals, unless: Sequence[int] = ()) -> None:
        """`form` lies in `intervals`, or one of `unless` holds."""
        self.gates.job.check()
        form, intervals = _reduced(form, intervals)
        if not intervals:
            return self.gates.clause(unless)
        if intervals == ((form.low, form.high),):
            return
        if _suits_grid(form, intervals, most_atoms=2 if unless else 3):
            columns = [atom.literals for atom in form.atoms]
            return require_grid(self.gates, columns, lies_in(form.grid(), intervals), unless)
        low, high = intervals[0][0], intervals[-1][1]
        for side, bound in ((form, low), (combined([(-1, form)]), -high)):
            if bound > side.low:
                least, terms = self.terms(side)
                self.gates.at_least(bound - least, terms, unless)
        for gap in complement(intervals, low, high):
            self.gates.clause([*unless, -self.literal(form, (gap,))])

    def literal(self, form: Form, intervals: Intervals) -> int:
        """Whether `form` lies in `intervals`."""
        self.gates.job.check()
        form, intervals = _reduced(form, intervals)
        if not intervals or intervals == ((form.low, form.high),):
            return self.gates.true if intervals else -self.gates.true
        if _suits_grid(form, intervals, most_atoms=2):
            columns = [atom.literals for atom in form.atoms]
            return grid_literal(self.gates, columns, lies_in(form.grid(), intervals))
        gaps = complement(intervals, form.low, form.high)
        sign = 1 if len(intervals) <= len(gaps) else -1
        least, terms = self.terms(form)
        own = self._own_bits(form._replace(constant=form.constant - least))

        def reaches(bound: int) -> int:
            if not form.low < bound <= form.high:
                return self.gates.true if bound <= form.low else -self.gates.true
            return self.gates.reaches(bound - least, terms)

        def inside(low: int, high: int) -> int:
            if low == high and own is not None:
                return self.gates.all(b if low - least >> k & 1 else -b for k, b in enumerate(own))
            return self.gates.all([reaches(low), -reaches(high + 1)])

        return sign * self.gates.any(inside(*each) for each in (intervals if sign > 0 else gaps))


def _reduced(form: Form, intervals: Intervals) -> tuple[Form, Intervals]:
    """The same comparison with no constant and no common factor, so that equal ones meet."""
    intervals = clipped(intervals, form.low, form.high)
    if form.low == form.high:
        return form, intervals
    factor = math.gcd(*form.atoms.values()) * (1 if next(iter(form.atoms.values())) > 0 else -1)
    ((low, high),) = preimage(((form.low, form.high),), factor, form.constant) or ZERO
    atoms = {atom: own // factor for atom, own in form.atoms.items()}
    return Form(0, atoms, low, high), preimage(intervals, factor, form.constant)


def _suits_grid(form: Form, intervals: Intervals, most_atoms: int) -> bool:
    """A sum sees only bounds, and a grid sees holes too. But most of an inequality is bounds."""
    (low, high), count = intervals[0], len(form.atoms)
    if count == 1 or count > most_atoms:
        return count == 1
    if count == 3:
        return len(intervals) == 1 and low == high and 8 < form.cells <= MOST_CELLS // 4
    is_inequality = len(intervals) == 1 and (low == form.low or high == form.high)
    return form.cells <= (256 if is_inequality else MOST_CELLS)
