"""The formula being built, and helper variables that name conditions on its literals.

Every helper is a function of the literals that it is made from, so no count changes.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

from fairdraw.errors import ModelError
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job

# These mirror native/formula/formula.hpp.
EXISTENTIAL, DEFINED, SHOWN = range(3)
NO_FAMILY = 2**32 - 1
_GREATEST_TOTAL = 2**126
_BYTES_A_NUMBER = 36  # in a Python list
_NUMBERS_BETWEEN_CHECKS = 2**12


class Gates:
    """Literals are signed and count from 1. A 0 ends each clause, group and domain."""

    def __init__(self, roles: list[int], job: Job) -> None:
        self.roles, self.job, self._others, self._due = roles, job, 0, 0
        self.families: dict[int, int] = {}  # by variable: one that helps to encode the same integer
        self.significance: dict[int, int] = {}  # by variable, for binary digits
        self.clauses: list[int] = []
        self.groups: list[int] = []
        self.domains: list[int] = []
        self.linears: list[tuple[list[int], list[int], int]] = []
        self.tables: list[tuple[list[list[int]], NDArray[Any]]] = []
        self._known: dict[tuple[object, ...], int] = {}

    def grown(self, others: int = 0) -> None:
        """Follows each addition, and says how many numbers it stored outside the clauses."""
        self._others += others
        if (size := self._others + len(self.clauses)) > self._due:
            self._due = size + _NUMBERS_BETWEEN_CHECKS
            self.job.check()
            self.job.reserve(_BYTES_A_NUMBER * size)

    @cached_property
    def true(self) -> int:
        (literal,) = self.fresh(1, [])
        self.clause([literal])
        return literal

    def fresh(self, count: int, inputs: Iterable[int]) -> list[int]:
        """New variables, which the caller must define in terms of `inputs`."""
        first = len(self.roles) + 1
        self.roles += [min([DEFINED, *(self.roles[abs(x) - 1] for x in inputs)])] * count
        self.grown(count)
        return list(range(first, first + count))

    def relate(self, variables: Sequence[int]) -> None:
        """Says that the variables encode one integer."""
        self.families.update(dict.fromkeys(variables, variables[0]))

    def helper(self, key: tuple[object, ...], inputs: Sequence[int]) -> tuple[int, bool]:
        """The variable for a gate, and whether it is new and so needs its definition."""
        if key in self._known:
            return self._known[key], False
        (variable,) = self.fresh(1, inputs)
        self._known[key] = variable
        family = self.families.get(abs(inputs[0])) if inputs else None
        if family and all(self.families.get(abs(literal)) == family for literal in inputs):
            self.families[variable] = family
        return variable, True

    def clause(self, literals: Iterable[int]) -> None:
        self.clauses += literals
        self.clauses.append(0)
        self.grown()

    def at_most_one(self, literals: Sequence[int]) -> None:
        self.groups += (*literals, 0)
        self.grown(len(literals))

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.domains += (*literals, 0)
        self.grown(len(literals))

    def at_least(self, amount: int, terms: list[tuple[int, int]], unless: Sequence[int]) -> None:
        """The positive weights of the true literals reach `amount`, or one of `unless` holds."""
        if amount <= 0:
            return
        divisor = math.gcd(*(weight for weight, _ in terms)) or 1
        weights = [weight // divisor for weight, _ in terms]
        amount = min(-(-amount // divisor), sum(weights) + 1)
        for weight, (_, literal) in zip(weights, terms, strict=True):
            if abs(literal) in self.significance:
                known = self.significance[abs(literal)]
                self.significance[abs(literal)] = max(known, weight.bit_length())
        weights = [min(weight, amount) for weight in weights] + [amount] * len(unless)
        if sum(weights) + amount >= _GREATEST_TOTAL:
            raise ModelError("a sum or product could need more than the 125 bits that are allowed")
        self.linears.append((weights, [*(literal for _, literal in terms), *unless], amount))
        self.grown(4 * len(weights))  # a helper's key holds the terms again

    def reaches(self, amount: int, terms: list[tuple[int, int]]) -> int:
        """Whether the positive weights of the true literals reach `amount`."""
        helper, is_new = self.helper(("at least", amount, *terms), [each for _, each in terms])
        if is_new:
            self.at_least(amount, terms, [-helper])
            spare = sum(weight for weight, _ in terms) - amount
            self.at_least(spare + 1, [(weight, -each) for weight, each in terms], [helper])
        return helper

    def any(self, inputs: Iterable[int]) -> int:
        distinct = set(inputs)
        if (true := vars(self).get("true")) is not None:
            if true in distinct:
                return int(true)
            distinct.discard(-true)
        if len(distinct) < 2:
            return distinct.pop() if distinct else -self.true
        listed = sorted(distinct)
        helper, is_new = self.helper(("or", *listed), listed)
        if is_new:
            self.clause([-helper, *listed])
            for literal in listed:
                self.clauses += (helper, -literal, 0)
        return helper

    def all(self, inputs: Iterable[int]) -> int:
        return -self.any([-literal for literal in inputs])

    def odd(self, inputs: list[int]) -> int:
        while len(inputs) > 1:  # a balanced tree keeps neighbours together
            pairs = zip(inputs[::2], inputs[1::2], strict=False)
            inputs = [self._differ(a, b) for a, b in pairs] + inputs[len(inputs) & ~1 :]
        return inputs[0] if inputs else -self.true

    def _differ(self, a: int, b: int) -> int:
        helper, is_new = self.helper(("xor", a, b), [a, b])
        if is_new:
            self.clauses += (-helper, a, b, 0, -helper, -a, -b, 0)
            self.clauses += (helper, -a, b, 0, helper, a, -b, 0)
        return helper


def unweighted(literals: Iterable[int]) -> list[tuple[int, int]]:
    return [(1, literal) for literal in literals]
