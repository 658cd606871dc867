"""UVL's imports, FeatureIDE XML, SXFM, and feature models built in Python."""

import re

import pytest
from defusedxml import ElementTree
from support.places import SAILBOAT

import fairdraw as fd

FEATUREIDE = """<?xml version="1.0" encoding="UTF-8"?>
<extendedFeatureModel>
  <struct>
    <and abstract="true" name="Car">
      <description>A small one</description>
      <alt mandatory="true" name="Engine">
        <feature name="Petrol"><attribute name="kg" type="long" value="90"/></feature>
        <feature mandatory="true" name="Electric"/>
      </alt>
      <or name="Extras"><feature name="Radio"/><feature name="A &amp; C"/></or>
    </and>
  </struct>
  <constraints>
    <rule><imp><var>A &amp; C</var><not><var>Electric</var></not></imp></rule>
  </constraints>
</extendedFeatureModel>
"""
SXFM = """<feature_model name="Car">
<feature_tree>
:r Car (_r)
\t:m Engine (_e)
\t\t:g (_g) [1,1]
\t\t\t: Petrol (_p)
\t\t\t: Electric (_l)
\t:o Extras
\t\t:g [1,*]
\t\t\t: Radio (_a)
\t\t\t: A &amp; C (_c)
</feature_tree>
<constraints>
c1: ~_c or ~_l
</constraints>
</feature_model>
"""


def car():
    engine = fd.Feature("Engine").alternative("Petrol", "Electric")
    extras = fd.Feature("Extras").any_of(["Radio", "A & C"])
    root = fd.Feature("Car", abstract=True).mandatory(engine).optional(extras)
    return fd.Model.from_features(root, ['"A & C" => !Electric'])


@pytest.mark.parametrize("text", [FEATUREIDE, SXFM, None], ids=["featureide", "sxfm", "python"])
def test_the_same_car(write, text):
    space = fd.Space(car() if text is None else fd.load(write(text)))
    counts = {name: odds * 6 for name, odds in space.commonality().items()}
    assert space.count() == 6
    assert list(counts) == ["Car", "Engine", "Petrol", "Electric", "Extras", "Radio", "A & C"]
    assert list(counts.values()) == [6, 6, 4, 2, 4, 3, 2]


