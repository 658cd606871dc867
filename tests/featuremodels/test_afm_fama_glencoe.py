"""One random tree is written in each of the formats, and held against brute force."""

import itertools
import json

import pytest
from hypothesis import given, strategies
from support.random_models import seeds

import fairdraw as fd


def random_model(rng):
    """Relations of a parent, its children and their bounds; rules; and the solutions."""
    relations, size = [], 1
    for parent in range(9):
        if parent < size < 8 and (parent == 0 or rng.random() < 0.6):
            children = range(size, size := size + rng.randint(1, 4))
            if len(children) > 1 and rng.random() < 0.6:
                low = rng.randint(0, len(children))
                relations.append((parent, children, low, rng.randint(max(low, 1), len(children))))
            else:
                relations += [(parent, [child], rng.randint(0, 1), 1) for child in children]
    kinds = rng.choices(("requires", "excludes"), k=rng.randint(0, 2))
    rules = [(kind, *rng.sample(range(size), 2)) for kind in kinds]

    def holds(row):
        totals = ((row[x], sum(row[y] for y in ys), a, b) for x, ys, a, b in relations)
        in_tree = all(a <= total <= b if is_on else not total for is_on, total, a, b in totals)
        return in_tree and all(not row[a] or row[b] == (x == "requires") for x, a, b in rules)

    rows = filter(holds, itertools.product((1,), *[(0, 1)] * (size - 1)))
    return relations, rules, [{f"F{at}" for at, x in enumerate(row) if x} for row in rows]


def afm(relations, rules):
    lines = ["%Relationships"]
    for parent, own in itertools.groupby(relations, lambda each: each[0]):
        words = []
        for _, children, low, high in own:
            names = " ".join(f"F{child}" for child in children)
            solitary = names if low else f"[{names}]"
            words.append(f"[{low},{high}]{{{names}}}" if len(children) > 1 else solitary)
        lines.append(f"F{parent}: {' '.join(words)};")
    return "\n".join([*lines, "%Constraints", *(f"F{a} {x.upper()} F{b};" for x, a, b in rules)])


def fama(relations, rules):
    def feature(tag, number):
        inner = ""
        for _, children, low, high in (each for each in relations if each[0] == number):
            kind, member = ("set", "grouped") if len(children) > 1 else ("binary", "solitary")
            parts = "".join(feature(f"{member}Feature", child) for child in children)
            bounds = f'<cardinality min="{low}" max="{high}"/>'
            inner += f"<{kind}Relation>{bounds}{parts}</{kind}Relation>\n"
        return f'<{tag} name="F{number}">{inner}</{tag}>'

    listed = "".join(f'<{x} name="r" feature="F{a}" {x}="F{b}"/>' for x, a, b in rules)
    return f"<feature-model>{feature('feature', 0)}{listed}</feature-model>"


def glencoe(relations, rules):
    features = {}

    def branch(number, is_optional):
        entry = {"name": f"F{number}", "optional": is_optional, "type": "FEATURE", "note": ""}
        features[f"id{number}"], below = entry, []
        for _, children, low, high in (each for each in relations if each[0] == number):
            if len(children) > 1:
                kind = {(1, 1): "XOR", (1, len(children)): "OR"}.get((low, high), "GENOR")
                entry |= {"type": kind, "min": low, "max": high}
            below += [branch(child, len(children) > 1 or not low) for child in children]
        return {"id": f"id{number}", "children": below}

    kinds = {"requires": "ImpliesTerm", "excludes": "ExcludesTerm"}
    terms = {f"c{at}": term(kinds[x], f"id{a}", f"id{b}") for at, (x, a, b) in enumerate(rules)}
    return json.dumps({"tree": branch(0, False), "features": features, "constraints": terms})


def term(kind, *operands):
    leaves = ({"type": "FeatureTerm", "operands": [x]} if type(x) is str else x for x in operands)
    return {"type": kind, "operands": list(leaves)}


def products(text):
    return sorted(sorted(name for name, x in row.items() if x) for row in fd.Space(fd.loads(text)))


@pytest.mark.parametrize("text_of", [afm, fama, glencoe])
@given(seeds)
def test_random_models(text_of, rng):
    relations, rules, solutions = random_model(rng)
    assert products(text_of(relations, rules)) == sorted(map(sorted, solutions))


THREE = [(0, [child], 0, 1) for child in (1, 2, 3)]
ROWS = list(itertools.product((False, True), repeat=3))


def holding(text):
    return sorted(tuple(row.values())[1:] for row in fd.Space(fd.loads(text)))


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        ("F1 OR F2 AND NOT F3", lambda a, b, c: a or (b and not c)),
        ("(F1 OR F2) IMPLIES F3", lambda a, b, c: c or not (a or b)),
        ("F1 IFF NOT (F2 AND F3)", lambda a, b, c: a != (b and c)),
        ("F1 EXCLUDES F2 OR F3", lambda a, b, c: not (a and (b or c))),
    ],
)
def test_afm_formulas(formula, holds):
    assert holding(f"{afm(THREE, [])}\n{formula}; # why") == [x for x in ROWS if holds(*x)]


