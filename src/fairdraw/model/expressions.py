"""Variables and the conditions built from them."""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any, Literal, NoReturn

import numpy as np

from fairdraw.errors import ModelError, UsageError, shorten, suggestion

Value = bool | int | str
Operator = Literal["variable", "is", "not", "and", "or", "xor", "between"]
BOOLEAN = (False, True)


class Expression:
    """A node of a formula.

    `is` holds where its variable has the value index `data`. `xor` holds where an odd number of
    its operands do, and `between` where that number lies within the pair `data`.
    """

    __slots__ = ("data", "operands", "operator")

    def __init__(
        self, operator: Operator, operands: tuple["Expression", ...], data: Any = None
    ) -> None:
        self.operator, self.operands, self.data = operator, operands, data

    def __invert__(self) -> "Expression":
        return Expression("not", (condition(self),))

    def __and__(self, other: "Expression | bool") -> "Expression":
        return Expression("and", (condition(self), condition(other)))

    def __or__(self, other: "Expression | bool") -> "Expression":
        return Expression("or", (condition(self), condition(other)))

    def __xor__(self, other: "Expression | bool") -> "Expression":
        return Expression("xor", (condition(self), condition(other)))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def implies(self, other: "Expression | bool") -> "Expression":
        return ~self | other

    def __eq__(self, other: object) -> "Expression":  # type: ignore[override]
        if isinstance(self, Variable) and not isinstance(other, Expression):
            try:
                return Expression("is", (self,), self.index_of(other))
            except UsageError as error:
                raise ModelError(str(error)) from None
        return ~(self ^ condition(other))

    def __ne__(self, other: object) -> "Expression":  # type: ignore[override]
        return ~(self == other)

    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "a constraint has no truth value in Python; "
            "write &, | and ~ in place of and, or and not, with brackets round comparisons"
        )


class Variable(Expression):
    __slots__ = ("name", "values")

    def __init__(self, name: str, values: Sequence[Value] = BOOLEAN) -> None:
        self.operator, self.operands, self.data = "variable", (), None
        self.name, self.values = name, values

    def __repr__(self) -> str:
        return f"<Variable {self.name!r}>"

    @property
    def is_boolean(self) -> bool:
        return self.values is BOOLEAN

    def index_of(self, value: object) -> int:
        plain: Any = value.item() if isinstance(value, np.generic) else value
        if isinstance(plain, float) and plain.is_integer():
            plain = int(plain)
        if isinstance(plain, int | str) and plain in self.values:
            return self.values.index(plain)
        raise self._not_a_value(value)

    def index_of_text(self, text: str) -> int:
        """Like index_of, for a value as people write it in files and on the command line."""
        if isinstance(self.values[0], str) and text in self.values:
            return self.values.index(text)
        word = text.strip()
        if self.is_boolean and word.lower() in ("false", "true"):
            return int(word.lower() == "true")
        try:
            return self.index_of(int(word) if word.lstrip("+-").isdigit() else float(word))
        except ValueError:
            return self.index_of(word)

    def _not_a_value(self, value: object) -> UsageError:
        if isinstance(self.values, range):
            allowed = f"{self.values[0]} to {self.values[-1]}"
        elif self.is_boolean:
            allowed = "true or false (1 or 0)"
        else:
            allowed = shorten(", ".join(map(repr, self.values)))
            allowed += suggestion(str(value), map(str, self.values))
        return UsageError(
            f"{shorten(repr(value))} is not a value of {self.name!r}, which takes {allowed}"
        )


def condition(operand: object) -> Expression:
    """`operand` as something that is true or false."""
    if isinstance(operand, Variable) and not operand.is_boolean:
        raise ModelError(f"{operand.name!r} is not a Boolean; compare it with one of its values")
    if isinstance(operand, Expression):
        return operand
    if isinstance(operand, bool | np.bool_):
        return Expression("and" if operand else "or", ())
    raise ModelError(f"{shorten(repr(operand))} is not a condition")


def between(low: int, high: int, operands: Iterable[Expression]) -> Expression:
    return Expression("between", tuple(operands), (low, high))


def bottom_up(root: Expression, done: Container[int]) -> Iterator[Expression]:
    """The nodes under `root`, operands first, without recursion.

    Nodes whose id is in `done` are skipped. The caller adds each node that it is given.
    """
    pending = [(root, False)]
    while pending:
        node, ready = pending.pop()
        if id(node) in done:
            continue
        if ready or not node.operands:
            yield node
        else:
            pending.append((node, True))
            pending.extend([(operand, False) for operand in reversed(node.operands)])
