"""Relax and reject, forced on models that are small enough for brute force."""

import csv
import functools
import itertools
import json
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies
from scipy.stats import binomtest, chisquare
from support.places import EXAMPLES
from support.random_constraints import constraint_case
from support.random_models import (
    cnf_case,
    dimacs_text,
    formula_case,
    loose_cnf,
    seeds,
    signed,
    tree_case,
)

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.api.space import planner_of
from fairdraw.compile.attempt import Attempt
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.job import Job
from fairdraw.sample import rejection
from fairdraw.sample.relax.candidates import RelaxedPart

DRONE = EXAMPLES / "drone.uvl"


def p_value(samples, weights):
    seen, total = Counter(tuple(row.values()) for row in samples), sum(weights.values())
    assert seen.keys() <= {row for row, weight in weights.items() if weight}
    rows = [row for row, weight in weights.items() if weight]
    expected = [float(len(samples) * weights[row] / total) for row in rows]
    return chisquare([seen[row] for row in rows], expected).pvalue if len(rows) > 1 else 1


def tangled_cnf(variables=60, clauses=130):
    rng = random.Random(2)
    numbers = range(1, variables + 1)
    return dimacs_text(variables, [signed(rng, rng.sample(numbers, 3)) for _ in range(clauses)])


# Under these, a modest formula stands in for one that is too hard to compile.
IMPATIENT = Efforts(brief=0, short=0, patient=0)


@pytest.mark.kernel
@given(seeds, strategies.sampled_from([cnf_case, tree_case, formula_case, constraint_case]))
def test_the_odds_match_brute_force(write, rng, make):
    case = make(rng, write)
    kept = [at for at in range(len(case.domains)) if rng.random() < rng.choice((0.7, 1, 1))]
    names = [list(case.domains)[at] for at in kept]
    space = fd.Space(case.model, method="relax", project=names)
    weights = {tuple(row[at] for at in kept): Fraction(1) for row in case.solutions}
    for at, name in rng.sample(list(enumerate(names)), min(len(names), rng.randint(0, 2))):
        value, factor = rng.choice(case.domains[name]), rng.choice((None, 2, Fraction(1, 2)))
        if factor is None:
            space, weights = (
                space.given({name: value}),
                {x: w for x, w in weights.items() if x[at] == value},
            )
        else:
            space = space.weighted({name: {value: factor}})
            weights = {x: w * (factor if x[at] == value else 1) for x, w in weights.items()}
    if not weights:
        with pytest.raises(fd.NoSolutionError):
            space.sample()
        return
    samples = space.sample(min(20 * len(weights), 4000), seed=1)
    assert (samples.method, samples.guarantee) == ("relax", "exact")
    assert p_value(samples, weights) > 1e-6
    assert space.count() == len(weights)


@pytest.mark.kernel
@pytest.mark.parametrize("is_biased", [False, True])
def test_computed_variables_keep_the_odds(write, monkeypatch, is_biased):
    gates = [[-7, 1, 2], [7, -1], [7, -2], [8, -7, -3], [-8, 7], [-8, 3], [-9, 8], [9, -8]]
    clauses = [*gates, [9, 4, 5], [-4, -5, -6]]
    space = fd.Space(fd.load(write(dimacs_text(9, clauses))), method="relax")
    assert len(planner_of(space).sampler.saved.rules.heads) == 3
    if is_biased:  # the classic slip: mending a draw, not rejecting it
        real = RelaxedPart.candidates

        def mended(self, *arguments):
            table, valid = real(self, *arguments)
            table.planes[:, 5] &= ~(table.planes[:, 3] & table.planes[:, 4])
            return table, self.droppable.checker.check(self._kernel, table, ())[0] | valid

        monkeypatch.setattr(RelaxedPart, "candidates", mended)
    rows = itertools.product((False, True), repeat=9)
    valid = [x for x in rows if all(any(x[abs(n) - 1] == (n > 0) for n in c) for c in clauses)]
    assert (p_value(space.sample(20_000, seed=1), dict.fromkeys(valid, 1)) < 1e-3) == is_biased


def test_a_seed_fixes_the_samples():
    space = fd.Space(fd.load(DRONE), method="relax")
    assert planner_of(space).sampler.acceptance() < 1
    rows = space.sample(40_000, seed=1).to_numpy()
    assert (space.sample(20_001, seed=1).to_numpy() == rows[:20_001]).all()
    assert (np.concatenate([x.to_numpy() for x in space.stream(40_000, seed=1)]) == rows).all()
    other = fd.Space(fd.load(DRONE), method="relax", jobs=1, memory="4M")
    assert other.count() == 2345
    assert (other.sample(40_000, seed=1).to_numpy() == rows).all()
    assert not (rows[:100] == rows[2**14 :][:100]).all()


@pytest.mark.parametrize("n", [100, 2345])
def test_distinct_samples(n):
    space = fd.Space(fd.load(DRONE), method="relax")
    assert len(set(map(space.rank, space.sample(n, seed=1, distinct=True)))) == n
    with pytest.raises(fd.NoSolutionError, match="is 2345"):
        space.sample(2346, distinct=True)


