"""Solutions that were chosen for a score."""

from fairdraw.api.samples import Samples
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Problem


class Selection(Samples):
    """Its `guarantee` is 'none'."""

    def __init__(
        self,
        problem: Problem,
        packed: PackedRows,
        seed: int,
        method: str,
        score: float,
        bound: float | None,
    ) -> None:
        super().__init__(problem, packed, seed, method)
        self._score, self._bound = float(score), None if bound is None else float(bound)

    @property
    def score(self) -> float:
        """What it was chosen for, such as the least distance between two of its solutions."""
        return self._score

    @property
    def bound(self) -> float | None:
        """No selection scores better. None if nothing is known."""
        return self._bound

    @property
    def is_optimal(self) -> bool:
        return self._bound == self._score

    def __repr__(self) -> str:
        return f"<Selection: {len(self):,} solutions, {self.method}, {score_text(self)}>"


def score_text(found: Selection) -> str:
    bound = "" if found.bound is None else f", and the bound is {found.bound:.6g}"
    return f"score {found.score:.6g}{', which is optimal' if found.is_optimal else bound}"
