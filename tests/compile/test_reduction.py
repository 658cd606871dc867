"""The stages for hard models, forced on small ones: defined variables, parities and cubes."""

import csv
import functools
import json
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support.answers import SIGNIFICANCE, assert_answers, p_value
from support.circuit_checker import check_space
from support.efforts import IMPATIENT, REDUCING, SPLITTING
from support.random_models import (
    any_case,
    circuit_case,
    dimacs_text,
    fewer,
    parity_case,
    seeds,
    sprawling_cnf,
    uniform_cnf,
    varied_space,
)

import fairdraw as fd
from fairdraw.api.space import planner_of
from fairdraw.runtime.efforts import USUAL_EFFORTS

pytestmark = pytest.mark.kernel

# d and e follow from the others. Of the 8 settings of those, the last clause rules out one.
GATES = "".join(f"c {at} {name}\n" for at, name in enumerate("abcde", 1)) + dimacs_text(
    5, [[-4, 1], [-4, 2], [4, -1, -2], [5, -4], [5, -3], [-5, 3, 4], [1, 2, 3]]
)


def eliminated(space):
    return planner_of(space).circuit().eliminated


@pytest.mark.parametrize("efforts", [REDUCING, SPLITTING], ids=["reducing", "splitting"])
@given(rng=seeds)
def test_answers_equal_brute_force(efforts, write, rng):
    space, domains, weights = varied_space(rng, any_case(rng, write), _efforts=efforts)
    assert_answers(space, domains, weights)
    solutions = list(space)
    assert sorted(tuple(each.values()) for each in solutions) == sorted(weights)
    assert list(map(space.rank, solutions[:20])) == list(range(len(solutions)))[:20]
    for name, values in list(domains.items())[:3]:
        at = space.names.index(name)
        assert space.counts([{name: values[0]}]) == [sum(row[at] == values[0] for row in weights)]


@given(seeds)
def test_a_circuit_of_cases_is_well_formed(write, rng):
    space, domains, weights = varied_space(rng, any_case(rng, write), "dnnf", _efforts=SPLITTING)
    check_space(space)
    assert_answers(space, domains, weights)


@pytest.mark.parametrize("kind", [circuit_case, parity_case])
def test_many_such_models_do_lose_variables(kind, write):
    spaces = [
        fd.Space(kind(random.Random(seed), write).model, _efforts=REDUCING) for seed in range(40)
    ]
    assert sum(bool(eliminated(space)) for space in spaces) > 15


@fewer
@given(seeds)
def test_a_reduced_space_is_saved_and_sent_whole(write, tmp_path, rng):
    space, domains, weights = varied_space(rng, any_case(rng, write), _efforts=REDUCING)
    space.save(tmp_path / "space.fdc")
    for copy in fd.Space.open(tmp_path / "space.fdc"), pickle.loads(pickle.dumps(space)):
        assert_answers(copy, domains, weights)
        if any(weights.values()):
            assert list(copy.sample(30, seed=2)) == list(space.sample(30, seed=2))


def test_a_row_with_a_wrong_defined_value_is_no_solution(write):
    space = fd.Space(fd.load(write(GATES)), _efforts=REDUCING)
    assert eliminated(space) == {"d", "e"}
    for solution in space:
        assert solution in space
        assert all(solution | {name: not solution[name]} not in space for name in "de")


def test_samples_are_uniform_or_follow_a_weight_on_an_eliminated_variable(write):
    space = fd.Space(fd.load(write(GATES)), _efforts=REDUCING)
    assert p_value(space.sample(20_000, seed=1).to_numpy(), 7) > SIGNIFICANCE
    assert len({tuple(x.values()) for x in space.sample(7, seed=1, distinct=True)}) == 7
    weighted = space.weighted({"d": 0.6})
    rows = weighted.sample(20_000, seed=1).to_numpy()
    assert p_value(rows, 7) < SIGNIFICANCE
    assert abs(rows[:, 3].mean() - 2 * 0.6 / (2 * 0.6 + 5 * 0.4)) < 0.012
    assert list(weighted) == list(space)


def test_other_formats_and_engines_get_every_variable(write, tmp_path):
    space = fd.Space(fd.load(write(GATES)), _efforts=REDUCING)
    space.save(tmp_path / "gates.nnf")
    space.save(tmp_path / "gates.fdc")
    others = (
        fd.Space.open(tmp_path / "gates.nnf"),
        fd.Space.open(tmp_path / "gates.fdc", engine="bdd"),
    )
    for other in others:
        assert not eliminated(other)
        assert list(other.commonality().values()) == list(space.commonality().values())
    assert space.maximize({"d": 2, "e": -1}).value == 1
    assert fd.Analysis(space).to_pandas()["commonality"].tolist()[3] == 2 / 7


