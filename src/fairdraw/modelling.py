"""The Model that users build or load."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fairdraw.compile.validity import faults
from fairdraw.errors import ModelError, UsageError
from fairdraw.model.expressions import BOOLEAN, Expression, Value, Variable, bottom_up, condition
from fairdraw.model.problem import Columns, Constraint, Problem
from fairdraw.resources import Resources, whole_number

LARGEST_DOMAIN = 2**20


class Model:
    """Variables, and the constraints that a solution satisfies.

    >>> model = Model()
    >>> fast, colour = model.boolean("fast"), model.choice("colour", ["red", "blue"])
    >>> model.add(fast.implies(colour == "red"))
    >>> model.is_valid({"fast": True, "colour": "blue"})
    False
    """

    def __init__(self) -> None:
        self._problem = Problem(Columns(()))
        # Additions wait here, so that a Space's problem never changes under it.
        self._new_variables: dict[str, Variable] = {}
        self._new_constraints: list[Constraint] = []

    def __repr__(self) -> str:
        problem = problem_of(self)
        constraints = len(problem.constraints) + len(problem.clauses)
        return f"<Model: {len(problem.shown):,} variables, {constraints:,} constraints>"

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that a solution assigns, in the order of their declaration."""
        return problem_of(self).shown.names

    def variable(self, name: str) -> Variable:
        """A variable of this model, for use in further constraints."""
        if (found := self._find(name) if isinstance(name, str) else None) is not None:
            return found  # without rebuilding the problem after each addition
        declared = problem_of(self).declared
        return declared.variables[declared.position(name)]

    def boolean(self, name: str) -> Variable:
        return self._declare(name, BOOLEAN)

    def integer(self, name: str, low: int, high: int) -> Variable:
        """A variable that takes the values from `low` to `high`, both included."""
        low, high = whole_number(low, "low", None), whole_number(high, "high", None)
        if high - low >= LARGEST_DOMAIN:
            raise ModelError(f"{name!r} has more than {LARGEST_DOMAIN:,} values")
        return self._declare(name, range(low, high + 1))

    def choice(self, name: str, values: Iterable[str] | Iterable[int]) -> Variable:
        """A variable that takes one of `values`, which are all strings or all integers."""
        listed = tuple(v.item() if isinstance(v, np.generic) else v for v in values)
        if isinstance(values, str) or set(map(type, listed)) not in (set(), {str}, {int}):
            raise ModelError(f"the values of {name!r} must be a list of strings or of integers")
        if len(set(listed)) < len(listed):
            raise ModelError(f"{name!r} lists a value twice")
        # A set's order changes from run to run, and the samples of one seed would change with it.
        unordered = isinstance(values, set | frozenset)
        return self._declare(name, tuple(sorted(listed)) if unordered else listed)

    def add(self, *constraints: Expression | bool | Iterable[Expression | bool]) -> None:
        """Requires each constraint, or each one of a list."""
        conditions = [
            condition(each)
            for item in constraints
            for each in (
                item if isinstance(item, Iterable) and not isinstance(item, str) else [item]
            )
        ]
        seen: set[int] = set()
        for expression in conditions:
            for node in bottom_up(expression, seen):
                seen.add(id(node))
                if isinstance(node, Variable) and self._find(node.name) is not node:
                    raise ModelError(f"{node.name!r} is a variable of another model")
        for expression in conditions:
            number = len(self._problem.constraints) + len(self._new_constraints) + 1
            self._new_constraints.append(Constraint(expression, f"constraint {number}"))

    def is_valid(self, assignment: Mapping[str, Value]) -> bool:
        """Whether `assignment`, which has a value for each of `names`, is a solution."""
        problem = problem_of(self)
        given = problem.declared.indices(assignment)
        named = [problem.declared.variables[position] for position in given]
        columns = Columns(dict.fromkeys([*problem.shown.variables, *named]))
        return not faults(problem, columns, columns.row(assignment)[np.newaxis], Resources())

    def _find(self, name: str) -> Variable | None:
        declared = self._problem.declared
        if name in declared.positions:
            return declared.variables[declared.positions[name]]
        return self._new_variables.get(name)

    def _declare(self, name: str, values: Sequence[Value]) -> Variable:
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name must be a non-empty string, not {name!r}")
        if self._find(name) is not None:
            raise ModelError(f"the model already has a variable {name!r}")
        if not values:
            raise ModelError(f"{name!r} has no values")
        extremes = (values[0], values[-1]) if isinstance(values, range) else values
        if any(isinstance(value, int) and not -(2**63) <= value < 2**63 for value in extremes):
            raise ModelError(f"the values of {name!r} must fit a signed 64-bit integer")
        self._new_variables[name] = Variable(name, values)
        return self._new_variables[name]


def model_of(problem: Problem) -> Model:
    model = Model()
    model._problem = problem
    return model


def problem_of(model: Model) -> Problem:
    """What the model says now. Later additions do not change the result."""
    if not isinstance(model, Model):
        raise UsageError(f"expected a Model, as from fairdraw.load, not a {type(model).__name__}")
    if model._new_variables or model._new_constraints:
        old = model._problem
        declared = Columns((*old.declared.variables, *model._new_variables.values()))
        added = range(len(old.declared), len(declared))
        model._problem = dataclasses.replace(
            old,
            declared=declared,
            constraints=(*old.constraints, *model._new_constraints),
            projection=None if old.projection is None else (*old.projection, *added),
            compiled=None,
        )
        model._new_variables, model._new_constraints = {}, []
    return model._problem
