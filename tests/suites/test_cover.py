"""Suites against brute force on random models, and against published figures on real ones."""

import itertools
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import assume, given
from pysat.solvers import Minisat22
from support.coverage_checker import check_pairwise
from support.places import CORPUS, EXAMPLES, SAILBOAT, corpus_table, needs_corpus
from support.random_constraints import constraint_case
from support.random_models import cnf_case, combinations_in, formula_case, seeds, tree_case

import fairdraw as fd
from fairdraw.runtime.efforts import Efforts
from fairdraw.sample.search import external_solver
from fairdraw.suites.covering import COVER_METHODS

CASES = (cnf_case, formula_case, tree_case, constraint_case)


def rows_of(suite):
    return [tuple(row.values()) for row in suite]


def can_cover_with(count, solutions, t, positions):
    """Whether `count` rows suffice, by a SAT solver that picks each among the solutions."""
    options = list({frozenset(combinations_in([row], t, positions)) for row in solutions})
    picks = np.arange(1, 1 + count * len(options)).reshape(count, len(options))
    with Minisat22() as solver:
        for row in picks.tolist():
            for a, b in itertools.combinations(row, 2):
                solver.add_clause([-a, -b])
        for combination in frozenset().union(*options):
            solver.add_clause(picks[:, [combination in x for x in options]].ravel().tolist())
        solver.conf_budget(2000)
        return bool(solver.solve_limited())


def assert_best_first(rows, first, t, positions):
    """Each row from `first` on adds at least as much as any later one would in its place."""
    seen = combinations_in(rows[:first], t, positions)
    held = [combinations_in([row], t, positions) for row in rows[first:]]
    for at, own in enumerate(held):
        assert len(own - seen) == max(len(later - seen) for later in held[at:])
        seen |= own


@pytest.mark.kernel
@pytest.mark.parametrize("make", CASES)
@given(seeds)
def test_suites_are_valid_complete_and_ordered(make, write, rng):
    case = make(rng, write)
    names, solutions, options = list(case.domains), case.solutions, {}
    assume(names)
    if rng.random() < 0.3:
        at = rng.randrange(len(names))
        options["given"] = {names[at]: (value := rng.choice(case.domains[names[at]]))}
        solutions = [row for row in solutions if row[at] == value]
    positions = sorted(rng.sample(range(len(names)), min(len(names), rng.choice((2, 4, 8)))))
    options |= {"over": [names[at] for at in positions], "seed": rng.randrange(99)}
    t = min(rng.randint(1, 3), len(positions))
    if not solutions:
        with pytest.raises(fd.NoSolutionError):
            fd.cover(case.model, t, **options)
        return
    earlier = rng.choices(solutions, k=rng.choice((0, 0, 1, 3)))
    extend = [dict(zip(names, row, strict=True)) for row in earlier]
    suite = fd.cover(case.model, t, extend=extend, effort=rng.choice((0, 0.1, 1)), **options)
    rows, valid = rows_of(suite), combinations_in(solutions, t, positions)
    assert rows[: len(earlier)] == earlier
    assert set(rows) <= set(solutions)
    assert combinations_in(rows, t, positions) == valid
    assert suite.coverage.covered == suite.coverage.valid == len(valid)
    assert_best_first(rows[:25], len(earlier), t, positions)
    assert 1 <= suite.lower_bound <= len(rows)
    if not earlier and 1 < suite.lower_bound <= 8 and len(solutions) <= 64:
        assert not can_cover_with(suite.lower_bound - 1, solutions, t, positions)


@pytest.mark.kernel
@pytest.mark.parametrize("method", COVER_METHODS)
@given(seeds)
def test_a_fixed_size_gives_different_solutions(method, write, rng):
    case = rng.choice(CASES)(rng, write)
    assume(case.domains)
    n, t = rng.choice((1, 2, 5, 12)), min(rng.randint(1, 3), len(case.domains))
    if not case.solutions:
        with pytest.raises(fd.NoSolutionError):
            fd.cover(case.model, n=n, method=method)
        return
    earlier = rng.sample(case.solutions, rng.randint(0, 1))
    extend = [dict(zip(case.domains, row, strict=True)) for row in earlier]
    suite = fd.cover(case.model, t, n=n, method=method, extend=extend, seed=rng.randrange(99))
    rows = rows_of(suite)
    assert rows[: len(earlier)] == earlier
    assert len(set(rows)) == len(rows) == min(n, len(case.solutions))
    assert set(rows) <= set(case.solutions)
    assert (suite.method, suite.guarantee) == (method, "none")
    assert suite.coverage.covered == len(combinations_in(rows, t))


