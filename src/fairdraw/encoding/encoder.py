"""Walks expressions, and hands each node to the encoding that suits it."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding import relations
from fairdraw.encoding.cages import Cages
from fairdraw.encoding.flattening import Signed, flat_logic, flat_sum, stated_bounds
from fairdraw.encoding.forms import Form, Listed, combined, difference
from fairdraw.encoding.gates import unweighted
from fairdraw.encoding.grids import Grids
from fairdraw.encoding.integers import MOST_LISTED, ZERO, Integers
from fairdraw.encoding.operations import Operations
from fairdraw.encoding.variables import Variables
from fairdraw.model.bounds import complement, intervals_of
from fairdraw.model.expressions import Expression, Term, Variable
from fairdraw.model.traversal import bottom_up
from fairdraw.model.tuples import integer_array

# Copying a few literals into each conjunct costs less than a helper variable would.
_MOST_COPIED = 8


class Encoder:
    """Encodes the `required` conditions, and after that any term that is asked for."""

    def __init__(
        self, variables: Variables, integers: Integers, required: list[Expression]
    ) -> None:
        self._variables, self._integers, self._gates = variables, integers, integers.gates
        self._operations = Operations(integers)
        self._grids = Grids(variables.is_whole)
        # By the id of an expression: a condition's literal or a term's form. Sums have neither.
        self._results: dict[int, int | Form | None] = {}
        self._forms: dict[int, Form] = {}
        self._roots: list[Expression] = []  # kept alive, so that no other takes over their ids
        self._bounds = {} if variables.all_boolean else stated_bounds(required)
        self._cages = Cages(() if variables.all_boolean else required, variables.is_whole)
        for root in [*required, *self._cages.implied()]:
            self.require(root)

    def require(self, root: Expression) -> None:
        self._roots.append(root)
        for node, sign in flat_logic([(root, True)], conjunction=True):
            disjuncts = flat_logic([(node, sign)], conjunction=False)
            compound = [each for each in disjuncts if each[0].operator not in ("variable", "is")]
            if compound and node.operator != "within" and self._is_gridded(node):
                self._require_unless(node, sign, [])
            elif len(compound) != 1 or len(disjuncts) > _MOST_COPIED:
                self._gates.clause(self._signed_literals(disjuncts))
            else:
                others = self._signed_literals([x for x in disjuncts if x is not compound[0]])
                for part, part_sign in flat_logic(compound, conjunction=True):
                    self._require_unless(part, part_sign, others)

    def _is_gridded(self, node: Expression) -> bool:
        # Looking takes a walk of its own, which large feature models should not pay for.
        return not self._variables.all_boolean and self._grids.suits(node)

    def _require_unless(self, node: Expression, sign: bool, others: list[int]) -> None:
        gates = self._gates
        if self._is_gridded(node):
            columns, holds = self._worked_out(node)
            relations.require_grid(gates, [x.literals for x in columns], holds == sign, others)
        elif sign and not others and (cage := self._cages.grid(node)):
            cells = [self._variables.listed(variable).literals for variable in cage[0]]
            relations.require_grid(gates, cells, cage[1])
        elif node.operator == "between" and sign:
            low, high = node.data
            self._require_between(list(map(self.literal, node.operands)), low, high, others)
        elif node.operator == "xor" and len(node.operands) == 2:
            a, b = map(self.literal, node.operands)
            b = b if sign else -b
            gates.clause([*others, a, b])
            gates.clause([*others, -a, -b])
        elif node.operator == "within":
            form = self._compared(node)
            intervals = node.data if sign else complement(node.data, form.low, form.high)
            self._integers.require(form, intervals, others)
        elif node.operator == "all_different" and sign:
            self._require_different(node, others)
        elif node.operator == "table" and not (sign and others):
            self._require_table(*self._indexed(node), sign, others)
        else:
            disjuncts = flat_logic([(node, sign)], conjunction=False)
            gates.clause(others + self._signed_literals(disjuncts))

    def _require_between(self, literals: list[int], low: int, high: int, others: list[int]) -> None:
        self._gates.at_least(low, unweighted(literals), others)
        if high == 1 and not others:
            self._gates.at_most_one(literals)
        else:
            self._gates.at_least(len(literals) - high, unweighted(-x for x in literals), others)

    def _require_different(self, node: Expression, others: list[int]) -> None:
        rivals, are_values = self._rivals(node)
        spare_values = len(rivals) - len(node.operands) if are_values and not node.data else 1
        if spare_values < 0:
            self._gates.clause(others)
        for literals in rivals:
            if spare_values == 0 and not others:
                self._gates.exactly_one(literals)
            else:
                self._require_between(literals, 0, 1, others)

    def _rivals(self, node: Expression) -> tuple[list[list[int]], bool]:
        """Lists of which at most one literal may hold, and whether there is one for each value."""
        integers, forms = self._integers, list(map(self.form, node.operands))
        columns = list(map(integers.listed, forms))
        takers: dict[int, list[int]] = {}
        for column in filter(None, columns):
            for value, literal in zip(column.values, column.literals, strict=True):
                takers.setdefault(value, []).append(literal)
        rivals = [literals for value, literals in takers.items() if value not in node.data]
        if all(columns):
            return rivals, True
        for (a, listed_a), (b, listed_b) in itertools.combinations(
            zip(forms, columns, strict=True), 2
        ):
            if listed_a is None or listed_b is None:
                counts = -integers.literal(a, intervals_of(node.data))
                rivals.append([counts, integers.literal(difference(a, b), ZERO)])
        return rivals, False

    def _require_table(
        self, columns: list[list[int]], rows: NDArray[Any], sign: bool, others: list[int]
    ) -> None:
        is_dense = not sign and len(rows) > sum(map(len, columns))
        if sign:
            relations.require_rows(self._gates, columns, rows)
        elif is_dense and (grid := relations.as_grid(columns, rows)) is not None:
            relations.require_grid(self._gates, columns, ~grid, others)
        else:
            relations.forbid_rows(self._gates, columns, rows, others)

    def _indexed(self, node: Expression) -> tuple[list[list[int]], NDArray[Any]]:
        """A table's columns, and those of its rows that they can take, as value indices."""
        cells, wild = node.data.cells, node.data.wild
        columns, rows = [], np.empty(cells.shape, np.int32, order="F")
        possible = np.ones(len(cells), bool)
        for at, operand in enumerate(node.operands):
            column = self._integers.column(self.form(operand), map(int, cells[:, at]))
            values = integer_array(column.values)
            found = np.minimum(np.searchsorted(values, cells[:, at]), len(values) - 1)
            possible &= wild[:, at] | (values[found] == cells[:, at])
            rows[:, at] = np.where(wild[:, at], -1, found)
            columns.append(column.literals)
        return columns, rows if possible.all() else rows[possible]

    def _worked_out(self, node: Expression) -> tuple[list[Listed], NDArray[Any]]:
        self._gates.job.check()
        variables, results = self._grids.work_out(node)
        return list(map(self._variables.listed, variables)), results

    def _signed_literals(self, nodes: Sequence[Signed]) -> list[int]:
        return [self.literal(node) if sign else -self.literal(node) for node, sign in nodes]

    def literal(self, root: Expression) -> int:
        result = self._result(root)
        assert isinstance(result, int)
        return result

    def form(self, root: Expression) -> Form:
        if id(root) not in self._forms:
            self._roots.append(root)
            form = self._unbounded_form(root)
            if (bounds := self._bounds.get(id(root))) is not None and len(form.atoms) > 1:
                # The constraint that states them will now look needless, so it is made here.
                self._integers.require(form, (bounds,))
                form = form.bounded(*bounds)
            self._forms[id(root)] = form
        return self._forms[id(root)]

    def _compared(self, test: Expression) -> Form:
        """Bounds say next to nothing about a - b != c - d, so each side gets its list of values."""
        (operand,) = test.operands
        form = self.form(operand)
        if len(form.atoms) < 3 or operand.operator != "sum" or len(operand.operands) != 2:
            return form
        sides = list(map(self.form, operand.operands))
        if len(test.data) < 2 or any(len(x.atoms) > 2 or x.cells > MOST_LISTED for x in sides):
            return form
        constant, factors = operand.data
        listings = (self._integers.column(side, ()) for side in sides)
        return combined(zip(factors, map(Form.of, listings), strict=True), constant)

    def _unbounded_form(self, root: Expression) -> Form:
        if isinstance(root, Variable):
            return self._variables.form(root)
        result = self._result(root)
        if result is None:
            addends, constant = flat_sum(root)
            return combined(((factor, self.form(each)) for factor, each in addends), constant)
        return self._integers.boolean(result) if isinstance(result, int) else result

    def _result(self, root: Expression) -> int | Form | None:
        results = self._results
        if id(root) not in results:
            self._roots.append(root)
            for node in bottom_up(root, results, self._is_leaf):
                results[id(node)] = self._define(node)
        return results[id(root)]

    def _is_leaf(self, node: Expression) -> bool:
        return node.operator != "sum" and self._is_gridded(node)

    def _define(self, node: Expression) -> int | Form | None:
        gates = self._gates
        if isinstance(node, Variable):
            return self._variables.literal(node, 1) if node.is_boolean else None
        if self._is_leaf(node):
            columns, results = self._worked_out(node)
            if isinstance(node, Term):
                return self._integers.function(columns, results)
            return relations.grid_literal(gates, [x.literals for x in columns], results)
        match node.operator, node.operands:
            case "is", [Variable() as variable]:
                return self._variables.literal(variable, node.data)
            case "not", [operand]:
                return -self.literal(operand)
            case "or" | "and" | "xor", operands:
                gate = {"or": gates.any, "and": gates.all, "xor": gates.odd}[node.operator]
                return gate(list(map(self.literal, operands)))
            case "between", operands:
                terms, (low, high) = unweighted(map(self.literal, operands)), node.data
                return gates.all([gates.reaches(low, terms), -gates.reaches(high + 1, terms)])
            case "within", _:
                return self._integers.literal(self._compared(node), node.data)
            case "all_different", _:
                rivals = (each for each in self._rivals(node)[0] if len(each) > 1)
                return -gates.any([gates.reaches(2, unweighted(each)) for each in rivals])
            case "table", _:
                return relations.rows_literal(gates, *self._indexed(node))
            case "sum", _:
                return None
        assert isinstance(node, Term)
        return self._operations.result(node, list(map(self.form, node.operands)))
