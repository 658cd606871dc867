"""Decimals, objects, bits and sets of values, against plain Python."""

import enum
import itertools
import json
import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import find, given
from support.answers import assert_answers
from support.random_constraints import COMPARISONS
from support.random_models import seeds

import fairdraw as fd


class Op(enum.IntEnum):
    LOAD = 0
    STORE = 5


class Colour(enum.Enum):
    RED = "r"
    BLUE = (0, 0, 1)


class Mode(enum.Flag):
    READ = 1
    WRITE = 2


CHOICES = {
    "rate": [0.5, 0.1, Decimal("0.25"), Fraction(1, 3), -2],
    "on": [True, False],
    "penalty": [None, "l2"],
    "size": [64, -1, "N/A", True, 0.5, float("inf")],
    "op": list(Op),
    "colour": list(Colour),
    "mode": list(Mode),
}


def varied():
    model = fd.Model()
    rate, on, penalty, size, op, colour, mode = itertools.starmap(model.choice, CHOICES.items())
    model.add(on.implies(rate * op <= 1.25), (penalty == None) | (size != "N/A"))  # noqa: E711
    model.add(fd.one_of(size, [range(60, 70), True, "N/A", 0.5]) | (colour == Colour.RED))
    model.add(fd.one_of(mode, [Mode.READ]) | (rate == 0.1) | (op == Op.STORE))
    return model


def varied_solutions():
    return [
        (rate, on, penalty, size, op, colour, mode)
        for rate, on, penalty, size, op, colour, mode in itertools.product(*CHOICES.values())
        if (not on or rate * op <= 1.25) and (penalty is None or size != "N/A")
        if size not in (-1, float("inf")) or colour is Colour.RED
        if mode is Mode.READ or rate == 0.1 or op is Op.STORE
    ]


@pytest.mark.parametrize("method", ["auto", "relax", "direct", "boxes"])
def test_rows_have_the_very_objects_that_were_listed(method):
    space = fd.Space(varied(), method=method).weighted({"penalty": {None: 3}, "op": {Op.LOAD: 2}})
    weights = {x: (3 if x[2] is None else 1) * (1 if x[4] else 2) for x in varied_solutions()}
    assert_answers(space, CHOICES | {"on": [False, True]}, weights)
    samples = space.sample(50, seed=1)
    sent = pickle.loads(pickle.dumps(space)).sample(50, seed=1)
    for row in [*samples, find(fd.strategy(space), lambda row: row["op"] == 5)]:
        assert all(any(row[name] is x for x in values) for name, values in CHOICES.items())
    assert repr(list(sent)) == repr(list(samples))
    assert (
        samples.to_pandas()[["size", "op", "colour"]].to_dict("records")[0].items()
        <= samples[0].items()
    )
    assert samples.to_numpy()[0, [0, 4]].tolist() == [float(samples[0]["rate"]), samples[0]["op"]]


@pytest.mark.parametrize("form", ["csv", "jsonl", "npy", "parquet"])
def test_files_spell_them_and_read_back(cli, tmp_path, form):
    space, path, saved = fd.Space(varied()), tmp_path / f"rows.{form}", tmp_path / "model.fdc"
    (samples := space.sample(300, seed=1)).write(path)
    assert fd.coverage(space, path, t=1).covered == fd.coverage(space, samples, t=1).covered == 21
    space.save(saved)
    assert cli("check", saved, path).status == 0
    assert (
        cli("sample", saved, "-n", 300, "--seed", 1, "-o", tmp_path / f"again.{form}").status == 0
    )
    assert (tmp_path / f"again.{form}").read_bytes() == path.read_bytes()
    assert all(row in fd.Space.open(saved) for row in samples[:20])


