"""A converted model has the same solutions."""

import warnings

import pytest
from defusedxml import ElementTree
from hypothesis import given, strategies
from pysat.formula import CNF
from pysat.solvers import Solver
from support.places import EXAMPLES
from support.random_models import cnf_case, formula_case, seeds, tree_case

import fairdraw as fd

SUFFIXES = (".uvl", ".xml", ".dimacs")
RICH = """namespace shop.hall
include
 Arithmetic.*
 Type
features
 R {abstract, tags ['a', 2], size {wide 1.5}}
  mandatory
   Integer n
  optional
   String s
   "A b" cardinality [1..2] {Price 3}
    [1..2]
     "or" {Price 0.5}
     D
     E
constraints
 n >= 0 & n - (1 - n) < 6
 s => s == 'x' | s == 'yy'
 sum(Price) + len(s) <= 2 * (n + 1)
"""


def converted(model, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fd.FairdrawWarning)
        model.write(path)
    return fd.load(path)


def odds_by_label(space):
    return {
        name if value is True else f"{name}={value}": odds
        for name, by_value in space.marginals().items()
        for value, odds in by_value.items()
        if value is not False
    }


@given(seeds, strategies.sampled_from([tree_case, cnf_case, formula_case]))
def test_random_models(write, tmp_path, rng, make):
    case = make(rng, write)
    for suffix in SUFFIXES:
        space = fd.Space(converted(case.model, tmp_path / f"out{suffix}"))
        assert space.count() == len(case.solutions)
        if case.solutions and make is not formula_case:
            assert fd.Space(case.model).commonality().items() <= space.commonality().items()


@given(seeds, strategies.sampled_from([tree_case, cnf_case, formula_case]))
def test_another_tool_counts_our_dimacs_alike_without_projecting(write, tmp_path, rng, make):
    case, path = make(rng, write), tmp_path / "out.cnf"
    case.model.write(path)
    declared = int(path.read_text().split("p cnf")[1].split()[0])
    clauses = CNF(from_file=str(path)).clauses + [[x, -x] for x in range(1, declared + 1)]
    with Solver(bootstrap_with=clauses) as solver:
        assert sum(1 for _ in solver.enum_models()) == len(case.solutions)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("source", ["rich", "shifts.xml", "weather-station.uvl"])
def test_arithmetic_clones_and_values(write, tmp_path, source, suffix):
    model = fd.load(write(RICH) if source == "rich" else EXAMPLES / source)
    before, after = fd.Space(model), fd.Space(converted(model, tmp_path / f"out{suffix}"))
    assert after.count() == before.count() > 1
    old, new = odds_by_label(before), odds_by_label(after)
    shared = old.keys() & new.keys()
    assert len(shared) > len(old) / 2
    assert all(old[label] == new[label] for label in shared)


def test_uvl_keeps_what_it_was_given(write, tmp_path):
    first, second = tmp_path / "first.uvl", tmp_path / "second.uvl"
    converted(converted(fd.load(write(RICH)), first), second)
    assert first.read_text() == second.read_text()
    for part in ("namespace shop.hall", "Arithmetic.*", "size {wide 1.5}", "cardinality [1..2]"):
        assert part in first.read_text()


def test_attributes_pass_through_featureide(write, tmp_path):
    model = fd.load(write("features\n R {abstract}\n  optional\n   A {kg 1.5, on true, id 'x'}"))
    converted(converted(model, tmp_path / "a.xml"), tmp_path / "b.uvl")
    assert "A {kg 1.5, on true, id 'x'}" in (tmp_path / "b.uvl").read_text()


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_names_stay_apart(tmp_path, suffix):
    names = ["a.b", "a_b", 'q"', "<&>", "two\nlines", " padded ", "features", "7", "é"]
    model = fd.Model.from_features(fd.Feature("R").alternative(names))
    result = converted(model, tmp_path / f"out{suffix}")
    assert fd.Space(result).count() == len(names) == len(result.names) - 1


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_command_keeps_a_projection(cli, tmp_path, suffix):
    source, path = EXAMPLES / "weather-station.uvl", tmp_path / f"out{suffix}"
    flags = ("--project", "Heater", "--project", "Mains", "--project", "Solar")
    assert cli("convert", source, *flags, "-o", path).status == 0
    assert cli("count", path).out == cli("count", source, *flags).out == "6\n"


