"""Estimates the share of an urn's tries that pass, by sequential Monte Carlo on its leaves.

Each run is unbiased. A pilot fixes their size and number, since stopping on what they show would
bias them.
"""

import math
import operator
import statistics
from collections.abc import Callable, Sequence
from fractions import Fraction

from fairdraw import _native
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.sample.envelope.urn import LeafAddress, Urn
from fairdraw.sample.estimates import Estimate

_PARTICLES, _FEWEST_PARTICLES = 2048, 64  # of a run: for all leaves together, and for each
_PILOT_RUNS, _FEWEST_RUNS = 16, 32
_DEVIATIONS = 2.04  # for 95%, by Student's t at the fewest runs
_RELATIVE_MARGIN = 0.005  # of an estimate, on each side
_MOST_STEPS = 2**35  # particles times buckets for one estimate, which takes up to half a minute
# A piece with less than this share of the mass is bounded, and not estimated.
_LIGHT = Fraction(1, 10**9)


def estimate_acceptance(
    urn: Urn,
    make_leaves: Callable[[Sequence[LeafAddress]], list[_native.Leaf]],
    seed: int,
    job: Job,
) -> Estimate:
    heavy = urn.leaves_above(urn.mass * _LIGHT)
    shares = [float(own.masses[index] / urn.mass) for own, index in heavy]
    buckets = [len(own.envelopes.leaves[index].parents) for own, index in heavy]
    leaves = make_leaves(heavy)

    def run(counts: list[int], rng: Rng, times: int) -> list[list[float]]:
        """By run, what each leaf adds."""
        pairs = list(zip(leaves, counts, strict=True)) * times
        tasks = [(*pair, rng.words(4).tolist()) for pair in pairs]
        found = iter(_native.estimate_leaves(tasks, job.stage()))
        return [[x * _native.power_of_two(next(found)) for x in shares] for _ in range(times)]

    counts = _particle_counts(shares)
    counts, needed = _plan(shares, counts, run(counts, Rng(-1), _PILOT_RUNS))
    affordable = _MOST_STEPS // max(sum(map(operator.mul, buckets, counts)), 2**22)
    runs, rng = max(min(needed, affordable), _FEWEST_RUNS), Rng(seed)
    values: list[float] = []
    with job.stage("Estimating", "runs", runs) as stage:
        while len(values) < runs:
            values += map(math.fsum, run(counts, rng, min(runs - len(values), _PILOT_RUNS)))
            stage.check(len(values))
    mean = statistics.fmean(values)
    rounding = (max(buckets) + 64) * 2**-25  # of floats, which no number of runs averages out
    missed = 3 / (runs * sum(counts))  # at 95%, the share of a loss that no particle has met
    margin = _DEVIATIONS * statistics.stdev(values) / math.sqrt(runs) + mean * (rounding + missed)
    unseen = float(urn.mass_below(urn.mass * _LIGHT) / urn.mass)
    low, high = max(mean - margin, mean / 100), mean + margin + unseen
    return Estimate(Fraction(mean), Fraction(low), Fraction(high))


def _particle_counts(shares: list[float]) -> list[int]:
    return [max(int(_PARTICLES * share), _FEWEST_PARTICLES) for share in shares]


def _plan(
    shares: list[float], counts: list[int], pilot: list[list[float]]
) -> tuple[list[int], int]:
    """The particles for each leaf, and the number of runs that the margin needs.

    Half of the particles go where the pilot's results varied. The others go by the bounds, since a
    loose leaf may hold solutions that the pilot missed.
    """
    by_leaf = zip(*pilot, strict=True)
    spreads = [statistics.stdev(x) * math.sqrt(n) for x, n in zip(by_leaf, counts, strict=True)]
    if not (total := math.fsum(spreads)):
        return counts, 0
    counts = _particle_counts([(x + y / total) / 2 for x, y in zip(shares, spreads, strict=True)])
    variance = math.fsum(x * x / n for x, n in zip(spreads, counts, strict=True))
    margin = _RELATIVE_MARGIN * statistics.fmean(map(math.fsum, pilot))
    return counts, int(variance / margin / margin * _DEVIATIONS * _DEVIATIONS)
