"""DIMACS CNF, with name comments, projection, weights and parity lines."""

import re

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, UnsupportedError, shorten, warn
from fairdraw.files.content import has_stray_byte
from fairdraw.files.literals import (
    LITERAL,
    MOST_VARIABLES,
    Names,
    check_length,
    literals_of,
    scan,
    unreadable,
)
from fairdraw.files.source import Source
from fairdraw.formats.dimacs_factor import Factor
from fairdraw.formats.dimacs_weights import WeightLines
from fairdraw.model.clauses import Clauses
from fairdraw.model.expressions import Expression
from fairdraw.model.features import COMMENTS, Remarks
from fairdraw.model.problem import Booleans, Columns, Constraint, Problem, Weights

_AMOUNT = re.compile(r"\d{1,18}", re.A)
_TASKS = ("mc", "wmc", "pmc", "pwmc", "wpmc")
# What other counters obey, and what looks like a slip for a line that we do.
_PROJECTION = re.compile(r"(?i)c\s*(p\s+)?(ind|(opt)?show|vp|max|proj\w*)(\s+\d+)+\s+0")
_WEIGHT = re.compile(r"(?i)c\s*(p\s+)?(weights?|w)(\s+[-+]?\.?\d\S*){2,}")
# SATLIB's files close with the first. Cachet's close with the second, and overstate their length.
_END_MARKS = ("%", "c query node")


def read_dimacs(source: Source) -> Loaded:
    return Loaded(_Reader(source.path).read(source.content.lenient_text))


