"""Every route to an optimum takes decimal attributes, against brute force."""

import itertools
import json
from fractions import Fraction

import pytest

import fairdraw as fd
from fairdraw.selections.fronts import PARETO_METHODS

PRICES = {"Tea": "1.5", "Cake": "2.0", "Coupon": "-0.35", "Cup": "3"}
JOYS = {"Tea": "0.1", "Cake": "0.2", "Coupon": "0", "Cup": "0.3"}
ROWS = [x for k in range(1, 5) for x in itertools.combinations(PRICES, k)]


def total(amounts, chosen):
    return sum(Fraction(amounts[name]) for name in chosen)


POINTS = {(total(PRICES, row), total(JOYS, row)) for row in ROWS}
FRONT = sorted(
    (a, b) for a, b in POINTS if not any(x <= a and y >= b for x, y in POINTS - {(a, b)})
)


def uvl():
    lines = (f"\n   {name} {{price {PRICES[name]}, joy {JOYS[name]}}}" for name in PRICES)
    return "features\n Shop\n  or" + "".join(lines)


def featureide():
    attribute = '<attribute name="{}" type="double" value="{}"/>'.format
    features = "".join(
        f'<feature name="{x}">{attribute("price", PRICES[x])}{attribute("joy", JOYS[x])}</feature>'
        for x in PRICES
    )
    struct = f'<struct><or name="Shop">{features}</or></struct>'
    return f"<extendedFeatureModel>{struct}</extendedFeatureModel>"


@pytest.fixture(params=["uvl", "featureide", "fdc", "python"])
def shop(request, tmp_path):
    if request.param == "python":
        features = (
            fd.Feature(x, attributes={"price": float(PRICES[x]), "joy": float(JOYS[x])})
            for x in PRICES
        )
        return fd.Model.from_features(fd.Feature("Shop").any_of(*features))
    if request.param == "fdc":
        fd.Space(fd.loads(uvl())).save(tmp_path / "shop.fdc")
        return fd.load(tmp_path / "shop.fdc")
    return fd.loads(uvl() if request.param == "uvl" else featureide())


def chosen_in(row):
    return [name for name in PRICES if row[name]]


@pytest.mark.parametrize("text", ["price", "sum(price)"])
def test_the_best_of_a_space(shop, text):
    space = fd.Space(shop)
    assert space.minimize(text).value == Fraction("-0.35")
    assert space.maximize(text).value == Fraction("6.5")


@pytest.mark.parametrize(("gap", "limit"), [(None, "6.5"), (0.35, "6.15"), ("30%", "4.55")])
def test_the_objective_of_a_model(shop, gap, limit):
    shop.maximize("price")
    space = fd.Space(shop, gap=gap)
    assert space.optimum == Fraction("6.5")
    assert space.count() == sum(total(PRICES, row) >= Fraction(limit) for row in ROWS)


def test_suites_and_selections_keep_to_the_optimum(shop):
    shop.minimize("price")
    for rows in (fd.cover(shop, seed=1), fd.diverse(shop, 1, seed=1)):
        assert list(map(chosen_in, rows)) == [["Coupon"]]


def test_the_front(shop):
    assert fd.pareto(shop, minimize="price", maximize="joy").values == FRONT


@pytest.mark.parametrize("method", PARETO_METHODS)
def test_the_front_on_the_command_line(cli, write, tmp_path, method):
    flags = "--minimize", "price", "--maximize", "joy", "--method", method, "--effort", 0.05
    done = cli("pareto", write(uvl()), *flags, "--seed", 1, "--json", "-o", tmp_path / "x.jsonl")
    found = [tuple(Fraction(str(x)) for x in point) for point in json.loads(done.out)["values"]]
    assert {FRONT[0], FRONT[-1]} <= set(found) <= set(FRONT)
    assert found == FRONT or method == "weighted-sum"  # which finds only the corners


def test_decimals_inside_a_product_or_a_maximum():
    model = fd.Model()
    x, y = model.integers("n", 2, 0, 3)
    front = fd.pareto(model, minimize=fd.maximum(0.5 * x, 0.2 * y), maximize=(x + 0.5) * y)
    expected = [(0, 0), ("0.2", "0.5"), ("0.4", 1), ("0.5", 3), ("0.6", "4.5"), (1, "7.5")]
    assert front.values == [tuple(map(Fraction, x)) for x in [*expected, ("1.5", "10.5")]]
