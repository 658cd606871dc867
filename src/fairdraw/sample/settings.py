"""The methods that search, and their parameters, which are named as in the papers."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from fairdraw.errors import UsageError, check_choice
from fairdraw.model.weights import exact_number
from fairdraw.runtime.job import whole_number

SOLVERS = ("own", "cp-sat")
MOST_COLUMNS = 16

PARAMETERS = {
    "random": (),
    "tables": ("kappa", "v", "p", "dichotomic", "solver"),
    "linmod-eq": ("kappa", "dichotomic", "solver"),
    "linmod": ("solver",),
    "ijgp": ("i", "p"),
    "mbe": ("i",),
}
SEARCH_METHODS = tuple(PARAMETERS)


@dataclass(frozen=True)
class Settings:
    method: str
    kappa: int
    v: int
    p: Fraction
    i: int | None
    dichotomic: bool
    solver: str


def read_settings(method: str, parameters: Mapping[str, Any]) -> Settings | None:
    """None for a method that does not search. A parameter that is None has its default."""
    given = {name: value for name, value in parameters.items() if value is not None}
    for name in parameters:
        if not (owners := [x for x, names in PARAMETERS.items() if name in names]):
            raise UsageError(f"unknown argument {name!r}")
        if name in given and method not in owners:
            raise UsageError(f"{name} is for the method {' or '.join(owners)}, not for {method}")
    if method not in PARAMETERS:
        return None
    check_choice("solver", solver := given.get("solver", "own"), SOLVERS)
    if (v := whole_number(given.get("v", 2), "v", 1)) > MOST_COLUMNS:
        raise UsageError(f"v must be at most {MOST_COLUMNS}, not {v}")
    p = exact_number(given.get("p", Fraction(1, 32) if method == "tables" else 0), "p")
    if method == "tables" and not 0 < p < 1:
        raise UsageError(f"p is a probability above 0 and below 1, not {given['p']}")
    if not 0 <= p <= 100:
        raise UsageError(f"p is a percentage from 0 to 100, not {given['p']}")
    kappa = whole_number(given.get("kappa", 16), "kappa", 2)
    i = whole_number(given["i"], "i", 1) if "i" in given else None
    return Settings(method, kappa, v, p, i, bool(given.get("dichotomic", True)), solver)
