"""Where tools differ or a file is sloppy: what we make of it, and that we say so."""

import pytest

import fairdraw as fd


def uvl(features, rule=""):
    listed = "".join(f"\n   {feature}" for feature in features)
    return f"features\n R\n  optional{listed}\nconstraints\n {rule}"


def featureide(features, rules=""):
    struct = f'<struct><and name="R">\n{features}</and></struct>'
    return f"<featureModel>{struct}\n<constraints>{rules}</constraints></featureModel>"


def sxfm(tree, rule=""):
    parts = f"<feature_tree>\n{tree}\n</feature_tree><constraints>\n{rule}\n</constraints>"
    return f"<feature_model>{parts}</feature_model>"


def with_section(section):
    return featureide('<feature name="A"/>').replace("</struct>", f"</struct>{section}")


def with_attribute(kind, value):
    return featureide(
        f'<feature name="A"><attribute name="x" type="{kind}" value="{value}"/></feature>'
    )


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (uvl(["A {n 2}", "B {n 3}\n    optional\n     C {n 1}"], "sum(B, n) <= 3"), 4),
        (uvl(["A {n 2}", "B {n 3}\n    optional\n     C {n 1}"], "sum(n, B) <= 3"), 4),
        (uvl(["A {n 1, n 1}"]), 2),
        (featureide('<feature name="A" mandatory="0"/>'), 2),
        (uvl(["Real x"], "x == 0.5 | x == 2 | x == 0"), 4),
        (sxfm("r: R\n\t:o A (same)\n\t:o B (same)"), 4),
        (sxfm(":r R\n\t:o Tow bar\n\t:o Diesel", "c: ~Tow_bar or Diesel"), 3),
        (sxfm(":r R\n\t:o a (a)\n\t:o b\n\t\t:o a", "c: ~a or b"), 5),
        (sxfm(":r R\n  :o A\n    :o B"), 3),
        (
            featureide(
                '<feature name="A"/><feature name="H" hidden="true"/>',
                "<rule><eq><var>H</var><not><var>A</var></not></eq></rule>",
            ),
            2,
        ),
    ],
)
def test_read_without_a_word(text, count):
    assert fd.Space(fd.loads(text)).count() == count


@pytest.mark.parametrize(
    ("text", "count", "warning"),
    [
        (sxfm(":r R\n\t:o A\n\t :o B"), 4, ":4: the spaces in the indentation are ignored"),
        (sxfm(":r R\n\t:o A\n\t\t: B"), 2, ":4: 'B' is in no group"),
        (uvl(["A", "B cardinality [1..1]\n    optional\n     C"], "A => C"), 5, "void without"),
        (featureide('<feature name="A"/>', "<rule/>"), 2, ":3: this <rule> has no formula"),
        (featureide('<feature name="A" colour="red"/>'), 2, "'colour' is unknown"),
        (with_section("<note>Draft</note>"), 2, "<note> is unknown"),
        (with_attribute("double", "-Infinity"), 2, "kept as text"),
        (with_attribute("boolean", "maybe"), 2, "kept as text"),
        (with_attribute("date", "1"), 2, "the type 'date' is unknown"),
    ],
)
def test_read_with_a_warning(text, count, warning):
    with pytest.warns(fd.FairdrawWarning, match=warning):
        assert fd.Space(fd.loads(text)).count() == count


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (uvl(["A {abstract 'true'}"]), ":4: 'abstract' takes true or false"),
        (uvl(["A {n 1, n 2}"]), ":4: .*'n' is given two values"),
        (featureide('<feature name="A" mandatory="True"/>'), ':2: .*write "true" or "false"'),
        (featureide('<feature name="A" Mandatory="true"/>'), "did you mean 'mandatory'"),
        (featureide('<feature name="A" required="true"/>'), "'required' is unknown"),
        (featureide('<alt name="A">B<feature name="C"/></alt>'), "the text 'B'"),
        (featureide('<feature name="A"/>', "<rule><disj><var>R</var>A</disj></rule>"), "text 'A'"),
        (with_section("<Constraints><rule><var>A</var></rule></Constraints>"), "may hold"),
        (with_section('<requires from="R" to="A"/>'), "may hold"),
        (with_section("<rules>R implies A</rules>"), "may hold"),
        (
            with_attribute("long", '1"/><attribute name="x" type="long" value="2'),
            "'x' is given two values",
        ),
    ],
)
def test_refused_since_skipping_it_could_change_the_answer(text, cause):
    with pytest.raises(fd.ReadError, match=cause):
        fd.loads(text)


@pytest.mark.parametrize(("value", "rule"), [("maybe", "A.x"), ("", "sum(x) + A.x < 1")])
def test_an_odd_value_is_never_taken_for_false_or_zero(value, rule, recwarn):
    space = fd.Space(fd.loads(with_attribute("boolean" if value else "long", value)))
    with pytest.raises(fd.ModelError):
        space.where(rule)


@pytest.mark.parametrize("value", ["'50'", "true", "[1, 2]"])
@pytest.mark.parametrize("rule", ["sum(n) < 9", "avg(n) < 9"])
def test_only_numbers_are_added_up(value, rule):
    with pytest.raises(fd.ReadError, match=r":7: .*\bB\b"):
        fd.loads(uvl(["A {n 1}", f"B {{n {value}}}"], rule))


def test_hidden_features_count_unless_they_are_left_out(cli, write):
    text = featureide('<feature name="A"/><and name="H" hidden="true"><feature name="B"/></and>')
    with pytest.warns(fd.FairdrawWarning, match=":2: hidden features such as 'H'.*--visible-only"):
        assert fd.Space(fd.loads(text)).count() == 6
    assert fd.loads(text, visible_only=True).names == ("R", "A")
    assert cli("count", write(text), "--visible-only") == (0, "2\n", "")


def test_featureide_colours_change_nothing():
    colours = '<colorSchemes><colorscheme cur="true" name="Default"/></colorSchemes>'
    text = f'<featureModel>{colours}<struct><feature name="A"/></struct></featureModel>'
    assert fd.Space(fd.loads(text)).count() == 1
