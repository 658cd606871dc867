"""The figures for a report on a model that is too hard to compile."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import ModelError
from fairdraw.model.problem import Problem
from fairdraw.model.values import Value
from fairdraw.report.facts import MOST_VALUES, Figures, SizeShares
from fairdraw.runtime.interpreter import cached_property
from fairdraw.sample.estimates import COMMONALITY_SAMPLES
from fairdraw.sample.sampler import Sampler


class SampledFigures(Figures):
    """Counts are among `total` samples. What they suggest is dead or core, a SAT search proves.

    `known` has the exact odds of some variables, if the problem was compiled without the others.
    """

    def __init__(
        self,
        problem: Problem,
        sampler: Sampler,
        seed: int,
        known: Mapping[str, Mapping[Value, Fraction]] | None = None,
    ) -> None:
        super().__init__(problem, COMMONALITY_SAMPLES, sampler.job)
        self.known = known or {}
        self.estimate, variables = sampler.estimate_total(seed), problem.shown.variables
        listed = [at for at, variable in enumerate(variables) if variable.size <= MOST_VALUES]
        booleans = np.array([variable.is_boolean for variable in variables], bool)
        tallies, self._sizes = 0, Counter[int]()
        for rows in sampler.stream(self.total, seed):
            tallies += rows.tallies(listed)
            for batch in rows.batches():
                chosen = batch if booleans.all() else batch[:, booleans]
                self._sizes.update(chosen.sum(axis=1, dtype=np.int32).tolist())
        keys = ((variables[at].name, value) for at in listed for value in variables[at].values)
        self._tallies = dict(zip(keys, np.asarray(tallies).tolist(), strict=True))

    @cached_property
    def counts(self) -> dict[str, int]:
        return {
            v.name: self._tallies[v.name, True]
            for v in self.problem.shown.variables
            if v.is_boolean
        }

    def value_counts(self) -> Iterator[tuple[str, Value, int]]:
        return ((*key, count) for key, count in self._tallies.items() if key[0] not in self.counts)

    def odds(self, counts: list[int]) -> list[Fraction]:
        return [Fraction(count, self.total) for count in counts]

    def _impossible(self, claims: Sequence[Sequence[tuple[str, Value]]]) -> list[bool]:
        if not claims or self.problem.declared.has_reals:
            return [False] * len(claims)
        with self.job.stage("Proving") as job:
            return [not answer for answer in self._lowering.possible(claims, job)]

    @cached_property
    def _lowering(self) -> Lowering:
        wide = (
            v.name
            for v in self.problem.declared.variables
            if v.size > MOST_VALUES and isinstance(v.values, range)
        )
        return Lowering(self.problem, self.job, frozenset(wide))

    @cached_property
    def _dead(self) -> set[tuple[str, Value]]:
        unseen = [key for key, count in self._tallies.items() if count == 0]
        try:
            proofs = self._impossible([[key] for key in unseen])
        except ModelError:  # a product is too wide to encode
            return set()
        return {key for key, is_proved in zip(unseen, proofs, strict=True) if is_proved}

    def is_dead(self, name: str, value: Value, count: int) -> bool:
        return (name, value) in self._dead

    def is_core(self, name: str, value: Value, count: int) -> bool:
        values = self.problem.shown.variables[self.problem.shown.positions[name]].values
        return count > 0 and all((name, x) in self._dead for x in values if x != value)

    def is_rare(self, count: int, samples: int) -> bool:
        return count == 0 or super().is_rare(count, samples)

    @cached_property
    def false_optional(self) -> dict[str, str]:
        pairs = [x for x in self._as_common_as_parent() if (x[1], True) not in self._dead]
        proofs = self._impossible([[(parent, True), (name, False)] for name, parent in pairs])
        return dict(pair for pair, is_proved in zip(pairs, proofs, strict=True) if is_proved)

    def size_shares(self) -> SizeShares:
        shares = {size: count / self.total for size, count in sorted(self._sizes.items())}
        return SizeShares(min(shares), max(shares), shares)
