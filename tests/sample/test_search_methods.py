"""What every method that searches must do, against brute force."""

import itertools
import json

import networkx as nx
import pytest
from hypothesis import given
from support.places import EXAMPLES, SAILBOAT, needs_cp_sat
from support.random_constraints import constraint_case
from support.random_models import (
    cnf_case,
    dimacs_text,
    fewer,
    formula_case,
    queens,
    seeds,
    tree_case,
)

import fairdraw as fd
from fairdraw.plan.strategies import EXACT_METHODS, METHODS
from fairdraw.runtime.efforts import Efforts

SEARCH_METHODS = [method for method in METHODS if method not in (*EXACT_METHODS, "walk")]

CASES = (cnf_case, formula_case, tree_case, constraint_case)
CHOICES = {
    "random": {},
    "tables": {"kappa": (2, 5), "v": (1, 2, 5), "p": (0.2, 0.5), "dichotomic": (True, False)},
    "linmod-eq": {"kappa": (2, 5), "dichotomic": (True, False)},
    "linmod": {},
    "ijgp": {"i": (None, 1, 2), "p": (0, 50, 100)},
    "mbe": {"i": (None, 1, 2)},
}
each_method = pytest.mark.parametrize("method", SEARCH_METHODS)


def rows_of(samples):
    return [tuple(row.values()) for row in samples]


@pytest.mark.kernel
@each_method
@fewer
@given(seeds)
def test_samples_are_solutions_and_distinct_ones_run_out(method, write, rng):
    """With little patience, the enumerator asks the oracle, and the oracle asks CaDiCaL."""
    efforts = Efforts(own_solver=rng.choice((0, 300, 10**8)))
    case = rng.choice(CASES)(rng, write)
    kept = [at for at in range(len(case.domains)) if rng.random() < 0.8][:6]
    names = [list(case.domains)[at] for at in kept]
    solutions = {tuple(row[at] for at in kept) for row in case.solutions}
    parameters = {name: rng.choice(options) for name, options in CHOICES[method].items()}
    space = fd.Space(case.model, project=names, method=method, _efforts=efforts, **parameters)
    while len(solutions) > 40 or (names and rng.random() < 0.2):
        at, row = rng.randrange(len(names)), rng.choice(sorted(solutions) or [None])
        value = case.domains[names[at]][0] if row is None else row[at]
        space, solutions = space.given({names[at]: value}), {x for x in solutions if x[at] == value}
    seed = rng.randrange(99)
    with pytest.raises(fd.NoSolutionError):
        space.sample(len(solutions) + 1, seed, distinct=True)
    if solutions:
        assert set(rows_of(space.sample(20, seed))) <= solutions
        assert set(rows_of(space.sample(len(solutions), seed, distinct=True))) == solutions


@each_method
def test_every_solution_is_reached(method):
    for model, n in ((fd.load(SAILBOAT), 200), (queens(7), 1000)):
        samples = fd.Space(model, method=method).sample(n, seed=1)
        assert set(rows_of(samples)) == set(rows_of(fd.Space(model)))
        guarantee = "near-uniform" if method == "linmod" else "none"
        assert (samples.method, samples.guarantee, samples.seed) == (method, guarantee, 1)


@each_method
def test_a_seed_gives_one_sequence(method):
    space = fd.Space(fd.load(EXAMPLES / "weather-station.uvl"), method=method)
    rows = rows_of(space.sample(150, seed=3))
    assert rows[:7] == rows_of(space.sample(7, seed=3)) != rows_of(space.sample(7, seed=4))
    assert rows == [row for batch in space.stream(150, seed=3) for row in rows_of(batch)]
    assert tuple(next(space.generate(seed=3)).values()) == rows[0]
    assert len(space.sample(0)) == 0
    assert space.count() == 591


@pytest.mark.parametrize("method", ["random", "tables", "ijgp", "mbe"])
def test_wide_domains(method):
    model = fd.Model()
    x, y = model.integers("wide", 2, 0, 2**32 - 1)
    listed = model.choices("listed", 3, range(0, 900, 3))
    model.add(x < y, fd.all_different(listed))
    parameters = {"v": 3} if method == "tables" else {}
    rows = fd.Space(model, method=method, **parameters).sample(4, seed=1)
    assert all(map(model.is_valid, rows))
    assert len(set(rows_of(rows))) == 4


