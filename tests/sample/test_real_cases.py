"""Discrete cases that leave a real no volume: each is weighed as a switch would be, or refused."""

import itertools
import operator
import pickle
from collections import Counter

import pytest
from hypothesis import given
from scipy.stats import chisquare, ks_2samp
from support.answers import SIGNIFICANCE
from support.random_models import seeds

import fairdraw as fd

ROWS = 8000


def share(space, name):
    return space.sample(ROWS, seed=1).to_pandas()[name].mean()


def near(odds):
    return pytest.approx(odds, abs=0.02)


def plans():
    model = fd.Model()
    return model, model.boolean("free"), model.real("price", 0, 100)


@pytest.mark.parametrize(
    ("rule", "value"),
    [
        (lambda free, x: free.implies(x == 0), 0),
        (lambda free, x: free.implies(x <= 0), 0),
        (lambda free, x: free.implies(x * x == 0), 0),
        (lambda free, x: free.implies(abs(x) <= 0), 0),
        (lambda free, x: free == (x == 0), 0),
        (lambda free, x: (x > 0).implies(~free), 0),
        (lambda free, x: x <= 100 * (1 - free), 0),
        (lambda free, x: free * x == 0, 0),
        (lambda free, x: x <= fd.if_then_else(free, 0, 100), 0),
        (lambda free, x: free.implies(3 * x == 0.3), 0.1),
        (lambda free, x: [free.implies(x >= 9.99), free.implies(x <= 9.99)], 9.99),
        (lambda free, x: free.implies((x - 5) ** 2 <= 0), 5),
        (lambda free, x: x >= 100 * free, 100),
    ],
)
def test_one_value_weighs_as_much_as_the_range(rule, value):
    model, free, price = plans()
    model.add(rule(free, price))
    samples = (space := fd.Space(model)).sample(ROWS, seed=1)
    frame = samples.to_pandas()
    assert frame.free.mean() == near(1 / 2)
    assert set(frame.price[frame.free]) == {value}
    assert frame.price[~frame.free].mean() == pytest.approx(50, abs=2)
    assert space.estimate_count(seed=1).value == pytest.approx(200, rel=0.01)
    assert all(map(model.is_valid, samples[:20]))
    assert list(pickle.loads(pickle.dumps(space)).sample(5, seed=1)) == samples[:5]


def random_rule(rng, depth):
    """It works on variables and on values alike. Its thresholds are whole numbers."""
    if depth:
        join = rng.choice((operator.or_, operator.or_, operator.and_, operator.xor))
        first, second = (random_rule(rng, rng.randrange(depth)) for _ in "ab")
        return lambda *row: join(first(*row), second(*row))
    compare = getattr(operator, rng.choice(("eq", "ne", "le", "lt", "ge", "gt")))
    a, b, c = rng.choice((0, 0, 1)), rng.choice((0, 0, 2, -1)), rng.randint(0, 4)
    return rng.choice(
        [
            lambda x, k, on: compare(x, a * k + b * on + c),
            lambda x, k, on: compare(x, a * k + b * on + c),
            lambda x, k, on: compare(k + on, c % 3),
        ]
    )


@given(seeds)
def test_random_cases_against_a_grid(rng):
    rules = [random_rule(rng, rng.randint(1, 2)) for _ in range(rng.randint(1, 3))]
    weights, has_strays = {}, False
    for case in itertools.product(range(3), (False, True)):
        halves = {at for at in range(9) if all(rule(at / 2, *case) for rule in rules)}
        volume = sum(at % 2 for at in halves)
        lone = [at for at in halves if at % 2 == 0 and halves.isdisjoint((at - 1, at + 1))]
        has_strays |= bool(lone) and len(halves) > 1
        if halves:
            weights[case] = volume or 4
    model = fd.Model()
    variables = model.real("x", 0, 4), model.integer("k", 0, 2), model.boolean("on")
    model.add(rule(*variables) for rule in rules)
    if has_strays or not weights:
        with pytest.raises((fd.ModelError, fd.NoSolutionError, fd.LimitError)):
            fd.Space(model).sample()
        return
    rows = [tuple(row.values()) for row in fd.Space(model).sample(2000, seed=1)]
    assert all(rule(*row) for row in rows for rule in rules)
    seen = Counter(row[1:] for row in rows)
    expected = [2000 * weight / sum(weights.values()) for weight in weights.values()]
    assert len(weights) == 1 or chisquare([seen[x] for x in weights], expected).pvalue > 1e-6


