"""The solutions of a model, compiled once and then open to any question."""

import copy
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from fairdraw.compile.circuits import with_circuit_constraint
from fairdraw.compile.engines import check_engine, compile_problem, read_order
from fairdraw.compile.marking import mark_values, marked
from fairdraw.compile.optimising import Gap, near_optimum
from fairdraw.compile.saving import circuit_format, conditioned_circuit, save
from fairdraw.errors import NoSolutionError, UsageError
from fairdraw.formats.files import FilePath, path_text
from fairdraw.loading import load
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Expression, Value
from fairdraw.model.problem import Constraint, Deferred, Problem, Query
from fairdraw.model.table import as_assignment
from fairdraw.model.weights import ByValue, multiplied, read_chain, read_weights
from fairdraw.modelling import Model, model_of, problem_of
from fairdraw.resources import Resources, check_timeout, whole_number
from fairdraw.sample.distinct import draw_distinct
from fairdraw.sample.distribution import Distribution, settle_seed
from fairdraw.sample.marginals import MOST_LISTED_VALUES, WideMarginal
from fairdraw.sample.objective import WideAmounts, optimise
from fairdraw.sample.samples import Samples, Solution


class Space:
    """Compiles `model`. Later changes to the model do not affect the space.

    `timeout` (seconds) bounds the compiling. `memory` (bytes, or text like "4G") bounds that and
    each later query. `jobs` is the number of threads; no result depends on it. `order` names the
    top layers of an MDD. A model with an objective keeps the solutions within `gap` of its optimum:
    a number, or a share such as "5%".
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
    ) -> None:
        self._resources = resources = Resources.of(jobs, memory, progress)
        self._timeout = None if timeout is None else check_timeout(timeout)
        problem, engine = problem_of(model).finite(), check_engine(engine, order)
        problem = problem if project is None else problem.projected(project)
        layers = None if order is None else read_order(problem.shown, order)
        with self._compiling() as watch:
            self._problem, self._best = near_optimum(problem, gap, resources.watched_job(watch))
            self._compiled = compile_problem(self._problem, engine, layers, resources, watch)
        self._coding = Coding(self._problem.shown, self._compiled.split)
        self._distributions: dict[bool, Distribution] = {}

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
        return self._problem.shown.names

    @property
    def size(self) -> dict[str, int]:
        """The circuit's `nodes`, `branches`, and `edges` from branches to literals and nodes."""
        circuit = self._compiled.circuit
        return {
            "nodes": len(circuit.branch_starts) - 1,
            "branches": len(circuit.child_starts) - 1,
            "edges": len(circuit.children) + len(circuit.literals),
        }

    @property
    def order(self) -> tuple[str, ...] | None:
        """The variables from the top layer down, if the circuit is an MDD or a BDD."""
        if (layers := self._compiled.mdd_order) is None and (
            layers := self._compiled.bdd_order
        ) is None:
            return None
        return tuple(self.names[at] for at in dict.fromkeys(self._coding.owners[layers].tolist()))

    @property
    def optimum(self) -> int | None:
        """The best value of the model's objective, if that was sought and there is a solution."""
        return self._best

    def __repr__(self) -> str:
        return f"<Space: {len(self.names):,} variables, {self.size['nodes']:,} nodes>"

    def _repr_html_(self) -> str:
        from fairdraw.display import space_html

        has_odds = self._distribution(weighted=True).total > 0
        return space_html(repr(self), self.count(), self.commonality() if has_odds else {})

    def count(self) -> int:
        """The number of solutions. Weights play no part in it."""
        return self._distribution(weighted=False).total

    def counts(self, assignments: Iterable[Query]) -> list[int]:
        """given(assignment).count() for each of many assignments, far faster than one by one.

        An assignment may also be a list of (name, value) pairs, in which a name can repeat.
        """
        queries = list(map(self._coding.literals, assignments))
        with self._resources.job("Counting", "counts", len(queries)) as job:
            return self._distribution(weighted=False).annotation.counts(queries, job)

    def total_weight(self) -> Fraction:
        """The sum over all solutions of the product of their values' weights."""
        distribution = self._distribution(weighted=True)
        return distribution.total * distribution.unit

    def commonality(self) -> dict[str, Fraction]:
        """For each Boolean variable, the probability that a sample has it true."""
        source, digits = self._nonempty(), self._coding.digits
        booleans = [v.name for v in self._problem.shown.variables if v.is_boolean]
        literals = (digits.first_literals[digits.positions[name]] + 1 for name in booleans)
        odds = source.odds([source.literal_totals[literal] for literal in literals])
        return dict(zip(booleans, odds, strict=True))

    def marginals(self) -> dict[str, Mapping[Value, Fraction]]:
        """For each variable and each of its values, the probability that a sample has it.

        Beyond 2**20 values, a variable gets a mapping that works out only what is looked up.
        """
        source, variables = self._nonempty(), self._problem.shown.variables
        odds = iter(source.odds(_listed_totals(source)))
        return {
            v.name: dict(zip(v.values, odds, strict=False))
            if v.size <= MOST_LISTED_VALUES
            else WideMarginal(source, position)
            for position, v in enumerate(variables)
        }

    def sample(self, n: int = 1, seed: int | None = None, *, distinct: bool = False) -> Samples:
        """Draws `n` solutions, each with probability weight / total weight.

        With `distinct`, each draw is made among the solutions that have not been drawn yet.
        """
        n, seed, source = whole_number(n, "n"), settle_seed(seed), self._nonempty()
        table = draw_distinct(source, n, seed) if distinct else source.draw(n, seed, task="Drawing")
        return Samples(self._problem, table, seed)

    def stream(self, n: int, seed: int | None = None) -> Iterator[Samples]:
        """The rows of sample(n, seed) in batches, so that memory does not grow with `n`."""
        n, seed = whole_number(n, "n"), settle_seed(seed)
        return (Samples(self._problem, table, seed) for table in self._nonempty().stream(n, seed))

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
        columns, earlier = self._problem.shown, self._problem.constraints
        ruled_out, added = {}, []
        for position, index in columns.indices(assignment).items():
            variable = columns.variables[position]
            for digit, value in self._coding.spelling(position, index):
                own = self._coding.digits.variables[digit]
                others = (other for other in range(own.size) if other != value)
                ruled_out[own.name] = dict.fromkeys(others, Fraction(0))
            text = f"the given {variable.name} = {variable.values[index]}"
            added.append(Constraint(Expression("is", (variable,), index), text))
        space = self._variant(constraints=Deferred(lambda: added, after=earlier))
        conditions = multiplied(self._compiled.conditions, ruled_out)
        space._compiled = self._compiled._replace(conditions=conditions)
        return space

    def weighted(self, weights: ByValue) -> Self:
        """The same solutions, with their weights multiplied by these.

        A Boolean takes one number p, which weighs true by p and false by 1 - p. Any variable
        takes a dict by value, in which a value that is left out weighs 1.
        """
        added = read_weights(self._problem.shown, weights)
        space = self._variant(weights=multiplied(self._problem.weights, added))
        return space if self._compiled.split.isdisjoint(added) else space._marked_anew()

    def markov(self, names: Iterable[str], transitions: Any) -> Self:
        """The same solutions, weighted by each step from one of `names` to the next.

        transitions[a][b] weighs a step from the value a to the value b. A step that is left out
        weighs 0. A matrix follows the order of the first variable's values.
        """
        chain = read_chain(self._problem.shown, names, transitions)
        return self._variant(chains=(*self._problem.chains, chain))._marked_anew()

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
        path = path_text(path)
        save(path, circuit_format(path, format), self._problem, self._compiled, self._resources)

    def to_networkx(self) -> Any:
        """The circuit as a DiGraph from gates to their inputs. graph.graph["root"] is its root.

        A node's `kind` is "and", "or" or "literal". A literal has a `variable` and a `value`.
        """
        from fairdraw.compile.graphs import networkx_graph

        circuit = conditioned_circuit(self._problem, self._compiled, self._resources)
        return networkx_graph(circuit, self._coding.digits)

    def _variant(self, **changes: Any) -> Self:
        space = copy.copy(self)
        space._problem = self._problem.changed(**changes)
        space._distributions = {}
        return space

    def _compiling(self) -> AbstractContextManager[Callable[[int], None]]:
        return self._resources.watcher("Compiling", "nodes", timeout=self._timeout)

    def _marked_anew(self) -> Self:
        """Only for a space that is still being made."""
        with self._compiling() as watch:
            job = self._resources.watched_job(watch)
            self._compiled = marked(self._problem, self._compiled, job)
        self._coding = Coding(self._problem.shown, self._compiled.split)
        return self

    def _distribution(self, *, weighted: bool) -> Distribution:
        weighted = weighted and bool(self._problem.weights or self._problem.chains)
        if weighted not in self._distributions:
            compiled, weights = self._compiled, self._compiled.conditions
            circuit, markers = (weighted and compiled.marked) or (compiled.circuit, ())
            weights = multiplied(self._problem.weights, weights) if weighted else weights
            self._distributions[weighted] = Distribution(
                circuit, self._coding, weights, self._resources, markers
            )
        return self._distributions[weighted]

    def _nonempty(self, *, weighted: bool = True) -> Distribution:
        distribution = self._distribution(weighted=weighted)
        if distribution.total == 0:
            if self.count():
                raise NoSolutionError("every solution has weight 0")
            given = " with the given values" if self._compiled.conditions else ""
            raise NoSolutionError(f"the model has no solution{given}")
        return distribution

    def _solutions(self, ranks: Iterable[int]) -> Iterator[Solution]:
        for rows, _, _ in self._distribution(weighted=False).find(ranks):
            yield from (as_assignment(self._problem.shown, row) for row in rows)

    def _rank(self, solution: Mapping[str, Value]) -> int | None:
        (row,) = self._coding.to_digits(self._problem.shown.row(solution)[np.newaxis])
        return self._distribution(weighted=False).annotation.locate(row.astype(np.uint32))

    def _optimum(self, objective: ByValue, sign: int) -> "Optimum":
        problem, compiled, coding = self._problem, self._compiled, self._coding

        def with_markers(wide: WideAmounts) -> tuple[Distribution, Sequence[Sequence[Fraction]]]:
            with self._compiling() as watch:
                job = self._resources.watched_job(watch)
                circuit, amounts = mark_values(problem, compiled, wide, Fraction(0), job)
            ones = [[Fraction(1)] * len(each) for each in amounts]
            return Distribution(
                circuit, coding, compiled.conditions, self._resources, ones
            ), amounts

        value, circuit = optimise(self._nonempty(weighted=False), objective, sign, with_markers)
        text = "the objective is at its best"
        best = self._variant(
            constraints=with_circuit_constraint(problem.constraints, circuit, coding, text)
        )
        best._compiled = compiled._replace(circuit=circuit)
        best._marked_anew()
        return Optimum(value, best[0], best)


class Optimum(NamedTuple):
    value: Fraction
    solution: Solution  # one of the best
    space: Space  # all of the best, to count or sample


def literal_counts(space: Space) -> list[int]:
    """For each value of each variable that is not too wide to list, the solutions that have it."""
    return _listed_totals(space._distribution(weighted=False))


def uniform_part(space: Space) -> tuple[Problem, Distribution]:
    """The space without weights, on a circuit of just the solutions that meet its conditions."""
    source = space._distribution(weighted=False)
    if source.weights:
        source = Distribution(
            source.annotation.possible_part(), source.coding, {}, source.resources
        )
    return space._problem, source


def _listed_totals(source: Distribution) -> list[int]:
    if not source.coding.split:
        return source.literal_totals
    variables = enumerate(source.columns.variables)
    listed = ((at, range(v.size)) for at, v in variables if v.size <= MOST_LISTED_VALUES)
    return [total for at, indices in listed for total in source.value_totals(at, indices)]