def test_afm_attributes_decide_what_is_valid_but_are_not_counted():
    text = """%Relationships
    F0: [F1] [F2] [F3];
    %Attributes
    F1.cost: Integer [3 to 5], 4, 0;
    F2.cost: [4], 4, 0;
    F3.cost: [2, 9], 2, 0;
    %Constraints
    F1.cost + F2.cost + F3.cost <= 6;
    F3 { cost > 1; }"""
    with pytest.warns(fd.FairdrawWarning, match=":4: F1.cost can take several values"):
        assert holding(text) == [x for x in ROWS if 3 * x[0] + 4 * x[1] + 2 * x[2] <= 6]


@given(strategies.sampled_from(["AndTerm", "OrTerm", "XorTerm"]))
def test_glencoe_terms(kind):
    inner = term("EquivalentTerm", term("NotTerm", "id1"), "id2")
    operands = (term(kind, inner, "id3"), "id1") if kind == "XorTerm" else (inner, "id3", "id1")
    whole = {"constraints": {"c": term(kind, *operands)}}
    holds = {"AndTerm": all, "OrTerm": any, "XorTerm": lambda x: sum(x) % 2}[kind]
    text = json.dumps(json.loads(glencoe(THREE, [])) | whole)
    assert holding(text) == [(a, b, c) for a, b, c in ROWS if holds([a != b, c, a])]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x: x.update(rules={"c": term("NotTerm", "id1")}), "'rules' is unknown"),
        (lambda x: x["features"]["id1"].update(requires="id2"), "'requires' is unknown"),
        (lambda x: x["tree"]["children"].pop(), "'F3' is not in the tree"),
        (lambda x: x.update(constraints={"c": term("XorTerm", "id1", "id2", "id3")}), "odd number"),
        (
            lambda x: [
                x["features"]["id0"].update(type="XOR"),
                x["features"]["id1"].update(optional=False),
            ],
            "'F1' is mandatory",
        ),
    ],
)
def test_glencoe_is_refused_where_a_guess_could_change_the_count(change, cause):
    change(document := json.loads(glencoe(THREE, [])))
    with pytest.raises(fd.ReadError, match=cause):
        fd.loads(json.dumps(document))


@pytest.mark.filterwarnings("ignore:.*can take several values")
def test_a_default_that_constraints_may_rule_out_is_not_added_up():
    text = "%Relationships\nA: [B];\n%Attributes\nB.cost: Integer [1 to 9], 2, 0;\n%Constraints\n"
    assert fd.Space(fd.loads(text)).maximize("cost").value == 2
    with pytest.raises(fd.ModelError, match="do not settle the cost of 'B'"):
        fd.Space(fd.loads(text + "B.cost > 5;")).maximize("cost")


def test_a_fama_group_may_have_several_ranges():
    text = fama([(0, [1, 2, 3], 1, 1)], []).replace("/>", '/><cardinality min="3" max="3"/>')
    assert holding(text) == [x for x in ROWS if sum(x) % 2]


def test_a_child_that_may_repeat_gets_clones():
    for text in ("%Relationships\nF0: [1,3] F1;", fama([(0, [1], 1, 3)], [])):
        with pytest.warns(fd.FairdrawWarning, match="gets clones"):
            assert len(products(text)) == 3


AFM, FAMA = afm(THREE, [("requires", 1, 2)]), fama(THREE, [("requires", 1, 2)])
GLENCOE = json.dumps(json.loads(glencoe(THREE, [("requires", 1, 2)])), indent=1)


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "cause"),
    [
        (AFM, "[F3];", "[F3]", 2, "expected ';'"),
        (AFM, "[F3]", "[F1]", 2, "already has a parent"),
        (AFM, "[F3];", "[F3];\nF9: F8;", 3, "not connected to the root"),
        (AFM, "[F3]", "[2,1]{F3 F4}", 2, "lower <= upper"),
        (AFM, "ES F2", "ES F22", 4, "did you mean 'F2'"),
        (AFM, "ES F2;", "ES (F2;", 4, "after any '\\)'"),
        (AFM, "ES F2", "ES F2.cost > 1", 4, "has no attribute 'cost'"),
        (FAMA, 'name="F3"', 'name="F1"', 3, "already declared"),
        (FAMA, 'max="1"', 'max="one"', 1, "needs numbers"),
        (FAMA, "<requires", "<suggests", 4, "<suggests> is not known"),
        (FAMA, 'requires="F2"', 'requires="F7"', 4, "unknown feature 'F7'"),
        (GLENCOE, '"optional": true', '"optional": "no"', 26, "must be true or false"),
        (GLENCOE, '"FEATURE"', '"AND"', 20, "is not FEATURE, OR, XOR or GENOR"),
        (GLENCOE, "ImpliesTerm", "NandTerm", 46, "'NandTerm' is not supported"),
        (GLENCOE, '"id": "id3"', '"id": "id1"', 2, "is in the tree twice"),
        (GLENCOE, '"tree"', '"forest"', 1, "this JSON is not a model"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_refusals(text, old, new, line, cause):
    with pytest.raises(fd.ReadError, match=cause) as refusal:
        fd.loads(text.replace(old, new))
    assert refusal.value.line == line
