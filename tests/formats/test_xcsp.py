import itertools
import re

import pytest
from support.xcsp_cases import ALL, CASES, REPEATED, xml

import fairdraw as fd
from fairdraw.formats.xcsp.catalogue import CATALOGUE

ROWS = list(itertools.product(range(4), repeat=4))
UNEVEN = (
    '<array id="x" size="[2]"><domain for="x[0]">1</domain><domain for="x[1]">2</domain></array>'
)
FOUR = '<array id="x" size="[4]"> 0..3 </array>'


def instance(constraints, variables=FOUR, objective=""):
    goal = objective and f"<objectives>\n{objective}\n</objectives>"
    return (
        f'<instance format="XCSP3" type="{"COP" if goal else "CSP"}">\n'
        f"<variables> {variables} </variables>\n<constraints>\n{constraints}\n</constraints>\n"
        f"{goal}</instance>"
    )


def older(constraints, definitions=""):
    variables = "".join(f'<variable name="{name}" domain="D"/>' for name in "ABCD")
    return (
        '<instance> <presentation format="XCSP 2.1"/>\n'
        '<domains> <domain name="D"> 0 1..3 </domain> </domains>\n'
        f"<variables> {variables} </variables> {definitions}\n"
        f"<constraints>\n{constraints}\n</constraints> </instance>"
    )


def solved(write, text, **options):
    model = fd.load(write(text), all_variables=True)
    return sorted(tuple(row.values()) for row in fd.Space(model, **options))


def tag_of(text):
    return re.match(r"<(\w+)", text)[1]


def test_every_constraint_has_a_case():
    assert set(map(tag_of, CASES)) == set(CATALOGUE)


@pytest.mark.parametrize("text", CASES | REPEATED, ids=tag_of)
def test_each_form(write, text):
    assert solved(write, instance(text)) == list(filter((CASES | REPEATED)[text], ROWS))


@pytest.mark.parametrize("text", CASES, ids=tag_of)
def test_each_form_reified(write, text):
    reified = instance(text.replace(" ", ' reifiedBy="b" ', 1), FOUR + '<var id="b"> 0 1 </var>')
    assert solved(write, reified) == [(*row, bool(CASES[text](row))) for row in ROWS]


def test_declarations(write):
    variables = """<var id="a"> -2 5..6 </var> <var id="b" as="a"/>
        <var id="c" type="symbolic"> red green </var>
        <array id="m" size="[2][2]">
          <domain for="m[0][]"> 1 </domain> <domain for="m[1][1]"> 7 8 </domain>
        </array>"""
    rules = xml("extension", list="c a", supports="(red,-2)(green,*)")
    rules += xml("sum", list="m[][] b", condition="(eq,15)")
    model = fd.load(write(instance(rules, variables)))
    assert model.names == ("a", "b", "c", "m[0][0]", "m[0][1]", "m[1][1]")
    assert fd.Space(model).count() == 8
    assert fd.Space(model).given({"c": "red", "b": 5})[0]["m[1][1]"] == 8


@pytest.mark.parametrize(
    ("objective", "cost"),
    [
        (xml("minimize", "x[2]"), lambda x: x[2]),
        (xml("maximize", "mul(x[0],sub(x[1],x[2]))"), lambda x: x[0] * (x[2] - x[1])),
        (xml("maximize", ALL, 'type="sum"', coeffs="1 2 0 -1"), lambda x: x[3] - x[0] - 2 * x[1]),
        (xml("minimize", "x[]", 'type="maximum"'), max),
        (xml("maximize", "x[]", 'type="minimum"'), lambda x: -min(x)),
        (xml("maximize", "x[0..1]", 'type="product"'), lambda x: -x[0] * x[1]),
        (xml("minimize", "x[]", 'type="nValues"'), lambda x: len(set(x))),
        (xml("minimize", "x[3] x[0]", 'type="lex"'), lambda x: 4 * x[3] + x[0]),
    ],
)
@pytest.mark.parametrize("gap", [None, 2])
def test_objectives(write, objective, cost, gap):
    text = instance(xml("sum", ALL, condition="(eq,7)"), objective=objective)
    rows = [row for row in ROWS if sum(row) == 7]
    limit = min(map(cost, rows)) + (gap or 0)
    assert solved(write, text, gap=gap) == [row for row in rows if cost(row) <= limit]


def constraint(reference, scope, parameters=""):
    inner = parameters and f"<parameters> {parameters} </parameters>"
    return f'<constraint name="c" scope="{scope}" reference="{reference}"> {inner} </constraint>'


