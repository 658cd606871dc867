"""Two versions of a model, against the sets of their solutions."""

import json

import pytest
from hypothesis import given, strategies
from support.places import SAILBOAT
from support.random_models import (
    cnf_case,
    dimacs_text,
    formula_case,
    random_clauses,
    seeds,
    tree_case,
)

import fairdraw as fd

KINDS = {
    (False, False): "refactoring",
    (True, False): "specialisation",
    (False, True): "generalisation",
    (True, True): "arbitrary",
}


def product(pairs):
    """A feature that is false and one that is missing are the same."""
    return frozenset((name, value) for name, value in pairs if value is not False)


def assert_diff(change, old, new):
    sets = {"kept": old & new, "removed": old - new, "added": new - old}
    assert {key: getattr(change, key) for key in sets} == {key: len(x) for key, x in sets.items()}
    assert change.kind == KINDS[bool(old - new), bool(new - old)]
    assert change.examples.keys() == {key for key, rows in sets.items() if rows}
    for key, example in change.examples.items():
        assert product(example.product.items()) in sets[key]
        assert bool(example.reasons) == (key != "kept")
    shares = {
        name if value is True else f"{name}={value}": tuple(
            sum((name, value) in row for row in rows) / (len(rows) or 1) for rows in (old, new)
        )
        for name, value in frozenset().union(*old, *new)
    }
    assert {x.feature: x[1:] for x in change.moved} == {
        k: x for k, x in shares.items() if x[0] != x[1]
    }
    steps = [abs(move.new - move.old) for move in change.moved]
    assert steps == sorted(steps, reverse=True)


@given(seeds, strategies.sampled_from([tree_case, cnf_case]))
def test_two_models_of_features(write, rng, make):
    spaces, sets = [], []
    for case in (make(rng, write), make(rng, write)):
        shown = [name for name in case.domains if rng.random() < 0.85]
        rows = (dict(zip(case.domains, row, strict=True)) for row in case.solutions)
        sets.append({product((name, row[name]) for name in shown) for row in rows})
        spaces.append(fd.Space(case.model, project=shown))
    assert_diff(fd.diff(*spaces), *sets)


@given(seeds)
def test_given_values_count_and_weights_do_not(rng):
    case, spaces, sets = formula_case(rng), [], []
    for _ in "ab":
        at, name = rng.choice(list(enumerate(case.domains)))
        values = rng.choices(case.domains[name], k=3)
        spaces.append(
            fd.Space(case.model).given({name: set(values)}).weighted({name: {values[0]: 2}})
        )
        rows = (row for row in case.solutions if row[at] in values)
        sets.append({product(zip(case.domains, row, strict=True)) for row in rows})
    assert_diff(fd.diff(*spaces), *sets)


@given(seeds)
def test_domains_that_change(rng):
    models, sets = [], []
    for _ in "ab":
        model, low, colours = fd.Model(), rng.randint(0, 4), rng.sample("rgby", rng.randint(1, 4))
        high, banned = low + rng.randint(0, 4), rng.choice(colours)
        model.add((model.integer("n", low, high) > 3) | (model.choice("c", colours) != banned))
        pairs = ((n, c) for n in range(low, high + 1) for c in colours if n > 3 or c != banned)
        models.append(model)
        sets.append({frozenset({("n", n), ("c", c)}) for n, c in pairs})
    assert_diff(fd.diff(*models), *sets)


@given(seeds)
def test_the_reason_is_a_clause_that_the_example_breaks(write, rng):
    versions = {
        key: random_clauses(rng, 6) for key in ("added", "removed")
    }  # by what each rules out
    models = (fd.load(write(dimacs_text(6, clauses))) for clauses in versions.values())
    for key, (row, reasons) in fd.diff(*models).examples.items():
        if key != "kept":
            (reason,) = reasons
            assert all(row[str(abs(x))] != (x > 0) for x in versions[key][reason.line - 2])


def test_one_value_of_a_wide_integer():
    old, new = fd.Model(), fd.Model()
    old.integer("address", 0, 2**40 - 1)
    new.add(new.integer("address", 0, 2**40) != 123_456_789)
    change = fd.diff(old, new)
    assert (change.kept, change.removed, change.added) == (2**40 - 1, 1, 1)
    products = [change.examples[key].product["address"] for key in ("removed", "added")]
    assert products == [123_456_789, 2**40]


@pytest.fixture
def edited(write):
    text = SAILBOAT.read_text().replace("Multi => Asym", "Radial => Mono")
    return write(
        text.replace("            Spi", '            "<b>Cabin</b>"\n            Spi'), "new.uvl"
    )


def test_the_command(cli, edited):
    data = json.loads(cli("diff", SAILBOAT, edited, "--json").out)
    assert [data[key] for key in ("kind", "kept", "removed", "added")] == ["arbitrary", 5, 1, 7]
    assert data["only_new"] == [data["moved"][0]["feature"]] == ["<b>Cabin</b>"]
    assert "rules it out:\n  Radial => Mono (new.uvl:18)\n" in cli("diff", SAILBOAT, edited).out
    assert cli("diff", SAILBOAT, edited, "--given", "Spi=false").out.startswith("A generalisation")
    assert cli("diff", SAILBOAT, edited.with_name("missing.uvl")).status == 2


def test_the_page(cli, visit, edited, tmp_path):
    assert cli("diff", SAILBOAT, edited, "-o", tmp_path / "diff.html").status == 0
    page = visit(tmp_path / "diff.html")
    assert page.locator("#summary dd").all_inner_texts()[:3] == ["5", "1", "7"]
    assert "Radial => Mono" in page.inner_text("main")
    assert "<b>Cabin</b>" in page.locator("td").all_inner_texts()


def test_text_and_page_have_every_digit(cli, write, tmp_path):
    old, new = write("p cnf 90 0", "old.cnf"), write("p cnf 90 1\n1 2 0", "new.cnf")
    cli("diff", old, new, "-o", tmp_path / "diff.html")
    for text in (cli("diff", old, new).out, (tmp_path / "diff.html").read_text()):
        assert str(3 * 2**88) in text
        assert str(2**88) in text
