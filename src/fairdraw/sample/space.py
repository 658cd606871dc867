"""The solutions of a model, compiled once and then open to any question."""

import copy
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Self

from fairdraw.compile.lowering import Lowering
from fairdraw.errors import NoSolutionError, UsageError
from fairdraw.model.expressions import Value
from fairdraw.model.problem import Weights
from fairdraw.model.weights import ByValue, multiplied, read_weights
from fairdraw.modelling import Model, problem_of
from fairdraw.resources import Resources, check_timeout, whole_number
from fairdraw.sample.distribution import Distribution, settle_seed
from fairdraw.sample.samples import Samples

ENGINES = ("auto", "dnnf")


class Space:
    """Compiles `model`. Later changes to the model do not affect the space.

    `timeout` (seconds) bounds the compiling. `memory` (bytes, or text like "4G") bounds that and
    each later query. `jobs` is the number of threads; no result depends on it.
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
    ) -> None:
        if engine not in ENGINES:
            raise UsageError(f"unknown engine {engine!r}; choose from {', '.join(ENGINES)}")
        timeout = None if timeout is None else check_timeout(timeout)
        self._resources = Resources.of(jobs, memory, progress)
        self._problem = problem = problem_of(model)
        if project is not None:
            self._problem = problem = problem.projected(project)
        with self._resources.job("Compiling", "nodes", timeout=timeout) as job:
            self._circuit = Lowering(problem).formula.compile(problem.shown.sizes, job)
        self._conditions: Weights = {}  # 0 for each value that is ruled out
        self._weights = problem.weights
        self._distributions: dict[bool, Distribution] = {}

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that a solution assigns, in the order of their declaration."""
        return self._problem.shown.names

    @property
    def size(self) -> dict[str, int]:
        """The circuit's `nodes`, `branches`, and `edges` from branches to literals and nodes."""
        circuit = self._circuit
        return {
            "nodes": len(circuit.branch_starts) - 1,
            "branches": len(circuit.child_starts) - 1,
            "edges": len(circuit.children) + len(circuit.literals),
        }

    def __repr__(self) -> str:
        return f"<Space: {len(self.names):,} variables, {self.size['nodes']:,} nodes>"

    def count(self) -> int:
        """The number of solutions. Weights play no part in it."""
        return self._distribution(weighted=False).total

    def total_weight(self) -> Fraction:
        """The sum over all solutions of the product of their values' weights."""
        distribution = self._distribution(weighted=True)
        return distribution.total * distribution.unit

    def commonality(self) -> dict[str, Fraction]:
        """For each Boolean variable, the probability that a sample has it true."""
        columns = self._problem.shown
        booleans = [at for at, variable in enumerate(columns.variables) if variable.is_boolean]
        odds = self._nonempty().odds([columns.first_literals[at] + 1 for at in booleans])
        return dict(zip((columns.names[at] for at in booleans), odds, strict=True))

    def marginals(self) -> dict[str, dict[Value, Fraction]]:
        """For each variable and each of its values, the probability that a sample has it."""
        columns = self._problem.shown
        odds = iter(self._nonempty().odds(range(columns.first_literals[-1])))
        return {v.name: dict(zip(v.values, odds, strict=False)) for v in columns.variables}

    def sample(self, n: int = 1, seed: int | None = None) -> Samples:
        """Draws `n` independent solutions, each with probability weight / total weight."""
        n, seed = whole_number(n, "n"), settle_seed(seed)
        return Samples(self._problem, self._nonempty().draw(n, seed, task="Drawing"), seed)

    def stream(self, n: int, seed: int | None = None) -> Iterator[Samples]:
        """The rows of sample(n, seed) in batches, so that memory does not grow with `n`."""
        n, seed = whole_number(n, "n"), settle_seed(seed)
        return (Samples(self._problem, table, seed) for table in self._nonempty().stream(n, seed))

    def given(self, assignment: Mapping[str, Value]) -> Self:
        """The solutions that agree with `assignment`."""
        columns = self._problem.shown
        ruled_out = {
            columns.names[at]: {i: Fraction(0) for i in range(columns.sizes[at]) if i != index}
            for at, index in columns.indices(assignment).items()
        }
        space = self._variant()
        space._conditions = multiplied(self._conditions, ruled_out)
        return space

    def weighted(self, weights: ByValue) -> Self:
        """The same solutions, with their weights multiplied by these.

        A Boolean takes one number p, which weighs true by p and false by 1 - p. Any variable
        takes a dict by value, in which a value that is left out weighs 1.
        """
        space = self._variant()
        space._weights = multiplied(self._weights, read_weights(self._problem.shown, weights))
        return space

    def _variant(self) -> Self:
        space = copy.copy(self)
        space._distributions = {}
        return space

    def _distribution(self, *, weighted: bool) -> Distribution:
        weighted = weighted and bool(self._weights)
        if weighted not in self._distributions:
            weights = multiplied(self._weights, self._conditions) if weighted else self._conditions
            self._distributions[weighted] = Distribution(
                self._circuit, self._problem.shown, weights, self._resources
            )
        return self._distributions[weighted]

    def _nonempty(self) -> Distribution:
        distribution = self._distribution(weighted=True)
        if distribution.total == 0:
            if self.count():
                raise NoSolutionError("every solution has weight 0")
            given = " with the given values" if self._conditions else ""
            raise NoSolutionError(f"the model has no solution{given}")
        return distribution


def literal_counts(space: Space) -> list[int]:
    """For each value of each variable, the number of solutions that have it."""
    return space._distribution(weighted=False).literal_totals
