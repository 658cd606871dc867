"""The menus of a Kconfig tree as plain lists, for the JSON inside a .fdc file."""

from typing import Any

from fairdraw.circuit.files.fdc_constraints import decode_constraints, encode_constraints
from fairdraw.model.menus import Item, Menus
from fairdraw.model.problem import Columns

_SETS = ("undrawn", "deciding", "asked", "held")


def encode_menus(menus: Menus, declared: Columns) -> dict[str, Any]:
    lines = encode_constraints(menus.lines, declared)
    sets = {name: sorted(getattr(menus, name)) for name in _SETS}
    return {"prefix": menus.prefix, "items": menus.items, "lines": lines, **sets}


def decode_menus(encoded: dict[str, Any], declared: Columns) -> Menus:
    items: list[Item] = []
    for kind, name, prompt, parent in encoded["items"]:
        has_place = parent in range(len(items)) if items else parent is None
        if not has_place or (name is not None and name not in declared.positions):
            raise ValueError("its menus do not fit the rest")
        items.append(Item(str(kind), name, prompt and str(prompt), parent and int(parent)))
    lines = decode_constraints(encoded["lines"], declared)
    sets = (frozenset(map(str, encoded[name])) for name in _SETS)
    return Menus(str(encoded["prefix"]), items, lines, *sets)