def test_the_spellings(cli, tmp_path):
    row = dict(zip(CHOICES, (0.25, True, None, -1, Op.STORE, Colour.RED, Mode.WRITE), strict=True))
    samples = fd.Space(varied()).given(row).sample()
    samples.write(tmp_path / "a.csv")
    samples.write(tmp_path / "a.jsonl")
    assert (tmp_path / "a.csv").read_text().split()[1] == "0.25,1,None,-1,STORE,RED,WRITE"
    record = json.loads((tmp_path / "a.jsonl").read_text())
    assert list(record.values()) == [0.25, True, None, -1, "STORE", "RED", "WRITE"]
    fd.Space(varied()).save(saved := tmp_path / "a.fdc")
    flags = ("--given", "penalty=None", "--given", "op=STORE", "--given", "size=true")
    expected = sum(x[2] is None and x[3] is True and x[4] == 5 for x in varied_solutions())
    assert cli("count", saved, *flags).out == f"{expected}\n"
    for command in (["commonality"], ["report", "--json"]):
        assert all(
            f"{x}" in cli(*command, saved).out for x in ("size=True", "op=STORE", "penalty=None")
        )


def test_choices_compare_and_count_by_value():
    model = fd.Model()
    a, b = model.choice("a", [None, 1, "x"]), model.choice("b", ["x", None, 2])
    rates = model.choices("rate", 2, [0.1, 0.2, 0.30])
    model.add(fd.all_different([a, b], ignoring=[None]), fd.count([a, b], None) <= 1)
    model.add(fd.all_different(rates), fd.table([a, rates[0]], [(None, 0.1), (fd.ANY, 0.3)]))
    model.add(rates.sum() != 0.3)
    assert fd.Space(model).count() == 7 * 2 + 2


def fractional_term(rng, depth):
    """A function that serves for terms, and for exact numbers, on which it may divide by 0."""
    if depth == 0:
        at, number = rng.randrange(4), Fraction(rng.randint(-25, 25), rng.choice((1, 10, 3)))
        return lambda row: row[at] if at < 3 else row[0] * 0 + number
    a, b = fractional_term(rng, depth - 1), fractional_term(rng, rng.randrange(depth))
    name = rng.choice(
        ["add", "sub", "mul", "truediv", "floordiv", "mod", "min", "max", "abs", "if"]
    )

    def term(row):
        is_plain = isinstance(row[0], Fraction)
        if name == "if":
            return (
                (a if row[1] > 0 else b)(row)
                if is_plain
                else fd.if_then_else(row[1] > 0, a(row), b(row))
            )
        if name in ("min", "max"):
            own = {"min": (fd.minimum, min), "max": (fd.maximum, max)}[name][is_plain]
            return own(a(row), b(row))
        result = abs(a(row)) if name == "abs" else getattr(operator, name)(a(row), b(row))
        return Fraction(result) if is_plain else result

    return term


@given(seeds)
def test_decimals_and_divisions_on_integers_are_exact(rng):
    domains = [range(-3, 4), range(-1, 4), [Fraction(x) for x in ("0.1", "-0.7", "0", "2")]]
    left, right = (fractional_term(rng, rng.randint(0, 2)) for _ in "ab")
    compare, model = rng.choice(COMPARISONS), fd.Model()
    row = list(map(model.choice, "xyz", domains))
    model.add(compare(left(row), right(row)))

    def holds(row):
        try:
            return compare(left(exact := list(map(Fraction, row))), right(exact))
        except ZeroDivisionError:
            return False

    found = {tuple(row.values()) for row in fd.Space(model)}
    assert found == set(filter(holds, itertools.product(*domains)))


def test_a_float_is_the_decimal_that_it_prints_as():
    model = fd.Model()
    x, y = model.integers("n", 2, 0, 10**18)
    model.add(x < 1e3, 0.1 * x == 0.3 * y, x != 2.5)
    assert fd.Space(model).count() == 334


def test_an_objective_with_decimals():
    model = fd.Model()
    x, rate = model.integer("x", 1, 9), model.choice("rate", [0.25, 0.1])
    model.minimize(1.5 * x + rate)
    assert (fd.Space(model).optimum, fd.Space(model, gap=0.15).count()) == (Fraction(8, 5), 2)
    assert fd.Space(model, gap="100%").count() == 3
    assert fd.Space(model, gap="inf").maximize({"rate": 2}).value == Fraction(1, 2)
    with pytest.raises(fd.ModelError, match="divides by a variable"):
        model.minimize(1 / x)


