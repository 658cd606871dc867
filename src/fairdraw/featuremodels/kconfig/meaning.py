"""Gives each symbol of a tree its meaning, after those that it depends on."""

import graphlib
from collections.abc import Iterator

from fairdraw.errors import ReadError, shorten
from fairdraw.featuremodels.kconfig.choices import enter_choice
from fairdraw.featuremodels.kconfig.dialects import Dialect
from fairdraw.featuremodels.kconfig.state import State
from fairdraw.featuremodels.kconfig.syntax import MODULES, Property, Symbol, Tree, names_in
from fairdraw.featuremodels.kconfig.tristates import Base, Tristates
from fairdraw.featuremodels.kconfig.values import enter_value


def meaning_of(
    tree: Tree, order: list[Symbol], dialect: Dialect, base: Base | None, allows_unmet: bool
) -> Tristates:
    tristates = Tristates(State(tree, dialect), base, allows_unmet)
    for symbol in order:
        if symbol.is_choice:
            enter_choice(tristates, symbol)
        elif symbol.is_switch:
            tristates.enter(symbol)
        else:
            enter_value(tristates.state, symbol, tristates.user_value(symbol))
    return tristates


def dependency_order(tree: Tree) -> list[Symbol]:
    """A choice stands for its members."""
    units = {name: symbol.choice or symbol for name, symbol in tree.symbols.items()}
    if tree.modules in units:
        units[MODULES] = units[tree.modules]
    needs: dict[Symbol, dict[Symbol, None]] = {}  # unlike a set, a dict keeps its order
    for name, symbol in tree.symbols.items():
        inputs = [x for x in _inputs(symbol) if not (symbol.choice and x == symbol.choice.name)]
        inputs += [MODULES] * (symbol.type == "tristate" and name != tree.modules)
        needs.setdefault(units[name], {}).update({units[x]: None for x in inputs if x in units})
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        cycle: list[Symbol] = error.args[1][::-1]
        names = " -> ".join("a choice" if each.is_choice else each.name for each in cycle)
        cause = f"the dependencies go in a circle: {shorten(names, 300)}"
        entry = cycle[0].entries[0]
        if units.get(MODULES) in cycle:
            cause += f"; note that every tristate depends on {tree.modules}"
        raise ReadError(entry.path, entry.line, cause) from None


def _inputs(symbol: Symbol) -> Iterator[str]:
    lines: list[Property] = []
    for entry in symbol.entries:
        lines += (*entry.dependencies, *entry.prompt_conditions, *entry.defaults, *entry.ranges)
        for line in () if symbol.is_choice else (*entry.defaults, *entry.ranges):
            for operand in line.operands:
                yield from names_in(operand)
    if symbol.choice is None and symbol.is_switch:
        for entry, line in (*symbol.selected_by, *symbol.implied_by):
            lines.append(line)
            yield entry.name
    for line in lines:
        yield from names_in(line.condition)
