"""The distribution of a circuit from which defined variables were eliminated."""

from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.compiled import Reduced
from fairdraw.circuit.distribution import Distribution
from fairdraw.model.packed_rows import BLOCK, PackedRows
from fairdraw.model.problem import Problem, Weights
from fairdraw.runtime.job import Job


class Completed(Distribution):
    """Its rows have every variable: the definitions compute those that the circuit lacks."""

    def __init__(self, problem: Problem, reduced: Reduced, weights: Weights, job: Job) -> None:
        core, definitions = reduced
        super().__init__(core.circuit, core.coding, weights, job)
        self._kernel = definitions.kernel(problem)
        self._defined = [problem.shown.positions[name] for name in definitions.names(problem)]
        self._resting = np.array(definitions.heads) < 0  # their values in the circuit

    def _complete(self, rows: PackedRows) -> PackedRows:
        valid = np.zeros((len(rows.planes), BLOCK // 64), np.uint64)
        self._kernel.check(rows.planes, valid, np.zeros(0, np.uint64), self.job.stage())
        return rows

    def _completed(self, rows: NDArray[Any]) -> NDArray[Any]:
        return self._complete(PackedRows.of(self.columns, rows, self.job)).indices()

    def draw(self, rows: int, seed: int, first_row: int = 0, job: Job | None = None) -> PackedRows:
        return self._complete(super().draw(rows, seed, first_row, job))

    def find(self, positions: Iterable[int]) -> Iterator[tuple[NDArray[Any], list[int], list[int]]]:
        for rows, starts, lengths in super().find(positions):
            yield self._completed(rows), starts, lengths

    def locate(self, row: NDArray[Any]) -> int | None:
        if not np.array_equal(self._completed(row[np.newaxis])[0], row):
            return None
        resting = row.copy()
        resting[self._defined] = self._resting
        return super().locate(resting)

    @property
    def literal_totals(self) -> NoReturn:
        raise AssertionError("the circuit does not know the variables that were eliminated")

    _by_part = float_odds = literal_totals
