"""From a FlatZinc program to a problem over its output variables.

A hidden variable that some constraint defines is replaced by its definition. The compiler then
knows that it follows from the others, which it would otherwise have to find out.
"""

import itertools
import math
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ModelError, ReadError, shorten
from fairdraw.files.source import Source
from fairdraw.formats.declarations import Declarations, UnknownError
from fairdraw.formats.flatzinc.bounds import inferred_domains
from fairdraw.formats.flatzinc.builtins import Meaning, meaning_of, relation
from fairdraw.formats.flatzinc.syntax import Call, Declared, IntegerSet, Parser, Program, inputs_of
from fairdraw.model.arrays import cell_name
from fairdraw.model.bounds import Intervals
from fairdraw.model.constraints import equal
from fairdraw.model.expressions import (
    Expression,
    Variable,
    constant_of,
    is_condition,
    linear,
    term,
    truth,
    within,
)
from fairdraw.model.problem import Columns, Objective, Problem
from fairdraw.model.values import BOOLEAN

_FURTHEST = 8  # constraints, between a helper and a variable that can stand for it in a message
_KINDS = {
    "i": "an integer",
    "b": "a Boolean",
    "n": "a fixed number",
    "s": "a fixed set",
    "f": "a float",
}


class Output(NamedTuple):
    name: str
    ranges: list[range] | None  # of an array's indices
    variables: list[str]


def read_flatzinc(source: Source) -> Loaded:
    problem, _ = parse_flatzinc(source.content.lenient_text, source.path)
    if len(problem.declared) and not len(problem.shown):
        cause = "no variable is marked for output; add ':: output_var' to those that are to count"
        raise ReadError(source.path, None, cause)
    return Loaded(problem)


def parse_flatzinc(text: str, path: str) -> tuple[Problem, list[Output]]:
    declarations = Declarations(path)
    return _Reader(Parser(text, declarations).program(), declarations).read()


