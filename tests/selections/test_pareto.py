"""Fronts and their subsets against brute force."""

import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist
from scipy.stats import beta, kstest
from support.places import EXAMPLES
from support.random_constraints import constraint_case
from support.random_models import cnf_case, fewer, seeds, tree_case

import fairdraw as fd
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.seeds import Rng
from fairdraw.selections.anytime import STRATEGIES
from fairdraw.selections.simplex import WEIGHTS, simplex_weights

LAPTOP = EXAMPLES / "laptop.uvl"


def undominated(points, signs):
    def beats(a, b):
        return a != b and all(s * x >= s * y for s, x, y in zip(signs, a, b, strict=True))

    points = set(points)
    return sorted(x for x in points if not any(beats(other, x) for other in points))


def random_objective(rng, names):
    """A function that works on variables and on values alike."""
    factors = {name: rng.choice((0, 1, -2, 5, Fraction(1, 4))) for name in names}
    a, b, extra = rng.choice(names), rng.choice(names), rng.randrange(4)

    def objective(of):
        parts = [0, abs(of(a) - 1), of(a) * of(b), 3 * (of(a) > of(b))]
        return sum(factor * of(name) for name, factor in factors.items()) + parts[extra] - 7

    return objective


@pytest.mark.kernel
@pytest.mark.parametrize("method", ["exact", *STRATEGIES])
@fewer
@given(seeds)
def test_the_front_equals_brute_force(method, write, rng):
    case = rng.choice((cnf_case, tree_case, constraint_case))(rng, write)
    names = [name for name, values in case.domains.items() if not isinstance(values[0], str)]
    assume(names and len(case.solutions) < 500)
    objectives, split = (
        [random_objective(rng, names) for _ in range(rng.randint(1, 4))],
        rng.randint(0, 2),
    )
    terms = [objective(case.model.variable) for objective in objectives]
    options = {
        "minimize": terms[:split],
        "maximize": terms[split:],
        "simplex": rng.choice(WEIGHTS[:2]),
    }
    if not case.solutions:
        with pytest.raises(fd.NoSolutionError):
            fd.pareto(case.model, method=method, **options)
        return
    front = fd.pareto(case.model, method=method, seed=1, **options)
    rows = [dict(zip(case.domains, row, strict=True)) for row in case.solutions]
    points = (tuple(objective(row.get) for objective in objectives) for row in rows)
    assert front.values == undominated(
        points, [-1 if at < split else 1 for at in range(len(objectives))]
    )
    assert front.values == [tuple(objective(row.get) for objective in objectives) for row in front]
    assert front.is_exact
    assert all(row in rows for row in front)


