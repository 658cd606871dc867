"""Envelopes, with such narrow buckets that models which brute force can check need every step."""

import itertools
import json
import math
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, strategies
from scipy.stats import binomtest
from support.answers import SIGNIFICANCE, weighted_p_value
from support.efforts import IMPATIENT, NARROW
from support.places import EXAMPLES
from support.random_constraints import constraint_case
from support.random_models import (
    circuit_case,
    cnf_case,
    dimacs_case,
    fewer,
    formula_case,
    loose_cnf,
    one_in,
    seeds,
    signed,
    tree_case,
    uniform_cnf,
    varied_space,
)

import fairdraw as fd
from fairdraw import _native
from fairdraw.api.model import problem_of
from fairdraw.api.space import planner_of
from fairdraw.circuit.compiled import Envelopes
from fairdraw.model.lists import rows_of
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.sample.base_formula import UnsuitedError, base_formula
from fairdraw.sample.envelope import sampler as sampler_module
from fairdraw.sample.envelope.bounds import enveloped_bounds
from fairdraw.sample.envelope.candidates import BATCH, EnvelopePart
from fairdraw.sample.envelope.sampler import EnvelopeSampler
from fairdraw.sample.envelope.search import NOTHING, Search
from fairdraw.sample.envelope.urn import Lottery, ceiling_of

DRONE = EXAMPLES / "drone.uvl"
WHOLE_AMOUNT = 2**30
# Enough for a formula of some dozen variables to end up in a few pieces.
MODEST = NARROW._replace(first_width=7, most_width=8, good_gap=1, aside_depth=4)
JOB = Job(1, efforts=NARROW)


def hub_case(rng, write):
    """A few options that many others need, a choice, and a tangle: a Kconfig tree in small."""
    count = rng.randint(10, 13)
    hubs, choice = range(1, 4), rng.sample(range(4, count + 1), rng.randint(2, 7))
    clauses = [[-x, hub] for x in range(4, count + 1) for hub in hubs if rng.random() < 0.5]
    clauses += [[-a, -b] for a, b in itertools.combinations(choice, 2) if rng.random() < 0.95]
    for _ in range(rng.randint(8, 22)):
        clauses.append(signed(rng, rng.sample(range(1, count + 1), rng.choice((3, 3, 4, 4, 7)))))
    return dimacs_case(write, count, clauses)


def weighted_base(rng, write):
    space = fd.Space(hub_case(rng, write).model, method="envelope")
    for name in rng.sample(space.names, rng.choice((0, 0, 4))):
        space = space.weighted({name: {True: rng.choice((3, Fraction(2, 7), 0.001, 2**90 + 1))}})
    return base_formula(planner_of(space).problem, JOB, "envelope")


def satisfying(variables, clauses, groups=()):
    """By brute force: a row for each solution, with a column for each literal."""
    values = np.arange(2**variables)[:, None] >> np.arange(variables) & 1 == 1
    holds = np.stack([values, ~values], 2).reshape(len(values), 2 * variables)
    for clause in clauses:
        holds = holds[holds[:, clause].any(1)]
    for group in groups:
        holds = holds[holds[:, group].sum(1) <= 1]
    return holds


