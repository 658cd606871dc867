"""One meaning of number: equalities, bounds, scales and cases, against known volumes and laws."""

import itertools
import math
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import beta, chisquare, ks_2samp, kstest
from support.answers import SIGNIFICANCE
from support.random_models import seeds

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.api.space import planner_of
from fairdraw.api.user_rows import judged_rows
from fairdraw.runtime.job import Job


def assert_volume(space, volume):
    assert space.estimate_count(seed=1).value == pytest.approx(volume, rel=0.01)


def all_valid(model, samples):
    """As `check` judges them, which is quicker than row by row."""
    return not judged_rows(samples.to_numpy(), problem_of(model), Job(), "")[1]


def implied_by(rng, left, right):
    """Ways to say again what left == right says."""
    k = Fraction(rng.choice(("0.1", "3", "-0.7")))
    return rng.choice(
        [
            left >= right,
            left <= right,
            ~(left < right),
            k * left == k * right,
            abs(left - right) <= 0,
            (left > right).implies(False),
        ]
    )


@given(seeds)
def test_random_models_keep_their_volume_and_law_however_they_are_written(rng):
    """The last reals are defined by the first two, which a few inequalities confine."""
    scale, decimal = Fraction(10) ** rng.randint(-9, 15), lambda: Fraction(rng.randint(-9, 9), 10)
    defining = [[decimal() for _ in range(3)] for _ in range(rng.randint(0, 2))]
    size = 2 + len(defining)
    limits = [[decimal() for _ in range(size + 1)] for _ in range(rng.randint(0, 2))]
    bend, low = rng.choice((0, 0, 1)), rng.choice((0, Fraction(1, 10), -1))
    points = np.random.default_rng(1).uniform(float(low), 1, (2, 400_000))
    points = np.vstack([points, *(np.array(x[:2], float) @ points + float(x[2]) for x in defining)])
    passes = ((float(low) <= points) & (points <= 1)).all(axis=0)
    for *factors, limit in limits:
        passes &= np.array(factors, float) @ points + bend * points[0] * points[1] <= float(limit)
    if passes.mean() < 0.05 or any(not any(each[:2]) for each in defining + limits):
        return
    model, reaches = fd.Model(), [rng.choice((1, 1, 10**6)) for _ in range(size)]
    x = [model.real(f"x{at}", low * scale, scale * reach) for at, reach in enumerate(reaches)]
    rules = [
        fd.total(x, row[:-1]) + bend * x[0] * x[1] / scale <= row[-1] * scale for row in limits
    ]
    for own, (a, b, c) in zip(x[2:], defining, strict=True):
        k = rng.choice((1, Fraction(3, 10), -7))
        left, right = k * (own - a * x[0]), k * (b * x[1] + c * scale)
        rules += rng.choice([[left == right], [left <= right, left >= right]])
        rules += [implied_by(rng, left, right) for _ in range(rng.randint(0, 2))]
    rules += [
        each <= scale for each, far in zip(x, reaches, strict=True) if far > rng.random() + 0.5
    ]
    rng.shuffle(rules)
    model.add(rules)
    samples = (space := fd.Space(model)).sample(20_000, seed=1)
    assert all_valid(model, samples)
    for own, plain in zip(samples.to_numpy().T / float(scale), points[:, passes], strict=True):
        assert ks_2samp(own, plain, method="asymp").pvalue > 1e-6
    share = space.estimate_count(seed=1).value / ((1 - low) * scale) ** 2
    assert share == pytest.approx(passes.mean(), rel=0.008, abs=0.004)


@pytest.mark.parametrize("implied", [False, True])
def test_an_implied_inequality_changes_nothing(implied):
    model = fd.Model()
    x, y = model.reals("x", 2, 0, 1)
    model.add((mix := 0.3 * x + 0.7 * y) == 0.5, *[mix >= 0.5] * implied)
    rows = (space := fd.Space(model)).sample(50_000, seed=1).to_numpy()
    assert kstest(rows[:, 0], "uniform").pvalue > SIGNIFICANCE
    assert_volume(space, 1)


