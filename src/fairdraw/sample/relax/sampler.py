"""A fixed relaxation, and exact draws from it."""

from functools import cached_property

import numpy as np

from fairdraw import _native
from fairdraw.circuit.distribution import distribution_of
from fairdraw.model.packed_rows import PackedRows, ones
from fairdraw.model.problem import Compiled, Problem
from fairdraw.model.walking import variables_of
from fairdraw.runtime.job import Resources
from fairdraw.sample.rejection import Part, Rejection
from fairdraw.sample.relax.batch_checker import BatchChecker, Words
from fairdraw.sample.relax.pieces import Pieces


class Droppable:
    """The pieces without a hidden variable. Only those can be checked on a projected sample."""

    def __init__(self, problem: Problem) -> None:
        self.pieces = pieces = Pieces(problem)
        positions, shown = problem.declared.positions, problem.shown.positions
        hidden = {at + 1 for name, at in positions.items() if name not in shown}
        # The variables of each piece, by number: first the clauses', and then the others'.
        self.scopes = [tuple(map(abs, clause)) for clause in pieces.clauses] + [
            tuple(positions[v.name] + 1 for v in variables_of(other.expression))
            for other in pieces.others
        ]
        self.indices = [at for at, scope in enumerate(self.scopes) if hidden.isdisjoint(scope)]
        first = len(pieces.clauses)
        self.clauses = [pieces.clauses[at] for at in self.indices if at < first]
        conditions = [pieces.others[at - first].expression for at in self.indices if at >= first]
        self.checker = BatchChecker(problem, self.clauses, conditions)


class Relaxation(Rejection, Part):
    """`compiled` has a superset of the solutions, and leaves the computed variables free."""

    method = "relax"

    def __init__(
        self,
        problem: Problem,
        compiled: Compiled,
        resources: Resources,
        droppable: Droppable | None = None,
    ) -> None:
        assert compiled.relaxed is not None
        super().__init__(problem.shown, resources)
        self.compiled, self.kept = compiled, compiled.relaxed
        self.droppable = droppable or Droppable(problem)
        self.source = distribution_of(problem, compiled, resources, weighted=True)
        self.ceiling = self.source.total * self.source.unit / 2 ** len(self.kept.rules)
        # Another release may number the pieces in a file differently, so there all are checked.
        others = [droppable.pieces.others[at] for at in self.kept.others] if droppable else []
        self._granted = {id(other.expression) for other in others}
        self._kernel = self.droppable.checker.kernel(self.kept.rules)

    @property
    def parts(self) -> list[Part]:
        return [self]

    @property
    def width(self) -> int:
        return int(self.columns.widths.sum())

    @cached_property
    def heaviest_share(self) -> float:  # type: ignore[override]
        return self.source.heaviest * (1 << len(self.kept.rules)) / self.source.total

    def breaks(self, seed: int, first_row: int, rows: int) -> tuple[int, np.ndarray]:
        """How many candidates pass, and how many break each droppable piece."""
        table = self.source.draw(rows, seed, first_row)
        valid, breaks = self.droppable.checker.check(
            self._kernel, table, self._granted, counting=True
        )
        return int(ones(valid).sum()), breaks

    def accepted(self, seed: int, first_row: int, rows: int) -> int:
        return int(ones(self._candidates(seed, first_row, rows)[1]).sum())

    def _candidates(self, seed: int, first_row: int, rows: int) -> tuple[PackedRows, Words]:
        table = self.source.draw(rows, seed, first_row)
        return table, self.droppable.checker.check(self._kernel, table, self._granted)[0]

    def run(self, seed: int, first_row: int, rows: int) -> PackedRows:
        result, filled = PackedRows.allocate(self.columns, rows, self.resources), 0
        while filled < rows:
            size = self.batch_size(rows - filled)
            table, valid = self._candidates(seed, first_row, size)
            with self.resources.job() as job:
                filled = _native.gather(table.planes, valid, result.planes, filled, rows, job)
            first_row += size
        return result