def test_the_format_must_be_known(cli, tmp_path):
    outcome = cli("convert", EXAMPLES / "lunch.cnf", "-o", tmp_path / "out.txt")
    assert outcome.status == 2
    assert not list(tmp_path.iterdir())


REMARKED = """<extendedFeatureModel><struct><and name="R">
<feature name="A"><description>Two
lines &amp; a &lt;tag&gt;</description>
<attribute name="kg" type="double" value="2.0"/>
<attribute name="n" type="long" unit="pieces" value="2"/>
<attribute name="far" type="double" value="1.0E30"/>
<attribute name="word" type="string" value="7"/></feature>
<feature name="B" mandatory="true"/><feature name="C"/></and></struct>
<constraints><rule><description>By law</description><tags>legal,eu</tags>
<imp><var>A</var><var>C</var></imp></rule></constraints>
<featureOrder userDefined="true"><feature name="C"/><feature name="A"/></featureOrder>
</extendedFeatureModel>"""


def features_in(root):
    """By an XML parser that is not ours."""

    def value(entry):
        text, kind = entry.get("value"), entry.get("type")
        return float(text) if kind == "double" else text, kind, entry.get("unit")

    return [
        (x.get("name"), x.findtext("description"), [*map(value, x.findall("attribute"))])
        for x in root.find("struct").iter("feature")
    ]


def test_featureide_keeps_descriptions_tags_order_and_types(tmp_path):
    fd.loads(REMARKED).write(path := tmp_path / "again.xml")
    root = ElementTree.parse(path).getroot()
    assert features_in(root) == features_in(ElementTree.fromstring(REMARKED))
    assert [root.findtext(f".//rule/{x}") for x in ("description", "tags")] == [
        "By law",
        "legal,eu",
    ]
    assert [each.get("name") for each in root.find("featureOrder")] == ["C", "A"]


def test_uvl_keeps_what_it_can_and_names_the_rest(tmp_path):
    with pytest.warns(
        fd.FairdrawWarning, match="tags of constraints, except as comments; the user"
    ):
        fd.loads(REMARKED).write(path := tmp_path / "model.uvl")
    for part in ("R {extended__ true}", "featureDescription__ 'Two\\nlines", "kg 2.0", "// By law"):
        assert part in path.read_text()
    with pytest.warns(fd.FairdrawWarning, match="loses the comments"):
        fd.load(path).write(back := tmp_path / "back.xml")
    assert features_in(ElementTree.parse(back)) == features_in(ElementTree.fromstring(REMARKED))


def test_dimacs_names_all_that_it_loses(tmp_path):
    with pytest.warns(
        fd.FairdrawWarning, match="descriptions of features; the attributes; the desc"
    ):
        fd.loads(REMARKED).write(tmp_path / "model.dimacs")


@pytest.mark.parametrize(("text", "warning"), [("", "no empty text"), ("it's", "no such text")])
def test_text_that_uvl_cannot_quote(tmp_path, text, warning):
    root = fd.Feature("R", attributes={"word": text})
    with pytest.warns(fd.FairdrawWarning, match=warning):
        fd.Model.from_features(root).write(path := tmp_path / "model.uvl")
    assert "''" not in path.read_text()
    assert fd.load(path).names == ("R",)


def test_no_clause_of_a_void_model_is_empty(tmp_path):
    for text in ("features\n R\nconstraints\n !R", "p cnf 1 1\n0\n", "p cnf 0 1\n0\n"):
        fd.loads(text).write(path := tmp_path / "model.dimacs")
        assert all(clauses := CNF(from_file=str(path)).clauses)
        assert not Solver(bootstrap_with=clauses).solve()


def test_a_void_formula_with_no_variable(tmp_path):
    fd.loads("p cnf 0 1\n0\n").write(path := tmp_path / "void.cnf")
    assert fd.Space(fd.load(path)).count() == 0
