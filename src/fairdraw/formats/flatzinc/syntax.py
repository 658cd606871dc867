"""FlatZinc's grammar. Parameters are put in at once; variables stay as their declarations."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.errors import ModelError, shorten
from fairdraw.formats.declarations import MOST_VARIABLES, Declarations, UnknownError
from fairdraw.model.bounds import Intervals, intervals_of, merged
from fairdraw.model.values import decimal_of

_TOKEN = re.compile(
    r"""%.*|"(?:[^"\\\n]|\\.)*"|::|\.\.|-?0x[0-9a-fA-F]+|-?0o[0-7]+"""
    r"|-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|\w+|\S",
    re.A,
)
_END = "the end of the file"


class IntegerSet(NamedTuple):
    intervals: Intervals


class FloatRange(NamedTuple):
    low: Fraction
    high: Fraction


@dataclass(eq=False)
class Declared:
    name: str
    kind: str  # bool, int or float
    domain: Intervals | None
    line: int
    is_introduced: bool  # by MiniZinc, under a name that means nothing to the user

    @property
    def is_boolean(self) -> bool:
        return self.kind == "bool"


@dataclass(eq=False)
class Call:
    name: str
    arguments: list[Any]
    line: int
    defines: Any = None


def inputs_of(call: Call) -> list[Declared]:
    lists = (each if isinstance(each, list) else [each] for each in call.arguments)
    return [item for listed in lists for item in listed if isinstance(item, Declared)]


class Shown(NamedTuple):
    name: str
    ranges: list[range] | None  # of an array's indices
    cells: list[Any]
    is_boolean: bool
    line: int


@dataclass
class Program:
    variables: list[Declared] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    shown: list[Shown] = field(default_factory=list)
    goal: Call | None = None


