from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support.places import SAILBOAT

import fairdraw as fd


@pytest.fixture
def model():
    model = fd.Model()
    model.boolean("fast")
    model.choice("colour", ["red", "blue"])
    return model


def test_a_model_with_no_variables_has_one_solution(tmp_path):
    space = fd.Space(fd.Model())
    assert space.count() == 1
    assert list(space.sample(2)) == [{}, {}]
    space.sample(2).write(tmp_path / "empty.jsonl")
    assert (tmp_path / "empty.jsonl").read_text() == "{}\n{}\n"


def test_a_loaded_model_can_be_extended_without_changing_earlier_spaces():
    model = fd.load(SAILBOAT)
    before = fd.Space(model)
    model.add(model.boolean("Engine").implies(model.variable("Multi")))
    assert (before.count(), fd.Space(model).count()) == (6, 8)
    assert "Engine" not in before.names


def test_constant_constraints(model):
    model.add(True, model.variable("fast") | False)
    assert fd.Space(model).count() == 2
    model.add(False)
    assert fd.Space(model).count() == 0


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda m: m.boolean("fast"), "already has"),
        (lambda m: m.boolean(""), "non-empty"),
        (lambda m: m.integer("x", 1, 0), "no values"),
        (lambda m: m.integer("x", -1, 2**63), "64-bit"),
        (lambda m: m.choice("x", [2**64]), "64-bit"),
        (lambda m: m.choice("x", ["a", "a"]), "twice"),
        (lambda m: m.choice("x", [(1, 2)]), "a member of an enum"),
        (lambda m: m.choice("x", [1, True]), "twice"),
        (lambda m: m.choice("x", [None, "None"]), "spell alike"),
        (lambda m: m.choice("x", [float("nan")]), "not nan"),
        (lambda m: m.add(m.variable("colour")), "not a Boolean"),
        (lambda m: m.add(b"fast"), "not a condition"),
        (lambda m: m.add(fd.Model().boolean("fast")), "another model"),
        (lambda m: m.variable("colour") == "rde", "did you mean 'red'"),
        (lambda m: m.variable("fast") and True, "no truth value"),
    ],
)
def test_modelling_mistakes(model, mistake, cause):
    with pytest.raises(fd.ModelError, match=cause):
        mistake(model)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda m: fd.Space("model.uvl"), "expected a Model"),
        (lambda m: fd.Space(m, "magic"), "unknown engine"),
        (lambda m: fd.Space(m, timeout=0), "positive"),
        (lambda m: fd.Space(m, memory="lots"), "amount of memory"),
        (lambda m: fd.Space(m, jobs=0), "at least 1"),
        (lambda m: fd.Space(m, project=["Color"]), "did you mean 'colour'"),
        (lambda m: fd.Space(m).sample(-1), "at least 0"),
        (lambda m: fd.Space(m).sample(1, seed=0.5), "whole number"),
        (lambda m: fd.Space(m).given({"fats": True}), "did you mean 'fast'"),
        (lambda m: fd.Space(m).given({"fast": "no"}), "not a value"),
        (lambda m: fd.Space(m).given("fast"), "expected a dict"),
        (lambda m: fd.Space(m).weighted({"fats": 0.5}), "did you mean 'fast'"),
        (lambda m: fd.Space(m).weighted({"fast": -0.5}), "negative"),
        (lambda m: fd.Space(m).weighted({"fast": 2}), "above 1"),
        (lambda m: fd.Space(m).weighted({"fast": {True: float("inf")}}), "finite"),
        (lambda m: fd.Space(m).weighted({"fast": float("nan")}), "finite"),
        (lambda m: fd.Space(m).weighted({"colour": 0.5}), "each value"),
        (lambda m: fd.Space(m).weighted({"colour": {"red": 0, "blue": 0}}), "weighs 0"),
        (lambda m: m.is_valid({"fast": True}), "no value is given for 'colour'"),
    ],
)
def test_usage_mistakes(model, mistake, cause):
    with pytest.raises(fd.UsageError, match=cause):
        mistake(model)


@pytest.mark.parametrize("tenth", [0.1, Decimal("0.1"), Fraction(1, 10), np.float32(0.1)])
def test_a_decimal_weight_means_that_decimal(model, tenth):
    assert fd.Space(model).weighted({"fast": tenth}).commonality() == {"fast": Fraction(1, 10)}


def test_a_projection_may_be_one_name(model):
    assert fd.Space(model, project="fast").names == ("fast",)
