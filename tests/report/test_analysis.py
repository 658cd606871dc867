"""Each analysis against brute force."""

import itertools
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, strategies
from support.places import SAILBOAT
from support.random_models import (
    cnf_case,
    dimacs_text,
    formula_case,
    random_clauses,
    satisfying_rows,
    seeds,
    tree_case,
    varied_space,
)

import fairdraw as fd

pytestmark = pytest.mark.kernel

FLAWED = """features
 R {abstract}
  mandatory
   M
  optional
   A
   B
   Box {abstract}
    optional
     C
     D
constraints
 C | !C
 A => B
 B => !M
 Box => D
"""


@given(seeds, strategies.sampled_from([tree_case, cnf_case, formula_case]))
def test_facts(write, rng, make):
    space, domains, rows = varied_space(rng, make(rng, write), rng.choice(("auto", "mdd")))
    analysis = fd.Analysis(space)
    if not rows:
        with pytest.raises(fd.NoSolutionError):
            analysis.core()
        return
    columns = {
        name: column
        for name, column in zip(domains, zip(*rows, strict=True), strict=True)
        if domains[name][0] is False
    }
    labelled = columns | {
        f"{name}={value}": [row[at] == value for row in rows]
        for at, name in enumerate(domains)
        for value in domains[name]
        if name not in columns
    }
    assert analysis.core() == [name for name, column in labelled.items() if all(column)]
    assert analysis.dead() == [name for name, column in labelled.items() if not any(column)]
    alike = {
        column: tuple(x for x in columns if columns[x] == column) for column in columns.values()
    }
    assert sorted(analysis.atomic_sets()) == sorted(x for x in alike.values() if len(x) > 1)
    sizes = Counter(sum(value is True for value in row) for row in rows)
    assert analysis.size_distribution() == sizes
    assert analysis.pairwise() == {
        (a, b): Fraction(sum(map(min, columns[a], columns[b])), len(rows))
        for a, b in itertools.combinations(columns, 2)
    }
    if columns:
        selected = sum(map(sum, columns.values()))
        assert analysis.homogeneity() == Fraction(selected, len(rows) * len(columns))


@given(seeds)
def test_explanations_suffice_and_are_minimal(write, rng):
    variables = rng.randint(2, 9)
    clauses = [x for _ in range(3) for x in random_clauses(rng, variables)]
    space = fd.Space(fd.load(write(dimacs_text(variables, clauses))))
    analysis = fd.Analysis(space)
    for name in analysis.dead() if space.count() else [None]:
        claim = [[int(name)]] if name else []
        core = [clauses[reason.line - 2] for reason in analysis.explain(name)]
        assert not len(satisfying_rows(variables, core + claim))
        for fewer in itertools.combinations(core, len(core) - 1):
            assert len(satisfying_rows(variables, [*fewer, *claim]))


def test_anomalies_are_explained_in_the_users_words(write):
    analysis = fd.Analysis(fd.Space(fd.load(path := write(FLAWED))))
    assert (analysis.dead(), analysis.false_optional()) == (["A", "B"], ["D"])
    reasons = analysis.explain("A")
    assert [(x.text, x.line) for x in reasons if not x.in_tree] == [("A => B", 14), ("B => !M", 15)]
    assert "M is mandatory under R" in [x.text for x in reasons if x.in_tree]
    assert str(reasons[-1]) == f"B => !M ({path}:15)"
    with pytest.raises(fd.UsageError, match="nothing to explain"):
        analysis.explain("C")


def test_a_void_constraint_model_is_explained():
    model = fd.Model()
    x = model.integers("x", 3, 0, 9)
    model.add(x[0] < x[1], fd.all_different(x), x[2] != 4, x[1] < x[2], x.sum() < 3)
    texts = [reason.text for reason in fd.Analysis(fd.Space(model)).explain()]
    assert texts in (["constraint 2", "constraint 5"], [f"constraint {n}" for n in (1, 4, 5)])


def test_counts_over_concrete_features(write, cli):
    path = write(FLAWED.replace(" Box => D\n", ""))
    space = fd.Space(fd.load(path))
    assert (space.count(), fd.Analysis(space).concrete_count()) == (5, 4)
    assert fd.Analysis(space.given({"C": False})).concrete_count() == 2
    assert cli("count", path, "--concrete").out == "4\n"


def test_rare_features():
    many = fd.Feature("Many").optional(f"F{at}" for at in range(11))
    analysis = fd.Analysis(
        fd.Space(fd.Model.from_features(fd.Feature("R").alternative(many, "One")))
    )
    assert (analysis.rare(), analysis.rare(1500)) == (["One"], [])


def test_the_table():
    frame = fd.Analysis(fd.Space(fd.load(SAILBOAT))).to_pandas()
    row = frame.loc["Multi", ["parent", "commonality", "tree_commonality"]]
    assert row.tolist() == ["Hull", 1 / 3, 1 / 2]
