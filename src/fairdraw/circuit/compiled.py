"""What may stand beside a problem: an exact circuit, whole or reduced, a relaxation, or none."""

from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

from fairdraw import _native
from fairdraw.circuit.definitions import Definitions
from fairdraw.model.clauses import Clause
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem, Weights


class Indicated(NamedTuple):
    """A circuit with indicator variables at the end, and an amount for each value of each."""

    circuit: _native.Circuit
    amounts: tuple[tuple[Fraction, ...], ...]


class Compiled(NamedTuple):
    """Exactly the solutions of a problem: those of `circuit` that `conditions` do not weigh 0."""

    circuit: _native.Circuit
    coding: Coding
    conditions: Weights = MappingProxyType({})
    bdd_order: list[int] | None = None  # its variables from the top level down, if it is a BDD
    mdd_order: list[int] | None = None  # likewise
    indicated: Indicated | None = None  # serves in its place wherever weights count


class Reduced(NamedTuple):
    """One solution of `core` for each of the problem's. It has the defined variables at a fixed
    value, against their heads, and so can say nothing about those.
    """

    core: Compiled
    definitions: Definitions


class Relaxation(NamedTuple):
    """More than the solutions: `superset` obeys only the `clauses` and `others` that were kept.

    It leaves some variables free, which the `rules` compute after each draw.
    """

    superset: Compiled
    clauses: list[Clause]
    others: list[int]
    rules: Definitions


@dataclass(frozen=True)
class Direct:
    """No circuit: samples are drawn from the structure of the constraints."""


Exact = Compiled | Reduced
Saved = Exact | Relaxation | Direct | None


class Loaded(NamedTuple):
    problem: Problem
    saved: Saved = None

    def changed(self, problem: Problem) -> "Loaded":
        """What was saved holds only for the very same problem."""
        return self if problem is self.problem else Loaded(problem)
