"""The method completion, in which a SAT solver judges draws of the shown variables."""

import json
import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import binomtest
from support.answers import SIGNIFICANCE, weighted_p_value
from support.efforts import IMPATIENT
from support.random_constraints import constraint_case
from support.random_models import (
    any_case,
    dense_case,
    dimacs_text,
    fewer,
    seeds,
    signed,
    uniform_cnf,
    varied_space,
)

import fairdraw as fd
from fairdraw.api.space import planner_of
from fairdraw.circuit.annotated import Annotated
from fairdraw.model.lists import rows_of
from fairdraw.model.packed_rows import PackedRows
from fairdraw.runtime.efforts import Efforts
from fairdraw.sample.completion.candidates import completer_of
from fairdraw.sample.completion.support import Support

SHOWN = list(map(str, range(1, 11)))


def random_space(rng, write):
    case = rng.choice((dense_case, dense_case, any_case, constraint_case))(rng, write)
    efforts = Efforts(brief=rng.choice((0, 10**7)), step=rng.choice((100, 10**6)))
    return varied_space(rng, case, method="completion", _efforts=efforts)


def weights_of_candidates(space):
    """Every candidate is completed. The weights of those that pass, by what they become."""
    sampler = planner_of(space).sampler
    saved, job = sampler.saved, sampler.job
    support = Support(saved.base, saved.support)
    superset = Annotated(support.problem([], []), saved.superset, job)
    found = {}
    for rows, _, _ in superset.plain.find(range(superset.plain.total)):
        drawn = PackedRows.of(superset.coding.columns, rows, job).planes
        out = PackedRows.allocate(sampler.columns, len(rows), job)
        valid = np.zeros((len(drawn), 8), np.uint64)
        completer_of(saved.base, saved.support).complete(drawn, len(rows), valid, out.planes, job)
        passes = np.unpackbits(valid.view(np.uint8), bitorder="little")
        for row, indices, passed in zip(rows.tolist(), out.indices(), passes, strict=False):
            if passed:
                variables = zip(sampler.columns.variables, indices, strict=True)
                solution = tuple(variable.values[index] for variable, index in variables)
                assert solution not in found
                found[solution] = support.unit
                for variable, value in zip(saved.support, row, strict=True):
                    found[solution] *= saved.base.weights[2 * variable + 1 - value]
    return found


@pytest.mark.kernel
@given(seeds)
def test_each_solution_comes_from_one_candidate_of_its_own_weight(write, rng):
    space, _, weights = random_space(rng, write)
    possible = {row: weight for row, weight in weights.items() if weight}
    assert weights_of_candidates(space) == possible
    if not possible:
        assert space.estimate_count(weighted=True) == (0, 0, 0)
        with pytest.raises(fd.NoSolutionError):
            space.sample()
        return
    assert {tuple(row.values()) for row in space.sample(50, seed=1)} <= set(possible)
    _, low, high = space.estimate_count(seed=1, weighted=True)
    assert low - (high - low) <= sum(weights.values()) <= high + (high - low)  # six deviations


def projected(write, method="completion", **options):
    """Of the 1,024 values of the shown variables, the hidden ones allow a few hundred."""
    model = fd.load(write(uniform_cnf(36, 118)))
    return fd.Space(model, method=method, project=SHOWN, **options)


@pytest.mark.kernel
def test_samples_follow_the_weights_and_the_test_would_notice_others(write):
    odds = {"1": 0.8, "4": Fraction(1, 3)}
    exact = projected(write, "exact").weighted(odds)
    weights = {tuple(row.values()): exact.given(row).total_weight() for row in exact}
    space = projected(write).weighted(odds)
    assert planner_of(space).sampler.acceptance() < 0.9
    assert weighted_p_value(space.sample(20_000, seed=1), weights) > SIGNIFICANCE
    biased = space.weighted({"7": 0.55}).sample(20_000, seed=1)
    assert weighted_p_value(biased, weights) < SIGNIFICANCE


