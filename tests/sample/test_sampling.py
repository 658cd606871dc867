import itertools
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import chisquare
from support.answers import SIGNIFICANCE, p_value
from support.places import EXAMPLES, SAILBOAT
from support.random_models import dimacs_text, random_clauses, seeds

import fairdraw as fd
from fairdraw.circuit import distribution

pytestmark = pytest.mark.kernel

READABLE = sorted(path for path in EXAMPLES.iterdir() if path.suffix not in (".mzn", ".dat"))


@pytest.fixture(scope="module")
def station():
    return fd.Space(fd.load(EXAMPLES / "weather-station.uvl"))


@pytest.mark.parametrize("example", READABLE, ids=lambda path: path.name)
def test_samples_are_valid_and_uniform(example):
    model = fd.load(example)
    space = fd.Space(model)
    samples = space.sample(60_000, seed=1)
    assert all(map(model.is_valid, samples[:100]))
    assert p_value(samples.to_numpy(), space.count()) > SIGNIFICANCE
    assert (samples.method, samples.guarantee, samples.seed) == ("exact", "exact", 1)


def test_the_same_test_rejects_a_slightly_biased_sampler(station):
    rows = station.weighted({"Mast": 0.55}).sample(60_000, seed=1).to_numpy()
    assert p_value(rows, station.count()) < SIGNIFICANCE


@pytest.mark.parametrize("gap", [1, 64, 256, 512])
def test_samples_are_independent_across_lanes_words_and_blocks(gap):
    rows = fd.Space(fd.load(SAILBOAT)).sample(2**16, seed=2).to_numpy()
    pairs = rows.reshape(-1, 2, gap, 7).transpose(0, 2, 1, 3).reshape(-1, 14)
    assert p_value(pairs, 36) > SIGNIFICANCE


def test_first_samples_are_uniform_across_seeds():
    space = fd.Space(fd.load(SAILBOAT))
    rows = np.concatenate([space.sample(1, seed).to_numpy() for seed in range(600)])
    assert p_value(rows, 6) > SIGNIFICANCE


def test_weighted_frequencies():
    model = fd.Model()
    fast, colour = model.boolean("fast"), model.choice("colour", ["red", "green", "blue"])
    model.add(fast.implies(colour != "blue"))
    space = fd.Space(model).weighted({"fast": 0.9, "colour": {"red": 3, "green": 0.5}})
    weights = {(1, 0): 2.7, (1, 1): 0.45, (0, 0): 0.3, (0, 1): 0.05, (0, 2): 0.1}
    seen = Counter(map(tuple, space.sample(36_000, seed=3).to_numpy().tolist()))
    expected = [10_000 * weight for weight in weights.values()]
    assert space.total_weight() == Fraction(36, 10)
    assert chisquare([seen[row] for row in weights], expected).pvalue > SIGNIFICANCE


def successive_odds(weights, order):
    """The probability of drawing these solutions in this order, without replacement."""
    odds, left = 1, sum(weights)
    for index in order:
        odds, left = odds * weights[index] / left, left - weights[index]
    return odds


@pytest.mark.parametrize(
    ("weights", "n"),
    [([1, 1, 1, 1], 4), ([6, 2, 1, 1], 3), ([1, 1, 1, 1], 2), ([3, 3, 3, 2, 1], 2)],
    ids=["all", "skewed", "few", "few-weighted"],
)
def test_distinct_samples_are_successive_draws(weights, n):
    model = fd.Model()
    model.integer("x", 0, len(weights) - 1)
    space, runs = fd.Space(model).weighted({"x": dict(enumerate(weights))}), 1500
    seen = Counter(tuple(space.sample(n, s, distinct=True).to_numpy()[:, 0]) for s in range(runs))
    orders = list(itertools.permutations(range(len(weights)), n))
    observed = [seen[order] for order in orders]
    expected = [runs * successive_odds(weights, order) for order in orders]
    assert chisquare(observed, expected).pvalue > SIGNIFICANCE
    if max(weights) > 3:  # odds in proportion to the product of the weights are wrong
        products = np.array([np.prod([weights[index] for index in order]) for order in orders])
        assert chisquare(observed, runs * products / products.sum()).pvalue < SIGNIFICANCE


def test_distinct_samples_reach_solutions_of_vanishing_weight():
    model = fd.Model()
    model.integer("x", 0, 99)
    space = fd.Space(model).weighted({"x": {x: Fraction(1, 10 ** (20 * x)) for x in range(100)}})
    assert [row["x"] for row in space.sample(100, seed=1, distinct=True)] == list(range(100))


def test_the_best_solutions_are_sampled_uniformly(station):
    best = station.maximize({"Camera": 2, "Heater": -1}).space
    assert best.count() == station.given({"Camera": True, "Heater": False}).count()
    assert p_value(best.sample(20_000, seed=1).to_numpy(), best.count()) > SIGNIFICANCE


