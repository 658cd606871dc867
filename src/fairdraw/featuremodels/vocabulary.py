"""Constraints and numbers that a user writes as UVL text, about a model of any kind."""

import contextlib
import dataclasses
import re
from collections.abc import Iterator
from fractions import Fraction

from fairdraw.errors import ModelError, ReadError, UsageError, shorten, suggestion
from fairdraw.featuremodels.clones import Clones
from fairdraw.featuremodels.meaning import Meaning, Valued
from fairdraw.featuremodels.problems import feature_problem
from fairdraw.featuremodels.typed import Strings, valued
from fairdraw.featuremodels.uvl.constraints import Constraints
from fairdraw.featuremodels.uvl.tokens import Line, logical_lines
from fairdraw.model.expressions import Expression, Variable, is_named_choice
from fairdraw.model.features import Aggregate, Node, Rule, feature_type
from fairdraw.model.open_strings import OpenString
from fairdraw.model.problem import Constraint, Origin, Problem

_INDEX = re.compile(r"\[\d+\]")
_PLAIN_NAME = re.compile(r"[\w .]*")


class Vocabulary:
    """The names that text may use: the features of a problem, and each of its other variables."""

    def __init__(self, problem: Problem) -> None:
        self._tree, self._features = problem.tree, problem.features or problem.tree
        self._clones = Clones(self._features, expand=len(self._features) != len(problem.tree))
        for copy, node in zip(self._clones.tree, problem.tree, strict=True):
            copy.selector = node.selector
        self._nodes = {node.name: node for node in (*problem.tree, *self._features)}
        self._written = set(self._features)
        self._variables: dict[str, Variable] = {}
        self._derived = problem.derived
        self._parser = Constraints(self._nodes, None)
        self._parser.know_attributes(path[0] for _, path in self._derived)
        for variable in problem.declared.variables:
            self.declare(variable)

    def declare(self, variable: Variable) -> None:
        self._variables[variable.name] = variable
        if variable.name not in self._nodes:
            self._nodes[variable.name] = node = Node(variable.name, type=feature_type(variable))
            node.selector = variable

    def constraints(self, text: str, origin: Origin = Origin.STATED) -> list[Constraint]:
        return self._constraints(text, self._rules(text), origin)

    def added(self, problem: Problem, text: str, origin: Origin = Origin.STATED) -> Problem:
        """With the text at the end of the model, also in the form that is written to a file.

        A model that lacks a bound is read anew, and then needs a new vocabulary.
        """
        rules, written = self._rules(text), problem.written
        if written is not None and (problem.obstacle or all(map(self._is_writable, rules))):
            written = dataclasses.replace(written, rules=written.rules + rules)
            if problem.obstacle is not None:
                anew = feature_problem(written, problem.source)
                return dataclasses.replace(anew, inputs=problem.inputs)
        else:
            written = None
        longer = problem.requiring(*self._constraints(text, rules, origin))
        return dataclasses.replace(longer, written=written)

    def number(self, text: str) -> Expression:
        """A variable, the sum of an attribute over the selected features, or a formula."""
        if text in self._variables:
            if is_named_choice(variable := self._variables[text]):
                raise UsageError(f"an objective must be a number, and {shorten(text)!r} is none")
            return variable
        tree, path = self._tree, tuple(text.split("."))
        is_derived = any(path == each for _, each in self._derived)
        if is_derived or any(isinstance(node.attribute(path), Fraction) for node in tree):
            meaning = Meaning(self._features, self._clones, {}, {}, "", self._derived)
            return meaning.total(Aggregate(path, None, None), {})[0]
        if _PLAIN_NAME.fullmatch(text) and path[0] not in self._nodes:
            known = [*self._variables, *(name for node in tree for name in node.attributes)]
            cause = "is not a variable, and no feature has a number of that name"
            raise UsageError(f"{shorten(text)!r} {cause}{suggestion(text, known)}")
        rule, *others = self._rules(text, "number")
        with _blaming(text):
            if others or self._clones.cloned_in(rule):
                raise ModelError("it stands for several numbers, and one is needed")
            return self._meaning(rule).evaluate(rule, {})

    def _rules(self, text: str, wanted: str = "condition") -> list[Rule]:
        """One for each line of the text."""
        with _blaming(text):
            lines = list(logical_lines(text, repr(shorten(text))))
            rules = [self._parser.parse(_with_any_names(line), wanted) for line in lines]
            if not rules:
                raise ModelError("there is nothing to read")
        if len(rules) == 1:
            rules[0] = rules[0]._replace(text=shorten(" ".join(text.split()), 200))
        return [rule._replace(line=None) for rule in rules]

    def _constraints(self, text: str, rules: list[Rule], origin: Origin) -> list[Constraint]:
        with _blaming(text):
            found = [x for rule in rules for x in self._meaning(rule).constraints(rule)]
        return [constraint._replace(origin=origin) for constraint in found]

    def _is_writable(self, rule: Rule) -> bool:
        """Whether the rule would mean the same in the model's own file.

        There it could not name a clone, and it could change which strings a feature takes.
        """
        return all(x in self._written and x.type != "String" for _, x in _mentions(rule))

    def _meaning(self, rule: Rule) -> Meaning:
        codes, values = Strings([rule]).codes, dict[Node, Valued]()
        for kind, node in _mentions(rule):
            if kind == "selected" and not node.selector.is_boolean:
                raise ModelError(f"{node.name!r} is not a Boolean; compare it with a value")
            for copy in self._clones.copies(node) if kind in ("value", "len") else ():
                variable = self._variables.get(copy.name)
                if variable is None or variable.is_boolean or isinstance(variable, OpenString):
                    raise ModelError(f"{node.name!r} has no value in this model")
                values[copy] = valued(variable, codes)
        self._check_strings(rule)
        return Meaning(self._features, self._clones, values, codes, "", self._derived)

    def _check_strings(self, rule: Rule) -> None:
        """A string that a variable does not take is a slip, and would silently never match."""
        for at, (kind, _) in enumerate(rule.steps):
            sides = dict(rule.steps[at - 2 : at]) if kind in ("==", "!=") else {}
            if sides.keys() == {"value", "string"}:
                for copy in self._clones.copies(sides["value"]):
                    self._variables[copy.name].index_of(sides["string"])


def _mentions(rule: Rule) -> Iterator[tuple[str, Node]]:
    """The features that a rule names, each with the kind of step that uses it."""
    for kind, data in rule.steps:
        if isinstance(data, Node):
            yield kind, data
        elif kind == "attribute":
            yield kind, data[0]
        elif kind in ("sum", "avg"):
            if data.only is not None:
                yield kind if data.path else "value", data.only
            if data.under is not None:
                yield kind, data.under


def _with_any_names(line: Line) -> Line:
    """Outside feature models, a name may be x[0], or hold a dot."""
    tokens: list[str] = []
    for token in line.tokens:
        if tokens and _INDEX.fullmatch(token):
            tokens[-1] = '"' + tokens[-1].strip('"') + token + '"'
        else:
            tokens.append(token)
    return Line(line.path, 0, tokens, [1] * len(tokens), allows_dots=True)


@contextlib.contextmanager
def _blaming(text: str) -> Iterator[None]:
    start = f"in the constraint {shorten(text)!r}: "
    try:
        yield
    except (ReadError, ModelError, UsageError) as error:
        cause = error.cause if isinstance(error, ReadError) else str(error)
        cause = cause.removeprefix(start).removeprefix("in this constraint, ")
        raise ModelError(start + cause) from None
