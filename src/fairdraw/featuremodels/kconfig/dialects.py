"""Each project ships its own copy of the `conf` tool, and the copies differ in what they do."""

import os
import re
from typing import NamedTuple

from fairdraw.files.opening import read_bytes

_TOOL_FOLDERS = ("scripts/kconfig", "support/kconfig")


class Dialect(NamedTuple):
    """The defaults are those of Linux 6.12."""

    has_macros: bool = True  # since Linux 4.18; before that, $(X) is plain text
    caps_imply: bool = True  # since 5.7; before that, an implied y turns m into y
    choices_have_modes: bool = False  # until 6.10, a choice is itself n, m or y
    numbers_start_at_zero: bool = True  # or else a number with no default is empty
    respells_bounds: bool = False  # whether a number that a range has moved is printed anew
    compares_numbers: bool = True  # or else 0x10 and 16 differ
    orders_constants: bool = True  # or else `A < y` goes by the alphabet, where m is before n
    marks_menu_ends: bool = True
    escapes_strings: bool = True  # U-Boot only puts quotes round them
    writes_every_symbol: bool = False  # BusyBox does
    prefix: str = "CONFIG_"
    # Whether the name MODULES alone allows m, as until Linux 3.11. None if there is no tool to ask.
    knows_modules_by_name: bool | None = None


_BUILDROOT = Dialect(
    has_macros=False,
    caps_imply=False,
    choices_have_modes=True,
    numbers_start_at_zero=False,
    respells_bounds=True,
    orders_constants=False,
    marks_menu_ends=False,
    prefix="",
)


def dialect_of(folder: str, top_text: str) -> Dialect:
    """By what the source of the tree's own tool contains. That is only read.

    Without such a source, only Buildroot can be told, by the start that all its names have.
    """
    for place in _TOOL_FOLDERS:
        tool = os.path.join(folder, place)
        if symbols := _text(tool, "symbol.c"):
            files = _text(tool, "confdata.c")
            return Dialect(
                has_macros=os.path.exists(os.path.join(tool, "preprocess.c")),
                caps_imply=b"implied.tri == yes" not in symbols,
                choices_have_modes=b"choice_members" not in symbols,
                numbers_start_at_zero=b'"0x0"' in symbols,
                respells_bounds=b'"0x%' in symbols,
                compares_numbers=b"expr_parse_string" in _text(tool, "expr.c"),
                orders_constants=b".type = S_TRISTATE" in symbols,
                marks_menu_ends=b"# end of" in files,
                escapes_strings=b"escape_string_value" in files or b"strcspn(str" in files,
                writes_every_symbol=b"ENABLE_%s" in files,
                prefix="" if place.startswith("support") else "CONFIG_",  # as Buildroot builds it
                knows_modules_by_name=b'sym_lookup("MODULES"' in _text(tool, "zconf.y"),
            )
    return _BUILDROOT if re.search(r"(?m)^config BR2_", top_text) else Dialect()


def _text(folder: str, name: str) -> bytes:
    path = os.path.join(folder, name)
    return read_bytes(path) if os.path.isfile(path) else b""
