import itertools
import math
import operator
from fractions import Fraction

import pytest
from hypothesis import given
from support.random_models import seeds, signed

import fairdraw as fd

RELATIONS = {">=": operator.ge, "=": operator.eq, "<=": operator.le, ">": operator.gt}
RELATIONS |= {"<": operator.lt, "!=": operator.ne}


def random_sum(rng, size):
    """Its text, and a function that gives its value."""
    widths = (min(rng.choice((1, 1, 1, 2, 3)), size) for _ in range(rng.randint(1, 5)))
    scale = rng.choice((1, 1, 6))
    terms = [
        (rng.randint(-scale, scale), signed(rng, rng.choices(range(1, size + 1), k=width)))
        for width in widths
    ]
    words = (
        f"{factor:+d} " + " ".join(f"{'~' * (x < 0)}x{abs(x)}" for x in product)
        for factor, product in terms
    )
    return " ".join(words), lambda row: sum(
        factor * math.prod(row[abs(x) - 1] == (x > 0) for x in product) for factor, product in terms
    )


@given(seeds)
def test_random_instances(rng):
    size, count = rng.randint(1, 7), rng.randint(0, 4)
    lines = [f"* #variable= {size} #constraint= {count}"]
    rows = list(itertools.product((False, True), repeat=size))
    if has_goal := rng.random() < 0.3:
        goal, cost = random_sum(rng, size)
        lines.append(f"min: {goal} ;")
    for _ in range(count):
        (text, total), bound = random_sum(rng, size), rng.randint(-2, 2)
        relation = rng.choice((">=", ">=", ">=", *RELATIONS))
        lines.append(f"{text} {relation} {bound}{rng.choice((';', ' ;'))}")
        rows = [row for row in rows if RELATIONS[relation](total(row), bound)]
    if has_goal and not rows:
        return
    if has_goal:
        rows = [row for row in rows if cost(row) == min(map(cost, rows))]
    assert sorted(tuple(x.values()) for x in fd.Space(fd.loads("\n".join(lines)))) == rows


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("+1 x1 +1 x2\n>= 1 ; -1 x1 -1 x2 >= -1;", 2),
        ("* by another solver\n2 tea + 3*cake - milk <= 2;", 5),
        ("+0.5 x1 +0.25 x2 >= 0.5 ;", 2),
        (f"+{2**40} x1 +{2**40 + 1} x2 +1 x3 = {2**40 + 1} ;", 2),
        ("max: +1 x1 +1 x2 +1 x3 ;\n+1 x1 +1 x2 = 1 ;", 2),
        ("* #variable= 4 #constraint= 1\n* ind 1 2 0\n+1 x1 +1 x3 >= 2 ;", 2),
        ("* #variable= 3 #constraint= 1\npreserved: x3 ;\n+1 x1 >= 1 ;", 2),
    ],
)
def test_dialects(text, count):
    assert fd.Space(fd.loads(text)).count() == count


def test_weights_in_comments():
    model = fd.loads("* #variable= 2 #constraint= 1\n* w 1 0.3\n* w -1 0.5\n+1 x1 +1 x2 >= 1 ;")
    assert fd.Space(model).total_weight() == Fraction("1.1")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("* #variable= 1 #constraint= 2\n+1 x1 >= 1 ;", "promises 2 constraints"),
        ("+1 x3 >= 1 ;", "only the 1 variables that the file names"),
    ],
)
def test_what_the_file_leaves_unclear_draws_a_warning(text, warning):
    with pytest.warns(fd.FairdrawWarning, match=warning):
        assert fd.Space(fd.loads(text)).count() == 1


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("+1 x1 >= 1 ;\n+1 x2 >=", 2, "cut short"),
        ("+1 x1 >= 1\n+1 x2 >= 1 ;", 1, "one comparison"),
        ("*\n+1 x1 >= x2 ;", 2, "expected one number"),
        ("*\n+1 2 x1 >= 1 ;", 2, "expected a variable before 2"),
        ("*\n+1 x1 & x2 >= 1 ;", 2, "found '&'"),
        ("min: +1 x1 ;\nmin: -1 x1 ;", 2, "single objective"),
        ("soft: 6 ;\n[2] +1 x1 >= 1 ;", 1, "soft constraints"),
        ("* xor x1 x2 1\n+1 x1 >= 0 ;", 1, "parity constraints"),
        ("* #variable= 99999999999 #constraint= 0", 1, "more than 2,000,000"),
    ],
)
def test_refusals(text, line, cause):
    with pytest.raises(fd.ReadError, match=cause) as refusal:
        fd.loads(text)
    assert refusal.value.line == line
