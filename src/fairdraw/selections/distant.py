"""Distant solutions in a space too large to list. All rest on one question: which solution has the
greatest sum of gains? A circuit answers it exactly in one pass, and a search answers it roughly.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.selections.backend import Backend, preferences
from fairdraw.selections.metric import Metric, Parts, Reals

_FINE = 2**12  # weights are whole numbers, whose sums are the same on every machine
_INERTIAS = (0.01, 0.05, 0.15, 0.4, 1, 2)
_WORK_FOR_A_PROOF = 20_000_000

Row = NDArray[Any]  # of digits


class Distant:
    def __init__(self, backend: Backend, metric: Metric, rng: Rng, job: Job) -> None:
        self._backend, self._metric, self._rng = backend, metric, rng
        self._parts, self._job = Parts(metric, backend.coding), job
        self._firsts = self._parts.firsts
        self._is_linear = metric.aggregate == "sum" and not metric.is_squared
        if backend.circuit is None:
            own = backend.searchable
            self._search = _native.PreferenceSearch(own.native, self._job)

    def _best(self, gains: Reals) -> Row:
        self._job.check()
        if (circuit := self._backend.circuit) is not None:
            return np.asarray(_native.best_solution(circuit, gains)[0])
        order = preferences(self._backend.coding.digits, gains)
        return np.asarray(self._search.preferred(order, self._job)[0])

    def _raw(self, parts: Reals, row: Row) -> Reals:
        chosen = np.zeros(parts.shape[1])
        chosen[self._firsts + row] = 1
        return parts @ chosen

    def any_row(self) -> Row:
        return self._best(self._rng.fractions(self._backend.coding.digits.first_literals[-1]))

    def _merit(self, raw: Reals, around: Reals, progress: float) -> tuple[float, Reals]:
        """A smooth form of the score, and how it grows with each distance.

        For the least distance, it starts out like their sum, and hardens as the search goes on.
        """
        if self._metric.aggregate == "sum":
            slopes = 1 / np.sqrt(raw + 1) if self._metric.is_squared else np.ones(len(raw))
            return self._metric.score(raw), slopes
        softness = 1 + around.min() / (0.2 + 200 * math.prod([progress] * 5))
        nearness = 1 / np.maximum(raw - around.min() + softness, softness / 100)
        return -math.fsum(nearness * nearness), nearness * nearness * nearness

    def _step(self, row: Row, parts: Reals, others: Row, progress: float) -> Row:
        """Pulls the row away from its nearest neighbours, while each value clings a little."""
        merit, slopes = self._merit(raw := self._raw(parts, row), raw, progress)
        weights = np.rint(_FINE * slopes / slopes.max())
        gains, inertia = weights @ parts, _INERTIAS[self._rng.below(len(_INERTIAS))]
        if not self._is_linear:
            clings = inertia * weights.sum() * self._parts.spans * self._rng.fractions(len(row))
            gains[self._firsts + row] += np.rint(clings)
        moved = self._best(gains)
        is_good = self._merit(self._raw(parts, moved), raw, progress)[0] >= merit
        return moved if is_good and not (others == moved).all(axis=1).any() else row

    def _steps(self, effort: float) -> int:
        """About a second's worth, unless far fewer will do."""
        circuit, width = self._backend.circuit, len(self._firsts)
        cost = 100 * width if circuit is None else len(circuit.literals) + len(circuit.children)
        return math.ceil(effort * min(4 * 10**8 // (cost + 30 * width + 40_000), 200 * width))

    def _ceiling(self, parts: Reals, steps: int) -> tuple[float, list[Row]]:
        """No score passes a weighted mean of the distances, or a tangent to their roots."""
        metric, weights = self._metric, np.full(len(parts), float(_FINE))
        ceiling, rows = math.inf, []
        for step in range(steps):
            rows.append(row := self._best(weights @ parts))
            raw = self._raw(parts, row)
            if self._is_linear:
                return metric.score(raw), rows
            if metric.aggregate == "min":
                ceiling = min(ceiling, metric.final(np.floor(weights @ raw / weights.sum())))
                weights *= 1 - (raw - raw.min()) / (np.ptp(raw) + 1) / (2 + step / 2)
            else:  # by Cauchy and Schwarz
                ceiling = min(ceiling, metric.final(weights @ raw * math.fsum(1 / weights)))
                weights = np.sqrt(weights / np.sqrt(raw + 1))
            weights = np.ceil(_FINE * weights / weights.max())
        return ceiling, rows

    def most_distant(self, others: Row, effort: float) -> tuple[Row, float | None]:
        """And a bound on its score, which it meets if it is the best."""
        parts, steps = np.array([*map(self._parts, others)]), self._steps(effort)

        def score(row: Row) -> float:
            return self._metric.score(self._raw(parts, row))

        ceiling, rows = self._ceiling(parts, 1 + min(steps // 4, 40))
        best, circuit = max(rows, key=score), self._backend.circuit
        if circuit is not None and score(best) >= ceiling:
            return best, score(best)
        if circuit is not None and parts.max() * len(best) < 2**53:
            # The best is among those that no other solution beats in every distance.
            gains, work = np.ascontiguousarray(parts.T, np.int64), int(_WORK_FOR_A_PROOF * effort)
            front = _native.pareto_solutions(circuit, gains, min(work, 2**62), self._job)
            if front is not None:
                return (best := max(front, key=score)), score(best)
        row = best
        for step in range(0 if self._is_linear else steps):
            best = max(best, row := self._step(row, parts, others, step / steps), key=score)
        return best, None if circuit is None else max(ceiling, score(best))

    def spread(self, rows: Row, effort: float, ceiling: float) -> Row:
        """Local search on the whole set. Each row in turn moves away from the others."""
        rows, best, k = rows.copy(), rows, len(rows)
        parts = np.array([*map(self._parts, rows)])
        raw, pairs = np.array([self._raw(parts, row) for row in rows]), np.triu_indices(k, 1)
        record, quiet = self._metric.score(raw[pairs]), 0
        for step in range(steps := self._steps(2 * effort) if k > 1 else 0):
            if record >= ceiling or (self._is_linear and quiet > 2 * k):
                break
            rest = np.arange(k) != (at := step % k)
            moved, quiet = self._step(rows[at], parts[rest], rows[rest], step / steps), quiet + 1
            if (moved == rows[at]).all():
                continue
            rows[at], parts[at] = moved, self._parts(moved)
            raw[at] = raw[:, at] = self._raw(parts, moved)
            if (score := self._metric.score(raw[pairs])) > record:
                best, record, quiet = rows.copy(), score, 0
        return best
