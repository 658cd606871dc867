"""A problem as the Boolean formula that the native kernels take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.compile.encoder import EXISTENTIAL, SHOWN, Encoder
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns, Problem
from fairdraw.resources import collector_paused

_NO_LABEL = 2**32 - 1


class Lowering:
    """Variable i is Boolean number i + 1 if it has two values, as the bulk clauses assume.

    Any other variable gets one Boolean for each value, exactly one of which holds.
    """

    @collector_paused()
    def __init__(self, problem: Problem) -> None:
        self._declared = declared = problem.declared
        shown = range(len(declared)) if problem.projection is None else problem.projection
        roles = [EXISTENTIAL] * len(declared)
        for position in shown:
            roles[position] = SHOWN
        encoder = Encoder(roles, self._value_literal)

        # For each literal of the declared variables, the signed Boolean that stands for it.
        self._booleans = np.repeat(np.arange(1, len(declared) + 1, dtype=np.int32), declared.sizes)
        self._firsts = np.array(declared.first_literals)
        self._booleans[self._firsts[:-1][declared.sizes == 2]] *= -1
        for position in np.flatnonzero(declared.sizes != 2).tolist():
            size = int(declared.sizes[position])
            one_hot = [position + 1, *range(len(roles) + 1, len(roles) + size)]
            roles += [roles[position]] * (size - 1)
            self._booleans[self._firsts[position] : self._firsts[position + 1]] = one_hot
            encoder.clauses += [*one_hot, 0]
            encoder.groups += [*one_hot, 0]
        for constraint in problem.constraints:
            encoder.require(constraint.expression)

        all_roles = np.array(roles, np.uint8)
        labelled = self._booleans[all_roles[np.abs(self._booleans) - 1] == SHOWN]
        labels = np.full(2 * len(roles), _NO_LABEL, np.uint32)
        labels[2 * (np.abs(labelled) - 1) + (labelled < 0)] = np.arange(len(labelled))
        clauses = np.concatenate((problem.clauses.literals, np.array(encoder.clauses, np.int32)))
        groups = np.array(encoder.groups, np.int32)
        self.formula = _native.Formula(all_roles, labels, clauses, groups, encoder.linears)

    def _value_literal(self, variable: Variable, index: int) -> int:
        position = self._declared.positions[variable.name]
        return int(self._booleans[self._declared.first_literals[position] + index])

    def extendable(self, columns: Columns, rows: NDArray[Any], job: _native.Job) -> list[bool]:
        """For each row, whether the variables outside `columns` can complete it to a solution."""
        firsts = self._firsts[[self._declared.positions[name] for name in columns.names]]
        return self.formula.satisfiable(self._booleans[firsts + rows], job)