def test_intervals_hold_the_count_19_times_in_20(write):
    count, space = projected(write, "exact").count(), projected(write)
    part = planner_of(space).sampler.parts[0]
    part.affordable_draws = lambda _: 1024
    estimates = [space.estimate_count(seed=seed) for seed in range(200)]
    held = sum(low <= count <= high for _, low, high in estimates)
    assert binomtest(held, len(estimates), 0.95).pvalue > SIGNIFICANCE


def scrambled(inputs, outputs):
    """Shown outputs that hidden gates compute from the shown inputs, and the names of both."""
    rng, clauses, last = random.Random(1), [], inputs + outputs
    for out in range(inputs + 1, inputs + outputs + 1):
        for _ in range(2):
            a, b, c = signed(rng, rng.sample(range(1, inputs + 1), 3))
            last += 1
            clauses += [[-a, -b, last], [-a, b, -last], [a, -c, last], [a, c, -last]]
        x, y = last - 1, last
        clauses += [[-out, x, y], [-out, -x, -y], [out, -x, y], [out, x, -y]]
    return fd.loads(dimacs_text(last, clauses)), list(map(str, range(1, inputs + outputs + 1)))


@pytest.mark.kernel
def test_only_a_support_is_drawn_where_shown_variables_determine_others():
    model, shown = scrambled(30, 60)
    space = fd.Space(model, method="completion", project=shown, _efforts=Efforts(brief=1))
    saved = planner_of(space).sampler.saved
    assert len(rows_of(saved.base.outputs)) == 90
    assert (len(saved.support), saved.acceptance) == (30, 1)
    for row in space.sample(5, seed=1):
        inputs = {name: row[name] for name in shown[:30]}
        assert list(fd.Space(model, project=shown, _efforts=IMPATIENT).given(inputs)) == [row]
    _, low, high = space.estimate_count(seed=1)
    assert low <= 2**30 <= high


def test_a_seed_gives_the_same_rows_however_they_are_drawn(write):
    rows = list(projected(write, jobs=1).sample(700, seed=3))
    assert list(projected(write, jobs=5).sample(700, seed=3)) == rows
    assert list(projected(write).sample(30, seed=3)) == rows[:30]
    with ProcessPoolExecutor(2) as pool:
        assert list(projected(write).sample(700, seed=3, executor=pool)) == rows


@pytest.mark.kernel
@fewer
@given(seeds)
def test_it_is_saved_and_sent_whole(write, tmp_path, rng):
    space, _, weights = random_space(rng, write)
    space.save(tmp_path / "space.fdc")
    for copy in fd.Space.open(tmp_path / "space.fdc"), pickle.loads(pickle.dumps(space)):
        assert copy.method == "completion"
        if any(weights.values()):
            assert list(copy.sample(30, seed=2)) == list(space.sample(30, seed=2))
        assert copy.total_weight() == sum(weights.values())


@pytest.mark.many_nodes
def test_auto_takes_it_where_the_hidden_variables_defeat_the_compiler(write, cli):
    text = f"c p show {' '.join(map(str, range(1, 61)))} 0\n" + uniform_cnf(400, 800)
    path = write(text)
    drawn = cli("sample", path, "-n", 20, "--seed", 1, "-o", rows := write("", "rows.csv"))
    assert "method: completion, which accepts about" in drawn.err
    assert cli("check", path, rows).err == "20 of 20 rows are valid\n"
    found = json.loads(cli("count", path, "--estimate", "--seed", 1, "--json").out)
    assert (found["method"], found["guarantee"]) == ("completion", "none")
    assert 0 < found["low"] < found["high"] < 2**60


def test_a_model_that_hides_nothing_never_pays_for_it(write, monkeypatch):
    monkeypatch.delattr("fairdraw.sample.completion.sampler.base_formula")
    model = fd.load(write(uniform_cnf(36, 118)))
    assert fd.Space(model, _efforts=IMPATIENT).sample().guarantee == "exact"
    with pytest.raises(NameError, match="base_formula"):
        fd.Space(model, project=SHOWN, _efforts=IMPATIENT).sample()
