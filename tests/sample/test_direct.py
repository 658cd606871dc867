"""Shuffles and subsets against brute force, and against known counts."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies
from scipy.stats import chisquare
from support.answers import SIGNIFICANCE, weighted_p_value
from support.random_constraints import constraint_case
from support.random_models import formula_case, seeds, tree_case
from support.random_structures import flags_case, shuffle_case

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.api.space import planner_of
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import finished
from fairdraw.sample.direct import flags, part
from fairdraw.sample.direct.part import DirectPart
from fairdraw.sample.direct.sampler import counting_directly


def with_more(rng, twin):
    """Under further constraints, conditions and weights: the space, and weights by solution."""
    names = list(twin.domains)
    for _ in range(rng.choice((0, 0, 1, 2))):
        (a, one), (b, other) = (
            (at, rng.choice(twin.domains[names[at]])) for at in rng.choices(range(len(names)), k=2)
        )
        twin.add(lambda x, a=a, b=b, one=one, other=other: (x[a] != one) | (x[b] == other))
    space = fd.Space(twin.model, method="direct")
    weights = dict.fromkeys(twin.solutions(), Fraction(1))
    for _ in range(rng.choice((0, 0, 1, 3))):
        at = rng.randrange(len(names))
        some = rng.choices(twin.domains[names[at]], k=2)
        if rng.random() < 0.4:
            space = space.given({names[at]: set(some)})
            weights = {row: weight for row, weight in weights.items() if row[at] in some}
            continue
        factor = rng.choice((0, 3, Fraction(2, 7), Fraction(3**50 + 1, 2 * 3**50)))
        alike = [x for x in range(len(names)) if some[0] in twin.domains[names[x]]]
        for x in alike if rng.random() < 0.4 else [at]:
            if len(twin.domains[names[x]]) > 1:
                space = space.weighted({names[x]: {some[0]: factor}})
                weights = {r: w * (factor if r[x] == some[0] else 1) for r, w in weights.items()}
    return space, weights


def assert_follows(space, weights):
    total = sum(weights.values())
    counted = finished(counting_directly(planner_of(space).problem, None, Job()))
    assert counted is None or counted() == total
    if total == 0:
        with pytest.raises(fd.NoSolutionError):
            space.sample()
        return
    samples = space.sample(4000, seed=1)
    assert (samples.method, samples.guarantee) == ("direct", "exact")
    assert weighted_p_value(samples, weights) > 1e-6


@pytest.mark.kernel
@pytest.mark.parametrize("make", [shuffle_case, flags_case])
@given(seeds)
def test_structures_match_brute_force(make, rng):
    assert_follows(*with_more(rng, make(rng)))


@pytest.mark.parametrize("make", [shuffle_case, flags_case])
def test_most_of_those_cases_are_drawn_directly(make):
    twins = (make(random.Random(seed)) for seed in range(40))
    samplers = (planner_of(fd.Space(twin.model, method="direct")).sampler for twin in twins)
    assert sum(all(isinstance(x, DirectPart) for x in each.parts) for each in samplers) >= 36


@pytest.mark.kernel
@given(seeds, strategies.sampled_from([formula_case, tree_case, constraint_case]))
def test_any_model_matches_brute_force(write, rng, make):
    case = make(rng, write)
    assert_follows(fd.Space(case.model, method="direct"), dict.fromkeys(case.solutions, 1))


def test_the_same_test_rejects_a_shuffle_that_ignores_a_small_weight(monkeypatch):
    space = fd.Space(different(4, 4), method="direct").weighted({"x[0]": {0: 1.5}})
    weights = {row: 1.5 if row[0] == 0 else 1 for row in itertools.permutations(range(4))}
    assert weighted_p_value(space.sample(4000, seed=1), weights) > SIGNIFICANCE
    monkeypatch.setattr(part, "_thinned", lambda *_: True)
    assert weighted_p_value(space.sample(4000, seed=1), weights) < 1e-6


@pytest.mark.kernel
@pytest.mark.parametrize("relation", ["__eq__", "__le__"])
def test_sizes_that_are_held_as_digits_keep_their_weights(monkeypatch, relation):
    monkeypatch.setattr(flags, "NARROW", 1)
    model = fd.Model()
    light, heavy = model.booleans("a", 20), model.booleans("b", 18)
    budget = model.integer("budget", 0, 40)
    model.add(getattr(light.sum() + 2 * heavy.sum(), relation)(budget))
    weights = {
        (a, b, c): math.comb(20, a) * math.comb(18, b)
        for a, b, c in itertools.product(range(21), range(19), range(41))
        if getattr(a + 2 * b, relation)(c)
    }
    assert finished(counting_directly(problem_of(model), None, Job()))() == sum(weights.values())
    rows = fd.Space(model, method="direct").sample(20_000, seed=1).to_numpy()
    sizes = zip(rows[:, :20].sum(1), rows[:, 20:38].sum(1), rows[:, 38], strict=True)
    assert weighted_p_value([dict(enumerate(each)) for each in sizes], weights) > SIGNIFICANCE


def test_a_sum_of_flags_inside_another():
    model = fd.Model()
    inner, outer = model.booleans("a", 4).sum(), model.booleans("b", 4).sum()
    model.add(inner <= 2, outer + abs(inner) == 4)
    rows = itertools.product((False, True), repeat=8)
    weights = {row: 1 for row in rows if sum(row[:4]) <= 2 and sum(row) == 4}
    assert_follows(fd.Space(model, method="direct"), weights)


def different(count, values, low=0):
    model = fd.Model()
    model.add(fd.all_different(model.integers("x", count, low, low + values - 1)))
    return model


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("count", "values", "low"),
    [
        (3, 256, 0),
        (20, 20, -5),
        (300, 300, 1),
        (8, 2 * 10**9, 0),
        (5, 2**64, 0),
        (5, 2**64, -(2**63)),
    ],
)
def test_different_values_need_no_circuit(count, values, low):
    space = fd.Space(different(count, values, low))
    assert space.count() == math.perm(values, count) == space.estimate_count().high
    rows = space.sample(2000, seed=1).to_numpy().tolist()
    assert (space.method, "not compiled" in repr(space)) == ("direct", True)
    assert all(len(set(row)) == count for row in rows)
    for column in (0, -1):
        quarters = np.bincount([4 * (row[column] - low) // values for row in rows])
        assert chisquare(quarters).pvalue > SIGNIFICANCE / 10
    assert space.given({"x[1]": low + 2}).count() == math.perm(values - 1, count - 1)
    assert space.given({"x[0]": range(low, low + 3)}).count() == 3 * math.perm(
        values - 1, count - 1
    )


def test_too_few_values_leave_no_solution():
    space = fd.Space(different(41, 40))
    assert space.count() == 0
    with pytest.raises(fd.NoSolutionError):
        space.sample()


def test_nested_domains_and_groups_count_in_closed_form():
    model = fd.Model()
    low, high = model.integers("low", 10, 0, 14), model.integers("high", 10, 15, 29)
    names = model.choices("name", 25, [f"n{at}" for at in range(30)])
    model.add(
        fd.all_different([low, high, model.integers("any", 5, 0, 39)]), fd.all_different(names)
    )
    expected = math.perm(15, 10) ** 2 * math.perm(20, 5) * math.perm(30, 25)
    assert fd.Space(model).count() == expected
    assert all(map(model.is_valid, fd.Space(model).sample(20, seed=1)))


def test_derangements_are_drawn_from_a_shuffle():
    model = different(40, 40)
    model.add(model.variable(f"x[{at}]") != at for at in range(40))
    space = fd.Space(model)
    assert (space.sample(500, seed=1).to_numpy() != np.arange(40)).all()
    assert space.estimate_count(1).value / math.factorial(40) == pytest.approx(1 / math.e, rel=0.01)


def test_thousands_of_flags():
    model, count = fd.Model(), 3000
    on = model.booleans("on", count)
    model.add(on.sum() == model.integer("total", 0, 400), on[0].implies(on[1]))
    ways = [math.comb(count, k) - (k and math.comb(count - 2, k - 1)) for k in range(401)]
    space = fd.Space(model)
    assert space.count() == sum(ways)
    rows = space.sample(4000, seed=1).to_numpy()
    assert space.method == "direct"
    assert (rows[:, :-1].sum(axis=1) == rows[:, -1]).all()
    assert (rows[:, 0] <= rows[:, 1]).all()
    totals = [{"total": total} for total in rows[:, -1].tolist()]
    assert weighted_p_value(totals, {(k,): x for k, x in enumerate(ways)}) > SIGNIFICANCE
    assert chisquare(rows[:, 2:-1].sum(axis=0)).pvalue > SIGNIFICANCE
    rare = space.weighted({flag.name: 0.01 for flag in on}).given({"on[5]": True})
    assert rare.sample(1000, seed=1).to_numpy()[:, -1].mean() == pytest.approx(31, abs=0.6)


def test_a_seed_gives_the_same_rows_however_they_are_asked_for(tmp_path):
    model = different(30, 40)
    model.add(
        model.variable("x[0]") < model.variable("x[1]"), model.booleans("on", 900).sum() <= 400
    )
    space = fd.Space(model)
    rows = space.sample(17_000, seed=1).to_numpy()
    assert np.array_equal(np.concatenate([x.to_numpy() for x in space.stream(17_000, 1)]), rows)
    space.save(tmp_path / "a.fdc")
    others = fd.Space.open(tmp_path / "a.fdc"), pickle.loads(pickle.dumps(space))
    for other in (space, fd.Space(model, jobs=1, method="direct"), *others):
        assert np.array_equal(other.sample(70, seed=1).to_numpy(), rows[:70])
        assert np.array_equal(other.sample(70, seed=1, distinct=True).to_numpy(), rows[:70])
    assert len(space.sample(0)) == 0


def test_it_refuses_to_project():
    with pytest.raises(fd.UsageError, match="no projection"):
        fd.Space(different(3, 3), method="direct", project=["x[0]"]).sample()
