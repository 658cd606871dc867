"""The solutions of a model, compiled once and then open to any question."""

import copy
import functools
import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Self, overload

from fairdraw.api.asking import read_constraints, read_objective
from fairdraw.api.deriving import (
    best_of,
    solution_set,
    with_chain,
    with_constraints,
    with_given,
    with_weights,
    without_weights,
)
from fairdraw.api.fitting import wanted_shares, with_shares
from fairdraw.api.loading import load
from fairdraw.api.model import Model, loaded_of, model_of
from fairdraw.api.samples import Samples, Solution
from fairdraw.api.shapes import filler
from fairdraw.api.solution_set import SolutionSet
from fairdraw.api.user_rows import Configurations
from fairdraw.circuit.files.fdc import fdc_bytes
from fairdraw.circuit.files.graphs import networkx_graph
from fairdraw.circuit.files.saving import circuit_format, circuit_lines
from fairdraw.circuit.marginals import commonalities, marginals
from fairdraw.compile.optimising import Gap
from fairdraw.errors import UsageError, whole_number
from fairdraw.formats.files import FilePath, path_text, write_folder, write_whole
from fairdraw.model.expressions import Expression
from fairdraw.model.packed_rows import as_assignment
from fairdraw.model.problem import Query, query_pairs
from fairdraw.model.values import Value, is_value_set
from fairdraw.model.weights import ByValue, read_chain
from fairdraw.runtime.executors import Executor, check_executor
from fairdraw.runtime.hints import FOR_SPACE, Hinted
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Seed, settle_seed
from fairdraw.sample.estimates import COMMONALITY_SAMPLES, Estimate, certain, value_shares