def test_an_implied_product_changes_nothing():
    model = fd.Model()
    x, y = model.reals("x", 2, 0, 1)
    model.add(x * y >= 0.3, y * x == 0.3)
    samples = fd.Space(model).sample(50_000, seed=1)
    assert kstest(samples.to_numpy()[:, 0], "uniform", (0.3, 0.7)).pvalue > SIGNIFICANCE
    assert all_valid(model, samples)


@pytest.mark.kernel
@pytest.mark.parametrize("far", [1e9, 1e40])
def test_thin_arms_keep_their_volume(far):
    model = fd.Model()
    x, y = model.reals("x", 2, 0, far)
    model.add(x * y <= 1)
    assert_volume(space := fd.Space(model), volume := 1 + 2 * math.log(far))
    share = (space.sample(50_000, seed=1).to_numpy()[:, 0] > far / 1000).mean()
    assert share == pytest.approx(math.log(1000) / volume, abs=0.006)


def test_a_short_duration_between_distant_times():
    model = fd.Model()
    (start, end), duration = model.reals("time", 2, 0, 2e9), model.real("duration", 0, 1e-3)
    model.add(end == start + 2 * duration, end >= start, start >= 1.7e9)
    samples = (space := fd.Space(model)).sample(20_000, seed=1)
    assert all_valid(model, samples)
    assert kstest(samples.to_numpy()[:, 2], "uniform", (0, 1e-3)).pvalue > SIGNIFICANCE
    assert_volume(space, 3e8 * 2e-3)  # of the start and the end


def test_a_thin_case_keeps_its_odds():
    model = fd.Model()
    flag, (x, y) = model.boolean("flag"), model.reals("x", 2, 0, 1e15)
    model.add(fd.if_then_else(flag, x <= 1, (x <= 1e8) & (y <= 1e7)))
    rows = fd.Space(model).sample(10_000, seed=1).to_numpy()
    assert rows[:, 0].mean() == pytest.approx(0.5, abs=0.02)
    assert kstest(rows[rows[:, 0] == 1, 1], "uniform").pvalue > SIGNIFICANCE


def test_volume_that_floats_cannot_measure_is_refused():
    model = fd.Model()
    flag, x, y = model.boolean("flag"), model.real("x", 0, 2e15), model.real("y", 0, 1)
    model.add(fd.if_then_else(flag, (x >= 1e15) & (x <= 1e15 + 0.3), (x <= 1) & (y <= 0.3)))
    with pytest.raises(fd.NoSolutionError, match="too thin for floats"):
        fd.Space(model).sample()


def test_a_real_that_an_integer_defines_is_the_nearest_float():
    model = fd.Model()
    x, k = model.real("x", 0.1, 1), model.integer("k", 0, 10)
    model.add(x == 0.1 * k, x <= 0.3)
    rows = fd.Space(model).sample(200, seed=1)
    assert {(row["x"], row["k"]) for row in rows} == {(0.1, 1), (0.2, 2), (0.3, 3)}


@pytest.mark.parametrize(
    ("values", "is_valid"),
    [((0.1, 0.2), True), ((0.2, 0.1), True), ((0.1, 0.7), False), ((0.1, 0.2000001), False)],
)
def test_given_and_is_valid_agree(values, is_valid):
    model = fd.Model()
    model.add(model.reals("x", 2, 0.1, 0.7).sum() <= 0.3)
    space = fd.Space(model).given(row := dict(zip(model.names, values, strict=True)))
    assert model.is_valid(row) == is_valid == (space.estimate_count(1).value > 0)
    assert not is_valid or space.sample()[0] == row


def test_strict_comparisons_stay_strict():
    model = fd.Model()
    x, y = model.reals("x", 2, 0, 1)
    model.add(x + y > 0.3, x < 0.5)
    rows = [(0.1, 0.2), (0.5, 0.5), (math.nextafter(0.5, 0), 0.5)]
    assert [model.is_valid({"x[0]": a, "x[1]": b}) for a, b in rows] == [False, False, True]


