"""Values as people write them, in files and on the command line."""

import re

from fairdraw.errors import UsageError
from fairdraw.model.expressions import Variable

TRUTHS = {"0": 0, "1": 1, "false": 0, "true": 1, "no": 0, "yes": 1}


def with_point(number: str) -> str:
    """In the place of a decimal comma."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise UsageError(
            f"the comma in {number!r} may mark decimals or thousands; use a point or none"
        )
    return (
        number.replace(",", ".") if re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", number) else number
    )


def index_of_text(variable: Variable, text: str) -> int:
    if isinstance(variable.values[0], str):
        return variable.index_of(text if text in variable.values else text.strip())
    word = text.strip()
    if variable.is_boolean and word.lower() in TRUTHS:
        return TRUTHS[word.lower()]
    number = with_point(word) if "," in word else word
    try:
        return variable.index_of(int(number) if number.lstrip("+-").isdigit() else float(number))
    except ValueError:
        return variable.index_of(word)
