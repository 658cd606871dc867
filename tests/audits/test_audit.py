"""The audit keeps its level on exact samplers, and finds each kind of fault."""

import functools
import json
import random

import numpy as np
import pycmsgen
import pytest
from hypothesis import assume, given
from matplotlib.figure import Figure
from pysat.formula import CNF
from scipy.stats import binom, chisquare
from support.places import CORPUS, EXAMPLES, SAILBOAT, needs_corpus
from support.random_constraints import constraint_case
from support.random_models import cnf_case, fewer, queens, seeds, tree_case, varied_space

import fairdraw as fd

DRONE = EXAMPLES / "drone.uvl"
PUBLISHED = {
    "queens": lambda: queens(9),
    "features": lambda: fd.load(CORPUS / "tablesampling/feature-ge17738.fzn"),
    "rosters": lambda: fd.load(CORPUS / "tablesampling/oc-roster-4s-10d-le1.fzn"),
}
each_published = pytest.mark.parametrize(
    "name", ["queens", *(pytest.param(x, marks=needs_corpus) for x in ("features", "rosters"))]
)


@functools.cache
def published(name):
    return fd.Space(PUBLISHED[name]())


def wide_model(size=60):
    model = fd.Model()
    flags = model.booleans("flag", size)
    model.add(*(a | b for a, b in zip(flags[::3], flags[1::3], strict=True)))
    return model


def assert_keeps_its_level(audit, runs=40, level=0.4):
    """A high level needs few runs. The corrections for many tests cost up to two thirds of it."""
    rejected = sum(audit(seed, level).verdict == "reject" for seed in range(runs))
    assert binom.ppf(0.001, runs, level / 3) <= rejected <= binom.ppf(0.999, runs, level)


@each_published
def test_the_level_holds_on_small_spaces(name):
    space = published(name)
    assert_keeps_its_level(lambda s, level: fd.audit(space, space.sample(2000, s), level=level))


@pytest.mark.parametrize("weights", [{}, {"flag[0]": 0.99, "flag[5]": 0.3, "flag[8]": 0}])
def test_the_level_holds_on_huge_spaces(weights):
    space = fd.Space(wide_model()).weighted(weights)
    assert_keeps_its_level(lambda s, level: fd.audit(space, n=300, seed=s, level=level))


@each_published
def test_random_search_is_rejected(name):
    assert fd.audit(published(name), "random", 6000, seed=1).verdict == "reject"


@each_published
def test_a_planted_bias_is_rejected(name):
    """Half of the solutions, chosen by no rule, are 10% too likely."""
    space = published(name)
    solutions = space.sample(space.count(), seed=1, distinct=True).to_numpy()

    def sampler(n, seed, bias):
        odds = 1 + bias * (np.arange(len(solutions)) % 2)
        return np.random.default_rng(seed).choice(solutions, n, p=odds / odds.sum())

    for bias, verdict in ((0.1, "reject"), (0, "accept")):
        assert fd.audit(space, functools.partial(sampler, bias=bias), seed=1).verdict == verdict


@pytest.mark.filterwarnings("ignore:.*the conversion loses")
def test_cmsgen_is_rejected_on_a_skewed_model(tmp_path):
    def cmsgen(model, n, seed):
        model.write(path := tmp_path / "model.dimacs")
        solver, size = pycmsgen.Solver(seed=seed), len(model.names)
        solver.add_clauses([*CNF(from_file=str(path)).clauses, [size, -size]])
        return np.array([solver.solve()[1][1 : size + 1] for _ in range(n)])

    found = fd.audit(fd.load(DRONE), cmsgen, 2000, seed=1)
    assert (found.verdict, found.invalid) == ("reject", {})
    assert found.tests["frequencies"].p_value < 1e-9


def test_only_the_two_solution_test_catches_random_search_on_a_free_model():
    model = fd.Model()
    model.booleans("flag", 40)
    found = fd.audit(model, "random", seed=1)
    assert [name for name, each in found.tests.items() if each.p_value < 1e-3] == ["two solutions"]
    assert found.verdict == "reject"


def test_each_test_finds_its_own_fault():
    model = fd.Model()
    model.booleans("flag", 40)
    space, rng = fd.Space(model), np.random.default_rng(1)
    rows = space.sample(4000, seed=1).to_numpy()

    def failing(table):
        return {name for name, x in fd.audit(space, table).tests.items() if x.p_value < 1e-4}

    assert failing(rows) == set()
    assert failing(np.concatenate([rows, rows[:1]])) == {"collisions"}
    assert failing(rng.permuted(np.tile(np.arange(40) % 2, (4000, 1)), axis=1)) == {"sizes"}
    assert "frequencies" in failing(rng.random((4000, 40)) < [0.55, *[0.5] * 39])
    middle = [space[random.Random(x).randrange(2**38, 3 * 2**38)] for x in range(1000)]
    assert "ranks" in failing(middle)


def test_draws_without_replacement_are_too_even():
    space = published("queens")
    rounds = np.concatenate([space.sample(352, x, distinct=True).to_numpy() for x in range(6)])
    for rows, name in ((rounds, "chi-squared"), (rounds[:352], "collisions")):
        found = fd.audit(space, rows)
        assert found.verdict == "reject"
        assert "for independent draws" in found.tests[name].summary


