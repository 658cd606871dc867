"""A problem's constraints, cut into the smallest parts that can be kept or dropped one by one."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from fairdraw.encoding.flattening import flat_logic
from fairdraw.model.clauses import Clause
from fairdraw.model.expressions import Expression
from fairdraw.model.problem import Constraint, Problem
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Job

_MOST_CLAUSES = 256  # of one conjunct of logic, beyond which it stays an expression
_DEEPEST = 50


class Conjuncts:
    """`clauses` and `others` together say what the problem does. Units are propagated.

    Later constraints never change the place of earlier ones in `others`.
    """

    @collector_paused()
    def __init__(self, problem: Problem, job: Job) -> None:
        # A clause counts variables as the encoder counts Booleans, which holds up to the first
        # variable of another kind.
        leading = itertools.takewhile(lambda v: v.is_boolean, problem.declared.variables)
        self._numbers = {id(variable): at for at, variable in enumerate(leading, 1)}
        self._known: dict[tuple[int, bool], list[Clause] | None] = {}
        self.others: list[Constraint] = []
        clauses = list(problem.clauses)
        for constraint in problem.constraints:
            for node, sign in flat_logic([(constraint.expression, True)], conjunction=True):
                job.check()
                if (found := self._as_clauses(node, sign, 0)) is None:
                    self.others.append(constraint._replace(expression=node if sign else ~node))
                else:
                    clauses += found
        self._known.clear()
        self._units = _forced(clauses := _tidied(clauses))
        self.clauses = [(unit,) for unit in sorted(self._units)] + self.simplified(clauses)

    def simplified(self, clauses: Iterable[Clause]) -> list[Clause]:
        units = self._units
        left = (clause for clause in clauses if units.isdisjoint(clause))
        return list({tuple(x for x in clause if -x not in units): None for clause in left})

    def _as_clauses(self, node: Expression, sign: bool, depth: int) -> list[Clause] | None:
        if id(node) in self._numbers:
            return [(self._numbers[id(node)] * (1 if sign else -1),)]
        if (key := (id(node), sign)) not in self._known:
            self._known[key] = (
                None if depth > _DEEPEST else self._distributed(node, sign, depth + 1)
            )
        return self._known[key]

    def _distributed(self, node: Expression, sign: bool, depth: int) -> list[Clause] | None:
        match node.operator, node.operands:
            case "not", [operand]:
                alternatives = [[(operand, not sign)]]
            case "is", [variable] if id(variable) in self._numbers:
                alternatives = [[(variable, sign == bool(node.data))]]
            case "xor", [a, b]:
                alternatives = [[(a, True), (b, sign)], [(a, False), (b, not sign)]]
            case "and" | "or", operands if (node.operator == "and") == sign:
                alternatives = [[(each, sign)] for each in operands]
            case "and" | "or", operands:
                alternatives = [[(each, sign) for each in operands]]
            case _:
                return None
        clauses: list[Clause] = []
        for disjuncts in alternatives:  # one of each list must hold
            found = [self._as_clauses(*each, depth) for each in disjuncts]
            parts = [part for part in found if part is not None]
            if len(parts) < len(found) or len(clauses) + math.prod(map(len, parts)) > _MOST_CLAUSES:
                return None
            clauses += (tuple({*itertools.chain(*each)}) for each in itertools.product(*parts))
        return clauses


def _tidied(clauses: Iterable[Clause]) -> list[Clause]:
    """Sorted, with no literal twice, and without those that always hold."""
    distinct = (set(clause) for clause in clauses)
    return [tuple(sorted(each)) for each in distinct if len({*map(abs, each)}) == len(each)]


def _forced(clauses: Sequence[Clause]) -> set[int]:
    """What unit propagation sets. A conflict leaves a clause with no literal that can hold."""
    occurrences = defaultdict(list)
    for index, clause in enumerate(clauses):
        for literal in clause:
            occurrences[literal].append(index)
    units: set[int] = set()
    unfalsified = list(map(len, clauses))
    pending: list[Clause] = [clause for clause in clauses if len(clause) == 1]
    while pending:
        for literal in pending.pop():
            if literal not in units and -literal not in units:
                units.add(literal)
                for index in occurrences[-literal]:
                    unfalsified[index] -= 1
                    if unfalsified[index] == 1:
                        pending.append(clauses[index])
    return units
