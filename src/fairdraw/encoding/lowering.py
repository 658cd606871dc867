"""A problem as the formula that the native kernels take."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.encoding.encoder import Encoder
from fairdraw.encoding.forms import combined
from fairdraw.encoding.gates import EXISTENTIAL, NO_FAMILY, SHOWN, Gates
from fairdraw.encoding.integers import Integers
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.encoding.variables import Variables
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Expression
from fairdraw.model.problem import Problem
from fairdraw.model.values import Value
from fairdraw.runtime.interpreter import cached_property, collector_paused
from fairdraw.runtime.job import Job

_NO_LABEL = 2**32 - 1


class Bound(NamedTuple):
    """In every solution, `term` is at most `scale` times the cost."""

    term: Expression
    scale: int


class Lowering:
    """`split` names the variables to encode by their digits."""

    @collector_paused()
    def __init__(self, problem: Problem, job: Job, split: frozenset[str] | None = None) -> None:
        problem.countable()
        with job.timed("Encoding") as stage:
            self.split = variables_to_split(problem) if split is None else split
            self.coding = coding = Coding(problem.declared, self.split)
            roles = np.full(len(problem.declared), EXISTENTIAL)
            roles[slice(None) if problem.projection is None else list(problem.projection)] = SHOWN
            self.gates = Gates(roles[coding.owners].tolist(), stage)
            self._integers = Integers(self.gates)
            variables = Variables(coding, self._integers)
            required = [constraint.expression for constraint in problem.constraints]
            self._encoder = Encoder(variables, self._integers, required)
        self.booleans, self._clauses = variables.booleans, problem.clauses.literals

    def shown_booleans(self) -> NDArray[Any]:
        """By literal of the circuit."""
        roles = np.frombuffer(bytes(self.gates.roles), np.uint8)
        return np.compress(roles[np.abs(self.booleans) - 1] == SHOWN, self.booleans)

    def clause_literals(self) -> NDArray[np.int32]:
        return np.concatenate((self._clauses, np.array(self.gates.clauses, np.int32)))

    def unconstrained(self) -> _native.Formula:
        """The variables alone, with their roles and labels."""
        gates, labelled = self.gates, self.shown_booleans()
        roles = np.frombuffer(bytes(gates.roles), np.uint8)
        labels = np.full(2 * len(roles), _NO_LABEL, np.uint32)
        labels[2 * (np.abs(labelled) - 1) + (labelled < 0)] = np.arange(len(labelled))
        digit_info = np.zeros((len(roles) + 1, 2), np.uint32)
        digit_info[:, 0] = NO_FAMILY
        for column, by_variable in enumerate((gates.families, gates.significance)):
            digit_info[list(by_variable), column] = list(by_variable.values())
        return _native.Formula(roles, labels, digit_info[1:])

    @cached_property
    def formula(self) -> _native.Formula:
        formula, gates = self.unconstrained(), self.gates
        for clauses in (self._clauses, np.array(gates.clauses, np.int32)):
            formula.add_clauses(clauses)
        formula.add_groups(np.array(gates.groups, np.int32))
        formula.add_domains(np.array(gates.domains, np.int32))
        for linear in gates.linears:
            formula.add_linear(*linear)
        for table in gates.tables:
            formula.add_table(*table)
        return formula

    @property
    def work(self) -> int:
        """Roughly what it takes to encode and simplify, which no budget pays for."""
        cells = sum(rows.size for _, rows in self.gates.tables)
        return 100 * self.formula.size + 300 * len(self.gates.roles) + 30 * cells

    def least(self, cost: Expression, bound: Bound | None, job: Job) -> int | None:
        """None if there is no solution. It must come before any other use of the formula."""
        integers, form = self._integers, self._encoder.form(cost)
        bits = integers.bits(combined([(1, form)], -form.low))
        if bound is not None:
            spelled = integers.from_bits(bits, form.low)
            excess = combined([(bound.scale, spelled), (-1, self._encoder.form(bound.term))])
            integers.require(excess, ((0, excess.high),))
        if (digits := self.formula.least(bits[::-1], job)) is None:
            return None
        return form.low + sum(digit << at for at, digit in enumerate(reversed(digits)))

    def digits(self, number: Expression) -> list[int]:
        """Of a number that is never negative, lightest first. Like `literal`, before `formula`."""
        bits = self._integers.bits(self._encoder.form(number).bounded(0, number.high))
        return bits + [-self.gates.true] * (number.high.bit_length() - len(bits))

    def require(self, condition: Expression) -> None:
        self._encoder.require(condition)

    def literal(self, condition: Expression) -> int:
        return self._encoder.literal(condition)

    def literals(self, pairs: Iterable[tuple[str, Value]]) -> list[int]:
        """The formula's literals that give these values to these variables."""
        signed: list[int] = self.booleans[self.coding.literals(list(pairs))].tolist()
        return signed

    def allows(self, literals: Sequence[int], job: Job) -> bool:
        return self.formula.satisfiable(np.array([literals], np.int32), job)[0]

    def possible(self, claims: Iterable[Iterable[tuple[str, Value]]], job: Job) -> list[bool]:
        """For each of one or more claims, whether some solution has its values."""
        rows = list(map(self.literals, claims))
        width = max(map(len, rows))
        padded = [row + row[:1] * (width - len(row)) for row in rows]
        return self.formula.satisfiable(np.array(padded, np.int32), job)
