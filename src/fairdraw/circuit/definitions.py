"""Rules that compute some Booleans from the others, after a draw."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.problem import Problem
from fairdraw.runtime.interpreter import cached_property


@dataclass(frozen=True, eq=False)
class Definitions:
    """Each rule starts with its head, and reads only what no later rule defines.

    A head holds just where one of its rules, read as a clause, needs it. A rule that `is_parity`
    says instead that an odd number of its literals hold. All are of shown Booleans.
    """

    rules: Clauses
    is_parity: NDArray[np.uint8]

    @classmethod
    def of(cls, rules: Sequence[Clause] = (), parities: Sequence[int] = ()) -> "Definitions":
        """`parities` lists the places of the rules that are such."""
        return cls(Clauses.of(rules), np.isin(np.arange(len(rules)), parities).astype(np.uint8))

    def __add__(self, later: "Definitions") -> "Definitions":
        literals = np.concatenate((self.rules.literals, later.rules.literals))
        kinds = np.concatenate((self.is_parity, later.is_parity))
        return Definitions(Clauses(literals, np.zeros(len(kinds), np.int64)), kinds)

    @cached_property
    def heads(self) -> list[int]:
        """One literal for each variable that is defined."""
        firsts = self.rules.literals[self.rules.starts[:-1]].tolist()
        return [head for head, _ in itertools.groupby(firsts)]

    def names(self, problem: Problem) -> list[str]:
        return [problem.declared.names[abs(head) - 1] for head in self.heads]

    def fits(self, problem: Problem) -> bool:
        """Whether it is as described above, and no weight is on a variable that it defines."""
        rules, declared = list(self.rules), problem.declared
        used = (declared.variables[x - 1] for x in {abs(x) for rule in rules for x in rule})
        if not all(rules) or len(rules) != len(self.is_parity):
            return False
        lasts = {abs(rule[0]): at for at, rule in enumerate(rules)}
        return (
            all(v.is_boolean and v.name in problem.shown.positions for v in used)
            and len(lasts) == len(self.heads)
            and all(lasts.get(abs(x), -1) < at for at, rule in enumerate(rules) for x in rule[1:])
            and problem.weighed_names.isdisjoint(self.names(problem))
        )

    def kernel(self, problem: Problem, checked: Clauses | None = None) -> _native.BatchChecker:
        """Applies the rules to packed samples, and then checks the clauses."""
        starts = np.cumsum([0, *problem.shown.widths.tolist()])
        planes = np.zeros(len(problem.declared) + 1, np.int32)  # by number, from 1
        planes[1:][slice(None) if problem.projection is None else list(problem.projection)] = (
            starts[:-1] + 1
        )
        lists = (checked or Clauses()).literals, self.rules.literals
        clauses, rules = (np.sign(each) * planes[np.abs(each)] for each in lists)
        return _native.BatchChecker(int(starts[-1]), clauses, rules, self.is_parity)
