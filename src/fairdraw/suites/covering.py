"""Test suites that cover the valid combinations of values."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.model import Model
from fairdraw.api.population import read_effort
from fairdraw.api.samples import Samples
from fairdraw.api.space import Space
from fairdraw.api.user_rows import user_rows
from fairdraw.errors import InvalidRowError, LimitError, UsageError, check_choice, whole_number
from fairdraw.model.inputs import Input
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.values import Value
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Seed, seed_key, settle_seed
from fairdraw.suites.goal import Goal
from fairdraw.suites.measuring import LISTED, Coverage, measure
from fairdraw.suites.sampling import COMMONALITIES, value_odds, weighted_rounds
from fairdraw.suites.tallies import STRONGEST_EXACT, Tally, read_tally
from fairdraw.tables.rows import Configurations, Rows

COVER_METHODS = ("greedy", "random", "frequency-diff", "baital", "uniform")
_HIGH_EFFORT = 1000.0, 25 * 10**9  # the work of two or three minutes
_ROUNDS = 10


class Suite(Samples):
    """A test suite, as `cover` returns it.

    It has all that `Samples` has. Its rows were chosen and not drawn, so its `guarantee` is "none".

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.cover(fd.load("examples/drone.uvl"), seed=1)
    <Suite: 9 configurations, greedy, seed 1>
    """

    def __init__(
        self,
        goal: Goal,
        rows: NDArray[Any],
        seed: int,
        method: str,
        proof: tuple[int, Tally] | None,
        inputs: Sequence[Input],
    ) -> None:
        packed = PackedRows.of(goal.problem.shown, rows, goal.job)
        super().__init__(goal.problem.with_inputs(inputs), packed, seed, method)
        self._goal, self._proof = goal, proof

    @property
    def lower_bound(self) -> int | None:
        """A proved least size for any complete suite that has the rows of `extend`.

        A suite of just that size need not exist. It is None unless the method is "greedy".

        Examples
        --------
        >>> import fairdraw as fd
        >>> suite = fd.cover(fd.load("examples/drone.uvl"), seed=1)
        >>> suite.lower_bound, len(suite)
        (8, 9)
        """
        return None if self._proof is None else self._proof[0]

    @cached_property
    def coverage(self) -> Coverage:
        """How many combinations the suite covers, as a `Coverage`.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.cover(fd.load("examples/drone.uvl"), n=4, seed=1).coverage
        <Coverage: 836 of 975 valid pairs (85.74%)>
        """
        if self._proof is not None:
            return Coverage(self._goal, self._proof[1], {}, lambda: self.seed)
        rows = Rows(self._rows.columns, self._rows.indices())
        return measure(self._goal, rows, {}, LISTED, lambda: self.seed)

    def __repr__(self) -> str:
        return f"<Suite: {len(self):,} configurations, {self.method}, seed {self.seed}>"


class Recipe(NamedTuple):
    method: str
    n: int | None
    effort: float | str | None
    rounds: int | None
    commonalities: str | None

    def check(self, t: int) -> None:
        check_choice("method", self.method, COVER_METHODS)
        if self.n is not None:
            whole_number(self.n, "n")
        elif self.method != "greedy":
            raise UsageError(f"the method {self.method} needs n, the size of the suite")
        if self.method == "greedy" and whole_number(t, "t", 1) > STRONGEST_EXACT:
            cause = f"the greedy method takes t up to {STRONGEST_EXACT}, not {t}"
            raise UsageError(f"{cause}; the others need no t, and suit any")
        owners = {"effort": "greedy", "rounds": "baital", "commonalities": "frequency-diff"}
        for name, owner in owners.items():
            if getattr(self, name) is not None and self.method != owner:
                raise UsageError(f"only the method {owner} takes {name}")
        if self.rounds is not None:
            whole_number(self.rounds, "rounds", 1)
        if self.commonalities is not None:
            check_choice("commonalities", self.commonalities, COMMONALITIES)
        _ = self.amount

    @property
    def amount(self) -> tuple[float, int]:
        """The effort as a number, and the most work that it may come to."""
        if self.effort == "high":
            return _HIGH_EFFORT
        if isinstance(self.effort, str):
            raise UsageError(f"effort must be a number or 'high', not {self.effort!r}")
        return read_effort(1 if self.effort is None else self.effort), 2**62


def cover(
    model: Model | Space,
    t: int = 2,
    *,
    n: int | None = None,
    method: str = "greedy",
    effort: float | str | None = None,
    extend: Configurations | None = None,
    given: Mapping[str, Value] | None = None,
    over: Iterable[str] | None = None,
    only: str | None = None,
    rounds: int | None = None,
    commonalities: str | None = None,
    seed: Seed = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Suite:
    """Builds a small test suite in which every valid combination of `t` values occurs.

    A combination is valid if some solution has it. The default method compiles nothing, so it also
    works on models that are too hard to count. Weights play no part.

    Parameters
    ----------
    model : Model or Space
        A space brings its conditions along.
    t : int
        How many variables a combination has. For "greedy", it is 1, 2 or 3.
    n : int, optional
        Make exactly this many different rows, which cover what they can. There are fewer only if
        the solutions run out.
    method : {"greedy", "frequency-diff", "random", "baital", "uniform"}
        How to choose the rows. The first covers most. The others need `n`.
    effort : float or "high", optional
        The work spent on shrinking the suite. The default is 1, and 0 spends none. "high" takes up
        to a few minutes.
    extend : path, open file, Samples, DataFrame or list of dicts, optional
        Valid rows to start with. They keep their values, and count towards `n`.
    given : dict, optional
        Values that every row must have, by name.
    over : list of str, optional
        The variables to cover. The rows still have all.
    only : str, optional
        Cover only the "concrete" features, or only the "leaves" of the tree.
    rounds : int, optional
        For "baital": the rounds of drawing, 10 by default.
    commonalities : str, optional
        For "frequency-diff": aim at those of the "tree" alone, or at the "exact" ones. The default
        is the first, if there is a tree.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default a new one is chosen.
    timeout, memory, jobs, progress : optional
        As for `Space`. The timeout applies to each stage.

    Returns
    -------
    Suite

    Raises
    ------
    NoSolutionError
        If the model has no solution.
    InvalidRowError
        If a row of `extend` is not a solution.
    UsageError
        If a method lacks its `n`, or a name is unknown.
    LimitError
        If the time or memory limit is reached, or a variable to cover has over 4,096 values.

    Examples
    --------
    >>> import fairdraw as fd
    >>> suite = fd.cover(fd.load("examples/drone.uvl"), t=2, seed=1)
    >>> len(suite), suite.coverage.covered, suite.coverage.valid
    (9, 975, 975)
    """
    (recipe := Recipe(method, n, effort, rounds, commonalities)).check(t)
    goal = Goal(model, t, given, over, only, Job(jobs, memory, timeout, progress))
    return make_suite(goal, recipe, extend, settle_seed(seed))


def make_suite(
    goal: Goal, recipe: Recipe, extend: Configurations | Rows | None, seed: int
) -> Suite:
    table = None if extend is None else user_rows(extend, goal.problem, goal.job)
    earlier, invalid = goal.read(table)
    for index, reasons in invalid.items():
        raise InvalidRowError(f"row {index + 1} of the suite to extend {reasons[0]}")
    if recipe.n is not None and recipe.n < len(earlier):
        raise UsageError(f"n is {recipe.n}, but the suite to extend has {len(earlier):,} rows")
    count, proof = None if recipe.n is None else min(recipe.n - len(earlier), 2**60), None
    if count is None or recipe.method == "greedy":
        added, proof = _built(goal, earlier, count, recipe.amount, seed)
    elif recipe.method in ("baital", "uniform"):
        rounds = 1 if recipe.method == "uniform" else recipe.rounds or _ROUNDS
        added = weighted_rounds(goal, earlier, count, rounds, seed)
    else:
        odds = None if recipe.method == "random" else value_odds(goal, recipe.commonalities)
        with goal.job.timed("Searching", "rows", recipe.n) as job:
            added = goal.searchable.solutions(earlier, count, seed, job, odds)
    if not len(earlier) + len(added):
        goal.require_solution(goal.searchable)
    inputs = () if table is None else table.inputs
    return Suite(goal, np.concatenate([earlier, added]), seed, recipe.method, proof, inputs)


def _built(
    goal: Goal, earlier: NDArray[Any], count: int | None, effort: tuple[float, int], seed: int
) -> tuple[NDArray[Any], tuple[int, Tally]]:
    if not goal.fits_counters:
        raise LimitError("there are too many combinations to count; cover fewer variables")
    searchable = goal.searchable
    known = searchable.digits(earlier), searchable.targeted(earlier)
    with goal.job.timed("Covering", "rows") as job:
        digits, bound, found = searchable.native.suite(
            *known, goal.strength, count, *effort, seed_key(seed)[0], LISTED, job
        )
    return searchable.coding.from_digits(digits), (bound, read_tally(goal, found, LISTED))