def test_solving_never_divides_by_zero():
    model = fd.Model()
    distance, time = model.real("distance", 0, 100), model.real("time", 1, 10)
    model.add(model.real("speed", 0, 100) == distance / time)
    rows = fd.Space(model).given({"speed": 0}).sample(2000, seed=1).to_numpy()
    assert (rows[:, 0] == 0).all()
    assert kstest(rows[:, 1], "uniform", (1, 9)).pvalue > SIGNIFICANCE
    model = fd.Model()
    x, y = model.reals("x", 2, 0, 1)
    model.add(x * y == 0, y >= 0.5)
    assert fd.Space(model).sample(seed=1)[0]["x[0]"] == 0


@pytest.mark.parametrize(
    "rules",
    [
        lambda k, x, y, z: [x * y == 0, y == k, z == x],
        lambda k, x, y, z: [x * y == 0.25, y * z == 0.5, k < 2],
        lambda k, x, y, z: [x + 2 * y == z, y - z == -0.5, k >= x],
    ],
)
def test_the_order_of_constraints_is_no_matter(rules):
    found = []
    for order in itertools.permutations(range(3)):
        model = fd.Model()
        made = rules(model.integer("k", 0, 2), *model.reals("x", 3, 0, 2))
        model.add(made[at] for at in order)
        space = fd.Space(model)
        found.append([space.estimate_count(1).value, *space.sample(9000, 1).to_numpy().mean(0)])
    assert np.allclose(np.array(found, float), np.array(found[0], float), rtol=0.04)


def shares(count, low=0, high=1, total=1):
    model = fd.Model()
    model.add((x := model.reals("x", count, low, high)).sum() == total)
    return model, x


