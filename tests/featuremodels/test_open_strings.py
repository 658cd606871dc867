"""String features that the constraints confine to a few strings, and those that they do not."""

import itertools

import pytest
from hypothesis import given
from support.random_models import seeds

import fairdraw as fd

TREE = "features\n R\n  mandatory\n   String s\n  optional\n   A\n   String t\nconstraints\n "
NAMED = ("a", "bc")
OTHERS = ("x", "y", "xx", "yy", "xxx", "yyy")


@pytest.mark.parametrize(
    "rule",
    [
        "s != 'root'\n !t",
        "A => s == 'a'\n !t",
        "s == 'a' | len(s) > 3\n !t",
        "s == t",
        "s == 'a'\n t != 'a'",
        "R",
    ],
)
@pytest.mark.parametrize("command", ["count", "sample"])
def test_other_strings_are_unbounded(cli, write, command, rule):
    status, out, err = cli(command, write(TREE + rule))
    assert (status, out) == (2, "")
    assert "is unbounded" in err


def random_rule(rng, depth):
    """Its text, and whether it holds."""
    if depth:
        (a, first), (b, second) = (random_rule(rng, rng.randrange(depth)) for _ in "ab")
        return rng.choice(
            [
                (f"({a} | {b})", lambda row: first(row) or second(row)),
                (f"({a} & {b})", lambda row: first(row) and second(row)),
                (f"({a} => {b})", lambda row: not first(row) or second(row)),
            ]
        )
    name, text, size = rng.choice("st"), rng.choice(NAMED), rng.randint(0, 2)
    return rng.choice(
        [
            *[(f"{name} == '{text}'", lambda row: row[name] == text)] * 4,
            (f"{name} != '{text}'", lambda row: row[name] != text),
            ("s == t", lambda row: row["s"] == row["t"]),
            (f"len({name}) <= {size}", lambda row: len(row[name]) <= size),
            ("A", lambda row: row["A"]),
        ]
    )


@given(seeds)
def test_random_constraints_against_brute_force(rng):
    rules = [random_rule(rng, rng.randint(0, 2)) for _ in range(3)]
    model = fd.loads(TREE + "\n ".join(text for text, _ in rules))
    rows = [
        {"R": True, "s": s, "A": a, "t.selected": bool(t), "t": t}
        for s, t, a in itertools.product(NAMED + OTHERS, ("", *NAMED, *OTHERS), (False, True))
    ]
    valid = [row for row in rows if all(holds(row) for _, holds in rules)]
    if all(row[name] not in OTHERS for row in valid for name in "st"):
        assert fd.Space(model).count() == len(valid)
        return
    with pytest.raises(fd.UnboundedError):
        fd.Space(model)
    for row in [*rng.sample(rows, 10), rng.choice(valid)]:
        assert model.is_valid(row) == (row in valid)


def test_check_judges_any_string(cli, write):
    model = write(TREE + "s != 'root'\n A => len(s) > 3 & s != t")
    rows = ["alice,1,bob", "root,0,", "123,0,", "bob,1,", "carol,1,carol", "dave,1,?", ",0,"]
    table = write("s,A,t\n" + "\n".join(rows), "rows.csv")
    status, out, _ = cli("check", model, table)
    assert status == 1
    assert [f"row {n}" in out for n in range(1, 8)] == [False, True, False, True, True, False, True]
    assert cli("check", model, write("s\nalice\n", "one.csv")).status == 0


def test_more_strings_than_are_remembered(monkeypatch):
    monkeypatch.setattr("fairdraw.model.open_strings._MOST_REMEMBERED", 1)
    model = fd.loads(TREE + "s != t & s != 'aa'")
    for s, t in itertools.product(("aa", "bb", "cc", "dd"), repeat=2):
        row = {"R": True, "s": s, "A": True, "t.selected": True, "t": t}
        assert model.is_valid(row) == (s not in (t, "aa"))


def test_a_later_constraint_may_confine_them(cli, write):
    text = TREE + "s != 'root'\n !t"
    model = fd.loads(text)
    assert len(model.constraints) == 2
    model.add("s == 'root' | s == 'alice'")
    assert fd.Space(model).count() == 2
    assert cli("count", write(text), "--where", "s == 'bob'").out == "2\n"