def test_several_cases_beside_a_part_of_the_range():
    model = fd.Model()
    plan, price = model.choice("plan", ["free", "flat", "paid"]), model.real("price", 0, 100)
    model.add((plan == "free").implies(price == 0), (plan == "flat").implies(price == 20))
    model.add((plan == "paid").implies(price >= 50))
    frame = fd.Space(model).sample(ROWS, seed=1).to_pandas()
    odds = frame.plan.value_counts(normalize=True)
    assert dict(odds) == {"free": near(0.4), "flat": near(0.4), "paid": near(0.2)}


def test_a_value_that_follows_from_an_integer():
    model, free, price = plans()
    model.add(free.implies(price == 40 * model.integer("size", 1, 3)))
    frame = fd.Space(model).sample(ROWS, seed=1).to_pandas()
    assert frame.free.mean() == near(2 / 5)
    assert (frame.price == 40 * frame["size"])[frame.free].all()


@pytest.mark.parametrize(
    ("rules", "odds"),
    [
        (lambda free, x, y: free.implies(x + y <= 0), 1 / 2),
        (lambda free, x, y: free.implies(x + y == 0), 1 / 2),
        (lambda free, x, y: free.implies((x == 0) & (y == 0)), 1 / 2),
        (lambda free, x, y: [free.implies(x == 0), y <= x], 2 / 3),
        (lambda free, x, y: [free.implies(x == 0), x + y <= 100], 2 / 3),
        (lambda free, x, y: [free.implies(y == 0), y == x], 1 / 2),
    ],
)
def test_two_reals(rules, odds):
    model, free, price = plans()
    model.add(rules(free, price, model.real("fee", 0, 100)))
    assert share(fd.Space(model), "free") == near(odds)


@pytest.mark.parametrize("at", range(3))
def test_a_share_of_a_total_is_drawn_as_with_a_switch(at):
    found = []
    for has_switch in (False, True):
        model = fd.Model()
        on = model.boolean("on")
        x = [
            model.real(f"x{n}", 0, 1, when=on if has_switch and n == at else None) for n in range(3)
        ]
        model.add(sum(x) == 1, has_switch or on | (x[at] == 0))
        found.append(fd.Space(model).sample(ROWS, seed=1 + has_switch).to_numpy())
    assert found[0][:, 0].mean() == near(1 / 3)
    for ours, switched in zip(found[0].T, found[1].T, strict=True):
        assert ks_2samp(ours, switched, method="asymp").pvalue > SIGNIFICANCE / 10


@pytest.mark.parametrize("relation", ["==", "<="])
@pytest.mark.parametrize(("group", "odds"), [("mandatory", 1 / 2), ("optional", 1 / 3)])
def test_a_free_product_in_uvl(group, odds, relation):
    tree = f"features\n R\n  {group}\n   Real Price\n  alternative\n   Free\n   Paid\n"
    rules = f"constraints\n Price >= 0 & Price <= 100\n Free => Price {relation} 0"
    assert share(fd.Space(fd.loads(tree + rules)), "Free") == near(odds)


def test_a_free_product_below_an_optional_feature():
    tree = "features\n R\n  optional\n   Plan\n    mandatory\n     Real Price\n    alternative\n"
    rules = "constraints\n Price >= 0 & Price <= 100\n Free => Price == 0"
    space = fd.Space(fd.loads(tree + "     Free\n     Paid\n" + rules))
    assert share(space, "Free") == near(1 / 3)
    assert share(space.given({"Price": 0}), "Free") == near(1 / 3)


