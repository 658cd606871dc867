"""The Hypothesis strategy, and solutions in the shape of their variables."""

import itertools
from collections import namedtuple

import numpy as np
import pytest
from hypothesis import Phase, find, given, settings, strategies
from hypothesis.database import InMemoryExampleDatabase
from support.places import EXAMPLES
from support.random_constraints import constraint_case
from support.random_models import seeds, tree_case

import fairdraw as fd


def ordered_pair(kind="integers", low=-1000, high=1000):
    model = fd.Model()
    x, y = getattr(model, kind)("x", 2, low, high)
    model.add(x < y)
    return model, x, y


@settings(max_examples=60)
@given(seeds, strategies.sampled_from([tree_case, constraint_case]), strategies.data())
def test_it_yields_only_solutions(write, rng, make, data):
    case = make(rng, write)
    if not case.solutions:
        with pytest.raises(fd.NoSolutionError):
            fd.strategy(case.model)
        return
    for row in data.draw(strategies.lists(fd.strategy(case.model), min_size=3, max_size=3)):
        assert tuple(row.values()) in case.solutions


def test_it_reaches_every_solution():
    model, seen = fd.load(EXAMPLES / "sailboat.uvl"), set()
    given(fd.strategy(model))(lambda row: seen.add(tuple(row.values())))()
    assert len(seen) == 6


def test_it_shrinks_to_the_smallest():
    model, x, y = ordered_pair(high=10**12)
    pairs = fd.strategy(model, (x, y))
    assert find(pairs, lambda pair: True) == (0, 1)
    assert find(pairs, lambda pair: pair[0] >= 100) == (100, 101)
    assert find(pairs, lambda pair: pair[1] < -7) == (-9, -8)
    drone = find(fd.strategy(fd.load(EXAMPLES / "drone.uvl")), lambda row: row["Lidar"])
    assert sum(drone.values()) == 13


def test_reals_shrink_and_stay_valid():
    model, x, y = ordered_pair("reals", -10, 10)
    model.add(model.real("sum", -20, 20) == x + y, x * x + y * y <= 64, model.boolean("on"))
    given(fd.strategy(model))(lambda row: None if model.is_valid(row) else pytest.fail(str(row)))()
    low, high = find(fd.strategy(model, [x, y]), lambda pair: pair[0] >= 2)
    assert 2 <= low < high < 3.5


def test_a_failure_replays():
    model, x, y = ordered_pair()
    database, runs = InMemoryExampleDatabase(), []
    for _ in range(2):
        runs.append([])

        @settings(database=database, derandomize=False)
        @given(fd.strategy(fd.Space(model).given({"x[1]": 900}), (x, y)))
        def check(pair):
            runs[-1].append(pair)
            assert pair[0] < 77

        with pytest.raises(AssertionError):
            check()
    assert runs[0][-1] == runs[1][0] == (77, 900)


def test_thousands_of_variables_fit_in_an_example():
    model = fd.Model.from_features(fd.Feature("R").optional(f"F{at}" for at in range(3000)))
    unshrunk = settings(phases=[Phase.generate])
    assert find(fd.strategy(model), lambda row: row["F2999"] and row["F0"], settings=unshrunk)["R"]


def test_generated_values_keep_their_shape():
    model, circle = fd.Model(), namedtuple("Circle", "centre radius")
    centre, radius = tuple(model.reals("c", 2, 0, 100)), model.integer("r", 10, 100)
    grid = model.booleans("grid", (2, 3))
    model.add((each >= radius) & (each <= 100 - radius) for each in centre)
    space = fd.Space(model)
    shape = {"circles": [circle(centre, radius)], "grid": grid, "unit": "mm"}
    for value, row in zip(space.generate(shape, seed=1), space.sample(20, seed=1), strict=False):
        assert value["circles"] == [((row["c[0]"], row["c[1]"]), row["r"])]
        assert value["circles"][0].radius == row["r"]
        assert (value["grid"].shape, value["grid"].dtype, value["unit"]) == ((2, 3), np.bool_, "mm")
    assert list(itertools.islice(space.generate(seed=1), 3)) == list(space.sample(3, seed=1))
    with pytest.raises(fd.UsageError, match="holds variables"):
        space.generate([radius + 1])
