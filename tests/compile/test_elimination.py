"""Counting by bucket elimination, and proved bounds."""

import json
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from hypothesis import assume, example, given, strategies
from support.efforts import REDUCING
from support.random_models import (
    any_case,
    dimacs_text,
    grid_cnf,
    seeds,
    sprawling_cnf,
    varied_space,
)

import fairdraw as fd
from fairdraw.api.space import planner_of
from fairdraw.counting import elimination
from fairdraw.counting.elimination import Elimination
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.job import Job
from fairdraw.sample.relax import bounds

pytestmark = pytest.mark.kernel


def grid_count(side):
    """By the transfer matrix of one row."""
    rows = [row for row in range(2**side) if not row & row >> 1]
    ways = [1] * len(rows)
    for _ in range(side - 1):
        ways = [
            sum(n for n, below in zip(ways, rows, strict=True) if not below & row) for row in rows
        ]
    return sum(ways)


def plan_for(space, job=None):
    return Elimination.of(planner_of(space).problem, job or Job())


@pytest.mark.parametrize("most_entries", [2**21, 6])
@given(rng=seeds)
def test_the_total_equals_brute_force(most_entries, monkeypatch, write, rng):
    monkeypatch.setattr(elimination, "_MOST_ENTRIES", most_entries)
    space, _, weights = varied_space(rng, any_case(rng, write))
    plan = plan_for(space)
    # Only a projection or a contradiction is a reason to decline.
    assert plan or not weights or planner_of(space).problem.projection is not None
    assume(plan)
    assert plan.total() == sum(weights.values())


def test_slices_fit_the_memory_and_add_up(write):
    problem = planner_of(fd.Space(fd.load(write(grid_cnf(13))), method="relax")).problem
    roomy, tight = (Elimination.of(problem, Job(memory=size)) for size in ("1G", "1M"))
    assert roomy.total() == tight.total() == grid_count(13)
    assert len(tight._slices) > len(roomy._slices)


@pytest.mark.many_nodes
def test_workers_share_the_slices(write, monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_ENTRIES", 500)
    plan = plan_for(fd.Space(fd.load(write(grid_cnf(10))), method="relax"))
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert plan.total(pool) == grid_count(10)
    assert len(plan._slices) > 1


def test_too_few_primes_would_be_noticed(write, monkeypatch):
    plan = plan_for(
        fd.Space(fd.load(write(grid_cnf(6)))).weighted({str(x): 1 / 3 for x in range(1, 37)})
    )
    monkeypatch.setattr(plan, "_primes", lambda _: list(map(elimination._prime, range(8))))
    with pytest.raises(ArithmeticError, match="one more prime"):
        plan.total()


def test_the_primes_are_prime_and_differ():
    primes = list(map(elimination._prime, range(300)))
    assert len(set(primes)) == 300
    assert all(prime % divisor for prime in primes for divisor in range(2, 23171))


@pytest.mark.many_nodes
def test_count_turns_to_it_where_the_circuit_would_not_fit(write, cli):
    path, flags = write(grid_cnf(14)), ["--memory", "3M"]
    assert cli("count", path, *flags, "--method", "exact").status == 3
    answer = json.loads(cli("count", path, *flags, "--json").out)
    assert answer["count"] == grid_count(14)
    assert "circuit" not in answer


@pytest.mark.parametrize("effort", [0, 1, 10**4])
@given(seed=strategies.integers(0, 2**32))
@example(seed=201)  # the longest cube comes to a variable that a rule computes
def test_bounds_hold_the_count_however_many_compiles_fail(effort, monkeypatch, write, seed):
    rng = random.Random(seed)
    space, _, weights = varied_space(rng, any_case(rng, write), method="relax")
    job = Job(efforts=REDUCING._replace(short=rng.choice((1, 10**6, 10**9))))
    monkeypatch.setattr(bounds, "_FEWEST_FIXED", 1)
    monkeypatch.setattr(bounds, "_MISSES", (0.05, 0.3, 0.6))
    low, high = bounds.relaxed_bounds(planner_of(space).problem.unweighted(), effort, job)
    assert low <= len(weights) <= high
    assert (low > 0) == bool(weights)


def test_bounds_on_the_command_line(write, cli):
    path = write(dimacs_text(3, [[1, 2]]))
    assert cli("count", path, "--bounds").out == "6\n6\n"
    answer = json.loads(cli("count", path, "--bounds", "--given", "3=1", "--json").out)
    assert (answer["low"], answer["high"]) == (3, 3)
    assert cli("count", path, "--bounds", "--weighted").status == 2


@pytest.mark.many_nodes
def test_bounds_come_for_a_model_that_nothing_can_count(write):
    efforts = Efforts(short=10**8)
    low, high = fd.Space(
        fd.load(write(sprawling_cnf())), method="relax", _efforts=efforts
    ).count_bounds()
    # A random clause leaves 7 of 8 assignments.
    assert 1 < low < 2**300 * (7 / 8) ** 500 < high < 2**300
