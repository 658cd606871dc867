"""Redundant constraints, the causes of dead features, and choices that are neither."""

import json

import pytest
from hypothesis import given
from support.places import SAILBOAT
from support.random_models import dimacs_text, random_clauses, satisfying_rows, seeds, tree_case

import fairdraw as fd

pytestmark = pytest.mark.kernel

REPEATED = SAILBOAT.read_text() + "    Asym => Spi\n    Multi => Asym\n"


@given(seeds)
def test_redundant_clauses(write, rng):
    variables = rng.randint(2, 8)
    clauses = [x for _ in range(2) for x in random_clauses(rng, variables)]

    def count(some):
        return len(satisfying_rows(variables, some))

    if not count(clauses):
        return
    found = fd.Analysis(fd.Space(fd.load(write(dimacs_text(variables, clauses))))).redundant()
    rest = {line: x for line, x in enumerate(clauses, 2) if line not in {y.line for y in found}}
    assert count(rest.values()) == count(clauses)
    assert all(count(rest[x] for x in rest if x != line) > count(clauses) for line in rest)
    for each in found:
        core, clause = [rest[reason.line] for reason in each.implied_by], clauses[each.line - 2]
        assert count([*core, clause]) == count(core)
        for fewer in (core[:at] + core[at + 1 :] for at in range(len(core))):
            assert count([*fewer, clause]) < count(fewer)


@given(seeds)
def test_redundant_cross_tree_constraints(write, tmp_path, rng):
    case = tree_case(rng, write)
    lines = (tmp_path / "model").read_text().split("\n")
    lines += ["\t{} => {}".format(*rng.choices(list(case.domains), k=2)) for _ in range(4)]

    def count(dropped):
        kept = (line for at, line in enumerate(lines, 1) if at not in dropped)
        return fd.Space(fd.loads("\n".join(kept))).count()

    if whole := count(()):
        found = {x.line for x in fd.Analysis(fd.Space(fd.loads("\n".join(lines)))).redundant()}
        assert count(found) == whole
        others = set(range(lines.index("constraints") + 2, len(lines) + 1)) - found
        assert all(count(found | {line}) > whole for line in others)


def test_an_implied_constraint_and_a_repeated_one(cli, write):
    data = json.loads(cli("report", write(REPEATED, "boat.uvl"), "--json").out)
    found = [
        (x["kind"], x["constraint"]["place"], x["reasons"][0]["place"]) for x in data["anomalies"]
    ]
    assert found == [
        ("redundant", "boat.uvl:18", "boat.uvl:14"),
        ("redundant", "boat.uvl:19", "boat.uvl:17"),
    ]


def test_dead_features_are_grouped_by_their_cause(cli, write):
    tree = "features\n R\n  optional\n   A\n    or\n     B\n     C\n   D\n   E\n   F\n"
    data = json.loads(cli("report", write(f"{tree}constraints\n !A\n !(D | F)"), "--json").out)
    groups = [(x["features"], [y["text"] for y in x["reasons"]]) for x in data["dead_groups"]]
    assert groups == [(["A", "B", "C"], ["!A"]), (["D", "F"], ["!(D | F)"])]


def test_a_dead_value_is_listed_as_in_the_table():
    model = fd.Model()
    model.add(model.choice("colour", ["red", "blue", "green"]) != "green")
    analysis = fd.Analysis(fd.Space(model))
    assert analysis.dead() == list(analysis.to_pandas().query("dead").index) == ["colour=green"]


@given(seeds)
def test_choices_are_no_anomalies_and_no_constraints(cli, write, tmp_path, rng):
    if not (case := tree_case(rng, write)).solutions:
        return
    at, name = rng.choice(list(enumerate(case.domains)))
    value, path, saved = rng.choice(case.solutions)[at], tmp_path / "model", tmp_path / "saved.fdc"
    fd.Space(case.model).where("!" * (not value) + name).save(saved)

    def findings(*arguments):
        data = json.loads(cli("report", *arguments, "--json").out)
        return {(x["kind"], x["feature"]) for x in data["anomalies"]}, data["summary"][
            "constraints"
        ]

    plain = findings(path)
    assert findings(path, "--given", f"{name}={value}") == plain
    assert findings(path, "--where", "!" * (not value) + name) == plain
    assert findings(saved) == plain


def test_a_false_optional_feature_stays_so_when_it_is_excluded(cli, write):
    path = write("features\n R\n  optional\n   A\n    optional\n     B\nconstraints\n A => B")
    data = json.loads(cli("report", path, "--given", "A=false", "--json").out)
    assert [(x["kind"], x["feature"]) for x in data["anomalies"]] == [("false_optional", "B")]


def test_conflicting_choices_do_not_make_the_model_void(cli):
    data = json.loads(
        cli("report", SAILBOAT, "--given", "Multi=1", "--where", "!Asym", "--json").out
    )
    assert data["anomalies"] == []
    assert sorted(reason["is_choice"] for reason in data["conflict"]) == [False, True, True]