@pytest.mark.parametrize(
    ("operator", "count"), [("conj", 1), ("disj", 7), ("atmost1", 4), ("eq", 4), ("imp", 6)]
)
def test_featureide_operators(write, operator, count):
    features = "".join(f'<feature name="{name}"/>' for name in "ABC")
    operands = "".join(f"<var>{x}</var>" for x in ("AB" if operator in ("eq", "imp") else "ABC"))
    text = f"""<featureModel><struct><and name="R">{features}</and></struct>
    <constraints><rule><{operator}>{operands}</{operator}></rule></constraints></featureModel>"""
    assert fd.Space(fd.load(write(text))).count() == count


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "cause"),
    [
        (FEATUREIDE, '"Radio"', '"Petrol"', 10, "already declared on line 7"),
        (FEATUREIDE, ">Electric<", ">Electrik<", 14, "did you mean 'Electric'"),
        (FEATUREIDE, "not>", "nand>", 14, "<nand> is not known"),
        (FEATUREIDE, "<var>A &amp; C</var>", "", 14, "needs two operands"),
        (FEATUREIDE, ' name="Radio"', "", 10, "has no name"),
        (FEATUREIDE, '"90"', '"heavy"', 7, "is not a number"),
        (FEATUREIDE, "</alt>", "</or>", 9, "mismatched tag"),
        (SXFM, "~_l", "~_x", 14, "unknown feature '_x'"),
        (SXFM, "or ~_l", "or", 14, "not a well-formed formula"),
        (SXFM, "[1,1]", "", 5, "needs its bounds"),
        (SXFM, "(_p)", "(_l)", 14, "2 features are called '_l'"),
        (SXFM, ":o Extras", ":r Extras", 8, "belongs first, and only once"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_xml_refusals(write, text, old, new, line, cause):
    with pytest.raises(fd.ReadError, match=cause) as refusal:
        fd.load(write(text.replace(old, new)))
    assert refusal.value.line == line


def test_sxfm_tells_equal_names_apart(write):
    names = fd.load(write(SXFM.replace("Radio", "Petrol"))).names
    assert (names[2], names[5]) == ("Petrol (_p)", "Petrol (_a)")


def test_imports(write, tmp_path):
    (tmp_path / "parts").mkdir()
    write("features\n Tyre\n  alternative\n   Slick\n   Wet", "parts/tyre.uvl")
    wheel = "imports\n tyre\nfeatures\n Wheel\n  mandatory\n   tyre.Tyre\n  optional\n   Cap\n"
    write(wheel + "constraints\n Cap => tyre.Wet", "parts/wheel.uvl")
    imports = "imports\n parts.wheel as front\n parts.wheel as back\n"
    tree = "features\n Bike\n  mandatory\n   front.Wheel\n   back.Wheel\n"
    model = fd.load(write(f"{imports}{tree}constraints\n front.Cap => back.Cap"))
    assert {"front.tyre.Wet", "back.Cap"} < set(model.names)
    space = fd.Space(model)
    assert space.count() == 3 * 3 - 2
    (reason,) = fd.Analysis(space.given({"back.Cap": True})).explain("back.tyre.Wet", False)[:1]
    assert (reason.path, reason.line) == (str(tmp_path / "parts/wheel.uvl"), 10)


def test_a_cycle_and_a_missing_file_are_named(write):
    first = write("imports\n b\nfeatures\n A\n  optional\n   b.B", "a.uvl")
    with pytest.raises(fd.ReadError, match=r"a\.uvl:2: the imported file .*b\.uvl is missing"):
        fd.load(first)
    write("imports\n a\nfeatures\n B\n  optional\n   a.A", "b.uvl")
    with pytest.raises(fd.ReadError, match=r"b\.uvl:2: .*cycle: .*a\.uvl -> .*b\.uvl -> .*a\.uvl"):
        fd.load(first)


def test_python_has_all_that_uvl_has():
    disk = fd.Feature("Disk", cardinality=(1, 2), attributes={"watts": 2.5}).optional("Cache")
    root = fd.Feature("Server").mandatory(disk, fd.Feature("cores", type="Integer"))
    root.between(1, 2, "A", "B", "C")
    model = fd.Model.from_features(root, ["cores >= 1", "cores + sum(watts) <= 6"])
    assert fd.Space(model).count() == (2 * 3 + 4 * 1) * 6
    model.add(model.variable("cores") > 1)
    assert fd.Space(model).count() == 2 * 2 * 6


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: fd.Model.from_features(fd.Feature("A").optional("B", "B")), "in the tree twice"),
        (lambda: fd.Model.from_features(fd.Feature("A"), ["A => C"]), "unknown feature 'C'"),
        (lambda: fd.Model.from_features("A"), "expected a Feature"),
        (lambda: fd.Feature("A").alternative(), "has no features"),
        (lambda: fd.Feature("A", type="Float"), "unknown type"),
        (lambda: fd.Feature("A", attributes={"a": object()}), "an attribute must be"),
    ],
)
def test_python_refusals(build, cause):
    with pytest.raises(fd.ModelError, match=cause):
        build()


def test_samples_as_featureide_configurations(cli, tmp_path):
    samples = fd.Space(fd.load(SAILBOAT)).sample(12, seed=1)
    arguments = ("sample", SAILBOAT, "-n", 12, "--seed", 1, "--format", "featureide")
    assert cli(*arguments, "-o", tmp_path / "boats").status == 0
    files = sorted((tmp_path / "boats").iterdir())
    read = [
        {x.get("name"): x.get("manual") == "selected" for x in ElementTree.parse(file).getroot()}
        for file in files
    ]
    assert read == list(samples)
    assert re.search("not empty|exists", cli(*arguments, "-o", tmp_path / "boats").err)
    assert "need a folder" in cli(*arguments).err
    assert sorted(tmp_path.rglob("*")) == [tmp_path / "boats", *files]


def test_a_saved_space_keeps_its_tree(tmp_path):
    fd.Space(car()).save(tmp_path / "car.fdc")
    model = fd.load(tmp_path / "car.fdc")
    assert fd.Space(model.tree_only()).count() == 8
    frames = [fd.Analysis(fd.Space(each)).to_pandas() for each in (model, car())]
    assert frames[0].equals(frames[1])
