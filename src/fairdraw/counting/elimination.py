"""Counts by bucket elimination, which needs no circuit. native/count does the tables."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw import _native
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import Engine
from fairdraw.compile.frozen_variables import Access
from fairdraw.compile.indicators import needs_indicators
from fairdraw.encoding.gates import Gates
from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.plain_clauses import TooManyHelpersError, plain_clauses
from fairdraw.model.barred_weights import signed_weights
from fairdraw.model.clauses import Clauses
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem
from fairdraw.model.weights import whole_weights
from fairdraw.runtime.executors import Executor, spread, worker_limits
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps

_MOST_WORK = 10**15  # over a month, and so no way out
_AFTER_SLICING = 0.8  # at best, slicing lowers the work to this power of itself
_SHARE_FOR_COMPILING = 0.25
_CUBES = 64
_MULTIPLICATIONS_A_UNIT = 4  # of the compiler's work
_MOST_ENTRIES = 2**21  # that a thread holds at once, since larger tables would be no faster
_MOST_HELPERS = 10_000  # beyond which planning is slow, and finds nothing that could be counted


def eliminating(problem: Problem, executor: Executor, job: Job) -> Steps[Callable[[], Fraction]]:
    """The turns of a count by elimination, or failing that, of one by cubes on the executor.

    The cost of elimination is known beforehand, and that of compiling is not. So it yields a share
    of that cost before it does the work, which gives the compiler a head start.
    """
    yield job.efforts.short
    plan = Elimination.of(problem, job)
    if plan is None or plan.rough_work >= _MOST_WORK:
        # Cubes multiply the work, so they are for what nothing else counts.
        cubes = Attempt(problem, Engine(cubes=_CUBES, executor=executor))
        return None if executor is None else lambda: cubes.finish(job).total_weight
    before_slicing = max(int(plan.rough_work**_AFTER_SLICING), job.efforts.short)
    yield before_slicing - job.efforts.short
    yield max(int(plan.work * _SHARE_FOR_COMPILING) - before_slicing, 0)
    return lambda: plan.total(executor)


class Elimination:
    """A plan for the total weight of one problem. `weights` go by the network's literals."""

    def __init__(self, network: _native.Network, weights: list[int], unit: Fraction, job: Job):
        self._network, self._weights, self._unit, self._job = network, weights, unit, job
        self._batches = 1.0

    @classmethod
    def of(cls, problem: Problem, job: Job) -> "Elimination | None":
        """None if the problem does not suit it, as where a hidden variable is no mere function."""
        lowering = Lowering(problem, job)
        if needs_indicators(problem, lowering.split):
            return None
        if (clauses := _as_clauses(problem, lowering.gates)) is None:
            return None
        (formula := lowering.unconstrained()).add_clauses(clauses.literals)
        coding = Coding(problem.shown, lowering.split)
        if (found := formula.network(Access(problem, coding).by_label, job)) is None:
            return None
        network, fixed, by_literal = found
        amounts, units = whole_weights(coding.digits, signed_weights(problem.weights))
        always, *weights = (
            math.prod(amounts[label] for label in labels) if amounts else 1
            for labels in (fixed, *by_literal)
        )
        unit = math.prod(Fraction(common, scale) ** times for common, scale, times in units)
        plan = cls(network, weights, Fraction(always * unit), job)
        plan._batches = len(plan._primes(network)) / _native.BATCH_PRIMES
        network.improve(plan._batches, job)
        return plan

    @property
    def rough_work(self) -> float:
        """Before slicing, which often saves most of it. In the units of the compiler's budgets."""
        return self._network.cost * self._batches / _MULTIPLICATIONS_A_UNIT

    @property
    def work(self) -> float:
        return sum(cost for *_, cost in self._slices) / _MULTIPLICATIONS_A_UNIT

    @cached_property
    def _slices(self) -> list[tuple[_native.Network, list[int], float]]:
        with self._job.stage("Slicing", "slices") as job:
            slices = self._network.slices(self._batches, _MOST_ENTRIES, job)
        pairs = zip(slices, map(self._primes, slices), strict=True)
        return [(x, primes, x.cost * len(primes) / _native.BATCH_PRIMES) for x, primes in pairs]

    def _primes(self, network: _native.Network) -> list[int]:
        """Whole batches. Their product exceeds the range of totals, even without the last prime."""
        weights = list(map(abs, self._weights))
        outside = {*network.free, *(x // 2 for x in network.settled)}
        sums = (
            sum(weights[2 * x : 2 * x + 2]) for x in range(network.variables) if x not in outside
        )
        bound, primes, product = 2 * math.prod(max(each, 1) for each in sums), [], 1
        for prime in map(_prime, itertools.count()):
            primes.append(prime)
            if product > bound and len(primes) % _native.BATCH_PRIMES == 0:
                break
            product *= prime
        return primes

    def total(self, executor: Executor = None) -> Fraction:
        slices, weights, total = self._slices, self._weights, 0
        costs = np.cumsum([cost + 1 for *_, cost in slices])
        with self._job.stage("Eliminating", "%", 100) as job:
            shared = weights, job if executor is None else Job(*worker_limits(executor, job))
            totals = spread(executor, _slice_total, shared, (each[:2] for each in slices), job)
            for (network, *_), own, done in zip(slices, totals, costs, strict=True):
                own *= math.prod(weights[x] for x in network.settled)
                total += own * math.prod(sum(weights[2 * x : 2 * x + 2]) for x in network.free)
                job.check(int(100 * done / costs[-1]))
        return total * self._unit


def _as_clauses(problem: Problem, gates: Gates) -> Clauses | None:
    """None if the tables and sums would need too many helper variables."""
    try:
        clauses = plain_clauses(problem, gates, _MOST_HELPERS)
    except TooManyHelpersError:
        return None
    return Clauses.of(list(map(tuple, clauses)))


def _slice_total(shared: Any, network: _native.Network, primes: list[int]) -> int:
    weights, job = shared
    modulus = math.prod(primes)  # the kernel takes no negative weight
    *residues, spare = network.residues([weight % modulus for weight in weights], primes, job)
    total = _from_residues(residues, primes)
    if total % primes[-1] != spare:
        raise ArithmeticError("a count fails its check against one more prime")
    return total


def _from_residues(residues: Sequence[int], primes: Sequence[int]) -> int:
    """The one nearest to 0, by the Chinese remainder theorem.

    Each step adds a multiple of the primes before it.
    """
    number, product = 0, 1
    for residue, prime in zip(residues, primes, strict=False):
        number += product * ((residue - number) * pow(product, -1, prime) % prime)
        product *= prime
    return number - product if 2 * number > product else number


@functools.cache
def _prime(index: int) -> int:
    """From the largest that the kernel takes, downwards. Ask for them in order."""
    below = _prime(index - 1) if index else 2**_native.PRIME_BITS + 1
    return next(filter(_is_prime, range(below - 2, 7, -2)))


def _is_prime(odd: int) -> bool:
    """Miller and Rabin's test, which these bases make certain below 3 billion."""
    twos = ((odd - 1) & (1 - odd)).bit_length() - 1
    starts = (pow(base, odd >> twos, odd) for base in (2, 3, 5, 7))
    return all(x == 1 or any(pow(x, 2**k, odd) == odd - 1 for k in range(twos)) for x in starts)