class Parser:
    def __init__(self, text: str, blame: Declarations) -> None:
        self._blame, self._program = blame, Program()
        self._names: dict[str, Any] = {"true": True, "false": False}
        self._tokens = self._scan(text)
        self._line, self._next = next(self._tokens)

    def _scan(self, text: str) -> Iterator[tuple[int, str]]:
        last = 1
        for line, content in enumerate(text.split("\n"), 1):
            for token in _TOKEN.findall(content):
                if token[0] != "%":
                    last = line
                    yield line, token
        while True:
            yield last, _END

    def program(self) -> Program:
        try:
            while self._next != _END and self._program.goal is None:
                self._item()
                self._expect(";")
            if self._program.goal is None:
                raise ModelError("the file ends before its solve item")
            self._expect(_END)
        except (ModelError, RecursionError):
            with self._blame.blaming(self._line):
                raise
        return self._program

    def _take(self) -> str:
        token = self._next
        self._line, self._next = next(self._tokens)
        return token

    def _accept(self, token: str) -> bool:
        return self._next == token and bool(self._take())

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            raise self._unexpected(token if token == _END else repr(token))

    def _unexpected(self, wanted: str) -> ModelError:
        found = _END if self._next == _END else repr(shorten(self._next))
        return ModelError(f"expected {wanted}, but found {found}")

    def _name(self) -> str:
        if not self._next.isidentifier():
            raise self._unexpected("a name")
        return self._take()

    def _item(self) -> None:
        line = self._line
        if self._accept("predicate"):
            while self._next not in (";", _END):
                self._take()
        elif self._accept("constraint"):
            name = self._name()
            self._expect("(")
            call = Call(name, self._list(")"), line)
            call.defines = next(iter(self._annotations().get("defines_var", ())), None)
            self._program.calls.append(call)
        elif self._accept("solve"):
            self._annotations()
            if self._next not in ("satisfy", "minimize", "maximize"):
                raise self._unexpected("satisfy, minimize or maximize")
            goal = self._take()
            self._program.goal = Call(goal, [] if goal == "satisfy" else [self._value()], line)
        else:
            self._declaration(line)

    def _declaration(self, line: int) -> None:
        length = None
        if self._accept("array"):
            self._expect("[")
            (indices,) = _ranges(self._list("]"), 1)
            length = max(indices.stop - 1, 0)
            if (indices and indices.start != 1) or length > MOST_VARIABLES:
                raise ModelError(f"an array counts from 1, and up to {MOST_VARIABLES:,} at most")
            self._expect("of")
        is_variable, (kind, domain) = self._accept("var"), self._type()
        self._expect(":")
        if self._next in self._names:
            raise ModelError(f"{self._next!r} is declared twice")
        name, annotations = self._name(), self._annotations()
        is_shown = "output_var" in annotations or "output_array" in annotations
        if is_variable and (kind == "set" or (kind == "float" and is_shown)):
            raise UnknownError(f"{name!r} is a {kind} variable, which is not supported")
        is_introduced = name.startswith("X_INTRODUCED_")
        limits, domain = (domain, None) if kind == "float" else (None, domain)
        if self._accept("="):
            value = self._value()
        elif not is_variable:
            raise self._unexpected("'='")
        else:
            names = [name] if length is None else [f"{name}[{at + 1}]" for at in range(length)]
            fresh = [Declared(each, kind, domain, line, is_introduced) for each in names]
            self._program.variables += fresh
            value, domain = fresh[0] if length is None else fresh, None
        if (len(value) if isinstance(value, list) else None) != length:
            raise ModelError(f"the value of {name!r} does not have its declared length")
        self._names[name] = value
        cells = [value] if length is None else value
        if is_variable and domain is not None:
            self._program.calls += [Call("set_in", [x, IntegerSet(domain)], line) for x in cells]
        if is_variable and limits is not None:
            self._program.calls += [Call("float_in", [x, *limits], line) for x in cells]
        for at, cell in enumerate(() if is_introduced else cells, 1):
            if isinstance(cell, Declared) and cell.is_introduced:
                cell.name, cell.is_introduced = name if length is None else f"{name}[{at}]", False
        if is_shown:
            listed = next(iter(annotations.get("output_array", ())), None)
            ranges = None if length is None else _ranges(listed)
            self._program.shown.append(Shown(name, ranges, cells, kind == "bool", line))

    def _type(self) -> tuple[str, Any]:
        if self._accept("set"):
            self._expect("of")
            self._type()
            return "set", None
        if self._next in ("int", "bool", "float"):
            return self._take(), None
        if self._next[0] not in "{-0123456789":
            raise self._unexpected("a declaration, a constraint or solve")
        if not isinstance(domain := self._value(), IntegerSet | FloatRange):
            raise ModelError("expected a type or a domain")
        return ("float", domain) if isinstance(domain, FloatRange) else ("int", domain.intervals)

    def _annotations(self) -> dict[str, list[Any]]:
        found = {}
        while self._accept("::"):
            name = self._take() if self._next[0] == '"' else self._name()
            found[name] = self._list(")", loosely=True) if self._accept("(") else []
        return found

    def _list(self, closing: str, *, loosely: bool = False) -> list[Any]:
        items = []
        while not self._accept(closing):
            items.append(self._value(loosely=loosely))
            if not self._accept(",") and self._next != closing:
                raise self._unexpected(f"',' or {closing!r}")
        return items

    def _value(self, *, loosely: bool = False) -> Any:
        """Annotations are read `loosely`, since they may hold any name."""
        if self._accept("["):
            return self._list("]", loosely=loosely)
        if self._accept("{"):
            members = self._list("}")
            if all(type(x) is int for x in members):
                return IntegerSet(intervals_of(members))
            if not loosely:
                raise UnknownError("a set of floats is not supported")
            return None
        if self._next[0] == '"' and loosely:
            return self._take()
        if not self._next.isidentifier():
            low = self._number()
            if not self._accept(".."):
                return low
            high = self._number()
            if type(low) is type(high) is int:
                return IntegerSet(merged([(low, high)]))
            return FloatRange(low, high)
        if self._next not in self._names and not loosely:
            raise ModelError(f"unknown name {shorten(self._next)!r}")
        value = self._names.get(self._take())
        if loosely and self._accept("("):
            self._list(")", loosely=True)
        elif self._accept("["):
            index = self._number()
            if not isinstance(value, list) or type(index) is not int or not 0 < index <= len(value):
                raise ModelError(f"there is no item {index}")
            self._expect("]")
            return value[index - 1]
        return value

    def _number(self) -> Any:
        if not re.match(r"-?[0-9]", word := self._next) or len(word) > 400:
            raise self._unexpected("a value")
        self._take()
        if "x" in word or "o" in word:
            return int(word, 0)
        return int(word) if word.lstrip("-").isdigit() else _meant_by(float(word))


def _meant_by(number: float) -> Fraction:
    """MiniZinc rounds, so it writes 0.1 * 3 as 0.30000000000000004, and 1 / 3 cut short."""
    if not math.isfinite(number):
        raise ModelError("a float is too large")
    short, ratio = Fraction(f"{number:.12g}"), Fraction(number).limit_denominator(10**4)
    near = (x for x in (short, ratio) if math.isclose(x, number, rel_tol=2**-50))
    return next(near, decimal_of(number))


def _ranges(sets: Any, count: int | None = None) -> list[range]:
    is_fine = isinstance(sets, list) and len(sets) == (count or len(sets) or 1)
    if not is_fine or not all(isinstance(x, IntegerSet) and len(x.intervals) < 2 for x in sets):
        raise ModelError("expected ranges of indices, such as [1..3]")
    return [
        range(x.intervals[0][0], x.intervals[0][1] + 1) if x.intervals else range(1, 1)
        for x in sets
    ]
