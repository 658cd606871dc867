"""What a model says: the data that readers produce and engines consume."""

import dataclasses
import enum
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import UnboundedError, UsageError, shorten, suggestion
from fairdraw.model.barred_weights import BarredWeights, signed_weights
from fairdraw.model.clauses import Clauses
from fairdraw.model.constraints import any_of, one_of
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.features import DerivedAttributes, FeatureModel, Node, Remarks, hidden_features
from fairdraw.model.inputs import Input
from fairdraw.model.menus import Menus
from fairdraw.model.open_strings import OpenString
from fairdraw.model.traversal import nodes_of
from fairdraw.model.values import Ranges, Value, is_value_set, shifted, value_text
from fairdraw.runtime.interpreter import cached_property

# By variable name, then by value index. What is left out weighs 1. For a variable with too many
# values to list, a key may be a range of indices, and an index weighs the product of its keys.
Weights = Mapping[str, Mapping[Any, Fraction]]
Given = tuple[int, int | Ranges]  # a variable's position, and the index or indices that it may have

Query = Mapping[str, Value] | Iterable[tuple[str, Value]]
_TRUTH: dict[object, int] = {False: 0, True: 1}


def query_pairs(query: Query) -> Iterable[tuple[str, Value]]:
    try:
        return query.items() if isinstance(query, Mapping) else [(n, v) for n, v in query]
    except (TypeError, ValueError):
        shown = shorten(repr(query))
        raise UsageError(f"expected a dict or (name, value) pairs, not {shown}") from None


class Origin(enum.IntEnum):
    """Where a constraint comes from. A .fdc file holds these numbers."""

    STATED = 0  # the author of the model wrote it
    TREE = 1  # a relation of a feature tree
    CHOICE = 2  # a user of the model asked for it: a given value, a `where`, or the optimum
    IMPLICIT = 3  # part of what a variable means, such as that an absent feature's value is 0


class Constraint(NamedTuple):
    expression: Expression
    text: str  # as the user would know it
    line: int | None = None
    source: str | None = None  # the file, if it is not the model's own
    origin: Origin = Origin.STATED

    @property
    def in_tree(self) -> bool:
        return self.origin is Origin.TREE


class LazyConstraints(Sequence[Constraint]):
    """Constraints that are costly to make, and that most uses of a saved circuit never need."""

    def __init__(
        self, make: Callable[[], list[Constraint]], after: Sequence[Constraint] = ()
    ) -> None:
        self._make, self._after = make, after

    @cached_property
    def _own(self) -> list[Constraint]:
        return self._make()

    @cached_property
    def _constraints(self) -> list[Constraint]:
        runs: list[Sequence[Constraint]] = []
        link: Sequence[Constraint] = self
        while isinstance(link, LazyConstraints):  # a chain may be longer than the stack is deep
            runs.append(link._own)
            link = link._after
        return [constraint for run in (link, *reversed(runs)) for constraint in run]

    def __len__(self) -> int:
        return len(self._constraints)

    def __getitem__(self, index: Any) -> Any:
        return self._constraints[index]

    def __iter__(self) -> Iterator[Constraint]:
        return iter(self._constraints)


class Objective(NamedTuple):
    term: Expression
    sign: int  # 1 to maximise, -1 to minimise


class Chain(NamedTuple):
    """Weighs each step from one of the variables to the next by their values. The default is 0."""

    names: tuple[str, ...]
    weights: Mapping[tuple[Value, Value], Fraction]


