"""The chains of one seed: their burn-in, and then their samples."""

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import no_solution
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.sample.walk.diagnostics import Diagnostics, Floats, Tally, spacing_for
from fairdraw.sample.walk.stepping import Stepper, Words

CHAINS = 4
NO_FOCUS = 2**32 - 1
_ROUND, _LEAST_BURN_IN, _STUCK_AFTER, _MOST_BURN_IN = 16, 96, 256, 4096  # steps of each chain
_BURN_IN_WORK = 2 * 10**8  # steps times the size of the formula
# R-hats. Once all have settled, one of thousands of variables may still pass 1.1 by chance.
_SETTLED, _LIMIT, _LIMIT_ONCE_SETTLED = 1.08, 1.1, 1.2
_MOST_FOCI = 64
_BITS_AT_ONCE = 2**22


class Chains:
    """Burn-in learns which variables are slow to change, and steers steps towards them. After it,
    the odds of each focus stay fixed, which a chain needs to keep the target distribution.
    """

    def __init__(self, stepper: Stepper, seed: int, executor: Executor, job: Job) -> None:
        self._stepper, self._executor, self._rng = stepper, executor, Rng(seed)
        gibbs = stepper.gibbs
        if not (starts := gibbs.starts(CHAINS, self._rng.below(2**64), job)):
            raise no_solution()
        self._states = np.array(starts, np.uint64)
        self._influences = gibbs.influences() * stepper.is_shown.astype(float)
        self._influential = self._slow = _by_rank(self._influences * (self._influences > 1))
        self._chunk = max(_ROUND, _BITS_AT_ONCE // (CHAINS * max(gibbs.variables, 64)))
        self._burn_in, self._spacing = self._burn(job)
        self._limit = _LIMIT_ONCE_SETTLED if self._r_hats().max(initial=1) <= _SETTLED else _LIMIT

    def _advance(self, steps: int, job: Job) -> Words:
        """Of four steps, one has no focus, one an influential variable, and two a slow one.

        The random words go step by step, so it makes no difference how steps are grouped.
        """
        seeds, kinds, picks = self._rng.words(3 * CHAINS * steps).reshape(steps, CHAINS, 3).T
        foci = np.full(seeds.shape, NO_FOCUS, np.uint32)
        for listed, is_taken in ((self._influential, kinds % 4 == 1), (self._slow, kinds % 4 > 1)):
            if len(listed):
                foci[is_taken] = listed[picks[is_taken] % np.uint64(len(listed))]
        trails = self._stepper.advance(self._states, seeds, foci, self._executor, job)
        self._states = trails[:, -1]
        return trails

    def _burn(self, job: Job) -> tuple[int, int]:
        """Until the chains agree, are stuck, or have done too much. Gives that and the spacing."""
        size = self._stepper.gibbs.hard_size
        most = min(max(_BURN_IN_WORK // max(size, 1), _STUCK_AFTER), _MOST_BURN_IN)
        trails = self._advance(_ROUND, job)
        while True:
            job.check(CHAINS * (done := trails.shape[1]))
            window = trails[:, done // 4 :]  # the first steps still show where a chain started
            self._tally = self._tallied(window)
            worst = self._r_hats().max(initial=1)
            is_over = worst <= _SETTLED or done >= (_STUCK_AFTER if worst == np.inf else most)
            if done >= _LEAST_BURN_IN and is_over:
                shown = np.packbits(self._stepper.is_shown, bitorder="little")
                mask = np.pad(shown, (0, -len(shown) % 8)).view(np.uint64)
                return done, spacing_for(window & mask) if size else 1
            self._slow = _by_rank(self._influences * self._slowness(trails[:, done // 2 :]))
            more = self._advance(max(_ROUND, done // (8 * _ROUND) * _ROUND), job)
            trails = np.concatenate([trails, more], axis=1)

    def _tallied(self, trails: Words) -> Tally:
        tally = Tally(CHAINS, self._stepper.gibbs.variables)
        for half, part in enumerate(np.array_split(trails, 2, axis=1)):
            self._count(tally, half, part)
        return tally

    def _count(self, tally: Tally, half: int, trails: Words) -> None:
        for first in range(0, trails.shape[1], self._chunk):
            tally.add(half, self._stepper.bits(trails[:, first : first + self._chunk]))

    def _r_hats(self) -> Floats:
        return np.where(self._stepper.is_shown, self._tally.r_hats(), 1)

    def _slowness(self, trails: Words) -> Floats:
        """By variable, roughly the steps that it takes to forget a value. 0 if it is quick."""
        means = self._tallied(trails).means()
        changes = self._tallied(trails[:, 1:] ^ trails[:, :-1]).means()
        rarest = 1 / (CHAINS * trails.shape[1])
        steps = 2 * means * (1 - means) / np.maximum(changes, rarest)
        return np.asarray(steps * (steps > 2))

    def draw(self, rounds: int, job: Job) -> Words:
        """So many states of each chain, with the chains taking turns."""
        found = [self._states[:0]]
        step = max(1, self._chunk // self._spacing)
        for first in range(0, rounds, step):
            job.check(CHAINS * first)
            trails = self._advance(min(step, rounds - first) * self._spacing, job)
            self._count(self._tally, 1, trails)
            kept = trails[:, self._spacing - 1 :: self._spacing].swapaxes(0, 1)
            found.append(kept.reshape(len(kept) * CHAINS, -1))
        return np.concatenate(found)

    def diagnostics(self) -> Diagnostics:
        """From the end of burn-in, and from every step since."""
        r_hats = self._r_hats()
        scores = self._stepper.highest_by_name(r_hats, self._limit)
        # Among equals the influential come first, since the others most likely follow from them.
        influence = self._stepper.highest_by_name(self._influences, 0)
        names = sorted(scores, key=lambda name: (-scores[name], -influence[name]))
        worst = float(r_hats.max(initial=1))
        return Diagnostics(
            CHAINS, self._burn_in, self._spacing, worst, {x: scores[x] for x in names}
        )


def _by_rank(scores: Floats) -> NDArray[np.uint32]:
    """The variables with the highest scores above 0, each listed in proportion to 1 / its rank."""
    best = np.argsort(-scores, kind="stable")[: min(_MOST_FOCI, np.count_nonzero(scores))]
    return np.repeat(best, _MOST_FOCI // np.arange(1, len(best) + 1)).astype(np.uint32)
