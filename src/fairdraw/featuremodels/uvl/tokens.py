"""Splits UVL text into logical lines of tokens."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from fairdraw.errors import ReadError, shorten

_TOKEN = re.compile(
    r"""[^\S\n]*+(
        [^\W\d][\w\#§%?\\';]*           # a bare name
      | \n[^\S\n]*                      # a line break and its indentation
      | "[^"\n]*" | '[^'\n]*'
      | //[^\n]* | /\*.*?\*/ | /\*
      | \[-?\d+(?:\.\.(?:-?\d+|\*))?\]  # an interval
      | -?\d*\.?\d\w*                   # a number, or a name that needed quotes
      | <=> | => | [=!<>]= | \S
    )""",
    re.VERBOSE | re.DOTALL,
)
_NUMBER = re.compile(r"-?\d*\.?\d+", re.A)
_LONGEST_NUMBER = 400
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_NEEDS_ATTENTION = frozenset("\n/()[]{}")


@dataclass(slots=True)
class Line:
    """A cursor over tokens. It spans several lines of the file where brackets stay open."""

    path: str
    indent: int
    tokens: list[str]
    numbers: list[int]  # the line of each token
    position: int = 0
    allows_dots: bool = False  # in a quoted name

    def peek(self, ahead: int = 0) -> str:
        """A token, or '' past the end."""
        index = self.position + ahead
        return self.tokens[index] if index < len(self.tokens) else ""

    def take(self) -> str:
        token = self.peek()
        self.position += 1
        return token

    def skip(self, token: str) -> bool:
        found = self.peek() == token
        self.position += found
        return found

    @property
    def number(self) -> int:
        return self.numbers[min(self.position, len(self.numbers) - 1)]

    def error(self, cause: str) -> ReadError:
        return ReadError(self.path, self.number, cause)

    def expected(self, wanted: str) -> ReadError:
        token = self.peek()
        found = repr(shorten(token)) if token else "the end of the line"
        if token in ('"', "'"):
            found = "a quote that is never closed"
        return self.error(f"expected {wanted}, but found {found}")

    def finish(self) -> None:
        if self.position < len(self.tokens):
            raise self.expected("the end of the line")

    def name(self, wanted: str = "a name") -> str:
        token = self.peek()
        if len(token) > 2 and token[0] == '"':
            token = token[1:-1]
            if "." in token and not self.allows_dots:
                raise self.error(f"the name {shorten(token)!r} holds a dot, which UVL forbids")
        elif token[:1].isdigit():
            raise self.error(f"the name {shorten(token)} starts with a digit, so it needs quotes")
        elif not (token[:1].isalpha() or token[:1] == "_"):
            raise self.expected(wanted)
        self.position += 1
        return token

    def dotted(self, wanted: str = "a name") -> list[str]:
        parts = [self.name(wanted)]
        while self.skip("."):
            parts.append(self.name())
        return parts

    def string(self) -> str:
        return self.take()[1:-1]

    def optional_number(self) -> Fraction | None:
        if not _NUMBER.fullmatch(self.peek()):
            return None
        if len(self.peek()) > _LONGEST_NUMBER:
            raise self.error(f"a number has more than {_LONGEST_NUMBER} digits")
        return Fraction(self.take())


def has_comments(text: str) -> bool:
    has_marks = "//" in text or "/*" in text  # which a string may hold too
    return has_marks and any(x[1].startswith(("//", "/*")) for x in _TOKEN.finditer(text))


def logical_lines(text: str, path: str) -> Iterator[Line]:
    tokens: list[str] = []
    numbers: list[int] = []
    brackets: list[tuple[str, int]] = []
    number = indent = 0
    for token in _TOKEN.findall(f"\n{text}\n"):
        if token[0] in _NEEDS_ATTENTION:
            if token[0] == "\n":
                number += 1
                if tokens and not brackets:
                    yield Line(path, indent, tokens, numbers)
                    tokens, numbers = [], []
                if not brackets:
                    indent = len(token.expandtabs(8)) - 1
                continue
            if token == "/*":
                raise ReadError(path, number, "this comment is never closed")
            if token.startswith(("//", "/*")):
                number += token.count("\n")
                continue
            if token in _CLOSERS:
                brackets.append((token, number))
            elif token in ")]}" and (not brackets or _CLOSERS[brackets.pop()[0]] != token):
                raise ReadError(path, number, f"this '{token}' closes no matching bracket")
        tokens.append(token)
        numbers.append(number)
    if brackets:
        raise ReadError(path, brackets[-1][1], f"this '{brackets[-1][0]}' is never closed")
