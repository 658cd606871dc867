"""The menus of a tree, and the lines of its .config files, in the order of the tool's own."""

from fairdraw.featuremodels.kconfig.logic import FALSE, TRUE
from fairdraw.featuremodels.kconfig.syntax import Entry, Symbol, names_in
from fairdraw.featuremodels.kconfig.tristates import Tristates
from fairdraw.files.names import printable
from fairdraw.model.expressions import Expression
from fairdraw.model.menus import Item, Menus
from fairdraw.model.problem import Constraint
from fairdraw.tables.dot_config import assignment


def menus_of(tristates: Tristates) -> Menus:
    layout = _MenuBuilder(tristates)
    symbols = tristates.state.tree.symbols
    others = [
        x for x, each in symbols.items() if x not in tristates.variables and not each.is_choice
    ]
    return Menus(
        tristates.state.dialect.prefix,
        layout.items,
        layout.lines,
        frozenset(others),
        frozenset(_deciding(tristates)),
        frozenset(filter(tristates.is_asked, tristates.variables)),
        frozenset(tristates.constants),
    )


def _deciding(tristates: Tristates) -> set[str]:
    """The numbers and strings with a prompt whose values reach a condition."""
    symbols, found = tristates.state.tree.symbols, set(tristates.state.compared)
    pending = list(found)
    while pending:
        lines = (x for each in symbols[pending.pop()].entries for x in each.defaults + each.ranges)
        copied = {name for line in lines for each in line.operands for name in names_in(each)}
        pending += (added := copied.intersection(tristates.state.tables) - found)
        found |= added
    return {x for x in found if symbols[x].has_prompt}


class _MenuBuilder:
    def __init__(self, tristates: Tristates) -> None:
        self._tristates, self._state = tristates, tristates.state
        self.items: list[Item] = []
        self.lines: list[Constraint] = []
        root = self._state.tree.root
        self._add(TRUE, f"#\n# Automatically generated file; DO NOT EDIT.\n# {_title(root)}\n#\n")
        self.items.append(Item("menu", None, root.prompt, None))
        # An entry with its parent's number, or with None once its children are done.
        pending: list[tuple[Entry, int | None]] = [(each, 0) for each in root.children[::-1]]
        while pending:
            entry, parent = pending.pop()
            if parent is None:
                self._add(self._state.shown(entry).on, f"# end of {_title(entry)}\n")
                continue
            if entry.kind == "menu" and self._state.dialect.marks_menu_ends:
                pending.append((entry, None))
            number = self._enter(entry, parent)
            pending += [(each, number) for each in entry.children[::-1]]

    def _add(self, condition: Expression, text: str) -> None:
        if condition is not FALSE:
            self.lines.append(Constraint(condition, text))

    def _enter(self, entry: Entry, parent: int) -> int:
        """Returns the item that its children go under."""
        if entry.kind in ("menu", "comment"):
            self._add(self._state.shown(entry).on, f"\n#\n# {_title(entry)}\n#\n")
        symbol = self._state.tree.symbols.get(entry.name) if entry.kind == "config" else None
        if symbol and (entry is symbol.entries[0] or self._state.dialect.writes_every_symbol):
            self._write(symbol)
        if entry.kind not in ("menu", "choice") and not (symbol and self._is_listed(symbol, entry)):
            return parent
        name = symbol.name if symbol else None
        self.items.append(Item(entry.kind, name, entry.prompt, parent))
        return len(self.items) - 1

    def _is_listed(self, symbol: Symbol, entry: Entry) -> bool:
        """A variable is listed once: at its first prompt, or else at its first definition."""
        home = next((x for x in symbol.entries if x.prompt is not None), symbol.entries[0])
        return entry is home and symbol.name in self._tristates.variables

    def _write(self, symbol: Symbol) -> None:
        if symbol.is_transitional or symbol.is_from_environment:
            return
        state, dialect, kind = self._state, self._state.dialect, str(symbol.type)
        name, writes_all = dialect.prefix + symbol.name, dialect.writes_every_symbol
        written = TRUE if writes_all else state.written[symbol.name]
        for text, where in state.table(("symbol", symbol.name))[0].items():
            if not (symbol.is_switch and text != "n"):
                where = state.all(where, written)
            text = text or "0" * (writes_all and kind == "int")
            self._add(where, assignment(name, kind, text, is_escaped=dialect.escapes_strings))


def _title(entry: Entry) -> str:
    return printable(entry.prompt or "")
