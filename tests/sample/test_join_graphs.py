"""IJGP and MBE: exact where theory says so, and better with more work elsewhere."""

import itertools
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from support.random_constraints import constraint_case
from support.random_models import cnf_case, formula_case, queens, seeds, tree_case

import fairdraw as fd
from fairdraw.api.space import planner_of
from fairdraw.runtime.job import Job
from fairdraw.sample.search import join_graph


def network(rng, edges, size, forbidden):
    model = fd.Model()
    x = model.integers("x", 1 + max(map(max, edges)), 0, size - 1)
    pairs = list(itertools.product(range(size), repeat=2))
    for a, b in edges:
        model.add(fd.table([x[a], x[b]], rng.sample(pairs, forbidden), allowed=False))
    return model


def beliefs(sampler, descent=None):
    """For each digit of the declared variables, the odds of its values."""
    graph, descent = sampler.join_graph, descent or sampler.descent(1, Job())
    found = dict(zip(graph.order, descent.marginals(Job()), strict=True))
    return [np.divide(found[x], sum(found[x])) for x in range(len(graph.searchable.coding.digits))]


def sampler_of(model, method, **parameters):
    return planner_of(fd.Space(model, method=method, **parameters)).sampler


def exact_marginals(model):
    return [list(map(float, odds.values())) for odds in fd.Space(model).marginals().values()]


@pytest.mark.parametrize("seed", range(5))
def test_marginals_are_exact_on_trees(seed):
    rng = random.Random(seed)
    model = network(rng, [(rng.randrange(x), x) for x in range(1, 60)], 4, 7)
    assert np.allclose(beliefs(sampler_of(model, "ijgp", i=1)), exact_marginals(model), 1e-9, 0)


def test_marginals_are_not_exact_on_loops():
    model = network(random.Random(1), list(nx.complete_graph(5).edges), 4, 5)
    assert not np.allclose(beliefs(sampler_of(model, "ijgp", i=1)), exact_marginals(model), 0.01)
    assert np.allclose(beliefs(sampler_of(model, "ijgp", i=4)), exact_marginals(model))


@pytest.mark.kernel
@given(seeds)
def test_tables_and_chains_say_what_the_constraints_do(write, monkeypatch, rng):
    monkeypatch.setattr(join_graph, "_MOST_TABULATED", rng.choice((1, 1, 2**12)))
    case = rng.choice((cnf_case, formula_case, tree_case, constraint_case))(rng, write)
    assume(case.solutions and case.domains)
    try:
        sampler = sampler_of(case.model, "ijgp", i=60, memory="20M")
        found = beliefs(sampler)
    except fd.MemoryLimitError:
        assume(False)
    coding = sampler.join_graph.searchable.coding
    rows = [coding.columns.row(dict(zip(case.domains, x, strict=True))) for x in case.solutions]
    for odds, column in zip(found, coding.to_digits(np.array(rows)).T.tolist(), strict=True):
        tally = Counter(column)
        assert odds == pytest.approx([tally[value] / len(rows) for value in range(len(odds))])


@pytest.mark.parametrize(("method", "parameters"), [("mbe", {}), ("ijgp", {"p": 100})])
def test_it_is_bucket_elimination_from_the_induced_width(method, parameters):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))  # of width 3
    model = network(random.Random(2), list(grid.edges), 3, 3)
    wide, narrow = (
        fd.Space(model, method=method, i=3, **parameters),
        fd.Space(model, method="mbe", i=1),
    )
    assert fd.audit(model, wide.sample(20_000, seed=1)).verdict == "accept"
    assert fd.audit(model, narrow.sample(20_000, seed=1)).verdict == "reject"


def test_the_graph_is_a_join_graph_within_its_bound():
    graph = sampler_of(queens(6), "ijgp", i=2).join_graph.graph
    assert max(len(scope) for _, scope in graph.nodes(data="scope")) == 3
    for variable in {variable for variable, _ in graph}:
        own = nx.Graph((a, b) for a, b, shared in graph.edges(data="shared") if variable in shared)
        own.add_nodes_from(node for node, scope in graph.nodes(data="scope") if variable in scope)
        assert nx.is_tree(own)


def error(model, rows):
    return fd.audit(model, rows).tests["frequencies"].figures["mse"]


def test_reruns_and_iterations_pay():
    errors = np.zeros(3)
    for seed in range(3):
        edges = list(nx.gnm_random_graph(20, 65, seed=seed).edges)
        model = network(random.Random(seed), edges, 4, 4)
        spaces = [fd.Space(model, method="ijgp", i=2, p=p) for p in (100, 0)]
        spaces.append(fd.Space(model, method="mbe", i=2))
        errors += [error(model, space.sample(1500, seed=1)) for space in spaces]
    assert errors[0] < errors[1] < errors[2]


def test_no_goods_sharpen_the_beliefs():
    model = network(random.Random(4), list(nx.gnm_random_graph(14, 55, seed=4).edges), 4, 4)
    sampler, exact = sampler_of(model, "ijgp", i=2), np.array(exact_marginals(model))
    descent = sampler.descent(1, Job())
    before = np.array(beliefs(sampler, descent))
    descent.solutions(3000, False, Job())
    after = np.array(beliefs(sampler, descent))
    assert (after[exact > 0] > 0).all()
    assert (after == 0).sum() > (before == 0).sum()


def test_a_separator_saves_runs():
    star = network(random.Random(1), [(0, x) for x in range(1, 30)], 3, 2)
    assert 1 <= sum(sampler_of(star, "ijgp").join_graph.reruns(100)) <= 2
    path = network(random.Random(1), list(nx.complete_graph(11).edges), 2, 1)
    assert [sum(sampler_of(path, "ijgp").join_graph.reruns(p)) for p in (0, 50, 100)] == [0, 5, 10]
