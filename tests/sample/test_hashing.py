"""Random tables and congruences, and the cells that they cut."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import binomtest, ttest_1samp
from support.places import EXAMPLES, needs_cp_sat
from support.random_constraints import constraint_case
from support.random_models import cnf_case, fewer, queens, seeds, tree_case

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.sample.search import hashes
from fairdraw.sample.search.black_box import OwnSolver
from fairdraw.sample.search.cpsat import CpSat
from fairdraw.sample.search.searchable import Searchable


def own_solver(searchable):
    return OwnSolver(searchable, Job())


def passes(row, cut):
    if isinstance(cut, hashes.Congruences):
        sums = (sum(map(int.__mul__, line, [*row, 1])) for line in cut.matrix.tolist())
        return all(x % cut.modulus <= bound for x, bound in zip(sums, cut.bounds, strict=True))
    return [
        own[row[at]] for at, own in zip(cut.scope, cut.buckets, strict=True)
    ] in cut.rows.tolist()


def check_cells(rng, write, make_solver, monkeypatch):
    monkeypatch.setattr(hashes, "_MOST_TUPLES", rng.choice((8, 2**16)))
    case = rng.choice((cnf_case, tree_case, constraint_case))(rng, write)
    kept = [at for at in range(len(case.domains)) if rng.random() < 0.9]
    problem = problem_of(case.model).projected(case.model.names[at] for at in kept)
    job = Job(efforts=Efforts(own_solver=rng.choice((0, 10**8))))
    searchable, shown = Searchable(problem, (), job), problem.shown
    indices = [
        [v.index_of(row[at]) for v, at in zip(shown.variables, kept, strict=True)]
        for row in case.solutions
    ]
    rows = np.array(indices, np.uint64).reshape(len(indices), len(kept))
    solutions = set(map(tuple, searchable.coding.to_digits(rows).tolist()))
    solver, own_rng, sizes = (
        make_solver(searchable),
        Rng(rng.randrange(99)),
        searchable.coding.digits.sizes,
    )
    modulus, cuts = rng.choice((hashes.modulus_for(sizes), hashes.modulus_for(sizes + 3))), []
    for _ in range(5):
        del cuts[rng.randint(0, 3) :]
        if rng.random() < 0.5:
            scope = own_rng.some(range(len(sizes)), rng.randint(1, 3))
            cuts.append(hashes.random_table(scope, sizes, Fraction(2, 3), own_rng))
        else:
            bounds = rng.choices((0, 0, modulus // 2), k=rng.randint(1, 3))
            cuts.append(hashes.random_congruences(bounds, len(sizes), modulus, own_rng))
        cell = sorted(row for row in solutions if all(passes(row, cut) for cut in cuts))
        assert sorted(map(tuple, solver.solutions(cuts).tolist())) == cell
        assert len(solver.solutions(cuts, 3)) == min(len(cell), 3)


@pytest.mark.kernel
@given(seeds)
def test_our_cells_equal_brute_force(write, monkeypatch, rng):
    check_cells(rng, write, own_solver, monkeypatch)


@fewer
@needs_cp_sat
@given(seeds)
def test_the_cells_of_cp_sat_equal_brute_force(write, monkeypatch, rng):
    check_cells(rng, write, lambda searchable: CpSat(searchable, Job()), monkeypatch)


@needs_cp_sat
@pytest.mark.parametrize("method", ["tables", "linmod-eq", "linmod"])
def test_the_solver_changes_no_sample(method):
    model = fd.load(EXAMPLES / "weather-station.uvl")
    spaces = (fd.Space(model, method=method, solver=solver) for solver in ("own", "cp-sat"))
    own, other = (list(space.sample(4, seed=1, distinct=True)) for space in spaces)
    assert own == other


@pytest.mark.parametrize("most_tuples", [2**16, 100])
def test_a_table_keeps_its_share_of_the_solutions(monkeypatch, most_tuples):
    monkeypatch.setattr(hashes, "_MOST_TUPLES", most_tuples)
    searchable, own_rng = Searchable(problem_of(queens(9)), (), Job()), Rng(1)
    solver, sizes = own_solver(searchable), searchable.coding.digits.sizes
    tables = (
        hashes.random_table(own_rng.some(range(9), 3), sizes, Fraction(1, 8), own_rng)
        for _ in range(600)
    )
    counts = [solver.count([table]) for table in tables]
    assert ttest_1samp(counts, 352 / 8).pvalue > 0.01 > ttest_1samp(counts, 352 / 7).pvalue


def test_partition_gives_the_value_of_the_paper():
    assert hashes.partition(Fraction("0.02"), 11) == (3, [9, 3])
    assert hashes.partition(Fraction(1, 125), 5) == (3, [])
    assert hashes.factorize(27, 10, 1) == hashes.factorize(26, 10, 3) == []


@pytest.mark.parametrize("modulus", [2, 5, 11, 43, 4099])
def test_a_cell_is_never_too_small_and_seldom_much_too_large(modulus):
    for least in (Fraction(3, 4) ** power for power in range(60)):
        assert least <= hashes.random_cell(least, 1, modulus, Rng(1)).share < 2.2 * least


def test_values_stay_apart_under_the_modulus():
    assert [hashes.modulus_for(np.array([2, x])) for x in (2, 3, 5, 6, 11, 12)] == [
        2,
        5,
        5,
        7,
        11,
        13,
    ]


def test_a_fraction_holds_each_solution_and_each_pair_as_often_as_it_should():
    model = fd.Model()
    model.add(model.integer("x", -6, 0) != model.choice("y", [-6, 7, 14]))
    space, runs = fd.Space(model, method="linmod"), 1500
    cells = [
        sorted(tuple(x.values()) for x in space.sample(fraction=0.15, seed=s)) for s in range(runs)
    ]
    for size, count in ((1, 20), (2, math.comb(20, 2))):
        tally = Counter(x for cell in cells for x in itertools.combinations(cell, size))
        assert len(tally) == count
        assert min(binomtest(x, runs, 0.15**size).pvalue for x in tally.values()) > 0.01 / count
        assert min(binomtest(x, runs, 0.2**size).pvalue for x in tally.values()) < 0.01 / count


def test_linmod_draws_like_an_exact_sampler():
    """Also where it never lists all solutions, and needs its estimate of their number."""
    model = fd.Model()
    model.add(fd.all_different(model.integers("x", 5, 0, 9)))
    found = fd.audit(model, "linmod", 3000, seed=1)
    assert found.verdict == "accept"
    assert found.tests["collisions"].figures["repeats"] > 100
