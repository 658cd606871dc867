"""Attributes that equations define, against counts worked out by hand or by brute force."""

import itertools
import pickle
from fractions import Fraction

import pytest

import fairdraw as fd

TREE = """features
 Meal
  mandatory
   Integer n
  optional
   Soup {cost 2}
   Cake {cost 1.5}
   Tip
constraints
 n >= 1 & n <= 4
 """
ROWS = list(itertools.product(range(1, 5), (0, 1), (0, 1), (0, 1)))


def fixed(soup, cake):
    return 2 * soup + Fraction(3, 2) * cake


@pytest.mark.parametrize(
    ("rules", "holds"),
    [
        ("n.cost == 3 * n\n sum(cost) <= 8", lambda n, s, c, t: 3 * n + fixed(s, c) <= 8),
        ("sum(cost) <= 8\n 0.5 * n * n == n.cost", lambda n, s, c, t: n * n / 2 + fixed(s, c) <= 8),
        ("n.cost == n\n avg(cost) < 2", lambda n, s, c, t: (n + fixed(s, c)) / (1 + s + c) < 2),
        ("n.cost == 6 / (n - 1)\n n.cost < 4", lambda n, s, c, t: n > 2),
        ("n.cost == 2 * n\n n.cost == n + 3", lambda n, s, c, t: n == 3),
        ("n.weight == 5 * n\n sum(weight) < 12", lambda n, s, c, t: n < 3),
        ("Tip.cost == Soup.cost", lambda n, s, c, t: t or not s),
        ("Tip => Tip.cost == n\n sum(cost) < 4", lambda n, s, c, t: t * n + fixed(s, c) < 4),
        ("!Tip | Tip.cost == n\n Tip.cost != 2", lambda n, s, c, t: t * n != 2),
        (
            "n > 2 => n.cost == 1\n n <= 2 => n.cost == 4\n sum(cost) < 5",
            lambda n, s, c, t: (1 if n > 2 else 4) + fixed(s, c) < 5,
        ),
        (
            "Tip => Tip.cost == n.cost / 2\n n.cost == n\n sum(cost) < 5",
            lambda n, s, c, t: n + t * n / 2 + fixed(s, c) < 5,
        ),
        ("Tip.cost == n.cost\n n.cost == n - 1", lambda n, s, c, t: t or n == 1),
        (
            "Meal.cost == sum(cost)\n n.cost == n\n Meal.cost > 3 & sum(cost) < 6",
            lambda n, s, c, t: 3 < n + fixed(s, c) < 6,
        ),
        ("n == 4 => n.cost == 1\n Meal.cost == sum(cost)", lambda n, s, c, t: True),
    ],
)
def test_an_equation_defines_an_attribute(rules, holds):
    model = fd.loads(TREE + rules)
    assert model.names == ("Meal", "n", "Soup", "Cake", "Tip")
    found = sorted(tuple(row.values())[1:] for row in fd.Space(model))
    assert found == [row for row in ROWS if holds(*row)]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("Tip.cost < 3", r"'Tip' has no value for 'cost'.*\{cost 0\}"),
        ("Tip.cost + Soup.cost == 2", "'Tip' has no value for 'cost'"),
        ("n.cost == 1 | n.cost == 2", "itself depend"),
        ("n.cost == Tip.cost", "itself depend"),
        ("Tip.cost == 0.1 * sum(cost)", "itself depend"),
        ("n == 4 => n.cost == 1\n sum(cost) < 3", "do not settle the cost of 'n'"),
        ("n == 4 => n.cost == 1\n Meal.cost == sum(cost)\n Meal.cost < 3", "the cost of 'n'"),
    ],
)
def test_an_attribute_without_a_value_is_never_taken_for_zero(rules, cause):
    model = fd.loads(TREE + rules)
    with pytest.raises(fd.UnboundedError, match=cause):
        fd.Space(model)


def test_nor_is_it_in_a_question():
    space = fd.Space(fd.loads(TREE + "n == 4 => n.cost == 1"))
    for text in ("Tip.cost < 1", "Tip.cost == 1", "n.cost < 1", "sum(cost) < 1"):
        with pytest.raises(fd.ModelError, match=r"no value|do not settle"):
            space.where(text)
    with pytest.raises(fd.ModelError, match="do not settle"):
        space.minimize("cost")


def test_a_slip_defines_nothing():
    with pytest.raises(fd.ReadError, match="did you mean 'cost'"):
        fd.loads(TREE + "n.cots == n")


def test_questions_see_it_after_saving_and_converting(tmp_path):
    model = fd.loads(TREE + "n.cost == 0.5 * n\n Meal.cost == sum(cost)")
    fd.Space(model).save(tmp_path / "meal.fdc")
    model.write(tmp_path / "meal.uvl")
    spaces = [fd.Space(fd.load(tmp_path / name)) for name in ("meal.fdc", "meal.uvl")]
    for space in (fd.Space(model), pickle.loads(pickle.dumps(fd.Space(model))), *spaces):
        assert space.maximize("cost").value == Fraction(11, 2)
        assert space.where("Meal.cost <= 1").count() == 4
        front = fd.pareto(space, minimize="cost", maximize="n")
        assert front.values == [(Fraction(n, 2), n) for n in range(1, 5)]


def test_a_front_over_a_value_that_goes_by_cases():
    model = fd.loads(TREE + "n > 2 => n.cost == 0.4 * n\n n <= 2 => n.cost == 1.1")
    expected = [(Fraction("1.1"), 2), (Fraction("1.2"), 3), (Fraction("1.6"), 4)]
    assert fd.pareto(model, minimize="cost", maximize="n").values == expected


def test_it_may_bound_an_integer():
    root = fd.Feature("Box").mandatory(fd.Feature("n", type="Integer"))
    model = fd.Model.from_features(root, ["n >= 1", "n.cost == 3 * n", "sum(cost) <= 10"])
    assert fd.Space(model).count() == 3


def test_each_clone_has_its_own():
    tree = "features\n R\n  mandatory\n   Bed cardinality [1..2]\n    mandatory\n     Integer n\n"
    model = fd.loads(tree + "constraints\n n >= 1 & n <= 3\n n.cost == 2 * n\n sum(cost) <= 6")
    assert fd.Space(model).count() == 3 + 3


@pytest.mark.parametrize(
    ("rules", "most"),
    [("x.cost == 2 * x", 3), ("x < 2 => x.cost == x\n x >= 2 => x.cost == 1.5 * x", 4)],
)
@pytest.mark.parametrize("group", ["mandatory", "optional"])
def test_it_may_follow_from_a_real(group, rules, most):
    text = f"features\n R\n  {group}\n   Real x\nconstraints\n x >= 0 & x <= 10\n sum(cost) <= 6\n "
    drawn = fd.Space(fd.loads(text + rules)).sample(4000, seed=1).to_pandas().x
    assert drawn.max() == pytest.approx(most, abs=0.05)
    assert drawn[drawn > 0].mean() == pytest.approx(most / 2, abs=0.1)
    with pytest.raises(fd.UnboundedError, match="do not settle"):
        fd.Space(fd.loads(text + "x < 2 => x.cost == x"))
