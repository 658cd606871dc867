import itertools
from fractions import Fraction

import pytest
from support.places import SAILBOAT

import fairdraw as fd

ABC = "features\n R\n  optional\n   A\n   B\n   C\n"


def test_the_sailboat_has_its_published_values(write):
    space = fd.Space(fd.load(SAILBOAT))
    assert space.count() == 6
    assert space.commonality()["Multi"] == Fraction(1, 3)
    assert fd.Space(fd.load(write(SAILBOAT.read_text().split("constraints")[0]))).count() == 8


@pytest.mark.parametrize(
    "alter",
    [
        lambda text: text.rstrip(),
        lambda text: text.replace("\n", "\n\n \t \n"),
        lambda text: text.replace("\n", " // note\n// /* more\n"),
        lambda text: text.replace("Hull\n", "Hull /* a */\n/* b\nc */\n") + "/* d */",
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(" " * 8, "\t"),
        lambda text: text.replace(" " * 4, "\t"),
        lambda text: text.replace("Multi\n", '"Multi"\n').replace("Spi\n", "Boolean Spi\n"),
        lambda text: text.replace("Multi => Asym", "(Multi\n=>\n\nAsym)"),
        lambda text: "namespace a.b\ninclude\n Boolean.group-cardinality\n Type.*\n" + text,
        lambda text: text.replace(
            "Hull\n",
            "Hull {abstract, url 'a://b.c', n -1.5,\n x {list [1, 'x', [2]], id \"7\"}, on true}\n",
        ),
        lambda text: text.split("constraints")[0].replace(
            "Mono", "Mono {constraint Multi => Asym}"
        ),
        lambda text: text.split("constraints")[0].replace(
            "Mono", "Mono {constraints [Hull, (!Multi | Asym)]}"
        ),
    ],
)
def test_spellings_of_the_same_model(write, alter):
    altered = fd.Space(fd.load(write(alter(SAILBOAT.read_text()))))
    assert altered.commonality() == fd.Space(fd.load(SAILBOAT)).commonality()


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        ("A => B => C", lambda a, b, c: (a <= b) <= c),
        ("A | B & C", lambda a, b, c: a or (b and c)),
        ("A & B | C & !A | B & C", lambda a, b, c: (a and b) or (c and not a) or (b and c)),
        ("!A & B", lambda a, b, c: not a and b),
        ("!(A | B) | !!C", lambda a, b, c: not (a or b) or c),
        ("A | B => C", lambda a, b, c: (a or b) <= c),
        ("A <=> B => C", lambda a, b, c: a == (b <= c)),
        ("A=>B<=>C", lambda a, b, c: (a <= b) == c),
        ('!A | "B" | !C', lambda a, b, c: not a or b or not c),
    ],
)
def test_precedence_and_grouping(write, formula, meaning):
    space = fd.Space(fd.load(write(f"{ABC}constraints\n {formula}")))
    for row in itertools.product((False, True), repeat=3):
        assert space.given(dict(zip("ABC", row, strict=True))).count() == meaning(*row)


def test_a_root_named_like_a_placeholder_is_selected(write):
    space = fd.Space(fd.load(write("features\n __Root__\n  optional\n   A")))
    assert space.commonality() == {"__Root__": 1, "A": Fraction(1, 2)}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (ABC + "   A", 7, "'A' is already declared on line 4"),
        (ABC + "   1st", 7, "needs quotes"),
        (ABC + '   "a.b"', 7, "holds a dot"),
        (ABC + '   "open', 7, "never closed"),
        (ABC + "   two words", 7, "ends before 'words'.*needs double quotes"),
        (ABC + "    D", 7, "expected mandatory"),
        (ABC + "   or", 7, "must be indented under a feature"),
        (ABC + "  or", 7, "has no features"),
        (ABC + "  [2..1]\n   D", 7, "lower <= upper"),
        (ABC + " S", 7, "one root"),
        (ABC + "   D {a 1 b}", 7, "expected ',' or '}'"),
        (ABC + "   D {a " + "[" * 500 + "]" * 500 + "}", 7, "nest more than"),
        (ABC + "/* open\n", 7, "comment is never closed"),
        (ABC + "features\n", 7, "cannot come after"),
        (ABC + "constraint\n A", 7, "a section"),
        (ABC + "/*\n*/\nconstraints\n A | rr", 10, "unknown feature 'rr'; did you mean 'R'"),
        (ABC + "constraints\n (A |\n B", 8, "'\\(' is never closed"),
        (ABC + "constraints\n A)", 8, "closes no matching"),
        (ABC + "constraints\n A |", 8, "found the end of the line"),
        (ABC + "constraints\n A B", 8, "found 'B'"),
        ("features\n    R\n        or\n      A", 4, "indentation matches no line"),
        ("namespace Empty\n", 1, "no features"),
    ],
)
def test_refusals(write, text, line, cause):
    with pytest.raises(fd.ReadError, match=cause) as refusal:
        fd.load(write(text))
    assert refusal.value.line == line
