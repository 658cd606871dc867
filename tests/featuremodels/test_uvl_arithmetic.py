"""Attributes, feature cardinalities and typed features, against brute force."""

import itertools
import math
import operator
from fractions import Fraction

import pytest
from hypothesis import given
from support.random_models import seeds

import fairdraw as fd

COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
NUMBERS = ("0", "1", "2", "-3", "0.5", "2.25", "7")


def solutions(write, text):
    return {tuple(row.values()) for row in fd.Space(fd.load(write(text)))}


def random_number(rng, prices, depth):
    """Its text, and its value for a selection of A to D and a value of x."""
    if depth and rng.random() < 0.15:
        (text, value), name = random_number(rng, prices, depth - 1), rng.choice(("floor", "ceil"))
        return f"{name}({text})", lambda *row: Fraction(getattr(math, name)(value(*row)))
    if depth:
        (a, first), (b, second) = (random_number(rng, prices, rng.randrange(depth)) for _ in "ab")
        symbol = rng.choice("++--*/")
        return f"({a} {symbol} {b})", lambda *row: ARITHMETIC[symbol](first(*row), second(*row))
    name, constant = rng.choice(list(prices)), rng.choice(NUMBERS)

    def total(chosen, among="ABCD"):
        return sum((Fraction(prices[each]) for each in chosen if each in among), Fraction(0))

    return rng.choice(
        [
            (constant, lambda chosen, x: Fraction(constant)),
            ("x", lambda chosen, x: Fraction(x)),
            (f"{name}.Price", lambda chosen, x: total(chosen, name)),
            ("sum(Price)", lambda chosen, x: total(chosen)),
            ("sum(Price, C)", lambda chosen, x: total(chosen, "CD")),
            ("avg(Price)", lambda chosen, x: total(chosen) / len(chosen)),
        ]
    )


@given(seeds)
def test_arithmetic(write, rng):
    prices = {name: rng.choice(NUMBERS) for name in "ABCD"}
    (a, first), (b, second) = (random_number(rng, prices, rng.randint(0, 2)) for _ in "ab")
    symbol, is_negated = rng.choice(list(COMPARISONS)), rng.random() < 0.3
    lines = {name: f"{name} {{Price {price}}}" for name, price in prices.items()}
    text = (
        "features\n R\n  or\n   {A}\n   {B}\n   {C}\n    optional\n     {D}\n".format(**lines)
        + "  mandatory\n   Integer x\n"
        + f"constraints\n x >= -2 & x < 4\n {'!' * is_negated}({a} {symbol} {b})"
    )

    def holds(chosen, x):
        try:
            return COMPARISONS[symbol](first(chosen, x), second(chosen, x))
        except ZeroDivisionError:
            return False

    expected = {
        (True, *row, x)
        for row in itertools.product((False, True), repeat=4)
        for x in range(-2, 4)
        if any(row[:3]) and row[3] <= row[2]
        if holds([*itertools.compress("ABCD", row)], x) != is_negated
    }
    assert solutions(write, text) == expected


@pytest.mark.parametrize(("low", "high"), [(0, 2), (1, 1), (1, 3), (2, 4)])
@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("R", lambda clones, extra: True),
        ("B => Extra", lambda clones, extra: extra or not any(b for b, _ in clones)),
        ("B | C", lambda clones, extra: all(b or c for b, c in clones)),
        ("sum(Cost) <= 7", lambda clones, extra: sum(1 + 2 * b for b, _ in clones) <= 7),
        ("A <=> Extra", lambda clones, extra: extra),
    ],
)
@pytest.mark.filterwarnings("ignore:.*void without a clone")
def test_each_clone_is_configured_on_its_own(write, low, high, rule, holds):
    text = f"""features
 R
  mandatory
   A cardinality [{low}..{high}] {{Cost 1}}
    optional
     B {{Cost 2}}
     C
  optional
   Extra
constraints
 {rule}"""
    one = list(itertools.product((0, 1), repeat=2))
    lists = [x for k in range(low, high + 1) for x in itertools.product(one, repeat=k)]
    expected = sum(holds(clones, extra) for clones in lists for extra in (False, True))
    assert fd.Space(fd.load(write(text))).count() == expected


