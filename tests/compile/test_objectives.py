"""Models with an objective: the optimum, and the solutions near it."""

import itertools
import math
import random
from collections import Counter

import pytest
from hypothesis import given
from support.random_constraints import Maker
from support.random_models import seeds

import fairdraw as fd

pytestmark = pytest.mark.kernel


def assert_near_optimum(rng, model, cost, costs):
    """`costs` has the cost of each solution."""
    sign, gap = rng.choice((1, -1)), rng.choice((None, 0, 1, 5, "50%", math.inf))
    model.minimize(cost) if sign > 0 else model.maximize(-cost)
    space, least = fd.Space(model, gap=gap), min(costs.values(), default=0)
    limit = least + (abs(least) / 2 if gap == "50%" else gap or 0)
    assert {tuple(row.values()) for row in space} == {x for x in costs if costs[x] <= limit}
    assert space.optimum == (sign * least if costs and gap != math.inf else None)


@given(seeds)
def test_any_term_can_be_the_objective(rng):
    maker = Maker(rng)
    cost, case = maker.term(2), maker.case([maker.constraint(1)])
    costs = {row: value for row in case.solutions if (value := cost.meaning(row)) is not None}
    assert_near_optimum(rng, case.model, cost.built, costs)


@given(seeds)
def test_linear_programs(rng):
    model, rows = fd.Model(), list(itertools.product(range(-1, 3), repeat=5))
    x = model.integers("x", 5, -1, 2)

    def dot(factors, values):
        return sum(k * value for k, value in zip(factors, values, strict=True))

    for _ in range(rng.randint(1, 3)):
        factors, low = [rng.randint(-3, 9) for _ in x], rng.randint(-5, 15)
        high = low + rng.choice((0, 4, 99))
        model.add(fd.one_of(dot(factors, x), range(low, high + 1)))
        rows = [row for row in rows if low <= dot(factors, row) <= high]
    prices = [rng.randint(-4, 9) for _ in x]
    assert_near_optimum(rng, model, dot(prices, x), {row: dot(prices, row) for row in rows})


def test_a_knapsack_of_80_items():
    rng, model = random.Random(1), fd.Model()
    weights, gains = ([rng.randint(5, 40) for _ in range(80)] for _ in range(2))
    packed, room = model.booleans("packed", 80), sum(weights) // 2
    model.add(fd.total(packed, weights) <= room)
    model.maximize(fd.total(packed, gains))
    ways = [Counter({0: 1})] + [Counter() for _ in range(room)]  # by weight, then by gain
    for weight, gain in zip(weights, gains, strict=True):
        for load in range(room, weight - 1, -1):
            ways[load].update({known + gain: n for known, n in ways[load - weight].items()})
            ways[load] = Counter(dict(sorted(ways[load].items())[-4:]))
    totals = sum(ways, Counter())
    space = fd.Space(model, gap=3)
    assert space.optimum == max(totals)
    assert space.count() == sum(totals[max(totals) - short] for short in range(4))


@pytest.mark.parametrize("gap", [-1, "soon", "%", math.nan])
def test_a_bad_gap(gap):
    model = fd.Model()
    model.minimize(model.integer("x", 0, 3))
    with pytest.raises(fd.UsageError, match="gap"):
        fd.Space(model, gap=gap)


def test_the_command_line(cli, write):
    path = write("var 2..9: x :: output_var; solve minimize x;")
    assert cli("count", path, "--gap", 2) == (0, "3\n", "optimum: 2\n")
    assert cli("sample", path, "--quiet") == (0, "x\n2\n", "")
    assert "has none" in cli("count", write("p cnf 1 0\n"), "--gap", 1).err