@pytest.mark.kernel
@pytest.mark.parametrize("count", [2, 3, 6, 30, 200])
def test_shares_are_a_flat_dirichlet(count):
    model, _ = shares(count)
    samples = (space := fd.Space(model)).sample(3000, seed=1)
    assert all_valid(model, samples)
    for column in samples.to_numpy().T[[0, count // 2, -1]]:
        assert kstest(column, beta(1, count - 1).cdf).pvalue > SIGNIFICANCE / 10
    assert space.estimate_count(1).value * math.factorial(count - 1) == 1


def slice_volume(count, cap):
    """Of the shares that are at most `cap`, by inclusion and exclusion."""
    terms = (
        (-1) ** k * math.comb(count, k) * max(1 - k * cap, 0) ** (count - 1) for k in range(count)
    )
    return sum(terms) / math.factorial(count - 1)


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("count", "cap"), [(5, "0.3"), (30, "0.1"), (30, "0.07"), (30, "0.04"), (80, "0.03")]
)
def test_capped_shares_have_the_right_volume_and_law(count, cap):
    model, _ = shares(count, 0, cap := Fraction(cap))
    samples = (space := fd.Space(model)).sample(3000, seed=1)
    assert all_valid(model, samples)
    assert space.estimate_count(1).value / slice_volume(count, cap) == pytest.approx(1, rel=0.012)
    # The density of one share is the volume that is left for the others.
    middles = [cap * (2 * at + 1) / 200 for at in range(100)]
    rests = [slice_volume(count - 1, cap / (1 - x)) * (1 - x) ** (count - 2) for x in middles]
    odds = np.array([float(x / sum(rests)) for x in rests]).reshape(5, -1).sum(axis=1)
    for column in samples.to_numpy().T[[0, -1]]:
        seen = np.histogram(column, 5, (0, float(cap)))[0]
        assert chisquare(seen, 3000 * odds).pvalue > SIGNIFICANCE / 10


def test_the_last_of_those_is_tilted():
    (region,) = planner_of(fd.Space(shares(80, 0, 0.03)[0])).sampler.parts
    assert region.ceiling < Fraction(1, 100 * math.factorial(79))


def test_shares_under_constraints_weights_and_conditions():
    model, x = shares(8, 0.02, 1)
    model.add(x[0] >= x[1], x[2] >= 0.1, model.boolean("big").implies(x[3] + x[4] > 0.25))
    space = fd.Space(model).given({"x[7]": 0.1}).weighted({"big": 0.8})
    plain = np.random.default_rng(1).dirichlet(np.ones(7), 300_000) * 0.76 + 0.02
    plain = plain[(plain[:, 0] >= plain[:, 1]) & (plain[:, 2] >= 0.1)]
    big = plain[plain[:, 3] + plain[:, 4] > 0.25]
    rows = space.sample(20_000, seed=1).to_numpy()
    assert rows[:, -1].mean() == pytest.approx(
        4 * len(big) / (4 * len(big) + len(plain)), abs=0.012
    )
    for flag, expected in ((0, plain), (1, big)):
        for at in (0, 2, 3, 6):
            own = rows[rows[:, -1] == flag, at]
            assert ks_2samp(own, expected[:, at], method="asymp").pvalue > SIGNIFICANCE / 10


def test_shares_of_a_total_that_is_an_integer():
    model = fd.Model()
    model.add(model.reals("x", 12, 0, 20).sum() == model.integer("total", 8, 10))
    totals = (space := fd.Space(model)).sample(5000, seed=1).to_numpy()[:, -1]
    volumes = np.array([8, 9, 10]) ** 11 / math.factorial(11)
    seen = np.bincount(totals.astype(int))[8:]
    assert chisquare(seen, 5000 * volumes / volumes.sum()).pvalue > SIGNIFICANCE
    assert_volume(space, volumes.sum())


def test_a_share_that_takes_all_leaves_the_others_nothing():
    assert list(fd.Space(shares(4)[0]).given({"x[1]": 1}).sample()[0].values()) == [0, 1, 0, 0]


def test_sparse_shares_have_no_volume_and_say_so():
    model, x = shares(6)
    model.add(fd.count(x > 0) <= 3)
    with pytest.raises(fd.NoSolutionError, match=r"no volume.*when="):
        fd.Space(model).sample()


def test_sparse_shares_with_switches():
    model = fd.Model()
    used = model.booleans("used", 5)
    model.add(used.sum() == 3, model.reals("x", 5, 0, 1, when=used).sum() == 1)
    samples = (space := fd.Space(model)).sample(10_000, seed=1)
    assert all_valid(model, samples)
    picks, amounts = np.hsplit(samples.to_numpy(), 2)
    assert ((amounts > 0) == picks).all()
    seen = Counter(map(tuple, picks.tolist()))
    assert (len(seen), chisquare(list(seen.values())).pvalue > SIGNIFICANCE) == (10, True)
    for column in amounts.T:
        assert kstest(column[column > 0], beta(1, 2).cdf).pvalue > SIGNIFICANCE / 10
    assert_volume(space, 10 / 2)


def test_a_real_for_only_some_cases():
    model = fd.Model()
    kernel = model.choice("kernel", ["linear", "rbf", "poly"])
    gamma = model.real("gamma", 1, 1000, when=kernel != "linear")
    model.real("boost", 0, 1, when=gamma > 500)
    samples = (space := fd.Space(model)).sample(9000, seed=1)
    frame = samples.to_pandas()
    assert all_valid(model, samples)
    assert chisquare(frame.kernel.value_counts()).pvalue > SIGNIFICANCE
    assert ((frame.gamma == 0) == (frame.kernel == "linear")).all()
    assert ((frame.boost > 0) == (frame.gamma > 500)).all()
    assert space.given({"kernel": "linear"}).sample()[0] == {
        "kernel": "linear",
        "gamma": 0,
        "boost": 0,
    }
    assert {row["kernel"] for row in space.given({"gamma": 0}).sample(20, seed=1)} == {"linear"}
    assert {row["kernel"] for row in space.given({"gamma": 5}).sample(40, seed=1)} == {
        "rbf",
        "poly",
    }
    assert list(pickle.loads(pickle.dumps(space)).sample(5, seed=1)) == samples[:5]
    for kind, value in (("linear", 2), ("rbf", 0)):
        assert not model.is_valid({"kernel": kind, "gamma": value, "boost": 0})


def test_reals_beside_a_shuffle():
    model, _ = shares(3)
    model.add(fd.all_different(model.integers("order", 40, 0, 39)))
    assert fd.Space(model).estimate_count(1).value == Fraction(math.factorial(40), 2)
    assert all(map(model.is_valid, fd.Space(model).sample(5, seed=1)))
