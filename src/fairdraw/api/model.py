"""The Model that users build or load."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fairdraw.api.listing import FeatureInfo, listed_features
from fairdraw.circuit.compiled import Loaded, Saved
from fairdraw.compile.validity import faults
from fairdraw.errors import ModelError, UsageError, whole_number
from fairdraw.featuremodels.building import Feature, built_model
from fairdraw.featuremodels.problems import feature_problem
from fairdraw.featuremodels.texts import Vocabulary
from fairdraw.featuremodels.tree_circuit import checked_tree, tree_problem
from fairdraw.featuremodels.tree_estimate import TreeEstimate, estimate_tree
from fairdraw.formats.clause_lists import clause_problem
from fairdraw.formats.files import FilePath, path_text, write_whole
from fairdraw.formats.tables.rows import Rows
from fairdraw.model.arrays import Array, cell_name
from fairdraw.model.constraints import flattened
from fairdraw.model.expressions import (
    FRACTIONAL,
    Expression,
    Variable,
    condition,
    fits_64_bits,
    term,
)
from fairdraw.model.problem import Columns, Constraint, Objective, Problem, Role
from fairdraw.model.ratios import scaled_alike
from fairdraw.model.reals import Real
from fairdraw.model.reasons import Reason, stated_reasons
from fairdraw.model.values import BOOLEAN, Value, choice_values
from fairdraw.model.walking import bottom_up
from fairdraw.runtime.hints import FOR_MODEL, Hinted
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job

Shape = int | Sequence[int]


class Model(Hinted):
    """Variables, and the constraints that a solution satisfies.

    >>> model = Model()
    >>> fast, colour = model.boolean("fast"), model.choice("colour", ["red", "blue"])
    >>> model.add(fast.implies(colour == "red"))
    >>> model.is_valid({"fast": True, "colour": "blue"})
    False
    """

    _hints = FOR_MODEL

    def __init__(self) -> None:
        self._problem = Problem(Columns(()))
        self._loaded = Loaded(self._problem)  # whose circuit serves until the problem changes
        self._listing: tuple[Problem | None, Mapping[str, FeatureInfo]] = None, {}
        # Additions wait here, so that a Space's problem never changes under it.
        self._new_variables: dict[str, Variable] = {}
        self._new_constraints: list[Constraint] = []

    def __repr__(self) -> str:
        problem = problem_of(self)
        constraints = len(problem.constraints) + len(problem.clauses)
        return f"<Model: {len(problem.shown):,} variables, {constraints:,} constraints>"

    def _repr_html_(self) -> str:
        from fairdraw.api.display import model_html

        return model_html(repr(self), problem_of(self))

    @classmethod
    def from_features(cls, root: Feature, constraints: Iterable[str] = ()) -> "Model":
        """A feature model. Each of `constraints` is a formula as UVL writes it."""
        return model_of(feature_problem(built_model(root, constraints), None))

    @classmethod
    def from_clauses(cls, clauses: Any, names: Iterable[str] | None = None) -> "Model":
        """A model in conjunctive normal form, from lists of literals or from a PySAT CNF.

        A literal is a variable's number, counted from 1, and is negative for "not". Without
        `names`, the variables are called "1", "2" and so on.

        >>> model = Model.from_clauses([[1, -2], [2, 3]], names=["a", "b", "c"])
        >>> model.is_valid({"a": False, "b": True, "c": True})
        False
        """
        return model_of(clause_problem(clauses, names))

    @property
    def features(self) -> Mapping[str, FeatureInfo]:
        """The features by name, in the order of the tree. Any other variable has no parent.

        >>> import fairdraw as fd
        >>> fd.load("examples/laptop.uvl").features["Laptop"].attributes.copy()
        {'price': 250, 'grams': 700}
        """
        problem = problem_of(self)
        if self._listing[0] is not problem:  # a loop may ask once for each feature
            self._listing = problem, listed_features(problem)
        return self._listing[1]

    @property
    def constraints(self) -> tuple[Reason, ...]:
        """The constraints outside the feature tree, each with its `text`, `path` and `line`.

        >>> import fairdraw as fd
        >>> print(*fd.load("examples/sailboat.uvl").constraints)
        Multi => Asym (examples/sailboat.uvl:17)
        """
        return tuple(stated_reasons(problem_of(self)))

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
        return self._declare(name, range(low, high + 1))

    def real(
        self, name: str, low: float, high: float, *, when: Expression | None = None
    ) -> Variable:
        """A variable that takes any number from `low` to `high`.

        With a condition as `when`, it is 0 wherever that is false. Its range then has no bearing
        on how often the condition holds.

        >>> model = Model()
        >>> kernel = model.choice("kernel", ["linear", "rbf"])
        >>> gamma = model.real("gamma", 0.5, 10, when=kernel == "rbf")
        >>> model.is_valid({"kernel": "linear", "gamma": 0})
        True
        """
        if when is None:
            return self._enter(Real(self._fresh(name), low, high))
        check_ownership([when := condition(when)], self._find)
        self._enter(real := Real(self._fresh(name), low, high, when))
        rule = Constraint(
            real.switch_rule(),
            f"{name} has a value just where its condition holds",
            role=Role.IMPLICIT,
        )
        self._new_constraints.append(rule)
        return real

    def choice(self, name: str, values: Iterable[Value]) -> Variable:
        """A variable that takes one of `values`: strings, numbers, True, False, None or members
        of an enum. If all are numbers, it serves in arithmetic too.

        >>> model = Model()
        >>> rate, penalty = model.choice("rate", [0.1, 0.5]), model.choice("penalty", [None, "l2"])
        >>> model.add((rate > 0.2).implies(penalty == "l2"))
        >>> model.is_valid({"rate": 0.5, "penalty": None})
        False
        """
        return self._declare(name, choice_values(name, values))

    def booleans(self, name: str, shape: Shape) -> Array:
        """A numpy array of variables, called name[0], name[1] or name[0][0], and so on."""
        return self._array(name, shape, self.boolean)

    def integers(self, name: str, shape: Shape, low: int, high: int) -> Array:
        return self._array(name, shape, lambda each: self.integer(each, low, high))

    def reals(self, name: str, shape: Shape, low: float, high: float, *, when: Any = None) -> Array:
        """`when` is one condition for all, or an array of them."""
        sizes = _dimensions(shape)
        try:
            switches = np.broadcast_to(np.asarray(when, object), sizes).flat
        except ValueError:
            raise ModelError(f"the conditions of {name!r} do not have its shape") from None
        return self._array(name, shape, lambda x: self.real(x, low, high, when=next(switches)))

    def choices(self, name: str, shape: Shape, values: Iterable[Value]) -> Array:
        kept: Any = list(values) if isinstance(values, Iterator) else values
        return self._array(name, shape, lambda each: self.choice(each, kept))

    def minimize(self, cost: Expression | int | str) -> None:
        """Sets the objective. A Space then holds the best solutions, or those within its gap.

        Text names a variable, or an attribute to add up over the selected features. It may also
        be a formula, as UVL writes it.

        >>> import fairdraw as fd
        >>> model = fd.load("examples/laptop.uvl")
        >>> model.minimize("price")
        >>> fd.Space(model).optimum
        515
        """
        self._set_objective(cost, -1)

    def maximize(self, gain: Expression | int | str) -> None:
        self._set_objective(gain, 1)

    def add(self, *constraints: Expression | bool | str | Iterable[Any]) -> None:
        """Requires each constraint, or each one of a list or an array. Text is read as UVL.

        >>> model = Model()
        >>> fast, gears = model.boolean("fast"), model.integer("gears", 1, 9)
        >>> model.add("fast => gears >= 7")
        >>> model.is_valid({"fast": True, "gears": 3})
        False
        """
        for item in self._checked(constraints):
            if not isinstance(item, str):
                number = len(self._problem.constraints) + len(self._new_constraints) + 1
                self._new_constraints.append(Constraint(item, f"constraint {number}"))
            elif self._problem.written is None or self._new_constraints or self._new_variables:
                self._new_constraints += self._vocabulary.constraints(item)
            else:
                before, self._problem = self._problem, self._vocabulary.added(self._problem, item)
                if before.obstacle is not None:  # it has been read anew
                    del self._vocabulary

    def is_valid(self, assignment: Mapping[str, Value]) -> bool:
        """Whether `assignment`, which has a value for each of `names`, is a solution."""
        problem = problem_of(self)
        given = problem.finite().declared.indices(assignment)
        if len(given) == len(columns := problem.declared):
            row = np.array([given[at] for at in range(len(given))], columns.index_type)
        else:
            named = [problem.declared.variables[position] for position in given]
            columns = Columns(dict.fromkeys([*problem.shown.variables, *named]))
            row = columns.row(assignment)
        return not faults(problem, Rows(columns, row[np.newaxis]), Job())

    def tree_only(self) -> "Model":
        """The feature tree without its cross-tree constraints. A Space of it needs no compiling."""
        return model_of(*tree_problem(problem_of(self), Job()))

    def tree_estimate(self) -> TreeEstimate:
        """The count and the commonalities of the tree alone, as logarithms in floating point."""
        return estimate_tree(checked_tree(problem_of(self)))

    def write(self, path: FilePath, format: str | None = None) -> None:
        """Writes the model as uvl, featureide or dimacs: by `format`, or else by suffix."""
        from fairdraw.featuremodels.converting import model_format, model_text

        path = path_text(path)
        text = model_text(problem_of(self), model_format(path, format), path, Job())
        with write_whole(path) as file:
            file.write(text.encode())

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return Vocabulary(problem_of(self))

    def _checked(self, constraints: Any) -> list[Expression | str]:
        items = [x if isinstance(x, str) else condition(x) for x in flattened(constraints)]
        check_ownership([x for x in items if not isinstance(x, str)], self._find)
        return items

    def _set_objective(self, amount: Expression | int | str, sign: int) -> None:
        number = self._vocabulary.number(amount) if isinstance(amount, str) else amount
        objective = Objective(term(number), sign)
        check_ownership([objective.term >= 0], self._find)
        if objective.term.kind == FRACTIONAL:
            scaled_alike([objective.term])  # only to refuse a division by a variable at once
        self._problem = problem_of(self).changed(objective=objective)

    def _array(self, name: str, shape: Shape, declare: Callable[[str], Variable]) -> Array:
        cells = np.empty(_dimensions(shape), object)
        for index in np.ndindex(cells.shape):
            cells[index] = declare(cell_name(name, index))
        return cells.view(Array)

    def _find(self, name: str) -> Variable | None:
        found = self._problem.declared.find(name)
        return self._new_variables.get(name) if found is None else found

    def _fresh(self, name: str) -> str:
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name must be a non-empty string, not {name!r}")
        if self._find(name) is not None:
            raise ModelError(f"the model already has a variable {name!r}")
        return name

    def _declare(self, name: str, values: Sequence[Value]) -> Variable:
        self._fresh(name)
        if not values:
            raise ModelError(f"{name!r} has no values")
        if not fits_64_bits(variable := Variable(name, values)):
            raise ModelError(f"the values of {name!r} must fit a 64-bit integer, signed or not")
        return self._enter(variable)

    def _enter(self, variable: Variable) -> Variable:
        self._new_variables[variable.name] = variable
        if "_vocabulary" in vars(self):
            self._vocabulary.declare(variable)
        return variable


def check_ownership(expressions: Iterable[Expression], find: Callable[[str], object]) -> None:
    """`find` gives the model's own variable of a name."""
    seen: set[int] = set()
    for expression in expressions:
        for node in bottom_up(expression, seen):
            seen.add(id(node))
            if isinstance(node, Variable) and find(node.name) is not node:
                raise ModelError(f"{node.name!r} is a variable of another model")


def _dimensions(shape: Shape) -> list[int]:
    listed = shape if isinstance(shape, Iterable) else [shape]
    return [whole_number(size, "a dimension") for size in listed]


def model_of(problem: Problem, saved: Saved = None) -> Model:
    model = Model()
    model._problem, model._loaded = problem, Loaded(problem, saved)
    return model


def loaded_of(model: Model) -> Loaded:
    problem = problem_of(model)
    return model._loaded.changed(problem)


def problem_of(model: Model) -> Problem:
    """What the model says now. Later additions do not change the result."""
    if not isinstance(model, Model):
        kind = type(model).__name__
        raise UsageError(f'expected a Model, not a {kind}; make one with fd.load("model.uvl")')
    if model._new_variables or model._new_constraints:
        variables = model._new_variables.values()
        model._problem = model._problem.extended(variables, model._new_constraints)
        model._new_variables, model._new_constraints = {}, []
    return model._problem
