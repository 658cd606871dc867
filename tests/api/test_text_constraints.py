"""where(), constraints as text, and objectives by name."""

import itertools
import operator

import pytest
from hypothesis import given, strategies
from support.answers import assert_answers
from support.places import EXAMPLES, SAILBOAT
from support.random_models import cnf_case, formula_case, seeds, tree_case, varied_space

import fairdraw as fd

LAPTOP = EXAMPLES / "laptop.uvl"
CONNECTIVES = {"|": operator.or_, "&": operator.and_, "=>": operator.le, "<=>": operator.eq}
COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}
CLONES = """features
 R
  optional
   Rack cardinality [1..2] {watts 5}
    optional
     Fan {watts 2}
     Disk {watts 3}
  mandatory
   Integer volts
   String mode
constraints
 volts >= 1 & volts <= 4
 mode == 'eco' | mode == 'fast'
"""


def random_text(rng, domains, depth=2):
    """A constraint, and a test of a row."""
    if depth and rng.random() < 0.7:
        (a, first), (b, second) = (random_text(rng, domains, depth - 1) for _ in "ab")
        symbol, plain = rng.choice(list(CONNECTIVES.items()))
        return f"({a} {symbol} {b})", lambda row: plain(first(row), second(row))
    at, name = rng.choice(list(enumerate(domains)))
    value, written = rng.choice(domains[name]), f'"{name}"' if name.isdigit() else name
    if isinstance(value, bool):
        return "!" * (not value) + written, lambda row: row[at] == value
    symbol, plain = rng.choice(list(COMPARISONS.items())[: 2 if isinstance(value, str) else 4])
    return f"({written} {symbol} {value!r})", lambda row: plain(row[at], value)


@given(seeds, strategies.sampled_from([tree_case, cnf_case, formula_case]))
def test_where_keeps_the_weights_the_given_values_and_the_projection(write, rng, make):
    space, domains, weights = varied_space(rng, make(rng, write), rng.choice(("auto", "mdd")))
    before = space.count()
    for _ in range(2 * bool(domains)):
        text, test = random_text(rng, domains)
        narrowed = space.where(text)
        assert_answers(narrowed, domains, {row: x for row, x in weights.items() if test(row)})
    assert space.count() == before


@given(seeds, strategies.sampled_from([tree_case, cnf_case, formula_case]))
def test_added_text_also_reaches_the_files(write, tmp_path, rng, make):
    case = make(rng, write)
    text, test = random_text(rng, case.domains)
    case.model.add(text)
    expected = dict.fromkeys(filter(test, case.solutions), 1)
    assert_answers(space := fd.Space(case.model), case.domains, expected)
    space.save(tmp_path / "saved.fdc")
    assert_answers(fd.Space.open(tmp_path / "saved.fdc"), case.domains, expected)
    if make is tree_case:
        case.model.write(tmp_path / "written.uvl")
        assert_answers(fd.Space(fd.load(tmp_path / "written.uvl")), case.domains, expected)


def prices(model):
    cost = {name: feature.attributes.get("price", 0) for name, feature in model.features.items()}
    return [sum(cost[name] for name in row if row[name]) for row in fd.Space(model)]


def test_a_price_cap(cli, tmp_path):
    model = fd.load(LAPTOP)
    costs, space = prices(model), fd.Space(model)
    expected = sum(800 < cost <= 1000 for cost in costs)
    texts = ["sum(price) <= 1000", "sum(price) > 800"]
    assert space.where(*texts).count() == space.where("\n".join(texts)).count() == expected
    space.save(saved := tmp_path / "laptop.fdc")
    for path in (LAPTOP, saved):
        assert cli("count", path, "--where", texts[0], "--where", texts[1]).out == f"{expected}\n"
    assert (
        space.where(model.variable("Pen"), "Eco").count() == space.counts([{"Pen": 1, "Eco": 1}])[0]
    )


def test_an_objective_by_name():
    model = fd.load(LAPTOP)
    costs, space = prices(model), fd.Space(model)
    cheapest = space.minimize("price")
    assert (cheapest.value, cheapest.space.count()) == (min(costs), costs.count(min(costs)))
    assert space.maximize("2 * sum(price) + 1").value == 2 * max(costs) + 1
    model.maximize("price")
    assert fd.Space(model).optimum == max(costs)
    with pytest.raises(fd.UsageError, match=r"no feature has a number of that name.*'price'"):
        space.minimize("prize")


@pytest.mark.parametrize(
    "text", ["Fan => Disk", "sum(watts) < 12", "Rack => volts > 2", "mode == 'eco' => !Rack"]
)
def test_text_means_what_it_would_in_the_file(text):
    in_file, added = fd.loads(f"{CLONES} {text}"), fd.loads(CLONES)
    narrowed = fd.Space(added).where(text)
    whole = fd.Space(added).count()
    added.add(text)
    rows = [{tuple(x.items()) for x in s} for s in (fd.Space(in_file), fd.Space(added), narrowed)]
    assert rows[0] == rows[1] == rows[2]
    assert 0 < len(rows[0]) < whole


def test_text_can_supply_a_missing_bound(cli, write):
    path = write("features\n R\n  mandatory\n   Integer n\nconstraints\n n >= 0")
    assert cli("count", path).status == 2
    assert cli("count", path, "--where", "n < 7").out == "7\n"


def test_text_names_arrays_and_later_variables():
    model = fd.Model()
    model.integers("x", 2, 0, 3)
    model.add("x[0] < x[1]")
    model.boolean("on")
    model.add("on <=> x[0] + x[1] == 3")
    expected = {(a, b, a + b == 3) for a, b in itertools.combinations(range(4), 2)}
    assert {tuple(row.values()) for row in fd.Space(model)} == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Fann", "Fann.*Fan"),
        ("Fan =>", "Fan =>"),
        ("", "nothing to read"),
        ("sum(wats) < 3", "wats"),
        ("mode == 'echo'", "echo"),
        ("volts + 1", "volts"),
        ("__import__('os')", "__import__"),
    ],
)
def test_bad_text_is_refused_and_changes_nothing(text, cause):
    model = fd.loads(CLONES)
    space = fd.Space(model)
    for use in (model.add, space.where):
        with pytest.raises(fd.ModelError, match=cause):
            use(text)
    assert fd.Space(model).count() == space.count()


def test_a_variable_of_another_model_is_refused():
    with pytest.raises(fd.ModelError, match="another model"):
        fd.Space(fd.load(SAILBOAT)).where(fd.load(SAILBOAT).variable("Spi"))