def pigeons(holes):
    numbers = [range(1 + holes * bird, 1 + holes * (bird + 1)) for bird in range(holes + 1)]
    apart = [
        [-a[at], -b[at]] for at in range(holes) for a in numbers for b in numbers if a[0] < b[0]
    ]
    return dimacs_text(holes * (holes + 1), [*map(list, numbers), *apart])


@pytest.mark.parametrize(
    "flags", [*SEARCH_METHODS, pytest.param("tables --solver cp-sat", marks=needs_cp_sat)]
)
def test_no_solution_and_the_time_limit(flags, cli, write):
    flags = ["--method", *flags.split()]
    outcome = cli("sample", write(pigeons(3)), *flags)
    assert (outcome.status, outcome.out) == (1, "")
    assert "no solution" in outcome.err
    # A parity that fails only on the last vertex of an expander is hard for every solver.
    hard = write(tseitin(), "hard")
    assert cli("sample", hard, *flags, "--timeout", 0.4).status == 3
    solver = {"solver": flags[3]} if flags[2:] else {}
    with pytest.raises(fd.TimeLimitError):
        fd.Space(fd.load(hard), method=flags[1], timeout=0.4, **solver).sample()


def tseitin():
    graph = nx.random_regular_graph(4, 120, seed=1)
    numbers = {frozenset(edge): number for number, edge in enumerate(graph.edges, 1)}
    return dimacs_text(
        len(numbers),
        [
            [
                sign * numbers[frozenset(edge)]
                for sign, edge in zip(signs, graph.edges(x), strict=True)
            ]
            for x in graph
            for signs in itertools.product((1, -1), repeat=4)
            if signs.count(-1) % 2 != (x == 0)
        ],
    )


def test_the_command_labels_its_samples(cli, tmp_path):
    drone, out = EXAMPLES / "drone.uvl", tmp_path / "out.csv"
    outcome = cli("sample", drone, "--method", "tables", "-p", "1/4", "-v", 3, "-o", out, "--json")
    assert json.loads(outcome.out).items() >= {"guarantee": "none", "method": "tables"}.items()
    assert "none" in outcome.err
    outcome = cli("sample", drone, "--method", "linmod", "--fraction", 1, "-o", out, "--json")
    assert json.loads(outcome.out).items() >= {"guarantee": "near-uniform", "rows": 2345}.items()
    assert cli("check", drone, out).status == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--kappa 4", "kappa is for the method tables or linmod-eq, not for auto"),
        ("--method mbe -p 10", "not for mbe"),
        ("--method tables --kappa 1", "at least 2"),
        ("--method tables -p 1", "below 1"),
        ("--method tables -p x", "not a number"),
        ("--method tables -v 17", "at most 16"),
        ("--method ijgp -p 101", "from 0 to 100"),
        ("--method ijgp -i 0", "at least 1"),
        ("--method random --engine bdd", "takes no engine"),
        ("--method random --fraction 0.1", "only the method linmod"),
        ("--method linmod --fraction 2", "at most 1"),
        ("--method linmod --fraction 0.1 -n 5", "either -n or --fraction"),
    ],
)
def test_bad_parameters(cli, flags, cause):
    outcome = cli("sample", SAILBOAT, *flags.split())
    assert outcome.status == 2
    assert cause in outcome.err


def test_what_a_search_cannot_do_is_refused():
    space = fd.Space(fd.load(SAILBOAT), method="random")
    with pytest.raises(fd.UsageError, match="cannot follow weights"):
        space.weighted({"Spi": 0.9}).sample()
    with pytest.raises(fd.UsageError, match="unknown argument 'kapa'"):
        fd.Space(fd.load(SAILBOAT), method="tables", kapa=3)
    with pytest.raises(fd.MemoryLimitError):
        fd.Space(queens(12), method="mbe", i=11, memory="100M").sample()
