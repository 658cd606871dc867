"""OPB, the format of the pseudo-Boolean competitions (Roussel and Manquinho).

Beside their grammar, it takes what other solvers write: any comparison, decimal coefficients,
`max:`, and names of any kind.
"""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fairdraw.circuit.compiled import Loaded
from fairdraw.errors import ReadError, UnsupportedError, shorten, warn
from fairdraw.files.literals import check_length
from fairdraw.files.source import Source
from fairdraw.formats.declarations import MOST_VARIABLES, Declarations
from fairdraw.formats.dimacs_weights import WeightLines
from fairdraw.model.clauses import Clauses
from fairdraw.model.expressions import Expression, linear
from fairdraw.model.features import COMMENTS, Remarks
from fairdraw.model.problem import Booleans, Columns, Objective, Problem
from fairdraw.model.ratios import compared

_RELATIONS = {"=": "==", "≥": ">=", "≤": "<=", "≠": "!="}
_RELATIONS |= {each: each for each in (">=", "<=", "==", "!=", ">", "<")}
_NAME = r'(?:[^\W\d][\w\[\]{}^.]*|"[^"\n]+")'
_TOKEN = re.compile(rf"~?{_NAME}|[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|[<>=!]+|\S")
_NUMBER = re.compile(r"[-+]?[0-9]{1,4000}(\.[0-9]{1,400})?([eE][-+]?[0-9]{1,3})?")
_LITERAL = re.compile(f"~?{_NAME}")
_NUMBERED = re.compile("x[1-9][0-9]{0,17}")
_HEADER = re.compile(r"#(variable|constraint)=\s*([0-9]{1,18})\b")
_DIRECTIVE = re.compile(r"\*\s*(ind|p\s+show|p\s+weight|w|xor)((\s+[-+~x]*\.?\d\S*)+)\s*")
_LABEL = re.compile(r"\s*(?:@\S+|(\w+)\s*:)")

Literal = tuple[str, bool]  # a variable, and whether it is negated
Terms = list[tuple[Any, list[Literal]]]  # each a coefficient, and the literals of a product


class _Statement(NamedTuple):
    terms: Terms  # with a constraint's right side taken over to the left
    relation: str  # to 0, or else min or max
    text: str
    line: int


def read_opb(source: Source) -> Loaded:
    return Loaded(_Reader(source.path).read(source.content.lenient_text))