class _Reader:
    def __init__(self, path: str) -> None:
        self.path = path
        self.header: tuple[str, int, int] | None = None  # kind, variables, clauses
        self.header_line = 0
        self.shown: list[tuple[list[int], int]] = []
        self.parities: list[tuple[list[int], int]] = []
        self.weights = WeightLines(path)
        self.task: tuple[str, int] | None = None  # with its line
        self.factor = Factor(path)
        self.is_closed = self.has_comments = False

    def read(self, text: str) -> Problem:
        literals, lines, others, names = scan(text)
        for content, line in others:
            self.is_closed = content.strip() in _END_MARKS
            if content.strip() != "%":
                self._directive(content.strip(), line)
            elif (
                line != others[-1][1]
                or (names.lines > line).any()
                or literals[lines > line].tolist() not in ([], [0])
            ):
                raise ReadError(self.path, line, "the file goes on after its closing '%'")
            else:  # SATLIB's end mark is followed by a stray 0
                literals, lines = literals[lines < line], lines[lines < line]
        if self.header is None:
            raise ReadError(self.path, 1, "the header 'p cnf VARIABLES CLAUSES' is missing")
        kind, count, promised = self.header

        if kind == "wcnf" and not self.weights:
            cause = "MaxSAT files ('p wcnf' with no 'w' lines) are not read"
            raise UnsupportedError(self.path, self.header_line, cause)
        clauses = self._clauses(literals, lines, count, promised)
        if promised != len(clauses):  # some writers leave the parities out of the header
            found = len(clauses) + len(self.parities)
            check_length(self.path, self.header_line, promised, found, "clauses", self.is_closed)
        declared = Booleans(self._all_names(count, _without_prose(names, count)))
        parities = [self._parity(literals, line, declared) for literals, line in self.parities]
        task = self.task[0] if self.task else None
        projection = self._projection(count) if task is None or "p" in task else None
        weights: Weights = {}
        if task is None or "w" in task:
            weights = self.weights.resolve(declared, projection, scaled=kind != "wcnf")
        problem = Problem(
            declared,
            parities,
            clauses,
            projection,
            weights,
            self.path,
            remarks=Remarks(unread=[COMMENTS] if self.has_comments else []),
            asks_for_weight=task is not None and "w" in task,
        )
        return self.factor.applied(problem)

    def _directive(self, content: str, line: int) -> None:
        match content.split():
            case ["c", "p", "show", *words] | ["vp", *words]:
                self.shown.append((self._list(words, line), line))
            case ["c", "ind", *words] if not words or LITERAL.fullmatch(words[0]):
                self.shown.append((self._list(words, line), line))
            case ["c", "p", "weight", *words]:
                self.weights.add("c p weight", words, line)
            case ["c", "t", task] if task in _TASKS:
                self.task = task, line
            case ["c", *words] if " ".join(words[:3]).upper() == "MUST MULTIPLY BY" and words[3:]:
                self.factor.add(words[3:], line)
            case ["c", "p", "optshow", *_] if self.shown:  # only a hint beside the projection
                pass
            case ["w", *words]:
                self.weights.add("w", words, line)
            case ["p", *words]:
                self._header(words, line)
            case _ if _PROJECTION.fullmatch(content):
                cause = f"{shorten(content, 30)!r} may be meant as a projection"
                raise ReadError(self.path, line, f"{cause}; start it with 'c p show', or delete it")
            case _ if _WEIGHT.fullmatch(content):
                self.weights.add_unclear(content, line)
            case _ if content.startswith("x"):
                self.parities.append((self._list(content[1:].split(), line), line))
            case _ if re.match("[-+0-9]", content) and not all(
                map(LITERAL.fullmatch, content.split())
            ):
                raise unreadable(content, self.path, line)
            case _ if content and not content.startswith("c"):
                raise ReadError(self.path, line, f"cannot read the line {shorten(content)!r}")
            case ["c", _, *_]:
                self.has_comments = True

    def _list(self, words: list[str], line: int) -> list[int]:
        numbers = literals_of(words[:-1] if words[-1:] == ["0"] else words, self.path, line)
        if 0 in numbers:
            raise ReadError(self.path, line, "the line goes on after its closing 0")
        return numbers

    def _header(self, words: list[str], line: int) -> None:
        if words and words[0] not in ("cnf", "wcnf", "pcnf"):
            raise UnsupportedError(self.path, line, f"'p {shorten(words[0])}' files are not read")
        if words[:1] == ["wcnf"] and len(words) == 4:
            raise UnsupportedError(self.path, line, "MaxSAT files (weighted clauses) are not read")
        words = words[:3] if words[:1] == ["pcnf"] else words  # a third number counts the 'vp'
        if len(words) != 3 or not all(map(_AMOUNT.fullmatch, words[1:])):
            raise ReadError(self.path, line, "the header must read 'p cnf VARIABLES CLAUSES'")
        header = (words[0], int(words[1]), int(words[2]))
        if header[1] > MOST_VARIABLES:
            raise UnsupportedError(self.path, line, f"more than {MOST_VARIABLES:,} variables")
        if self.header is None:
            self.header, self.header_line = header, line
        elif header != self.header:
            cause = f"this header differs from the one on line {self.header_line}"
            raise ReadError(self.path, line, cause)

    def _check_range(self, number: int, count: int, line: int) -> None:
        if not 1 <= number <= count:
            raise ReadError(
                self.path, line, f"variable {number} is not among the header's {count} variables"
            )

    def _clauses(
        self, literals: NDArray[np.int32], lines: NDArray[np.uint32], count: int, promised: int
    ) -> Clauses:
        if max(literals.max(initial=0), -literals.min(initial=0)) > count:
            index = np.argmax(np.abs(literals) > count)
            self._check_range(abs(int(literals[index])), count, int(lines[index]))
        if len(literals) and literals[-1] != 0:
            cause, last = "the last clause has no closing 0", int(lines[-1])
            if np.count_nonzero(literals == 0) + 1 + len(self.parities) < promised:
                raise ReadError(self.path, last, f"{cause}; is the file cut short?")
            warn(self.path, last, f"{cause}, and is taken to end with the file")
            literals, lines = np.append(literals, np.int32(0)), np.append(lines, lines[-1])
        starts = np.concatenate(([True], literals[:-1] == 0))[: len(literals)]
        return Clauses(literals, lines[starts].astype(np.int64))

    def _all_names(self, count: int, comments: Names) -> list[str]:
        """The first line that names a variable counts."""
        numbers, lines, texts = comments
        if len(texts) == 0:
            return list(map(str, range(1, count + 1)))
        if np.array_equal(numbers, np.arange(1, count + 1)) and len(set(texts)) == count:
            return texts
        named = dict(zip(numbers[::-1].tolist(), range(len(texts))[::-1], strict=True))
        names = [texts[named[n]] if n in named else str(n) for n in range(1, count + 1)]
        if len(set(names)) == count:
            return names
        taken = {str(number) for number in range(1, count + 1) if number not in named}
        for number in filter(named.__contains__, range(1, count + 1)):
            unique = name = names[number - 1]
            while unique in taken:
                unique += f"#{number}"
            if unique != name:
                cause = f"{name!r} is taken, so this variable is called {unique!r}"
                warn(self.path, int(lines[named[number]]), cause)
            taken.add(unique)
            names[number - 1] = unique
        return names

    def _projection(self, count: int) -> tuple[int, ...] | None:
        if self.task is not None and not self.shown:
            task, line = self.task
            cause = f"'c t {task}' asks for a projection, but no 'c p show' line gives one"
            raise ReadError(self.path, line, f"{cause}; add one, or take the p out of the task")
        for numbers, line in self.shown:
            for number in numbers:
                self._check_range(number, count, line)
        positions = {number - 1 for numbers, _ in self.shown for number in numbers}
        return tuple(sorted(positions)) if self.shown else None

    def _parity(self, literals: list[int], line: int, declared: Columns) -> Constraint:
        operands: list[Expression] = []
        for literal in literals:
            self._check_range(abs(literal), len(declared), line)
            variable = declared.variables[abs(literal) - 1]
            operands.append(variable if literal > 0 else ~variable)
        text = " ".join(["x", *map(str, literals), "0"])
        return Constraint(Expression("xor", tuple(operands)), text, line)


def _without_prose(comments: Names, count: int) -> Names:
    """A sentence may start with a number. A stray byte in it must not pass for one in a name."""
    numbers, lines, texts = comments
    if len(texts) >= count or not has_stray_byte("".join(texts)):
        return comments
    kept = [at for at, text in enumerate(texts) if " " not in text or not has_stray_byte(text)]
    return Names(numbers[kept], lines[kept], [texts[at] for at in kept])
