"""Fitted weights, against iterative scaling and linear programming over the listed solutions."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.optimize import linprog
from support.answers import SIGNIFICANCE, weighted_p_value
from support.places import CORPUS, SAILBOAT, needs_corpus
from support.random_models import any_case, fewer, seeds

import fairdraw as fd


def some_values(rng, case):
    """Pairs of a name and a value, and for each, which solutions have it."""
    pairs = [(at, name, x) for at, name in enumerate(case.domains) for x in case.domains[name]]
    pairs = rng.sample(pairs, rng.randint(1, min(len(pairs), 6)))
    marks = np.array([[row[at] == x for row in case.solutions] for at, _, x in pairs])
    return [pair[1:] for pair in pairs], marks


def by_name(pairs, shares):
    found = {}
    for (name, value), share in zip(pairs, shares, strict=True):
        found.setdefault(name, {})[value] = share
    return found


def scaled(odds, marks, shares):
    """Iterative proportional fitting, which ends at the nearest distribution with the shares."""
    odds = odds / odds.sum()
    for _ in range(5000):
        for mark, share in zip(marks, shares, strict=True):
            for part, wanted in ((mark, share), (~mark, 1 - share)):
                odds[part] *= wanted / (odds[part].sum() or 1)
        if np.abs(marks @ odds - shares).max() < 1e-10:
            return odds
    raise AssertionError("the scaling has not settled")


@fewer
@given(seeds)
def test_the_fit_is_the_nearest_distribution_with_the_shares(write, rng):
    if not (case := any_case(rng, write)).solutions:
        return
    pairs, marks = some_values(rng, case)
    hidden = np.array([rng.choice((1, 1, 9)) for _ in case.solutions])
    shares = marks @ hidden / hidden.sum()
    name, values = next(iter(case.domains.items()))
    space = fd.Space(case.model).weighted({name: {values[-1]: 3}})
    prior = np.array([3.0 if row[0] == values[-1] else 1.0 for row in case.solutions])
    fitted = space.fitted(by_name(pairs, shares))
    assert fitted.count() == len(case.solutions)
    odds = fitted.marginals()
    error = max(
        abs(odds[x][value] - share) for (x, value), share in zip(pairs, shares, strict=True)
    )
    assert error <= fitted.fit_error + 1e-10 < 1e-6
    expected = scaled(prior, marks, shares)
    for at in rng.choices(range(len(expected)), k=5):
        alone = fitted.given(dict(zip(case.domains, case.solutions[at], strict=True)))
        assert alone.total_weight() / fitted.total_weight() == pytest.approx(expected[at], abs=1e-5)


def is_possible(marks, shares):
    rows = np.vstack([marks, np.ones(marks.shape[1])])
    return linprog(np.zeros(marks.shape[1]), A_eq=rows, b_eq=[*shares, 1]).status == 0


@given(seeds)
def test_a_clash_is_raised_just_where_no_distribution_has_the_shares(write, rng):
    if not (case := any_case(rng, write)).solutions:
        return
    pairs, marks = some_values(rng, case)
    is_open = marks.any(1) & ~marks.all(1)
    shares = np.where(is_open, [rng.randint(0, 10) / 10 for _ in pairs], marks[:, 0])
    space = fd.Space(case.model)
    if is_possible(marks, shares):
        assert space.fitted(by_name(pairs, shares)).fit_error < 1e-5
        return
    with pytest.raises(fd.UsageError, match="no distribution has") as raised:
        space.fitted(by_name(pairs, shares))
    named = re.split(r"together: |the share |, because", str(raised.value))[1].split(", ")
    labels = [x if v is True else f"{x}={v}" for x, v in pairs]
    kept = [labels.index(each.split()[0]) for each in named]
    assert not is_possible(marks[kept], shares[kept])
    for fewer_shares in ([x for x in kept if x != at] for at in kept):
        assert is_possible(marks[fewer_shares], shares[fewer_shares])


def test_a_clash_names_its_shares_and_their_constraint():
    with pytest.raises(fd.UsageError, match=r"Multi 0\.6, Asym 0\.5, because of\n  Multi => Asym"):
        fd.Space(fd.load(SAILBOAT)).fitted({"Radial": 0.5, "Multi": 0.6, "Asym": 0.5})


def test_samples_follow_the_fit_and_not_the_weight():
    space = fd.Space(fd.load(SAILBOAT))
    expected = {tuple(row.values()): 9 if row["Spi"] else 5 for row in space}
    fitted, weighted = (
        x({"Spi": 0.9}).sample(5000, seed=1) for x in (space.fitted, space.weighted)
    )
    assert weighted_p_value(weighted, expected) < SIGNIFICANCE < weighted_p_value(fitted, expected)


def test_the_order_of_the_shares_does_not_change_the_weights():
    space, shares = fd.Space(fd.load(SAILBOAT)), [("Multi", 0.25), ("Asym", 0.7), ("Spi", 0.75)]
    assert (
        space.fitted(dict(shares)).commonality() == space.fitted(dict(shares[::-1])).commonality()
    )


def test_a_file_without_shares_is_refused(cli, write):
    assert "has no shares" in cli("sample", SAILBOAT, "--shares", write("name,value,share")).err


def test_ranges_of_a_wide_integer():
    model = fd.Model()
    model.add(model.boolean("low").implies(model.integer("address", 0, 2**32 - 1) < 256))
    fitted = fd.Space(model).fitted({"address": {range(256): 0.5, 2**31: 0.25}, "low": 0.1})
    cases = {"address": range(256)}, {"address": 2**31}, {"low": True}
    found = [float(fitted.given(x).total_weight() / fitted.total_weight()) for x in cases]
    assert found == pytest.approx([0.5, 0.25, 0.1], abs=1e-7)


@pytest.mark.parametrize("form", [list, pd.DataFrame, "file"])
def test_a_table_of_some_columns_loses_its_invalid_rows_only_if_asked(write, form):
    pairs = [(1, 1), (0, 1), (1, 0), (0, 0), (0, 1)]
    rows = [{"Multi": bool(a), "Asym": bool(b)} for a, b in pairs]
    text = "Multi Asym\n" + "".join(f"{a} {b}\n" for a, b in pairs)
    space, table = fd.Space(fd.load(SAILBOAT)), write(text) if form == "file" else form(rows)
    with pytest.raises(fd.UsageError, match=r"1 of 5 rows.*row 3.*Multi => Asym.*--skip-invalid"):
        space.fitted(table)
    with pytest.warns(fd.FairdrawWarning, match="1 of 5 rows.*row 3.*Multi => Asym"):
        fitted = space.fitted(table, skip_invalid=True)
    odds = fitted.commonality(exact=False)
    assert (odds["Multi"], odds["Asym"]) == pytest.approx((1 / 4, 3 / 4), abs=1e-8)


@pytest.mark.parametrize(
    ("shares", "cause"),
    [
        ({"Spi": 90}, "from 0 to 1"),
        ({"Spi": float("nan")}, "Spi"),
        ({"Spy": 0.5}, "Spy.*Spi"),
        ({"Hull": 0.5}, "no distribution has the share Hull 0.5"),
        ([{"Mono": True, "Multi": True}], "no row of the table is valid"),
    ],
)
def test_bad_shares(shares, cause):
    with pytest.raises(fd.UsageError, match=cause):
        fd.Space(fd.load(SAILBOAT)).fitted(shares)


@pytest.mark.parametrize(
    "text", ['{"Spi": 0.75}', "name,value,share\nSpi,true,0.75", "Spi,Hull\n1,1\n1,1\n0,1\n1,1"]
)
def test_the_shares_flag(cli, write, tmp_path, text):
    saved = tmp_path / "fitted.fdc"
    assert (
        "no share is more than"
        in cli("compile", SAILBOAT, "--shares", write(text), "-o", saved).err
    )
    features = json.loads(cli("commonality", saved, "--json").out)["features"]
    assert features[4]["commonality"] == pytest.approx(0.75, abs=1e-8)


@needs_corpus
@pytest.mark.filterwarnings("ignore:.*no constraint uses")
def test_the_renault_sales():
    sales = CORPUS / "config" / "renault_medium_sales.txt"
    odds = fd.Space(fd.load(sales.with_name("renault_medium.xml"))).fitted(sales).marginals()
    for name, column in pd.read_csv(sales, sep=r"\s+").items():
        for value, share in odds[name].items():
            assert float(share) == pytest.approx((column == value).mean(), abs=1e-6)