@pytest.mark.kernel
@given(seeds)
def test_python_sat_takes_over_where_our_solver_gives_up(write, rng):
    case = rng.choice(CASES)(rng, write)
    assume(case.solutions and len(case.domains) > 1)
    space = with_patience(case.model, 0)
    rows = rows_of(fd.cover(space, seed=1))
    drawn = rows_of(fd.cover(space, n=9, method="random", seed=1))
    assert {*rows, *drawn} <= set(case.solutions)
    assert combinations_in(rows, 2) == combinations_in(case.solutions, 2)
    assert len(set(drawn)) == len(drawn) == min(9, len(case.solutions))


def test_an_old_python_sat_is_named_as_the_cause(monkeypatch):
    monkeypatch.delattr("pysat.solvers.Cadical195")
    with pytest.raises(fd.UsageError, match="pip install --upgrade python-sat"):
        fd.cover(with_patience(fd.load(SAILBOAT), 0), seed=1)


def with_patience(model, work):
    """A space that is not compiled, and on which our own solver gives up after this work."""
    return fd.Space(model, method="random", _efforts=Efforts(own_solver=work))


def pigeons(holes):
    """Has solutions, but shows that none has `tight` only after a long search."""
    model = fd.Model()
    tight, sits = model.boolean("tight"), model.booleans("sits", (holes + 1, holes))
    model.add(tight.implies(fd.any_of(row)) for row in sits)
    model.add(~a | ~b for column in sits.T for a, b in itertools.combinations(column, 2))
    return model


def test_python_sat_is_asked_again_until_it_knows(monkeypatch):
    answers, ask = [], external_solver.ExternalSolver.__call__
    monkeypatch.setattr(external_solver, "_CONFLICTS_AT_A_TIME", 20)
    monkeypatch.setattr(
        external_solver.ExternalSolver,
        "__call__",
        lambda *args: answers.append(ask(*args)) or answers[-1],
    )
    assert [
        row["tight"] for row in fd.cover(with_patience(pigeons(6), 1000), 1, over=["tight"])
    ] == [False]
    assert any(answer is None for answer in answers)


def test_the_time_limit_holds_inside_python_sat():
    with pytest.raises(fd.TimeLimitError):
        fd.cover(with_patience(pigeons(14), 1000), 1, timeout=0.3)


def free_model(sizes):
    model = fd.Model()
    for at, size in enumerate(sizes):
        model.integer(f"x{at}", 1, size)
    return model


@pytest.mark.parametrize(
    ("sizes", "t", "least"),
    [
        ([2] * 10, 2, 6),
        ([2] * 35, 2, 8),
        ([3] * 4, 2, 9),
        ([4] * 5, 2, 16),
        ([7, 5, 2, 2], 2, 35),
        ([2] * 4, 3, 8),
        ([3] * 4, 3, 27),
    ],
)
def test_known_covering_array_numbers(sizes, t, least):
    suite = fd.cover(free_model(sizes), t, effort=30, seed=1)
    assert suite.lower_bound == len(suite) == least


def test_integers_that_are_kept_as_digits():
    model = fd.Model()
    x, y, wide = model.integer("x", 0, 40), model.integer("y", 0, 40), model.integer("w", 0, 10**9)
    model.add(x + y <= 20, wide == 1000 * x + y)
    suite = fd.cover(model, over=["x", "y"], seed=1)
    assert sorted(rows_of(suite)) == [
        (a, b, 1000 * a + b) for a in range(21) for b in range(21 - a)
    ]
    with pytest.raises(fd.LimitError, match="'w' has over 4,096 values"):
        fd.cover(model)


def test_only_concrete_features_or_leaves_keeps_every_column():
    parts = [fd.Feature(name, abstract=name == "A").optional(name.lower()) for name in "AB"]
    model = fd.Model.from_features(fd.Feature("R", abstract=True).optional(*parts))
    concrete, leaves = (fd.cover(model, only=kind, seed=1) for kind in ("concrete", "leaves"))
    assert concrete.names == leaves.names == ("R", "A", "a", "B", "b")
    assert (concrete.coverage.valid, leaves.coverage.valid) == (4 + 4 + 3, 4)
    assert len(leaves) == 4


def test_a_space_brings_its_conditions_and_not_its_weights():
    space = fd.Space(fd.load(SAILBOAT)).given({"Spi": True}).weighted({"Multi": 0})
    for method in COVER_METHODS:
        rows = rows_of(fd.cover(space, n=9, method=method, given={"Asym": True}))
        assert sorted(rows) == sorted(rows_of(space.given({"Asym": True})))


