"""Circuits of AND, XOR and if-then-else gates, against the enumeration of their inputs."""

import itertools
import json
import os
import random

import numpy as np
import pytest
from support.random_models import dimacs_text, signed

import fairdraw as fd

SEEDS = int(os.environ.get("FAIRDRAW_CIRCUIT_SEEDS", 6))


def parity_clauses(literals):
    """An even number of them hold."""
    signs = (x for x in itertools.product((1, -1), repeat=len(literals)) if x.count(-1) % 2)
    return [[sign * literal for sign, literal in zip(x, literals, strict=True)] for x in signs]


def random_circuit(rng, inputs, variables, reach=300):
    """Its DIMACS text, and a row of all the variables for each solution.

    A gate reads from the `reach` variables before it.
    """
    assignments = np.arange(2**inputs)
    values = [assignments >> bit & 1 == 1 for bit in range(inputs)]

    def holds(literal):
        return values[literal - 1] if literal > 0 else ~values[-literal - 1]

    clauses = []
    kinds = rng.choice(("axi", "axxi", "aaxi", "axxxxi"))
    share_of_x_lines = rng.choice((0, 0.3))
    for out in range(inputs + 1, variables + 1):
        a, b, c, d = signed(rng, rng.sample(range(1, out)[-reach:], 4))
        kind = rng.choice(kinds)
        if kind == "a":
            values.append(holds(a) & holds(b))
            clauses += [[-out, a], [-out, b], [out, -a, -b]]
        elif kind == "x":
            operands = [a, b, c, d][: rng.randint(2, 4)]
            values.append(np.bitwise_xor.reduce([holds(each) for each in operands]))
            if rng.random() < share_of_x_lines:
                clauses.append(["x", -out, *operands])
            else:
                clauses += parity_clauses([out, *operands])
        else:
            values.append(np.where(holds(a), holds(b), holds(c)))
            clauses += [[-a, -b, out], [-a, b, -out], [a, -c, out], [a, c, -out]]
    is_solution = np.ones(len(assignments), bool)
    for _ in range(rng.randint(2, 12)):
        clause = signed(rng, rng.sample(range(1, variables + 1), 3))
        narrower = is_solution & np.any([holds(each) for each in clause], axis=0)
        if narrower.any():
            is_solution = narrower
            clauses.append(clause)
    return dimacs_text(variables, clauses), np.column_stack(values)[is_solution]


def as_set(rows):
    return set(map(bytes, np.packbits(rows, axis=1)))


def check_commands(cli, path, solutions, *flags):
    def answer(*words):
        outcome = cli(*words, path, "--seed", 1, "--timeout", 120, *flags)
        assert outcome.status == 0, outcome.err
        return outcome.out

    lines = answer("sample", "-n", 1000, "--format", "csv").splitlines()[1:]
    drawn = np.array([line.split(",") for line in lines]) == "1"
    assert len(drawn) == 1000
    assert as_set(drawn) <= as_set(solutions)
    # By Hoeffding's inequality, a fair share is this far off less than once in 10^8.
    assert np.abs(drawn.mean(axis=0) - solutions.mean(axis=0)).max() < 0.1

    estimate = json.loads(answer("count", "--estimate", "--json"))
    low, high = float(estimate["low"]), float(estimate["high"])
    assert low - (high - low) <= len(solutions) <= high + (high - low)  # six deviations


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_commands_agree_with_enumeration(cli, write, seed):
    rng = random.Random(seed)
    text, solutions = random_circuit(rng, rng.randint(12, 16), rng.randint(100, 300))
    path = write(text)
    check_commands(cli, path, solutions)
    low, high = map(int, cli("count", path, "--bounds").out.split())
    assert 0 < low <= len(solutions) <= high


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_method_relax_agrees_with_enumeration(cli, write, seed):
    """The wires are short, since it takes minutes to relax a large tangle of XOR gates."""
    rng = random.Random(seed)
    text, solutions = random_circuit(rng, rng.randint(8, 12), rng.randint(100, 300), reach=8)
    check_commands(cli, write(text), solutions, "--method", "relax")


@pytest.mark.kernel
@pytest.mark.parametrize("seed", range(10 * SEEDS))
def test_a_relaxation_of_a_small_circuit_has_just_its_solutions(write, seed):
    rng = random.Random(seed)
    text, solutions = random_circuit(rng, rng.randint(5, 8), rng.randint(12, 40))
    space = fd.Space(fd.load(write(text)), method="relax")
    assert as_set(space.sample(6000, seed=1).to_numpy()) == as_set(solutions)