class Columns:
    """Variables in a fixed order. Their literals number the values, variable by variable."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self.variables = tuple(variables)

    def __len__(self) -> int:
        return len(self.variables)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @cached_property
    def positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def sizes(self) -> NDArray[np.uint32]:
        """Only for the variables of a circuit, none of which is wide."""
        return np.array([variable.size for variable in self.variables], np.uint32)

    @cached_property
    def widths(self) -> NDArray[np.uint32]:
        """The bits of each variable's value index; at least one."""
        return np.array([(v.size - 1).bit_length() or 1 for v in self.variables], np.uint32)

    @cached_property
    def first_literals(self) -> list[int]:
        """One more than there are variables: the last is the number of literals."""
        return [0, *np.cumsum(self.sizes).tolist()]

    @cached_property
    def all_boolean(self) -> bool:
        return all(variable.is_boolean for variable in self.variables)

    @cached_property
    def has_reals(self) -> bool:
        return not self.all_boolean and any(variable.kind for variable in self.variables)

    @cached_property
    def index_type(self) -> np.dtype[np.unsignedinteger]:
        return np.min_scalar_type(2 ** int(self.widths.max(initial=1)) - 1)

    @cached_property
    def _by_composed_name(self) -> dict[str, str]:
        """Some systems save an accent as a character of its own."""
        return {unicodedata.normalize("NFC", name): name for name in self.names}

    def no_rows(self) -> NDArray[Any]:
        return np.empty((0, len(self)), self.index_type)

    def position(self, name: object) -> int:
        """Where a variable stands. A number is taken as a name, as unnamed DIMACS variables are."""
        text = name.name if isinstance(name, Variable) else str(name)
        if text in self.positions:
            return self.positions[text]
        if (variable := self.find_composed(text)) is None:
            raise UsageError(f"unknown variable {shorten(text)!r}{suggestion(text, self.names)}")
        return self.positions[variable.name]

    def find_composed(self, name: str) -> Variable | None:
        return self.find(self._by_composed_name.get(unicodedata.normalize("NFC", name), name))

    def find(self, name: str) -> Variable | None:
        return self.variables[self.positions[name]] if name in self.positions else None

    def unused_name(self, name: str) -> str:
        while name in self.positions:
            name += "'"
        return name

    def indices(self, assignment: Mapping[str, object]) -> dict[int, int]:
        """The value index that `assignment` gives to each position that it names."""
        return {at: self.variables[at].index_of(value) for at, value in self._located(assignment)}

    def conditions(self, assignment: Mapping[str, object]) -> list[Given]:
        """Likewise where a name may have a range or a set of values."""
        located = ((at, self.variables[at], value) for at, value in self._located(assignment))
        return [(at, v.indices_of(x) if is_value_set(x) else v.index_of(x)) for at, v, x in located]

    def _located(self, assignment: Mapping[str, object]) -> Iterator[tuple[int, object]]:
        if not hasattr(assignment, "items"):
            raise UsageError(
                f"expected a dict of names and values, not {shorten(repr(assignment))}"
            )
        return ((self.position(name), value) for name, value in assignment.items())

    @cached_property
    def _boolean_literals(self) -> dict[str, int]:
        pairs = zip(self.variables, self.first_literals, strict=False)
        return {variable.name: first for variable, first in pairs if variable.is_boolean}

    def literals(self, query: Query) -> list[int]:
        known, pairs = self._boolean_literals, query_pairs(query)
        try:  # thousands of queries are often asked at once, and nearly always of Booleans
            return [known[name] + _TRUTH[value] for name, value in pairs]
        except (KeyError, TypeError):
            located = ((self.position(name), value) for name, value in pairs)
            return [self.first_literals[at] + self.variables[at].index_of(v) for at, v in located]

    def row(self, assignment: Mapping[str, object]) -> NDArray[np.unsignedinteger]:
        """The value indices of an assignment to all of the variables."""
        indices = self.indices(assignment)
        if len(indices) < len(self):
            missing = [name for at, name in enumerate(self.names) if at not in indices]
            raise UsageError(f"no value is given for {shorten(', '.join(map(repr, missing)))}")
        return np.array([indices[at] for at in range(len(self))], self.index_type)