DEFINITIONS = """<relations>
    <relation name="S" arity="3" semantics="supports"> 0 1 2|3 3 3|1 0 1 </relation>
    <relation name="N" arity="2" semantics="conflicts"> 0 0|1 2 </relation> </relations>
    <predicates> <predicate name="P"> <parameters> int X int Y int K </parameters>
    <expression> <functional> eq(abs(sub(X,Y)),K) </functional> </expression>
    </predicate> </predicates>""".replace("\n", "")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (constraint("S", "A B C"), lambda x: x[:3] in ((0, 1, 2), (3, 3, 3), (1, 0, 1))),
        (constraint("S", "A B A"), lambda x: x[:2] in ((3, 3), (1, 0))),
        (constraint("N", "D A"), lambda x: (x[3], x[0]) not in ((0, 0), (1, 2))),
        (constraint("P", "A C", "C A 2"), lambda x: abs(x[0] - x[2]) == 2),
        (constraint("global:allDifferent", "A B C"), lambda x: len(set(x[:3])) == 3),
        (constraint("global:allDifferent", "A B", "[ A B 2 ]"), lambda x: len({*x[:2], 2}) == 3),
        (
            constraint("global:weightedSum", "A B", "[ { 2 A } { -1 B } ] <gt/> 1"),
            lambda x: 2 * x[0] - x[1] > 1,
        ),
        (
            constraint("global:element", "A B C", "A [ B 2 ] C"),
            lambda x: (x[0], x[2]) in ((1, x[1]), (2, 2)),
        ),
        (
            constraint("global:cumulative", "A B", "[ { A 2 <nil/> 1 } { B 1 <nil/> 2 } ] 2"),
            lambda x: x[1] - x[0] not in (0, 1),
        ),
    ],
)
def test_version_2(write, text, meaning):
    assert solved(write, older(text, DEFINITIONS)) == list(filter(meaning, ROWS))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (instance(xml("tree", ALL)), 4, "constraint <tree> is not supported"),
        (instance(xml("intension", "eq(sin(x[0]),0)")), 4, "operator 'sin'"),
        (instance(xml("allDifferent", ALL, violationCost="3")), 4, "<violationCost>"),
        (instance(xml("allDifferent", "x[]", 'type="soft"')), 4, "attribute 'type'"),
        (instance("", '<var id="r" type="real"> [0,1] </var>'), 2, "real variable"),
        (instance("", '<var id="n"> 0..+infinity </var>'), 2, "no bounds"),
        (instance("", objective=xml("minimize", "x[0]") * 2), 6, "single objective"),
        (older(constraint("global:gcc", "A")), 5, "global constraint 'gcc'"),
    ],
)
def test_what_is_not_supported_is_named(write, text, line, cause):
    with pytest.raises(fd.UnsupportedError, match=f":{line}: .*{cause}"):
        fd.load(write(text))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (instance(xml("allDifferent", "x[0] y")), 4, "unknown variable 'y'"),
        (instance(xml("allDifferent", "x[2..4]")), 4, "outside the array"),
        (instance(xml("intension", "eq(x,1)")), 4, "expected part of an array"),
        (instance("", f'{UNEVEN}\n<var id="y" as="x"/>'), 3, "an array that has several"),
        (instance(xml("intension", "eq(x[0],1")), 4, "left open"),
        (instance(xml("extension", ALL + "\n", supports="(1,2)")), 5, "expected 4 values"),
        (instance(xml("sum", ALL, coeffs="1 2", condition="(eq,1)")), 4, "differ in length"),
        (instance(xml("sum", ALL)), 4, "needs one <condition>"),
        (instance("", FOUR * 2), 2, "declared twice"),
        (instance("", '<array id="x" size="[99999][99999]"> 0 </array>'), 2, "more than"),
        (instance("<sum>"), 5, "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>\n' + instance(""), 1, "entities"),
        (instance(xml("intension", "not(" * 10**4 + "x[0]")), 4, "left open"),
        (older(constraint("R", "A")), 5, "'R' is not defined"),
        (older(constraint("N", "A"), DEFINITIONS), 5, "its relation has 2"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_mistakes(write, text, line, cause):
    with pytest.raises(fd.ReadError, match=f":{line}: .*{cause}"):
        fd.load(write(text))


def drinks(declared):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n<instance format="XCSP3" type="CSP">'
    return text + '<variables><var id="a" type="symbolic"> café thé </var></variables></instance>'


def drinks_in(content, **options):
    return set(fd.Space(fd.loads(content, all_variables=True, **options)).marginals()["a"])


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "windows-1252", "UTF-8", "UTF-16"])
def test_a_declared_encoding_is_followed(encoding):
    assert drinks_in(drinks(encoding).encode(encoding)) == {"café", "thé"}
    assert drinks_in(drinks(encoding)) == {"café", "thé"}
    assert drinks_in(drinks(encoding).encode("utf-16")) == {"café", "thé"}


