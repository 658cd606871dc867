"""A circuit of Booleans as a strict decision-DNNF, in which each OR decides one variable.

The compiler's own ORs may have many branches, or decide a helper variable that the circuit does not
show. Such an OR is split on a variable, under both values of which its branches are simpler.
"""

import itertools
from collections import Counter
from collections.abc import Generator, Iterable
from typing import Any, NamedTuple

from fairdraw import _native
from fairdraw.circuit.building import each_node
from fairdraw.runtime.job import Job

_BYTES_A_NODE, _BYTES_A_LITERAL = 1000, 50  # roughly, with what is remembered of making them


class Conjunction(NamedTuple):
    literals: tuple[int, ...]  # numbered as in the circuit
    decisions: tuple[int, ...]  # ascending


class Decision(NamedTuple):
    variable: int
    sides: tuple[Conjunction, Conjunction]  # where it is false and true; neither names it


# A step of a recursion that may be too deep for Python's stack. It yields its calls.
Call = Generator[Any, Any, Conjunction | None]


def as_decisions(circuit: _native.Circuit, job: Job) -> tuple[Conjunction | None, list[Decision]]:
    """The root, or None if there is no solution, and the decisions by number.

    Variables that are free are left out. Some decisions may be unused.
    """
    builder, forms = _Builder(job), list[Conjunction | None]()
    for branches in each_node(circuit):
        options = [
            _conjoined([Conjunction(tuple(literals), ()), *(forms[x] for x in children)])
            for literals, children in branches
        ]
        forms.append(_result_of(builder.union([each for each in options if each is not None])))
    return forms[-1], builder.decisions


def _conjoined(parts: Iterable[Conjunction | None]) -> Conjunction | None:
    literals, decisions = list[int](), list[int]()
    for part in parts:
        if part is None:
            return None
        literals += part.literals
        decisions += part.decisions
    return Conjunction(tuple(sorted(literals)), tuple(sorted(decisions)))


def _result_of(call: Call) -> Conjunction | None:
    stack, result = [call], None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as end:
            stack.pop()
            result = end.value
    return result


class _Builder:
    """None stands for false throughout, and no Conjunction is false."""

    def __init__(self, job: Job) -> None:
        self._job, self._bytes = job, 0
        self.decisions: list[Decision] = []
        self._numbers: dict[Decision, int] = {}
        self._scopes: list[int] = []  # by decision: its variables, as bits
        self._restrictions: dict[tuple[int, int], Conjunction | None] = {}
        self._unions: dict[frozenset[Conjunction], Conjunction | None] = {}

    def union(self, options: list[Conjunction]) -> Call:
        """The OR of conjunctions that share no solution."""
        if len(options) < 2:
            return options[0] if options else None
        if (key := frozenset(options)) in self._unions:
            return self._unions[key]
        common, options = _factored(options)
        variable, sides = self._splitting_variable(options), []
        for literal in (2 * variable, 2 * variable + 1):
            restricted = []
            for option in options:
                restricted.append((yield self._restricted(option, literal)))
            sides.append((yield self.union([each for each in restricted if each is not None])))
        self._unions[key] = _conjoined([common, self._decision(variable, *sides)])
        return self._unions[key]

    def _splitting_variable(self, options: list[Conjunction]) -> int:
        """One that rules out some options either way, or else one that rules out many."""
        counts = Counter(itertools.chain.from_iterable(option.literals for option in options))
        if not counts:
            return self.decisions[max(x.decisions[-1] for x in options if x.decisions)].variable
        opposed = [x for x in counts if x % 2 and x - 1 in counts]
        if not opposed:
            return counts.most_common(1)[0][0] // 2
        return max(opposed, key=lambda x: min(counts[x], counts[x - 1])) // 2

    def _restricted(self, conjunction: Conjunction, literal: int) -> Call:
        """What is left of it where the literal holds."""
        literals, decisions = conjunction
        if literal ^ 1 in literals:
            return None
        if literal in literals:
            return Conjunction(tuple(x for x in literals if x != literal), decisions)
        number = next((x for x in decisions if self._scopes[x] >> literal // 2 & 1), None)
        if number is None:
            return conjunction
        if (number, literal) not in self._restrictions:
            variable, (low, high) = self.decisions[number]
            if variable == literal // 2:
                left: Conjunction | None = high if literal % 2 else low
            else:
                new_low = yield self._restricted(low, literal)
                new_high = yield self._restricted(high, literal)
                left = self._decision(variable, new_low, new_high)
            self._restrictions[number, literal] = left
        others = Conjunction(literals, tuple(x for x in decisions if x != number))
        return _conjoined([others, self._restrictions[number, literal]])

    def _decision(
        self, variable: int, low: Conjunction | None, high: Conjunction | None
    ) -> Conjunction | None:
        if low == high:
            return low
        if low is None or high is None:
            return _conjoined([Conjunction((2 * variable + (low is None),), ()), low or high])
        decision = Decision(variable, (low, high))
        if decision not in self._numbers:
            self._job.check(len(self.decisions))
            scope = 1 << variable
            for side in (low, high):
                scope |= sum(1 << x // 2 for x in side.literals)
                scope |= sum(self._scopes[x] for x in side.decisions)
            self._bytes += _BYTES_A_NODE + _BYTES_A_LITERAL * len(low.literals + high.literals)
            self._bytes += scope.bit_length() // 8
            self._job.reserve(self._bytes)
            self._numbers[decision] = len(self.decisions)
            self.decisions.append(decision)
            self._scopes.append(scope)
        return Conjunction((), (self._numbers[decision],))


def _factored(options: list[Conjunction]) -> tuple[Conjunction, list[Conjunction]]:
    """What all of them have, and what is left of each without it."""
    literals = set(options[0].literals).intersection(*(x.literals for x in options))
    decisions = set(options[0].decisions).intersection(*(x.decisions for x in options))
    rests = [
        Conjunction(
            tuple(x for x in option.literals if x not in literals),
            tuple(x for x in option.decisions if x not in decisions),
        )
        for option in options
    ]
    return Conjunction(tuple(literals), tuple(decisions)), rests