def test_clones_nest_and_are_numbered(write):
    model = fd.load(write("features\n A cardinality [1..2]\n  optional\n   B cardinality [1..2]"))
    assert model.names[:5] == ("A", "A[1]", "B[1]", "B[1][1]", "B[1][2]")
    assert fd.Space(model).count() == 3 + 3**2


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("n >= 2\n n <= 3", {(True, 2), (True, 3)}),
        ("n => n > 4 & 2 * n < 13", {(False, 0), (True, 5), (True, 6)}),
        ("n == -1 | n == 900", {(True, -1), (True, 900)}),
        ("!n", {(False, 0)}),
    ],
)
def test_an_integer_takes_its_bounds_from_the_constraints(write, rules, expected):
    text = f"features\n R\n  optional\n   Integer n\nconstraints\n {rules}"
    assert fd.load(write(text)).names == ("R", "n.selected", "n")
    assert solutions(write, text) == {(True, *row) for row in expected}


def test_bounds_pass_from_one_integer_to_another(write):
    text = "features\n R\n  mandatory\n   Integer a\n   Integer b\nconstraints\n"
    model = fd.load(write(text + " a >= 0\n b >= a\n b < 1000000000"))
    assert fd.Space(model).count() == 10**9 * (10**9 + 1) // 2


def test_a_string_takes_those_that_it_is_compared_with(write):
    text = "features\n R\n  mandatory\n   String s\n   String t\nconstraints\n"
    rules = " s == 'ab' | s == 'xyz'\n t == s | t == 'c'\n len(t) < 3"
    pairs = {("ab", "ab"), ("ab", "c"), ("xyz", "c")}
    assert solutions(write, text + rules) == {(True, *pair) for pair in pairs}


@pytest.mark.parametrize(
    ("feature", "rule", "cause"),
    [
        ("Integer X", "X > 0", "no upper bound"),
        ("Integer X", "R", "no lower or upper bound"),
        ("String X", "len(X) == 3", "is unbounded"),
        ("X cardinality [1..*]", "R", "any number of clones"),
        ("X cardinality [1..999999999]", "R", "clones that come to over"),
    ],
)
def test_a_model_without_a_finite_count_loads_and_names_the_cause(write, cli, feature, rule, cause):
    path = write(f"features\n R\n  optional\n   {feature}\nconstraints\n {rule}")
    model = fd.load(path)
    with pytest.raises(fd.UnboundedError, match=f":4: the feature 'X' .*{cause}") as refusal:
        fd.Space(model)
    assert refusal.value.feature == "X"
    assert cli("count", path) == (2, "", f"error: {refusal.value}\n")


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("sum(Prise) < 1", "no feature has the attribute 'Prise'; did you mean 'Price'"),
        ("A.Price", "needs a condition"),
        ("0 < A.Price < 2", "do not chain"),
        ("A.Price + 'a' > 1", "needs a number"),
        ("len(A) > 1", "needs a String feature"),
        ("sum(A) > 1", "expected an attribute"),
    ],
)
def test_refusals(write, rule, cause):
    with pytest.raises(fd.ReadError, match=f":4: .*{cause}"):
        fd.load(write(f"features\n A {{Price 1}}\nconstraints\n {rule}"))


def test_a_budget_on_many_features_compiles(write):
    prices = [7 * at % 23 + 1 for at in range(150)]
    members = "".join(f"   F{at} {{Price {price}}}\n" for at, price in enumerate(prices))
    ways = [1] + [0] * 400
    for price in prices:
        ways = [n + (ways[at - price] if at >= price else 0) for at, n in enumerate(ways)]
    model = fd.load(write(f"features\n R\n  optional\n{members}constraints\n sum(Price) <= 400"))
    assert fd.Space(model).count() == sum(ways)
