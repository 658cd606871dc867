"""Splits a problem into independent parts, each of which draws and rejects on its own."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import SavedPart
from fairdraw.encoding.flattening import conjuncts
from fairdraw.model.expressions import Expression, Variable, variables_of
from fairdraw.model.packed_rows import BLOCK, PackedRows, PlainRows, rows_within
from fairdraw.model.problem import Columns, Constraint, Problem, Weights
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import seed_key
from fairdraw.sample.rejection import Part, RejectionSampler

_STEP = 8192  # rows; with more, a table leaves the cache, and with fewer, Python takes the time

Table = NDArray[Any]  # value indices, with a line for each variable and a column for each row
Start = tuple[int, int]  # a key and a block, for the kernels of native/sample/direct.hpp
_Offer = TypeVar("_Offer", bound=Any)


class Component(NamedTuple):
    variables: list[Variable]
    conditions: list[Expression]

    @classmethod
    def joined(cls, some: Sequence["Component"]) -> "Component":
        variables = [variable for each in some for variable in each.variables]
        return cls(variables, [condition for each in some for condition in each.conditions])

    def problem(self, weights: Weights) -> Problem:
        declared = Columns(self.variables)
        constraints = [Constraint(x, "") for x in self.conditions]
        own = {name: listed for name, listed in weights.items() if name in declared.positions}
        return Problem(declared, constraints, weights=own)


def components(problem: Problem) -> list[Component]:
    """The unconstrained reals come as one, and so do the other unconstrained variables."""
    variables, positions = problem.declared.variables, problem.declared.positions
    conditions = conjuncts(problem.constraints)
    for clause in problem.clauses:
        literals = (Expression("is", (variables[abs(x) - 1],), int(x > 0)) for x in clause)
        conditions.append(Expression("or", tuple(literals)))
    leaders = list(range(len(variables)))

    def leader(position: int) -> int:
        while leaders[position] != position:
            leaders[position] = leaders[leaders[position]]
            position = leaders[position]
        return position

    scopes = [[positions[v.name] for v in variables_of(each)] for each in conditions]
    for scope in scopes:
        for position in scope:
            leaders[leader(position)] = leader(scope[0])
    constrained = {leader(scope[0]) for scope in scopes if scope}
    found: dict[int, Component] = defaultdict(lambda: Component([], []))
    for position, variable in enumerate(variables):
        key = leader(position)
        found[key if key in constrained else -1 - variable.kind].variables.append(variable)
    for condition, scope in zip(conditions, scopes, strict=True):
        found[leader(scope[0]) if scope else -1].conditions.append(condition)
    return list(found.values())


def disjoint(offers: Iterable[_Offer]) -> list[_Offer]:
    """Each one whose `variables` no earlier one has taken."""
    chosen, taken = [], set[Variable]()
    for offer in offers:
        if taken.isdisjoint(offer.variables):
            chosen.append(offer)
            taken.update(offer.variables)
    return chosen


class Candidates(NamedTuple):
    indices: Table
    valid: NDArray[np.bool_]


class Randomness(NamedTuple):
    """Of the candidates from `first_row` on. Each use of it takes a branch of its own."""

    seed: int
    first_row: int

    def branch(self, number: int) -> "Randomness":
        return Randomness((self.seed << 32) + number, self.first_row)

    @property
    def start(self) -> Start:
        return seed_key(self.seed)[0], self.first_row // BLOCK


class DensePart(Part):
    """Its candidates are a table of numbers. No two parts of a sampler have the same `number`."""

    saved: SavedPart  # for the parts of the method direct

    def __init__(self, variables: Sequence[Variable], number: int, job: Job) -> None:
        self.variables, self._number, self.job = variables, number, job
        self.index_type = Columns(variables).index_type

    @property
    def width(self) -> int:
        return 8 * self.index_type.itemsize * len(self.variables)

    @property
    def largest_batch(self) -> int:
        return min(super().largest_batch, 2**15)  # what stays in cache

    def randomness(self, seed: int, first_row: int) -> Randomness:
        return Randomness(seed, first_row).branch(self._number)

    @abstractmethod
    def candidates(self, seed: int, first_row: int, rows: int) -> Candidates: ...

    def accepted(self, seed: int, first_row: int, rows: int) -> int:
        return int(self.candidates(seed, first_row, rows).valid.sum())

    def solutions(self, seed: int, first_row: int, rows: int, step: int) -> Iterator[Table]:
        """The first `rows` that pass, `step` at a time."""
        held, count = list[Table](), 0
        for left in range(rows, 0, -step):
            while count < min(step, left):
                self.job.check()
                indices, valid = self.candidates(
                    seed, first_row, min(self.batch_size(left - count), _STEP)
                )
                held.append(indices if valid.all() else indices.compress(valid, axis=1))
                count, first_row = count + held[-1].shape[1], first_row + len(valid)
            table = np.concatenate(held, axis=1) if held[1:] else held[0]
            yield table[:, : min(step, left)]
            held, count = [table[:, step:]] * (count > step), count - step


class CompiledPart(DensePart):
    """It has a circuit, and so rejects nothing."""

    def __init__(self, circuit: Annotated, number: int) -> None:
        super().__init__(circuit.problem.declared.variables, number, circuit.job)
        self.problem, self._source = circuit.problem, circuit.weighted
        self.saved = SavedPart(self.variables, circuit.saved)
        self.ceiling, self.rejects = self._source.weight, False
        self.heaviest_share = self._source.heaviest / self._source.total if self.ceiling else 1

    def candidates(self, seed: int, first_row: int, rows: int) -> Candidates:
        drawn = self._source.draw(rows, *self.randomness(seed, first_row))
        return Candidates(drawn.indices().T, np.ones(rows, bool))


class PartwiseSampler(RejectionSampler):
    parts: list[DensePart]

    def run(self, seed: int, first_row: int, rows: int) -> Iterator[PackedRows]:
        columns = self.columns
        is_sparse = 3 * int(columns.widths.sum()) < 8 * columns.index_type.itemsize * len(columns)
        tables = self._tables(seed, first_row, rows, min(rows_within(2**22, columns), _STEP))
        for table in tables if rows else [columns.no_rows().T]:
            if is_sparse:
                yield PackedRows.of(columns, table.T, self.job)
            else:
                yield PlainRows(columns, table.T, table.shape[1], self.job)

    def _tables(self, seed: int, first_row: int, rows: int, step: int) -> Iterator[Table]:
        streams = [part.solutions(seed, first_row, rows, step) for part in self.parts]
        places = [[self.columns.positions[v.name] for v in x.variables] for x in self.parts]
        if places == [list(range(len(self.columns)))]:
            yield from streams[0]
            return
        for left in range(rows, 0, -step):
            table = np.empty((len(self.columns), min(step, left)), self.columns.index_type)
            for own, stream in zip(places, streams, strict=True):
                table[own] = next(stream)
            yield table
