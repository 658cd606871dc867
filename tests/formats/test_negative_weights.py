"""Negative weights, as in the 2024 model counting competition, give a total but no odds."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from support.efforts import REDUCING
from support.random_models import dimacs_text, random_clauses, satisfying_rows, seeds

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.counting.elimination import Elimination
from fairdraw.runtime.efforts import USUAL_EFFORTS
from fairdraw.runtime.job import Job

SIGNED = "c t wmc\np cnf 2 1\nc p weight 1 -2.5 0\nc p weight -1 1 0\n1 2 0\n"
WEIGHTS = ("1", "1", "-1", "-1", "0", "0.5", "-0.70710678", "-3/7", "1e30", "-1e-25")


@pytest.mark.kernel
@given(seeds)
def test_totals_equal_brute_force(rng):
    variables = rng.randint(1, 10)
    clauses, shown = random_clauses(rng, variables), rng.choice((variables, variables // 2 + 1))
    pairs = [rng.choices(WEIGHTS, k=2) for _ in range(shown)]
    text = f"c p show {' '.join(map(str, range(1, shown + 1)))} 0\n"
    for number, (false, true) in enumerate(pairs, 1):
        text += f"c p weight {number} {true} 0\nc p weight {-number} {false} 0\n"
    model = fd.loads(text + dimacs_text(variables, clauses))
    weights = {
        row: math.prod(Fraction(pair[value]) for pair, value in zip(pairs, row, strict=True))
        for row in map(tuple, satisfying_rows(variables, clauses)[:, :shown].tolist())
    }
    space = fd.Space(model, _efforts=rng.choice((USUAL_EFFORTS, REDUCING)))
    assert (space.count(), space.total_weight()) == (len(weights), sum(weights.values()))
    assert space.given({"1": True}).total_weight() == sum(x for y, x in weights.items() if y[0])
    if (plan := Elimination.of(problem_of(model), Job())) is not None:
        assert plan.total() == sum(weights.values())


def test_the_command_prints_the_total_and_refuses_odds(cli, write, tmp_path):
    path = write(SIGNED)
    assert cli("count", path) == (0, "-4\n", "")
    assert cli("count", path, "--estimate")[:2] == (0, "-4\n")
    assert cli("count", path, "--unweighted").out == "3\n"
    for command in (["sample"], ["commonality"], ["compile", "-o", tmp_path / "a.fdc"]):
        status, out, err = cli(command[0], path, *command[1:])
        assert (status, out) == (2, "")
        assert f"{path}:3: the weight of 1 is negative" in err


def test_weights_that_cancel_out_are_not_taken_for_a_conflict(cli, write):
    assert cli("count", write(SIGNED.replace("-2.5", "-0.5"))) == (0, "0\n", "")


def test_every_way_to_a_total_takes_them(cli, write):
    assert cli("count", write(SIGNED), "--cubes", 2)[:2] == (0, "-4\n")
    model = fd.loads(SIGNED.replace("p cnf 2", "p cnf 60"))
    model.add(fd.count([model.variable(str(x)) for x in range(3, 61)]) == 29)
    racing = USUAL_EFFORTS._replace(brief=0, notable_structure=0, large_structure=0)
    assert fd.Space(model, _efforts=racing).total_weight() == -4 * math.comb(58, 29)
    projected = fd.Space(model, project=["1", "2"], _efforts=REDUCING._replace(brief=0))
    assert projected.estimate_count(weighted=True) == (-4, -4, -4)


@pytest.mark.parametrize("more", ["c p weight 1 2.5 0", "c p show 2 0"], ids=["replaced", "hidden"])
def test_one_that_has_no_effect_bars_nothing(more, tmp_path):
    with pytest.warns(fd.FairdrawWarning):
        space = fd.Space(fd.loads(f"{SIGNED.removeprefix('c t wmc')}{more}\n"))
    space.save(tmp_path / "saved.fdc")
    assert len(fd.Space.open(tmp_path / "saved.fdc").sample(3)) == 3