def test_what_cannot_be_restored_is_marked_as_an_estimate(write, cli):
    path, truth = write(GATES), dict(zip("abcde", (4, 4, 4, 2, 5), strict=True))
    cli = functools.partial(cli, efforts=IMPATIENT)
    printed = cli("commonality", path, "--seed", 1)
    assert "2 of these are estimates" in printed.err
    rows = list(csv.DictReader(printed.out.splitlines()))
    assert [row["estimate"] for row in rows] == ["", "", "", "estimate", "estimate"]
    assert [row["count"] for row in rows[:3]] == ["4", "4", "4"]
    answer = json.loads(cli("commonality", path, "--seed", 1, "--json").out)
    report = json.loads(cli("report", path, "--seed", 1, "--json").out)
    assert (answer["count"], report["summary"]["count"]) == (7, 7)
    assert answer["guarantee"] == report["guarantee"] == "none"
    for row in answer["features"] + report["features"]:
        assert row["low"] - 1e-12 <= truth[row["feature"]] / 7 <= row["high"] + 1e-12
        assert (row["low"] == row["high"]) == (row["feature"] in "abc")
    found = fd.Space(fd.load(path), _efforts=IMPATIENT).estimate_commonality(seed=1)
    assert found["a"] == (Fraction(4, 7),) * 3
    assert found["d"].low < Fraction(2, 7) < found["d"].high


def test_a_large_parity_system_is_solved_with_no_search(write):
    """The rows are independent, since they are sums of rows that each have a variable alone."""
    rng = np.random.default_rng(1)
    matrix = np.hstack([np.eye(100, dtype=int), rng.integers(0, 2, (100, 100))])
    matrix = (np.tril(rng.integers(0, 2, (100, 100)), -1) + np.eye(100, dtype=int)) @ matrix % 2
    lines = ["x " + " ".join(map(str, [*np.flatnonzero(row) + 1, 0])) for row in matrix]
    space = fd.Space(fd.load(write("\n".join(["p cnf 200 100", *lines]))), timeout=100)
    assert (space.method, space.count()) == ("exact", 2**100)
    assert (space.sample(100, seed=1).to_numpy().astype(int) @ matrix.T % 2).all()
    assert space.given({min(eliminated(space)): True}).count() == 2**99


def test_parities_that_contradict_are_found_among_clauses(write):
    """Each edge of a random graph is at two vertices, so their sums cannot add up to odd."""
    import networkx as nx

    graph = nx.random_regular_graph(4, 120, seed=1)
    numbers = {frozenset(edge): at for at, edge in enumerate(graph.edges, 1)}
    clauses = [
        [
            numbers[frozenset((vertex, other))] * (-1) ** (signs >> at & 1)
            for at, other in enumerate(graph[vertex])
        ]
        for vertex in graph
        for signs in range(16)
        if signs.bit_count() % 2 == (vertex != 0)
    ]
    assert fd.Space(fd.load(write(dimacs_text(240, clauses))), "dnnf", timeout=100).count() == 0


def test_cases_give_one_circuit_on_any_number_of_threads(write):
    model = fd.load(write(uniform_cnf(30, 70)))
    one, *others = (fd.Space(model, jobs=jobs, _efforts=SPLITTING) for jobs in (1, 2, 5))
    for other in others:
        assert (other.size, list(other.sample(20, seed=1))) == (
            one.size,
            list(one.sample(20, seed=1)),
        )


@pytest.mark.many_nodes
def test_given_values_rescue_a_model_that_does_not_compile(write, cli):
    """With the switch off there are two solutions, and with it on, no circuit."""
    efforts = USUAL_EFFORTS._replace(short=10**7)
    cli = functools.partial(cli, efforts=efforts)
    clauses = [list(map(int, line.split()[:-1])) for line in sprawling_cnf().splitlines()[1:]]
    clauses = [[-301, *each] for each in clauses] + [[301, -x] for x in range(2, 301)]
    path = write(dimacs_text(301, clauses))
    for method in ("auto", "relax"):
        assert (
            fd.Space(fd.load(path), method=method, _efforts=efforts).given({"301": False}).count()
            == 2
        )
    assert (
        fd.Space(fd.load(path), _efforts=efforts).given({"301": False}).sample(seed=1).method
        == "exact"
    )
    for flags in ([], ["--method", "exact"], ["--engine", "bdd"]):
        assert cli("count", path, "--given", "301=0", "--timeout", 60, *flags).out == "2\n"
    assert cli("count", path, "--given", "301=0", "--given", "301=1").out == "0\n"
    assert cli("commonality", path, "--given", "301=0").out.splitlines()[1] == "1,1,0.5"
