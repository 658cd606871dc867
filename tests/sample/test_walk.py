"""The method walk: single steps against brute force, whole walks, and their diagnostics."""

import json
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import chi2
from support.answers import SIGNIFICANCE, weighted_p_value
from support.places import EXAMPLES
from support.random_constraints import constraint_case
from support.random_models import (
    any_case,
    dimacs_text,
    fewer,
    grid_cnf,
    seeds,
    signed,
    varied_space,
)

import fairdraw as fd
from fairdraw.api.model import model_of
from fairdraw.api.space import planner_of
from fairdraw.model.packed_rows import as_assignment
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.job import Job
from fairdraw.sample.walk import stepping
from fairdraw.sample.walk.chains import NO_FOCUS

DRONE = EXAMPLES / "drone.uvl"


def little(per_variable):
    """Efforts under which small models are hard, and steps hold variables."""
    return Efforts(walk_once=0, walk_per_variable=per_variable)


class OneStep:
    """Starts from exact draws, which come from a walk that compiles the model whole."""

    def __init__(self, space, work, rng, rows):
        self.problem, words = planner_of(space).problem, np.random.default_rng(rng.randrange(99))
        whole = stepping.Stepper(self.problem, job := Job(efforts=Efforts(walk_once=10**9)))
        assert whole.gibbs.hard_size == 0
        start = np.array(whole.gibbs.starts(1, 0, job), np.uint64)
        seeds = words.integers(2**63, size=(2, rows), dtype=np.uint64)
        none = np.full((1, rows), NO_FOCUS, np.uint32)
        before = whole.advance(start, seeds[:1], none, None, job)[0]
        self._stepper = stepper = stepping.Stepper(self.problem, Job(efforts=little(work)))
        foci = words.integers(2 * stepper.gibbs.variables + 1, size=(rows, 1), dtype=np.uint32)
        after = stepper.advance(before, seeds[1:].T, foci, None, job)[:, 0]
        self.before, self.after = self._samples(before), self._samples(after)

    def _samples(self, states):
        return [as_assignment(self.problem.shown, row) for row in self._stepper.rows(states)]

    def balance_p_value(self):
        """Of the claim that each move is as common as its reverse (Bowker's test)."""
        moves = Counter(
            (str(a), str(b)) for a, b in zip(self.before, self.after, strict=True) if a != b
        )
        pairs = [(moves[a, b], moves[b, a]) for a, b in {tuple(sorted(each)) for each in moves}]
        terms = [(x - y) ** 2 / (x + y) for x, y in pairs if x + y >= 10]
        return chi2.sf(sum(terms), len(terms)) if terms else 1


@pytest.mark.kernel
@fewer
@given(seeds)
def test_one_step_keeps_the_distribution(write, rng):
    case = rng.choice((any_case, constraint_case))(rng, write)
    space, _, weights = varied_space(rng, case)
    if sum(weights.values()) == 0:
        with pytest.raises(fd.NoSolutionError):
            fd.Space(model_of(planner_of(space).problem), method="walk").sample()
        return
    step = OneStep(space, rng.choice((0, 30, 100)), rng, 1500)
    assert weighted_p_value(step.after, weights) > SIGNIFICANCE / 10
    assert step.balance_p_value() > SIGNIFICANCE / 10


def test_the_test_of_one_step_rejects_a_biased_step():
    space = fd.Space(fd.load(EXAMPLES / "router")).given({"MODULES": False})
    weights = {tuple(each.values()): 1 for each in space}
    step = OneStep(space, 30, random.Random(1), 20_000)
    pairs = list(zip(step.before, step.after, strict=True))
    assert np.mean([a["IPV6"] == b["IPV6"] for a, b in pairs]) > 0.55, "nothing was held"
    assert min(weighted_p_value(step.after, weights), step.balance_p_value()) > SIGNIFICANCE
    step.after = [a if a["MESH"] and not b["MESH"] else b for a, b in pairs]
    assert max(weighted_p_value(step.after, weights), step.balance_p_value()) < SIGNIFICANCE


def test_frequencies_follow_weights_and_conditions():
    efforts = little(200)
    model = fd.load(DRONE)
    exact, walked = (
        fd.Space(model, method=method, _efforts=efforts)
        .given({"Toy": False})
        .weighted({"Lidar": 0.9, "Parachute": 0})
        for method in ("exact", "walk")
    )
    samples = walked.sample(4000, seed=1)
    assert (samples.method, samples.guarantee, samples.diagnostics.agree) == ("walk", "none", True)
    assert samples.diagnostics.spacing > 1
    odds = np.array(list(exact.commonality().values()), float)
    assert np.abs(samples.to_numpy().mean(axis=0) - odds).max() < 0.03
    assert exact.sample(1).diagnostics is None


