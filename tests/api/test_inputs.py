"""Models from text, open files and clauses, what they list, and generators as seeds."""

import gzip
import io
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from pysat.formula import CNF, WCNF, CNFPlus
from support.answers import assert_answers
from support.places import EXAMPLES, SAILBOAT
from support.random_models import random_clauses, satisfying_rows, seeds

import fairdraw as fd


@pytest.mark.parametrize("example", ["drone.uvl", "lunch.cnf", "shifts.xml"])
def test_text_and_open_files_read_as_the_path_does(example):
    path = EXAMPLES / example
    text, data = path.read_text(), path.read_bytes()
    with open(path) as as_text, open(path, "rb") as as_bytes:
        streams = as_text, as_bytes, io.StringIO(text), io.BytesIO(gzip.compress(data))
        models = [*map(fd.load, streams), fd.loads(text), fd.loads(data), fd.loads("\ufeff" + text)]
    expected = fd.Space(fd.load(path)).marginals()
    assert all(fd.Space(model).marginals() == expected for model in models)


def test_errors_name_the_source(write):
    broken = "p cnf 2 1\n1 x 0"
    with pytest.raises(fd.ReadError, match="<text>:2"):
        fd.loads(broken)
    with open(write(broken, "bad.cnf")) as file, pytest.raises(fd.ReadError, match=r"bad\.cnf:2"):
        fd.load(file)
    with pytest.raises(fd.FairdrawError):
        fd.load(file)  # it is closed by now
    with pytest.raises(fd.UsageError, match="text of a model"):
        fd.loads(SAILBOAT)


@given(seeds)
def test_clause_lists(rng):
    names = list("abcdefgh"[: rng.randint(1, 8)])
    clauses = random_clauses(rng, len(names))
    expected = dict.fromkeys(map(tuple, satisfying_rows(len(names), clauses).tolist()), 1)
    forms = clauses, map(iter, clauses), map(np.array, clauses), CNF(from_clauses=clauses)
    space = fd.Space(fd.Model.from_clauses(rng.choice(forms), names))
    assert_answers(space, dict.fromkeys(names, (False, True)), expected)


def test_pysat_keeps_its_unused_variables_and_its_limits():
    formula = CNFPlus()
    formula.append([1, 2])
    formula.append([[1, 2, -3], 1], is_atmost=True)
    formula.nv = 4
    expected = {(a, not a, True, d) for a in (False, True) for d in (False, True)}
    assert {tuple(x.values()) for x in fd.Space(fd.Model.from_clauses(formula))} == expected
    assert fd.Space(fd.Model.from_clauses([[1], []])).count() == 0


@pytest.mark.parametrize(
    ("clauses", "names", "cause"),
    [
        ([[1, 0]], None, "has 0"),
        ([[1.0]], None, "has 1.0"),
        ([[True]], None, "has True"),
        ([1, 2], None, "list of literals"),
        ("1 2 0", None, "list of clauses"),
        ([[10**12]], None, "more than"),
        ([[1, 2]], ["a"], "1 names"),
        ([[1, 2]], ["a", "a"], "twice"),
        (WCNF(), None, "soft clauses"),
    ],
)
def test_bad_clauses(clauses, names, cause):
    with pytest.raises(fd.ModelError, match=cause):
        fd.Model.from_clauses(clauses, names)


def test_a_model_lists_its_features_and_constraints(write, tmp_path):
    text = "features\n R {abstract}\n  or\n   A {kg 0.5, tag 'x'}\n   B\nconstraints\n A => B\n"
    model = fd.load(path := write(text))
    model.add("A | B")
    fd.Space(model).where("A").save(tmp_path / "saved.fdc")
    for each in (model, fd.load(tmp_path / "saved.fdc")):
        root, a, _ = each.features.values()
        assert (root.parent, root.children, root.abstract) == (None, ("A", "B"), True)
        assert (a.parent, a.group, a.attributes) == ("R", "or", {"kg": Fraction(1, 2), "tag": "x"})
        assert [(x.text, x.line) for x in each.constraints][:2] == [("A => B", 7), ("A | B", None)]
    assert model.constraints[0].path == str(path)
    for view in (model.features, model.features["A"].attributes):
        with pytest.raises(TypeError):
            view["C"] = 1


def test_a_generator_as_a_seed_moves_on_and_can_be_replayed():
    space, rng = fd.Space(fd.load(EXAMPLES / "drone.uvl")), np.random.default_rng(1)
    first, second = space.sample(20, seed=rng), space.sample(20, seed=rng)
    assert list(first) != list(second)
    assert list(first) == list(space.sample(20, seed=np.random.default_rng(1)))
    assert list(second) == list(space.sample(20, seed=second.seed))
