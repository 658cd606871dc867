"""A problem as the native Gibbs sampler takes it. Its steps run here or on workers."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.files.fdc import fdc_bytes, from_fdc_bytes
from fairdraw.circuit.files.redacting import without_strings
from fairdraw.compile.indicators import with_plain_weights
from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem
from fairdraw.model.weights import whole_weights
from fairdraw.runtime.executors import Executor, spread, worker_limits
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job, Limits

Words = NDArray[np.uint64]  # the last axis is a state: a bit for each of the walk's variables


class Stepper:
    """The walk's variables are those that simplifying leaves. Their labels give a state's row."""

    def __init__(self, problem: Problem, job: Job) -> None:
        self._problem, split = problem.countable(), variables_to_split(problem)
        plain = with_plain_weights(problem, split)
        lowering, self._coding = Lowering(plain, job, split), Coding(plain.shown, split)
        digits = self._coding.digits
        weights, _ = whole_weights(digits, plain.weights)
        # No chain may start where the weight is 0.
        banned = lowering.shown_booleans()[[at for at, each in enumerate(weights) if each == 0]]
        lowering.formula.add_clauses(np.column_stack([-banned, 0 * banned]).ravel())
        weights = [each or 1 for each in weights]
        self._digits = np.repeat(np.arange(len(digits)), digits.sizes)  # by label
        is_free: list[bool] = []
        if problem.menus is not None:
            asked = np.array([name in problem.menus.asked for name in plain.shown.names], bool)
            is_free = asked[self._coding.owners[self._digits]].tolist()
        work = job.efforts.walk_once, job.efforts.walk_per_variable
        self.gibbs = _native.Gibbs(lowering.formula, weights, is_free, *work, job)
        starts, self._labels, self._fixed = self.gibbs.labels()
        self._literals = np.repeat(np.arange(len(starts) - 1), np.diff(starts))  # by label above
        self._values = np.arange(len(self._digits)) - np.array(digits.first_literals)[self._digits]
        self.is_shown = np.zeros(self.gibbs.variables, bool)
        self.is_shown[self._literals >> 1] = True

    def bits(self, states: Words) -> NDArray[np.uint8]:
        octets = np.ascontiguousarray(states).view(np.uint8)
        return np.unpackbits(octets, -1, self.gibbs.variables, "little")

    def rows(self, states: Words) -> NDArray[Any]:
        """Value indices of the shown variables."""
        digits = np.zeros((len(states), len(self._coding.digits)), np.uint32)
        digits[:, self._digits[self._fixed]] = self._values[self._fixed]
        rows, places = np.nonzero(self.bits(states)[:, self._literals >> 1] == self._literals & 1)
        labels = self._labels[places]
        digits[rows, self._digits[labels]] = self._values[labels]
        shown = self._problem.shown
        return self._coding.from_digits(digits)[:, : len(shown)].astype(shown.index_type)

    def highest_by_name(self, scores: NDArray[np.float64], least: float) -> dict[str, float]:
        """For each of the user's variables, the highest score of the walk's, if above `least`."""
        names, by_label = self._problem.shown.names, scores[self._literals >> 1]
        highest = np.zeros(len(self._coding.columns))
        np.maximum.at(highest, self._coding.owners[self._digits[self._labels]], by_label)
        above = np.flatnonzero(highest[: len(names)] > least).tolist()
        return {names[at]: float(highest[at]) for at in above}

    def advance(
        self, states: Words, seeds: Words, foci: NDArray[np.uint32], executor: Executor, job: Job
    ) -> Words:
        """By chain and by step, the state after it. A step follows from its seed and its focus."""
        if executor is None or not self.gibbs.hard_size:
            trails = np.empty((*seeds.shape, states.shape[1]), np.uint64)
            self.gibbs.advance(states.copy(), seeds.copy(), foci.copy(), trails, job)
            return trails
        shared = self._payload, worker_limits(executor, job)._replace(timeout=None)
        tasks = zip(states[:, None], seeds[:, None], foci[:, None], strict=True)
        return np.concatenate(list(spread(executor, _advance, shared, tasks, job)))

    @cached_property
    def _payload(self) -> bytes:
        return fdc_bytes(without_strings(self._problem), None)


@functools.lru_cache(maxsize=1)
def _stepper(payload: bytes, limits: Limits) -> Stepper:
    return Stepper(from_fdc_bytes(payload, "the model").problem, Job(*limits))


def _advance(shared: Any, states: Words, seeds: Words, foci: NDArray[np.uint32]) -> Words:
    return _stepper(*shared).advance(states, seeds, foci, None, Job(*shared[1]))