def test_weights_on_wide_integers_and_markov_chains():
    model = fd.Model()
    model.integer("wide", 0, 2**32 - 1), model.choices("day", 3, ["dry", "wet"])
    steps = {"dry": {"dry": 3, "wet": 1}, "wet": {"dry": 2}}
    space = fd.Space(model, method="walk").markov([f"day[{at}]" for at in range(3)], steps)
    samples = space.weighted({"wide": {range(2**30): 3}}).sample(5000, seed=1)
    rows = [{**each, "wide": each["wide"] < 2**30} for each in samples]
    days = {
        "dry dry dry": 9,
        "dry dry wet": 3,
        "dry wet dry": 2,
        "wet dry dry": 6,
        "wet dry wet": 2,
    }
    weights = {(low, *x.split()): Fraction(w) for x, w in days.items() for low in (False, True)}
    assert weighted_p_value(rows, weights) > SIGNIFICANCE


def modes_cnf(modes):
    """Each value of the first variable has its own clauses over the others."""
    rng = random.Random(1)
    clauses = [
        [sign, *signed(rng, rng.sample(range(2, 42), 3))] for sign in (1, -1) for _ in range(110)
    ]
    return "c 1 mode\n" + dimacs_text(41, clauses + [[1]] * (modes == 1))


def test_chains_in_separate_modes_are_flagged(write, cli, tmp_path):
    efforts = little(150)
    assert (
        fd.Space(fd.load(write(modes_cnf(1))), method="walk", _efforts=efforts)
        .sample(8, 1)
        .diagnostics.agree
    )
    path = write(modes_cnf(2))
    with pytest.warns(fd.FairdrawWarning, match="4 chains disagree on mode, "):
        found = (
            fd.Space(fd.load(path), method="walk", _efforts=efforts).sample(8, seed=1).diagnostics
        )
    assert not found.agree
    assert found.r_hat == found.disagreeing["mode"] > 2
    flags = "--method", "walk", "--seed", 1, "--json", "-q", "-o", tmp_path / "rows.csv"
    summary = json.loads(cli("sample", path, *flags, efforts=efforts).out)
    assert (summary["guarantee"], summary["diagnostics"]["agree"]) == ("none", False)
    assert summary["diagnostics"]["disagreeing"][0] == "mode"


def test_samples_depend_on_the_seed_alone(write):
    efforts = little(30)
    model = fd.load(DRONE)
    space = fd.Space(model, method="walk", jobs=1, _efforts=efforts)
    rows = list(samples := space.sample(70, seed=1))
    assert rows != list(space.sample(70, seed=2))
    assert list(space.sample(9, seed=1)) == rows[:9]
    batches = list(fd.Space(model, method="walk", jobs=3, _efforts=efforts).stream(70, seed=1))
    assert [row for batch in batches for row in batch] == rows
    assert batches[-1].diagnostics == samples.diagnostics
    with ThreadPoolExecutor(3) as executor:
        assert list(space.sample(70, seed=1, executor=executor)) == rows
    assert len(space.sample(0)) == 0


def test_workers_take_the_same_steps(write):
    model = fd.load(write(grid_cnf(20)))
    samples = fd.Space(model, method="walk").sample(5, seed=1)
    assert samples.diagnostics.spacing > 1
    assert all(map(model.is_valid, samples))
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        (batch,) = fd.Space(model, method="walk", executor=executor).stream(5, seed=1)
    assert (list(batch), batch.diagnostics) == (list(samples), samples.diagnostics)


def test_distinct_samples():
    efforts = little(30)
    space = fd.Space(fd.load(EXAMPLES / "sailboat.uvl"), method="walk", _efforts=efforts)
    assert len({str(each) for each in space.sample(6, seed=1, distinct=True)}) == 6
    with pytest.raises(fd.LimitError, match="keeps to 6 solutions"):
        space.sample(7, seed=1, distinct=True)


def test_a_model_with_nothing_to_choose_and_one_with_reals():
    model = fd.Model()
    model.add(model.boolean("a"))
    assert list(fd.Space(model, method="walk").sample(2)) == [{"a": True}] * 2
    model.real("x", 0, 1)
    with pytest.raises(fd.FairdrawError, match="real"):
        fd.Space(model, method="walk").sample()
