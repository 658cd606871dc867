"""How many units each row of a table stands for, as in a list of sales."""

import itertools
import re
from collections.abc import Sequence
from fractions import Fraction

from fairdraw.errors import UsageError, shorten, suggestion
from fairdraw.files.numbers import parse_number
from fairdraw.files.values import typed_number
from fairdraw.tables.headings import is_id, is_notes
from fairdraw.tables.rows import Rows

_QUANTITY = re.compile(
    r"\b(units|qty|quantit\w+|counts?|sold|sales|orders|amount|volume|pieces|pcs|freq\w*|n"
    r"|(number|no|nr) of|per (day|week|month|quarter|year)"
    r"|share|proportion|percent\w*|anzahl|menge|st(ü|ue)ck\w*|cantidad)\b"
)
_MONEY_OR_TIME = re.compile(r"\b(price|cost|eur|usd|preis|date|time|(?<!per )(year|jahr))\b")
_LABEL = re.compile(  # by the last word, since an order's size is a quantity and its number is not
    r"\b(id|(?<=\w )(number|num|no|nr)|ref|code|sku|serial|order|invoice|customer|dealer|zip"
    r"|postcode|phone|age|quarter|month|week|day)$"
)
_EACH_ONCE = "--units 1 (in Python, units=1)"


def units_of(table: Rows, column: str | int | None) -> list[int | Fraction] | None:
    """By row, the number in this column. None if each row counts once, which 1 asks for."""
    if column is None:
        _refuse_quantities(table)
        return None
    wanted = str(column).strip()
    matches = [x for x in table.others if x.casefold() == wanted.casefold()]
    if wanted == "1" and not matches:
        return None
    if not matches:
        hint = suggestion(wanted, table.others)
        raise UsageError(f"the table has no column {shorten(wanted)!r} beside its variables{hint}")
    cells = table.others[wanted if wanted in matches else matches[0]]
    numbers = {cell: typed_number(cell) for cell in set(cells)}
    units: list[int | Fraction] = []
    for row, cell in enumerate(cells, 1):
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
            cause = f"the point in {cell!r} may mark decimals or thousands"
            raise UsageError(f"{cause}; write the {shorten(wanted)!r} of row {row} without it")
        number = numbers[cell]
        if number is None or number < 0:
            cause = f"must be a number from 0 up, not {shorten(cell)!r}"
            raise UsageError(f"the {shorten(wanted)!r} of row {row} {cause}")
        units.append(int(number) if number.denominator == 1 else number)  # these add up faster
    if len(units) > 2 and 2 * units[-1] == sum(units) and not table.indices[-1].any():
        raise UsageError(f"row {len(units)} seems to be the total of the others; delete it")
    return units


def _refuse_quantities(table: Rows) -> None:
    for heading, cells in table.others.items():
        if _looks_like_quantities(heading, cells):
            name = repr(shorten(heading))
            advice = f"to weigh the rows by it, pass --units {name} (in Python, units={name})"
            other = f"to count each row once, pass {_EACH_ONCE}"
            raise UsageError(f"the column {name} looks like quantities; {advice}; {other}")


def _looks_like_quantities(heading: str, cells: Sequence[str]) -> bool:
    """By its heading, or by holding shares, or whole numbers that do not just number the rows."""
    distinct = set(cells)
    numbers = [cell for cell in distinct if re.fullmatch(r"\d[\d.,' ]*(%|x|pcs|units)?", cell)]
    if len(distinct) < 2 or 2 * len(numbers) <= len(distinct - {""}):
        return False
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", heading).lower().strip()
    if _MONEY_OR_TIME.search(words):
        return False
    if _QUANTITY.search(words):
        return True
    may_count = words in ("number", "no", "nr", "")  # as may #
    is_key = is_id(heading) and not may_count and len(distinct) == len(cells)
    if is_key or is_notes(heading) or _LABEL.search(words) or not heading:
        return False
    if any(re.search(r"[.,](\d?[1-9]|[1-9]0)$", cell) for cell in numbers):  # not whole
        return _are_shares(cells)
    return not _are_running(cells, 2 if may_count else 1)


def _are_running(cells: Sequence[str], mean_step: int) -> bool:
    """Whether they number the rows. With a step of 2, half of those may have been deleted."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    steps = [after - before for before, after in itertools.pairwise(map(int, cells))]
    return min(steps) > 0 and sum(steps) <= mean_step * len(steps)


def _are_shares(cells: Sequence[str]) -> bool:
    numbers = (parse_number(cell.rstrip("% ").replace(",", ".")) for cell in cells)
    total = sum(filter(None, numbers), Fraction(0))
    return any(50 * abs(total - whole) <= whole for whole in (1, 100))
