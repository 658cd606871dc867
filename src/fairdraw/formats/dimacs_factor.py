"""The line `c MUST MULTIPLY BY 1024`, in which a preprocessor says what it has taken out.

New variables stand in for what is gone. So every count, rank and saved circuit has the factor,
and the odds of the file's own variables stay as they are.
"""

import dataclasses
import decimal
import re
from fractions import Fraction

import numpy as np

from fairdraw.errors import ReadError, UnsupportedError, shorten, warn
from fairdraw.files.numbers import brief_text, parse_number
from fairdraw.model.clauses import Clause, Clauses
from fairdraw.model.problem import Booleans, Problem

_MOST_BITS = 1_000_000
_MOST_ODD_BITS = 1024  # their clauses grow with the square


class Factor:
    def __init__(self, path: str) -> None:
        self._path, self._amount, self._line = path, Fraction(1), 0

    def add(self, words: list[str], line: int) -> None:
        text = "".join(words[:-1] if len(words) > 1 and words[-1] == "0" else words)
        if power := re.fullmatch(r"2(?:\*\*|\^)([0-9]{1,6})", text):
            amount: Fraction | None = Fraction(2 ** int(power[1]))
        elif re.fullmatch(r"[0-9]{1,300000}", text):
            amount = Fraction(int(decimal.Decimal(text)))
        elif (amount := parse_number(text)) is None or amount < 0:
            raise ReadError(
                self._path, line, f"the factor {shorten(text)!r} is not a number from 0 up"
            )
        self._amount, self._line = self._amount * (amount or 0), line
        if self._amount.numerator.bit_length() > _MOST_BITS:
            raise UnsupportedError(self._path, line, f"the factor is above 2^{_MOST_BITS}")

    def applied(self, problem: Problem) -> Problem:
        if self._amount == 1:
            return problem
        first, weights, text = len(problem.declared) + 1, problem.weights, brief_text(self._amount)
        if self._amount.denominator == 1:
            count, clauses = self._choices(int(self._amount), first)
            cause = f"the count is multiplied by {text}, as this line asks"
        else:
            count, clauses = 1, [(first,)]
            cause = f"the total weight is multiplied by {text}, but no count can be"
        names = [problem.declared.unused_name(f"factor[{at}]") for at in range(count)]
        if self._amount.denominator > 1:
            weights = {**weights, names[0]: {1: self._amount}}
        remedy = "; new variables called factor[i] see to it" if count else ""
        warn(self._path, self._line, cause + remedy)
        added, own = Clauses.of(clauses), problem.clauses
        lines = np.append(own.lines, added.lines + self._line)
        shown = problem.projection
        return dataclasses.replace(
            problem,
            declared=Booleans([*problem.declared.names, *names]),
            clauses=Clauses(np.append(own.literals, added.literals), lines),
            projection=shown if shown is None else (*shown, *range(first - 1, first - 1 + count)),
            weights=weights,
        )

    def _choices(self, amount: int, first: int) -> tuple[int, list[Clause]]:
        """A number of variables from `first` on, and clauses that leave them `amount` solutions."""
        if amount == 0:
            return 0, [()]
        free = (amount & -amount).bit_length() - 1
        greatest = (amount >> free) - 1  # the other variables spell a number up to this
        if greatest.bit_length() > _MOST_ODD_BITS:
            cause = f"the factor has an odd part above 2^{_MOST_ODD_BITS}"
            raise UnsupportedError(self._path, self._line, cause)
        clauses, ones = list[Clause](), list[int]()
        for number, digit in enumerate(f"{greatest:b}" * bool(greatest), first):
            if digit == "1":
                ones.append(-number)
            else:  # it may be 1 only if an earlier digit has fallen short
                clauses.append((*ones, -number))
        return free + greatest.bit_length(), clauses
