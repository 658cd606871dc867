"""Kconfig holds every value as text. This reads numbers from it the way C's strtoll does."""

import operator
import re
from typing import NamedTuple

_RELATIONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_RELATIONS |= {">": operator.gt, ">=": operator.ge}
_DIGITS = {8: "[0-7]{1,99}", 10: "[0-9]{1,99}", 16: "(?:0[xX])?[0-9a-fA-F]{1,99}"}
_VALID = {"int": r"-?(0|[1-9][0-9]*)", "hex": r"(0[xX])?[0-9a-fA-F]+", "string": r".*"}
_VALID |= {"bool": "[ny]", "tristate": "[nmy]"}
BASES = {"int": 10, "hex": 16}


class Typed(NamedTuple):
    text: str
    type: str | None  # None for a constant, or a symbol that is not defined


def is_valid(text: str, kind: str) -> bool:
    return re.fullmatch(_VALID[kind], text) is not None


def leading_number(text: str, base: int) -> int:
    """0 if the text starts with none."""
    match = re.match(rf"\s*[-+]?{_DIGITS[base]}", text)
    return max(-(2**63), min(int(match[0], base), 2**63 - 1)) if match else 0


def _number(value: Typed) -> int | None:
    if value.type in ("bool", "tristate"):
        return "nmy".index(value.text)
    digits = value.text.lstrip().lstrip("+-").lower()
    guessed = 16 if digits.startswith("0x") else 8 if digits.startswith("0") else 10
    base = BASES.get(value.type or "", guessed)
    if not re.fullmatch(rf"\s*[-+]?{_DIGITS[base]}", value.text):
        return None
    number = int(value.text, base)
    return number if -(2**63) <= number < 2 ** (64 if value.type == "hex" else 63) else None


def relation_holds(relation: str, left: Typed, right: Typed, *, as_numbers: bool) -> bool:
    """Two strings are compared as text, and so is anything that is not a number."""
    a, b = _number(left), _number(right)
    if not as_numbers or a is None or b is None or left.type == right.type == "string":
        return bool(_RELATIONS[relation](left.text, right.text))
    if "hex" in (left.type, right.type):  # then both are unsigned
        a, b = a % 2**64, b % 2**64
    return bool(_RELATIONS[relation](a, b))