def test_the_figures_are_those_of_the_textbook():
    space = fd.Space(fd.load(SAILBOAT))
    counts = np.array([90, 100, 110, 95, 105, 100])
    found = fd.audit(space, [space[at] for at in np.repeat(range(6), counts)])
    figures = found.tests["chi-squared"].figures
    assert figures["statistic"] == pytest.approx(chisquare(counts).statistic)
    assert figures["evolution"][-1] == [600, pytest.approx(chisquare(counts).pvalue)]
    assert figures["kl"] == pytest.approx(np.sum(counts / 600 * np.log(counts / 100)))
    assert sum(each["solutions"] for each in figures["occurrences"]) == 6
    assert sum(each["expected"] for each in figures["occurrences"]) == pytest.approx(6, 0.01)


def test_weighted_targets():
    plain = fd.Space(fd.load(DRONE))
    weighted = plain.weighted({"Lights": 0.6})
    assert fd.audit(weighted, n=5000, seed=1).verdict == "accept"
    assert fd.audit(weighted, plain.sample(5000, seed=1)).verdict == "reject"
    assert fd.audit(plain, weighted.sample(5000, seed=1)).verdict == "reject"
    assert fd.audit(weighted, "linmod", seed=1).verdict == "reject"
    dark = fd.audit(plain.weighted({"Lights": 0}), plain.given({"Lights": True}).sample(1))
    assert dark.invalid == {0: ["has the weight 0"]}


def test_markov_weights():
    model = fd.Model()
    model.integers("day", 6, 0, 2)
    plain = fd.Space(model)
    chained = plain.markov(model.names, [[2, 1, 1], [1, 2, 0], [1, 1, 2]])
    for n in (1000, 6000):
        assert fd.audit(chained, n=n, seed=1).verdict == "accept"
    flatter = plain.markov(model.names, [[1, 1, 1], [1, 1, 0], [1, 1, 1]])
    assert fd.audit(chained, flatter.sample(6000, seed=1)).verdict == "reject"


@fewer
@given(seeds)
def test_no_exact_sampler_is_rejected_outright(write, rng):
    case = rng.choice((cnf_case, tree_case, constraint_case))(rng, write)
    space, _, weights = varied_space(rng, case)
    assume(any(weights.values()))
    found = fd.audit(space, n=rng.choice((0, 1, 30, 700)), seed=1, level=1e-5)
    assert found.verdict != "reject", str(found)


def test_a_model_that_does_not_compile_is_compared_with_exact_samples():
    space = fd.Space(fd.load(DRONE), method="relax")
    assert fd.audit(space, n=2000, seed=1).verdict == "accept"
    biased = fd.audit(space, "random", seed=1)
    assert list(biased.tests) == ["frequencies", "sizes", "pairs", "order", "two solutions"]
    assert [name for name, each in biased.tests.items() if each.p_value > 1e-4] == ["order"]
    assert "not compiled" in repr(space)


def test_verdicts_and_exit_statuses(cli, write, tmp_path):
    def judged(*arguments):
        outcome = cli("audit", DRONE, *arguments, "--json")
        return outcome.status, json.loads(outcome.out)["verdict"]

    space, table = fd.Space(fd.load(DRONE)), tmp_path / "rows.csv"
    for n, verdict in ((50, "inconclusive"), (2000, "accept")):
        space.sample(n, seed=1).write(table)
        assert judged(table) == (0, verdict)
    assert judged(table, "--weights", write('{"Lights": 0.7}', "w.json")) == (1, "reject")
    assert judged("--method", "mbe", "-i", 1, "--seed", 1) == (1, "reject")
    outcome = cli("audit", DRONE, table, "--given", "Lights=1", "--plot", tmp_path / "audit.png")
    assert outcome.status == 1
    assert "breaks the given Lights = True" in outcome.out
    for flags in ([table, "--method", "random"], [table, "-n", 5], ["--level", 1], ["-i", 2]):
        assert cli("audit", DRONE, *flags).status == 2


def test_a_sampler_that_ignores_its_model_is_caught():
    space = fd.Space(fd.load(SAILBOAT))
    with pytest.raises(fd.UsageError, match="no value is given for 'blow_up_0'"):
        fd.audit(space, lambda model, n, seed: space.sample(n, seed))
    with pytest.raises(fd.UsageError, match="a function of"):
        fd.audit(space, lambda n: space.sample(n))


def test_arguments_with_defaults():
    space = fd.Space(fd.load(SAILBOAT))
    for sampler, is_given_models in (
        (lambda n, seed, own=space: own.sample(n, seed), False),
        (lambda model, n, seed=None: fd.Space(model).sample(n, seed), True),
    ):
        assert ("two solutions" in fd.audit(space, sampler, 100, seed=1).tests) == is_given_models


def test_the_plot_shows_the_figures():
    found = fd.audit(fd.load(SAILBOAT), n=1000, seed=1)
    panels = {axes.get_title(): axes for axes in found.plot(Figure()).axes}
    assert len(panels) == 6
    assert sum(bar.get_height() for bar in panels["Ranks"].patches) == 1000
    assert sum(bar.get_height() for bar in panels["Occurrences"].patches) == 6
