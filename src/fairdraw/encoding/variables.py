"""The Booleans that stand for the declared variables."""

import numpy as np

from fairdraw.encoding.forms import Form, Listed
from fairdraw.encoding.grids import ascending
from fairdraw.encoding.integers import Integers
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Variable


class Variables:
    """Digit i of the coding is Boolean number i + 1 if it has two values, as bulk clauses assume.

    Any other gets one Boolean for each value, exactly one of which holds.
    """

    def __init__(self, coding: Coding, integers: Integers) -> None:
        self._coding, self._integers, gates = coding, integers, integers.gates
        self.all_boolean = coding.columns.all_boolean
        sizes = coding.digits.sizes
        # For each literal of the digits, the signed Boolean that stands for it.
        self.booleans = np.repeat(np.arange(1, len(sizes) + 1, dtype=np.int32), sizes)
        self.booleans[(np.cumsum(sizes) - sizes)[sizes == 2]] *= -1
        for position in np.flatnonzero(sizes != 2).tolist():
            first, others = len(gates.roles) + 1, int(sizes[position]) - 1
            gates.roles += [gates.roles[position]] * others
            one_hot = [position + 1, *range(first, first + others)]
            self.booleans[slice(*coding.digits.first_literals[position : position + 2])] = one_hot
            gates.relate(one_hot)
            gates.exactly_one(one_hot)
        self._listings: dict[str, Listed] = {}
        self._forms: dict[str, Form] = {}
        for position in coding.split:
            variable = coding.columns.variables[position]
            bits = [digit + 1 for digit in coding.places(position)]
            gates.relate(bits)
            form = integers.from_bits(bits, variable.low)
            integers.require(form, ((variable.low, variable.high),))
            self._forms[variable.name] = form.bounded(variable.low, variable.high)

    def is_whole(self, variable: Variable) -> bool:
        return not self._coding.is_split(self._coding.columns.positions[variable.name])

    def literal(self, variable: Variable, index: int) -> int:
        coding = self._coding
        literals = coding.value_literals(coding.columns.positions[variable.name], index)
        if len(literals) == 1:
            return int(self.booleans[literals[0]])
        return self._integers.gates.all(self.booleans[literals].tolist())

    def listed(self, variable: Variable) -> Listed:
        """For a whole variable."""
        if variable.name not in self._listings:
            (first,) = self._coding.value_literals(self._coding.columns.positions[variable.name], 0)
            indices, numbers = ascending(variable), variable.numbers
            values = [numbers[index] for index in indices.tolist()]
            self._listings[variable.name] = Listed(values, self.booleans[first + indices].tolist())
        return self._listings[variable.name]

    def form(self, variable: Variable) -> Form:
        if variable.name in self._forms:
            return self._forms[variable.name]
        if (variable.low, variable.high, variable.size) == (0, 1, 2):
            return self._integers.boolean(self.listed(variable).literals[1])
        return Form.of(self.listed(variable))
