"""The weight lines of DIMACS files. docs/reference/formats.md compares their dialects."""

import re
from fractions import Fraction

from fairdraw.errors import ReadError, shorten, warn
from fairdraw.files.numbers import parse_number
from fairdraw.model.barred_weights import BarredWeights
from fairdraw.model.problem import Columns, Weights

_LITERAL = re.compile("-?[1-9][0-9]{0,8}")
_UNWEIGHTED = -1  # Cachet's mark for a variable that weighs 1 both ways


class WeightLines:
    def __init__(self, path: str) -> None:
        self._path = path
        self._dialect: str | None = None
        self._given: dict[int, tuple[Fraction, int]] = {}  # by literal: weight, line
        self._fault: ReadError | None = None

    def _refuse(self, line: int, cause: str) -> None:
        cause += ", so the file serves only for a plain count"
        self._fault = self._fault or ReadError(self._path, line, cause)

    def __bool__(self) -> bool:
        return bool(self._given)

    def add(self, dialect: str, words: list[str], line: int) -> None:
        if self._dialect not in (None, dialect):
            raise ReadError(self._path, line, "'w' and 'c p weight' lines cannot be mixed")
        self._dialect = dialect
        weight = parse_number(words[1]) if len(words) > 1 and words[2:] in ([], ["0"]) else None
        if weight is None or not _LITERAL.fullmatch(words[0]):
            cause = f"expected '{dialect} LITERAL WEIGHT', with a finite weight"
            raise ReadError(self._path, line, cause)
        if dialect == "w" and weight < 0 and weight != _UNWEIGHTED:
            self._refuse(line, f"the weight {words[1]} is negative")
        literal = int(words[0])
        if literal in self._given and self._given[literal][0] != weight:
            earlier = self._given[literal][1]
            warn(self._path, line, f"this replaces the weight of {literal} on line {earlier}")
        self._given[literal] = weight, line

    def add_unclear(self, content: str, line: int) -> None:
        """Takes a comment that may be meant as weights."""
        self._refuse(line, f"{shorten(content, 30)!r} looks like weights, but is not 'c p weight'")

    def resolve(self, declared: Columns, shown: tuple[int, ...] | None, *, scaled: bool) -> Weights:
        """With `scaled`, 'w' lines are odds: each pair adds up to 1, and defaults to halves."""
        scaled = scaled and self._dialect == "w"
        weights = {}
        if scaled:
            weights = {name: dict.fromkeys((0, 1), Fraction(1, 2)) for name in declared.names}
        lines = {abs(literal): line for literal, (_, line) in self._given.items()}
        for number, line in lines.items():
            if number > len(declared):
                cause = f"variable {number} is not among the header's {len(declared)} variables"
                raise ReadError(self._path, line, cause)
            weights[declared.names[number - 1]] = self._pair(number, line, scaled)
        if shown is not None and (hidden := lines.keys() - {position + 1 for position in shown}):
            cause = "weights of variables outside the projection have no effect"
            warn(self._path, min(lines[number] for number in hidden), cause)
        if self._fault is not None:
            return BarredWeights(list(weights or declared.names), self._fault)
        # A hidden variable's weight has no effect, and so does no harm either.
        counted = set(range(len(declared)) if shown is None else shown)
        negative = [
            (line, literal)
            for literal, (weight, line) in self._given.items()
            if weight.numerator < 0 and self._dialect != "w" and abs(literal) - 1 in counted
        ]
        weights = {
            x: pair
            for x, pair in weights.items()
            if declared.positions[x] in counted or min(pair.values(), default=0) >= 0
        }
        if not negative:
            return weights
        line, literal = min(negative)
        cause = f"the weight of {literal} is negative, so the file has no odds"
        remedy = "it serves only for an exact count or total weight, with no other weights"
        return BarredWeights(
            list(weights), ReadError(self._path, line, f"{cause}; {remedy}"), weights
        )

    def _pair(self, number: int, line: int, scaled: bool) -> dict[int, Fraction]:
        signs = enumerate((-number, number))
        pair = {index: self._given[sign][0] for index, sign in signs if sign in self._given}
        if self._dialect == "w" and min(pair.values()) < 0:
            if set(pair.values()) != {_UNWEIGHTED}:
                self._refuse(line, f"variable {number} has a negative weight")
            return {}
        if len(pair) == 1:
            ((index, weight),) = pair.items()
            if not 0 <= weight <= 1:
                kind = "negative weight" if weight < 0 else "weight above 1"
                cause = f"a {kind} needs a line for the other sign of variable {number}"
                self._refuse(line, cause)
            pair[1 - index] = 1 - weight
        if not scaled:
            return pair
        total = pair[0] + pair[1] or 1
        return {index: weight / total for index, weight in pair.items()}
