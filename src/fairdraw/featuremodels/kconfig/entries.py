"""From kconfiglib's nodes to our own entries and symbols."""

import re
from collections.abc import Iterator
from typing import Any

from fairdraw.errors import ReadError, shorten, warn
from fairdraw.featuremodels.kconfig.dialects import Dialect
from fairdraw.featuremodels.kconfig.syntax import YES, Entry, Property, Symbol, Tree, names_in

Conditions = tuple[Property, ...]


def tree_of(parser: Any, dialect: Dialect) -> Tree:
    builder, top = _Builder(parser), parser.top_node
    root = Entry("menu", "", parser.path_of(top.filename), 1, parser.title)
    root.children = _indented(builder.block(top.list, (), ()))
    symbols = builder.symbols
    for symbol in symbols.values():
        if symbol.is_choice:
            _gather_members(symbol, symbols)
    for name in parser.marked["transitional"]:
        symbols[name].is_transitional = True
    if untyped := [x for x in symbols.values() if x.type is None and not x.is_choice]:
        names, entry = shorten(", ".join(each.name for each in untyped)), untyped[0].entries[0]
        warn(entry.path, entry.line, f"symbols with no type are left out, as Kconfig does: {names}")
    symbols = {name: each for name, each in symbols.items() if each.type is not None}
    for entry in (x for each in symbols.values() if each.is_switch for x in each.entries):
        for lines, role in ((entry.selects, "selected_by"), (entry.implies, "implied_by")):
            for line in lines:
                if target := symbols.get(line.operands[0][1]):
                    getattr(target, role).append((entry, line))
    modules = next(iter(parser.marked["modules"]), None) or _modules_by_name(symbols, dialect)
    return Tree(root, symbols, modules)


def _modules_by_name(symbols: dict[str, Symbol], dialect: Dialect) -> str | None:
    """The symbol that allows m, in a tree that has no `modules` line."""
    if "MODULES" not in symbols or not any(x.type == "tristate" for x in symbols.values()):
        return None
    if dialect.knows_modules_by_name is None:
        entry = symbols["MODULES"].entries[0]
        cause = "MODULES has no `modules` line, and tools differ on whether anything can then be m"
        raise ReadError(entry.path, entry.line, f"{cause}; add that line under it")
    return "MODULES" if dialect.knows_modules_by_name else None


class _Builder:
    def __init__(self, parser: Any) -> None:
        self._parser, self._library = parser, parser.library
        self.symbols: dict[str, Symbol] = {}
        self._choices: dict[int, str] = {}  # their names, by id

    def block(self, node: Any, inherited: Conditions, visible_if: Conditions) -> Iterator[Entry]:
        """The entries from `node` on. Those in an `if` block stand beside the others."""
        while node is not None:
            if node.item is None:
                yield from self.block(node.list, (*inherited, node.dep), visible_if)
            else:
                yield self._entry(node, inherited + _listed(node.dep), visible_if)
            node = node.next

    def _entry(self, node: Any, dependencies: Conditions, visible_if: Conditions) -> Entry:
        library, item = self._library, node.item
        prompt, condition = node.prompt or (None, None)
        entry = Entry("config", "", self._parser.path_of(node.filename), node.linenr, prompt)
        entry.dependencies = dependencies
        if item is library.MENU or item is library.COMMENT:
            for *_, line in (node.defaults + node.ranges)[:1]:
                raise ReadError(
                    line.path, line.line, f"{shorten(line.text)!r} does not belong here"
                )
            entry.kind = "menu" if item is library.MENU else "comment"
            entry.prompt_conditions = _listed(getattr(node, "visibility", None))
            inside = self.block(node.list, dependencies, visible_if + entry.prompt_conditions)
            entry.children = _indented(inside)
            return entry
        if condition is not None:
            entry.prompt_conditions = visible_if + (condition,) * (condition.condition is not YES)
        self._define(entry, item)
        for role in ("defaults", "ranges", "selects", "implies"):
            setattr(entry, role, [self._property(entry, *each) for each in getattr(node, role)])
        if entry.kind == "choice":
            within = Property(("choice", entry.name), "", entry.path, entry.line)
            entry.children = _indented(self.block(node.list, (within,), visible_if))
        return entry

    def _define(self, entry: Entry, item: Any) -> None:
        if is_choice := isinstance(item, self._library.Choice):
            entry.kind = "choice"
            entry.name = self._choices.setdefault(id(item), f"choice {len(self._choices)}")
        elif re.fullmatch(r"[A-Za-z0-9_-]+", item.name):
            entry.name = item.name
        else:
            raise ReadError(
                entry.path, entry.line, f"{shorten(item.name)!r} is not a name for a symbol"
            )
        if entry.name not in self.symbols:
            kind = self._library.TYPE_TO_STR[item.orig_type] if item.orig_type else None
            self.symbols[entry.name] = symbol = Symbol(entry.name, kind, is_choice=is_choice)
            symbol.is_optional = is_choice and item.is_optional
            symbol.is_from_environment = not is_choice and item.env_var is not None
        self.symbols[entry.name].entries.append(entry)

    def _property(self, entry: Entry, *parts: Any) -> Property:
        *operands, line = parts
        if not isinstance(line, Property):  # the default that `option env` stands for
            line = Property(YES, "option env", entry.path, entry.line)
        return line._replace(operands=tuple(map(self._parser.formula, operands)))


def _listed(conditions: Any) -> Conditions:
    return conditions if isinstance(conditions, tuple) else ()


def _indented(entries: Iterator[Entry]) -> list[Entry]:
    """Puts under each prompt the entries right after it whose conditions name its symbol."""
    outermost: list[Entry] = []
    open_entries: list[tuple[str, list[Entry]]] = []  # a symbol, and where its dependents go
    for entry in entries:
        conditions = entry.dependencies + entry.prompt_conditions
        named = {name for each in conditions for name in names_in(each.condition)}
        while open_entries and open_entries[-1][0] not in named:
            open_entries.pop()
        siblings = open_entries[-1][1] if open_entries else outermost
        siblings.append(entry)
        if entry.kind == "config":
            open_entries.append((entry.name, siblings if entry.prompt is None else entry.children))
    return outermost


def _gather_members(choice: Symbol, symbols: dict[str, Symbol]) -> None:
    """An entry that is indented under a member is not a member. A missing type is the others'."""
    for child in (x for entry in choice.entries for x in entry.children if x.kind == "config"):
        if (member := symbols[child.name]).choice is None and (member.is_switch or not member.type):
            member.choice = choice
            choice.members.append(member)
    kinds = (each.type for each in (choice, *choice.members) if each.is_switch)
    choice.type = next(kinds, "bool")
    for member in choice.members:
        member.type = member.type or choice.type
