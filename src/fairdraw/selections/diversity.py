"""Solutions that are far apart (Vavrille's thesis, 2023, section 2.6 and chapter 8)."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.model import Model
from fairdraw.api.population import MOST_VALUES, Population, read_effort
from fairdraw.api.samples import packed_of
from fairdraw.api.space import Space
from fairdraw.circuit.distribution import Distribution
from fairdraw.errors import UsageError, check_choice, whole_number
from fairdraw.model.packed_rows import PackedRows, different_rows
from fairdraw.model.values import Value
from fairdraw.runtime.efforts import Budget
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng, Seed, settle_seed
from fairdraw.selections.backend import Backend
from fairdraw.selections.copies import most_distant_row, most_diverse_rows
from fairdraw.selections.distant import Distant
from fairdraw.selections.metric import Metric
from fairdraw.selections.selection import Selection
from fairdraw.selections.subsets import Pool
from fairdraw.tables.rows import Configurations

DIVERSE_METHODS = ("auto", "exact", "greedy", "hybrid", "posthoc", "representative")
_MOST_POOLED = 2000
_WORK_ON_A_POOL = 10**8

Rows = NDArray[Any]


def diverse(
    model: Model | Space,
    k: int = 5,
    *,
    distance: str = "hamming",
    aggregate: str = "min",
    scales: Mapping[str, float] | None = None,
    over: Iterable[str] | None = None,
    method: str = "auto",
    effort: float = 1,
    given: Mapping[str, Value] | None = None,
    seed: Seed = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Selection:
    """Chooses a few solutions that are as far apart as it can find. Weights play no part.

    Parameters
    ----------
    model : Model or Space
        A space brings its conditions along.
    k : int
        How many. There are fewer only if the solutions run out.
    distance : {"hamming", "manhattan", "euclidean"}
        Hamming's distance is the number of variables that differ. Under the other two, different
        names are 1 apart.
    aggregate : {"min", "sum"}
        Whether the score is the least distance between two rows, or the sum of all.
    scales : dict, optional
        For each name, a factor for that variable's differences.
    over : list of str, optional
        Compare only these variables.
    method : {"auto", "exact", "greedy", "hybrid", "posthoc", "representative"}
        How to choose. The last looks for a set that every solution is near to instead.
    effort : float
        A factor for the work. The default takes a few seconds at most.
    given : dict, optional
        Values that every row must have, by name.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default a new one is chosen.
    timeout, memory, jobs, progress : optional
        Limits, threads and the progress bar, as for `Space`. The timeout holds for each stage.

    Returns
    -------
    Selection

    Raises
    ------
    NoSolutionError
        If the model has no solution.
    UsageError
        If a name or an option is unknown.
    UnboundedError
        If the model has reals.
    LimitError
        If the time or memory limit is reached.

    Examples
    --------
    >>> import fairdraw as fd
    >>> laptops = fd.diverse(fd.load("examples/laptop.uvl"), 4, seed=1)
    >>> laptops.score, laptops.is_optimal
    (8.0, True)
    """
    population = Population(model, given, Job(jobs, memory, timeout, progress))
    metric = Metric(population.problem.shown, distance, aggregate, scales, over)
    return Chooser(population, metric, effort, settle_seed(seed)).diverse(k, method)


def most_distant(
    model: Model | Space,
    solutions: Configurations,
    *,
    distance: str = "hamming",
    aggregate: str = "min",
    scales: Mapping[str, float] | None = None,
    over: Iterable[str] | None = None,
    effort: float = 1,
    given: Mapping[str, Value] | None = None,
    seed: Seed = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Selection:
    """Finds the one solution that is furthest from some that you have.

    Parameters
    ----------
    model : Model or Space
        A space brings its conditions along.
    solutions : path, Samples, DataFrame or list of dicts
        The rows to keep away from. They need not be valid themselves.
    distance, aggregate, scales, over, effort, given, seed : optional
        As for `diverse`.
    timeout, memory, jobs, progress : optional
        Limits, threads and the progress bar, as for `Space`. The timeout holds for each stage.

    Returns
    -------
    Selection
        It has one row.

    Raises
    ------
    NoSolutionError
        If the model has no solution.
    LimitError
        If the time or memory limit is reached.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> x = model.integer("x", 0, 10)
    >>> fd.most_distant(model, [{"x": 0}, {"x": 8}], distance="manhattan")[0]
    {'x': 4}
    """
    population = Population(model, given, Job(jobs, memory, timeout, progress))
    metric = Metric(population.problem.shown, distance, aggregate, scales, over)
    chooser = Chooser(population, metric, effort, settle_seed(seed))
    return chooser.most_distant(population.read(solutions)[0])


class Chooser:
    def __init__(self, population: Population, metric: Metric, effort: float, seed: int) -> None:
        self._population, self._metric, self._seed, self._rng = population, metric, seed, Rng(seed)
        self._effort, self._problem = read_effort(effort), population.problem
        targets = [self._problem.shown.variables[at] for at in metric.factors]
        self._narrow = [each.name for each in targets if each.size <= MOST_VALUES]
        self._has_wide = len(self._narrow) < len(targets)

    @cached_property
    def _backend(self) -> Backend:
        work = self._population.job.efforts.selecting
        return Backend(self._population, self._problem, self._narrow, work)

    @cached_property
    def _source(self) -> Distribution | None:
        circuit, coding = self._backend.circuit, self._backend.coding
        return None if circuit is None else Distribution(circuit, coding, {}, self._population.job)

    def _selection(self, rows: Rows, method: str, score: float, bound: float | None) -> Selection:
        packed = PackedRows.of(self._problem.shown, rows, self._population.job)
        return Selection(self._problem, packed, self._seed, method, score, bound)

    def most_distant(self, others: Rows) -> Selection:
        if not len(others):
            raise UsageError("there is no solution to be distant from")
        backend = self._backend
        with self._population.job.timed("Choosing") as job:
            distant = None if self._has_wide else Distant(backend, self._metric, self._rng, job)
            row, bound = self._next(distant, others, self._effort, job)
        score = self._metric.score(self._metric.between(row, others)[0])
        return self._selection(row, "most-distant", score, bound and max(bound, score))

    def _next(
        self, distant: Distant | None, others: Rows, effort: float, job: Job
    ) -> tuple[Rows, float | None]:
        if distant is None:
            row = most_distant_row(self._problem, others, self._metric, self._seed, job)
            return row, self._metric.score(self._metric.between(row, others)[0])
        coding = self._backend.coding
        digits, bound = distant.most_distant(coding.to_digits(others), effort)
        return coding.from_digits(digits[np.newaxis]), bound

    def diverse(self, k: int, method: str) -> Selection:
        check_choice("method", method, DIVERSE_METHODS)
        k, metric, source = whole_number(k, "k", 1), self._metric, self._source
        is_small = source is not None and source.total <= max(_MOST_POOLED, k)
        method = "posthoc" if method == "auto" and self._has_wide and not is_small else method
        ceiling = np.inf
        with self._population.job.timed("Choosing") as job:
            if is_small or method in ("posthoc", "representative"):
                rows = self._all_or_some(k, is_small)
                if method == "representative":
                    return self._representative(rows, k, is_small, job)
                rows, is_best = self._from_pool(rows, k, method, job)
            elif is_best := method == "exact":
                rows = self._by_copies(k, job)
            else:
                rows, ceiling = self._built(k, method, job)
        score = metric.score(metric.pairwise(rows))
        bound = min(ceiling, self._ceiling(len(rows)))
        return self._selection(
            rows, method, score, score if is_best or bound <= score * (1 + 1e-12) else bound
        )

    def _ceiling(self, k: int) -> float:
        circuit, coding, values = self._backend.circuit, self._backend.coding, {}
        if circuit is not None:
            firsts = coding.digits.first_literals
            is_live = np.bincount(circuit.literals, minlength=firsts[-1]) > 0
            for at in map(coding.columns.position, self._narrow):
                own = is_live[firsts[coding.starts[at]] : firsts[coding.starts[at] + 1]]
                values[at] = np.flatnonzero(own).tolist()
        return self._metric.ceiling(k, values)

    def _all_or_some(self, k: int, is_small: bool) -> Rows:
        source, size = self._source, max(_MOST_POOLED, 4 * k)
        if source is None:
            drawn = packed_of(self._population.space.sample(size, self._seed)).indices()
        elif is_small:
            return np.concatenate([rows for rows, _, _ in source.find(range(source.total))])
        else:
            drawn = source.draw(size, self._seed).indices()
        return different_rows(drawn)[0]

    def _pool(self, rows: Rows, aggregate: str, job: Job) -> Pool:
        job.reserve(40 * len(rows) ** 2)
        return Pool(self._metric.final(self._metric.between(rows, rows)), aggregate, job)

    def _budget(self) -> Budget:
        return Budget(int(_WORK_ON_A_POOL * self._effort))

    def _from_pool(self, rows: Rows, k: int, method: str, job: Job) -> tuple[Rows, bool]:
        if len(rows) <= k:
            return rows, self._source is not None and self._source.total == len(rows)
        pool, start = self._pool(rows, self._metric.aggregate, job), [self._rng.below(len(rows))]
        if method == "hybrid":
            start, _ = pool.best(pool.greedy(start, min(k, 2)), Budget())
        chosen, is_best = pool.greedy(start, k), method == "hybrid" and k <= 2
        if method not in ("greedy", "hybrid"):
            others = ([self._rng.below(len(rows))] for _ in range(int(8 * self._effort)))
            tries = [chosen, *(pool.greedy(each, k) for each in others)]
            chosen = max(map(pool.swapped, tries), key=pool.score)
        if method in ("auto", "exact"):
            chosen, is_best = pool.best(chosen, Budget() if method == "exact" else self._budget())
        return rows[chosen], is_best

    def _representative(self, rows: Rows, k: int, is_whole: bool, job: Job) -> Selection:
        """Two of any k + 1 solutions share a centre, which gives the bound (Gonzalez, 1985)."""
        pool = self._pool(rows, "min", job)
        start = pool.greedy([self._rng.below(len(rows))], min(k, len(rows)))
        chosen, is_best = pool.central(start, self._budget())
        radius = pool.radius(chosen)
        bound = radius if is_best else pool.radius(start) / 2
        return self._selection(rows[chosen], "representative", radius, bound if is_whole else None)

    def _by_copies(self, k: int, job: Job) -> Rows:
        if not len(rows := most_diverse_rows(self._problem, k, self._metric, self._seed, job)):
            return self._backend.searchable.solutions(rows, k, self._seed, job)
        return rows

    def _built(self, k: int, method: str, job: Job) -> tuple[Rows, float]:
        """And a bound: no k solutions are over twice as far apart as any can be from k - 1."""
        backend, ceiling = self._backend, np.inf
        distant = None if self._has_wide else Distant(backend, self._metric, self._rng, job)

        def spread(rows: Rows, effort: float) -> Rows:
            if distant is None:
                return self._by_copies(len(rows), job)
            digits = backend.coding.to_digits(rows).astype(np.uint32)
            return backend.coding.from_digits(
                distant.spread(digits, effort, self._ceiling(len(rows)))
            )

        def any_row() -> Rows:
            if distant is not None:
                return backend.coding.from_digits(distant.any_row()[np.newaxis])
            nothing = self._problem.shown.no_rows()
            return backend.searchable.solutions(nothing, 1, self._seed, job)

        rows = any_row()
        while len(rows) < k:
            if method == "auto":  # local search does better from a start that has no pattern
                row, bound = any_row(), None
            else:
                row, bound = self._next(distant, rows, 2 * self._effort / k, job)
            if bound is not None and self._metric.aggregate == "min":
                ceiling = min(ceiling, 2 * bound)
            if (rows == row).all(axis=1).any() and not len(
                row := backend.searchable.solutions(rows, 1, self._seed, job)
            ):
                return rows, self._metric.score(self._metric.pairwise(rows))
            rows = np.concatenate([rows, row])
            if method == "hybrid" and len(rows) == 2:
                rows = spread(rows, self._effort / 4)
        return spread(rows, self._effort) if method == "auto" else rows, ceiling
