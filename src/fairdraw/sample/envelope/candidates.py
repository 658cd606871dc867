"""Tries at drawing from envelopes, in numbered batches."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.compiled import Envelopes
from fairdraw.errors import ModelError
from fairdraw.model.packed_rows import BLOCK
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.sample.envelope.estimating import estimate_acceptance
from fairdraw.sample.envelope.urn import LeafAddress, Urn
from fairdraw.sample.estimates import Estimate
from fairdraw.sample.rejection import Part

BATCH = 2048  # tries; each batch has random numbers of its own, so saved files rely on this


class Accepted(NamedTuple):
    """The solutions that one leaf gave in one batch."""

    planes: NDArray[np.uint64]
    rows: NDArray[np.uint32]  # within the planes
    tries: NDArray[np.intp]  # counted from the start of the first batch that was asked for


class EnvelopePart(Part):
    def __init__(self, envelopes: Envelopes, job: Job) -> None:
        self.urn, self._base, self._job = Urn(envelopes, job), envelopes.base, job
        self.ceiling = self.urn.mass * self._base.unit
        self._leaves: dict[LeafAddress, _native.Leaf] = {}

    @property
    def width(self) -> int:
        return len(self._base.outputs[0]) - 1

    @property
    def largest_batch(self) -> int:
        return BATCH * max(1, min(2**30 // (BATCH * max(self.width, 1)), 64))

    @cached_property
    def heaviest_share(self) -> float:  # type: ignore[override]
        """At most this: no solution outweighs the heavier labels of all variables together."""
        weights = self._base.weights
        heaviest = math.prod(max(pair) for pair in zip(weights[::2], weights[1::2], strict=True))
        return float(min(heaviest / self.urn.mass, Fraction(1)))

    def accepted(self, seed: int, first_row: int, rows: int) -> int:
        return sum(len(each.rows) for each in self.candidates(seed, first_row, rows))

    def candidates(
        self, seed: int, first_row: int, rows: int, *, always_exact: bool = False
    ) -> list[Accepted]:
        """In whole batches. With `always_exact`, doubles settle no test. The rows are the same."""
        dealt, keys = [], []
        for start in range(0, rows, BATCH):
            rng = Rng(seed << 96 | (first_row + start) // BATCH)
            for each in self.urn.deal(np.arange(start, start + BATCH), rng):
                dealt.append(each)
                keys.append(rng.words(4).tolist())
        leaves = self.leaves([(urn, index) for urn, index, _ in dealt])
        tasks = list(zip(leaves, (len(tries) for *_, tries in dealt), keys, strict=True))
        drawn = _native.draw_from_leaves(tasks, always_exact, self._job.stage())
        return [
            Accepted(self._in_blocks(planes, places[-1]), places, tries[passed])
            for (planes, places, passed), (*_, tries) in zip(drawn, dealt, strict=True)
            if len(places)
        ]

    def _in_blocks(self, planes: NDArray[np.uint64], last_row: int) -> NDArray[np.uint64]:
        shape = int(last_row) // BLOCK + 1, self.width, BLOCK // 64
        return planes[: math.prod(shape)].reshape(shape)

    def leaves(self, addresses: Sequence[LeafAddress]) -> list[_native.Leaf]:
        """A leaf's tables are made when it is first needed, which proves its bound again."""
        if missing := [each for each in dict.fromkeys(addresses) if each not in self._leaves]:
            plans = [urn.envelopes.leaves[index] for urn, index in missing]
            try:
                weights = _native.LabelWeights(self._base.weights)
                made = _native.make_leaves(plans, weights, self._base.outputs, self._job.stage())
            except ValueError as error:
                raise ModelError(f"the saved envelopes are malformed: {error}") from None
            if [leaf.bound for leaf in made] != [plan.bound for plan in plans]:
                raise ModelError("the saved envelopes are malformed: a bound is wrong")
            self._leaves.update(zip(missing, made, strict=True))
            self._job.reserve(sum(leaf.bytes for leaf in self._leaves.values()))
        return [self._leaves[each] for each in addresses]

    def estimate_acceptance(self, seed: int, parts: int, job: Job) -> Estimate:
        return estimate_acceptance(self.urn, self.leaves, seed, job)
