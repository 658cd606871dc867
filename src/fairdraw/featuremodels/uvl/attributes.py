"""The attributes in braces on a feature's line."""

from fractions import Fraction
from typing import Any

from fairdraw.featuremodels.uvl.tokens import Line
from fairdraw.model.features import DESCRIPTION, FLAGS, Double

EXTENDED = "extended__"  # FeatureIDE loads attributes only if the root has this one
_DEEPEST = 100


def read_value(line: Line, formulas: list[Line], depth: int = 0) -> Any:
    """Constraints among attributes are added to `formulas`, since they may name later features."""
    if depth > _DEEPEST:
        raise line.error(f"attributes nest more than {_DEEPEST} deep")
    token = line.peek()
    if line.skip("{"):
        attributes: dict[str, Any] = {}
        while not line.skip("}"):
            _read_entry(line, attributes, formulas, depth)
            _end_entry(line, "}")
        return attributes
    if line.skip("["):
        items = []
        while not line.skip("]"):
            items.append(read_value(line, formulas, depth + 1))
            _end_entry(line, "]")
        return items
    if token in ("true", "false"):
        return line.take() == "true"
    # The grammar has only single-quoted strings, but real models have double-quoted ones too.
    if len(token) > 1 and token[0] in "'\"":
        return line.string()
    if token[:1] == "[" and ".." not in token and len(token) < 100:  # it looked like an interval
        return [Fraction(line.take()[1:-1])]
    if (number := line.optional_number()) is None:
        raise line.expected("an attribute value")
    return Double(number) if "." in token else number


def _read_entry(line: Line, attributes: dict[str, Any], formulas: list[Line], depth: int) -> None:
    if line.skip("constraint"):
        formulas.append(_formula(line))
    elif line.skip("constraints"):
        if not line.skip("["):
            raise line.expected("a list of constraints in square brackets")
        while not line.skip("]"):
            formulas.append(_formula(line))
            _end_entry(line, "]")
    else:
        key = line.name("an attribute")
        value = True if line.peek() in (",", "}") else read_value(line, formulas, depth + 1)
        if depth == 0 and key in FLAGS and not isinstance(value, bool):
            raise line.error(f"{key!r} takes true or false, without quotes")
        if key == DESCRIPTION and isinstance(value, str):
            value = value.replace("\\n", "\n")
        if attributes.setdefault(key, value) != value:
            raise line.error(f"the attribute {key!r} is given two values; remove one")


def _formula(line: Line) -> Line:
    first, depth = line.position, 0
    while depth or line.peek() not in (",", "]", "}"):
        depth += {"(": 1, ")": -1}.get(line.take(), 0)
    if line.position == first:
        raise line.expected("a constraint")
    span = slice(first, line.position)
    return Line(line.path, 0, line.tokens[span], line.numbers[span])


def _end_entry(line: Line, closer: str) -> None:
    if not line.skip(",") and line.peek() != closer:
        raise line.expected(f"',' or '{closer}'")
