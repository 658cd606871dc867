"""What may be saved beside a problem: its circuit, or what another method draws from."""

from collections.abc import Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.definitions import Definitions
from fairdraw.model.clauses import Clause
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.lists import Lists
from fairdraw.model.problem import Columns, Problem, Weights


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


Exact = Compiled | Reduced


def columns_of(circuit: Exact) -> Columns:
    return (circuit.core if isinstance(circuit, Reduced) else circuit).coding.columns


class Structures(NamedTuple):
    """How the conditions on some variables are met, where not all of them are compiled."""

    unary: list[Expression]  # the conditions on one variable, which narrow its values
    compiled: list[Expression]  # those that a circuit meets, which has the sizes of their sums
    checked: list[Expression]  # those that a draw has to pass
    shuffles: list[list[Expression]]  # the terms of each shuffle


class SavedPart(NamedTuple):
    """Variables that are drawn together. Without `structures`, the circuit alone draws them."""

    variables: Sequence[Variable]
    circuit: Exact
    structures: Structures | None = None


class Direct(NamedTuple):
    """All that the method direct has chosen and compiled. Older files have no `parts`."""

    parts: list[SavedPart]


class BaseFormula(NamedTuple):
    """A problem as clauses and at-most-one groups, whose solutions give the problem's as outputs.

    Its literals are called labels: twice a variable's number, plus 1 if it is negated.
    """

    clauses: Lists
    groups: Lists
    weights: list[int]  # by label, each above 0
    unit: Fraction  # what a weight of 1 stands for
    outputs: Lists  # for each bit of a packed sample, the labels that set it

    @property
    def variables(self) -> int:
        return len(self.weights) // 2

    @property
    def size(self) -> int:
        return len(self.clauses[1]) + len(self.groups[1])


class LeafPlan(NamedTuple):
    """The envelope of a piece. native/envelope/blueprint.hpp and leaf.hpp explain the arrays."""

    bound: float  # the logarithm to base 2 of a bound on the piece's total weight
    clauses: Lists
    scopes: Lists
    parents: NDArray[np.uint32]
    shares: NDArray[np.float32]
    separators: Lists
    takers: NDArray[np.uint32]
    givers: NDArray[np.uint32]
    shifts: NDArray[np.float32]
    labels: Lists
    fixed: NDArray[np.uint32]
    rules: Lists
    is_parity: NDArray[np.uint8]


class Aside(NamedTuple):
    """A piece that is so light that it gets envelopes only if a try ever lands on it."""

    bound: float  # as in LeafPlan
    cube: tuple[int, ...]  # the labels that its solutions have


class Envelopes(NamedTuple):
    """All that the method envelope draws from. Each solution is in just one of the pieces."""

    base: BaseFormula
    leaves: list[LeafPlan]
    asides: list[Aside]


class Completion(NamedTuple):
    """All that the method completion draws from."""

    base: BaseFormula
    support: list[int]  # variables of the base, whose values determine the outputs and the weight
    superset: Compiled  # over the support, with the values of every solution and more
    acceptance: float  # roughly, of its draws
    work: int  # roughly, of judging one


Saved = Exact | Relaxation | Direct | Envelopes | Completion | None


class Loaded(NamedTuple):
    problem: Problem
    saved: Saved = None

    def changed(self, problem: Problem) -> "Loaded":
        """What was saved holds only for the very same problem."""
        return self if problem is self.problem else Loaded(problem)
