"""How much of what a model allows a table of configurations covers."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.api.model import Model
from fairdraw.api.space import Space
from fairdraw.api.user_rows import judged_rows
from fairdraw.errors import UsageError, whole_number
from fairdraw.files.numbers import brief_text
from fairdraw.model.values import Value
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Seed, settle_seed
from fairdraw.sample.estimates import Estimate, certain, share
from fairdraw.solving.validity import Faults
from fairdraw.suites.goal import Goal
from fairdraw.suites.plots import plot_coverage
from fairdraw.suites.tallies import (
    STRONGEST,
    STRONGEST_EXACT,
    UNDECIDED,
    Tally,
    exact_tally,
    select,
    selected_tally,
)
from fairdraw.tables.rows import Configurations, Rows

LISTED = 100
_COUNTED = 2**14  # combinations, for an expected coverage


class Coverage:
    """How many combinations of values some rows have, as `coverage` returns it.

    Unless it `is_exact`, its numbers are estimates.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.load("examples/sailboat.uvl")
    >>> fd.coverage(model, fd.Space(model).sample(3, seed=1))
    <Coverage: 36 of 53 valid pairs (67.92%)>
    """

    def __init__(
        self, goal: Goal, tally: Tally, invalid: dict[int, list[str]], seed: Callable[[], int]
    ) -> None:
        self._goal, self._tally, self._invalid, self._seed = goal, tally, invalid, seed

    @property
    def t(self) -> int:
        """How many variables a combination has.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.cover(fd.load("examples/sailboat.uvl"), t=3).coverage.t
        3
        """
        return self._goal.strength

    @property
    def is_exact(self) -> bool:
        """Whether all combinations were looked at, and not only a random selection.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.cover(fd.load("examples/sailboat.uvl")).coverage.is_exact
        True
        """
        return self._tally.scale == 1

    @property
    def covered(self) -> int:
        """How many combinations some valid row has.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> found = fd.coverage(model, fd.Space(model).sample(3, seed=1))
        >>> found.covered
        36
        """
        return round(sum(self._tally.gains) * self._tally.scale)

    @property
    def valid(self) -> int:
        """How many combinations some solution has.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.cover(fd.load("examples/sailboat.uvl")).coverage.valid
        53
        """
        return round((sum(self._tally.gains) + self._tally.left) * self._tally.scale)

    @property
    def share(self) -> Estimate:
        """`covered` divided by `valid`, as an `Estimate`.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> found = fd.coverage(model, fd.Space(model).sample(3, seed=1))
        >>> found.share.value
        Fraction(36, 53)
        """
        hits = sum(self._tally.gains)
        return _mean(hits, hits + self._tally.left, is_exact=self.is_exact)

    @property
    def curve(self) -> list[int]:
        """How many combinations the first row covers, the first two, and so on.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> found = fd.coverage(model, fd.Space(model).sample(3, seed=1))
        >>> found.curve
        [21, 36, 36]
        """
        gains = iter(self._tally.gains)
        rows = range(len(self._tally.gains) + len(self._invalid))
        totals = itertools.accumulate(0 if at in self._invalid else next(gains) for at in rows)
        return [round(total * self._tally.scale) for total in totals]

    @property
    def missing(self) -> list[dict[str, Value]]:
        """Valid combinations that no row has, up to as many as were asked for.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> found = fd.coverage(model, fd.Space(model).sample(3, seed=1))
        >>> found.missing[0]
        {'Sailboat': True, 'Spi': False}
        """
        return list(self._tally.missing)

    @property
    def invalid(self) -> dict[int, list[str]]:
        r"""For the index of each row that is not a solution, the reasons. Such rows cover nothing.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.loads("c 1 sail\nc 2 motor\np cnf 2 1\n1 2 0")
        >>> list(fd.coverage(model, [{"sail": False, "motor": False}]).invalid)
        [0]
        """
        return dict(self._invalid)

    def __repr__(self) -> str:
        return f"<Coverage: {covered_text(self)}>"

    def expected(self, n: int) -> Estimate:
        """Returns the share of the combinations that uniform samples cover on average.

        This is Proposition 2 of Vavrille's thesis (2023), worked out in floating point. It compiles
        the model.

        Parameters
        ----------
        n : int
            How many independent samples.

        Returns
        -------
        Estimate
            Above 16,384 combinations it comes from a random selection, and has an interval.

        Raises
        ------
        LimitError
            If the time or memory limit is reached.

        Examples
        --------
        >>> import fairdraw as fd
        >>> found = fd.cover(fd.load("examples/drone.uvl"), seed=1).coverage
        >>> round(float(found.expected(1000).value), 3)
        0.926
        """
        log_misses, is_exact = self._log_misses
        total = -math.fsum(np.expm1(log_misses * n)) if whole_number(n, "n") else 0
        return _mean(Fraction(total), len(log_misses), is_exact=is_exact)

    def plot(self, axes: Any = None, *, label: str | None = None, uniform: bool = False) -> Any:
        """Plots the share that is covered against the number of rows.

        Parameters
        ----------
        axes : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        label : str, optional
            The line's name in the legend.
        uniform : bool
            Add a dashed line for what uniform samples would cover on average.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        UsageError
            If matplotlib is not installed.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> found = fd.coverage(model, fd.Space(model).sample(3, seed=1))
        >>> found.plot(uniform=True).figure.savefig("coverage.png")
        """
        kind = f"{self.t}-wise coverage{'' if self.is_exact else ', estimated'}"
        shares = [covered / max(self.valid, 1) for covered in self.curve]
        return plot_coverage(shares, self.expected if uniform else None, kind, label, axes)

    @cached_property
    def _log_misses(self) -> tuple[NDArray[np.float64], bool]:
        """For all valid combinations or a selection, the odds that one sample lacks each."""
        goal, space = self._goal, self._goal.space
        total = space.count()
        selection, scale = select(goal.targets, goal.strength, _COUNTED, self._seed)
        counts = space.counts(map(goal.combination, selection.tolist()))
        with np.errstate(divide="ignore"):
            return np.log1p([-count / total for count in counts if count]), scale == 1


def _mean(total: int | Fraction, count: int, *, is_exact: bool) -> Estimate:
    """Of numbers from 0 to 1. They vary the most if each is 0 or 1, so `share` bounds them."""
    if count == 0:
        return Estimate(Fraction(0), Fraction(0), Fraction(1))
    return certain(Fraction(total, count)) if is_exact else share(total, count)


def percent(number: Fraction, rounding: Callable[[Fraction], int] = math.floor) -> str:
    """Rounded down, so that nothing but all reads as 100%."""
    return f"{rounding(number * 10**4) / 100:g}%"


def share_text(estimate: Estimate) -> str:
    if estimate.low == estimate.high:
        return percent(estimate.value)
    interval = f"{percent(estimate.low)} to {percent(estimate.high, math.ceil)}"
    return f"{percent(estimate.value)}; 95% confidence interval {interval}"


def covered_text(found: Coverage) -> str:
    kind = {1: "values", 2: "pairs", 3: "triples"}.get(found.t, f"{found.t}-wise combinations")
    if found.is_exact:
        amounts = f"{found.covered:,} of {found.valid:,}"
    else:
        rough = (brief_text(int(round(x, 3 - len(str(x))))) for x in (found.covered, found.valid))
        amounts = "about {} of {}".format(*rough)
    return f"{amounts} valid {kind} ({share_text(found.share)})"


def coverage(
    model: Model | Space,
    samples: Configurations,
    t: int = 2,
    *,
    given: Mapping[str, Value] | None = None,
    over: Iterable[str] | None = None,
    only: str | None = None,
    missing: int = LISTED,
    estimate: bool = False,
    seed: Seed = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Coverage:
    """Measures how many of the valid combinations of `t` values some configurations have.

    Parameters
    ----------
    model : Model or Space
        A space brings its conditions along.
    samples : path, Samples, DataFrame or list of dicts
        The configurations, from any tool. The path may name a folder.
    t : int
        How many variables a combination has, up to 6. Up to 3 the numbers are exact, and above
        that they are estimates.
    given, over, only : optional
        Which combinations count, as for `cover`.
    missing : int
        How many of the missing combinations to list.
    estimate : bool
        If there are over 65,536 combinations, judge by that many random ones, even where exact
        numbers are possible.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default a new one is chosen.
    timeout, memory, jobs, progress : optional
        Limits, threads and the progress bar, as for `Space`.

    Returns
    -------
    Coverage

    Raises
    ------
    ReadError
        If the file of samples cannot be read.
    NoSolutionError
        If the model has no solution.
    UsageError
        If a name is unknown.
    LimitError
        If the time or memory limit is reached, or a variable to cover has over 4,096 values.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.load("examples/drone.uvl")
    >>> fd.coverage(model, fd.Space(model).sample(12, seed=1))
    <Coverage: 824 of 975 valid pairs (84.51%)>
    """
    goal = Goal(model, t, given, over, only, Job(jobs, memory, timeout, progress))
    listed, chosen = whole_number(missing, "missing"), settle_seed(seed)
    return measure(goal, *measured_rows(goal, samples), listed, lambda: chosen, estimate)


def measured_rows(goal: Goal, samples: Configurations | Rows) -> tuple[Rows, Faults]:
    return judged_rows(samples, goal.problem, goal.job, "those values cover nothing")


def measure(
    goal: Goal,
    table: Rows,
    invalid: dict[int, list[str]],
    listed: int,
    seed: Callable[[], int],
    estimate: bool = False,
) -> Coverage:
    """`seed` is called only if something is left to chance."""
    if goal.strength > STRONGEST:
        raise UsageError(f"t must be at most {STRONGEST}, not {goal.strength}")
    rows, listed = goal.searchable.targeted(table.indices), min(listed, 2**62)
    if table.undecided is not None:
        rows = np.where(table.undecided[:, goal.positions], UNDECIDED, rows)
    rows = np.ascontiguousarray(np.delete(rows, list(invalid), axis=0))
    if not len(rows):
        goal.require_solution(goal.searchable)
    if estimate or goal.strength > STRONGEST_EXACT:
        tally = selected_tally(goal, rows, listed, seed)
    else:
        tally = exact_tally(goal, rows, listed)
    return Coverage(goal, tally, invalid, seed)
