"""What a Kconfig tree has besides its constraints: its menus, and the form of its files."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Item(NamedTuple):
    kind: str  # menu, choice or config
    name: str | None  # of the variable, for a config
    prompt: str | None
    parent: int | None  # the number of an earlier item; None for the main menu


class Menus(NamedTuple):
    prefix: str  # of each name in a .config file
    items: Sequence[Item]  # in preorder
    lines: Sequence[Any]  # Constraints: a file has the text of each that holds
    undrawn: frozenset[str]  # the symbols that are not variables, such as numbers and strings
    deciding: frozenset[str]  # those of them that a user may set, and that conditions look at
    asked: frozenset[str]  # the variables with a prompt that varies. They determine the others
    held: frozenset[str]  # the variables that a base leaves just one value
