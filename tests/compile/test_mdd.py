"""The mdd engine's diagrams, and Markov chains."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from scipy.stats import chisquare
from support.answers import assert_answers
from support.circuit_checker import nodes_of
from support.random_constraints import constraint_case
from support.random_models import formula_case, seeds, varied_space

import fairdraw as fd
from fairdraw.api.space import planner_of

pytestmark = pytest.mark.kernel


@given(seeds)
def test_the_diagram_is_layered_and_reduced(rng):
    case = rng.choice((constraint_case, formula_case))(rng)
    names = list(case.domains)
    chosen = rng.choice((None, rng.sample(names, rng.randint(1, len(names)))))
    space = fd.Space(case.model, "mdd", order=chosen)
    assert sorted(space.order) == sorted(names)
    assert chosen is None or list(space.order[: len(chosen)]) == chosen
    rows = [tuple(row[names.index(name)] for name in space.order) for row in case.solutions]
    # A reduced diagram has one node for each set of ways to go on.
    remainders = set()
    for layer in range(len(names)):
        by_start = {}
        for row in rows:
            by_start.setdefault(row[:layer], set()).add(row[layer:])
        remainders.update(map(frozenset, by_start.values()))
    assert space.size["nodes"] == max(len(remainders), 1)
    for literals, children in itertools.chain(
        *nodes_of(planner_of(space).circuit().compiled.circuit)
    ):
        assert len(literals) == 1 >= len(children)


def test_the_automatic_order_keeps_partners_together():
    model = fd.Model()
    model.add(model.integers("x", 12, 0, 5) == model.integers("y", 12, 0, 5))
    assert fd.Space(model, "mdd").size["nodes"] == 12 * 7


@given(seeds)
def test_markov_weights_mix_with_all_else(tmp_path, rng):
    case = rng.choice((constraint_case, formula_case))(rng)
    space, domains, weights = varied_space(rng, case, rng.choice(("dnnf", "mdd")))
    numeric = [name for name, values in domains.items() if type(values[0]) is int]
    for _ in range(rng.randint(1, 2) if len(numeric) > 1 else 0):
        names = rng.sample(numeric, rng.randint(2, len(numeric)))
        values = {value for name in names for value in domains[name]}
        sizes = (0, 1, 2, Fraction(1, 3))
        steps = {a: {b: rng.choice(sizes) for b in values if rng.random() < 0.9} for a in values}
        space = space.markov(names, steps)
        for row in weights:
            path = [row[list(domains).index(name)] for name in names]
            weights[row] *= math.prod(steps[a].get(b, 0) for a, b in itertools.pairwise(path))
    assert_answers(space, domains, weights)
    space.save(tmp_path / "chain.fdc")
    assert_answers(fd.Space.open(tmp_path / "chain.fdc"), domains, weights)


def test_markov_frequencies():
    model = fd.Model()
    days = model.choices("day", 4, ["sun", "rain"])
    model.add(fd.count(days, "rain") == 2)
    matrix = [[0.8, 0.2], [0.4, 0.6]]
    space = fd.Space(model, "mdd").markov(days, matrix)
    seen = Counter(map(tuple, space.sample(30_000, seed=1).to_numpy().tolist()))
    weights = [math.prod(matrix[a][b] for a, b in itertools.pairwise(row)) for row in seen]
    assert len(seen) == 6
    assert (
        chisquare(list(seen.values()), [30_000 * w / sum(weights) for w in weights]).pvalue > 1e-3
    )
    assert chisquare(list(seen.values())).pvalue < 1e-3


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda m: fd.Space(m, "dnnf", order=["a"]), "only the mdd engine"),
        (lambda m: fd.Space(m, order=["a", "a"]), "twice"),
        (lambda m: fd.Space(m).markov(["a"], {}), "two or more"),
        (lambda m: fd.Space(m).markov(["a", "b"], [[1, 1]]), "2 rows"),
        (lambda m: fd.Space(m).markov(["a", "b"], {0: {1: -1}}), "negative"),
        (lambda m: fd.Space(m).markov(["a", "wide"], {0: {1: 1}}), "too many values"),
    ],
)
def test_misuse(misuse, cause):
    model = fd.Model()
    for name, high in (("a", 1), ("b", 1), ("wide", 10**9)):
        model.integer(name, 0, high)
    with pytest.raises(fd.UsageError, match=cause):
        misuse(model)
