"""The best trade-offs between several objectives (Vavrille's thesis, 2023, chapter 9)."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fairdraw import _native
from fairdraw.api.model import Model
from fairdraw.api.population import Population, read_effort
from fairdraw.api.samples import Samples
from fairdraw.api.space import Space
from fairdraw.errors import UsageError, check_choice, whole_number
from fairdraw.model.packed_rows import PackedRows
from fairdraw.model.problem import Problem
from fairdraw.model.values import Value
from fairdraw.model.weights import exact_number
from fairdraw.runtime.efforts import UNLIMITED
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng, Seed, settle_seed
from fairdraw.selections.anytime import STRATEGIES, searched_front
from fairdraw.selections.backend import Backend
from fairdraw.selections.objectives import Found, Objectives, Point, Stated
from fairdraw.selections.picking import CRITERIA, MARGIN, hypervolume, picked
from fairdraw.selections.plots import plot_front
from fairdraw.selections.simplex import WEIGHTS

PARETO_METHODS = ("auto", "exact", *STRATEGIES)


class Front(Samples):
    """The best trade-offs, as `pareto` returns them.

    It has all that `Samples` has, with one row for each point, by rising first objective.

    Examples
    --------
    >>> import fairdraw as fd
    >>> fd.pareto(fd.load("examples/laptop.uvl"), minimize="price", maximize="speed", k=3)
    <Front: 3 of 36 points, exact>
    """

    def __init__(
        self, problem: Problem, packed: PackedRows, seed: int, method: str, found: Found
    ) -> None:
        super().__init__(problem, packed, seed, method)
        self._found = found

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives. Those to minimise come first.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/laptop.uvl")
        >>> front = fd.pareto(model, minimize="price", maximize="speed", k=3)
        >>> front.objectives
        ('price', 'speed')
        """
        return tuple(each.name for each in self._found.linear)

    @property
    def values(self) -> list[Point]:
        """For each row, what the objectives come to.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/laptop.uvl")
        >>> front = fd.pareto(model, minimize="price", maximize="speed", k=3)
        >>> front.values
        [(725, 39), (1100, 67), (1400, 85)]
        """
        return [self._found.values[at] for at in self._found.chosen]

    @property
    def total_points(self) -> int:
        """How many points the whole front has, whether or not `k` kept them all.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/laptop.uvl")
        >>> front = fd.pareto(model, minimize="price", maximize="speed", k=3)
        >>> len(front), front.total_points
        (3, 36)
        """
        return len(self._found.values)

    @property
    def is_exact(self) -> bool:
        """Whether this is the true front, and not only the best that a search found.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/laptop.uvl")
        >>> front = fd.pareto(model, minimize="price", maximize="speed", k=3)
        >>> front.is_exact
        True
        """
        return self._found.is_exact

    def __repr__(self) -> str:
        kind = "exact" if self.is_exact else "approximate"
        return f"<Front: {len(self):,} of {self.total_points:,} points, {kind}>"

    def hypervolume(self, reference: Sequence[float] | None = None) -> Fraction:
        """Returns the volume of the region that the rows beat, which measures how good they are.

        Parameters
        ----------
        reference : list of numbers, optional
            The far corner of that region, with a number for each objective. By default it lies a
            tenth of the front's range beyond its worst values.

        Returns
        -------
        Fraction

        Raises
        ------
        UsageError
            If `reference` has the wrong length.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/laptop.uvl")
        >>> front = fd.pareto(model, minimize="price", maximize="speed", k=3)
        >>> front.hypervolume([2000, 0])
        Fraction(85725, 1)
        """
        signs, margin = [each.sign for each in self._found.linear], exact_number(MARGIN, "")
        if reference is None:
            axes = (
                [sign * x for x in own]
                for sign, *own in zip(signs, *self._found.values, strict=True)
            )
            corner = [min(own) - margin * (max(own) - min(own) or 1) for own in axes]
        elif len(reference) == len(signs):
            corner = [
                s * exact_number(x, "the reference") for s, x in zip(signs, reference, strict=True)
            ]
        else:
            raise UsageError(f"the reference needs {len(signs)} numbers, one for each objective")
        boxes = (
            [s * x - c for s, x, c in zip(signs, point, corner, strict=True)]
            for point in self.values
        )
        return Fraction(hypervolume([box for box in boxes if min(box) > 0]))

    def plot(self, axes: Any = None) -> Any:
        """Plots the whole front in grey, and the rows in blue.

        Parameters
        ----------
        axes : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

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
        >>> model = fd.load("examples/laptop.uvl")
        >>> front = fd.pareto(model, minimize="price", maximize="speed", k=3)
        >>> front.plot().figure.savefig("front.png")
        """
        return plot_front(self._found, axes)


