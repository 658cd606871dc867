"""The solutions of a model, compiled once and then open to any question."""

import copy
import dataclasses
import operator
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from fairdraw.api.loading import load
from fairdraw.api.model import Model, model_of, problem_of
from fairdraw.api.samples import Samples, Solution
from fairdraw.api.shapes import filler
from fairdraw.circuit.distribution import Distribution
from fairdraw.circuit.files.saving import circuit_format, conditioned_circuit, save
from fairdraw.circuit.marginals import MOST_LISTED_VALUES, WideMarginal, listed_totals
from fairdraw.compile.cubes import Cubes
from fairdraw.compile.engines import check_engine, compile_problem, read_order
from fairdraw.compile.indicators import mark_values
from fairdraw.compile.optimising import Gap, near_optimum
from fairdraw.compile.optimum import WideAmounts, optimise
from fairdraw.errors import NoSolutionError, UsageError
from fairdraw.formats.files import FilePath, path_text, write_folder
from fairdraw.model.expressions import Value
from fairdraw.model.packed_rows import PackedRows, as_assignment
from fairdraw.model.problem import Problem, Query
from fairdraw.model.weights import ByValue, read_chain, read_weights
from fairdraw.runtime.executors import Executor, check_executor
from fairdraw.runtime.job import Resources, check_timeout, whole_number
from fairdraw.runtime.seeds import settle_seed
from fairdraw.sample.distinct import draw_distinct
from fairdraw.sample.estimates import (
    COMMONALITY_SAMPLES,
    Estimate,
    certain,
    estimate_total,
    value_shares,
)
from fairdraw.sample.plan import check_method, first_try
from fairdraw.sample.rejection import Rejection
from fairdraw.sample.search.sampler import SearchSampler
from fairdraw.sample.settings import read_settings
from fairdraw.sample.sources import Sources

if TYPE_CHECKING:
    from fairdraw.sample.remote import Remote


