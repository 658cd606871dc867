"""Odds under weights of many digits: exact ones against Python's own arithmetic, and floats."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from support.places import CORPUS, needs_corpus
from support.random_models import any_case, dimacs_text, fewer, seeds, varied_space

import fairdraw as fd
from fairdraw.circuit.lowest_terms import fractions_of
from fairdraw.runtime.job import Job

pytestmark = pytest.mark.kernel


def awkward(rng, bits):
    """Numbers whose limbs make carries run, and quotients come out very small or very large."""
    limbs = [rng.choice((0, 1, 2**63, 2**64 - 1, rng.getrandbits(64))) for _ in range(bits // 64)]
    fibonacci = (1, 1)
    while fibonacci[0].bit_length() < min(bits, 500):
        fibonacci = fibonacci[1], sum(fibonacci)
    patterned = sum(limb << 64 * at for at, limb in enumerate(limbs))
    return rng.choice((rng.getrandbits(bits), patterned, 2**bits, 2**bits - 1, *fibonacci)) or 1


@given(seeds)
def test_lowest_terms(rng):
    factors = [awkward(rng, rng.choice((3, 64, 130, 1100, 4000))) for _ in range(4)]
    total = math.prod(factors) * awkward(rng, 1100)
    numerators = [0, 1, total - 1, total]
    for _ in range(rng.choice((3, 70))):
        shared = math.prod(rng.sample(factors, rng.randint(0, 4)))
        numerators.append(shared * awkward(rng, rng.randint(1, total.bit_length())) % total)
    found = fractions_of(numerators, total, Job(rng.randint(1, 2)))
    for number in numerators:
        assert found[number].as_integer_ratio() == Fraction(number, total).as_integer_ratio()


@fewer
@given(seeds)
def test_fractions_equal_brute_force(write, rng):
    case = any_case(rng, write)
    weights = {
        name: {value: awkward(rng, rng.choice((57, 300, 900))) for value in values}
        for name, values in case.domains.items()
    }
    if not (rows := case.solutions[:200]) or len(rows) < len(case.solutions):
        return
    amounts = [
        math.prod(own[x] for own, x in zip(weights.values(), row, strict=True)) for row in rows
    ]
    found = fd.Space(case.model).weighted(weights).marginals()
    for at, (name, values) in enumerate(case.domains.items()):
        for value in values:
            share = sum(x for x, row in zip(amounts, rows, strict=True) if row[at] == value)
            assert found[name][value] == Fraction(share, sum(amounts))


@pytest.mark.parametrize("jobs", [1, 2])
def test_numbers_long_enough_to_be_shared_among_threads(jobs):
    """No two neighbours on a path are both true, which has a closed form from either end."""
    weights = [3 ** (4000 + 7 * at) + at for at in range(14)]
    model = fd.loads(dimacs_text(14, [[-at, -at - 1] for at in range(1, 14)]))
    space = fd.Space(model, jobs=jobs).weighted(
        {str(at): {True: x} for at, x in enumerate(weights, 1)}
    )

    def total(part):
        before, now = 1, 1
        for weight in part:
            before, now = now, now + weight * before
        return now

    assert list(space.commonality().values()) == [
        Fraction(total(weights[: max(at - 1, 0)]) * x * total(weights[at + 2 :]), total(weights))
        for at, x in enumerate(weights)
    ]


@given(seeds)
def test_floats_equal_brute_force(write, rng):
    space, domains, weights = varied_space(rng, any_case(rng, write))
    if not (total := sum(weights.values())):
        with pytest.raises(fd.NoSolutionError):
            space.commonality(exact=False)
        return
    found, commonality = space.marginals(exact=False), space.commonality(exact=False)
    for at, (name, values) in enumerate(domains.items()):
        for value in values:
            share = sum(weight for row, weight in weights.items() if row[at] == value) / total
            assert type(found[name][value]) is float
            is_certain = share in (0, 1)
            assert found[name][value] == (share if is_certain else pytest.approx(share, 1e-12))
    assert commonality == {x: found[x][True] for x in domains if domains[x][0] is False}


@needs_corpus
@pytest.mark.many_nodes
def test_floats_survive_a_total_beyond_any_float():
    space = fd.Space(fd.load(CORPUS / "uvl" / "busybox-1.28.0.uvl"))
    space = space.weighted({x: (at + 1) / 1e7 / 3 for at, x in enumerate(space.names)})
    exact = {name: float(share) for name, share in space.commonality().items()}
    assert space.commonality(exact=False) == pytest.approx(exact, rel=1e-11, abs=0)
