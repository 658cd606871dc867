"""The statistical tests. Under exact, independent draws, no p-value is small too often."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.audits.target import Reals
from fairdraw.model.problem import Columns
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.seeds import Rng

LEAST_EXPECTED = 5  # in a cell of the chi-squared test
_SHARE_FOR_EVENNESS = 0.1  # of a test's level; draws without replacement are too even
_LEAST_OF_EXPECTED = 0.996  # under weights, the expected repeats are an upper bound this close
_BINS = 20

Counts = NDArray[np.intp]


class Finding(NamedTuple):
    """The result of one test of an audit.

    Attributes
    ----------
    p_value : float
        A small one speaks against the sampler. It is not yet corrected for the other tests.
    summary : str
        What was measured, in a line.
    figures : dict
        The numbers behind that, which differ from test to test.

    Examples
    --------
    >>> import fairdraw as fd
    >>> found = fd.audit(fd.load("examples/sailboat.uvl"), "random", seed=1)
    >>> found.tests["frequencies"].p_value < 0.01, found.tests["frequencies"].figures["furthest"]
    (True, 'Spi')
    """

    p_value: float
    summary: str
    figures: dict[str, Any]


def stats() -> Any:
    return optional_module("scipy.stats")  # slow to import


def _two_tailed(high: float, low: float) -> tuple[float, bool]:
    """And whether the low tail is to blame."""
    high, low = high / (1 - _SHARE_FOR_EVENNESS), low / _SHARE_FOR_EVENNESS
    return float(min(high, low, 1)), bool(low < min(high, 0.01))


def binomial_p(hits: Any, tries: int, odds: Any) -> Any:
    law = stats().binom
    return np.minimum(2 * np.minimum(law.cdf(hits, tries, odds), law.sf(hits - 1, tries, odds)), 1)


def two_sample_p(hits: Any, tries: int, other_hits: Any, other_tries: int) -> Any:
    """Fisher's exact test."""
    law = stats().hypergeom(tries + other_tries, hits + other_hits, tries)
    return np.minimum(2 * np.minimum(law.cdf(hits), law.sf(hits - 1)), 1)


def _cells(counts: Counts, odds: Reals) -> tuple[Counts, Reals]:
    """The observed and the expected counts. The rarest solutions share a cell."""
    order = np.argsort(odds, kind="stable")
    expected, observed = odds[order] * counts.sum(), counts[order]
    rare = np.searchsorted(expected, LEAST_EXPECTED)
    pooled = max(rare, np.searchsorted(np.cumsum(expected), LEAST_EXPECTED) + 1)
    expected, observed = (np.append(x[:pooled].sum(), x[pooled:]) for x in (expected, observed))
    return observed, expected


def _pearson(observed: Counts, expected: Reals) -> tuple[float, int]:
    """The statistic and its degrees of freedom."""
    return float(((observed - expected) ** 2 / expected).sum()), len(expected) - 1


def _normal_squares(observed: Counts, expected: Reals, rng: Rng) -> float:
    """Near Pearson's statistic, which only tends to the chi-squared law. This follows it exactly.

    Given the cells before it, a count is binomial. A random point of its stretch of that law is
    uniform, and so gives a normal deviate that is independent of the others (Brockwell, 2007).
    """
    left, due = (np.cumsum(x[::-1])[:0:-1] for x in (observed, expected))
    law, counts = stats().binom(left, expected[:-1] / due), observed[:-1]
    own, part = law.pmf(counts), rng.fractions(len(counts))
    tails = np.minimum(law.cdf(counts - 1) + part * own, law.sf(counts) + (1 - part) * own)
    return float((stats().norm.ppf(tails) ** 2).sum())


def chi_squared(ranks: Counts, odds: Reals, rng: Rng) -> Finding:
    n, law = len(ranks), stats().chi2
    counts = np.bincount(ranks, minlength=len(odds))
    statistic, freedom = _pearson(*(pooled := _cells(counts, odds)))
    squares = _normal_squares(*pooled, rng)
    # With few cells, even a perfect fit is no surprise.
    low = law.cdf(squares, freedom) if freedom >= 4 else 1
    p, is_even = _two_tailed(law.sf(squares, freedom) if freedom else 1, low)
    evolution = []
    for size in np.unique(np.geomspace(LEAST_EXPECTED * len(odds), n, 40).round()).astype(int):
        so_far, cells = _pearson(*_cells(np.bincount(ranks[:size], minlength=len(odds)), odds))
        evolution.append([int(size), float(law.sf(so_far, cells)) if cells else 1.0])
    seen = counts[counts > 0] / n
    divergence = max(float(seen @ np.log(seen / odds[counts > 0])), 0)
    summary = f"{statistic:,.1f} on {freedom:,} degrees of freedom; KL divergence {divergence:.2g}"
    figures = {"statistic": statistic, "degrees_of_freedom": freedom, "kl": divergence}
    figures |= {"evolution": evolution, "occurrences": _occurrences(counts, odds)}  # type: ignore[dict-item]
    return Finding(p, summary + "; too even for independent draws" * is_even, figures)


def _occurrences(counts: Counts, odds: Reals) -> list[dict[str, float]]:
    """How many solutions came `least` to `most` times, and how many should have."""
    n, (levels, repeats) = counts.sum(), np.unique(odds, return_counts=True)
    ends = [*stats().binom.ppf([0.001, 0.999], n, levels[[0, -1]]), counts.min(), counts.max()]
    width = int(max(ends) - min(ends)) // (2 * _BINS) + 1
    edges = np.arange(int(min(ends)), int(max(ends)) + width + 1, width)
    expected = np.diff([stats().binom.cdf(edge - 1, n, levels) @ repeats for edge in edges])
    bins = zip(
        edges.tolist(), np.histogram(counts, edges - 0.5)[0].tolist(), expected, strict=False
    )
    return [
        {"least": least, "most": least + width - 1, "solutions": seen, "expected": float(due)}
        for least, seen, due in bins
    ]


