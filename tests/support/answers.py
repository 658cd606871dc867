"""Holds what a space says, and what it draws, against brute force."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import chisquare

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