@pytest.mark.parametrize("low", [0, -200])
def test_bits_and_slices(low):
    model = fd.Model()
    x, at = model.integer("x", low, 300), model.integer("at", 0, 3)
    model.add(x[3] == 1, x[0].implies(x[4:7] > 2), ~x[at] | (x[:2] + x[7:] == 3))
    assert {tuple(row.values()) for row in fd.Space(model)} == {
        (x, at)
        for x, at in itertools.product(range(low, 301), range(4))
        if x & 8 and (not x & 1 or x >> 4 & 7 > 2) and (not x >> at & 1 or x % 4 + (x >> 7) == 3)
    }


def test_bits_of_a_wide_integer():
    model = fd.Model()
    word = model.integer("word", 0, 2**64 - 1)
    model.add(word[63], word[8:16] == 0xAB, word[20:24] < word[40:44])
    assert fd.Space(model).count() == 2**47 * 120


def some_values(rng, low, high):
    """A range, a number or a set of both, and the numbers that it stands for."""
    start, stop = rng.randint(low - 9, high), rng.randint(low, high + 9)
    run = range(start, stop, rng.choice((1, 1, 3, 64)) * (1 if start < stop else -1))
    single = rng.randint(low, high)
    if abs(run.step) > 1 or rng.random() < 0.5:
        return run, set(run)
    return frozenset([run, single]), {*run, single}


@given(seeds)
def test_sets_of_values_match_their_lists(tmp_path, rng):
    low = rng.choice((0, -70))
    values = range(low, low + rng.choice((12, 200, 5000)))
    model = fd.Model()
    x, flag = model.choice("x", values), model.boolean("flag")
    some, listed = some_values(rng, low, values[-1])
    model.add(fd.one_of(x, [some]) | flag, x + flag != 3)
    weights = {
        (a, b): Fraction(1)
        for a in values
        for b in (False, True)
        if (b or a in listed) and a + b != 3
    }
    space = fd.Space(model, rng.choice(("auto", "mdd")) if len(values) < 5000 else "auto")
    for _ in range(rng.randint(1, 3)):
        some, listed = some_values(rng, low, values[-1])
        if rng.random() < 0.4:
            assert space.counts([{"x": some}]) == [sum(row[0] in listed for row in weights)]
            space = space.given({"x": some})
            weights = {row: weight for row, weight in weights.items() if row[0] in listed}
        else:
            space = space.weighted({"x": {some: Fraction(5, 2), (one := rng.choice(values)): 7}})
            for row in weights:
                weights[row] *= (Fraction(5, 2) if row[0] in listed else 1) * (
                    7 if row[0] == one else 1
                )
    space.save(tmp_path / "a.fdc")
    for each in (space, fd.Space.open(tmp_path / "a.fdc")):
        assert (each.count(), each.total_weight()) == (len(weights), sum(weights.values()))
    if len(values) < 5000:
        assert_answers(space, {"x": values, "flag": (False, True)}, weights)


def test_wide_ranges_are_never_listed(cli, write, tmp_path):
    model = fd.Model()
    address = model.integer("address", 0, 2**64 - 1)
    model.add(fd.one_of(address, [range(256), range(2**63, 2**64, 4096), 300]))
    space = fd.Space(model)
    assert space.count() == 257 + 2**51
    assert space.given({"address": {range(250, 2**63 + 1), 0}}).count() == 9
    heavy = space.weighted({"address": {range(256): 2**43, range(128, 2**70): 3}})
    assert heavy.total_weight() == 2**50 + 3 * (2**50 + 1 + 2**51)
    share = (heavy.sample(4000, seed=1).to_numpy() < 256).mean()
    assert share == pytest.approx(0.4, abs=0.03)
    space.save(saved := tmp_path / "a.fdc")
    weights = write('{"address": {"0..9": 0.5}}', "weights.json")
    assert (
        cli("count", saved, "--given", "address=5..300", "--weighted", "--weights", weights).out
        == "249.5\n"
    )


def test_sets_of_names():
    model = fd.Model()
    model.choice("colour", ["red", "blue", None])
    model.real("x", 0, 1)
    rows = fd.Space(model).given({"colour": {"red", None}}).sample(40, seed=1)
    assert {row["colour"] for row in rows} == {"red", None}
    for slip, cause in (({"colour": {"rde"}}, "did you mean 'red'"), ({"x": range(1)}, "is real")):
        with pytest.raises(fd.UsageError, match=cause):
            fd.Space(model).given(slip)
