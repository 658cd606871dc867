"""Each way that takes turns in a compile, left alone on models that brute force can check."""

import itertools
import operator
import random

import numpy as np
import pytest
from hypothesis import given
from support.answers import assert_answers
from support.circuit_checker import check_space
from support.efforts import CUTTING, LISTING, NEVER, QUANTIFYING, REDUCING, SPLITTING
from support.random_constraints import constraint_case
from support.random_models import (
    any_case,
    dense_case,
    dimacs_text,
    seeds,
    uniform_cnf,
    varied_space,
)

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.api.space import planner_of
from fairdraw.encoding.lowering import Lowering
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.job import Job

pytestmark = pytest.mark.kernel

WAYS = {"listing": LISTING, "quantifying": QUANTIFYING, "cutting": CUTTING, "splitting": SPLITTING}
each_way = pytest.mark.parametrize("efforts", WAYS.values(), ids=WAYS)


def is_done_alone(space):
    return planner_of(space).circuit_within(NEVER // 2) is not None


@each_way
@given(rng=seeds)
def test_answers_equal_brute_force(efforts, write, rng):
    case = rng.choice((dense_case, dense_case, any_case, constraint_case))(rng, write)
    space, domains, weights = varied_space(rng, case, "dnnf", _efforts=efforts)
    check_space(space)
    assert_answers(space, domains, weights)
    assert sorted(tuple(each.values()) for each in space) == sorted(weights)


@pytest.mark.parametrize("efforts", [LISTING, QUANTIFYING, SPLITTING])
def test_it_is_that_way_which_compiles_such_models(efforts, write):
    idle = Efforts(compiler=(*QUANTIFYING.compiler, ("most_bdd_nodes", 0)))
    needing = 0
    for seed in range(20):
        model = dense_case(random.Random(seed), write).model
        shown = model.names[: len(model.names) // 2]
        assert is_done_alone(fd.Space(model, project=shown, _efforts=efforts))
        needing += not is_done_alone(fd.Space(model, project=shown, _efforts=idle))
    assert needing > 15


def test_small_limits_lead_to_the_cutset(write):
    """Its circuits differ from those of one BDD, which is all that the other limits change."""
    differing = 0
    for seed in range(40):
        model = dense_case(random.Random(seed), write).model
        shown = model.names[:5] + model.names[-2:]
        one, other = (fd.Space(model, project=shown, _efforts=x) for x in (QUANTIFYING, CUTTING))
        assert one.count() == other.count()
        differing += one.size != other.size and is_done_alone(other)
    assert differing > 8


def comparisons(width, others):
    """The model, and its shown names: so many numbers, none of which exceeds a shared one."""
    numbers = itertools.count(1)
    shared, *own = ([next(numbers) for _ in range(width)] for _ in range(others + 1))
    shown, clauses = [str(x) for bits in (shared, *own) for x in bits], []
    for bits in own:
        # A hidden variable for each digit, which must hold if the numbers are equal above it.
        ties = [next(numbers) for _ in range(width + 1)]
        clauses.append([ties[0]])
        for x, y, tie, later in zip(bits, shared, ties, ties[1:], strict=False):
            clauses += [[-tie, -x, y], [-tie, -x, later], [-tie, y, later]]
    return fd.loads(dimacs_text(next(numbers) - 1, clauses)), shown


@pytest.mark.many_nodes
def test_clusters_that_share_few_variables_need_no_common_bdd():
    """One BDD would have to remember which of the 24 numbers are still tied."""
    model, shown = comparisons(7, 24)
    space = fd.Space(model, project=shown, _efforts=QUANTIFYING)
    assert is_done_alone(space)
    assert space.count() == sum(size**24 for size in range(1, 2**7 + 1))
    assert space.given({"1": False}).count() == sum(size**24 for size in range(1, 2**6 + 1))


@pytest.mark.many_nodes
def test_ways_that_do_not_suit_give_up(write):
    model = fd.load(write(uniform_cnf(40, 90)))
    tiny = ("most_listed", 100), ("most_bdd_nodes", 1)
    space = fd.Space(model, _efforts=Efforts(compiler=(*LISTING.compiler, *tiny)))
    assert not is_done_alone(space)
    assert space.count() == fd.Space(model).count()


@pytest.mark.many_nodes
def test_the_winner_and_its_work_depend_on_no_number_of_threads_and_no_pause(write):
    model, shown = fd.load(write(uniform_cnf(64, 190))), list(map(str, range(1, 25)))
    found = set()
    for jobs, pauses in itertools.product((1, 2, 5), ((), range(0, 10**8, 1_300_000))):
        planner = planner_of(
            space := fd.Space(model, project=shown, jobs=jobs, _efforts=Efforts(brief=0))
        )
        for work in pauses:
            planner.circuit_within(work)
        arrays = planner.circuit().compiled.circuit.literals.tobytes()
        found.add((space.count(), arrays, planner._attempt._needed))
    ((_, _, needed),) = found
    assert needed > 2 * 10**7  # which takes many rounds


@pytest.mark.parametrize("weights", ["", "w {} -1\n", "w {} 0.5\n"], ids=["none", "mark", "even"])
def test_a_variable_whose_values_weigh_the_same_may_be_eliminated(weights):
    gates = [[-3, 1], [-3, 2], [3, -1, -2], [4, -3], [4, -5], [-4, 3, 5], [1, 2, 5]]
    text = dimacs_text(5, gates) + "w 1 0.25\n" + weights.format(3) + weights.format(4)
    space = fd.Space(fd.loads(text), _efforts=REDUCING)
    assert planner_of(space).circuit().eliminated == {"3", "4"}
    assert space.total_weight() == (1 - 0.75 / 4) * (1 if "-1" in weights else 0.25)


@pytest.mark.many_nodes
def test_defined_variables_go_at_once_where_they_are_most_of_a_formula():
    rng, clauses = random.Random(1), []
    for out in range(61, 161):
        inputs = rng.sample(range(1, 61), 4)
        clauses += [[-out, *inputs], *([out, -x] for x in inputs)]
    circuit = planner_of(fd.Space(fd.loads(dimacs_text(160, clauses)))).circuit_within(5 * 10**6)
    assert circuit.plain.total == 2**60


@pytest.mark.many_nodes
def test_all_magic_squares_of_order_4():
    model = fd.Model()
    grid = model.integers("grid", (4, 4), 1, 16)
    model.add(fd.all_different(grid), grid.sum(0) == 34, grid.sum(1) == 34)
    model.add(grid.diagonal().sum() == 34, grid[::-1].diagonal().sum() == 34)
    assert fd.Space(model).count() == 7040


@given(seeds)
def test_sums_of_different_values_equal_brute_force(rng):
    """Lines of a small grid, which imply further sums, and some of which have other factors."""
    model, values = fd.Model(), range(rng.randint(-2, 1), rng.randint(4, 5))
    cells = model.integers("x", 6, values[0], values[-1]).tolist()
    different, ignored = rng.choice((6, 6, 5)), rng.choice(((), (), (), (1,)))
    model.add(fd.all_different(cells[:different], ignoring=ignored))
    rows = [
        row
        for row in itertools.product(values, repeat=6)
        if len(kept := [x for x in row[:different] if x not in ignored]) == len(set(kept))
    ]
    witness = rng.choice(rows) if rows else (1,) * 6
    for _ in range(rng.randint(1, 5)):
        factors = [rng.choice((1, 1, 1, 1, 1, 2, -1)) for _ in range(3)] + [0] * 3
        rng.shuffle(factors)
        amount = sum(map(operator.mul, factors, witness)) + (rng.random() < 0.1)
        terms = [factor * cell for factor, cell in zip(factors, cells, strict=True) if factor]
        model.add(sum(terms) + 1 == amount + 1)
        rows = [row for row in rows if sum(map(operator.mul, factors, row)) == amount]
    assert sorted(tuple(each.values()) for each in fd.Space(model)) == rows


@pytest.mark.many_nodes
def test_sums_that_settle_everything_imply_no_flood_of_others():
    rng, model = random.Random(1), fd.Model()
    cells, values = model.integers("x", 16, 1, 16), np.array(rng.sample(range(1, 17), 16))
    model.add(fd.all_different(cells))
    for places in (rng.sample(range(16), 4) for _ in range(20)):
        model.add(cells[places].sum() == int(values[places].sum()))
    assert len(Lowering(problem_of(model), Job()).gates.tables) <= 20
    assert [list(row.values()) for row in fd.Space(model)] == [values.tolist()]
