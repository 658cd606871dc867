"""Weights play no part in ranks, even where they need a circuit of their own."""

import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import given
from support.answers import assert_answers
from support.random_models import fewer, seeds

import fairdraw as fd


@pytest.mark.parametrize("method", ["exact", "relax"])
def test_a_chain_keeps_the_ranks_of_integers_in_digits(method):
    model = fd.Model()
    model.add(model.integers("x", 3, 0, 99).sum() == 100)
    plain = fd.Space(model, method=method)
    chained = plain.markov(["x[0]", "x[1]"], [[1] * 100] * 100)
    assert list(chained) == list(plain)
    assert chained.rank(plain[17]) == 17


@pytest.mark.kernel
@fewer
@given(seeds)
def test_chains_weights_and_conditions_in_any_order(rng):
    model, values, total = fd.Model(), range(rng.choice((5, 70))), rng.randint(3, 12)
    model.add(model.integers("x", 3, 0, values[-1]).sum() == total)
    domains = {f"x[{at}]": values for at in range(3)}
    small = values[:13]
    rows = (row for row in itertools.product(small, repeat=3) if sum(row) == total)
    weights = dict.fromkeys(rows, Fraction(1))
    space = plain = fd.Space(model)
    for step in rng.choices(("markov", "markov", "weighted", "given"), k=3):
        places = rng.sample(range(3), rng.randint(2, 3))
        at, name = places[0], f"x[{places[0]}]"
        if step == "markov":
            steps = {a: {b: rng.choice((0, 1, 2, 5, 9)) for b in small} for a in small}
            space = space.markov([f"x[{each}]" for each in places], steps)
            for row in weights:
                pairs = itertools.pairwise(row[each] for each in places)
                weights[row] *= math.prod(steps[a][b] for a, b in pairs)
        elif step == "weighted":
            space = space.weighted({name: (factors := {x: rng.randint(1, 4) for x in small})})
            weights = {row: weight * factors[row[at]] for row, weight in weights.items()}
        else:
            value = rng.randint(0, 3)
            space, plain = space.given({name: value}), plain.given({name: value})
            weights = {row: weight for row, weight in weights.items() if row[at] == value}
    assert list(space) == list(plain)
    assert list(map(space.rank, plain)) == list(range(len(weights)))
    assert_answers(space, domains, weights)
