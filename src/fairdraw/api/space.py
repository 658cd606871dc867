"""The solutions of a model, compiled once and then open to any question."""

import copy
import functools
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Self, overload

from fairdraw.api.loading import load
from fairdraw.api.model import Model, loaded_of, model_of
from fairdraw.api.samples import Samples, Solution
from fairdraw.api.shapes import Generated, filler
from fairdraw.api.user_terms import read_constraints, read_objective
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.files.fdc import fdc_bytes
from fairdraw.circuit.files.graphs import networkx_graph
from fairdraw.circuit.files.redacting import for_saving
from fairdraw.circuit.files.saving import circuit_format, circuit_lines
from fairdraw.circuit.marginals import commonalities, marginals
from fairdraw.compile.engines import read_engine
from fairdraw.errors import UsageError, whole_number
from fairdraw.files.outputs import write_folder, write_whole
from fairdraw.files.paths import FilePath, path_text, suffix_of
from fairdraw.model.expressions import Expression
from fairdraw.model.inputs import Input
from fairdraw.model.packed_rows import as_assignment
from fairdraw.model.problem import Query, query_pairs
from fairdraw.model.values import Value, is_value_set
from fairdraw.model.weights import ByValue, read_chain
from fairdraw.objectives.near_optimum import Gap
from fairdraw.plan import reuse
from fairdraw.plan.drawing import Remote, drawn, streamed
from fairdraw.plan.odds import Odds, circuits_for_all, count_bounds
from fairdraw.plan.planner import Planner
from fairdraw.runtime.efforts import USUAL_EFFORTS
from fairdraw.runtime.executors import Executor, check_executor
from fairdraw.runtime.hints import FOR_SPACE, Hinted
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Seed, settle_seed
from fairdraw.sample.estimates import Estimate, certain
from fairdraw.solving.validity import faults
from fairdraw.tables.rows import Configurations, Rows


