"""Divides the solutions into pieces, until the pieces' envelopes are tight enough together.

A survey of a piece simplifies it and builds its envelope, which gives a bound and an estimate. Both
are logarithms to base 2. Estimates only steer the search. At every moment each solution is in just
one piece, and each piece's bound is proved.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.compiled import Aside, BaseFormula, Envelopes, LeafPlan
from fairdraw.runtime.job import Job

NOTHING = _native.IMPOSSIBLE / 2  # a logarithm below this stands for 0
_BATCH = 8  # surveys that may run side by side; the number of threads must have no part in it
_MANY_PEELED = 40  # literals, after which a new envelope is likely to be much tighter
_MOST_ENTRIES = 3_000_000  # of an envelope that may still be widened
_WORK_OF_A_CALL, _WORK_OF_A_PIECE = 100_000, 1000  # in Python: for a survey, and in each step
_BYTES_A_LABEL = 150  # roughly, in a survey with its region
_MOST_CASES = 64  # of one branching
# Gaps between a piece's bound and an estimate. Up to the first, wider buckets help. Beyond the
# second, the envelope is mixing the members of some choice.
_NEAR, _FAR = 30, 60
# An aside's bound is raised by this, so that envelopes made later can always get below it.
SLACK = 1


@dataclass(eq=False)
class Piece:
    """The solutions that have the labels of a `cube`."""

    cube: tuple[int, ...]
    bound: float  # the least that is known, which may be that of a larger piece
    region: _native.Region  # of a larger piece, whose simplifying the survey goes on from
    news: tuple[int, ...]  # the labels that the region lacks
    odds: NDArray[np.float32]  # by label, the larger piece's guesses
    width: int
    rivals: Sequence["Piece"] = ()  # the cases that were split off, if this is the rest
    survey: _native.Survey | None = None


class Search:
    """Of the solutions within a `cube`. No estimate counts for more than `most`."""

    def __init__(
        self, base: BaseFormula, job: Job, cube: tuple[int, ...] = (), most: float = np.inf
    ) -> None:
        self.base, self.efforts = base, job.efforts
        self.work = self.surveys = 0
        self.depth = job.efforts.aside_depth
        self.weights = _native.LabelWeights(base.weights)
        self.known = _native.IMPOSSIBLE  # the greatest estimate of any piece so far
        self.asides: list[Aside] = []
        self._job, self._most = job, most
        root = _native.Region(base.clauses, base.groups, self.weights)
        odds = np.full(len(base.weights), 0.5, np.float32)
        self.pieces = [Piece(cube, np.inf, root, cube, odds, job.efforts.first_width)]

    @property
    def leaves(self) -> list[_native.Survey]:
        return [piece.survey for piece in self.pieces if piece.survey is not None]

    @property
    def bound(self) -> float:
        """Of all that a try would be drawn from. It holds between two steps."""
        return log_sum([*(x.bound for x in self.leaves), *(x.bound for x in self.asides)])

    @property
    def gap(self) -> float:
        """About 1 in 2 to this power of the tries at a leaf would pass."""
        bound = log_sum(leaf.bound for leaf in self.leaves)
        return bound - log_sum(leaf.estimate for leaf in self.leaves)

    def steps(self) -> Iterator[int]:
        """Yields the work of each step. It ends only when every envelope is exact."""
        before = 0
        while True:
            while fresh := self._unsurveyed():
                self._survey(fresh[:_BATCH])
            self.work += _WORK_OF_A_PIECE * (len(self.pieces) + len(self.asides))
            yield self.work - before
            before = self.work
            loose = [(x, x.survey) for x in self.pieces if x.survey and not x.survey.is_exact]
            if not loose:
                return
            loose.sort(key=lambda pair: -_waste(pair[1]))
            # A second piece keeps another core busy, if it will have to be divided anyway.
            needed = min(_waste(loose[0][1]) - 1, self.known + _NEAR / 3)
            self._divide(*loose[0])
            if len(loose) > 1 and _waste(loose[1][1]) > needed:
                self._divide(*loose[1])

    def envelopes(self) -> Envelopes:
        return Envelopes(self.base, [LeafPlan(*x.plan()) for x in self.leaves], list(self.asides))

    def widened(self, survey: _native.Survey) -> int:
        """The next even width, where tables that are several times as large are affordable."""
        if survey.entries > _MOST_ENTRIES:
            return survey.width
        return min(survey.width + 2 + survey.width % 2, self.efforts.most_width)

    def _unsurveyed(self) -> list[Piece]:
        """First sets aside the pieces that are light enough."""
        threshold = max(self.known - self.depth, NOTHING)
        for piece in self.pieces:
            if NOTHING < piece.bound < threshold:
                self.asides.append(Aside(piece.bound + SLACK, piece.cube))
        self.pieces = [piece for piece in self.pieces if piece.bound >= threshold]
        return [piece for piece in self.pieces if piece.survey is None]

    def _survey(self, pieces: list[Piece]) -> None:
        places = [(x.region, x.news, x.odds, x.width) for x in pieces]
        with self._job.stage() as quiet:
            found = _native.survey(places, self.weights, self.known, self.depth, quiet)
        for piece, survey in zip(pieces, found, strict=True):
            piece.survey, piece.bound = survey, min(piece.bound, survey.bound)
            self.known = min(max(self.known, survey.known), self._most)
            self.work += survey.work + _WORK_OF_A_CALL
        self.surveys += len(pieces)
        self._job.check(self.surveys)
        self._job.reserve(_BYTES_A_LABEL * len(self.base.weights) * len(self.leaves))

    def _divide(self, piece: Piece, survey: _native.Survey) -> None:
        """Peels off what the survey proved light. Then it widens the buckets, or else branches."""
        efforts, region, odds = self.efforts, survey.region, survey.odds().copy()
        assert region is not None
        peeled, width = tuple(survey.peeled), piece.width
        is_near = self._gap_of(survey) < _NEAR

        def part(labels: tuple[int, ...], width: int, bound: float = np.inf) -> Piece:
            return Piece(piece.cube + labels, min(piece.bound, bound), region, labels, odds, width)

        parts = [
            part((*peeled[:at], peeled[at] ^ 1), efforts.first_width, bound)
            for at, bound in enumerate(survey.peeled_bounds)
        ]
        odds[list(peeled)], odds[[label ^ 1 for label in peeled]] = 1, 0
        if len(peeled) >= _MANY_PEELED:
            parts.append(part(peeled, width))
        elif is_near and self.widened(survey) > width:
            parts.append(part(peeled, self.widened(survey)))
        else:
            width = width if is_near else efforts.first_width
            labels, work = region.branching(
                odds, self._case_count(piece, survey), self._job.stage()
            )
            others = tuple(label ^ 1 for label in labels)
            cases = [part((*peeled, *others[:at], x), width) for at, x in enumerate(labels)]
            parts += [*cases, part(peeled + others, width)]
            parts[-1].rivals = cases
            self.work += work
        self.pieces.remove(piece)
        self.pieces += parts

    def _case_count(self, piece: Piece, survey: _native.Survey) -> int:
        """How many members of a choice to split off at once. It grows while that settles them."""
        if self._gap_of(survey) < _FAR:
            return 1
        settled = sum(self._gap_of(rival.survey) < _FAR for rival in piece.rivals)
        count = len(piece.rivals)
        return min(4 * count, _MOST_CASES) if 5 * settled >= 3 * count else count // 2

    def _gap_of(self, survey: _native.Survey | None) -> float:
        """How far a piece's bound is above the best estimate. One with no survey was set aside."""
        return 0 if survey is None else survey.bound - max(survey.estimate, self.known)


def _waste(survey: _native.Survey) -> float:
    """The logarithm of its bound less its estimate."""
    share = _native.power_of_two(survey.estimate - survey.bound)
    return survey.bound + _native.logarithm(max(1 - share, 1e-9))


def log_sum(logarithms: Iterable[float]) -> float:
    listed = list(logarithms)
    top, total = max(listed, default=_native.IMPOSSIBLE), 0.0
    for each in listed:  # since the rounding of `sum` differs between versions of Python
        total += _native.power_of_two(each - top)
    return top + _native.logarithm(max(total, 1))