@pytest.mark.parametrize(("declared", "real"), [("GBK", "gbk"), ("UTF-8", "cp1252"), ("x", "l1")])
def test_a_declaration_that_cannot_be_followed_is_overruled(declared, real):
    with pytest.raises(fd.ReadError, match="--encoding"):
        drinks_in(data := drinks(declared).encode(real))
    assert drinks_in(data, encoding=real) == {"café", "thé"}


@pytest.mark.parametrize(
    ("tuples", "holds"),
    [
        ("(1,{0,3})({2,3},*)", lambda a, b: (a == 1 and b in (0, 3)) or a > 1),
        ("(≥2,≠0)(≤0,﹥2)", lambda a, b: (a >= 2 and b != 0) or (a, b) == (0, 3)),
        ("(0..1,∁1..2)(3,∁{0})", lambda a, b: (a < 2 and b in (0, 3)) or (a == 3 and b > 0)),
        ("(*,c0+1)(≥c1+2,*)", lambda a, b: b == a + 1 or a >= b + 2),
    ],
)
@pytest.mark.parametrize("tag", ["supports", "conflicts"])
def test_hybrid_and_compressed_tuples(write, tuples, holds, tag):
    text = instance(f"<extension><list> x[0] x[2] </list><{tag}>{tuples}</{tag}></extension>")
    assert solved(write, text) == [x for x in ROWS if holds(x[0], x[2]) == (tag == "supports")]


def test_an_array_may_start_at_another_index():
    array = '<array id="x" size="[2][2]" startIndex="1"> 0 1 </array>'
    model = fd.loads(
        instance("<intension> lt(x[1][2],x[2][1]) </intension>", array), all_variables=True
    )
    row = fd.Space(model).sample(seed=1)[0]
    assert list(row) == ["x[1][1]", "x[1][2]", "x[2][1]", "x[2][2]"]
    assert (row["x[1][2]"], row["x[2][1]"]) == (0, 1)
    with pytest.raises(fd.ReadError, match="lies outside the array"):
        fd.loads(instance("<intension> eq(x[0][1],0) </intension>", array))


def test_all_different_skips_the_holes_of_a_matrix():
    array = '<array id="x" size="[2][2]"><domain for="x[1][] x[0][1]"> 0..3 </domain></array>'
    model = fd.loads(instance("<allDifferent><matrix> x[][] </matrix></allDifferent>", array))
    assert fd.Space(model).count() == 4 * 3 * 3


def test_variables_that_nothing_mentions_are_left_out(cli, write):
    text = instance("<intension> lt(x[0],x[3]) </intension>")
    assert fd.loads(text).names == fd.loads(text, used_only=True).names == ("x[0]", "x[3]")
    assert cli("count", write(text)) == (0, "6\n", "")
    assert cli("count", write(text), "--all-variables") == (0, f"{6 * 16}\n", "")


@pytest.mark.parametrize(
    "constraint",
    [
        xml("sum", "x[0] x[1]", coeffs="1 0", condition="(ge,0)"),
        xml("extension", "x[0..1]", supports="(*,*)"),
        xml("intension", "or(eq(x[0],x[0]),eq(x[1],9))"),
    ],
)
def test_a_variable_counts_even_if_its_constraint_says_nothing_of_it(constraint):
    assert fd.Space(fd.loads(instance(constraint))).count() == 16


def test_version_2_keeps_all_variables_as_its_published_counts_do():
    assert fd.Space(fd.loads(older(""))).count() == 4**4


def test_an_unknown_attribute_of_a_variable_is_refused():
    with pytest.raises(fd.UnsupportedError, match=":2: <array> with the attribute 'step'"):
        fd.loads(instance("", FOUR.replace("size=", 'step="2" size=')))


def test_a_variable_takes_the_domain_that_all_cells_of_an_array_have():
    array = '<array id="x" size="[2]"><domain for="others">0..2</domain></array>'
    text = instance(xml("intension", "lt(y,x[0])"), f'{array} <var id="y" as="x"/>')
    assert fd.Space(fd.loads(text)).count() == 3