class Booleans(Columns):
    """Makes its variables only when asked for them. That takes longer than many a count does."""

    all_boolean = True

    def __init__(self, names: Iterable[str]) -> None:
        self.names = tuple(names)
        self.widths = np.ones(len(self.names), np.uint32)
        self.sizes = 2 * self.widths

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def variables(self) -> tuple[Variable, ...]:  # type: ignore[override]
        return tuple(map(Variable, self.names))


def given_constraints(columns: Columns, given: Iterable[Given]) -> list[Constraint]:
    constraints = []
    for position, index in given:
        variable = columns.variables[position]
        if isinstance(index, tuple):
            holds, text = has_index_in(variable, index), f"values of {variable.name}"
        else:
            value = variable.values[index]
            holds = variable == value if variable.kind else Expression("is", (variable,), index)
            text = f"{variable.name} = {value_text(value)}"
        constraints.append(Constraint(holds, f"the given {text}", origin=Origin.CHOICE))
    return constraints


def has_index_in(variable: Variable, indices: Ranges) -> Expression:
    if isinstance(variable.values, range):
        return one_of(variable, [shifted(run, variable.low) for run in indices])
    return any_of(Expression("is", (variable,), index) for run in indices for index in run)


@dataclass(frozen=True, eq=False)
class Problem:
    declared: Columns
    constraints: Sequence[Constraint] = ()
    clauses: Clauses = field(default_factory=Clauses)
    projection: tuple[int, ...] | None = None  # ascending positions of the shown variables
    weights: Weights = field(default_factory=dict)
    source: str | None = None
    objective: Objective | None = None
    optimum: int | Fraction | None = None  # of an objective that has become a constraint
    chains: tuple[Chain, ...] = ()
    tree: Sequence[Node] = ()  # of a feature model, in preorder, with its clones written out
    features: Sequence[Node] = ()  # the same before that, if it is known
    derived: DerivedAttributes = field(default_factory=dict)
    written: FeatureModel | None = None  # for as long as it says all that the problem does
    obstacle: UnboundedError | None = None  # why it cannot be counted; it may then be incomplete
    menus: Menus | None = None  # of a Kconfig tree
    remarks: Remarks = field(default_factory=Remarks)
    inputs: tuple[Input, ...] = ()  # the files that it was read from
    asks_for_weight: bool = False  # whether its file wants the total weight in place of a count

    @cached_property
    def shown(self) -> Columns:
        """The variables that a solution assigns."""
        if self.projection is None:
            return self.declared
        return Columns(self.declared.variables[position] for position in self.projection)

    def changed(self, **changes: Any) -> "Problem":
        """With other constraints or weights."""
        problem = dataclasses.replace(self, written=None, **changes)
        vars(problem)["shown"] = self.shown  # keeps all that has been worked out about them
        return problem

    def with_inputs(self, more: Sequence[Input]) -> "Problem":
        """For what is made from it and from these files too."""
        return self.changed(inputs=(*self.inputs, *more)) if more else self

    @property
    def is_weighted(self) -> bool:
        return bool(self.weights or self.chains)

    @property
    def has_odds(self) -> bool:
        """False if its file has weights that serve for no draw, such as negative ones."""
        return not isinstance(self.weights, BarredWeights)

    @property
    def weighed_names(self) -> set[str]:
        """The variables whose value may change what a solution weighs."""
        names, weights = set(self.weights), signed_weights(self.weights)
        if self.declared.all_boolean and not isinstance(weights, BarredWeights):
            names = {x for x in names if weights[x].get(0, 1) != weights[x].get(1, 1)}
        return names.union(*(chain.names for chain in self.chains))

    def unweighted(self) -> "Problem":
        return self.changed(weights={}, chains=()) if self.is_weighted else self

    def requiring(self, *added: Constraint) -> "Problem":
        return self.changed(
            constraints=LazyConstraints(lambda: list(added), after=self.constraints)
        )

    @property
    def choices(self) -> list[Constraint]:
        return [each for each in self.constraints if each.origin is Origin.CHOICE]

    def clause_constraint(self, index: int) -> Constraint:
        variables, clauses = self.declared.variables, self.clauses
        literals = (Expression("is", (variables[abs(x) - 1],), int(x > 0)) for x in clauses[index])
        text, line = clauses.text(index, self.declared.names), int(clauses.lines[index])
        return Constraint(Expression("or", tuple(literals)), text, line or None)

    def without_choices(self) -> "Problem":
        if not self.choices:
            return self
        return self.changed(
            constraints=[x for x in self.constraints if x.origin is not Origin.CHOICE]
        )

    def extended(
        self, variables: Iterable[Variable], constraints: Iterable[Constraint]
    ) -> "Problem":
        """With more variables, which are shown, and more constraints."""
        declared = Columns((*self.declared.variables, *variables))
        added = range(len(self.declared), len(declared))
        shown = None if self.projection is None else (*self.projection, *added)
        changes: Any = {"declared": declared, "projection": shown, "written": None}
        return dataclasses.replace(self, constraints=(*self.constraints, *constraints), **changes)

    def projected(self, names: Iterable[object]) -> "Problem":
        listed = [names] if isinstance(names, str) else names
        positions = tuple(sorted({self.declared.position(name) for name in listed}))
        unchanged = [self.declared.names[at] for at in positions] == list(self.shown.names)
        # A whole Kconfig tree also has its numbers and strings, which a projection leaves out.
        if unchanged and (self.menus is None or self.projection is not None):
            return self
        return dataclasses.replace(self, projection=positions, written=None)

    def concrete(self) -> "Problem":
        """Projected on all but the abstract features."""
        abstract = {node.selector.name for node in self.tree if node.is_abstract}
        abstract -= {node.selector.name for node in self.tree if not node.is_abstract}
        return self._without(abstract)

    def visible(self) -> "Problem":
        """Projected on all but the hidden features."""
        hidden = {node.name for node in hidden_features(self.tree)}
        hidden |= {node.selector.name for node in self.tree if node.name in hidden}
        hidden -= {node.selector.name for node in self.tree if node.name not in hidden}
        return self._without(hidden)

    def used(self) -> "Problem":
        """Projected on the variables that a constraint or the objective mentions."""
        if self.tree:  # which ties each feature to its parent
            return self
        numbers = np.unique(np.abs(self.clauses.literals)).tolist()
        names = {self.declared.names[number - 1] for number in numbers if number}
        roots = [each.expression for each in self.constraints if each.origin is not Origin.IMPLICIT]
        roots += [self.objective.term] if self.objective else []
        names.update(node.name for node in nodes_of(*roots) if isinstance(node, Variable))
        return self._without(set(self.shown.names) - names)

    def leaves(self) -> "Problem":
        """Projected on all but the features that have children."""
        if not self.tree:
            raise UsageError(f"{self.source or 'this model'} has no feature tree, so no leaves")
        inner = {node.selector.name for node in self.tree if node.groups}
        return self._without(inner)

    def _without(self, names: set[str]) -> "Problem":
        kept = [name for name in self.shown.names if name not in names]
        return self if len(kept) == len(self.shown) else self.projected(kept)

    def countable(self) -> "Problem":
        if self.finite().declared.has_reals:
            name = next(variable.name for variable in self.declared.variables if variable.kind)
            cause = "so the solutions cannot be counted or listed; they can be sampled"
            raise UnboundedError(f"{name!r} is real, {cause}, and their volume estimated", name)
        return self

    def checkable(self) -> "Problem":
        """For judging rows, which is also possible where only strings are unbounded."""
        if self.obstacle and any(isinstance(x, OpenString) for x in self.declared.variables):
            return dataclasses.replace(self, obstacle=None)
        return self.finite()

    def finite(self) -> "Problem":
        if self.obstacle is not None:
            raise self.obstacle
        return self