class Space:
    """Compiles `model`. Later changes to the model do not affect the space.

    `timeout` (seconds) bounds the compiling. `memory` (bytes, or text like "4G") bounds that and
    each later query. `jobs` is the number of threads; no result depends on it. `order` names the
    top layers of an MDD. A model with an objective keeps the solutions within `gap` of its optimum:
    a number, or a share such as "5%".

    Where compiling takes too much work, samples come from a relaxation or from boxes, and the
    queries that need the circuit compile it when they are asked. `method` forces one way to draw.
    The methods that search are not exact, and take their own `parameters`, such as kappa.
    An `executor` shares out the draws, and the compile too if that is split into `cubes`.
    """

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
        resources, self._executor = Resources.of(jobs, memory, progress), check_executor(executor)
        timeout = None if timeout is None else check_timeout(timeout)
        problem, engine = problem_of(model).finite(), check_engine(engine, order)
        method = check_method(method, needs_circuit=engine != "auto" or cubes is not None)
        settings = read_settings(method, parameters)
        problem = problem if project is None else problem.projected(project)
        layers = None if order is None else read_order(problem.shown, order)
        split = None if cubes is None else Cubes(whole_number(cubes, "cubes", 1), executor, timeout)
        if method == "auto" and problem.compiled and problem.compiled.relaxed:
            method = "relax"
        with resources.watcher("Compiling", "nodes", timeout=timeout) as watch:
            problem, self._best = near_optimum(problem, gap, resources.watched_job(watch))
            compiled = first_try(problem, resources, watch) if method == "auto" else None
            if method == "exact":
                compiled = compile_problem(problem, engine, layers, resources, watch, cubes=split)
        method = method if compiled is None else "exact"
        self._sources = Sources(problem, compiled, method, resources, timeout, settings)
        if timeout is not None:  # so that a model which is too hard for any method fails here
            _ = self._sources.rejection

    @classmethod
    def open(cls, path: FilePath, *, variables: int | None = None, **options: Any) -> Self:
        """The space in a .fdc or .nnf file, without compiling. `options` are those of Space."""
        return cls(load(path, variables=variables), **options)

    @classmethod
    def from_bdd(cls, function: Any, names: Iterable[str] | None = None, **options: Any) -> Self:
        """The solutions of a dd function, over `names` or else all variables of its manager."""
        from fairdraw.compile.bdd import problem_from_bdd

        return cls(model_of(problem_from_bdd(function, names)), **options)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that a solution assigns, in the order of their declaration."""
        return self._sources.problem.shown.names

    @property
    def size(self) -> dict[str, int]:
        """The circuit's `nodes`, `branches`, and `edges` from branches to literals and nodes."""
        circuit = self._sources.compiled.circuit
        return {
            "nodes": len(circuit.branch_starts) - 1,
            "branches": len(circuit.child_starts) - 1,
            "edges": len(circuit.children) + len(circuit.literals),
        }

    @property
    def order(self) -> tuple[str, ...] | None:
        """The variables from the top layer down, if the circuit is an MDD or a BDD."""
        if (layers := self._sources.compiled.mdd_order) is None and (
            layers := self._sources.compiled.bdd_order
        ) is None:
            return None
        return tuple(
            self.names[at] for at in dict.fromkeys(self._sources.coding.owners[layers].tolist())
        )

    @property
    def optimum(self) -> int | None:
        """The best value of the model's objective, if that was sought and there is a solution."""
        return self._best

    @property
    def method(self) -> str:
        """How samples are drawn: 'exact' from the whole circuit, or the name of another method."""
        sampler = self._sources.settings or self._sources.rejection
        return "exact" if sampler is None else sampler.method

    def __repr__(self) -> str:
        size = f"{self.size['nodes']:,} nodes" if self._sources.is_compiled else "not compiled"
        return f"<Space: {len(self.names):,} variables, {size}>"

    def _repr_html_(self) -> str | None:
        from fairdraw.api.display import space_html

        if not self._sources.is_compiled:
            return None
        has_odds = self._sources.distribution(weighted=True).total > 0
        return space_html(repr(self), self.count(), self.commonality() if has_odds else {})

    def count(self) -> int:
        """The number of solutions. Weights play no part in it."""
        return self._sources.distribution(weighted=False).total

    def counts(self, assignments: Iterable[Query]) -> list[int]:
        """given(assignment).count() for each of many assignments, far faster than one by one.

        An assignment may also be a list of (name, value) pairs, in which a name can repeat.
        """
        queries = list(map(self._sources.coding.literals, assignments))
        with self._sources.resources.job("Counting", "counts", len(queries)) as job:
            return self._sources.distribution(weighted=False).annotation.counts(queries, job)

    def total_weight(self) -> Fraction:
        """The sum over all solutions of the product of their values' weights."""
        distribution = self._sources.distribution(weighted=True)
        return distribution.total * distribution.unit

    def commonality(self) -> dict[str, Fraction]:
        """For each Boolean variable, the probability that a sample has it true."""
        source, digits = self._nonempty(), self._sources.coding.digits
        booleans = [v.name for v in self._sources.problem.shown.variables if v.is_boolean]
        literals = (digits.first_literals[digits.positions[name]] + 1 for name in booleans)
        odds = source.odds([source.literal_totals[literal] for literal in literals])
        return dict(zip(booleans, odds, strict=True))

    def marginals(self) -> dict[str, Mapping[Value, Fraction]]:
        """For each variable and each of its values, the probability that a sample has it.

        Beyond 2**20 values, a variable gets a mapping that works out only what is looked up.
        """
        source, variables = self._nonempty(), self._sources.problem.shown.variables
        odds = iter(source.odds(listed_totals(source)))
        return {
            v.name: dict(zip(v.values, odds, strict=False))
            if v.size <= MOST_LISTED_VALUES
            else WideMarginal(source, position)
            for position, v in enumerate(variables)
        }

    def estimate_count(self, seed: int | None = None, *, weighted: bool = False) -> Estimate:
        """The count, or the total weight, with a 95% interval. With reals, it is a volume."""
        sources = self._sources if weighted else self._sources.unweighted()
        if sources.is_compiled or sources.rejection is None:
            return certain(self.total_weight() if weighted else self.count())
        return estimate_total(sources.rejection, settle_seed(seed))

    def estimate_commonality(self, seed: int | None = None) -> dict[str, Estimate]:
        """commonality() with 95% intervals, for a space that is too hard to compile."""
        if self._sources.is_compiled or self._sources.rejection is None:
            return {name: certain(odds) for name, odds in self.commonality().items()}
        booleans = [
            at for at, v in enumerate(self._sources.problem.shown.variables) if v.is_boolean
        ]
        shares = value_shares(sample_tables(self, COMMONALITY_SAMPLES, settle_seed(seed)), booleans)
        return {self.names[at]: shares[at, 1] for at in booleans}

    def sample(
        self,
        n: int = 1,
        seed: int | None = None,
        *,
        distinct: bool = False,
        executor: Executor = None,
        fraction: float | Fraction | None = None,
    ) -> Samples:
        """Draws `n` solutions, each with probability weight / total weight.

        With `distinct`, each draw is made among the solutions that have not been drawn yet.
        In place of `n`, the method linmod takes the `fraction` of all solutions to return.
        """
        n, seed, source = whole_number(n, "n"), settle_seed(seed), self._source()
        executor = check_executor(executor) or self._executor
        if fraction is not None and (self.method != "linmod" or n != 1):
            raise UsageError("only the method linmod takes a fraction, in place of n")
        if distinct and isinstance(source, Rejection) and not source.rarely_repeats(n):
            source = self._nonempty()
        if executor is not None and not distinct:
            table = PackedRows.joined(list(self._remote(executor).tables(n, seed)))
        elif not isinstance(source, SearchSampler):
            table = (
                draw_distinct(source, n, seed) if distinct else source.draw(n, seed, 0, "Drawing")
            )
        elif fraction is None:
            table = source.draw(n, seed, "Drawing", distinct=distinct)
        else:
            table = source.fraction(fraction, seed)
        return Samples(self._sources.problem, table, seed, getattr(source, "method", "exact"))

    def stream(self, n: int, seed: int | None = None) -> Iterator[Samples]:
        """The rows of sample(n, seed) in batches, so that memory does not grow with `n`."""
        n, seed, problem = whole_number(n, "n"), settle_seed(seed), self._sources.problem
        return (Samples(problem, x, seed, self.method) for x in sample_tables(self, n, seed))

    def generate(self, shape: Any = None, seed: int | None = None) -> Iterator[Any]:
        """Endless samples, each as `shape` with values in the place of its variables.

        A shape is a variable, or any nesting of tuples, lists, dicts and arrays of them.
        """
        fill = filler(shape, self._sources.problem.shown)
        seed, source, columns = settle_seed(seed), self._source(), self._sources.problem.shown
        batches = (batch for table in source.stream(2**62, seed) for batch in table.batches())
        return (fill(as_assignment(columns, row)) for batch in batches for row in batch)

    def write_parts(self, folder: FilePath, n: int, seed: int | None = None) -> int:
        """Writes sample(n, seed) as Parquet files in a new or empty folder. Returns the seed."""
        n, seed, remote = whole_number(n, "n"), settle_seed(seed), self._remote(self._executor)
        with write_folder(path_text(folder)) as draft:
            for number, content in enumerate(remote.parquet_files(n, seed)):
                with open(os.path.join(draft, f"part-{number:08}.parquet"), "xb") as file:
                    file.write(content)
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
        return self._rank(solution) is not None

    def rank(self, solution: Mapping[str, Value]) -> int:
        """The inverse of indexing: space[space.rank(solution)] == solution."""
        if (rank := self._rank(solution)) is None:
            raise UsageError("this assignment is not a solution, so it has no rank")
        return rank

    def given(self, assignment: Mapping[str, Value]) -> Self:
        """The solutions that agree with `assignment`."""
        return self._on(self._sources.given(self._sources.problem.shown.indices(assignment)))

    def weighted(self, weights: ByValue) -> Self:
        """The same solutions, with their weights multiplied by these.

        A Boolean takes one number p, which weighs true by p and false by 1 - p. Any variable
        takes a dict by value, in which a value that is left out weighs 1.
        """
        return self._on(self._sources.weighted(read_weights(self._sources.problem.shown, weights)))

    def markov(self, names: Iterable[str], transitions: Any) -> Self:
        """The same solutions, weighted by each step from one of `names` to the next.

        transitions[a][b] weighs a step from the value a to the value b. A step that is left out
        weighs 0. A matrix follows the order of the first variable's values.
        """
        chain = read_chain(self._sources.problem.shown, names, transitions)
        return self._on(self._sources.chained(chain))

    def maximize(self, objective: ByValue) -> "Optimum":
        """The best solutions under a linear objective.

        A Boolean or a number takes a coefficient. Any variable takes a dict of amounts by value.
        """
        return self._optimum(objective, 1)

    def minimize(self, objective: ByValue) -> "Optimum":
        """Like maximize, for the least value."""
        return self._optimum(objective, -1)

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Writes the circuit as fdc, c2d, d4, dddmp or dot: by `format`, or else by suffix."""
        path, sources = path_text(path), self._sources
        form = circuit_format(path, format)
        is_relaxed = (
            form == "fdc" and not sources.problem.declared.has_reals and self.method == "relax"
        )
        compiled = (
            is_relaxed and sources.rejection and sources.rejection.compiled
        ) or sources.compiled
        save(path, form, sources.problem, compiled, sources.resources)

    def to_networkx(self) -> Any:
        """The circuit as a DiGraph from gates to their inputs. graph.graph["root"] is its root.

        A node's `kind` is "and", "or" or "literal". A literal has a `variable` and a `value`.
        """
        from fairdraw.circuit.files.graphs import networkx_graph

        circuit = conditioned_circuit(
            self._sources.problem, self._sources.compiled, self._sources.resources
        )
        return networkx_graph(circuit, self._sources.coding.digits)

    def _on(self, sources: Sources) -> Self:
        space = copy.copy(self)
        space._sources = sources
        return space

    def _source(self) -> Distribution | Rejection | SearchSampler:
        if self._sources.search is not None:
            return self._sources.search
        if (rejection := self._sources.rejection) is None:
            return self._nonempty()
        if rejection.is_empty:
            weighty = " with a weight above 0" * bool(self._sources.problem.weights)
            raise NoSolutionError(f"the model has no solution{weighty}")
        return rejection

    def _remote(self, executor: Executor) -> "Remote":
        from fairdraw.sample.remote import Remote

        sources, source = self._sources, self._source()
        if isinstance(source, SearchSampler):
            raise UsageError(f"the method {source.method} draws in one process, and in one part")
        compiled = source.compiled if isinstance(source, Rejection) else sources.compiled
        return Remote(
            executor, dataclasses.replace(sources.problem, compiled=compiled), sources.resources
        )

    def _nonempty(self, *, weighted: bool = True) -> Distribution:
        distribution = self._sources.distribution(weighted=weighted)
        if distribution.is_empty:
            if self.count():
                raise NoSolutionError("every solution has weight 0")
            given = " with the given values" if self._sources.compiled.conditions else ""
            raise NoSolutionError(f"the model has no solution{given}")
        return distribution

    def _solutions(self, ranks: Iterable[int]) -> Iterator[Solution]:
        for rows, _, _ in self._sources.distribution(weighted=False).find(ranks):
            yield from (as_assignment(self._sources.problem.shown, row) for row in rows)

    def _rank(self, solution: Mapping[str, Value]) -> int | None:
        (row,) = self._sources.coding.to_digits(
            self._sources.problem.shown.row(solution)[np.newaxis]
        )
        return self._sources.distribution(weighted=False).annotation.locate(row.astype(np.uint32))

    def _optimum(self, objective: ByValue, sign: int) -> "Optimum":
        sources = self._sources
        problem, compiled, coding = sources.problem, sources.compiled, sources.coding

        def with_markers(wide: WideAmounts) -> tuple[Distribution, Sequence[Sequence[Fraction]]]:
            with sources.watcher() as watch:
                job = sources.resources.watched_job(watch)
                circuit, amounts = mark_values(problem, compiled, wide, Fraction(0), job)
            ones = [[Fraction(1)] * len(each) for each in amounts]
            marked = Distribution(circuit, coding, compiled.conditions, sources.resources, ones)
            return marked, amounts

        value, circuit = optimise(self._nonempty(weighted=False), objective, sign, with_markers)
        text = "the objective is at its best"
        best = self._on(self._sources.narrowed(circuit, text))
        return Optimum(value, best[0], best)


class Optimum(NamedTuple):
    value: Fraction
    solution: Solution  # one of the best
    space: Space  # all of the best, to count or sample


def sources_of(space: Space) -> Sources:
    return space._sources


def space_within(problem: Problem, own: Resources, timeout: float | None, **options: Any) -> Space:
    limits: Any = {"memory": own.memory, "jobs": own.threads, "progress": own.progress}
    return Space(model_of(problem), timeout=timeout, **limits, **options)


def sample_tables(space: Space, rows: int, seed: int) -> Iterator[PackedRows]:
    if space._executor is None or rows == 0:
        return space._source().stream(rows, seed)
    return space._remote(space._executor).tables(rows, seed)