def test_a_model_with_an_objective_is_covered_at_its_optimum():
    model = free_model([3, 3, 3])
    model.maximize(model.variable("x0"))
    assert {row["x0"] for row in fd.cover(model)} == {3}


@pytest.mark.parametrize("method", COVER_METHODS)
def test_a_seed_fixes_the_suite_whatever_the_threads(method):
    model = fd.load(EXAMPLES / "drone.uvl")
    first, same, other = (
        rows_of(fd.cover(model, n=7, method=method, seed=seed, jobs=jobs))
        for seed, jobs in ((1, 1), (1, 3), (2, 1))
    )
    assert first == same != other


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"t": 0}, fd.UsageError, "t must be at least 1"),
        ({"t": 4}, fd.UsageError, "takes t up to 3"),
        ({"method": "best"}, fd.UsageError, "unknown method"),
        ({"method": "random"}, fd.UsageError, "needs n"),
        ({"effort": -1}, fd.UsageError, "effort must be"),
        ({"effort": float("nan")}, fd.UsageError, "effort must be"),
        ({"rounds": 3}, fd.UsageError, "only the method baital takes rounds"),
        ({"over": ["Spy"]}, fd.UsageError, "did you mean 'Spi'"),
        ({"over": []}, fd.UsageError, "no variable to cover"),
        ({"only": "roots"}, fd.UsageError, "choose from concrete, leaves"),
        ({"extend": 3}, fd.UsageError, "expected a file"),
        ({"given": {"Hull": False}}, fd.NoSolutionError, "with the given values"),
        ({"memory": 8}, fd.MemoryLimitError, "out of memory"),
    ],
)
def test_bad_requests(options, error, cause):
    with pytest.raises(error, match=cause):
        fd.cover(fd.load(SAILBOAT), **options)


def test_a_suite_to_extend_must_be_valid_and_fit():
    model = fd.load(SAILBOAT)
    rows = list(fd.Space(model))
    with pytest.raises(fd.InvalidRowError, match="row 2 of the suite to extend breaks"):
        fd.cover(model, extend=[rows[0], rows[0] | {"Hull": False}])
    with pytest.raises(fd.UsageError, match="n is 3, but the suite to extend has 6 rows"):
        fd.cover(model, n=3, extend=rows)


def test_the_checker_finds_a_missing_pair_and_an_invalid_row(write):
    path = write("p cnf 3 1\n1 2 0\n")
    rows = [[1, 1, 0], [1, 0, 1], [0, 1, 1], [0, 1, 0], [1, 0, 0]]
    assert check_pairwise(path, rows) == 11
    for faulty in (rows[1:], [*rows, [0, 0, 0]]):
        with pytest.raises(AssertionError):
            check_pairwise(path, faulty)


@needs_corpus
@pytest.mark.parametrize("row", corpus_table("pairwise.tsv"), ids=lambda row: row["file"])
@pytest.mark.filterwarnings("ignore:.*(the conversion loses|hidden features)")
def test_published_pair_counts_and_sizes(row, tmp_path):
    model, path, columns = fd.load(CORPUS / row["file"]), CORPUS / row["file"], None
    is_xml = path.suffix == ".xml"
    suite = fd.cover(model, only="leaves" if is_xml else None, seed=1)
    rows = suite.to_numpy()
    if is_xml:
        columns = [model.names.index(name) for name in leaf_names(path)]
        model.write(path := tmp_path / "model.dimacs")
    assert check_pairwise(path, rows, columns) == suite.coverage.valid
    if row["valid_pairs"]:
        assert suite.coverage.valid == int(row["valid_pairs"])
    if row["lower_bound"]:
        assert int(row["lower_bound"]) <= len(suite) <= int(row["best_of_other_tools"])
    if is_xml:  # the published sizes are for leaves, of which a DIMACS file does not know
        assert suite.lower_bound <= int(row["best_known_size"])


def leaf_names(path):
    tree = ElementTree.parse(path).find("struct")
    kinds = ("feature", "and", "or", "alt")
    features = [node for node in tree.iter() if node.tag in kinds]
    return [x.get("name") for x in features if not any(child.tag in kinds for child in x)]


@needs_corpus
@pytest.mark.slow
@pytest.mark.parametrize("name", ["automotive01", "linux-2.6.33.3"])
def test_large_models_are_covered_in_little_memory(name):
    path = CORPUS / "dimacs" / f"{name}.dimacs"
    suite = fd.cover(fd.load(path), seed=1, memory="1G")
    assert check_pairwise(path, suite.to_numpy()) == suite.coverage.valid
