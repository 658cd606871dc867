"""Which of the user's variables the simplifier may eliminate, and the rules that it gives back."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.building import spans
from fairdraw.circuit.definitions import Definitions
from fairdraw.model.clauses import Clauses
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem

_READABLE, _REMOVABLE = 1, 2  # as in native/simplify/definitions.hpp
ALL_FROZEN = np.zeros(0, np.uint8)  # in the place of `Access.by_label`

Labels = NDArray[np.uint32]


class Access:
    """Lets the simplifier eliminate the Booleans that have no weight and are not `frozen`.

    The kernels speak in labels, which are the literals of `coding`.
    """

    def __init__(self, problem: Problem, coding: Coding, frozen: Iterable[str] = ()) -> None:
        shown, digits = problem.shown, coding.digits
        kinds = np.full(len(shown), _REMOVABLE, np.uint8)
        if not shown.all_boolean:
            kinds *= np.array([variable.is_boolean for variable in shown.variables])
        kept = [
            shown.positions[x] for x in {*frozen, *problem.weighed_names} if x in shown.positions
        ]
        kinds[kept] = np.minimum(kinds[kept], _READABLE)
        self._problem, self._coding = problem, coding
        self.by_label = np.repeat(kinds[coding.owners], digits.sizes)

    def clauses(self, starts: Labels, labels: Labels) -> Clauses:
        """From rows of labels, all of which are of Booleans."""
        problem, digits = self._problem, self._coding.digits
        positions = np.array(problem.projection or range(len(problem.declared)), np.int32)
        numbers = np.repeat(positions[self._coding.owners] + 1, digits.sizes)
        numbers[digits.first_literals[:-1]] *= -1
        literals = np.insert(numbers[labels], starts[1:].astype(np.intp), 0)
        return Clauses(literals, np.zeros(len(starts) - 1, np.int64))

    def definitions(
        self, starts: Labels, labels: Labels, is_parity: NDArray[np.uint8]
    ) -> Definitions:
        """The kernels list the rules as they find them, and the last must be computed first."""
        lengths = np.diff(starts.astype(np.intp))[::-1]
        backwards = labels[spans(starts[-2::-1].astype(np.intp), lengths)]
        rules = self.clauses(np.cumsum([0, *lengths], dtype=np.uint32), backwards)
        return Definitions(rules, is_parity[::-1].copy())
