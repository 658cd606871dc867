"""Each kind of constraint and term, against trying all assignments."""

from collections import Counter

import pytest
from hypothesis import given, settings
from support.circuit_checker import check_space
from support.random_constraints import KINDS, USES, Maker
from support.random_models import seeds

import fairdraw as fd

pytestmark = pytest.mark.kernel

fewer = settings(max_examples=max(10, settings().max_examples // 5))


def assert_solutions(case, rng, engine="auto"):
    space = fd.Space(case.model, engine)
    assert space.count() == len(case.solutions)
    assert {tuple(row.values()) for row in space} == set(case.solutions)
    for row in rng.sample(case.solutions, min(2, len(case.solutions))):
        assert case.model.is_valid(dict(zip(case.domains, row, strict=True)))
    return space


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("kind", KINDS)
@fewer
@given(seeds)
def test_each_kind_in_each_use(kind, use, rng):
    maker = Maker(rng)
    case = maker.case([maker.used(maker.constraint(rng.randint(0, 2), kind), use)])
    check_space(assert_solutions(case, rng, rng.choice(("dnnf", "mdd"))))


@pytest.mark.parametrize("kind", KINDS)
@fewer
@given(seeds)
def test_each_kind_over_wide_integers(kind, rng):
    maker = Maker(rng, wide=True)
    try:
        constraint = maker.used(maker.constraint(rng.randint(0, 1), kind), rng.choice(USES))
        assert_solutions(maker.case([constraint]), rng)
    except fd.ModelError as refusal:
        assert "bits that are allowed" in str(refusal)  # noqa: PT017


@pytest.mark.kernel
@given(seeds)
def test_a_lone_sum_equals_dynamic_programming(rng):
    """It is compiled layer by layer, and not by the search."""
    most, model = rng.choice((1, 5, 100)), fd.Model()
    factors = [rng.choice((-1, 1)) * rng.randint(1, most) for _ in range(rng.randint(16, 24))]
    limit = rng.randint(sum(min(x, 0) for x in factors), sum(max(x, 0) for x in factors))
    model.add(fd.total(model.booleans("x", len(factors)), factors) <= limit)
    ways = Counter({0: 1})
    for factor in factors[1:]:
        ways += {total + factor: count for total, count in ways.items()}
    space = fd.Space(model)
    for first in (False, True):
        expected = sum(
            count for total, count in ways.items() if total + first * factors[0] <= limit
        )
        assert space.given({"x[0]": first}).count() == expected