def weights_by_solution(base):
    """A solution is the set of its labels."""
    rows = satisfying(len(base.weights) // 2, rows_of(base.clauses), rows_of(base.groups))
    solutions = (frozenset(np.flatnonzero(row).tolist()) for row in rows)
    return {each: math.prod(base.weights[x] for x in each) for each in solutions}


def assignments(plan):
    """Each solution of a leaf's own clauses, by backtracking."""
    variables, partial = (len(plan.labels[0]) - 1) // 2, [[]]
    for variable in range(variables):
        due = [clause for clause in rows_of(plan.clauses) if clause[-1] // 2 == variable]
        longer = ([*row, value] for row in partial for value in (0, 1))
        partial = [x for x in longer if all(any(x[a // 2] != a % 2 for a in c) for c in due)]
    return partial


def completed(plan, values):
    """The labels that an assignment of a leaf's variables stands for."""
    labels = rows_of(plan.labels)
    held = {
        *plan.fixed.tolist(),
        *(x for at, on in enumerate(values) for x in labels[2 * at + 1 - on]),
    }
    assert not plan.is_parity.any()
    for head, rules in itertools.groupby(reversed(rows_of(plan.rules)), key=lambda rule: rule[0]):
        is_needed = any(held.isdisjoint(rule[1:]) for rule in rules)
        held = held - {head, head ^ 1} | {head if is_needed else head ^ 1}
    return frozenset(held)


def chances(part, urn):
    """Of each solution in one try, multiplied out from the whole numbers that the kernel uses."""
    found = Counter()
    for index, mass in enumerate(urn.masses):
        if index >= len(urn.envelopes.leaves):
            for solution, chance in chances(part, urn.inner(index)).items():
                found[solution] += mass / urn.mass * chance
            continue
        plan, (leaf,) = urn.envelopes.leaves[index], part.leaves([(urn, index)])
        for values in assignments(plan):
            amounts, *ratio = leaf.path_of(values)
            passing = Fraction(*(int.from_bytes(number, "little") for number in ratio))
            assert passing <= 1
            assert all(off + on <= WHOLE_AMOUNT for off, on in amounts)
            steps = (Fraction(x[on], WHOLE_AMOUNT) for x, on in zip(amounts, values, strict=True))
            found[completed(plan, values)] += mass / urn.mass * math.prod(steps) * passing
    return found


def assert_exact(envelopes, weights):
    part = EnvelopePart(envelopes, JOB)
    assert chances(part, part.urn) == {x: weight / part.urn.mass for x, weight in weights.items()}


def searched(base, steps):
    search = Search(base, JOB)
    for _ in itertools.islice(search.steps(), steps):
        pass
    return search


@pytest.mark.kernel
@fewer
@given(seeds)
def test_the_pieces_divide_the_solutions_and_each_bound_holds(write, rng):
    base = weighted_base(rng, write)
    weights, search = weights_by_solution(base), Search(base, JOB)
    for _ in itertools.islice(search.steps(), 12):
        pieces = [*search.pieces, *search.asides]
        assert all(sum(x.issuperset(piece.cube) for piece in pieces) == 1 for x in weights)
        for piece in pieces:
            weight = sum(weights[x] for x in weights if x.issuperset(piece.cube))
            assert weight <= ceiling_of(piece.bound)
            floor = getattr(getattr(piece, "survey", None), "floor", NOTHING)
            assert floor <= NOTHING or max(base.weights, default=1) > 1 or 2**floor <= weight


@pytest.mark.kernel
@fewer
@given(seeds, strategies.integers(1, 8))
def test_each_solution_has_exactly_its_weight_over_the_mass(write, rng, steps):
    base = weighted_base(rng, write)
    assert_exact(searched(base, steps).envelopes(), weights_by_solution(base))


def test_those_models_need_every_step(write):
    seen = Counter()
    for seed, steps in itertools.product(range(40), (1, 2, 4)):
        search = searched(weighted_base(random.Random(seed), write), steps)
        seen["split"] += any(leaf.is_split for leaf in search.leaves)
        seen["peeled"] += any(leaf.peeled for leaf in search.leaves)
        seen["branched"] += any(piece.rivals for piece in search.pieces)
        seen["widened"] += any(leaf.width > 3 for leaf in search.leaves)
        seen["set aside"] += bool(search.asides)
        seen["helpers"] += any([] in rows_of(x.labels) for x in search.envelopes().leaves)
    assert min(seen.values()) >= 10, seen


@pytest.fixture
def tangle(write):
    """A base formula whose envelopes have both several leaves and an aside that has solutions."""
    for seed in itertools.count():
        base = weighted_base(random.Random(seed), write)
        envelopes, weights = searched(base, 4).envelopes(), weights_by_solution(base)
        cubes = [x.cube for x in envelopes.asides[:1] if len(envelopes.leaves) > 1]
        if any(x.issuperset(cube) for cube in cubes for x in weights):
            return envelopes, weights


def test_a_bound_that_is_too_low_is_caught(tangle):
    (base, leaves, asides), weights = tangle
    assert_exact(Envelopes(base, leaves, asides), weights)
    low_leaf = leaves[0]._replace(bound=leaves[0].bound - 0.01)
    with pytest.raises(fd.ModelError, match="a bound is wrong"):
        assert_exact(Envelopes(base, [low_leaf, *leaves[1:]], asides), weights)
    weight = sum(weights[x] for x in weights if x.issuperset(asides[0].cube))
    low_aside = asides[0]._replace(bound=math.log2(weight) - 0.01)
    with pytest.raises(ArithmeticError, match="more than its bound"):
        assert_exact(Envelopes(base, leaves, [low_aside, *asides[1:]]), weights)
    with pytest.raises(AssertionError):
        assert_exact(Envelopes(base, leaves, asides[1:]), weights)


@pytest.mark.kernel
@one_in(4)
@given(seeds)
def test_any_shifts_and_shares_give_a_true_bound(write, rng):
    base = weighted_base(rng, write)
    _, leaves, asides = searched(base, 1).envelopes()
    assume(leaves)
    numbers = np.random.default_rng(rng.getrandbits(32))
    shifts = numbers.normal(0, rng.choice((1, 300)), len(leaves[0].shifts)).astype(np.float32)
    shares = (numbers.random(len(leaves[0].shares)) ** 4 * 0.99 + 1e-6).astype(np.float32)
    plan = leaves[0]._replace(shifts=shifts, shares=shares)
    (leaf,) = _native.make_leaves([plan], _native.LabelWeights(base.weights), base.outputs, JOB)
    plan = plan._replace(bound=leaf.bound)
    assert_exact(Envelopes(base, [plan], asides), weights_by_solution(base))


@pytest.mark.kernel
@given(
    seeds,
    strategies.sampled_from(
        [cnf_case, tree_case, formula_case, constraint_case, circuit_case, hub_case]
    ),
)
def test_the_draws_match_brute_force(write, rng, make):
    space, _, weights = varied_space(rng, make(rng, write), method="envelope", _efforts=NARROW)
    try:
        samples = space.sample(min(20 * len(weights) + 1, 4000), seed=1)
    except UnsuitedError:
        assert planner_of(space).problem.projection is not None
    except fd.NoSolutionError:
        assert not any(weights.values())
    else:
        assert (samples.method, samples.guarantee) == ("envelope", "exact")
        assert weighted_p_value(samples, weights) > 1e-6
        value, low, high = space.estimate_count(seed=1, weighted=True)
        assert abs(value - sum(weights.values())) <= 3 * (high - low)


@pytest.mark.parametrize("fault", [None, "asides dropped", "even masses"])
def test_the_frequencies_show_a_biased_urn(write, monkeypatch, fault):
    for seed in itertools.count():
        problem = problem_of((case := hub_case(random.Random(seed), write)).model)
        envelopes = searched(base_formula(problem, JOB, "envelope"), 4).envelopes()
        if len(envelopes.leaves) > 1 and len(envelopes.asides) > 1:
            break
    if fault == "asides dropped":
        envelopes = envelopes._replace(asides=[])
    elif fault:
        real = Lottery.__init__
        monkeypatch.setattr(Lottery, "__init__", lambda self, x: real(self, [x[0]] * len(x)))
    rows = EnvelopeSampler(problem, envelopes, JOB).draw(30_000, 1).indices().astype(bool)
    samples = [dict(enumerate(row)) for row in rows.tolist()]
    is_fair = weighted_p_value(samples, dict.fromkeys(case.solutions, 1)) > SIGNIFICANCE
    assert is_fair == (fault is None)


@pytest.mark.kernel
def test_doubles_decide_as_integers_do(tangle):
    part = EnvelopePart(tangle[0], JOB)
    quick, exact = (part.candidates(1, 0, 4 * BATCH, always_exact=x) for x in (False, True))
    assert [x.tries.tolist() for x in quick] == [x.tries.tolist() for x in exact] != []


@pytest.mark.parametrize("bits", [1, 3, 63])
def test_a_lottery_settles_its_ties_exactly(bits):
    masses = [Fraction(x, 64) for x in (5, 0, 1, 1, 40, 6, 0)]
    counts = np.bincount(Lottery(masses, bits).draw(20_000, Rng(1)), minlength=len(masses))
    for count, mass in zip(counts.tolist(), masses, strict=True):
        assert binomtest(count, 20_000, float(mass / sum(masses))).pvalue > SIGNIFICANCE


@given(strategies.floats(-120, 120))
def test_the_series_are_as_accurate_as_the_margins_assume(exponent):
    assert _native.power_of_two(exponent) == pytest.approx(2**exponent, rel=1e-12, abs=0)
    assert _native.logarithm(2**exponent) == pytest.approx(exponent, rel=0, abs=1e-11)
    assert 2**exponent < ceiling_of(exponent) < 2**exponent * (1 + 1e-8)


@pytest.mark.kernel
def test_a_clause_that_no_bucket_holds_is_still_obeyed(write):
    case = dimacs_case(write, 15, [list(range(1, 15)), [-1, 15]])
    space = fd.Space(case.model, method="envelope")
    (plan,) = planner_of(space).sampler.saved.leaves
    assert max(map(len, rows_of(plan.scopes))) < 14 == max(map(len, rows_of(plan.clauses)))
    assert space.sample(400_000, seed=1).to_numpy()[:, :14].any(1).all()
    low, high, _ = enveloped_bounds(problem_of(case.model), Job(1))
    assert 0.999 * high < low <= len(case.solutions) < high


def test_a_seed_fixes_the_samples(write):
    model = fd.load(write(uniform_cnf(40, 80)))
    space = fd.Space(model, method="envelope", _efforts=MODEST)
    assert len(planner_of(space).sampler.saved.leaves) > 1
    rows = space.sample(40_000, seed=1).to_numpy()
    assert (space.sample(20_001, seed=1).to_numpy() == rows[:20_001]).all()
    assert (np.concatenate([x.to_numpy() for x in space.stream(40_000, seed=1)]) == rows).all()
    for jobs in (1, 5):
        other = fd.Space(model, method="envelope", jobs=jobs, _efforts=MODEST)
        assert (other.sample(40_000, seed=1).to_numpy() == rows).all()
        assert other.estimate_count(seed=2) == space.estimate_count(seed=2)
    with ProcessPoolExecutor(2) as pool:
        assert (space.sample(40_000, seed=1, executor=pool).to_numpy() == rows).all()
    assert not (rows[:100] == rows[2**14 :][:100]).all()


def test_a_saved_file_draws_the_same_rows_with_no_search(tmp_path, monkeypatch):
    space = fd.Space(fd.load(DRONE), method="envelope").weighted({"Lidar": 0.9}).where("!Toy")
    space.save(path := tmp_path / "drone.fdc")
    monkeypatch.delattr(sampler_module, "Search")
    opened = fd.Space.open(path)
    assert opened.method == "envelope"
    assert (opened.sample(500, seed=1).to_numpy() == space.sample(500, seed=1).to_numpy()).all()
    assert opened.estimate_count(seed=1, weighted=True) == space.estimate_count(1, weighted=True)


def test_a_saved_file_takes_a_condition_that_envelopes_refuse(tmp_path):
    model = fd.Model()
    rule = " + ".join(model.boolean(f"x{index}").name for index in range(1000)) + " == 500"
    fd.Space(model, method="envelope").save(path := tmp_path / "flags.fdc")
    with pytest.raises(UnsuitedError):
        fd.Space.open(path, method="envelope").where(rule).sample()
    assert fd.Space.open(path).where(rule).sample(seed=1).to_numpy().sum() == 500


@pytest.mark.parametrize("length", [15, 17, 19])
def test_an_interval_allows_for_a_loss_that_no_particle_meets(write, length):
    model = fd.load(write(f"p cnf {length} 1\n{' '.join(map(str, range(1, length + 1)))} 0\n"))
    found = [fd.Space(model, method="envelope").estimate_count(seed) for seed in range(40)]
    assert sum(not low <= 2**length - 1 <= high for _, low, high in found) <= 5


def test_intervals_hold_19_times_in_20(write):
    model = fd.load(write(uniform_cnf(40, 80)))
    count, space = fd.Space(model).count(), fd.Space(model, method="envelope", _efforts=MODEST)
    found = [space.estimate_count(seed) for seed in range(100)]
    assert all(0 < high - low < count / 50 for _, low, high in found)
    misses = sum(not low <= count <= high for _, low, high in found)
    assert binomtest(misses, 100, 0.05, alternative="greater").pvalue > SIGNIFICANCE


@pytest.mark.kernel
@fewer
@given(seeds, strategies.sampled_from([cnf_case, tree_case, formula_case, hub_case]))
def test_the_bounds_hold(write, rng, make):
    case = make(rng, write)
    low, high, _ = enveloped_bounds(problem_of(case.model), JOB)
    assert low <= len(case.solutions) <= high


@pytest.mark.parametrize("n", [100, 2345])
def test_distinct_samples(n):
    rows = fd.Space(fd.load(DRONE), method="envelope").sample(n, seed=1, distinct=True).to_numpy()
    assert len(np.unique(rows, axis=0)) == n


def test_weights_on_wide_integers_and_on_steps():
    model = fd.Model()
    size, flags = model.integer("size", 0, 10**6), [model.boolean(x) for x in "ab"]
    model.add(flags[0].implies(size < 3), size % 250_000 < 2)
    steps = {False: {False: 1, True: 2}, True: {False: 0, True: 4}}
    space = fd.Space(model, method="envelope").markov(["a", "b"], steps)
    samples = space.weighted({"size": {range(0, 300_000): 5}}).sample(5000, seed=1)
    weights = {
        (x, a, b): steps[a][b] * (5 if x < 300_000 else 1)
        for x, a, b in (row.values() for row in fd.Space(model))
    }
    assert weighted_p_value(samples, weights) > SIGNIFICANCE


def test_a_hidden_variable_that_is_not_determined_is_left_to_other_methods(write):
    model, shown = fd.load(write(loose_cnf())), list(map(str, range(1, 13)))
    with pytest.raises(fd.UsageError, match="does not take hidden variables"):
        fd.Space(model, method="envelope", project=shown).sample()
    assert fd.Space(model, project=shown, _efforts=IMPATIENT).sample().guarantee == "exact"


@pytest.mark.parametrize("text", ["p cnf 0 0\n", "c p show 0\np cnf 1 1\n1 0\n"])
def test_a_sample_may_have_no_columns(write, text):
    assert list(fd.Space(fd.load(write(text)), method="envelope").sample(2, seed=1)) == [{}, {}]


def test_an_easy_model_pays_nothing_for_it(write, monkeypatch):
    monkeypatch.delattr(sampler_module, "base_formula")
    model = fd.load(write(uniform_cnf(44, 88)))
    racing = Efforts(brief=1)  # so that the first try does not settle it
    assert fd.Space(model, _efforts=racing).sample().guarantee == "exact"
    with pytest.raises(NameError, match="base_formula"):
        fd.Space(model, _efforts=racing._replace(before_envelopes=0)).sample()


def test_the_command_line(cli, tmp_path):
    saved = tmp_path / "drone.fdc"
    fd.Space(fd.load(DRONE), method="envelope").save(saved)
    drawn = cli("sample", saved, "-n", 5, "--seed", 1)
    assert "method: envelope, which accepts about" in drawn.err
    assert drawn.out == cli("sample", DRONE, "--method", "envelope", "-n", 5, "--seed", 1).out
    found = json.loads(cli("count", saved, "--estimate", "--seed", 1, "--json").out)
    assert found["low"] <= 2345 <= found["high"]
    assert found["method"] == "envelope"
