"""Deals tries to the pieces, each with the odds of its ceiling, exactly."""

import bisect
import itertools
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.compiled import Aside, BaseFormula, Envelopes
from fairdraw.runtime.efforts import USUAL_EFFORTS
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.sample.envelope.search import Search

LeafAddress = tuple["Urn", int]  # its urn, and its number there


def ceiling_of(bound: float) -> Fraction:
    """The exact number that stands for a logarithm. It is a little above 2 to that power."""
    mantissa, exponent = _native.ceiling_of(bound)
    return mantissa * Fraction(2) ** exponent


class Lottery:
    """Draws an index with the odds of its mass. `bits` of a random word settle nearly all draws."""

    def __init__(self, masses: list[Fraction], bits: int = 63) -> None:
        scale = max(mass.denominator for mass in masses)  # all are powers of 2
        self._ends = list(itertools.accumulate(int(mass * scale) for mass in masses))
        self._bits, total = bits, self._ends[-1]
        self._marks = np.array([(end << bits) // total for end in self._ends], np.uint64)

    def draw(self, count: int, rng: Rng) -> NDArray[np.intp]:
        words = rng.words(count) >> np.uint64(64 - self._bits)
        indices = np.searchsorted(self._marks, words)
        # Where a word is a mark, the end of a mass may lie within the stretch that it stands for.
        for at in np.flatnonzero(self._marks[indices] == words).tolist():
            total = self._ends[-1]
            point = (int(words[at]) * total + rng.exactly_below(total)) >> self._bits
            indices[at] = bisect.bisect_right(self._ends, point)
        return indices


class Urn:
    """A try gives each solution with the chance of its weight / `mass`, and otherwise nothing.

    The mass is that of all pieces, or for the urn of an aside, that which the aside was given.
    """

    def __init__(self, envelopes: Envelopes, job: Job, mass: Fraction | None = None) -> None:
        self.envelopes, self._job = envelopes, job
        self.masses = [ceiling_of(leaf.bound) for leaf in envelopes.leaves]
        self.masses += [ceiling_of(aside.bound) for aside in envelopes.asides]
        total = sum(self.masses, Fraction(0))
        self.mass = total if mass is None else mass
        assert total <= self.mass
        self._lottery = Lottery([*self.masses, self.mass - total]) if self.mass else None
        self._inner: dict[int, Urn] = {}

    def deal(
        self, tries: NDArray[np.intp], rng: Rng
    ) -> Iterator[tuple["Urn", int, NDArray[np.intp]]]:
        """For each leaf that gets any of the `tries`: its urn, its number, and those tries."""
        assert self._lottery is not None
        indices = self._lottery.draw(len(tries), rng)
        for index in np.unique(indices).tolist():
            own = tries[indices == index]
            if index < len(self.envelopes.leaves):
                yield self, index, own
            elif index < len(self.masses):
                yield from self.inner(index).deal(own, rng)

    def leaves_above(self, least: Fraction) -> list[LeafAddress]:
        """Each leaf that has more mass, also within asides."""
        found = []
        for index, mass in enumerate(self.masses):
            if mass > least:
                is_leaf = index < len(self.envelopes.leaves)
                found += [(self, index)] if is_leaf else self.inner(index).leaves_above(least)
        return found

    def mass_below(self, least: Fraction) -> Fraction:
        """Of the pieces that `leaves_above` passes over."""
        total = Fraction(0)
        for index, mass in enumerate(self.masses):
            if mass <= least:
                total += mass
            elif index >= len(self.envelopes.leaves):
                total += self.inner(index).mass_below(least)
        return total

    def inner(self, index: int) -> "Urn":
        """The urn of the aside that is the piece of this number."""
        if index not in self._inner:
            base, leaves, asides = self.envelopes
            with self._job.timed("Covering", "pieces") as stage:
                envelopes = _covering(base, asides[index - len(leaves)], stage)
            self._inner[index] = Urn(envelopes, self._job, self.masses[index])
        return self._inner[index]


def _covering(base: BaseFormula, aside: Aside, job: Job) -> Envelopes:
    """Envelopes of an aside whose ceilings add up to less than its own."""
    search = Search(base, job, aside.cube, most=aside.bound)
    search.depth = USUAL_EFFORTS.aside_depth  # or its own asides might never weigh little enough
    for _ in search.steps():
        if search.bound < aside.bound - 1e-6:
            return search.envelopes()
    raise ArithmeticError("a piece weighs more than its bound")
