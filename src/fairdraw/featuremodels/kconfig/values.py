"""Numbers and strings. They are not drawn: each follows from the bools and tristates."""

from fairdraw.featuremodels.kconfig.logic import FALSE, TRUE
from fairdraw.featuremodels.kconfig.numbers import BASES, leading_number
from fairdraw.featuremodels.kconfig.state import State, Table
from fairdraw.featuremodels.kconfig.syntax import Formula, Symbol
from fairdraw.model.expressions import Expression

_LEAVES = ("symbol", "text", "level")


def enter_value(state: State, symbol: Symbol, user: str | None) -> None:
    """It has the user's value where its prompt is visible, and otherwise its first default."""
    visible = TRUE if symbol.is_transitional else state.visibility(symbol).on
    cases, written = [], [visible]
    if user is not None:
        cases.append((user, visible))
    lines = [(x, state.active(entry, x).on) for entry in symbol.entries for x in entry.defaults]
    values = [*(line.operands[0] for line, _ in lines), None]
    for value, first in zip(values, state.firsts(applies for _, applies in lines), strict=True):
        where = state.but(first, FALSE if user is None else visible)
        if value is None or value[0] not in _LEAVES:
            cases.append((_without_default(state, symbol), where))
        else:
            written.append(first)
            cases += [(text, state.all(where, has)) for text, has in _texts(state, value).items()]
    table = state.grouped(cases)
    if symbol.type in BASES:
        table = _within_range(state, symbol, table)
    state.tables[symbol.name] = dict.fromkeys(table, TRUE) if len(table) == 1 else table
    state.written[symbol.name] = state.any(*written)


def _without_default(state: State, symbol: Symbol) -> str:
    if symbol.type == "string" or not state.dialect.numbers_start_at_zero:
        return ""
    return "0x0" if symbol.type == "hex" else "0"


def _texts(state: State, leaf: Formula) -> Table:
    table, kind = state.table(leaf)
    # The tool keeps no text for a bool or a tristate, so a default that copies one is always n.
    return {"n": TRUE} if leaf[0] == "symbol" and kind in ("bool", "tristate") else table


def _within_range(state: State, symbol: Symbol, table: Table) -> Table:
    """A value outside the first range that applies becomes the nearer end of it."""
    lines = [(x, state.active(entry, x).on) for entry in symbol.entries for x in entry.ranges]
    *firsts, none = state.firsts(applies for _, applies in lines)
    cases = [(text, state.all(none, where)) for text, where in table.items()]
    base = BASES[str(symbol.type)]

    def ends(leaf: Formula) -> list[tuple[int, str, Expression]]:
        own_base = BASES.get(state.table(leaf)[1] or "", base)
        found = []
        for text, where in _texts(state, leaf).items():
            number = leading_number(text, own_base)
            respelled = f"{number % 2**64:#x}" if base == 16 else str(number)
            found.append((number, respelled if state.dialect.respells_bounds else text, where))
        return found

    for (line, _), first in zip(lines, firsts, strict=True):
        lows, highs = map(ends, line.operands)
        for text, where in table.items():
            number = leading_number(text, base)
            for low, low_text, has_low in lows:
                for high, high_text, has_high in highs:
                    kept = low_text if number < low else high_text if number > high else text
                    cases.append((kept, state.all(first, where, has_low, has_high)))
    return state.grouped(cases)
