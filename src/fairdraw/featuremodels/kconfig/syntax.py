"""A Kconfig tree as it is written, with its macros expanded."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# The leaves are ("symbol", name), ("text", value), ("level", "n" or "m" or "y"), ("modules",) for
# an `m` in a condition, and ("choice", name). The rest are an operator and its operands: "!",
# "&&", "||", a relation such as "<=", and "unless", which is y where its operand is n.
Formula = tuple[Any, ...]
YES: Formula = ("level", "y")
MODULES = "the modules symbol"


class Property(NamedTuple):
    """One line of an entry, or the `if` line of a block."""

    condition: Formula
    text: str
    path: str
    line: int
    operands: tuple[Formula, ...] = ()  # a default's value, a range's ends, or what is selected


@dataclass(eq=False, slots=True)
class Entry:
    """`kind` is config, choice, menu or comment. What encloses it has passed its conditions on."""

    kind: str
    name: str
    path: str
    line: int
    prompt: str | None = None
    dependencies: tuple[Property, ...] = ()
    prompt_conditions: tuple[Property, ...] = ()  # besides the dependencies
    defaults: list[Property] = field(default_factory=list)
    ranges: list[Property] = field(default_factory=list)
    selects: list[Property] = field(default_factory=list)
    implies: list[Property] = field(default_factory=list)
    children: list["Entry"] = field(default_factory=list)  # as menuconfig would indent them


@dataclass(eq=False, slots=True)
class Symbol:
    """A symbol or a choice, with all of its definitions."""

    name: str
    type: str | None
    entries: list[Entry] = field(default_factory=list)
    selected_by: list[tuple[Entry, Property]] = field(default_factory=list)
    implied_by: list[tuple[Entry, Property]] = field(default_factory=list)
    members: list["Symbol"] = field(default_factory=list)  # of a choice
    choice: "Symbol | None" = None  # of a member
    is_choice: bool = False
    is_optional: bool = False
    is_transitional: bool = False  # it is read from an old file, and never written
    is_from_environment: bool = False  # likewise never written

    @property
    def has_prompt(self) -> bool:
        return any(entry.prompt is not None for entry in self.entries)

    @property
    def is_switch(self) -> bool:
        return self.type in ("bool", "tristate")


class Tree(NamedTuple):
    root: Entry
    symbols: dict[str, Symbol]  # in the order of their first definitions
    modules: str | None  # the symbol that allows the value m


def names_in(formula: Formula) -> Iterator[str]:
    """With MODULES for the symbol that allows modules."""
    pending = [formula]
    while pending:
        operator, *operands = pending.pop()
        if operator in ("symbol", "choice"):
            yield operands[0]
        elif operator == "modules":
            yield MODULES
        elif operator not in ("text", "level"):
            pending += operands