class _Reader(Declarations):
    def read(self, text: str) -> Problem:
        self._header: dict[str, tuple[int, int]] = {}  # each amount, with its line
        self._mentions: dict[str, int] = {}  # by variable, the first line
        self._shown: list[str] | None = None
        self._weights = WeightLines(self.path)
        self._has_comments = False
        read = (self._statement(content, line) for content, line in self._statements(text))
        statements = [each for each in read if each is not None]
        goals = [each for each in statements if each.relation in ("min", "max")]
        if len(goals) > 1:
            raise UnsupportedError(self.path, goals[1].line, "only a single objective is supported")
        rules = [each for each in statements if each.relation not in ("min", "max")]
        promised, line = self._header.get("constraint", (len(rules), 1))
        check_length(self.path, line, promised, len(rules), "constraints")
        declared = Booleans(self._names())
        clauses = self._require(rules, declared)
        objective = None
        for goal in goals:
            objective = Objective(_total(goal.terms, declared), 1 if goal.relation == "max" else -1)
        shown = self._shown and sorted(set(map(declared.positions.__getitem__, self._shown)))
        projection = None if shown is None else tuple(map(int, shown))
        weights = self._weights.resolve(declared, projection, scaled=False)
        remarks = Remarks(unread=[COMMENTS] if self._has_comments else [])
        return Problem(
            declared,
            self.constraints,
            clauses,
            projection,
            weights,
            self.path,
            objective,
            remarks=remarks,
        )

    def _statements(self, text: str) -> Iterator[tuple[str, int]]:
        """Each ends in a semicolon, and may share lines or span them."""
        pending, first = list[str](), 0
        for line, content in enumerate(map(str.strip, text.split("\n")), 1):
            for at, part in enumerate(parts := content.split(";")):
                if (part := part.strip()).startswith("*") and (at == 0 or not pending):
                    self._comment(content if at == 0 else "", line)
                    break
                if part:
                    first = first if pending else line
                    pending.append(part)
                if pending and at < len(parts) - 1:
                    yield " ".join(pending), first
                    pending = []
        if pending:
            cause = "the last statement has no closing ';'; is the file cut short?"
            raise ReadError(self.path, first, cause)

    def _comment(self, content: str, line: int) -> None:
        """Model counters put a projection and weights into comments, much as in DIMACS."""
        for key, amount in _HEADER.findall(content):
            self._header.setdefault(key, (int(amount), line))
        if (directive := _DIRECTIVE.fullmatch(content.removesuffix(";"))) is None:
            self._has_comments |= bool(content.strip("* ")) and not _HEADER.search(content)
            return
        kind, words = directive[1].split()[-1], directive[2].split()
        if kind == "xor":
            raise UnsupportedError(self.path, line, "parity constraints in comments are not read")
        if kind in ("w", "weight"):
            words[0] = words[0].replace("~", "-").replace("x", "")
            self._weights.add("* w", words, line)
            self._mentions.setdefault(f"x{words[0].lstrip('-')}", line)
            return
        names = [f"x{word.removeprefix('x')}" for word in words[: -1 if words[-1] == "0" else None]]
        for name in names:
            if not _NUMBERED.fullmatch(name):
                raise ReadError(
                    self.path, line, f"{shorten(name[1:])!r} is not a variable's number"
                )
        self._show(names, line)

    def _show(self, names: list[str], line: int) -> None:
        if self._shown is None:
            self._shown = []
        self._shown += (self._literal(name, line)[0] for name in names)

    def _statement(self, content: str, line: int) -> _Statement | None:
        label = _LABEL.match(content)
        key, tokens = label and label[1], _TOKEN.findall(content, label.end() if label else 0)
        text = shorten(content, 200)
        if key == "soft" or tokens[:1] == ["["]:
            raise UnsupportedError(self.path, line, "soft constraints (WBO) are not read")
        if key == "preserved":
            self._show(tokens, line)
            return None
        if key is not None and key[:3].lower() in ("min", "max") and _is_goal(key, tokens):
            return _Statement(self._terms(tokens, line), key[:3].lower(), text, line)
        relations = [at for at, token in enumerate(tokens) if token[0] in "<>=!≥≤≠"]
        if len(relations) != 1 or tokens[relations[0]] not in _RELATIONS:
            cause = f"expected a sum, one comparison such as >=, a number and ';', not {text!r}"
            raise ReadError(self.path, line, cause)
        left, right = tokens[: relations[0]], self._terms(tokens[relations[0] + 1 :], line)
        if len(right) != 1 or right[0][1]:
            raise ReadError(self.path, line, f"expected one number and ';' at the end of {text!r}")
        terms = [*self._terms(left, line), (-right[0][0], [])]
        return _Statement(terms, _RELATIONS[tokens[relations[0]]], text, line)

    def _terms(self, tokens: list[str], line: int) -> Terms:
        terms: Terms = []
        sign = None  # one that stands apart from what it belongs to
        for token in tokens:
            if token in "+-":
                sign = (sign or 1) * (-1 if token == "-" else 1)
                continue
            if number := _NUMBER.fullmatch(token):
                amount = Fraction(token) if number[1] or number[2] else int(token)
                if terms and not terms[-1][1] and sign is None and token[0] not in "+-":
                    raise ReadError(self.path, line, f"expected a variable before {shorten(token)}")
                terms.append(((sign or 1) * amount, []))
            elif token != "*" or sign or not terms:
                if sign or not terms:
                    terms.append((sign or 1, []))
                terms[-1][1].append(self._literal(token, line))
            sign = None
        if sign:
            raise ReadError(self.path, line, "a sum ends in a sign")
        return terms

    def _literal(self, token: str, line: int) -> Literal:
        if not _LITERAL.fullmatch(token):
            cause = f"expected a number or a variable, but found {shorten(token)!r}"
            raise ReadError(self.path, line, cause)
        name = token.lstrip("~").strip('"')
        self._mentions.setdefault(name, line)
        return name, token[0] == "~"

    def _names(self) -> list[str]:
        """If they are x1, x2 and so on, the header says how many there are."""
        names = list(self._mentions)
        promised, line = self._header.get("variable", (None, 1))
        if max(promised or 0, len(names)) > MOST_VARIABLES:
            raise UnsupportedError(self.path, line, f"more than {MOST_VARIABLES:,} variables")
        if all(map(_NUMBERED.fullmatch, names)):
            names.sort(key=lambda name: int(name[1:]))
            highest = int(names[-1][1:]) if names else 0
            if promised is not None and highest <= promised:
                return [f"x{number}" for number in range(1, promised + 1)]
            if promised is None and highest > len(names):
                cause = f"only the {len(names):,} variables that the file names are counted"
                warn(self.path, None, f"{cause}, since no header declares others")
        if self._weights and names != [f"x{number}" for number in range(1, len(names) + 1)]:
            raise ReadError(self.path, line, "weights need the variables x1, x2 and so on")
        if promised not in (None, len(names)):
            cause = f"the header promises {promised:,} variables, but the file names {len(names):,}"
            raise ReadError(self.path, line, f"{cause}; correct the header")
        return names

    def _require(self, rules: list[_Statement], declared: Columns) -> Clauses:
        """Most constraints of most files are clauses, which are kept in bulk."""
        literals, lines = [], []
        for terms, relation, text, line in rules:
            if relation == ">=" and (clause := _as_clause(terms, declared)):
                literals += [*clause, 0]
                lines.append(line)
                continue
            scale = math.lcm(*(factor.denominator for factor, _ in terms))
            with self.blaming(line):
                total = _total([(int(k * scale), product) for k, product in terms], declared)
                self.require(compared(total, relation), text, line)
        return Clauses(np.array(literals, np.int32), np.array(lines, np.int64))


def _is_goal(label: str, tokens: list[str]) -> bool:
    """A constraint may have a label such as max_load."""
    return len(label) == 3 or not any(token in _RELATIONS for token in tokens)


def _as_clause(terms: Terms, declared: Columns) -> list[int] | None:
    """For `sum >= 0`, if any one of its literals is both needed and enough."""
    *addends, (constant, _) = terms
    if any(len(product) != 1 for _, product in addends):
        return None
    # k * x is |k| * ~x + k for a negative k.
    needed = -constant - sum(factor for factor, _ in addends if factor < 0)
    if needed <= 0 or any(abs(factor) < needed for factor, _ in addends):
        return None
    return [
        (declared.positions[name] + 1) * (1 if is_negated == (factor < 0) else -1)
        for factor, ((name, is_negated),) in addends
    ]


def _total(terms: Terms, declared: Columns) -> Expression:
    def product(literals: list[Literal]) -> Any:
        variables = ((declared.variables[declared.positions[x]], sign) for x, sign in literals)
        factors = tuple(~variable if is_negated else variable for variable, is_negated in variables)
        return Expression("and", factors) if len(factors) > 1 else factors[0] if factors else 1

    return linear((factor, product(literals)) for factor, literals in terms)