class Recipe(NamedTuple):
    k: int | None
    select: str | None
    method: str
    simplex: str
    effort: float

    def check(self, objectives: int) -> None:
        check_choice("method", self.method, PARETO_METHODS)
        check_choice("simplex", self.simplex, WEIGHTS)
        check_choice("criterion", self.select or CRITERIA[0], CRITERIA)
        if self.k is not None:
            whole_number(self.k, "k", 1)
        if self.select is not None and (self.k is None or objectives != 2):
            raise UsageError("select needs k, and two objectives")


def pareto(
    model: Model | Space,
    *,
    minimize: Stated = (),
    maximize: Stated = (),
    k: int | None = None,
    select: str | None = None,
    method: str = "auto",
    simplex: str = "das-dennis",
    effort: float = 1,
    given: Mapping[str, Value] | None = None,
    seed: Seed = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Front:
    """Finds the solutions that no other beats in one objective without losing in another.

    Parameters
    ----------
    model : Model or Space
        A space brings its conditions along.
    minimize, maximize : str, expression, or a list of those
        The objectives. Text names a variable, or an attribute to add up over the selected features.
    k : int, optional
        Keep only this many points, spread over the front.
    select : str, optional
        With two objectives, what those points are best for: "hypervolume", which is the default,
        "spacing" or "radius".
    method : {"auto", "exact", "lns", "wavering", "weighted-sum"}
        "auto" gives the exact front, and turns to "lns" where that is too much work. The last three
        search, and may miss points.
    simplex : {"das-dennis", "random", "lloyd"}
        How a search spreads the weights that it gives the objectives.
    effort : float
        A factor for the work of a search, which is about two seconds.
    given : dict, optional
        Values that every row must have, by name.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default a new one is chosen.
    timeout, memory, jobs, progress : optional
        Limits, threads and the progress bar, as for `Space`. The timeout holds for each stage.

    Returns
    -------
    Front

    Raises
    ------
    NoSolutionError
        If the model has no solution.
    UsageError
        If there is no objective, or an option is unknown.
    UnboundedError
        If the model has reals.
    LimitError
        If the time or memory limit is reached.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.load("examples/laptop.uvl")
    >>> fd.pareto(model, minimize="price", maximize="speed", k=3).values
    [(725, 39), (1100, 67), (1400, 85)]
    """
    population = Population(model, given, Job(jobs, memory, timeout, progress))
    recipe = Recipe(k, select, method, simplex, effort)
    objectives = Objectives(population.problem, minimize, maximize)
    return find_front(population, objectives, recipe, settle_seed(seed))


def find_front(population: Population, objectives: Objectives, recipe: Recipe, seed: int) -> Front:
    recipe.check(len(objectives.linear))
    method, effort, rng = recipe.method, read_effort(recipe.effort), Rng(seed)
    work = {"auto": population.job.efforts.selecting, "exact": UNLIMITED}.get(method, 0)
    backend = Backend(population, objectives.problem, objectives.whole, work)
    gains, rows, is_exact = objectives.gains(backend.coding), None, True
    with population.job.timed("Finding the front") as job:
        if backend.circuit is not None:
            work = UNLIMITED if method == "exact" else int(job.efforts.front * max(effort, 1))
            rows = _native.pareto_solutions(backend.circuit, gains.table, work, job)
            method = "exact"
        if rows is None:
            method, simplex = recipe.method, recipe.simplex
            method = method if method in STRATEGIES else STRATEGIES[0]
            rows, is_exact = searched_front(backend, gains, method, simplex, effort, rng, job)
        points = gains.points(rows)
        order = np.lexsort(points.T[::-1])
        rows, points, chosen = rows[order], points[order], list(range(len(order)))
        if recipe.k is not None and recipe.k < len(points):
            chosen = picked(points, recipe.k, recipe.select or CRITERIA[0], rng, job)
    values = list(map(gains.values, points.tolist()))
    chosen.sort(key=values.__getitem__)
    shown = backend.coding.from_digits(rows[chosen])[:, : len(population.problem.shown)]
    packed = PackedRows.of(population.problem.shown, shown, population.job)
    found = Found(objectives.linear, values, chosen, is_exact)
    return Front(population.problem, packed, seed, method, found)