def test_equal_weights_stay_equal_when_values_are_ruled_out():
    model = fd.Model()
    digit = model.integer("digit", 0, 9)
    model.add(digit != value for value in (0, 1, 2, 7))
    space = fd.Space(model).weighted({"digit": dict.fromkeys(range(10), 0.1)})
    rows = space.sample(30_000, seed=4).to_numpy()
    assert set(rows[:, 0]) == {3, 4, 5, 6, 8, 9}
    assert p_value(rows, 6) > SIGNIFICANCE


@pytest.mark.parametrize("digits", [0, 1, 3])
def test_ties_go_on_with_the_exact_digits(station, monkeypatch, digits):
    weights = {"Mast": Fraction(3**80, 7**46), "Camera": 0.375}
    expected = station.weighted(weights).sample(5000, seed=5).to_numpy()
    monkeypatch.setattr(distribution, "STORED_DIGITS", digits)
    assert (station.weighted(weights).sample(5000, seed=5).to_numpy() == expected).all()


def long_weights(rng, names, hard):
    """The hard ones give odds next to 0, to 1, or to a fraction whose digits end."""
    weights = {}
    for name in names:
        first, other = (rng.getrandbits(rng.choice((60, 200, 900))) + 1 for _ in range(2))
        near = (first, first + 1, 3 * first - 1, first << 63, first << 64, first * (2**64 - 1), 0)
        pair = first, rng.choice(near) if rng.random() < hard else other
        weights[name] = dict(zip((False, True), rng.sample(pair, 2), strict=True))
    return weights


@given(seeds)
def test_rounded_totals_give_the_rows_of_exact_ones(write, rng):
    variables = rng.randint(1, 30)
    space = fd.Space(fd.load(write(dimacs_text(variables, random_clauses(rng, variables)))))
    weights, outcomes = long_weights(rng, space.names, rng.choice((0, 0.1, 1))), []
    for least_bits, digits in ((2**62, 64), (0, 64), (0, 9)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(distribution, "LONG_WEIGHTS", least_bits)
            patch.setattr(distribution, "STORED_DIGITS", digits)
            try:
                outcomes.append(space.weighted(weights).sample(600, seed=1).to_numpy().tobytes())
            except fd.NoSolutionError as error:
                outcomes.append(str(error))
    assert len(set(outcomes)) == 1


def test_long_weights_are_drawn_without_their_exact_totals(station, monkeypatch):
    rng = random.Random(1)
    space = station.weighted(
        {name: Fraction(rng.getrandbits(400), 2**400) for name in station.names}
    )
    with monkeypatch.context() as patch:
        patch.setattr(distribution.Distribution, "annotation", None)
        shares = space.sample(100_000, seed=1).to_numpy().mean(axis=0)
    assert shares == pytest.approx([*map(float, space.commonality().values())], abs=0.006)


def test_a_seed_gives_the_same_samples_on_any_number_of_threads(station):
    model = fd.load(EXAMPLES / "weather-station.uvl")
    expected = station.sample(20_000, seed=6).to_numpy()
    for jobs in (1, 3, 8):
        assert (fd.Space(model, jobs=jobs).sample(20_000, seed=6).to_numpy() == expected).all()


@pytest.mark.parametrize("n", [0, 1, 511, 513])
def test_a_shorter_run_is_a_prefix(station, n):
    assert list(station.sample(n, seed=7)) == station.sample(2000, seed=7)[:n]


def test_a_stream_holds_the_same_rows(station):
    small = fd.Space(fd.load(EXAMPLES / "weather-station.uvl"), memory="100K")
    batches = [batch.to_numpy() for batch in small.stream(20_000, seed=8)]
    assert len(batches) > 1
    assert (np.concatenate(batches) == station.sample(20_000, seed=8).to_numpy()).all()


def test_unseeded_runs_differ_and_can_be_repeated(station):
    first, second = station.sample(50), station.sample(50)
    assert list(first) != list(second)
    assert list(station.sample(50, first.seed)) == list(first)


def test_every_view_of_the_samples_agrees():
    model = fd.Model()
    model.integer("wide", -3, 300)
    model.choice("size", [64, 8])
    model.boolean("on")
    model.choice("only", ["this"])
    samples = fd.Space(model).sample(1100, seed=9)
    array, frame = samples.to_numpy(), samples.to_pandas()
    assert array.dtype == np.int16
    assert array.tolist() == [[row["wide"], row["size"], row["on"], 0] for row in samples]
    assert frame.to_dict("records") == list(samples) == [samples[i] for i in range(-1100, 0)]
    assert [str(kind) for kind in frame.dtypes] == ["int64", "int64", "bool", "category"]
    with pytest.raises(IndexError):
        samples[1100]
