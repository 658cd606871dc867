"""Shapes that overflow a stack or blow up in a naive compiler."""

import functools
import math
import operator
import sys
from fractions import Fraction

import pytest
from support.places import big_integer
from support.random_models import dimacs_text, sprawling_cnf

import fairdraw as fd


def test_a_chain_of_100_000_implications(write):
    chain = [[-number, number + 1] for number in range(1, 100_001)]
    space = fd.Space(fd.load(write(dimacs_text(100_001, chain))))
    assert space.count() == 100_002
    assert space.commonality()["7"] == Fraction(7, 100_002)
    assert all(row == sorted(row) for row in space.sample(5, seed=1).to_numpy().tolist())


def test_a_tree_10_000_deep(write):
    def indent(columns):
        return "\t" * (columns // 8) + " " * (columns % 8)

    levels = (f"{indent(2 * at)}optional\n{indent(2 * at + 1)}F{at}\n" for at in range(1, 10_000))
    space = fd.Space(fd.load(write("features\n F0\n" + "".join(levels))))
    assert space.count() == 10_000
    assert space.commonality()["F9999"] == Fraction(1, 10_000)


@pytest.mark.parametrize(
    ("kind", "size", "count"),
    [
        ("alternative", 20_000, 20_000),
        ("or", 5000, 2**5000 - 1),
        ("[40..60]", 120, sum(math.comb(120, chosen) for chosen in range(40, 61))),
    ],
    ids=["alternative", "or", "cardinality"],
)
def test_wide_groups(write, kind, size, count):
    members = "".join(f"   F{at}\n" for at in range(size))
    space = fd.Space(fd.load(write(f"features\n Root\n  {kind}\n{members}")))
    assert space.count() == count
    assert len(set(space.commonality().values())) == 2
    assert space.size["edges"] < 1_000_000


def test_a_formula_whose_plain_cnf_is_exponential():
    model = fd.Model()
    terms = [model.boolean(f"a{at}") & model.boolean(f"b{at}") for at in range(300)]
    model.add(functools.reduce(operator.or_, terms))
    assert fd.Space(model).count() == 4**300 - 3**300


def test_a_formula_that_shares_its_parts():
    model = fd.Model()
    formula = model.boolean("a") | model.boolean("b")
    for _ in range(200):
        formula = (formula & formula) | formula
    model.add(formula)
    assert fd.Space(model).count() == 3
    assert not model.is_valid({"a": False, "b": False})


def test_brackets_20_000_deep(write):
    formula = "!(" * 20_000 + "A" + ")" * 20_000
    model = fd.load(write(f"features\n R\n  optional\n   A\nconstraints\n {formula}"))
    assert fd.Space(model).commonality() == {"R": 1, "A": 1}


def test_ranks_and_distinct_samples_among_10_to_the_1500(write):
    space = fd.Space(fd.load(write(dimacs_text(6400, [[x, x + 1] for x in range(1, 6400, 2)]))))
    assert space.count() == 3**3200 > 10**1500
    assert space.rank(space[10**1500]) == 10**1500
    assert next(iter(space)) == space[0]
    assert len({row.tobytes() for row in space.sample(2000, distinct=True).to_numpy()}) == 2000


def test_all_of_100_000_solutions_without_replacement():
    model = fd.Model()
    for name in "abcde":
        model.integer(name, 0, 9)
    rows = fd.Space(model).sample(100_000, seed=1, distinct=True).to_numpy()
    assert sorted(rows @ [10_000, 1000, 100, 10, 1]) == list(range(100_000))


def test_a_long_parity(write):
    text = f"p cnf 3000 1\nx {' '.join(map(str, range(1, 3001)))} 0\n"
    assert fd.Space(fd.load(write(text))).count() == 2**2999


def test_a_count_of_more_than_4300_digits(cli, write):
    limit = sys.get_int_max_str_digits()
    path = write("p cnf 15000 0\n")
    assert big_integer(cli("count", path).out) == 2**15000
    assert cli("count", path, "--json").out.startswith('{"count": 2817960879')
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.kernel
def test_limits_end_the_compiler(write):
    model = fd.load(write(sprawling_cnf()))
    with pytest.raises(fd.TimeLimitError, match=r"0\.2 s"):
        fd.Space(model, timeout=0.2)
    with pytest.raises(fd.MemoryLimitError, match="5 MiB"):
        fd.Space(model, memory="5M")
    with pytest.raises(fd.MemoryLimitError):
        fd.Space(fd.load(write("p cnf 100 0\n"))).sample(10**15)
