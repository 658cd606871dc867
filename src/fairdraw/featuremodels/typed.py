"""The values that Integer, Real and String features take, found from the constraints on them."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.errors import UnboundedError, place
from fairdraw.featuremodels.clones import Clones
from fairdraw.featuremodels.meaning import Valued
from fairdraw.featuremodels.ranges import Ranges, unknown
from fairdraw.model.expressions import Variable, fits_64_bits, linear, pick, term
from fairdraw.model.features import Node, Rule
from fairdraw.model.open_strings import OpenString
from fairdraw.model.problem import Constraint, Origin
from fairdraw.model.reals import Real
from fairdraw.model.values import as_float, decimal_of, value_text

_MOST_SCATTERED = 4096


def unbounded(node: Node, path: str, cause: str) -> UnboundedError:
    where = place(node.source or path, node.line)
    return UnboundedError(f"{where}: the feature {node.name!r} {cause}", node.name)


class Strings:
    """The strings that a model compares. A feature takes those that it is compared with."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.codes = {"": 0}
        self._peers: dict[Node, list[Node | str]] = {}
        for steps, *_ in rules:
            # No operator makes a string, so the sides of such a comparison come right before it.
            for at, (kind, _) in enumerate(steps):
                if kind in ("==", "!="):
                    self._link(self._side(*steps[at - 2]), self._side(*steps[at - 1]))

    def _side(self, kind: str, data: Any) -> Node | str | None:
        text = data[0].attribute(data[1]) if kind == "attribute" else data
        if isinstance(text, str):
            self.codes.setdefault(text, len(self.codes))
            return text
        return data if kind == "value" and data.type == "String" else None

    def _link(self, a: Node | str | None, b: Node | str | None) -> None:
        for own, other in ((a, b), (b, a)):
            if isinstance(own, Node) and other:
                self._peers.setdefault(own, []).append(other)

    def of(self, node: Node) -> list[str]:
        reached: dict[Node | str, None] = {node: None}
        pending = [node]
        while pending:
            fresh = [peer for peer in self._peers.get(pending.pop(), ()) if peer not in reached]
            reached.update(dict.fromkeys(fresh))
            pending += [peer for peer in fresh if isinstance(peer, Node)]
        return sorted(
            (each for each in reached if isinstance(each, str)), key=self.codes.__getitem__
        )


def absence_constraints(values: Mapping[Node, Valued]) -> list[Constraint]:
    found = []
    for node, (number, length) in values.items():
        if isinstance(number, Real) and number.switch is None:
            continue
        is_zero = linear([(1, number)]) == 0
        if length is None:
            holds, text = node.selector | is_zero, f"{node.name} is 0 unless it is selected"
        else:
            holds, text = node.selector ^ is_zero, f"{node.name} has text exactly if it is selected"
        if isinstance(number, OpenString):
            holds &= is_zero | (number.length > 0)
        found.append(Constraint(holds, text, node.line, node.source, Origin.IMPLICIT))
    return found


def typed_variables(
    typed: Sequence[Node],
    clones: Clones,
    strings: Strings,
    constraints_with: Callable[[Mapping[Node, Valued]], Iterable[Constraint]],
    path: str,
) -> tuple[dict[Node, Variable], list[Node]]:
    """For each copy of the `typed` features. Raises UnboundedError if a number has no bounds.

    With them come the String features that may also take strings which the model never names.
    """
    stand_ins = {
        copy: Valued(
            unknown(copy.name, is_real=node.type == "Real"),
            unknown(copy.name) if node.type == "String" else None,
        )
        for node in typed
        for copy in clones.copies(node)
    }
    unknowns = [x for pair in stand_ins.values() for x in pair if isinstance(x, Variable)]
    selectors = dict.fromkeys(node.selector for node in clones.tree)
    ranges = Ranges(selectors, unknowns, constraints_with(stand_ins))
    variables, unconfined = {}, []
    for node in typed:
        texts = strings.of(node)
        for copy in clones.copies(node):
            number = stand_ins[copy].number
            is_possible = ranges.is_possible(copy.selector)
            low, high = ranges.span(number, copy.selector) if is_possible else (0, 0)
            least, most = ranges.span(number)
            takes_zero = (least or 0) <= 0 <= (most or 0)
            if node.type == "String":
                variables[copy] = Variable(copy.name, ("", *texts))
                if low is None or high is None:
                    unconfined.append(copy)
            elif low is None or high is None:
                ends = {"lower": low, "upper": high}
                side = " or ".join(name for name, end in ends.items() if end is None)
                advice = f"add a constraint like {copy.name} {'<= 9' if high is None else '>= 0'}"
                raise unbounded(copy, path, f"has no {side} bound in the constraints; {advice}")
            elif (
                node.type == "Real"
                and is_possible
                and (points := ranges.points(number, copy.selector))
            ):
                points += [] if ranges.is_certain(copy.selector) else [Fraction(0)]
                variables[copy] = Variable(copy.name, tuple(map(_plain, sorted(set(points)))))
            elif node.type == "Real" and is_possible:
                switch = None if ranges.is_certain(copy.selector) else copy.selector
                variables[copy] = Real(copy.name, low, max(low, high), switch)
            else:
                variables[copy] = Variable(copy.name, _integers(low, high, takes_zero))
                if not fits_64_bits(variables[copy]):
                    raise unbounded(copy, path, "has bounds that do not fit a 64-bit integer")
    return variables, unconfined


def probing_values(real: Real, numbers: Iterable[Fraction]) -> Variable:
    """In a real's place, a choice among some numbers in its range, and one between each two."""
    low, high = real.bounds
    marks = sorted({low, high, *(x for x in numbers if low <= x <= high)})
    middles = [(a + b) / 2 for a, b in itertools.pairwise(marks)]
    absent = [] if real.switch is None else [Fraction(0)]
    return Variable(real.name, tuple(map(Fraction, sorted({*marks, *middles, *absent}))))


def _plain(number: Fraction) -> float | Fraction:
    """A float, as the value of any other Real is, unless none prints as this number."""
    rounded = as_float(number)
    return rounded if math.isfinite(rounded) and decimal_of(rounded) == number else number


def _integers(low: int, high: int, takes_zero: bool) -> Sequence[int]:
    if low > high:
        return range(1)
    if takes_zero and (low > 1 or high < -1) and high - low < _MOST_SCATTERED:
        return tuple(sorted([0, *range(low, high + 1)]))
    return range(min(low, 0), max(high, 0) + 1) if takes_zero else range(low, high + 1)


def valued(variable: Variable, codes: dict[str, int]) -> Valued:
    """Adds to `codes` the strings that they lack."""
    if isinstance(variable, OpenString):
        return Valued(variable, variable.length)
    if variable.value_type is not str:
        return Valued(term(variable))
    texts = list(map(value_text, variable.values))
    numbers = [term(codes.setdefault(text, len(codes))) for text in texts]
    return Valued(pick(variable, numbers), pick(variable, [term(len(text)) for text in texts]))
