"""Holds what a space says, and what it draws, against brute force."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import chi2, chisquare

import fairdraw as fd

SIGNIFICANCE = 1e-3


def assert_answers(space, domains, weights):
    """`weights` has the weight of each solution."""
    total = sum(weights.values())
    assert space.names == tuple(domains)
    assert space.count() == len(weights)
    assert space.total_weight() == total
    if total == 0:
        for query in (space.marginals, space.commonality, space.sample):
            with pytest.raises(fd.NoSolutionError):
                query()
        return
    marginals = {name: dict.fromkeys(values, 0) for name, values in domains.items()}
    for row, weight in weights.items():
        for name, value in zip(domains, row, strict=True):
            marginals[name][value] += Fraction(weight) / total
    assert space.marginals() == marginals
    booleans = [name for name, values in domains.items() if values[0] is False]
    assert space.commonality() == {name: marginals[name][True] for name in booleans}
    assert all(weights[tuple(sample.values())] > 0 for sample in space.sample(40, seed=1))


def p_value(rows, solutions):
    """Of the claim that `rows` are uniform over that many solutions."""
    seen = np.unique(rows, axis=0, return_counts=True)[1]
    return chisquare(np.pad(seen, (0, solutions - len(seen)))).pvalue


def weighted_p_value(samples, weights):
    """Of the claim that `samples` follow these weights by solution. Rare solutions are pooled."""
    seen = Counter(tuple(row.values()) for row in samples)
    assert all(weights.get(row, 0) > 0 for row in seen)
    total = sum(weights.values())
    expected = np.array([float(Fraction(x) / total) for x in weights.values()]) * len(samples)
    observed = np.array([seen[row] for row in weights])
    pools = np.unique((np.cumsum(expected) - expected / 2) // 10, return_inverse=True)[1]
    observed, expected = (np.bincount(pools, each) for each in (observed, expected))
    is_tested = expected >= 3
    spread = ((observed - expected)[is_tested] ** 2 / expected[is_tested]).sum()
    return chi2.sf(spread, is_tested.sum() - 1) if is_tested.sum() > 1 else 1
