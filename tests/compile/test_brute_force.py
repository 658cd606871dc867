"""Every answer about a random model, against trying all of its assignments."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from support.answers import assert_answers
from support.circuit_checker import check_circuit, check_space
from support.random_constraints import constraint_case
from support.random_models import (
    cnf_case,
    dimacs_text,
    formula_case,
    random_clauses,
    satisfying_rows,
    seeds,
    signed,
    tree_case,
    varied_space,
)

import fairdraw as fd

pytestmark = pytest.mark.kernel

CASES = (cnf_case, formula_case, tree_case, constraint_case)


@pytest.mark.parametrize("make", CASES)
@given(seeds)
def test_counts_commonalities_and_samples(make, write, rng):
    case = make(rng, write)
    space = fd.Space(case.model)
    check_space(space)
    assert_answers(space, case.domains, dict.fromkeys(case.solutions, 1))


@pytest.mark.parametrize("engine", ["dnnf", "bdd", "mdd"])
@pytest.mark.parametrize("make", CASES)
@given(seeds)
def test_any_mix_of_projection_conditions_and_weights(make, engine, write, rng):
    space, domains, weights = varied_space(rng, make(rng, write), engine)
    check_space(space)
    assert_answers(space, domains, weights)


@given(seeds)
def test_ranks_are_a_bijection(write, rng):
    space, domains, weights = varied_space(rng, rng.choice(CASES)(rng, write))
    listed = list(space)
    assert sorted(tuple(solution.values()) for solution in listed) == sorted(weights)
    for rank in rng.sample(range(len(listed)), min(len(listed), 10)):
        assert space[rank] == space[rank - len(listed)] == listed[rank]
        assert space.rank(listed[rank]) == rank
    guess = {name: rng.choice(values) for name, values in domains.items()}
    assert (guess in space) == (guess in listed)
    with pytest.raises(IndexError):
        space[len(listed)]


@given(seeds)
def test_many_conditional_counts(write, rng):
    space, domains, weights = varied_space(rng, rng.choice(CASES)(rng, write))
    queries = [
        {name: rng.choice(values) for name, values in domains.items() if rng.random() < 0.3}
        for _ in range(12)
    ]
    rows = [dict(zip(domains, row, strict=True)).items() for row in weights]
    assert space.counts(queries) == [sum(q.items() <= row for row in rows) for q in queries]


@given(seeds)
def test_distinct_samples_up_to_all(write, rng):
    space, _, weights = varied_space(rng, rng.choice(CASES)(rng, write))
    possible = {row for row, weight in weights.items() if weight}
    for n in {len(possible), len(possible) // 3} - {0}:
        rows = {tuple(sample.values()) for sample in space.sample(n, seed=n, distinct=True)}
        assert len(rows) == n
        assert rows <= possible
    with pytest.raises(fd.NoSolutionError):
        space.sample(len(possible) + 1, distinct=True)


@given(seeds)
def test_the_best_solutions(write, rng):
    space, domains, weights = varied_space(rng, rng.choice(CASES)(rng, write))
    amounts = (0, 0, 1, 1, -1, Fraction(-1, 3), 10**30)
    objective = {
        name: {value: rng.choice(amounts) for value in values[1:]}
        if isinstance(values[0], str) or rng.random() < 0.3
        else rng.choice(amounts)
        for name, values in domains.items()
    }

    def score(row):
        pairs = zip(objective.values(), row, strict=True)
        return sum(term.get(x, 0) if isinstance(term, dict) else term * x for term, x in pairs)

    for optimise, pick in ((space.maximize, max), (space.minimize, min)):
        if not weights:
            with pytest.raises(fd.NoSolutionError):
                optimise(objective)
            continue
        value, solution, best = optimise(objective)
        assert value == score(solution.values()) == pick(map(score, weights))
        assert_answers(best, domains, {r: w for r, w in weights.items() if score(r) == value})


@given(seeds)
def test_a_saved_space_opens_whole(write, tmp_path, rng):
    case = rng.choice(CASES)(rng, write)
    space, domains, weights = varied_space(rng, case, rng.choice(("dnnf", "bdd", "mdd")))
    space.save(tmp_path / "saved.fdc")
    opened, model = fd.Space.open(tmp_path / "saved.fdc"), fd.load(tmp_path / "saved.fdc")
    assert_answers(opened, domains, weights)
    if any(weights.values()):
        assert list(opened.sample(30, seed=1)) == list(space.sample(30, seed=1))
    guess = {name: rng.choice(values) for name, values in domains.items()}
    assert model.is_valid(guess) == (tuple(guess.values()) in weights)
    model.add(True)  # from here on the saved constraints speak, not the saved circuit
    assert_answers(fd.Space(model), domains, weights)


@pytest.mark.parametrize("dialect", ["c2d", "d4"])
@given(seeds)
def test_nnf_files_keep_the_solutions(dialect, write, tmp_path, rng):
    case = rng.choice((cnf_case, tree_case))(rng, write)
    space, domains, weights = varied_space(
        rng, case, rng.choice(("dnnf", "bdd", "mdd")), weighted=False
    )
    space.save(tmp_path / "saved.nnf", dialect)
    model = fd.load(tmp_path / "saved.nnf", variables=len(domains))
    assert sorted(tuple(row.values()) for row in fd.Space(model)) == sorted(weights)
    assert fd.Space(model, project=model.names[:2]).count() == len({row[:2] for row in weights})


@pytest.mark.parametrize("make", CASES)
@given(seeds)
def test_the_direct_checker(make, write, rng):
    case = make(rng, write)
    rows = [tuple(map(rng.choice, case.domains.values())) for _ in range(5)]
    for row in rows + rng.sample(case.solutions, min(3, len(case.solutions))):
        assignment = dict(zip(case.domains, row, strict=True))
        assert case.model.is_valid(assignment) == (row in case.solutions)


@given(seeds)
def test_larger_formulas_whole_and_projected(write, rng):
    variables = rng.randint(13, 18)
    clauses = random_clauses(rng, variables)
    shown = sorted(rng.sample(range(variables), rng.choice((variables, rng.randint(1, variables)))))
    rows = satisfying_rows(variables, clauses)[:, shown]
    rows = rows[np.unique(rows @ (1 << np.arange(len(shown))), return_index=True)[1]]
    listed = " ".join(str(at + 1) for at in shown)
    model = fd.load(write(f"c ind {listed} 0\n" + dimacs_text(variables, clauses)))
    space = fd.Space(model)
    check_space(space)
    assert space.count() == len(rows)
    if len(rows):
        assert [odds * len(rows) for odds in space.commonality().values()] == list(rows.sum(axis=0))
        assert model.is_valid(space.sample(seed=1)[0])
    guess = [rng.random() < 0.5 for _ in shown]
    assert model.is_valid(dict(zip(model.names, guess, strict=True))) == (guess in rows.tolist())


@given(seeds)
def test_learning_beside_components_that_have_no_solution(write, rng):
    """Hard blocks hang on a few switches. The count is a sum of products of small counts."""
    switches, size, clauses, by_switches = 4, 9, [], []
    for block in range(5):
        local = [
            signed(rng, rng.sample(range(switches + 1, switches + size + 1), 3))
            + signed(rng, rng.sample(range(1, switches + 1), rng.randint(0, 1)))
            for _ in range(rng.randint(30, 55))
        ]
        rows = satisfying_rows(switches + size, local)
        settings = rows[:, :switches] @ (1 << np.arange(switches))
        by_switches.append(np.bincount(settings, minlength=2**switches).tolist())
        shift = block * size
        clauses += [[x + int(np.sign(x)) * shift * (abs(x) > switches) for x in c] for c in local]
    space = fd.Space(fd.load(write(dimacs_text(switches + 5 * size, clauses))))
    assert space.count() == sum(map(math.prod, zip(*by_switches, strict=True)))


@given(seeds)
def test_arithmetic_at_the_edges_of_machine_words(rng):
    def awkward():
        limbs = rng.choices((0, 1, 2**63, 2**63 - 1, 2**64 - 1, rng.getrandbits(64)), k=4)
        return sum(limb << 64 * place for place, limb in enumerate(limbs[: rng.randint(1, 4)])) or 1

    model = fd.Model()
    a, b, c, d = map(model.boolean, "abcd")
    model.add(a | b, b | c | d)
    factors = {name: {False: awkward(), True: awkward()} for name in "abcd"}
    weights = {
        row: math.prod(factors[name][value] for name, value in zip("abcd", row, strict=True))
        for row in itertools.product((False, True), repeat=4)
        if any(row[:2]) and any(row[1:])
    }
    assert_answers(fd.Space(model).weighted(factors), dict.fromkeys("abcd", (False, True)), weights)


FREE = [([0], []), ([1], [])]


@pytest.mark.parametrize(
    ("nodes", "fault"),
    [
        ([FREE, [([1, 2], [0])]], "decomposable"),
        ([[([0, 2], []), ([1], [])]], "smooth"),
        ([FREE, [([2], [0]), ([1, 2], [])]], "deterministic"),
        ([FREE], "leaves a variable out"),
    ],
)
def test_the_circuit_checker_finds_faults(nodes, fault):
    with pytest.raises(AssertionError, match=fault):
        check_circuit(nodes, [2, 2])