def knapsack(items, seed):
    rng, model = random.Random(seed), fd.Model()
    taken = model.booleans("item", items)
    weights, *profits = ([rng.randint(10, 100) for _ in taken] for _ in range(3))
    model.add(fd.total(taken, weights) <= sum(weights) // 2)
    return model, [fd.total(taken, each) for each in profits]


@pytest.mark.parametrize("method", STRATEGIES)
def test_a_search_comes_near_the_exact_front_and_gains_by_effort(method):
    model, profits = knapsack(50, 1)
    exact = fd.pareto(model, maximize=profits)
    brief, longer = (
        fd.pareto(model, maximize=profits, method=method, effort=x, seed=1) for x in (0, 0.1)
    )
    assert (exact.is_exact, longer.is_exact, longer.method) == (True, False, method)
    assert longer.values == undominated(longer.values, [1, 1])
    volumes = [each.hypervolume([0, 0]) for each in (brief, longer, exact)]
    assert volumes[0] < volumes[1] <= volumes[2] < 1.15 * volumes[1]


def test_search_takes_over_where_the_circuit_is_too_much_work():
    space = fd.Space(fd.load(LAPTOP), _efforts=Efforts(front=10))
    front = fd.pareto(space, minimize="price", maximize="speed", seed=1)
    assert front.method == "lns"
    assert (
        front.values
        == fd.pareto(fd.load(LAPTOP), minimize="price", maximize="speed", method="exact").values
    )


def front_of(points, **options):
    model = fd.Model()
    axes = model.integers("x", len(points[0]), 0, 99)
    model.add(fd.table(axes, points))
    return fd.pareto(model, maximize=axes, seed=1, **options)


def test_hypervolumes():
    assert front_of([(1, 9), (3, 8), (4, 6), (7, 4), (8, 1)]).hypervolume([0, 0]) == 44
    rng = random.Random(1)
    points = [tuple(rng.randint(0, 7) for _ in range(4)) for _ in range(12)]
    cells = itertools.product(range(2, 8), repeat=4)
    assert front_of(points).hypervolume([1] * 4) == sum(
        any(min(np.subtract(x, cell)) >= 0 for x in points) for cell in cells
    )


@fewer
@given(seeds)
def test_subsets_are_optimal(rng):
    size = rng.randint(3, 10)
    points = list(
        zip(*(sorted(rng.sample(range(99), size))[::way] for way in (1, -1)), strict=True)
    )
    k, scaled = rng.randint(1, size - 1), (np.array(points) - np.min(points, 0)) / np.ptp(points, 0)

    def volume(some):
        x, y = (scaled[list(some)] + 0.1).T
        return np.diff(x, prepend=0) @ y

    scores = {
        "hypervolume": volume,
        "spacing": lambda some: pdist(scaled[list(some)]).min(initial=9),
        "radius": lambda some: -max(min(math.dist(x, scaled[at]) for at in some) for x in scaled),
    }
    for select, score in scores.items():
        front = front_of(points, k=k, select=select)
        assert (len(set(front.values)), front.total_points) == (k, size)
        best = max(map(score, itertools.combinations(range(size), k)))
        assert score([*map(points.index, front.values)]) == pytest.approx(best)


def test_weight_lines_spread_over_three_objectives():
    points = [x for x in itertools.product(range(13), repeat=3) if sum(x) == 12]
    assert sorted(np.argmax(front_of(points, k=3).values, axis=1)) == [0, 1, 2]
    assert len(set(front_of(points, k=90).values)) == 90


def test_simplex_weights():
    grid = simplex_weights("das-dennis", 3, 55, Rng(1))
    assert {tuple(x) for x in np.rint(9 * grid)} == {
        x for x in itertools.product(range(10), repeat=3) if sum(x) == 9
    }
    drawn = simplex_weights("random", 3, 2000, Rng(1))
    assert all(
        kstest(x, beta(1, 2).cdf).pvalue > 0.01 > kstest(x, "uniform").pvalue for x in drawn.T
    )
    even = simplex_weights("lloyd", 3, 13, Rng(1))
    assert np.allclose(np.concatenate([grid, drawn, even]).sum(axis=1), 1)
    assert (len(even), pdist(even).min() > 0.18 > pdist(drawn[:13]).min()) == (13, True)


def test_objectives_on_wide_and_hidden_variables():
    model = fd.Model()
    x, y, flag = model.integer("x", -5, 2**40), model.integer("y", 0, 9), model.boolean("flag")
    model.add(flag.implies(x <= 1000 * y), flag | (x < 0), y < 3)
    front = fd.pareto(fd.Space(model, project=["x"]), minimize="y", maximize=x)
    assert front.values == [(0, 0), (1, 1000), (2, 2000)]
    assert list(front) == [{"x": 0}, {"x": 1000}, {"x": 2000}]
    assert fd.pareto(model, minimize=6 // y).values == [(3,)]


def test_the_command_sums_attributes(cli, tmp_path):
    out, objectives = tmp_path / "out.csv", ["--minimize", "price", "--maximize", "speed"]
    outcome = cli(
        "pareto", LAPTOP, *objectives, "-o", out, "--json", "--plot", tmp_path / "front.svg"
    )
    facts = json.loads(outcome.out)
    assert (facts["values"][0], facts["values"][-1], facts["exact"]) == (
        [515, 15],
        [1525, 89],
        True,
    )
    assert cli("check", LAPTOP, out).status == 0
    for flags, cause in {
        "": "no objective",
        "--minimize prise": "did you mean 'price'",
        "--minimize price -k 2 --select radius": "two objectives",
    }.items():
        outcome = cli("pareto", LAPTOP, *flags.split())
        assert (outcome.status, cause in outcome.err) == (2, True)


def test_plots_show_the_points():
    model = fd.load(LAPTOP)
    front = fd.pareto(model, minimize="price", maximize="speed", k=3)
    whole, chosen = front.plot(Figure().subplots()).lines
    assert (len(whole.get_xydata()), [*map(tuple, chosen.get_xydata())]) == (
        front.total_points,
        front.values,
    )
    front = fd.pareto(model, minimize=["price", "grams"], maximize="speed", k=3)
    assert len(front.plot(Figure().subplots()).lines) == front.total_points + 3
