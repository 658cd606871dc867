"""The Model that users build or load."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fairdraw.api.feature_info import FeatureInfo, listed_features
from fairdraw.circuit.compiled import Loaded, Saved
from fairdraw.errors import ModelError, UsageError, whole_number
from fairdraw.featuremodels.building import Feature, built_model
from fairdraw.featuremodels.problems import feature_problem
from fairdraw.featuremodels.tree_only.circuit import checked_tree, tree_problem
from fairdraw.featuremodels.tree_only.estimate import TreeEstimate, estimate_tree
from fairdraw.featuremodels.vocabulary import Vocabulary
from fairdraw.files.outputs import write_whole
from fairdraw.files.paths import FilePath, path_text
from fairdraw.formats.clause_lists import clause_problem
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
from fairdraw.model.problem import Columns, Constraint, Objective, Origin, Problem
from fairdraw.model.ratios import scaled_alike
from fairdraw.model.reals import Real
from fairdraw.model.reasons import Reason, stated_reasons
from fairdraw.model.traversal import nodes_of
from fairdraw.model.values import BOOLEAN, Value, choice_values
from fairdraw.objectives.near_optimum import Gap
from fairdraw.runtime.hints import FOR_MODEL, Hinted
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.solving.validity import faults
from fairdraw.tables.rows import Rows

Shape = int | Sequence[int]


class Model(Hinted):
    """Variables, and the constraints that a solution satisfies.

    Start from an empty `Model()`, or from one that `load` has read. A model only describes the
    solutions. To count or sample them, make a `Space` of it.

    Examples
    --------
    >>> import fairdraw as fd
    >>> model = fd.Model()
    >>> fast, colour = model.boolean("fast"), model.choice("colour", ["red", "blue"])
    >>> model.add(fast.implies(colour == "red"))
    >>> fd.Space(model).count()
    3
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
        """Makes a feature model from a tree that was built in Python.

        Parameters
        ----------
        root : Feature
            The top of the tree. It is copied, so it can go on to serve in other models.
        constraints : list of str
            Cross-tree constraints, as UVL writes them.

        Returns
        -------
        Model

        Raises
        ------
        ModelError
            If a feature is in the tree twice, or a constraint is ill-formed.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boat = fd.Feature("Boat").optional("Sail", "Mast")
        >>> fd.Space(fd.Model.from_features(boat, ["Sail => Mast"])).count()
        3
        """
        return model_of(feature_problem(built_model(root, constraints), None))

    @classmethod
    def from_clauses(cls, clauses: Any, names: Iterable[str] | None = None) -> "Model":
        """Makes a model in conjunctive normal form.

        Parameters
        ----------
        clauses : list of lists of int, or pysat.formula.CNF
            As in DIMACS, a literal is a variable's number, counted from 1, and is negative for
            "not".
        names : list of str, optional
            The variables in order. By default they are called "1", "2" and so on.

        Returns
        -------
        Model

        Raises
        ------
        ModelError
            If a literal is 0, no whole number, or beyond the names.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model.from_clauses([[1, -2], [2, 3]], names=["a", "b", "c"])
        >>> model.is_valid({"a": False, "b": True, "c": True})
        False
        """
        return model_of(clause_problem(clauses, names))

    @property
    def features(self) -> Mapping[str, FeatureInfo]:
        """The features by name, in the order of the tree. It is read-only.

        Each has its `name`, `parent`, `group`, `children`, `attributes`, `abstract` and `type`. A
        variable outside the tree has no parent.

        Examples
        --------
        >>> import fairdraw as fd
        >>> turbo = fd.load("examples/laptop.uvl").features["Turbo"]
        >>> turbo.parent, turbo.group, turbo.attributes["price"]
        ('Processor', 'alternative', 480)
        """
        problem = problem_of(self)
        if self._listing[0] is not problem:  # a loop may ask once for each feature
            self._listing = problem, listed_features(problem)
        return self._listing[1]

    @property
    def constraints(self) -> tuple[Reason, ...]:
        """The constraints outside the feature tree, each with its `text`, `path` and `line`.

        Examples
        --------
        >>> import fairdraw as fd
        >>> print(*fd.load("examples/sailboat.uvl").constraints)
        Multi => Asym (examples/sailboat.uvl:17)
        """
        return tuple(stated_reasons(problem_of(self)))

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that a solution assigns, in the order of their declaration.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.load("examples/lunch.cnf").names
        ('soup', 'pasta', 'curry', 'cake', 'coffee')
        """
        return problem_of(self).shown.names

    def variable(self, name: str) -> Variable:
        """Returns a variable of this model, for use in further constraints.

        Parameters
        ----------
        name : str
            The name of a feature or of any other variable.

        Returns
        -------
        variable

        Raises
        ------
        UsageError
            If the model has no such variable.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/sailboat.uvl")
        >>> model.add(~model.variable("Multi"))
        >>> fd.Space(model).count()
        4
        """
        if (found := self._find(name) if isinstance(name, str) else None) is not None:
            return found  # without rebuilding the problem after each addition
        declared = problem_of(self).declared
        return declared.variables[declared.position(name)]

    def boolean(self, name: str) -> Variable:
        """Adds a variable that is True or False.

        Parameters
        ----------
        name : str
            A name that the model does not have yet.

        Returns
        -------
        variable
            Combine it with `&`, `|`, `^`, `~` and `.implies`. In a sum it is worth 0 or 1.

        Raises
        ------
        ModelError
            If the name is empty or taken.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> model.add(model.boolean("sail") | model.boolean("motor"))
        >>> fd.Space(model).count()
        3
        """
        return self._declare(name, BOOLEAN)

    def integer(self, name: str, low: int, high: int) -> Variable:
        """Adds a variable that takes whole numbers.

        Parameters
        ----------
        name : str
            A name that the model does not have yet.
        low, high : int
            The least and the greatest value. The range may be as wide as a signed or an unsigned
            64-bit integer, since its values are never listed.

        Returns
        -------
        variable
            Use it with Python's arithmetic, comparisons and operators on bits.

        Raises
        ------
        ModelError
            If the name is empty or taken, or the range is empty or too wide.
        UsageError
            If a bound is not a whole number.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> model.add(model.integer("address", 0, 2**32 - 1) % 4096 == 0)
        >>> fd.Space(model).count()
        1048576
        """
        low, high = whole_number(low, "low", None), whole_number(high, "high", None)
        return self._declare(name, range(low, high + 1))

    def real(
        self, name: str, low: float, high: float, *, when: Expression | None = None
    ) -> Variable:
        """Adds a variable that takes any number in a range.

        A model with such a variable can be sampled, but not counted.

        Parameters
        ----------
        name : str
            A name that the model does not have yet.
        low, high : float
            The ends of the range.
        when : condition, optional
            The variable is 0 wherever this is false. Its range then has no bearing on how often the
            condition holds.

        Returns
        -------
        variable

        Raises
        ------
        ModelError
            If the name is empty or taken, or the range is empty or infinite.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> kernel = model.choice("kernel", ["linear", "rbf"])
        >>> gamma = model.real("gamma", 0.5, 10, when=kernel == "rbf")
        >>> model.is_valid({"kernel": "linear", "gamma": 0})
        True
        """
        if when is None:
            return self._enter(Real(self._fresh(name), low, high))
        check_ownership([when := condition(when)], self._find)
        self._enter(real := Real(self._fresh(name), low, high, when))
        text = f"{name} has a value just where its condition holds"
        rule = Constraint(real.switch_rule(), text, origin=Origin.IMPLICIT)
        self._new_constraints.append(rule)
        return real

    def choice(self, name: str, values: Iterable[Value]) -> Variable:
        """Adds a variable that takes one of some listed values.

        Parameters
        ----------
        name : str
            A name that the model does not have yet.
        values : list
            Strings, numbers, True, False, None or members of an enum.

        Returns
        -------
        variable
            Compare it with `==` and `!=`. If all values are numbers, it serves in arithmetic too.

        Raises
        ------
        ModelError
            If the name is empty or taken, there is no value, or two are equal or spelled alike.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> rate, penalty = model.choice("rate", [0.1, 0.5]), model.choice("penalty", [None, "l2"])
        >>> model.add((rate > 0.2).implies(penalty == "l2"))
        >>> fd.Space(model).count()
        3
        """
        return self._declare(name, choice_values(name, values))

    def booleans(self, name: str, shape: Shape) -> Array:
        """Adds an array of Boolean variables.

        Parameters
        ----------
        name : str
            The cells are called `name[0]`, `name[1]` and so on, or `name[0][0]` in two dimensions.
        shape : int or tuple of int
            The length of the array, or its size in each dimension.

        Returns
        -------
        numpy.ndarray
            It slices, broadcasts and sums like any other.

        Raises
        ------
        ModelError
            If the name of a cell is taken.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> model.add(model.booleans("on", 5).sum() == 2)
        >>> fd.Space(model).count(), model.names[0]
        (10, 'on[0]')
        """
        return self._array(name, shape, self.boolean)

    def integers(self, name: str, shape: Shape, low: int, high: int) -> Array:
        """Adds an array of integer variables.

        Parameters
        ----------
        name, shape
            As for `booleans`.
        low, high : int
            The least and the greatest value of each cell.

        Returns
        -------
        numpy.ndarray

        Raises
        ------
        ModelError
            If the name of a cell is taken, or the range is empty or too wide.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> model.add(model.integers("die", 2, 1, 6).sum() == 7)
        >>> fd.Space(model).count()
        6
        """
        return self._array(name, shape, lambda each: self.integer(each, low, high))

    def reals(self, name: str, shape: Shape, low: float, high: float, *, when: Any = None) -> Array:
        """Adds an array of real variables.

        Parameters
        ----------
        name, shape
            As for `booleans`.
        low, high : float
            The ends of each cell's range.
        when : condition or array of conditions, optional
            As for `real`: one condition for all cells, or one for each.

        Returns
        -------
        numpy.ndarray

        Raises
        ------
        ModelError
            If the name of a cell is taken, the range is empty, or `when` has another shape.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> model.add(model.reals("share", 30, 0, 1).sum() == 1)
        >>> round(sum(fd.Space(model).sample(seed=7)[0].values()), 9)
        1.0
        """
        sizes = _dimensions(shape)
        try:
            switches = np.broadcast_to(np.asarray(when, object), sizes).flat
        except ValueError:
            raise ModelError(f"the conditions of {name!r} do not have its shape") from None
        return self._array(name, shape, lambda x: self.real(x, low, high, when=next(switches)))

    def choices(self, name: str, shape: Shape, values: Iterable[Value]) -> Array:
        """Adds an array of variables that each take one of some listed values.

        Parameters
        ----------
        name, shape
            As for `booleans`.
        values : list
            As for `choice`.

        Returns
        -------
        numpy.ndarray

        Raises
        ------
        ModelError
            If the name of a cell is taken, there is no value, or two are equal.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> days = model.choices("day", 3, ["work", "rest"])
        >>> model.add(fd.count(days, "rest") >= 1)
        >>> fd.Space(model).count()
        7
        """
        kept: Any = list(values) if isinstance(values, Iterator) else values
        return self._array(name, shape, lambda each: self.choice(each, kept))

    def minimize(self, cost: Expression | int | str) -> None:
        """Gives the model an objective to make small, in place of any that it had.

        A `Space` of the model then holds only the best solutions, or those within its `gap`.

        Parameters
        ----------
        cost : expression or str
            Text names a variable, or an attribute to add up over the selected features. It may also
            be a formula, as UVL writes it.

        Raises
        ------
        ModelError
            If the objective is ill-formed.
        UsageError
            If the text is a name that neither a variable nor an attribute has.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/laptop.uvl")
        >>> model.minimize("price")
        >>> fd.Space(model).optimum, fd.Space(model, gap=50).count()
        (515, 5)
        """
        self._set_objective(cost, -1)

    def maximize(self, gain: Expression | int | str) -> None:
        """Gives the model an objective to make large, in place of any that it had.

        Parameters
        ----------
        gain : expression or str
            As for `minimize`.

        Raises
        ------
        ModelError
            If the objective is ill-formed.
        UsageError
            If the text is a name that neither a variable nor an attribute has.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> x, y = model.integers("side", 2, 0, 9)
        >>> model.add(x + y <= 9)
        >>> model.maximize(x * y)
        >>> fd.Space(model).optimum
        20
        """
        self._set_objective(gain, 1)

    def add(self, *constraints: Expression | bool | str | Iterable[Any]) -> None:
        """Adds constraints that every solution must meet.

        Parameters
        ----------
        *constraints : condition, str, or a list or array of those
            Text is read as a UVL constraint.

        Raises
        ------
        ModelError
            If a constraint is ill-formed, is not a condition, or has a variable of another model.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> fast, gears = model.boolean("fast"), model.integer("gears", 1, 9)
        >>> model.add(gears != 8, "fast => gears >= 7")
        >>> fd.Space(model).count()
        10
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
        """Tests whether an assignment is a solution, without compiling anything.

        Parameters
        ----------
        assignment : dict
            A value for each of `names`.

        Returns
        -------
        bool

        Raises
        ------
        UsageError
            If a name is missing or unknown.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model.from_clauses([[-1, 2]], names=["sail", "mast"])
        >>> model.is_valid({"sail": True, "mast": False})
        False
        """
        problem = problem_of(self).checkable()
        given = problem.declared.indices(assignment)
        if len(given) == len(columns := problem.declared):
            row = np.array([given[at] for at in range(len(given))], columns.index_type)
        else:
            named = [problem.declared.variables[position] for position in given]
            columns = Columns(dict.fromkeys([*problem.shown.variables, *named]))
            row = columns.row(assignment)
        return not faults(problem, Rows(columns, row[np.newaxis]), Job())

    def tree_only(self) -> "Model":
        """Returns the feature tree without its cross-tree constraints.

        A `Space` of it needs no compiling, so it answers at once however hard the whole model is.
        The values of typed features are left out.

        Returns
        -------
        Model

        Raises
        ------
        UsageError
            If the model has no feature tree.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl").tree_only()).count()
        8
        """
        return model_of(*tree_problem(problem_of(self), Job()))

    def tree_estimate(self) -> TreeEstimate:
        """Returns the count and the commonalities of the tree alone, as logarithms.

        It works in floating point, and so takes only seconds for a million features.

        Returns
        -------
        TreeEstimate

        Raises
        ------
        UsageError
            If the model has no feature tree.

        Examples
        --------
        >>> import fairdraw as fd
        >>> round(10 ** fd.load("examples/sailboat.uvl").tree_estimate().log10_count)
        8
        """
        return estimate_tree(checked_tree(problem_of(self)))

    def write(self, path: FilePath, format: str | None = None, *, gap: Gap = None) -> None:
        """Writes the model in another format, with the same solutions.

        A warning names whatever had to be added, renamed or left out.

        Parameters
        ----------
        path : str or path
            The file to write.
        format : str, optional
            "uvl", "featureide" or "dimacs". By default the suffix says which.
        gap : number or str, optional
            No format holds an objective. For a model that has one, this says which solutions to
            write, as for `Space`: 0 for the best, and "inf" for all.

        Raises
        ------
        UsageError
            If the format is unknown, or the model has an objective and there is no `gap`.
        WriteError
            If the file cannot be written, or is one that the model was read from. Whatever was at
            `path` is then unchanged.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Model.from_features(fd.Feature("Spi").any_of("Radial", "Asym")).write("spi.dimacs")
        >>> fd.Space(fd.load("spi.dimacs")).count()
        3
        """
        from fairdraw.convert.conversion import model_format, model_text

        path, problem = path_text(path), problem_of(self)
        text = model_text(problem, model_format(path, format), path, Job(), gap)
        with write_whole(path, problem.inputs) as file:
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
    for node in nodes_of(*expressions):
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