def frequencies(
    digits: Columns, tallies: Counts, n: int, odds: Reals, reference: int | None
) -> Finding | None:
    """With `reference`, the odds are the frequencies among so many exact samples."""
    is_tested = np.ones(len(odds), bool)
    is_tested[np.array(digits.first_literals[:-1], np.intp)[digits.sizes <= 2]] = False
    if reference is None:
        is_tested &= (tallies != n * odds) | ((odds > 0) & (odds < 1))
        p_values = binomial_p(tallies, n, odds)
    else:
        p_values = two_sample_p(tallies, n, np.rint(odds * reference), reference)
    if not is_tested.any():
        return None
    worst = int(np.lexsort((-abs(tallies / n - odds), p_values, ~is_tested))[0])
    owner = int(np.searchsorted(digits.first_literals, worst, "right")) - 1
    variable = digits.variables[owner]
    value = variable.values[worst - digits.first_literals[owner]]
    label = variable.label(value)
    # As in Gogate and Dechter (2006), over all values. Half a sighting keeps the divergence finite.
    error = float(np.mean((tallies / n - odds) ** 2))
    smoothed = (tallies + 0.5) / (n + np.repeat(digits.sizes, digits.sizes) / 2)
    divergence = float(odds @ np.log(np.where(odds > 0, odds, 1) / smoothed)) / len(odds)
    summary = (
        f"MSE {error:.2g}, KL {divergence:.2g}; furthest is {label}, "
        f"at {tallies[worst] / n:.3g} for {odds[worst]:.3g}"
    )
    figures = {"mse": error, "kl": divergence, "furthest": label, "values": int(is_tested.sum())}
    figures |= {"observed": (tallies / n)[is_tested].tolist(), "expected": odds[is_tested].tolist()}
    return Finding(min(float(p_values[worst] * is_tested.sum()), 1), summary, figures)


def _kolmogorov(before: Reals, own: Reals, rng: Rng) -> tuple[float, float, Reals]:
    """Each draw becomes a random point of its own stretch of 0 to 1. Those must be uniform."""
    points = np.sort(before + own * rng.fractions(n := len(before)))
    distance = float(abs(points - (np.arange(n) + 0.5) / n).max() + 0.5 / n)
    p = 2 * math.exp(-2 * n * distance**2)  # a bound for every n (Massart, 1990)
    return min(p, 1), distance, points


def _two_sample_sizes(found: Counts, reference: Counts) -> tuple[float, float]:
    """The p-value, from the shares up to each tenth of both together; and Kolmogorov's distance."""
    pooled = np.sort(np.append(found, reference))
    own, other = (np.cumsum(np.bincount(x, minlength=pooled[-1] + 1)) for x in (found, reference))
    cuts = np.unique(np.append(pooled[np.arange(10) * len(pooled) // 10], max(pooled[-1] - 1, 0)))
    p = two_sample_p(own[cuts], len(found), other[cuts], len(reference)).min() * len(cuts)
    return min(float(p), 1), float(abs(own / len(found) - other / len(reference)).max())


def ranks(before: Reals, own: Reals, rng: Rng) -> Finding:
    p, distance, points = _kolmogorov(before, own, rng)
    histogram = np.histogram(points.clip(0, 1), _BINS, (0, 1))[0].tolist()
    figures = {"distance": distance, "histogram": histogram}
    return Finding(p, f"Kolmogorov distance {distance:.2g}", figures)


def sizes(found: Counts, odds: Reals, rng: Rng, reference: Counts | None) -> Finding:
    odds = np.pad(odds, (0, max(found.max() + 1 - len(odds), 0)))
    if reference is None:
        p, distance, _ = _kolmogorov((np.cumsum(odds) - odds)[found], odds[found], rng)
    else:
        p, distance = _two_sample_sizes(found, reference)
    mean, due = float(found.mean()), float(odds @ np.arange(len(odds)))
    shares = np.bincount(found, minlength=len(odds)) / len(found)
    seen = np.flatnonzero((shares > 0) | (odds > 1e-6))
    listed = np.arange(seen[0], seen[-1] + 1)
    figures = {"distance": distance, "mean": mean, "expected_mean": due, "sizes": listed.tolist()}
    figures |= {"observed": shares[listed].tolist(), "expected": odds[listed].tolist()}
    return Finding(p, f"{mean:,.2f} Booleans are true on average, for {due:,.2f}", figures)


def collisions(repeats: int, expected: float) -> Finding:
    """Poisson's law bounds the tails from 1 beyond the mean (Anderson and Samuels, 1967)."""
    law, least = stats().poisson, expected * _LEAST_OF_EXPECTED
    is_far = repeats >= expected + 1
    high = law.sf(repeats - 1, expected) if is_far else expected / repeats if repeats else 1
    p, is_even = _two_tailed(high, law.cdf(repeats, least) if repeats <= least - 1 else 1)
    summary = f"{repeats:,} rows repeat an earlier one, for {expected:.3g} expected"
    figures = {"repeats": repeats, "expected": expected}
    return Finding(p, summary + "; too few for independent draws" * is_even, figures)