def test_a_markov_chain_keeps_its_odds():
    model = fd.Model()
    x = model.integers("x", 3, 0, 2)
    model.add(x.sum() != 3)
    steps = [[3, 1, 1], [1, 2, 0], [1, 1, 1]]
    space = fd.Space(model, method="relax").markov(model.names, steps)
    rows = (row for row in itertools.product(range(3), repeat=3) if sum(row) != 3)
    weights = {(a, b, c): Fraction(steps[a][b] * steps[b][c]) for a, b, c in rows}
    assert p_value(space.sample(10_000, seed=1), weights) > 1e-3


def test_intervals_hold_the_truth_19_times_in_20(monkeypatch):
    monkeypatch.setattr(rejection, "_RELATIVE_WIDTH", 0.1)
    space = fd.Space(fd.load(DRONE), method="relax")
    hits = sum(x.low <= 2345 <= x.high for x in map(space.estimate_count, range(400)))
    assert binomtest(hits, 400, 0.95).pvalue > 0.01
    assert binomtest(hits, 400, 0.99).pvalue < 0.01


def test_estimated_commonalities_and_weights():
    rough, exact = (
        fd.Space(fd.load(DRONE), method=x).weighted({"GPS": 0.2}) for x in ("relax", "exact")
    )
    found = rough.estimate_commonality(seed=1)
    assert (
        sum(found[x].low <= odds <= found[x].high for x, odds in exact.commonality().items()) >= 22
    )
    assert rough.estimate_count(1).value == pytest.approx(2345, rel=0.01)
    assert rough.estimate_count(1, weighted=True).value == pytest.approx(
        exact.total_weight(), rel=0.01
    )
    assert exact.estimate_count() == (2345, 2345, 2345)


def test_auto_turns_to_it_and_still_counts_exactly(write):
    model = fd.load(write(loose_cnf()))
    space, exact = fd.Space(model, _efforts=IMPATIENT), fd.Space(model, method="exact")
    narrowed, before = space.given({"1": True}), list(space.sample(5, seed=1))
    assert space.method == narrowed.method == "relax"
    assert all(row["1"] and model.is_valid(row) for row in narrowed.sample(20, seed=1))
    assert narrowed.commonality() == exact.given({"1": True}).commonality()
    assert space.count() == exact.count()
    assert list(space.sample(5, seed=1)) == before


@pytest.mark.kernel
def test_the_budget_changes_no_circuit_and_depends_on_no_thread(write):
    model = fd.load(write(tangled_cnf(50, 115)))  # too hard for the first try, which is free
    outcomes = {
        (work, jobs): Attempt(problem_of(model)).within(work, Job(jobs))
        for work in (1, 10**11)
        for jobs in (1, 3)
    }
    assert outcomes[1, 1] is outcomes[1, 3] is None
    whole = planner_of(fd.Space(model, method="exact")).saved.circuit
    for jobs in (1, 3):
        assert np.array_equal(outcomes[10**11, jobs].saved.circuit.literals, whole.literals)


def test_commands_mark_estimates(cli, write):
    cli = functools.partial(cli, efforts=IMPATIENT)
    path = write(loose_cnf())
    count = int(cli("count", path).out)
    outcome = cli("count", path, "--estimate", "--seed", 1)
    assert "(estimate; 95% confidence interval" in outcome.out
    assert "method: relax" in outcome.err
    data = json.loads(cli("count", path, "--estimate", "--seed", 1, "--json").out)
    assert data["low"] <= count <= data["high"] < 1.01 * data["low"]
    assert "count" not in data
    rows = list(csv.DictReader(cli("commonality", path, "--seed", 1).out.splitlines()))
    exact = list(csv.DictReader(cli("commonality", path, "--method", "exact").out.splitlines()))
    for row, truth in zip(rows, exact, strict=True):
        assert row["estimate"] == "estimate"
        assert float(row["commonality"]) == pytest.approx(float(truth["commonality"]), abs=0.01)
        assert float(row["count"]) == pytest.approx(int(truth["count"]), abs=count / 50)
    assert cli("count", path, "--method", "relax").status == 2


def test_an_estimate_is_exact_where_compiling_succeeds(cli):
    assert cli("count", DRONE, "--estimate") == (0, "2345\n", "")


def test_an_estimated_report_proves_its_anomalies(cli):
    rough = json.loads(cli("report", DRONE, "--json", "--method", "relax", "--seed", 1).out)
    exact = json.loads(cli("report", DRONE, "--json").out)
    assert (rough["guarantee"], rough["anomalies"]) == ("none", exact["anomalies"])
    assert rough["summary"]["count_low"] < 2345 < rough["summary"]["count_high"]
    for row, truth in zip(rough["features"], exact["features"], strict=True):
        assert row["low"] - 0.005 <= truth["commonality"] <= row["high"] + 0.005
        assert all(row[key] == truth[key] for key in ("core", "dead", "false_optional"))


@pytest.mark.kernel
def test_a_relaxation_is_saved_and_reopened(cli, tmp_path):
    path = tmp_path / "drone.fdc"
    assert cli("compile", DRONE, "--method", "relax", "--given", "Toy=0", "-o", path).status == 0
    space, fresh = fd.Space.open(path), fd.Space(fd.load(DRONE), method="relax").given({"Toy": 0})
    assert space.method == "relax"
    assert list(space.sample(50, seed=1)) == list(fresh.sample(50, seed=1))
    assert all(row["Lidar"] for row in space.given({"Lidar": True}).sample(50, seed=1))
    assert cli("count", path).out == "2344\n"
    assert fd.Space.open(path, engine="mdd").count() == space.count() == 2344
