"""Closed frequent itemsets (Vavrille's thesis, 2023, chapter 6)."""

import math
import os
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.api.model import Model, loaded_of, model_of, problem_of
from fairdraw.api.samples import Samples
from fairdraw.api.space import space_of
from fairdraw.errors import NoSolutionError, UsageError, check_choice, whole_number
from fairdraw.files.numbers import parse_number
from fairdraw.files.opening import Opener
from fairdraw.files.paths import FilePath, path_text
from fairdraw.model.constraints import all_of, any_of, total
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Columns, Constraint, Problem
from fairdraw.plan.reuse import planner_for
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Seed, seed_key, settle_seed
from fairdraw.sample.search.searchable import Searchable
from fairdraw.selections.selection import Selection
from fairdraw.selections.subsets import Pool
from fairdraw.tables.databases import database_of, read_database

PATTERN_METHODS = ("oriented", "random", "posthoc")
_POOL = 10  # patterns that PostHoc finds for each that it keeps


class Patterns:
    """The closed frequent itemsets of a database, to count, sample or choose among.

    A pattern is a set of items that enough transactions have. It is closed if those transactions
    share no other item.

    Parameters
    ----------
    database : str, path or list of lists
        A file, or the items of each transaction.
    min_support : int or str
        How many transactions must have a pattern: a number, or a share such as "5%".
    encoding : str, optional
        That of the file, as for `load`.
    timeout, memory, progress : optional
        Limits and the progress bar, as for `Space`.

    Raises
    ------
    ReadError
        If the file cannot be read.
    UsageError
        If `min_support` is neither a positive number nor a share.

    Examples
    --------
    >>> import fairdraw as fd
    >>> patterns = fd.Patterns([["tea", "milk"], ["tea", "milk", "jam"], ["tea"], ["jam"]], 2)
    >>> sorted([item for item in row if row[item]] for row in patterns.sample(None))
    [['jam'], ['milk', 'tea'], ['tea']]
    """

    def __init__(
        self,
        database: FilePath | Iterable[Iterable[Hashable]],
        min_support: int | str,
        *,
        encoding: str | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        progress: bool = True,
    ) -> None:
        self._job = Job(None, memory, timeout, progress)
        opener = Opener(encoding)
        if isinstance(database, str | os.PathLike):
            self._size, covers = read_database(opener.whole(path_text(database)))
        else:
            self._size, covers = database_of(database)
        self._inputs = opener.inputs
        self._least = min(_read_support(min_support, self._size), self._size + 1)
        self._items = Columns(map(Variable, covers))
        # No pattern has a rare item, so only the others need a column.
        self._frequent = [at for at, x in enumerate(covers.values()) if len(x) >= self._least]
        words = self._size // 64 + 1
        sets = [covers[self._items.names[at]] for at in self._frequent]
        self._sets = np.array([_bits(x, words) for x in [*sets, range(self._size)]])

    @cached_property
    def _plain(self) -> Problem:
        items = self._items.variables
        rare = sorted(set(range(len(items))).difference(self._frequent))
        rule = all_of(any_of(items), [~items[at] for at in rare])
        return Problem(
            self._items,
            [Constraint(rule, "the pattern has items, and no rare one")],
            inputs=self._inputs,
        )

    @cached_property
    def _written_out(self) -> tuple[Expression, Constraint]:
        """The support and the whole constraint, in terms that all of fairdraw can work with."""
        items = [self._items.variables[at] for at in self._frequent]
        has = np.unpackbits(
            self._sets[:-1].view(np.uint8), axis=1, count=self._size, bitorder="little"
        )
        kinds, repeats = np.unique(has.T == 0, axis=0, return_counts=True)
        covered = [~Expression("or", tuple(items[at] for at in np.flatnonzero(x))) for x in kinds]
        support = total(covered, repeats.tolist())
        closed = [
            Expression("or", (item, *(covered[at] for at in np.flatnonzero(lacking))))
            for item, lacking in zip(items, kinds.T, strict=True)
        ]
        return support, Constraint(
            all_of(support >= self._least, closed), "the pattern is frequent and closed"
        )

    @cached_property
    def model(self) -> Model:
        """A `Model` with a Boolean for each item, whose solutions are the patterns.

        Constraints that you add to it hold for `count`, `sample` and `diverse` too.

        Examples
        --------
        >>> import fairdraw as fd
        >>> patterns = fd.Patterns([["tea", "milk"], ["tea", "milk", "jam"], ["tea"], ["jam"]], 2)
        >>> patterns.model.add("tea")
        >>> patterns.count()
        2
        """
        return model_of(
            self._plain.changed(constraints=[*self._plain.constraints, self._written_out[1]])
        )

    @property
    def support(self) -> Expression:
        """How many transactions have the pattern, as a term for constraints and objectives.

        Examples
        --------
        >>> import fairdraw as fd
        >>> patterns = fd.Patterns([["tea", "milk"], ["tea", "milk", "jam"], ["tea"], ["jam"]], 2)
        >>> patterns.model.add(patterns.support >= 3)
        >>> list(patterns.sample(None))
        [{'jam': False, 'milk': False, 'tea': True}]
        """
        return self._written_out[0]

    @contextmanager
    def _mining(self) -> Iterator[tuple[Problem, Searchable, _native.Miner, Job]]:
        """The kernel checks the constraint on sets of transactions, which is far faster."""
        problem = rest = self._plain
        if "model" in vars(self):
            if (problem := problem_of(self.model)).objective is not None:
                raise UsageError("patterns take no objective; make a Space of the model instead")
            own = self._written_out[1]
            rest = problem.changed(constraints=[x for x in problem.constraints if x is not own])
        with self._job.timed("Mining") as job:
            searchable = Searchable(rest, self._frequent, job)
            sets = self._sets[:-1], self._sets[-1]
            miner = _native.Miner(searchable.native, *sets, self._least, job)
            yield problem, searchable, miner, job

    def count(self) -> int:
        """Returns the number of patterns. It visits each of them.

        Returns
        -------
        int

        Raises
        ------
        LimitError
            If the time or memory limit is reached.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Patterns("examples/baskets.dat", "50%").count()
        5
        """
        with self._mining() as (_, _, miner, job):
            return miner.count(job)

    def sample(self, n: int | None = 1, seed: Seed = None, *, distinct: bool = False) -> Samples:
        """Draws patterns, each as likely as any other.

        Parameters
        ----------
        n : int or None
            How many. None lists them all.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same result. By default a new one is chosen.
        distinct : bool
            Never draw the same pattern twice.

        Returns
        -------
        Samples
            With a Boolean for each item.

        Raises
        ------
        NoSolutionError
            If there is no pattern, or with `distinct`, fewer than `n`.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Patterns("examples/baskets.dat", 2).sample(seed=1)[0]
        {'1': False, '2': True, '3': False, '4': False, '5': True}
        """
        seed = settle_seed(seed)
        with self._mining() as (problem, searchable, miner, job):
            if not (count := miner.count(job)):
                raise self._none()
            drawn = None if n is None else _numbers(count, n, seed, distinct, job)
            job.reserve(8 * len(problem.shown) * (count if drawn is None else len(drawn)))
            numbers = np.arange(count) if drawn is None else drawn
            order = np.argsort(numbers, kind="stable")
            found = searchable.coding.from_digits(
                miner.numbered(numbers[order].astype(np.uint64), job)
            )
        packed = PackedRows.of(problem.shown, found[np.argsort(order)], self._job)
        return Samples(problem, packed, seed, "exact", "none" if n is None else "exact")

    def diverse(self, k: int = 5, *, method: str = "oriented", seed: Seed = None) -> Selection:
        """Chooses patterns whose sets of transactions overlap little.

        Parameters
        ----------
        k : int
            How many. There are fewer only if the patterns run out.
        method : {"oriented", "random", "posthoc"}
            "oriented" steers each search away from the patterns so far (Vavrille, 2023). "posthoc"
            picks among ten times as many random ones.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same result. By default a new one is chosen.

        Returns
        -------
        Selection
            Its `score` is the mean Jaccard similarity of the rows, so lower is better.

        Raises
        ------
        NoSolutionError
            If there is no pattern.

        Examples
        --------
        >>> import fairdraw as fd
        >>> len(fd.Patterns("examples/baskets.dat", 2).diverse(3, seed=1))
        3
        """
        check_choice("method", method, PATTERN_METHODS)
        k, seed = whole_number(k, "k", 1), settle_seed(seed)
        with self._mining() as (problem, searchable, miner, job):
            wanted = min(k * (_POOL if method == "posthoc" else 1), 2**62)
            digits = miner.searched(wanted, method == "oriented", seed_key(seed)[0], job)
            if not len(rows := searchable.coding.from_digits(digits)):
                raise self._none()
            distances = 1 - self._similarities(rows)
            pool, chosen = Pool(distances, "min", job), list(range(len(rows)))
            if len(rows) > k:
                chosen = pool.swapped(pool.greedy([0], k))
        mean = Pool(1 - distances, "sum", job).score(chosen) / max(math.comb(len(chosen), 2), 1)
        packed = PackedRows.of(problem.shown, rows[chosen], self._job)
        return Selection(problem, packed, seed, method, mean, None)

    def _none(self) -> NoSolutionError:
        return NoSolutionError(f"there is no pattern with a support of at least {self._least:,}")

    def _similarities(self, rows: NDArray[Any]) -> NDArray[np.float64]:
        chosen = np.column_stack([rows[:, self._frequent] > 0, np.ones(len(rows), bool)])
        covers = np.array([np.bitwise_and.reduce(self._sets[each]) for each in chosen])
        shared = [np.bitwise_count(covers & x).sum(axis=1) for x in covers]
        united = [np.bitwise_count(covers | x).sum(axis=1) for x in covers]
        return np.asarray(np.divide(shared, united))


def _bits(members: Iterable[int], words: int) -> NDArray[np.uint64]:
    flags = np.zeros(64 * words, bool)
    flags[list(members)] = True
    return np.packbits(flags, bitorder="little").view(np.uint64)


def _numbers(count: int, n: int, seed: int, distinct: bool, job: Job) -> NDArray[Any]:
    model = Model()
    model.integer("number", 0, count - 1)
    space = space_of(planner_for(loaded_of(model), job))
    return space.sample(n, seed, distinct=distinct).to_numpy()[:, 0]


def _read_support(support: int | str, transactions: int) -> int:
    if not isinstance(support, str):
        return whole_number(support, "min_support", 1)
    is_share = support.strip().endswith("%")
    number = parse_number(support.strip().removesuffix("%").strip())
    if number is None or number <= 0 or (number > 100 if is_share else number.denominator > 1):
        raise UsageError(
            f"the support must be a whole number from 1, or a share such as 5%, not {support!r}"
        )
    return max(math.ceil(number * transactions / 100), 1) if is_share else int(number)
