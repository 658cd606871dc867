"""Values as people write them, in files and on the command line."""

import re
from fractions import Fraction

from fairdraw.errors import UsageError
from fairdraw.files.numbers import parse_number
from fairdraw.model.expressions import Variable
from fairdraw.model.open_strings import OpenString
from fairdraw.model.values import Value, value_text

# With what spreadsheets write in German, French and Spanish.
TRUTHS = dict.fromkeys(("0", "false", "no", "n", "off", "unselected", "deselected"), 0)
TRUTHS |= dict.fromkeys(("falsch", "faux", "falso"), 0)
TRUTHS |= dict.fromkeys(("1", "true", "yes", "y", "on", "selected", "wahr", "vrai", "verdadero"), 1)
TICKS = "x\N{CHECK MARK}\N{HEAVY CHECK MARK}\N{BULLET}"
_CONSTANTS = {"": None, "none": None, "null": None, "true": True, "false": False}


def with_point(number: str) -> str:
    """In the place of a decimal comma."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise UsageError(
            f"the comma in {number!r} may mark decimals or thousands; use a point or none"
        )
    return (
        number.replace(",", ".") if re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", number) else number
    )


def typed_number(text: str) -> Fraction | None:
    """As people type it, with a decimal comma or a per cent sign."""
    number = parse_number(with_point(text.strip().removesuffix("%").rstrip()))
    return number / 100 if number is not None and text.rstrip().endswith("%") else number


def index_of_text(variable: Variable, text: str) -> int:
    word = text.strip()
    if isinstance(variable, OpenString):
        return variable.index_of(word)
    if variable.value_type is str:
        for guess in (text, word, _CONSTANTS.get(word.lower(), word)):
            if (index := variable.find(guess)) is not None:
                return index
        alike = [
            at for at, x in enumerate(variable.values) if value_text(x).lower() == word.lower()
        ]
        if len(alike) == 1:
            return alike[0]
    elif variable.is_boolean and word.lower() in TRUTHS:
        return TRUTHS[word.lower()]
    number = with_point(word) if "," in word and variable.value_type is not str else word
    try:
        return variable.index_of(int(number) if number.lstrip("+-").isdigit() else float(number))
    except ValueError:
        return variable.index_of(word)


def values_of_text(variable: Variable, text: str) -> Value | range:
    """One value, or for an integer, those from LOW to HIGH if it says LOW..HIGH."""
    ends = re.fullmatch(r"\s*([-+]?\d{1,40})\s*\.\.\s*([-+]?\d{1,40})\s*", text, re.A)
    if ends and variable.value_type is int:
        if int(ends[1]) > int(ends[2]):
            raise UsageError(f"the range {text.strip()} of {variable.name!r} is empty")
        return range(int(ends[1]), int(ends[2]) + 1)
    return variable.values[index_of_text(variable, text)]
