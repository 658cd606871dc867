"""Solutions that were chosen for a score."""

from fairdraw.api.samples import Samples
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Problem


class Selection(Samples):
    """Solutions that were chosen for a score, as `diverse` and `most_distant` return them.

    It has all that `Samples` has. Its rows were not drawn, so its `guarantee` is "none".

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.diverse(fd.load("examples/sailboat.uvl"), 2, seed=1)
    <Selection: 2 solutions, auto, score 5, which is optimal>
    """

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
        """What the rows were chosen for, such as the least distance between two of them.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.diverse(fd.load("examples/sailboat.uvl"), 2, seed=1).score
        5.0
        """
        return self._score

    @property
    def bound(self) -> float | None:
        """A score that no selection beats. None if nothing is known.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.diverse(fd.load("examples/sailboat.uvl"), 2, seed=1).bound
        5.0
        """
        return self._bound

    @property
    def is_optimal(self) -> bool:
        """Whether the `score` meets the `bound`, which proves that no selection is better.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.diverse(fd.load("examples/sailboat.uvl"), 2, seed=1).is_optimal
        True
        """
        return self._bound == self._score

    def __repr__(self) -> str:
        return f"<Selection: {len(self):,} solutions, {self.method}, {score_text(self)}>"


def score_text(found: Selection) -> str:
    bound = "" if found.bound is None else f", and the bound is {found.bound:.6g}"
    return f"score {found.score:.6g}{', which is optimal' if found.is_optimal else bound}"
