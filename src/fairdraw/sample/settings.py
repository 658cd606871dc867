"""The name of a method and its parameters, which are named as in the papers."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.errors import UsageError, check_choice, whole_number
from fairdraw.model.weights import exact_number

SOLVERS = ("own", "cp-sat")
MOST_COLUMNS = 16


class Settings(NamedTuple):
    method: str
    kappa: int
    v: int
    p: Fraction
    i: int | None
    dichotomic: bool
    solver: str


def read_settings(method: str, given: Mapping[str, Any]) -> Settings:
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
