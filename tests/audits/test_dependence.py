"""Faults that leave each variable's own frequency right, and the level where rows are few."""

import itertools
import math

import numpy as np
import pandas
import pytest
from scipy.stats import binom, chi2, kstest
from support.places import SAILBOAT

import fairdraw as fd
from fairdraw.audits import dependence, findings
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng


def free(size):
    model = fd.Model()
    model.booleans("b", size)
    return fd.Space(model)


def failing(found):
    return {name for name, each in found.tests.items() if each.p_value < 1e-5}


@pytest.mark.parametrize("size", [30, 700])
def test_two_variables_that_go_together_are_named(size):
    rows = (space := free(size)).sample(3000, seed=1).to_numpy()
    rows[::3, size - 2] = 1 - rows[::3, 5]
    found = fd.audit(space, rows)
    assert failing(found) == {"pairs"}
    assert found.tests["pairs"].figures["furthest"].replace("not ", "") == f"b[5] and b[{size - 2}]"


@pytest.mark.parametrize("high", [4, 2**40])
def test_integers_that_go_together(high):
    model = fd.Model()
    model.integers("x", 12, 0, high)
    rows = fd.Space(model).sample(2000, seed=1).to_numpy()
    assert fd.audit(model, rows).verdict == "accept"
    rows[:, 7] = rows[:, 4]
    assert "pairs" in failing(fd.audit(model, rows))


def mirrored(rows):
    rows[1::2] = 1 - rows[::2]


def one_variable_sticks(rows):
    rows[2::2, 9] = rows[1:-1:2, 9]


def one_variable_has_a_period(rows):
    rows[:, 9] = np.arange(len(rows)) // 4 % 2


def one_variable_drifts(rows):
    odds = np.linspace(0.35, 0.65, len(rows))
    rows[:, 9] = np.random.default_rng(1).random(len(rows)) < odds


def all_stick_a_little(rows):
    is_kept = np.random.default_rng(1).random(rows.shape) < 0.05
    rows[1:] = np.where(is_kept[1:], rows[:-1], rows[1:])


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (mirrored, "neighbouring rows are too unlike"),
        (one_variable_sticks, "neighbouring rows are too alike, in b[9]"),
        (one_variable_has_a_period, ", in b[9]"),
        (one_variable_drifts, "the first half of the rows differs from the second, in b[9]"),
        (all_stick_a_little, "neighbouring rows are too alike"),
    ],
)
def test_rows_that_depend_on_each_other(spoil, said):
    spoil(rows := (space := free(40)).sample(4000, seed=1).to_numpy())
    found = fd.audit(space, rows)
    assert found.tests["order"].summary.endswith(said)
    assert str(found).startswith("reject: the order of the rows is not random")


def test_sorted_rows_pass_once_they_are_shuffled():
    rows = (space := fd.Space(fd.load(SAILBOAT))).sample(1000, seed=1).to_numpy()
    assert failing(fd.audit(space, rows := rows[np.lexsort(rows.T)])) == {"order"}
    assert fd.audit(space, np.random.default_rng(1).permutation(rows)).verdict == "accept"


def test_a_table_that_lacks_columns_is_judged_on_the_others():
    space = fd.Space(fd.load(SAILBOAT))
    for source, verdict in ((space, "accept"), (space.weighted({"Radial": 0.6}), "reject")):
        table = source.sample(3000, seed=1).to_pandas()[["Mono", "Radial"]]
        with pytest.warns(fd.FairdrawWarning, match="only the decided values are audited"):
            assert fd.audit(space, table).verdict == verdict
    with pytest.warns(fd.FairdrawWarning):
        found = fd.audit(space.weighted({"Asym": 0}), pandas.DataFrame({"Multi": [1, 0]}))
    assert found.invalid == {0: ["has the weight 0"]}


def assert_rarely_small(p_values):
    for level in (0.001, 0.01, 0.05, 0.2):
        assert (np.array(p_values) <= level).sum() <= binom.ppf(0.9999, len(p_values), level)


@pytest.mark.parametrize("odds", [[0.2] * 5, [0.05, 0.05, 0.9]])
def test_the_chi_squared_law_holds_exactly_with_five_rows_in_a_cell(odds):
    """Pearson's own statistic takes so few values here that the same check fails it."""
    expected, rng = np.array(odds) * 5 / odds[0], Rng(1)
    tallies = np.random.default_rng(1).multinomial(round(expected.sum()), odds, 2500)
    law = chi2(len(odds) - 1).cdf
    assert kstest([findings._normal_squares(x, expected, rng) for x in tallies], law).pvalue > 0.001
    assert kstest(((tallies - expected) ** 2 / expected).sum(axis=1), law).pvalue < 0.001


@pytest.mark.parametrize(("solutions", "n"), [(2, 2), (3, 7), (6, 6), (50, 3)])
def test_the_level_of_the_collision_test_by_enumeration(solutions, n):
    draws = itertools.product(range(solutions), repeat=n)
    repeats = np.array([n - len(set(each)) for each in draws])
    p_values = np.array([findings.collisions(k, repeats.mean()).p_value for k in range(n)])
    assert all(np.mean(p_values[repeats] <= p) <= p for p in p_values)


def test_the_bound_for_random_signs_by_enumeration():
    for n in range(1, 40):
        heads = np.arange(n // 2 + 1, n + 1)
        bounds = dependence._random_signs_p((2 * heads - n) / math.sqrt(n))
        assert (2 * binom.sf(heads - 1, n, 0.5) <= bounds).all()


@pytest.mark.parametrize("n", [12, 200])
def test_the_level_of_pairs_and_order_on_skewed_and_related_variables(n):
    source, found = np.random.default_rng(1), {"pairs": [], "order": []}
    for seed in range(200):
        flags = source.random((5 * n, 1)) + source.random((5 * n, 3)) < [0.3, 1, 1.5]
        indicators = dependence.Indicators([*"abc"], flags[:n], flags[n:])
        found["pairs"].append(dependence.pairs(indicators, Job()).p_value)
        found["order"].append(dependence.order(indicators, Rng(seed), Job()).p_value)
    assert_rarely_small(found["pairs"])
    assert_rarely_small(found["order"])
