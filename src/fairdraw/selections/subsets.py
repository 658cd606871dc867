"""Chooses k of a pool of points, from the matrix of their distances."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.runtime.efforts import Budget
from fairdraw.runtime.job import Job
from fairdraw.selections.metric import Reals

_SLACK = 1 + 1e-12  # so that rounding never passes for a gain


class Pool:
    def __init__(self, distances: Reals, aggregate: str, job: Job) -> None:
        self._distances, self._job = distances, job
        self._join: Any = np.minimum if aggregate == "min" else np.add
        self._is_sum = aggregate == "sum"

    def score(self, chosen: list[int]) -> float:
        pairs = self._distances[np.ix_(chosen, chosen)][np.triu_indices(len(chosen), 1)]
        return float(self._join.reduce(pairs)) if len(pairs) else 0.0

    def radius(self, chosen: list[int]) -> float:
        return float(self._distances[chosen].min(axis=0).max())

    def _reach(self, chosen: list[int]) -> Reals:
        """How far each other point is from those chosen."""
        reach: Reals = self._join.reduce(self._distances[chosen])
        reach[chosen] = -1
        return reach

    def greedy(self, start: list[int], k: int) -> list[int]:
        chosen = start.copy()
        while len(chosen) < k:
            self._job.check()
            chosen.append(int(self._reach(chosen).argmax()))
        return chosen

    def swapped(self, chosen: list[int]) -> list[int]:
        """Replaces points by more distant ones for as long as there are such."""
        unchanged = 0
        while unchanged < len(chosen) > 1:
            self._job.check()
            own, *others = chosen
            best = int((reach := self._reach(others)).argmax())
            is_better = reach[best] > reach[own] * _SLACK
            chosen = [*others, best if is_better else own]
            unchanged = 0 if is_better else unchanged + 1
        return chosen

    def best(self, chosen: list[int], budget: Budget) -> tuple[list[int], bool]:
        """By branch and bound from a good set. True if the budget lasted, so that it is optimal."""
        k, distances, record = len(chosen), self._distances, self.score(chosen)

        def extended(
            some: list[int], score: float, rest: NDArray[np.intp], reach: Reals
        ) -> Iterator[Any]:
            left = k - len(some)
            hopes = reach
            if self._is_sum and left > 1:  # each also gets half of its longest ways to the others
                budget.spend(len(rest) ** 2)
                among = np.partition(distances[np.ix_(rest, rest)], 1 - left, axis=1)
                hopes = reach + among[:, 1 - left :].sum(axis=1) / 2
            order = np.argsort(-hopes, kind="stable")
            rest, reach, hopes = rest[order], reach[order], hopes[order]
            for at in range(len(rest) - left + 1):
                if self._join(score, self._join.reduce(hopes[at : at + left])) <= record * _SLACK:
                    return
                later = rest[at + 1 :]
                further = self._join(reach[at + 1 :], distances[rest[at], later])
                kept = further > (-1 if self._is_sum else record)
                yield (
                    [*some, int(rest[at])],
                    self._join(score, reach[at]),
                    later[kept],
                    further[kept],
                )

        start = 0.0 if self._is_sum else math.inf
        stack = [extended([], start, np.arange(len(distances)), np.full(len(distances), start))]
        while stack and k > 1:
            self._job.check()
            if not budget.spend(2000):
                return chosen, False
            if (node := next(stack[-1], None)) is None:
                stack.pop()
            elif len(node[0]) == k:
                chosen, record = node[0], node[1]
            elif len(node[0]) + len(node[2]) >= k:
                stack.append(extended(*node))
        return chosen, True

    def central(self, chosen: list[int], budget: Budget) -> tuple[list[int], bool]:
        """Shrinks the radius by ever tighter set covers. True if the budget lasted."""
        k = len(chosen)
        while (radius := self.radius(chosen)) > 0:
            if (found := self._cover(self._distances < radius, k, budget)) is None:
                return chosen, budget.work > 0
            chosen = self.greedy(found, k)
        return chosen, True

    def _cover(self, near: NDArray[np.bool_], k: int, budget: Budget) -> list[int] | None:
        """Branches on the point that has the fewest others near it."""
        counts = near.sum(axis=1)

        def extended(some: list[int], bare: NDArray[np.intp]) -> Iterator[Any]:
            options = np.flatnonzero(near[bare[counts[bare].argmin()]])
            budget.spend(len(options) * len(bare) // 4)
            misses = ~near[np.ix_(options, bare)]
            order = np.argsort(misses.sum(axis=1), kind="stable")
            for at in order[: 1 if len(some) + 1 == k else None]:
                yield [*some, int(options[at])], bare[misses[at]]

        stack = [extended([], np.arange(len(near)))]
        while stack and budget.spend(2000):
            self._job.check()
            if (node := next(stack[-1], None)) is None:
                stack.pop()
            elif not len(node[1]):
                return list(node[0])
            elif len(node[0]) < k:
                stack.append(extended(*node))
        return None