class Space(Hinted):
    """Compiles `model`. Later changes to the model do not affect the space.

    `timeout` (seconds) bounds the compiling. `memory` (bytes, or text like "4G") bounds that and
    each later query. `jobs` is the number of threads; no result depends on it. `order` names the
    top layers of an MDD. A model with an objective keeps the solutions within `gap` of its optimum:
    a number, or a share such as "5%".

    Where compiling takes too much work, samples come from a relaxation or from boxes, and the
    queries that need the circuit compile it when they are asked. A count may do without one.
    `method` forces one way to draw. The methods that search are not exact, and take their own
    `parameters`, such as kappa. An `executor` shares out the draws, a count without a circuit, and
    the compile too if that is split into `cubes`.
    """

    _hints = FOR_SPACE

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
        job, loaded = Job(jobs, memory, timeout, progress), loaded_of(model)
        if project is not None:
            loaded = loaded.changed(loaded.problem.finite().projected(project))
        options: Any = {"order": order, "cubes": cubes, "gap": gap, "executor": executor}
        self._set = solution_set(loaded, job, method, parameters, engine=engine, **options)
        if timeout is not None:  # so that a model which is too hard for any method fails here
            self._set.plan_now()

    @classmethod
    def open(cls, path: FilePath, *, variables: int | None = None, **options: Any) -> Self:
        """The space in a .fdc or .nnf file, without compiling. `options` are those of Space."""
        return cls(load(path, variables=variables), **options)

    @classmethod
    def from_bdd(cls, function: Any, names: Iterable[str] | None = None, **options: Any) -> Self:
        """The solutions of a dd function, over `names` or else all variables of its manager."""
        from fairdraw.compile.bdd import problem_from_bdd

        return cls(model_of(*problem_from_bdd(function, names)), **options)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that a solution assigns, in the order of their declaration."""
        return self._set.problem.shown.names

    @property
    def size(self) -> dict[str, int]:
        """The circuit's `nodes`, `branches`, and `edges` from branches to literals and nodes."""
        circuit = self._set.solved.compiled.circuit
        return {
            "nodes": len(circuit.branch_starts) - 1,
            "branches": len(circuit.child_starts) - 1,
            "edges": len(circuit.children) + len(circuit.literals),
        }

    @property
    def order(self) -> tuple[str, ...] | None:
        """The variables from the top layer down, if the circuit is an MDD or a BDD."""
        compiled = self._set.solved.compiled
        if (layers := compiled.mdd_order) is None and (layers := compiled.bdd_order) is None:
            return None
        return tuple(
            self.names[at] for at in dict.fromkeys(compiled.coding.owners[layers].tolist())
        )

    @property
    def optimum(self) -> int | Fraction | None:
        """The best value of the model's objective, if that was sought and there is a solution."""
        return self._set.optimum

    @property
    def fit_error(self) -> float | None:
        """For the result of `fitted`, how far any frequency still is from its share. Else None.

        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).fitted({"Spi": 1}).fit_error
        0.0
        """
        return self._set.fit_error

    @property
    def method(self) -> str:
        """How samples are drawn: 'exact' from the whole circuit, or the name of another method."""
        return self._set.sampler.method

    def __repr__(self) -> str:
        size = f"{self.size['nodes']:,} nodes" if self._set.is_compiled else "not compiled"
        return f"<Space: {len(self.names):,} variables, {size}>"

    def _repr_html_(self) -> str | None:
        from fairdraw.api.display import space_html

        if not (self._set.compiles_soon and self._set.solved.is_whole):
            return None
        has_odds = self._set.annotated.weighted.total > 0
        return space_html(repr(self), self.count(), self.commonality() if has_odds else {})

    def count(self) -> int:
        """The number of solutions. Weights play no part in it."""
        return self._set.count

    def count_bounds(self) -> tuple[int, int]:
        """Proved bounds on count(), within seconds, for a model that is too hard to count.

        The count is at least the first and at most the second. They are equal if it is known.

        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/drone.uvl")).count_bounds()
        (2345, 2345)
        """
        return self._set.count_bounds

    def counts(self, assignments: Iterable[Query]) -> list[int]:
        """given(assignment).count() for each of many assignments, far faster than one by one.

        An assignment may also be a list of (name, value) pairs, in which a name can repeat.
        """
        shown = self._set.problem.shown
        if self._set.solved.is_whole and shown.all_boolean:
            return self._set.solved.plain.counts(assignments)
        queries = [list(query_pairs(each)) for each in assignments]
        if any(is_value_set(value) for query in queries for _, value in query):
            narrowed = (
                functools.reduce(Space.given, (dict([x]) for x in q), self) for q in queries
            )
            return [space.count() for space in narrowed]
        names = (shown.names[shown.position(name)] for query in queries for name, _ in query)
        return self._set.keeping(names).plain.counts(queries)

    def total_weight(self) -> Fraction:
        """The sum over all solutions of the product of their values' weights."""
        return self._set.total_weight

    @overload
    def commonality(self, *, exact: Literal[True] = True) -> dict[str, Fraction]: ...
    @overload
    def commonality(self, *, exact: bool) -> Mapping[str, Fraction | float]: ...
    def commonality(self, *, exact: bool = True) -> Mapping[str, Any]:
        """For each Boolean variable, the probability that a sample has it true.

        With `exact=False` these are floats, which come far sooner under weights of many digits.

        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> boats.commonality()["Spi"], round(boats.commonality(exact=False)["Spi"], 3)
        (Fraction(5, 6), 0.833)
        """
        return commonalities(self._set.circuits, exact=exact)

    def marginals(self, *, exact: bool = True) -> dict[str, Mapping[Value, Any]]:
        """For each variable and each of its values, the probability that a sample has it.

        These are fractions, or with `exact=False`, floats. Beyond 2**20 values, a variable gets a
        mapping that works out only what is looked up.
        """
        return marginals(self._set.circuits, exact=exact)

    def estimate_count(self, seed: Seed = None, *, weighted: bool = False) -> Estimate:
        """The count, or the total weight, with a 95% interval. With reals, it is a volume."""
        if (solutions := self._set if weighted else without_weights(self._set)).is_count_estimated:
            return solutions.sampler.estimate_total(settle_seed(seed))
        return certain(self.total_weight() if weighted else self.count())

    def estimate_commonality(self, seed: Seed = None) -> dict[str, Estimate]:
        """commonality() with 95% intervals, for a space that is too hard to compile."""
        known = {} if self._set.is_estimated else commonalities(self._set.circuits_in_reach)
        booleans = {
            v.name: at for at, v in enumerate(self._set.problem.shown.variables) if v.is_boolean
        }
        shares = {}
        if missing := [at for name, at in booleans.items() if name not in known]:
            shares = value_shares(self._set.stream(COMMONALITY_SAMPLES, settle_seed(seed)), missing)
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
        """Draws `n` solutions, each with probability weight / total weight.

        With `distinct`, each draw is made among the solutions that have not been drawn yet.
        In place of `n`, the method linmod takes the `fraction` of all solutions to return.
        """
        n, seed, executor = whole_number(n, "n"), settle_seed(seed), check_executor(executor)
        if fraction is None:
            return self._set.sample(n, seed, distinct=distinct, executor=executor)
        if n != 1:
            raise UsageError("only the method linmod takes a fraction, in place of n")
        (sampler := self._set.sampler).check()
        rows = sampler.fraction(fraction, seed)
        return Samples(sampler.problem, rows, seed, sampler.method, sampler.guarantee)

    def stream(self, n: int, seed: Seed = None) -> Iterator[Samples]:
        """The rows of sample(n, seed) in batches, so that memory does not grow with `n`."""
        n, seed, sampler = whole_number(n, "n"), settle_seed(seed), self._set.sampler
        labels = seed, sampler.method, sampler.guarantee
        return (Samples(sampler.problem, rows, *labels) for rows in self._set.stream(n, seed))

    def generate(self, shape: Any = None, seed: Seed = None) -> Iterator[Any]:
        """Endless samples, each as `shape` with values in the place of its variables.

        A shape is a variable, or any nesting of tuples, lists, dicts and arrays of them.
        """
        fill, seed = filler(shape, columns := self._set.problem.shown), settle_seed(seed)
        (sampler := self._set.sampler).check()
        batches = (batch for rows in sampler.stream(2**62, seed) for batch in rows.batches())
        return (fill(as_assignment(columns, row)) for batch in batches for row in batch)

    def write_parts(self, folder: FilePath, n: int, seed: Seed = None) -> int:
        """Writes sample(n, seed) as Parquet files in a new or empty folder. Returns the seed."""
        n, seed = whole_number(n, "n"), settle_seed(seed)
        remote = self._set.remote(self._set.executor)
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

    def given(self, assignment: Mapping[str, Any]) -> Self:
        """The solutions that agree with `assignment`. A name takes a value, a range or a set.

        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> address = model.integer("address", 0, 2**32 - 1)
        >>> fd.Space(model).given({"address": range(0, 256)}).count()
        256
        """
        return self._on(with_given(self._set, assignment))

    def where(self, *constraints: Expression | str | Iterable[Any]) -> Self:
        """The solutions that also meet each constraint. Text is read as UVL.

        Unlike `given`, this compiles the model again.

        >>> import fairdraw as fd
        >>> laptops = fd.Space(fd.load("examples/laptop.uvl"))
        >>> laptops.count(), laptops.where("sum(price) <= 1000").count()
        (351, 189)
        """
        return self._on(
            with_constraints(self._set, read_constraints(self._set.problem, constraints))
        )

    def weighted(self, weights: ByValue) -> Self:
        """The same solutions, with their weights multiplied by these.

        A Boolean takes one number p, which weighs true by p and false by 1 - p. Any variable
        takes a dict by value, in which a value that is left out weighs 1. A key may also be a
        range or a frozenset. A value that is in several keys has the product of their weights.

        A weight is not a frequency. To say how often a value is to occur, use `fitted`.
        """
        return self._on(with_weights(self._set, weights))

    def fitted(self, shares: ByValue | Configurations) -> Self:
        """The same solutions, weighted so that values occur as often as `shares` says.

        A Boolean takes one number, and any variable a dict by value, as in `weighted`. `shares`
        may also be a table of past configurations: a file, a DataFrame or a list of dicts. It
        needs only some of the variables. Its invalid rows are left out, with a warning.

        Of all distributions with these shares, the result is the nearest to this space's own. If
        there is none, a UsageError names the shares that clash.

        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl")).fitted({"Spi": 0.9})
        >>> round(boats.commonality(exact=False)["Spi"], 6), boats.fit_error < 1e-6
        (0.9, True)
        """
        wanted = wanted_shares(self._set.problem, shares, self._set.job)
        return self._on(with_shares(self._set, wanted))

    def markov(self, names: Iterable[str], transitions: Any) -> Self:
        """The same solutions, weighted by each step from one of `names` to the next.

        transitions[a][b] weighs a step from the value a to the value b. A step that is left out
        weighs 0. A matrix follows the order of the first variable's values.
        """
        chain = read_chain(self._set.problem.shown, names, transitions)
        return self._on(with_chain(self._set, chain))

    def maximize(self, objective: ByValue | str) -> "Optimum":
        """The best solutions under a linear objective.

        A Boolean or a number takes a coefficient. Any variable takes a dict of amounts by value.
        Text names a variable, or an attribute to add up over the selected features.

        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/laptop.uvl")).maximize("speed").value
        Fraction(89, 1)
        """
        return self._optimum(objective, 1)

    def minimize(self, objective: ByValue | str) -> "Optimum":
        """Like maximize, for the least value."""
        return self._optimum(objective, -1)

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Writes the circuit as fdc, c2d, d4, dddmp or dot: by `format`, or else by suffix."""
        form, problem = circuit_format(path := path_text(path), format), self._set.problem
        if form == "fdc" and not problem.declared.has_reals:
            saved = self._set.sampler.saved or self._set.solved.saved
            parts: Iterable[bytes] = [fdc_bytes(problem, saved)]
        else:
            parts = (f"{x}\n".encode() for x in circuit_lines(self._set.annotated, form, path))
        with write_whole(path) as file:
            file.writelines(parts)

    def to_networkx(self) -> Any:
        """The circuit as a DiGraph from gates to their inputs. graph.graph["root"] is its root.

        A node's `kind` is "and", "or" or "literal". A literal has a `variable` and a `value`.
        """
        return networkx_graph(self._set.annotated.conditioned(), self._set.annotated.coding.digits)

    def _on(self, solutions: SolutionSet) -> Self:
        space = copy.copy(self)
        space._set = solutions
        return space

    def _solutions(self, ranks: Iterable[int]) -> Iterator[Solution]:
        for rows, _, _ in self._set.ranked.solved.plain.find(ranks):
            yield from (as_assignment(self._set.problem.shown, row) for row in rows)

    def _rank(self, solution: Mapping[str, Value]) -> int | None:
        return self._set.ranked.solved.plain.locate(self._set.problem.shown.row(solution))

    def _optimum(self, objective: ByValue | str, sign: int) -> "Optimum":
        amounts, constant = read_objective(self._set.problem, objective)
        value, best = best_of(self._set, amounts, sign)
        return Optimum(value + constant, (space := self._on(best))[0], space)


class Optimum(NamedTuple):
    value: Fraction
    solution: Solution  # one of the best
    space: Space  # all of the best, to count or sample


def solutions_of(space: Space) -> SolutionSet:
    """For a public function that is handed a Space."""
    return space._set


def space_of(solutions: SolutionSet) -> Space:
    space = Space.__new__(Space)
    space._set = solutions
    return space
