"""The odds of the search strategies and of Baital, against values worked out by hand."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import chisquare

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.runtime.job import Job
from fairdraw.sample.search.searchable import Searchable

RUNS = 3000


def next_rows(model, earlier=(), commonalities=None):
    """The tally of the first new solution, over many seeds."""
    searchable = Searchable(problem_of(model), range(len(model.names)), Job())
    rows = np.array(earlier, np.uint8).reshape(-1, len(model.names))
    with Job().stage() as job:
        found = (searchable.solutions(rows, 1, seed, job, commonalities) for seed in range(RUNS))
        return Counter(tuple(each[0].tolist()) for each in found)


def fits(tally, odds):
    assert set(tally) == set(odds)
    total = sum(tally.values())
    expected = [float(each * total) for each in odds.values()]
    return chisquare([tally[row] for row in odds], expected).pvalue > 0.001


def either():
    model = fd.Model()
    model.add(model.integer("x", 0, 1) + model.integer("y", 0, 1) > 0)
    return model


@pytest.mark.parametrize("commonalities", [None, [1 / 3, 2 / 3] * 2])
def test_random_search_has_the_odds_of_the_thesis(commonalities):
    """So has FrequencyDiff, before its first solution."""
    tally = next_rows(either(), commonalities=commonalities)
    assert fits(tally, {(0, 1): Fraction(3, 8), (1, 0): Fraction(3, 8), (1, 1): Fraction(1, 4)})
    assert not fits(tally, dict.fromkeys(tally, Fraction(1, 3)))


def test_random_search_picks_among_the_values_that_are_left():
    model = fd.Model()
    flag, size = model.boolean("flag"), model.choice("size", ["s", "m", "l"])
    model.add(flag.implies(size == "s"))
    # Half of the time the flag is first, and half of the time the size.
    odds = {(1, 0): 1 / 4 + 1 / 12, (0, 0): 1 / 12 + 1 / 12, (0, 1): 1 / 4, (0, 2): 1 / 4}
    assert fits(next_rows(model), odds)


def test_frequency_diff_follows_algorithm_7_1():
    model = fd.Model()
    x, y, _ = (model.boolean(name) for name in "xyz")
    model.add(x | y)
    # After 111, the weights are 0.8 for x and 0.2 for y, so they are picked first with those odds,
    # and then get false with the odds 0.9 and 0.6. The commonality of z makes it always false.
    tally = next_rows(model, [(1, 1, 1)], [0.8, 0.2, 0.2, 0.8, 1, 0])
    odds = {
        (0, 1, 0): 0.8 * 0.9 + 0.2 * 0.4 * 0.9,
        (1, 0, 0): 0.2 * 0.6 + 0.8 * 0.1 * 0.6,
        (1, 1, 0): 0.8 * 0.1 * 0.4 + 0.2 * 0.4 * 0.1,
    }
    assert fits(tally, odds)


def test_baital_weighs_against_what_it_has_seen():
    model = fd.Model()
    model.booleans("x", 3000)
    first, second = fd.cover(model, n=2, method="baital", seed=1).to_numpy()
    assert fits(Counter(first.tolist()), {0: 0.5, 1: 0.5})
    assert fits(Counter((first == second).tolist()), {False: 0.99, True: 0.01})
    first, second = fd.cover(model, n=2, method="uniform", seed=1).to_numpy()
    assert fits(Counter((first == second).tolist()), {False: 0.5, True: 0.5})


def test_the_commonalities_come_from_the_tree_or_from_the_whole_model(monkeypatch):
    model = fd.Model.from_features(fd.Feature("R").optional("A", "B"), ["A => B"])
    used, search = [], Searchable.solutions
    monkeypatch.setattr(Searchable, "solutions", lambda *x: used.append(x[-1]) or search(*x))
    for source in (None, "tree", "exact"):
        fd.cover(model, n=2, method="frequency-diff", commonalities=source)
    tree = [0, 1, 0.5, 0.5, 0.5, 0.5]
    assert used == [tree, tree, [0, 1, 2 / 3, 1 / 3, 1 / 3, 2 / 3]]
