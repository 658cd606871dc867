"""Draws from a fixed relaxation, and checks them against what it dropped."""

import numpy as np

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import Relaxation
from fairdraw.circuit.definitions import Definitions
from fairdraw.model.expressions import variables_of
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Problem
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.sample.rejection import Part
from fairdraw.sample.relax.batch_checker import BatchChecker, Words
from fairdraw.sample.relax.conjuncts import Conjuncts
from fairdraw.sample.relax.simplifying import simplify


class Droppable:
    """The conjuncts without a hidden variable. Only those can be checked on a projected sample.

    `simplified` replaces their clauses by fewer, which say the same once `definitions` are applied.
    """

    def __init__(self, problem: Problem, job: Job, *, simplified: bool = False) -> None:
        self.conjuncts = conjuncts = Conjuncts(problem, job)
        positions, shown = problem.declared.positions, problem.shown.positions
        hidden = {at + 1 for name, at in positions.items() if name not in shown}
        other_scopes = [
            tuple(positions[v.name] + 1 for v in variables_of(other.expression))
            for other in conjuncts.others
        ]
        self.definitions = Definitions.of()
        if simplified:
            conjuncts.clauses, self.definitions = simplify(
                problem, conjuncts.clauses, hidden, other_scopes, job
            )
        # The variables of each conjunct, by number: first the clauses', and then the others'.
        self.scopes = [tuple(map(abs, clause)) for clause in conjuncts.clauses] + other_scopes
        self.indices = [at for at, scope in enumerate(self.scopes) if hidden.isdisjoint(scope)]
        first = len(conjuncts.clauses)
        self.clauses = [conjuncts.clauses[at] for at in self.indices if at < first]
        conditions = [conjuncts.others[at - first].expression for at in self.indices if at >= first]
        self.checker = BatchChecker(problem, self.clauses, conditions)


class RelaxedPart(Part):
    """Candidates from a fixed relaxation. `droppable` is given where it has just been made."""

    def __init__(
        self, problem: Problem, relaxation: Relaxation, job: Job, droppable: Droppable | None = None
    ) -> None:
        self.relaxation, self.droppable = relaxation, droppable or Droppable(problem, job)
        self.source = Annotated(problem, relaxation.superset, job).weighted
        self.ceiling = self.source.weight / 2 ** len(relaxation.rules.heads)
        # Another release may number the conjuncts in a file differently, so there all are checked.
        others = [droppable.conjuncts.others[at] for at in relaxation.others] if droppable else []
        self._granted = {id(other.expression) for other in others}
        self._kernel = relaxation.rules.kernel(problem, self.droppable.checker.clauses)

    @property
    def width(self) -> int:
        return int(self.source.columns.widths.sum())

    @cached_property
    def heaviest_share(self) -> float:  # type: ignore[override]
        return self.source.heaviest * (1 << len(self.relaxation.rules.heads)) / self.source.total

    def breaks(self, seed: int, first_row: int, rows: int) -> tuple[int, np.ndarray]:
        """How many candidates pass, and how many break each droppable conjunct."""
        drawn, checker = self.source.draw(rows, seed, first_row), self.droppable.checker
        valid, breaks = checker.check(self._kernel, drawn, self._granted, counting=True)
        return int(np.bitwise_count(valid).sum()), breaks

    def accepted(self, seed: int, first_row: int, rows: int) -> int:
        return int(np.bitwise_count(self.candidates(seed, first_row, rows)[1]).sum())

    def candidates(self, seed: int, first_row: int, rows: int) -> tuple[PackedRows, Words]:
        drawn = self.source.draw(rows, seed, first_row)
        return drawn, self.droppable.checker.check(self._kernel, drawn, self._granted)[0]