@pytest.mark.parametrize(
    ("rule", "odds"),
    [
        (lambda on, x: x == 0, 0),
        (lambda on, x: x <= 0, 0),
        (lambda on, x: x**3 == 0, 0),
        (lambda on, x: ~(x > 0), 0),
        (lambda on, x: (x == 0) | ~on, 0),
        (lambda on, x: (x == 0) | (x > 20), 0),
        (lambda on, x: (x == 0) | (x > 5), 1 / 3),
        (lambda on, x: (x <= 0) | (x > 5), 1 / 3),
        (lambda on, x: on.implies(x == 5), 1 / 2),
        (lambda on, x: (x == 0) | (x == 5), 1 / 2),
        (lambda on, x: on & (x == 0), 1),
        (lambda on, x: on & (x <= 0), 1),
    ],
)
def test_a_switched_real_that_is_zero_is_switched_off(rule, odds):
    model = fd.Model()
    on = model.boolean("on")
    x = model.real("x", 0, 10, when=on)
    assert share(fd.Space(model).where(rule(on, x)), "on") == near(odds)


@pytest.mark.parametrize(
    "rule",
    [
        lambda x, y: x == y,
        lambda x, y: (x <= y) & (y <= x),
        lambda x, y: abs(x - y) <= 0,
        lambda x, y: x + y == 50,
        lambda x, y: x * y == 50,
        lambda x, y: x * x == 4,
        lambda x, y: x * y <= 0,
        lambda x, y: (x + y >= 10) & (x <= 5) & (y <= 5),
        lambda x, y: (x >= 5) & (x <= y) & (y <= 5),
        lambda x, y: (x == 1) | (x == 2),
        lambda x, y: (x == 0) | (x >= 10),
        lambda x, y: (x <= 0) | (x >= 10),
    ],
)
def test_any_other_case_without_volume_is_refused(rule):
    model, free, price = plans()
    model.add(free.implies(rule(price, model.real("cost", 0, 100))))
    with pytest.raises(fd.ModelError, match=r"free = True.*'price'.*no volume"):
        fd.Space(model).sample()
    assert not fd.Space(model).given({"free": False}).sample()[0]["free"]


@pytest.mark.parametrize(("slack", "is_flat"), [(0, True), (10, False), (-10, False)])
def test_so_is_one_that_a_chain_squeezes_flat(slack, is_flat):
    model, free, price = plans()
    cost, margin = model.reals("part", 2, 0, 100)
    model.add(price >= cost + margin, free.implies(price <= cost + slack))
    if is_flat:
        with pytest.raises(fd.ModelError, match=r"free = True.*no volume"):
            fd.Space(model).sample()
    else:
        assert (share(fd.Space(model), "free") > 0) == (slack > 0)


@pytest.mark.parametrize(
    "rule", [lambda a, b, total: total == 0, lambda a, b, total: (a == 0) & (b == 0)]
)
def test_it_does_not_matter_which_real_of_an_equality_a_case_names(rule):
    model, free, a = plans()
    b, total = model.real("b", 0, 100), model.real("total", 0, 200)
    model.add(total == a + b, free.implies(rule(a, b, total)))
    assert share(fd.Space(model), "free") == near(1 / 2)


@pytest.mark.parametrize("others", [0, 6])
def test_so_is_one_that_takes_two_choices(others):
    model, free, x = plans()
    late, y = model.boolean("late"), model.real("cost", 0, 100)
    model.add(free.implies(x + y >= 10), late.implies((x <= 5) & (y <= 5)))
    for at in range(others):
        model.add(model.boolean(f"cap {at}").implies(x + y <= 150 + at))
    with pytest.raises(fd.ModelError, match=r"(?=.*free = True)(?=.*late = True).*no volume"):
        fd.Space(model).sample()


@pytest.mark.parametrize(
    ("rule", "odds"),
    [
        (lambda free, x, y: (x == y).implies(free), 1 / 2),
        (lambda free, x, y: free.implies(x != y), 1 / 2),
        (lambda free, x, y: free.implies((x == 70) | (x > 50)), 1 / 3),
        (lambda free, x, y: free.implies(x // 50 == 1), 1 / 3),
        (lambda free, x, y: free.implies(x == fd.maximum(x, y)), 1 / 3),
        (lambda free, x, y: free.implies(x == y + 200), 0),
        (lambda free, x, y: free.implies(~(y / (x - 200) > 0)), 1 / 2),
    ],
)
def test_an_equality_that_hides_no_case_is_let_be(rule, odds):
    model, free, price = plans()
    model.add(rule(free, price, model.real("cost", 0, 100)))
    assert share(fd.Space(model), "free") == near(odds)
