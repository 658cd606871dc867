"""Models built in Python, against published counts and faults known from other samplers."""

import numpy as np
import pytest
from support.answers import SIGNIFICANCE, p_value
from support.places import CORPUS, needs_corpus
from support.random_models import queens

import fairdraw as fd


@pytest.mark.parametrize(
    ("n", "count"), [(9, 352), (12, 14_200), pytest.param(15, 2_279_184, marks=pytest.mark.slow)]
)
def test_queens(n, count):
    assert fd.Space(queens(n)).count() == count


@pytest.mark.parametrize("engine", ["dnnf", "mdd"])
@pytest.mark.parametrize(("values", "count"), [(5, 153_600), (10, 992_023_200)])
def test_synthetic(values, count, engine):
    model = fd.Model()
    x = model.integers("x", 10, 0, values - 1)
    model.add(fd.count(x[:5], 0) == 1, fd.all_different(x[5:]))
    assert fd.Space(model, engine).count() == count


@needs_corpus
def test_myciel_4():
    model, lines = fd.Model(), (CORPUS / "graphs/myciel4.col").read_text().splitlines()
    colours = model.integers("colour", 23, 0, 4)
    ends = np.array([line.split()[1:] for line in lines if line.startswith("e")], int) - 1
    model.add(colours[ends[:, 0]] != colours[ends[:, 1]], colours[:2] == [0, 1])
    assert fd.Space(model).count() == 142_282_920


def assert_uniform(model, engine, count):
    space = fd.Space(model, engine)
    samples = space.sample(200 * count, seed=1)
    assert space.count() == count
    assert all(map(model.is_valid, samples[:20]))
    assert p_value(samples.to_numpy(), count) > SIGNIFICANCE
    name, odds = min(space.marginals().items(), key=lambda x: abs(max(x[1].values()) - 0.5))
    biased = space.weighted({name: {max(odds, key=odds.get): 1.3}}).sample(200 * count, seed=1)
    assert p_value(biased.to_numpy(), count) < SIGNIFICANCE


@pytest.mark.parametrize("engine", ["dnnf", "mdd"])
class TestUniformity:
    def test_9_queens(self, engine):
        assert_uniform(queens(9), engine, 352)

    @needs_corpus
    @pytest.mark.parametrize(
        ("name", "count"), [("feature-ge17738", 95), ("oc-roster-4s-10d-le1", 136)]
    )
    def test_the_models_of_the_table_sampling_paper(self, engine, name, count):
        assert_uniform(fd.load(CORPUS / f"tablesampling/{name}.fzn"), engine, count)

    def test_two_digits_with_a_bounded_sum(self, engine):
        model = fd.Model()
        model.add(model.integer("a", 0, 9) + model.integer("b", 0, 9) <= 9)
        assert_uniform(model, engine, 55)


def test_three_bytes_that_add_up_to_300_are_equally_likely():
    model = fd.Model()
    model.add(model.integers("byte", 3, 0, 255).sum() == 300)
    rows = fd.Space(model).sample(500_000, seed=1).to_numpy().astype(int)
    assert (rows.sum(axis=1) == 300).all()
    assert p_value(256 * rows[:, 0] + rows[:, 1], 42_346) > SIGNIFICANCE


def test_a_boolean_that_implies_an_equation_lists_no_solution_twice():
    model = fd.Model()
    flag, x = model.boolean("flag"), model.integers("x", 3, 0, 2)
    model.add(flag.implies(x.sum() == 5))
    rows = [tuple(row.values()) for row in fd.Space(model)]
    assert len(rows) == len(set(rows)) == 27 + 3


def test_one_variable_in_two_columns_of_a_table():
    model = fd.Model()
    x, y = model.integers("x", 2, 0, 3)
    model.add(fd.table([x, y, x], [(0, 1, 0), (1, 2, 2), (2, 2, 1), (3, 0, fd.ANY)]))
    assert sorted(tuple(row.values()) for row in fd.Space(model)) == [(0, 1), (3, 0)]


def test_latin_squares_by_rows_and_columns_of_an_array():
    model = fd.Model()
    square = model.integers("cell", (4, 4), 1, 4)
    model.add(map(fd.all_different, [*square, *square.T]))
    assert (fd.Space(model).count(), model.names[6]) == (576, "cell[1][2]")
    row, column = model.integers("at", 2, -1, 4)
    model.add(square[row, column] == 1)
    assert fd.Space(model).count() == 576 * 4


def test_magic_squares():
    model = fd.Model()
    square = model.integers("cell", (3, 3), 1, 9)
    lines = [square.sum(axis=0), square.sum(axis=1), square.trace(), square[::-1].trace()]
    model.add(fd.all_different(square), (each == 15 for each in lines))
    assert fd.Space(model).count() == 8


def test_choices_are_compared_by_name():
    model = fd.Model()
    a, b = model.choice("a", ["red", "green", "blue"]), model.choice("b", ["blue", "red"])
    c = model.choice("c", ["green", "red"])
    model.add(fd.all_different([a, b]), a != c, fd.table([b, c], [("red", "red")], allowed=False))
    model.add(fd.regular([a, c], [(0, "red", 1), (0, "blue", 1), (1, "green", 2)], 0, [2]))
    rows = sorted(tuple(row.values()) for row in fd.Space(model))
    assert rows == [("blue", "red", "green"), ("red", "blue", "green")]


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda x, y, c: 0 < x < 5, r"\(0 < x\) & \(x < 5\)"),
        (lambda x, y, c: x > 1 and y > 1, "no truth value"),
        (lambda x, y, c: max(x, y), "maximum"),
        (lambda x, y, c: x in [1, 2], "no truth value"),
        (lambda x, y, c: x > 1 & y > 1, "brackets"),
        (lambda x, y, c: x / 2 & 1, "//"),
        (lambda x, y, c: fd.table([x + 0.5], [[1]]), "not a whole number"),
        (lambda x, y, c: x**0.5 < y, "square both sides"),
        (lambda x, y, c: x[7:4], r"x\[4:8\]"),
        (lambda x, y, c: x[-1], "count from 0"),
        (lambda x, y, c: [5, 6][x], "element"),
        (lambda x, y, c: c + 1, "no number"),
        (lambda x, y, c: c == x, "cannot be compared"),
        (lambda x, y, c: fd.count([c], "rde"), "'red'"),
        (lambda x, y, c: fd.table([x, y], [(1, 2, 3)]), "differ in length"),
        (lambda x, y, c: fd.all_of(x + y), "not a condition"),
    ],
)
def test_slips_get_advice(slip, advice):
    model = fd.Model()
    with pytest.raises(fd.ModelError, match=advice):
        slip(*model.integers("x", 2, 0, 9), model.choice("c", ["red", "blue"]))
