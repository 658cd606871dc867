"""Names that are imported when first used, so that a short run loads only what it needs."""

import importlib
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from fairdraw.runtime.hints import missing_from_package


def imported(place: str) -> Any:
    """The object at a place such as ".cli.batch:batch_", whose first dot stands for fairdraw."""
    module, _, name = place.partition(":")
    return getattr(importlib.import_module(module, "fairdraw"), name)


class LazyImports(Mapping[str, Any]):
    """Each name has a place as for `imported`, or just the module that has it under that name."""

    def __init__(self, places: Mapping[str, str]) -> None:
        self._places = places

    def __getitem__(self, name: str) -> Any:
        place = self._places[name]
        return imported(place if ":" in place else f"{place}:{name}")

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


def defer_names(package_name: str, by_module: Mapping[str, list[str]]) -> None:
    """Gives the package these names too. Any other that it lacks is an error with a hint."""
    places = {name: f"{module}:{name}" for module, own in by_module.items() for name in own}
    names = vars(sys.modules[package_name])

    def look_up(name: str) -> Any:
        if name not in places:
            missing_from_package(name)
        return names.setdefault(name, imported(places[name]))

    names.update(__getattr__=look_up, __dir__=lambda: sorted({*names, *places}))
