"""Kconfig's .config files, one for each solution."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ReadError, UsageError, shorten, suggestion, warn
from fairdraw.files.content import Content
from fairdraw.model.evaluation import evaluate_all
from fairdraw.model.expressions import Variable
from fairdraw.model.menus import Menus
from fairdraw.model.packed_rows import Batches
from fairdraw.model.problem import Constraint, Problem

Mention = tuple[str, str, int]  # a name, a file and a line

_ROWS_AT_ONCE = 1024
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"')
_AFTER_MENU = re.compile(rb"(?m)^(# end of .*\n)(?!\n|# end of |\Z)")


def assignment(name: str, kind: str, value: str, *, is_escaped: bool) -> str:
    if kind == "string":
        value = f'"{escaped(value) if is_escaped else value}"'
    elif value == "n" and kind in ("bool", "tristate"):
        return f"# {name} is not set\n"
    return f"{name}={value}\n"


def escaped(value: str) -> str:
    return re.sub(r'["\\]', r"\\\g<0>", value)


def unquoted(value: str, *, is_escaped: bool) -> str | None:
    if not is_escaped:
        return value[1:-1] if re.fullmatch('".*"', value) else None
    match = _QUOTED.match(value)
    return None if match is None else re.sub(r"\\(.)", r"\1", match[1])


def string_in(line: str) -> str:
    """What a line of a file assigns to a string option, as it is written. Empty for any other."""
    return "" if line.lstrip().startswith("#") else line.partition('="')[2]


def _holding(
    lines: Sequence[Constraint], problem: Problem, rows: NDArray[Any]
) -> NDArray[np.bool_]:
    """For each row, which of the lines it has."""
    by_variable, positions = np.ascontiguousarray(rows.T), problem.declared.positions
    found = np.empty((len(lines), len(rows)), bool)
    results = evaluate_all((x.expression for x in lines), lambda v: by_variable[positions[v.name]])
    for at, holds in enumerate(results):
        found[at] = holds
    return found.T


def menus_to_write(problem: Problem) -> Menus:
    if problem.menus is None:
        raise UsageError("the format config is for a model that was read from Kconfig")
    if problem.projection is not None:
        raise UsageError("a .config file holds every symbol, so it cannot be of a projection")
    return problem.menus


def config_files(problem: Problem, batches: Batches) -> Iterator[bytes]:
    lines = menus_to_write(problem).lines
    texts = [line.text.encode(errors="surrogateescape") for line in lines]
    has_ends = any(text.startswith(b"# end of ") for text in texts)
    for batch in batches:
        for first in range(0, len(batch), _ROWS_AT_ONCE):
            for row in _holding(lines, problem, batch[first : first + _ROWS_AT_ONCE]):
                content = b"".join(itertools.compress(texts, row.tobytes()))
                yield _AFTER_MENU.sub(rb"\1\n", content) if has_ends else content


def is_config(text: str, menus: Menus) -> bool:
    """Where all of its symbols are n, a file has nothing but comments."""
    start = rf"(\s*+#.*)*+\s*+({re.escape(menus.prefix)}[\w-]+=|\Z)"
    return re.match(start, text) is not None


def read_assignments(content: str, path: str, prefix: str) -> Iterator[tuple[str, str | None, int]]:
    """Each name, with its value as written, or None if it is "not set", and with its line."""
    name = rf"{re.escape(prefix)}([\w-]+)"
    statement = re.compile(rf"{name}=(.*)|# {name} is not set")
    for line, text in enumerate(content.split("\n"), 1):
        if match := statement.match(text):
            value = match[2] and match[2].rstrip()
            yield match[1] or match[3], value, line
        elif text.strip() and not text.lstrip().startswith("#"):
            cause = f"expected {prefix}NAME=VALUE or a comment, but found {shorten(text)!r}"
            raise ReadError(path, line, cause)


def warn_of_unknown(unknown: list[Mention]) -> None:
    if unknown:
        names = shorten(", ".join(dict.fromkeys(name for name, _, _ in unknown)), 200)
        warn(*unknown[0][1:], f"symbols that the tree lacks are skipped: {names}")


def read_configs(
    files: Iterable[Content], problem: Problem, menus: Menus, unknown: list[Mention]
) -> NDArray[Any]:
    """A row of all declared variables for each file. A symbol that is left out is n.

    The symbols that the tree lacks are added to `unknown`.
    """
    columns, listed = problem.declared, []
    deciding: list[tuple[int, str, Mention]] = []
    for number, content in enumerate(files):
        path, text = content.path, content.lenient_text
        if not text.strip():
            raise ReadError(path, None, "the file is empty")
        listed.append(row := np.zeros(len(columns), columns.index_type))
        for name, value, line in read_assignments(text, path, menus.prefix):
            if (at := columns.positions.get(name)) is not None:
                row[at] = _index(columns.variables[at], value, path, line)
            elif name in menus.deciding and value:
                deciding.append((number, f"{menus.prefix}{name}={value}\n", (name, path, line)))
            elif name not in menus.undrawn and value not in (None, "n"):
                unknown.append((name, path, line))
    rows = np.array(listed, columns.index_type).reshape(len(listed), len(columns))
    _refuse_other_values(deciding, problem, menus, rows)
    return rows


def read_fragment(content: Content, problem: Problem, menus: Menus) -> dict[int, int]:
    """By position, the value index of each variable that a file mentions. The rest stay open."""
    path, columns, found = content.path, problem.declared, {}
    written = {line.text for line in menus.lines}
    for name, value, line in read_assignments(content.lenient_text, path, menus.prefix):
        if (at := columns.positions.get(name)) is not None:
            found[at] = _index(columns.variables[at], value, path, line)
        elif value in (None, "n") or f"{menus.prefix}{name}={value}\n" in written:
            continue
        elif name in menus.undrawn:
            cause = f"{name} is not drawn, and cannot be {shorten(str(value))} in this model"
            raise ReadError(path, line, f"{cause}; --base sets numbers and strings")
        else:
            hint = suggestion(name, columns.names)
            raise ReadError(path, line, f"the tree has no symbol {shorten(name)!r}{hint}")
    return found


def _index(variable: Variable, value: str | None, path: str, line: int) -> int:
    values = ("n", "y") if variable.is_boolean else ("n", "m", "y")
    if value is not None and value not in values:
        cause = f"{variable.name} takes {', '.join(values[:-1])} or y, not {shorten(value)!r}"
        raise ReadError(path, line, cause)
    return values.index(value or "n")


def _refuse_other_values(
    found: list[tuple[int, str, Mention]], problem: Problem, menus: Menus, rows: NDArray[Any]
) -> None:
    """A row can be judged only with the model's own numbers and strings."""
    texts = {text for _, text, _ in found}
    lines = [line for line in menus.lines if line.text in texts] if found else []
    holding = _holding(lines, problem, rows)
    for number, text, (name, path, line) in found:
        if not any(holding[number, at] for at, each in enumerate(lines) if each.text == text):
            cause = f"other symbols depend on {name}, and the model has another value for it"
            advice = f"to judge the file by its own, pass --base {path} --vary '*'"
            raise ReadError(path, line, f"{cause}; {advice}")
