"""Integers with far too many values to list, against formulas for their counts."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import chisquare
from support.random_models import seeds

import fairdraw as fd

pytestmark = pytest.mark.kernel


def space_of(rule, *ranges, **options):
    model = fd.Model()
    model.add(
        rule(*(model.integer(name, *ends) for name, ends in zip("xyz", ranges, strict=False)))
    )
    return fd.Space(model, **options)


def triples(total, size):
    """How many triples from range(size) add up to `total`, by inclusion and exclusion."""
    return sum(
        (-1) ** k * math.comb(3, k) * math.comb(total - k * size + 2, 2)
        for k in range(min(3, total // size) + 1)
    )


WORD, SIGNED = (0, 2**64 - 1), (-(2**63), 2**63 - 1)


@pytest.mark.parametrize(
    "engine", ["dnnf", pytest.param("mdd", marks=pytest.mark.many_nodes), "bdd"]
)
@pytest.mark.parametrize(
    ("rule", "ranges", "count"),
    [
        (lambda x, y, z: x + y + z == 300, [(0, 255)] * 3, 42_346),
        (lambda x, y, z: x + y + z == 5 * 10**9, [(0, 2**32 - 1)] * 3, triples(5 * 10**9, 2**32)),
        (lambda x, y, z: (x < y) & (y < z), [SIGNED] * 3, math.comb(2**64, 3)),
        (lambda x, y: x + y >= 2**64, [WORD] * 2, math.comb(2**64, 2)),
        (lambda x, y: x != y, [SIGNED, WORD], 2**128 - 2**63),
        (lambda x: (x % 4096 == 0) & (x > 0), [WORD], 2**52 - 1),
        (lambda x: x % 1000 == 7, [(0, 10**15)], 10**12),
        (lambda x: x & 0xFF00 == 0x1200, [SIGNED], 2**56),
        (lambda x, y: x & y == 0, [WORD] * 2, 3**64),
        (lambda x: x >> 60 == -1, [SIGNED], 2**60),
        (lambda x: abs(x) > 2**62, [SIGNED], 2**63 - 1),
    ],
)
def test_counts(rule, ranges, count, engine):
    space = space_of(rule, *ranges, engine=engine)
    assert space.count() == count
    for row in space.sample(20, seed=1):
        assert space[space.rank(row)] == row
        assert rule(*row.values())


def test_twenty_values_of_a_64_bit_variable_are_equally_likely():
    space = space_of(lambda x: (x >= 2**63 - 10) & (x < 2**63 + 10), WORD)
    values, seen = np.unique(space.sample(20_000, seed=1).to_numpy(), return_counts=True)
    assert values.tolist() == list(range(2**63 - 10, 2**63 + 10))
    assert chisquare(seen).pvalue > 1e-3


def test_two_million_values_take_a_small_circuit_and_are_equally_likely():
    space = space_of(lambda x: True, (1, 2_000_000))
    assert (space.count(), space.size["edges"] < 500) == (2_000_000, True)
    values = space.sample(100_000, seed=1).to_numpy()[:, 0] - 1
    for classes in (values // 20_000, values % 100):
        assert chisquare(np.bincount(classes, minlength=100)).pvalue > 1e-3
    assert space.marginals()["x"][2_000_000] == Fraction(1, 2_000_000)
    with pytest.raises(fd.UsageError, match="x has too many values to compare"):
        assert space.marginals() == space.marginals()


def test_queries():
    space = space_of(lambda x, y: x + y == 10**6, (-5, 2**40), (0, 2**40))
    assert list(space.given({"x": -5})) == [{"x": -5, "y": 10**6 + 5}]
    assert space.counts([{"x": 3}, {"x": 3, "y": 4}]) == [1, 0]
    assert space.maximize({"x": 2, "y": 1}).value == 2 * 10**6
    assert space.maximize({"x": {7: 1}}).solution == {"x": 7, "y": 10**6 - 7}
    heavy = space.weighted({"x": {7: 10**6, 8: 0}})
    assert heavy.total_weight() == 2 * 10**6 + 4
    assert heavy.marginals()["y"][10**6 - 7] == Fraction(10**6, 2 * 10**6 + 4)
    assert 400 < sum(row["x"] == 7 for row in heavy.sample(1000, seed=1)) < 600


def test_projection_lists_no_values():
    space = space_of(lambda x, y: x == 3 * y + 1, WORD, (0, 2**40), project=["x"])
    assert space.count() == 2**40 + 1


@given(seeds)
def test_sums_of_middling_integers(rng):
    """These are small enough to list, and large enough that sums go by their digits."""
    ranges = [(low, low + rng.randint(10, 30)) for low in rng.sample(range(-20, 5), 3)]
    a, b, limit = rng.randint(-3, 3), rng.randint(1, 3), rng.randint(-20, 20)

    def rule(x, y, z):
        return (a * x + b * y - z <= limit) & ((x != z) | (y > x + 2))

    space = space_of(rule, *ranges)
    rows = [r for r in itertools.product(*(range(a, b + 1) for a, b in ranges)) if rule(*r)]
    weights = {value: rng.randint(0, 3) + (value == ranges[0][0]) for value in range(-20, 40)}
    weights = {x: weights[x] for x in range(ranges[0][0], ranges[0][1] + 1)}
    assert space.count() == len(rows)
    assert space.weighted({"x": weights}).total_weight() == sum(weights[x] for x, _, _ in rows)
    steps = {x: {ranges[1][0]: weight} for x, weight in weights.items()}
    chained = space.given({"z": ranges[2][1]}).markov(["x", "y"], steps)
    ends = (ranges[1][0], ranges[2][1])
    assert chained.total_weight() == sum(weights[row[0]] for row in rows if row[1:] == ends)


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "npy", "parquet"])
@pytest.mark.parametrize("ends", [WORD, SIGNED])
def test_files_keep_every_digit(cli, tmp_path, suffix, ends):
    space = space_of(lambda x, y: x + y == sum(ends), ends, ends)
    samples = space.sample(100, seed=1)
    assert samples.to_pandas().to_dict("records") == list(samples)
    space.save(tmp_path / "sum.fdc")
    samples.write(tmp_path / f"rows.{suffix}")
    assert cli("check", tmp_path / "sum.fdc", tmp_path / f"rows.{suffix}").status == 0


def test_what_could_overflow_is_refused():
    with pytest.raises(fd.ModelError, match="64-bit"):
        space_of(lambda x: True, (-1, 2**63))
    with pytest.raises(fd.ModelError, match="125 bits"):
        space_of(lambda x, y: x * y > 5 * 2**120, WORD, WORD).count()