class _Reader:
    def __init__(self, program: Program, declarations: Declarations) -> None:
        self.program, self.made = program, declarations
        self.meanings: dict[Call, Meaning] = {}
        self.shown_names: dict[Declared, str] = {}
        self.definitions: dict[Declared, Call] = {}
        self.terms: dict[Declared, Expression] = {}
        self.inferred: dict[Declared, Intervals] = {}

    def read(self) -> tuple[Problem, list[Output]]:
        program, made = self.program, self.made
        outputs = self.name_outputs()
        for call in program.calls:
            with made.blaming(call.line, call.name):
                self.meanings[call] = _checked_meaning(call)
        self.choose_definitions()
        self.inferred = inferred_domains(program.variables, self.meanings)
        for declared in program.variables:
            self.resolve(declared)
        used = set(self.definitions.values())
        for call in (each for each in program.calls if each not in used):
            with made.blaming(call.line, call.name):
                made.require(
                    relation(self.meanings[call], self.arguments(call)), call.name, call.line
                )
        for shown, output in zip(program.shown, outputs, strict=True):
            for cell, name in zip(shown.cells, output.variables, strict=True):
                if not isinstance(cell, Declared) or self.shown_names[cell] != name:
                    with made.blaming(shown.line):
                        value = self.converted(cell, "b" if shown.is_boolean else "i")
                        self.copy(name, value, shown.is_boolean, shown.line)
        names = [name for output in outputs for name in output.variables]
        declared_names = dict.fromkeys([*names, *made.variables])
        problem = Problem(
            Columns(made.variables[name] for name in declared_names),
            made.constraints,
            projection=None if len(names) == len(declared_names) else tuple(range(len(names))),
            source=made.path,
            objective=self.objective(),
        )
        return problem, outputs

    def objective(self) -> Objective | None:
        goal = self.program.goal
        if goal is None or goal.name == "satisfy":
            return None
        with self.made.blaming(goal.line, goal.name):
            value = self.converted(goal.arguments[0], _kind_of(goal.arguments[0]))
            return Objective(value, 1 if goal.name == "maximize" else -1)

    def name_outputs(self) -> list[Output]:
        outputs = []
        for name, ranges, cells, _, line in self.program.shown:
            with self.made.blaming(line):
                if math.prod(each.stop - each.start for each in ranges or ()) != len(cells):
                    raise ModelError(f"the output ranges of {name!r} do not fit its length")
            names = (
                [cell_name(name, at) for at in itertools.product(*ranges or ())] if cells else []
            )
            for cell, own in zip(cells, names, strict=True):
                if isinstance(cell, Declared):
                    self.shown_names.setdefault(cell, own)
            outputs.append(Output(name, ranges, names))
        return outputs

    def choose_definitions(self) -> None:
        """Where several constraints could serve, the one that MiniZinc names is preferred."""
        offers = []
        for call in self.program.calls:
            signature, arguments = self.meanings[call][0], call.arguments
            if "=" in signature:
                offers.append((call, arguments[signature.index("=")], 1))
            elif call.name == "int_lin_eq" and len(arguments[0]) == len(arguments[1]):
                pairs = zip(*arguments[:2], strict=True)
                offers += [(call, each, 2) for factor, each in pairs if factor in (1, -1)]
            elif call.name == "float_lin_eq" and len(arguments[0]) == len(arguments[1]):
                pairs = zip(*arguments[:2], strict=True)
                offers += [(call, x, 2) for k, x in pairs if k and not isinstance(k, Declared)]
            elif call.name in ("int_eq", "bool_eq", "float_eq"):
                offers += [(call, each, 2) for each in arguments]
        used = set()
        for call, target, _ in sorted(offers, key=lambda x: 0 if x[0].defines is x[1] else x[2]):
            if not isinstance(target, Declared) or target in self.definitions or call in used:
                continue
            has_values = target.is_boolean or target.domain is not None
            is_settled = target in self.shown_names and has_values
            if not is_settled and inputs_of(call).count(target) == 1:
                self.definitions[target] = call
                used.add(call)

    def resolve(self, root: Declared) -> None:
        """Gives `root` its term, after all those that its definition needs."""
        pending = [root]
        waiting: set[Declared] = set()
        while pending:
            declared = pending[-1]
            call = None if declared in self.terms else self.definitions.get(declared)
            inputs = [] if call is None else inputs_of(call)
            needed = [each for each in inputs if each is not declared and each not in self.terms]
            if needed and waiting.isdisjoint(needed):
                waiting.add(declared)
                pending += needed
                continue
            if needed:  # the definitions run in a circle
                del self.definitions[declared]
            if declared not in self.terms:
                self.terms[declared] = self.term_of(declared)
            waiting.discard(pending.pop())

    def term_of(self, declared: Declared) -> Expression:
        made, name = self.made, self.shown_names.get(declared, declared.name)
        if (call := self.definitions.get(declared)) is None:
            with made.blaming(declared.line):
                if declared.is_boolean:
                    return made.variable(name, BOOLEAN)
                if declared.kind == "float":
                    cause = "is a float variable that no integers determine, which is not supported"
                    raise UnknownError(f"{self.described(declared)} {cause}")
                own = self.inferred.get(declared) if declared.domain is None else declared.domain
                if own is None:
                    cause = "has no bounds, and none follow from the constraints; give it a domain"
                    raise UnknownError(f"{self.described(declared)} {cause}")
                return made.integer(name, own, declared.line)
        with made.blaming(call.line, call.name):
            value = self.definition(declared, call)
            text = f"{call.name} for {'a helper' if declared.is_introduced else name}"
            if declared.domain not in (None, ((value.low, value.high),)):
                made.require(within(value, declared.domain or ()), text, call.line)
            elif value.defined is not None:
                made.require(value.defined, text, call.line)
            if declared in self.shown_names:
                return self.copy(name, value, False, call.line)
            return value == 1 if declared.is_boolean and not is_condition(value) else value

    def described(self, declared: Declared) -> str:
        """By its name, or else by the nearest of the user's variables."""
        reached: dict[Declared, None] = {declared: None}
        scopes = list(map(inputs_of, self.program.calls))
        for _ in range(_FURTHEST):
            if named := [self.shown_names.get(x, x.name) for x in reached if not x.is_introduced]:
                listed = shorten(", ".join(map(repr, named)))
                return (
                    f"a variable in a constraint on {listed}" if declared.is_introduced else listed
                )
            reached |= {
                x: None for own in scopes if not reached.keys().isdisjoint(own) for x in own
            }
        return "a variable that is not in the output"

    def definition(self, target: Declared, call: Call) -> Expression:
        signature, meaning = self.meanings[call]
        self.terms[target] = truth(False) if target.is_boolean else term(0)  # for the moment
        arguments = self.arguments(call)
        if "=" in signature:
            del arguments[signature.index("=")]
            return term(meaning(*arguments))
        if not call.name.endswith("_lin_eq"):
            return term(arguments[call.arguments[0] is target])
        factors, terms, limit = arguments
        own = factors[[each is target for each in call.arguments[1]].index(True)]
        scale = own if call.name == "int_lin_eq" else 1 / Fraction(constant_of(own))
        others = (
            (-scale * k, x) if isinstance(k, int) else (-scale, k * x)
            for k, x in zip(factors, terms, strict=True)
        )
        return linear([(scale, limit), *others])

    def copy(self, name: str, value: Expression, is_boolean: bool, line: int) -> Variable:
        """An output that is a constant, or that some other variable or term settles."""
        values: Any = range(value.low, value.high + 1)
        if isinstance(value, Variable) and not value.is_boolean:
            values = value.values
        variable = self.made.variable(name, BOOLEAN if is_boolean else values)
        self.made.require(equal(variable, value), f"the value of {name}", line)
        return variable

    def arguments(self, call: Call) -> list[Any]:
        kinds = self.meanings[call][0].replace("=", "")
        return list(map(self.converted, call.arguments, kinds))

    def converted(self, value: Any, kind: str) -> Any:
        if kind.isupper():
            return [self.converted(each, kind.lower()) for each in value]
        _check(value, kind)
        if kind in "ns":
            return value.intervals if kind == "s" else int(value)
        if isinstance(value, Declared):
            return self.terms[value]
        return truth(value) if kind == "b" else term(value)


def _checked_meaning(call: Call) -> Meaning:
    if (meaning := meaning_of(call.name, len(call.arguments))) is None:
        raise UnknownError(f"the constraint {shorten(call.name)!r} is not supported")
    kinds = meaning[0].replace("=", "")
    if len(kinds) != len(call.arguments):
        raise ModelError(f"expected {len(kinds)} arguments, but found {len(call.arguments)}")
    for value, kind in zip(call.arguments, kinds, strict=True):
        _check(value, kind)
    return meaning


def _kind_of(number: Any) -> str:
    return "f" if isinstance(number, Fraction) or getattr(number, "kind", "") == "float" else "i"


def _check(value: Any, kind: str) -> None:
    if kind.isupper():
        fits = isinstance(value, list)
        for each in value if fits else ():
            _check(each, kind.lower())
    elif isinstance(value, Declared):
        fits = kind == value.kind[0]
    else:
        fits = kind in {int: "inf", bool: "bn", Fraction: "f", IntegerSet: "s"}.get(type(value), "")
    if not fits:
        raise ModelError(f"an argument is not {_KINDS.get(kind, 'an array')}")
