"""A problem as a product of small tables, which is 1 on solutions and 0 elsewhere."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding.flattening import conjuncts
from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.plain_clauses import ended_rows
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.model.coding import Coding
from fairdraw.model.evaluation import evaluate, kind_for
from fairdraw.model.expressions import Expression, variables_of
from fairdraw.model.packed_rows import different_rows
from fairdraw.model.problem import Constraint, Problem
from fairdraw.runtime.efforts import Budget
from fairdraw.runtime.job import Job

# What needs more than this is left out of the tables, and to the search.
_MOST_IN_A_LINK = 2**18
_MOST_STEPS = 2**22  # for all sums together
_SPARE_STATES = 2000  # chains may have these, and three more for each other variable

# By state and value, the next state, or -1. The first state is 0, and any last one accepts.
Steps = NDArray[np.intp]


class Factor(NamedTuple):
    scope: tuple[int, ...]
    table: NDArray[np.bool_]


class TableSize(NamedTuple):
    variables: int
    entries: float

    def admit(self, sizes: Sequence[int]) -> bool:
        return len(sizes) <= self.variables and math.prod(sizes) <= self.entries


class Factors:
    """The variables are the digits of the declared ones, and then helpers that those determine.

    A constraint no larger than `largest` becomes one table. Any other is lowered, and each piece
    becomes a table or a chain of them. A solver on the same `lowering` knows its helpers too.
    """

    def __init__(self, problem: Problem, largest: TableSize, job: Job) -> None:
        self._job, self._steps = job, Budget(_MOST_STEPS)
        split = variables_to_split(problem)
        self._coding, self._largest = Coding(problem.declared, split), largest
        self.sizes: list[int] = self._coding.digits.sizes.tolist()
        self.factors: list[Factor] = []
        self.literals: dict[int, list[int]] = {}  # by variable, unless it is the state of a chain
        self._meanings: dict[int, tuple[int, int]] = {}  # by literal: a variable and its value
        tabulated, rest = [], []
        for condition in conjuncts(problem.constraints):
            if self._tabulate(condition):
                tabulated.append(condition)
            else:
                rest.append(Constraint(condition, ""))
        self.lowering = Lowering(problem.changed(constraints=rest), job, split)
        self._add_lowered(self.lowering)
        for literals in sorted(problem.clauses, key=len):
            self._add_sum([1] * len(literals), literals, 1, math.inf)
        for condition in tabulated:
            self.lowering.require(condition)

    def _fits(self, sizes: list[int]) -> bool:
        return self._largest.admit(sizes) or TableSize(2, _MOST_IN_A_LINK).admit(sizes)

    def _tabulate(self, condition: Expression) -> bool:
        self._job.check()
        variables, coding = variables_of(condition), self._coding
        positions = [coding.columns.positions[each.name] for each in variables]
        sizes = [each.size for each in variables]
        if any(map(coding.is_split, positions)) or not self._fits(sizes):
            return False
        grids = dict(zip(map(id, variables), np.indices(sizes, sparse=True), strict=True))
        holds = evaluate(condition, lambda each: grids[id(each)]) != 0
        scope = tuple(coding.starts[at] for at in positions)
        self.factors.append(Factor(scope, np.broadcast_to(holds if sizes else holds.all(), sizes)))
        return True

    def _add_lowered(self, lowering: Lowering) -> None:
        gates, firsts = lowering.gates, self._coding.digits.first_literals
        booleans = lowering.booleans.tolist()
        for at in range(len(self.sizes)):
            self._name(at, booleans[firsts[at] : firsts[at + 1]])
        for domain in ended_rows(gates.domains):
            if len(set(map(abs, domain))) == len(domain) and not any(map(self._is_named, domain)):
                self._name(self._helper(len(domain)), domain)
        for literal in range(1, len(gates.roles) + 1):
            if not self._is_named(literal):
                self._name(self._helper(2), [-literal, literal])
        for listed, low, high in (
            (gates.clauses, 1, math.inf),
            (gates.groups, 0, 1),
            (gates.domains, 1, 1),
        ):
            for literals in ended_rows(listed):
                self._add_sum([1] * len(literals), literals, low, high)
        for weights, literals, amount in gates.linears:
            self._add_sum(weights, literals, amount, math.inf)
        for columns, rows in gates.tables:
            if len(rows):
                self._add_chain(
                    [*map(self._column, columns)], _row_steps(rows, [*map(len, columns)])
                )

    def _helper(self, size: int) -> int:
        self.sizes.append(size)
        return len(self.sizes) - 1

    def _name(self, variable: int, literals: list[int]) -> None:
        self.literals[variable] = literals
        self._meanings.update((literal, (variable, at)) for at, literal in enumerate(literals))

    def _is_named(self, literal: int) -> bool:
        return literal in self._meanings or -literal in self._meanings

    def _column(self, literals: list[int]) -> int:
        """A variable whose value says which of the literals holds."""
        variable, _ = self._meanings.get(literals[0], (0, 0))
        if [*map(self._meanings.get, literals)] == [
            (variable, x) for x in range(self.sizes[variable])
        ]:
            return variable
        helper = self._helper(len(literals))
        for at, literal in enumerate(literals):
            for other, holds in self._amounts([1], [literal]).items():
                table = np.equal.outer(np.arange(len(literals)) == at, np.array(holds, bool))
                self.factors.append(Factor((helper, other), table))
        return helper

    def _amounts(self, weights: list[int], literals: Sequence[int]) -> dict[int, list[int]]:
        """By variable and value, the weight of the literals that then hold."""
        amounts: dict[int, list[int]] = {}
        for weight, literal in zip(weights, literals, strict=True):
            is_value = literal in self._meanings
            variable, value = self._meanings[literal if is_value else -literal]
            own = amounts.setdefault(variable, [0] * self.sizes[variable])
            for at in [value] if is_value else set(range(len(own))) - {value}:
                own[at] += weight
        return amounts

    def _add_sum(self, weights: list[int], literals: Sequence[int], low: int, high: float) -> None:
        self._job.check()
        meanings = (self._meanings.get(x) or self._meanings[-x] for x in literals)
        sizes = [self.sizes[variable] for variable in {variable for variable, _ in meanings}]
        has_room = self._fits(sizes) or len(self.sizes) < len(self.literals) * 4 + _SPARE_STATES
        if not (has_room and self._steps.spend(sum(sizes))):
            return
        amounts = self._amounts(weights, literals)
        if not self._fits(sizes):
            return self._add_chain(
                [*amounts], _sum_steps([*amounts.values()], low, high, self._steps)
            )
        totals = np.zeros((), kind_for(sum(weights)))
        for own in amounts.values():
            totals = np.add.outer(totals, np.array(own, totals.dtype))
        self.factors.append(Factor(tuple(amounts), (low <= totals) & (totals <= high)))

    def _add_chain(self, scope: list[int], chain: list[Steps]) -> None:
        chain = _minimised(chain)
        counts = [*map(len, chain), 1]
        links = zip(chain, counts[1:], strict=True)
        if any(steps.size * count > _MOST_IN_A_LINK for steps, count in links):
            return
        states = [self._helper(count) if count > 1 else None for count in counts]
        for at, steps in enumerate(chain):
            table = np.equal.outer(steps, np.arange(counts[at + 1]))
            link = tuple(x for x in (states[at], scope[at], states[at + 1]) if x is not None)
            self.factors.append(Factor(link, table.reshape([self.sizes[x] for x in link])))


def _sum_steps(amounts: list[list[int]], low: int, high: float, budget: Budget) -> list[Steps]:
    """A state is the total so far. Empty if there would be too many."""
    chain, totals, left = [], [0], sum(map(max, amounts))
    for own in amounts:
        left -= max(own)
        states: dict[int, int] = {}

        def step(total: int, left: int = left, states: dict[int, int] = states) -> int:
            if total + left < low or total > high:
                return -1
            return states.setdefault(min(total, low) if high == math.inf else total, len(states))

        chain.append(np.array([[step(x + amount) for amount in own] for x in totals], np.intp))
        entries = len(totals := list(states)) * chain[-1].size
        if not (0 < entries <= _MOST_IN_A_LINK and budget.spend(chain[-1].size)):
            return []
    return chain


def _row_steps(rows: NDArray[Any], sizes: list[int]) -> list[Steps]:
    """A state is the beginning of some rows."""
    chain, states = [], np.zeros(len(rows), np.intp)
    for column, size in zip(rows.T, sizes, strict=True):
        steps = np.full((states.max() + 1, size), -1, np.intp)
        moves, states = np.unique(states * size + column, return_inverse=True)
        steps.flat[moves] = np.arange(len(moves))
        chain.append(steps)
    return chain


def _minimised(chain: list[Steps]) -> list[Steps]:
    """Merges the states that have the same future."""
    minimal, merged = [], np.zeros(1 + chain[-1].max() if chain else 0, np.intp)
    for steps in chain[::-1]:
        distinct, merged = different_rows(np.append(merged, -1)[steps])
        minimal.append(distinct)
    return minimal[::-1]
