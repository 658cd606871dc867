"""Which prompts vary, and the values at which a base holds the others."""

import fnmatch
import os
import re

from fairdraw.errors import ReadError, UsageError, shorten, suggestion, warn
from fairdraw.featuremodels.kconfig.dialects import Dialect
from fairdraw.featuremodels.kconfig.environment import Environment
from fairdraw.featuremodels.kconfig.logic import TRUE
from fairdraw.featuremodels.kconfig.numbers import is_valid
from fairdraw.featuremodels.kconfig.syntax import Tree
from fairdraw.featuremodels.kconfig.tristates import Tristates
from fairdraw.tables.dot_config import read_assignments, unquoted, warn_of_unknown


def base_values(
    path: str, environment: Environment, tree: Tree, dialect: Dialect
) -> dict[str, str]:
    """A path is tried as it is, and then within the tree. Like the tool, this skips a bad value."""
    inside = os.path.join(environment.folder, path)
    if not os.path.exists(path) and os.path.exists(inside):
        path = inside
    text = environment.opener.whole(path).lenient_text
    environment.opener.note_secrets(path)
    if not text.strip():
        warn(path, None, "the file is empty, so the base has only defaults")
    values, unknown = {}, []
    for name, written, line in read_assignments(text, path, dialect.prefix):
        if (symbol := tree.symbols.get(name)) is None:
            unknown += [(name, path, line)] * (written not in (None, "n"))
        elif written or symbol.is_switch:
            value: str | None = written or "n"
            if written and symbol.type == "string":
                value = unquoted(written, is_escaped=dialect.escapes_strings)
            if value is not None and is_valid(value, str(symbol.type)):
                values[name] = value
            else:
                cause = f"the {symbol.type} {name} cannot be {shorten(str(written))}"
                warn(path, line, f"{cause}, so this line is skipped")
    if unknown and not values:
        raise ReadError(path, None, "it sets none of the tree's symbols")
    warn_of_unknown(unknown)
    return values


def completed(settled: Tristates, given: dict[str, str]) -> dict[str, str]:
    """The values in the file that `olddefconfig` would write, from a tree where nothing varies.

    What was `given` for a hidden symbol is kept too, in case it comes into view. But a tool that
    writes every symbol has only made up the numbers and strings of those.
    """
    state, symbols = settled.state, settled.state.tree.symbols
    values = {name: next(iter(table)) for name, table in state.tables.items()} | settled.constants
    is_made_up = state.dialect.writes_every_symbol
    found = {
        name: value
        for name, value in given.items()
        if (symbols[name].is_switch or not is_made_up) and not symbols[name].is_transitional
    }
    for name, value in values.items():
        is_written = state.written[name] is TRUE or (name in settled.constants and value != "n")
        if is_written and is_valid(value, str(symbols[name].type)):
            found[name] = value
    return found


def varied_names(patterns: tuple[str, ...], folder: str, tree: Tree, prefix: str) -> frozenset[str]:
    """A pattern matches the name of a symbol, or a file or folder that holds its prompt."""
    prompts: dict[str, set[str]] = {}  # by file
    for symbol in tree.symbols.values():
        for entry in symbol.entries if symbol.is_switch and not symbol.is_choice else ():
            if entry.prompt is not None:
                prompts.setdefault(entry.path, set()).add(symbol.name)
    by_file = {os.path.relpath(path, folder or "."): names for path, names in prompts.items()}
    names = set[str]().union(*prompts.values())
    varied: set[str] = set()
    for pattern in patterns:
        matches = re.compile(fnmatch.translate(pattern)).match
        found = {name for name in names if matches(name) or matches(prefix + name)}
        place = os.path.normpath(pattern or "/")
        for path, own in by_file.items():
            if place == "." or any(fnmatch.fnmatchcase(path, x) for x in (place, f"{place}/*")):
                found |= own
        if not found:
            cause = "matches no bool or tristate with a prompt, by its name or its folder"
            raise UsageError(f"the pattern {pattern!r} {cause}{suggestion(pattern, sorted(names))}")
        varied |= found
    return frozenset(varied)