class Space(Hinted):
    """The solutions of a model, ready to be counted, sampled and questioned.

    A space compiles its model into a circuit once, and answers each question from that. If the
    model is hard, compiling goes on when a question needs it, and samples and counts may come from
    other exact methods. A space never changes: `given`, `where`, `weighted` and `fitted` return new
    ones, and later changes to the model have no effect on it.

    The solutions are numbered from 0, and each is a dict. `space[rank]` is one of them,
    `solution in space` tests one, and a loop finds them as it goes. There are no slices, and there
    is no `len`, since a count may be too large for it.

    Parameters
    ----------
    model : Model
        What `load` returned, or a model built in Python.
    engine : {"auto", "dnnf", "bdd", "mdd"}
        The kind of circuit. All give the same answers, and the default is the fastest.
    timeout : float, optional
        Seconds allowed for encoding and compiling, and again for each later step that compiles or
        refines. It changes no answer. On a hard model, the first question may be what reaches it.
    memory : int or str, optional
        Bytes, or text such as "4G", allowed for compiling and for each query. The default is three
        quarters of the machine's memory.
    project : list of str, optional
        Keep only these variables. Solutions that differ only in others count as one, and the
        weights of the others have no effect.
    jobs : int, optional
        The number of threads. The default is all cores. No result depends on it.
    progress : bool
        Whether slow work shows a progress bar and advice. The bar needs a terminal, or a notebook
        that has ipywidgets.
    order : list of str, optional
        The variables of the top layers of an MDD. It implies that engine.
    gap : number or str, optional
        If the model has an objective, keep the solutions that are this near to the optimum: an
        amount, a share such as "5%", or "inf" for all. The default keeps only the best.
    method : str
        How to draw. "auto", "exact", "envelope", "completion", "relax", "direct" and "boxes" are
        exact. "walk", "linmod", "linmod-eq", "tables", "ijgp", "mbe" and "random" are not.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to share out large draws, counts without a circuit, and `cubes`.
    cubes : int, optional
        Split the compile into about this many cases, which the executor works on.
    **parameters
        Settings of a method that searches, such as `kappa=32` for "tables".

    Raises
    ------
    UsageError
        If `model` is not a Model, or an argument has an unknown name or value.
    UnboundedError
        If the model has no finite set of solutions.
    LimitError
        If the time or memory limit is reached. Any later question may raise it too.

    Examples
    --------
    >>> import fairdraw as fd
    >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
    >>> boats.count()
    6
    >>> boats.sample(1000, seed=7)
    <Samples: 1,000 of 7 variables, exact, seed 7>
    >>> sum(boat["Multi"] for boat in boats)
    2
    >>> boats[0] in boats
    True
    """

    _hints = FOR_SPACE
    _fit_error: float | None = None

    def __init__(
        self,
        model: Model,
        engine: str = "auto",
        *,
        timeout: float | None = None,
        memory: int | str | None = None,
        project: Iterable[str] | None = None,
        jobs: int | None = None,
        progress: bool = True,
        order: Iterable[str] | None = None,
        gap: Gap = None,
        method: str = "auto",
        executor: Executor = None,
        cubes: int | None = None,
        **parameters: Any,
    ) -> None:
        efforts = parameters.pop("_efforts", USUAL_EFFORTS)  # tests pass small ones
        job, loaded = Job(jobs, memory, timeout, progress, efforts), loaded_of(model)
        if project is not None:
            loaded = loaded.changed(loaded.problem.finite().projected(project))
        chosen = read_engine(loaded.problem.finite().shown, engine, order, cubes, executor)
        planner = reuse.planner_for(loaded, job, method, parameters, chosen, gap)
        self._planner = reuse.started(planner)

    @classmethod
    def open(cls, path: FilePath, *, variables: int | None = None, **options: Any) -> Self:
        """Opens a circuit that was saved, without compiling again.

        Parameters
        ----------
        path : str or path
            A .fdc file from `save`, or a .nnf file from c2d or d4.
        variables : int, optional
            The number of variables, for a .nnf file from d4, which does not state it.
        **options
            Any other argument of `Space`.

        Returns
        -------
        Space

        Raises
        ------
        ReadError
            If the file is missing, damaged, or from a newer release.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).save("sailboat.fdc")
        >>> fd.Space.open("sailboat.fdc").count()
        6
        """
        return cls(load(path, variables=variables), **options)

    @classmethod
    def from_bdd(cls, function: Any, names: Iterable[str] | None = None, **options: Any) -> Self:
        """Makes a space from a BDD of the library dd.

        Parameters
        ----------
        function : dd.autoref.Function or dd.cudd.Function
            The BDD, whose satisfying assignments become the solutions.
        names : list of str, optional
            The variables. By default, all of the BDD's manager, in the order of their levels.
        **options
            Any other argument of `Space`.

        Returns
        -------
        Space

        Raises
        ------
        UsageError
            If `function` is not a BDD, or depends on a variable that `names` leaves out.

        Examples
        --------
        >>> import fairdraw as fd
        >>> from dd.autoref import BDD
        >>> manager = BDD()
        >>> manager.declare("a", "b", "c")
        >>> fd.Space.from_bdd(manager.add_expr("a | ~c")).count()
        6
        """
        from fairdraw.compile.bdd import problem_from_bdd

        return cls(model_of(*problem_from_bdd(function, names)), **options)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that a solution assigns, in the order of their declaration.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl"), project=["Multi", "Spi"]).names
        ('Multi', 'Spi')
        """
        return self._planner.problem.shown.names

    @property
    def size(self) -> dict[str, int]:
        """The circuit's `nodes`, `branches`, and `edges` from branches to literals and nodes.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).size
        {'nodes': 5, 'branches': 9, 'edges': 21}
        """
        circuit = self._planner.circuit().compiled.circuit
        return {
            "nodes": len(circuit.branch_starts) - 1,
            "branches": len(circuit.child_starts) - 1,
            "edges": len(circuit.children) + len(circuit.literals),
        }

    @property
    def order(self) -> tuple[str, ...] | None:
        """The variables from the top layer down, if the circuit is an MDD or a BDD. Else None.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/lunch.cnf"), order=["cake"]).order
        ('cake', 'soup', 'pasta', 'curry', 'coffee')
        """
        compiled = self._planner.circuit().compiled
        if (layers := compiled.mdd_order) is None and (layers := compiled.bdd_order) is None:
            return None
        return tuple(
            self.names[at] for at in dict.fromkeys(compiled.coding.owners[layers].tolist())
        )

    @property
    def optimum(self) -> int | Fraction | None:
        """The best value of the model's objective.

        It is None if the model has no objective or no solution, and under `gap="inf"`.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/laptop.uvl")
        >>> model.minimize("price")
        >>> fd.Space(model).optimum
        515
        """
        return self._planner.problem.optimum

    @property
    def fit_error(self) -> float | None:
        """For the result of `fitted`, how far any frequency still is from its share. Else None.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).fitted({"Spi": 1}).fit_error
        0.0
        """
        return self._fit_error

    @property
    def method(self) -> str:
        """How samples are drawn: "exact" from the whole circuit, or the name of another method.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).method
        'exact'
        """
        return self._planner.sampler.method

    def __repr__(self) -> str:
        is_compiled = self._planner.finished_circuit is not None
        size = f"{self.size['nodes']:,} nodes" if is_compiled else "not compiled"
        return f"<Space: {len(self.names):,} variables, {size}>"

    def _repr_html_(self) -> str | None:
        from fairdraw.api.display import space_html

        circuit = self._planner.nearby_circuit
        if circuit is None or not circuit.is_whole:
            return None
        has_odds = circuit.weighted.total > 0
        return space_html(repr(self), self.count(), self.commonality() if has_odds else {})

    def count(self) -> int:
        """Returns the exact number of solutions. Weights play no part in it.

        Returns
        -------
        int
            It may have any number of digits. A model with no solution counts 0.

        Raises
        ------
        UnboundedError
            If the model has real variables. `estimate_count` gives its volume.
        LimitError
            If the time or memory limit is reached. `count_bounds` may still answer.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/drone.uvl")).count()
        2345
        """
        return self._planner.count

    def count_bounds(self) -> tuple[int, int]:
        """Returns proved bounds on the count of a model that is too hard to count.

        Returns
        -------
        tuple of int
            The count is at least the first and at most the second. They are equal if it is known.

        Raises
        ------
        UnboundedError
            If the model has real variables.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/drone.uvl")).count_bounds()
        (2345, 2345)
        """
        return count_bounds(self._planner)

    def counts(self, assignments: Iterable[Query]) -> list[int]:
        """Counts the solutions that agree with each of many partial assignments.

        This is far faster than `given(assignment).count()` for each, and uses all cores.

        Parameters
        ----------
        assignments : iterable
            Each is a dict as for `given`, or a list of (name, value) pairs in which a name can
            repeat.

        Returns
        -------
        list of int
            A count for each assignment, in their order.

        Raises
        ------
        UsageError
            If a name or a value is unknown.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> boats.counts([{"Multi": True}, {"Spi": True, "Radial": False}])
        [2, 2]
        """
        ranked, shown = self._planner.ranked, self._planner.problem.shown
        if ranked.circuit().is_whole and shown.all_boolean:
            return ranked.circuit().plain.counts(assignments)
        queries = [list(query_pairs(each)) for each in assignments]
        if any(is_value_set(value) for query in queries for _, value in query):
            narrowed = (
                functools.reduce(Space.given, (dict([x]) for x in q), self) for q in queries
            )
            return [space.count() for space in narrowed]
        names = {shown.names[shown.position(name)] for query in queries for name, _ in query}
        return ranked.circuit(keep=names).core.plain.counts(queries)

    def total_weight(self) -> Fraction:
        """Returns the sum of the weights of all solutions.

        A solution weighs the product of its values' weights. With no weights, this is the count.

        Returns
        -------
        Fraction

        Raises
        ------
        UnboundedError
            If the model has real variables.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> boats.weighted({"Multi": {True: 3}}).total_weight()  # four weigh 1, and two weigh 3
        Fraction(10, 1)
        """
        return self._planner.total

    @overload
    def commonality(self, *, exact: Literal[True] = True) -> dict[str, Fraction]: ...
    @overload
    def commonality(self, *, exact: bool) -> Mapping[str, Fraction | float]: ...
    def commonality(self, *, exact: bool = True) -> Mapping[str, Any]:
        """Returns, for each Boolean variable, the probability that a sample has it true.

        Without weights, that is the share of the solutions that have the feature.

        Parameters
        ----------
        exact : bool
            With False you get floats, which come far sooner under weights of many digits.

        Returns
        -------
        dict
            A Fraction, or a float, for each name.

        Raises
        ------
        NoSolutionError
            If the model has no solution.
        LimitError
            If the time or memory limit is reached. `estimate_commonality` may still answer.
        UnboundedError
            If the model has reals.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> boats.commonality()["Spi"], round(boats.commonality(exact=False)["Spi"], 3)
        (Fraction(5, 6), 0.833)
        """
        return commonalities(circuits_for_all(self._planner), exact=exact)

    def marginals(self, *, exact: bool = True) -> dict[str, Mapping[Value, Any]]:
        """Returns, for each variable and each of its values, the probability that a sample has it.

        Parameters
        ----------
        exact : bool
            With False you get floats in the place of fractions.

        Returns
        -------
        dict
            For each name, a dict by value. A variable with more than 2**20 values gets a mapping
            that works out only what is looked up.

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> fast, colour = model.boolean("fast"), model.choice("colour", ["red", "blue"])
        >>> model.add(fast.implies(colour == "red"))
        >>> fd.Space(model).marginals()["colour"]
        {'red': Fraction(2, 3), 'blue': Fraction(1, 3)}
        """
        return marginals(circuits_for_all(self._planner), exact=exact)

    def estimate_count(self, seed: Seed = None, *, weighted: bool = False) -> Estimate:
        """Estimates the count of a model that is too hard to compile. With reals, its volume.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional
            The same seed gives the same result. By default a new one is chosen.
        weighted : bool
            Estimate the total weight instead.

        Returns
        -------
        Estimate
            With a 95% confidence interval, which is a single number if the space is compiled.

        Raises
        ------
        LimitError
            If the time or memory limit is reached.

        Examples
        --------
        >>> import fairdraw as fd
        >>> drones = fd.Space(fd.load("examples/drone.uvl"), method="relax")
        >>> drones.estimate_count(seed=1)
        <Estimate: 2343, from 2335 to 2351>
        """
        planner = self._planner if weighted else self._planner.unweighted
        return Odds(planner, lambda: settle_seed(seed)).total()

    def estimate_commonality(self, seed: Seed = None) -> dict[str, Estimate]:
        """Estimates `commonality` from 65,536 samples, where the model is too hard to compile.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional
            The same seed gives the same result. By default a new one is chosen.

        Returns
        -------
        dict
            An `Estimate` for each Boolean variable. Those that a circuit gives are exact.

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> drones = fd.Space(fd.load("examples/drone.uvl"), method="relax")
        >>> drones.estimate_commonality(seed=1)["Lidar"]
        <Estimate: 0.127, from 0.1244 to 0.1295>
        """
        odds = Odds(self._planner, lambda: settle_seed(seed))
        variables = self._planner.problem.shown.variables
        circuits = odds.circuits()
        known = commonalities(circuits) if circuits else {}
        booleans = {v.name: at for at, v in enumerate(variables) if v.is_boolean}
        missing = [at for name, at in booleans.items() if name not in known]
        shares = odds.estimates(missing) if missing else {}
        return {x: certain(known[x]) if x in known else shares[at, 1] for x, at in booleans.items()}

    def sample(
        self,
        n: int = 1,
        seed: Seed = None,
        *,
        distinct: bool = False,
        executor: Executor = None,
        fraction: float | Fraction | None = None,
    ) -> Samples:
        """Draws solutions at random. Without weights, all are equally likely.

        With weights, each solution has the probability weight / total weight.

        Parameters
        ----------
        n : int
            How many to draw.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same samples on any machine. A generator supplies a new seed for
            each call. By default one is chosen, and the result's `seed` tells which.
        distinct : bool
            Make each draw among the solutions that have not been drawn yet.
        executor : concurrent.futures.Executor or dask.distributed.Client, optional
            Where to share out the rows, in place of the space's own. It changes no sample.
        fraction : float, optional
            For the method "linmod", in place of `n`: return each solution with this probability.

        Returns
        -------
        Samples
            A sequence of dicts, which also converts to numpy, pandas and files.

        Raises
        ------
        NoSolutionError
            If there is no solution, or with `distinct`, fewer than `n`.
        UsageError
            If `n` is negative or no whole number.
        MemoryLimitError
            If the rows do not fit in memory. Use `stream` then.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> [name for name, selected in boats.sample(seed=7)[0].items() if selected]
        ['Sailboat', 'Hull', 'Mono', 'Spi', 'Radial']
        >>> boats.sample(6, distinct=True).to_numpy().shape
        (6, 7)
        """
        n, seed, executor = whole_number(n, "n"), settle_seed(seed), check_executor(executor)
        if fraction is None:
            sampler, rows = drawn(self._planner, n, seed, distinct, executor)
        elif n == 1:
            sampler = self._planner.sampler
            sampler.check()
            rows = sampler.fraction(fraction, seed)
        else:
            raise UsageError("only the method linmod takes a fraction, in place of n")
        return Samples(sampler.problem, rows, seed, sampler.method, sampler.guarantee)

    def stream(self, n: int, seed: Seed = None) -> Iterator[Samples]:
        """Yields the rows of `sample(n, seed)` in batches, so that memory does not grow with `n`.

        Parameters
        ----------
        n : int
            How many rows in all.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same result. By default a new one is chosen.

        Yields
        ------
        Samples
            The next batch, of a few megabytes at most.

        Raises
        ------
        NoSolutionError
            If the model has no solution.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> sum(len(batch) for batch in boats.stream(5_000_000, seed=7))
        5000000
        """
        n, seed, sampler = whole_number(n, "n"), settle_seed(seed), self._planner.sampler
        labels = seed, sampler.method, sampler.guarantee
        return (
            Samples(sampler.problem, rows, *labels) for rows in streamed(self._planner, n, seed)
        )

    def generate(self, shape: Any = None, seed: Seed = None) -> Generated:
        """Yields samples without end, each in the shape that your code wants.

        Parameters
        ----------
        shape : optional
            A variable, or any nesting of tuples, lists, dicts and arrays of variables. By default
            each sample is a dict by name.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same result. By default a new one is chosen. Either way, it is
            the `seed` of the iterator that is returned.

        Yields
        ------
        object
            `shape`, with values in the place of its variables.

        Raises
        ------
        NoSolutionError
            If the model has no solution.
        UsageError
            If `shape` has a variable of another model.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> low, high = model.integer("low", 0, 99), model.integer("high", 0, 99)
        >>> model.add(low < high)
        >>> next(fd.Space(model).generate((low, high), seed=7))
        (20, 43)
        """
        columns = self._planner.problem.shown
        fill, seed, sampler = filler(shape, columns), settle_seed(seed), self._planner.sampler
        sampler.check()
        batches = (batch for rows in sampler.stream(2**62, seed) for batch in rows.batches())
        rows = (fill(as_assignment(columns, row)) for batch in batches for row in batch)
        return Generated(rows, seed)

    def write_parts(self, folder: FilePath, n: int, seed: Seed = None) -> int:
        """Writes `sample(n, seed)` as a folder of Parquet files, made by the space's executor.

        Parameters
        ----------
        folder : str or path
            A new or empty folder. It is filled whole or not at all.
        n : int
            How many rows in all.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same result. By default a new one is chosen.

        Returns
        -------
        int
            The seed.

        Raises
        ------
        WriteError
            If the folder is not empty, or cannot be written.
        UsageError
            If the method cannot share out rows, as the walk and those that search cannot.
        NoSolutionError
            If the model has no solution.
        WorkerError
            If a worker loses its task for good.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).write_parts("boats", 1000, seed=7)
        7
        """
        n, seed = whole_number(n, "n"), settle_seed(seed)
        remote = Remote(self._planner, self._planner.engine.executor)
        with write_folder(path_text(folder), self._planner.problem.inputs) as add:
            for number, content in enumerate(remote.parquet_files(n, seed)):
                add(f"part-{number:08}.parquet", content)
        return seed

    def __getitem__(self, rank: int) -> Solution:
        """The solution of this rank, from 0 to count() - 1. Weights play no part in ranks."""
        if not -self.count() <= operator.index(rank) < self.count():
            raise IndexError("no solution has this rank")
        return next(self._solutions([operator.index(rank) % self.count()]))

    def __iter__(self) -> Iterator[Solution]:
        """All solutions in the order of their ranks, found as they are asked for."""
        return self._solutions(range(self.count()))

    def __contains__(self, solution: Mapping[str, Value]) -> bool:
        problem, circuit = self._planner.problem, self._planner.ranked.finished_circuit
        row = problem.shown.row(solution)
        if circuit is not None:
            return circuit.plain.locate(row) is not None
        with self._planner.job.timed() as job:
            return not faults(problem, Rows(problem.shown, row[None]), job)

    def rank(self, solution: Mapping[str, Value]) -> int:
        """Returns the place of a solution among all, so that `space[rank]` gives it back.

        Ranks run from 0 to `count() - 1`. Their order is the circuit's own and not alphabetical,
        and weights play no part in it.

        Parameters
        ----------
        solution : dict
            A value for each of `names`.

        Returns
        -------
        int

        Raises
        ------
        UsageError
            If this is not a solution, or if a name is missing or unknown.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> boats.rank(boats[4])
        4
        """
        row = self._planner.problem.shown.row(solution)
        rank = self._planner.ranked.circuit().plain.locate(row)
        if rank is None:
            raise UsageError("this assignment is not a solution, so it has no rank")
        return rank

    def given(self, assignment: Mapping[str, Any]) -> Self:
        """Returns the space of the solutions that have some values.

        It reuses the circuit, so it is quick. On a hard model, it can make compiling easy.

        Parameters
        ----------
        assignment : dict
            For each name, a value, or a range or a set of the values to allow.

        Returns
        -------
        Space
            If the values conflict, it is empty and counts 0.

        Raises
        ------
        UsageError
            If a name is unknown, or a single value is not one of its variable's.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).given({"Multi": True}).count()
        2
        >>> model = fd.Model()
        >>> address = model.integer("address", 0, 2**32 - 1)
        >>> fd.Space(model).given({"address": range(0, 256)}).count()
        256
        """
        given = self._planner.problem.shown.conditions(assignment)
        return self._on(reuse.with_given(self._planner, given))

    def where(self, *constraints: Expression | str | Iterable[Any]) -> Self:
        """Returns the space of the solutions that also meet some constraints.

        Unlike `given`, this compiles the model again.

        Parameters
        ----------
        *constraints : str, expression, or a list of those
            Text is read as a UVL constraint, and may use the features' attributes.

        Returns
        -------
        Space

        Raises
        ------
        ModelError
            If a constraint is ill-formed, or names something that the model lacks.

        Examples
        --------
        >>> import fairdraw as fd
        >>> laptops = fd.Space(fd.load("examples/laptop.uvl"))
        >>> laptops.count(), laptops.where("sum(price) <= 1000").count()
        (351, 189)
        """
        added = read_constraints(self._planner.problem, constraints)
        return self._on(reuse.with_constraints(self._planner, added))

    def weighted(self, weights: ByValue) -> Self:
        """Returns the same solutions, with some made likelier than others.

        A solution weighs the product of its values' weights, and is drawn in proportion to that.
        New weights multiply those that the space already has. A weight is not a frequency: to say
        how often a value is to occur, use `fitted`.

        Parameters
        ----------
        weights : dict
            For each name, a dict of weights by value, in which a value that is left out weighs 1. A
            key may also be a range or a frozenset, and a value that is in several keys has the
            product of their weights. For a Boolean, one number p weighs true by p and false by 1 -
            p. A float means the decimal that it prints as.

        Returns
        -------
        Space

        Raises
        ------
        UsageError
            If a name or a value is unknown, or a weight is negative.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> boats.weighted({"Multi": {True: 3}}).commonality()["Multi"]
        Fraction(3, 5)
        """
        return self._on(reuse.with_weights(self._planner, weights))

    def fitted(
        self,
        shares: ByValue | Configurations,
        *,
        units: str | int | None = None,
        skip_invalid: bool = False,
    ) -> Self:
        """Returns the same solutions, weighted so that values occur as often as you say.

        Of all distributions with these shares, the result is the nearest to this space's own. Its
        weights are found numerically, and `fit_error` says how well they fit.

        Parameters
        ----------
        shares : dict, path, open file, DataFrame or list of dicts
            For each name, a dict of shares by value, or for a Boolean one number. Or a table of
            past configurations, which needs only some of the variables.
        units : str or 1, optional
            The table's column that says how many units each row stands for. With 1, each row counts
            once, even if a column looks like quantities.
        skip_invalid : bool
            Leave out the table's invalid rows, with a warning, in place of refusing them.

        Returns
        -------
        Space

        Raises
        ------
        UsageError
            If no distribution has these shares. The message names those that clash. Also if the
            table has invalid rows, or a column of quantities that `units` does not name.
        LimitError
            If the fit stalls with a share more than 1e-4 from its target.
        ReadError
            If the table cannot be read.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl")).fitted({"Spi": 0.9})
        >>> round(boats.commonality(exact=False)["Spi"], 6), boats.fit_error < 1e-6
        (0.9, True)
        >>> sales = [{"Hull": "Mono", "Sold": 30}, {"Hull": "Multi", "Sold": 10}]
        >>> round(boats.fitted(sales, units="Sold").commonality(exact=False)["Multi"], 6)
        0.25
        """
        from fairdraw.api.user_shares import wanted_shares
        from fairdraw.plan.fitting import with_shares

        source = self._planner
        wanted, inputs = wanted_shares(source.problem, shares, source.job, units, skip_invalid)
        return self._on(*with_shares(source, wanted, inputs))

    def markov(self, names: Iterable[str], transitions: Any) -> Self:
        """Returns the same solutions, weighted by each step along a sequence of variables.

        Parameters
        ----------
        names : list of str
            The variables of the sequence, in order.
        transitions : dict of dicts, or matrix
            `transitions[a][b]` weighs a step from the value a to the value b. A step that is left
            out weighs 0. A matrix follows the order of the first variable's values.

        Returns
        -------
        Space

        Raises
        ------
        UsageError
            If a name is unknown, or a weight is negative.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> days = model.choices("day", 2, ["sun", "rain"])
        >>> steps = {"sun": {"sun": 0.9, "rain": 0.1}, "rain": {"sun": 0.5, "rain": 0.5}}
        >>> fd.Space(model).markov(model.names, steps).marginals()["day[1]"]["sun"]
        Fraction(7, 10)
        """
        chain = read_chain(self._planner.problem.shown, names, transitions)
        return self._on(reuse.with_chain(self._planner, chain))

    def maximize(self, objective: ByValue | str) -> "Optimum":
        """Finds the solutions for which a linear objective is greatest.

        Parameters
        ----------
        objective : str or dict
            Text names a variable, or an attribute to add up over the selected features. In a dict,
            a Boolean or a number takes a coefficient, and any variable takes a dict of amounts by
            value.

        Returns
        -------
        Optimum
            The best value, one best solution, and the space of all the best.

        Raises
        ------
        NoSolutionError
            If the model has no solution.
        UsageError
            If a name in the dict is unknown.

        Examples
        --------
        >>> import fairdraw as fd
        >>> laptops = fd.Space(fd.load("examples/laptop.uvl"))
        >>> laptops.maximize("speed").value
        Fraction(89, 1)
        >>> laptops.maximize({"Turbo": 2, "Cooler": -1}).value
        Fraction(1, 1)
        """
        return self._optimum(objective, 1)

    def minimize(self, objective: ByValue | str) -> "Optimum":
        """Finds the solutions for which a linear objective is least.

        Parameters
        ----------
        objective : str or dict
            As for `maximize`.

        Returns
        -------
        Optimum

        Raises
        ------
        NoSolutionError
            If the model has no solution.
        UsageError
            If a name in the dict is unknown.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/laptop.uvl")).minimize("price").value
        Fraction(515, 1)
        """
        return self._optimum(objective, -1)

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Writes the circuit to a file, so that nobody needs to compile it again.

        Parameters
        ----------
        path : str or path
            A .fdc file keeps everything, conditions and weights too, and opens in every later
            release. It may replace the .fdc file that was opened, but no other input.
        format : str, optional
            "fdc", "c2d", "d4", "dddmp" or "dot". By default the suffix says which.

        Raises
        ------
        UsageError
            If the format is unknown, or cannot hold this space.
        UnboundedError
            If the model has reals.
        WriteError
            If the file cannot be written. Whatever was at `path` is then unchanged.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).given({"Multi": True}).save("multi.fdc")
        >>> fd.Space.open("multi.fdc").count()
        2
        """
        form, problem = circuit_format(path := path_text(path), format), self._planner.problem
        inputs: Sequence[Input] = problem.inputs
        if form == "fdc" and not problem.declared.has_reals:
            saved = self._planner.sampler.saved or self._planner.circuit().saved
            parts: Iterable[bytes] = [fdc_bytes(for_saving(problem), saved)]
            inputs = [x.replaceable() if suffix_of(x.path) == ".fdc" else x for x in inputs]
        else:
            parts = (f"{x}\n".encode() for x in circuit_lines(self._whole_circuit(), form, path))
        with write_whole(path, inputs) as file:
            file.writelines(parts)

    def to_networkx(self) -> Any:
        """Returns the circuit as a graph, with edges from gates to their inputs.

        Returns
        -------
        networkx.DiGraph
            `graph.graph["root"]` is its root. A node's `kind` is "and", "or" or "literal", and a
            literal has a `variable` and a `value`.

        Raises
        ------
        LimitError
            If the time or memory limit is reached.

        Examples
        --------
        >>> import fairdraw as fd
        >>> graph = fd.Space(fd.load("examples/sailboat.uvl")).to_networkx()
        >>> sorted({kind for _, kind in graph.nodes(data="kind")})
        ['and', 'literal', 'or']
        """
        circuit = self._whole_circuit()
        return networkx_graph(circuit.conditioned(), circuit.coding.digits)

    def _on(self, planner: Planner, fit_error: float | None = None) -> Self:
        space = copy.copy(self)
        space._planner, space._fit_error = reuse.started(planner), fit_error
        return space

    def _whole_circuit(self) -> Annotated:
        return self._planner.circuit(keep=self.names)

    def _solutions(self, ranks: Iterable[int]) -> Iterator[Solution]:
        for rows, _, _ in self._planner.ranked.circuit().plain.find(ranks):
            yield from (as_assignment(self._planner.problem.shown, row) for row in rows)

    def _optimum(self, objective: ByValue | str, sign: int) -> "Optimum":
        amounts, constant = read_objective(self._planner.problem, objective)
        value, best = reuse.with_best(self._planner, amounts, sign)
        space = self._on(best)
        return Optimum(value + constant, space[0], space)


class Optimum(NamedTuple):
    """What `Space.maximize` and `Space.minimize` return.

    Attributes
    ----------
    value : Fraction
        The best value of the objective.
    solution : dict
        One solution that has it.
    space : Space
        All solutions that have it, to count or sample. It keeps the conditions and weights.

    Examples
    --------
    >>> import fairdraw as fd
    >>> cheapest = fd.Space(fd.load("examples/laptop.uvl")).minimize("price")
    >>> cheapest.value, cheapest.solution["Eco"], cheapest.space.count()
    (Fraction(515, 1), True, 1)
    """

    value: Fraction
    solution: Solution
    space: Space


def planner_of(space: Space) -> Planner:
    """For a public function that is handed a Space."""
    return space._planner


def space_of(planner: Planner, fit_error: float | None = None) -> Space:
    space = Space.__new__(Space)
    space._planner, space._fit_error = planner, fit_error
    return space
