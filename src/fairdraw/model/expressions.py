"""Variables, and the terms and conditions that Python's operators build from them."""

import functools
import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn, TypeAlias

import numpy as np

from fairdraw.errors import ModelError, UsageError, shorten, suggestion
from fairdraw.model.bounds import Intervals, bounds_of, clipped, complement, real_bounds
from fairdraw.model.walking import nodes_of

Value = bool | int | float | str
BOOLEAN = (False, True)
Operand: TypeAlias = "Expression | float"
_Binary = Callable[["Expression", Any], "Expression"]

# A term is fractional if it divides or has a decimal, and continuous if it has a real variable.
WHOLE, FRACTIONAL, CONTINUOUS = range(3)

_MOST_DIGITS = 4096  # of any value on the way to a result
_HIGHEST_EXPONENT = 512


def _elementwise(method: _Binary) -> _Binary:
    """Lets the other operand be an array."""

    @functools.wraps(method)
    def apply(self: "Expression", other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return np.frompyfunc(lambda each: method(self, each), 1, 1)(other)
        return method(self, other)

    return apply


class Expression:
    """A node of a formula. Unless it is a Term or a Variable, it is a condition, worth 0 or 1.

    `is` holds where its variable has the value index `data`. `xor` holds where an odd number of
    its operands do, and `between` where that number lies within the pair `data`. `within` holds
    where its operand lies in one of the intervals `data`. `all_different` lets the values `data`
    repeat. `table` holds where its operands match one of the Tuples `data`. `sign` compares
    a continuous operand with 0, by the relation `data`. With a second operand, which says how large
    the numbers involved are, equality allows for rounding.
    """

    __slots__ = ("data", "operands", "operator")
    __array_ufunc__ = None  # numpy would make a bool of each comparison

    low, high, kind = 0, 1, WHOLE
    defined: "Expression | None" = None  # where a term has a value; None for everywhere

    def __init__(self, operator: str, operands: tuple["Expression", ...], data: Any = None) -> None:
        self.operator, self.operands, self.data = operator, operands, data

    def __invert__(self) -> "Expression":
        return Expression("not", (self,)) if is_condition(self) else linear([(-1, self)], -1)

    __and__ = __rand__ = _elementwise(lambda a, b: _logical("and", a, b))
    __or__ = __ror__ = _elementwise(lambda a, b: _logical("or", a, b))
    __xor__ = __rxor__ = _elementwise(lambda a, b: _logical("xor", a, b))

    @_elementwise
    def implies(self, other: "Expression | bool") -> "Expression":
        return ~condition(self) | condition(other)

    __add__ = __radd__ = _elementwise(lambda a, b: linear([(1, a), (1, b)]))
    __sub__ = _elementwise(lambda a, b: linear([(1, a), (-1, b)]))
    __rsub__ = _elementwise(lambda a, b: linear([(-1, a), (1, b)]))
    __mul__ = __rmul__ = _elementwise(lambda a, b: _product(a, term(b)))
    __floordiv__ = _elementwise(lambda a, b: _division("floordiv", a, b))
    __rfloordiv__ = _elementwise(lambda a, b: _division("floordiv", b, a))
    __mod__ = _elementwise(lambda a, b: _division("mod", a, b))
    __rmod__ = _elementwise(lambda a, b: _division("mod", b, a))
    __pow__ = _elementwise(lambda a, b: _power(term(a), term(b)))
    __rpow__ = _elementwise(lambda a, b: _power(term(b), term(a)))
    __lshift__ = _elementwise(lambda a, b: a * 2 ** term(b))
    __rlshift__ = _elementwise(lambda a, b: b * 2**a)
    __rshift__ = _elementwise(lambda a, b: a // 2 ** term(b))
    __rrshift__ = _elementwise(lambda a, b: b // 2**a)

    def __neg__(self) -> "Expression":
        return linear([(-1, self)])

    def __pos__(self) -> "Expression":
        return term(self)

    def __abs__(self) -> "Expression":
        return Term("abs", (term(self),))

    __truediv__ = _elementwise(lambda a, b: _quotient(a, term(b)))
    __rtruediv__ = _elementwise(lambda a, b: _quotient(term(b), a))

    __le__ = _elementwise(lambda a, b: _at_most(a, b, 0))
    __lt__ = _elementwise(lambda a, b: _at_most(a, b, -1))
    __ge__ = _elementwise(lambda a, b: _at_most(b, a, 0))
    __gt__ = _elementwise(lambda a, b: _at_most(b, a, -1))
    __eq__ = _elementwise(lambda a, b: _equality(a, b, True))  # type: ignore[assignment]
    __ne__ = _elementwise(lambda a, b: _equality(a, b, False))  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "a constraint has no truth value in Python; write &, | and ~ in place of and, or and "
            "not, with brackets round comparisons: (0 < x) & (x < 5) for 0 < x < 5. "
            "For if, min, max, all and any, use fairdraw's if_then_else, minimum, maximum, "
            "all_of and any_of"
        )

    def __index__(self) -> NoReturn:
        raise _NoNumberError("a term is no Python number; to index a list, use fairdraw.element")


class _NoNumberError(ModelError, TypeError):
    """A TypeError too, since numpy tries every object as an index and expects that."""


class Term(Expression):
    """A number that has a value everywhere, though that counts only where it is `defined`.

    `sum` has the constant and the factors as its `data`. `floordiv` and `mod` take a divisor of 0
    as 1. `element` has an index and then the items, of which the first also serves any index out
    of range. `lookup` finds its two operands in the dict `data`, and is -1 if they are not there.
    `quotient`, `root` and `floor` are never whole. The bounds of any term are whole numbers.
    """

    __slots__ = ("defined", "high", "kind", "low")

    def __init__(self, operator: str, operands: tuple[Expression, ...], data: Any = None) -> None:
        self.operator, self.operands, self.data = operator, operands, data
        self.kind = max([WHOLE, *(x.kind for x in operands)])
        ranges = [(x.low, x.high) for x in operands]
        is_decimal = operator == "sum" and Fraction in map(type, (data[0], *data[1]))
        if is_decimal or operator in ("quotient", "root"):
            self.kind = max(self.kind, FRACTIONAL)
        if self.kind and operator.startswith(("bit_", "lookup")):
            whole(*operands)
        self.low, self.high = (real_bounds if self.kind else bounds_of)(operator, ranges, data)
        if max(self.high, -self.low).bit_length() > _MOST_DIGITS:
            raise ModelError(f"a term could grow to more than {_MOST_DIGITS:,} binary digits")
        self.defined = _conjunction(x.defined for x in operands)

    def only_if(self, needed: Expression) -> "Term":
        self.defined = _conjunction([self.defined, needed])
        return self


class Variable(Expression):
    """As an operand, a Boolean or a choice among strings stands for its value's index."""

    __slots__ = ("high", "low", "name", "size", "values")

    def __init__(self, name: str, values: Sequence[Value] = BOOLEAN) -> None:
        self.operator, self.operands, self.data = "variable", (), None
        self.name, self.values = name, values
        if isinstance(values, range):  # len() stops at 2**63
            self.low, self.high, self.size = values.start, values.stop - 1, values.stop - values[0]
        elif values is BOOLEAN or isinstance(values[0], str):
            self.low, self.high, self.size = 0, len(values) - 1, len(values)
        else:
            self.low, self.high, self.size = int(min(values)), int(max(values)), len(values)

    def __repr__(self) -> str:
        return f"<Variable {self.name!r}>"

    @property
    def is_boolean(self) -> bool:
        return self.values is BOOLEAN or self.values[0] is False  # pickling makes another tuple

    @property
    def numbers(self) -> Sequence[Any]:
        """What each value is worth as an operand."""
        return range(self.size) if isinstance(self.values[0], str | bool) else self.values

    def index_of(self, value: object) -> int:
        plain: Any = value.item() if isinstance(value, np.generic) else value
        if isinstance(plain, float) and plain.is_integer():
            plain = int(plain)
        if isinstance(plain, type(self.numbers[0] if self.is_boolean else self.values[0])):
            try:
                return self.values.index(plain)
            except ValueError:
                pass
        raise self._not_a_value(value)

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


def fits_64_bits(variable: Variable) -> bool:
    """As a signed integer, or as an unsigned one."""
    return variable.low >= -(2**63) and variable.high < (2**63 if variable.low < 0 else 2**64)


def is_condition(operand: object) -> bool:
    if isinstance(operand, Variable):
        return operand.is_boolean
    return type(operand) is Expression or isinstance(operand, bool | np.bool_)


def is_named_choice(operand: object) -> bool:
    return isinstance(operand, Variable) and isinstance(operand.values[0], str)


def is_constant(operand: Expression) -> bool:
    return operand.low == operand.high and operand.defined is None and not operand.kind


def constant_of(operand: Expression) -> Any:
    """The value of a term that has only one, or else None. A variable is never taken for one."""
    if operand.kind:
        return operand.data[0] if operand.operator == "sum" and not operand.operands else None
    return operand.low if is_constant(operand) and not isinstance(operand, Variable) else None


def whole(*operands: Expression) -> None:
    if any(operand.kind for operand in operands):
        raise ModelError(
            "a term here is not a whole number; write // for division that rounds down. "
            "Fractions serve only in comparisons that have a real variable"
        )


def condition(operand: object) -> Expression:
    """`operand` as something that is true or false."""
    if is_condition(operand):
        return operand if isinstance(operand, Expression) else truth(bool(operand))
    if isinstance(operand, Variable):
        raise ModelError(f"{operand.name!r} is not a Boolean; compare it with one of its values")
    if isinstance(operand, Term):
        raise ModelError("a number is not a condition; compare it with something")
    raise ModelError(f"{shorten(repr(operand))} is not a condition")


def term(operand: object) -> Expression:
    """`operand` as a number."""
    if isinstance(operand, Expression) and not is_named_choice(operand):
        return operand
    if isinstance(operand, Variable):
        raise ModelError(f"{operand.name!r} is a choice among names, and so no number")
    if isinstance(operand, numbers.Integral | np.bool_):
        return Term("sum", (), (int(operand), ()))
    if isinstance(operand, Fraction):
        return Term("sum", (), (operand, ()))
    if isinstance(operand, numbers.Real | Decimal) and math.isfinite(operand):
        return term(Fraction(str(operand)))  # the decimal that it prints as
    raise ModelError(f"{shorten(repr(operand))} is not a finite number")


def truth(holds: bool) -> Expression:
    return Expression("and" if holds else "or", ())


def between(low: int, high: int, operands: Iterable[Expression]) -> Expression:
    return Expression("between", tuple(operands), (low, high))


def guarded(holds: Expression, terms: Iterable[Expression]) -> Expression:
    """A condition on terms is false where one of them has no value."""
    return _conjunction([holds, *(each.defined for each in terms)])  # type: ignore[return-value]


def _conjunction(conditions: Iterable[Expression | None]) -> Expression | None:
    distinct = tuple({id(each): each for each in conditions if each is not None}.values())
    return Expression("and", distinct) if len(distinct) > 1 else next(iter(distinct), None)


def within(operand: Expression, intervals: Intervals) -> Expression:
    whole(operand)
    inside = clipped(intervals, operand.low, operand.high)
    return guarded(Expression("within", (operand,), inside), [operand])


def outside(operand: Expression, intervals: Intervals) -> Expression:
    return within(operand, complement(intervals, operand.low, operand.high))


def linear(addends: Iterable[tuple[Any, object]], constant: Any = 0) -> Expression:
    factors, operands = [], []
    for factor, addend in addends:
        if (value := constant_of(operand := term(addend))) is not None:
            constant += factor * value
        else:
            factors.append(factor)
            operands.append(operand)
    return Term("sum", tuple(operands), (constant, tuple(factors)))


def pick(index: Expression, items: Sequence[Expression]) -> Expression:
    """items[index]. An item that is not picked needs no value."""
    whole(index)
    picked = Term("element", (index, *items))
    needs = [
        outside(index, ((at, at),)) | item.defined
        for at, item in enumerate(items)
        if item.defined is not None
    ]
    if index.low < 0 or index.high >= len(items):
        needs.append(within(index, ((0, len(items) - 1),)))
    picked.defined = _conjunction([index.defined, *needs])
    return picked


def coded(operands: Sequence[object]) -> list[Expression]:
    """The operands as terms. Among names and choices of names, equal names get one code."""
    if not any(isinstance(each, str) or is_named_choice(each) for each in operands):
        return list(map(term, operands))
    codes: dict[Value, int] = {}
    terms: list[Expression] = []
    for each in operands:
        if isinstance(each, str):
            terms.append(term(codes.setdefault(each, len(codes))))
        elif isinstance(each, Variable) and is_named_choice(each):
            own = [term(codes.setdefault(name, len(codes))) for name in each.values]
            terms.append(pick(each, own))
        else:
            raise ModelError("names cannot be compared with numbers or conditions")
    return terms


def _logical(operator: str, a: Expression, b: object) -> Expression:
    if is_condition(a) and is_condition(b):
        return Expression(operator, (a, condition(b)))
    if is_condition(a) != is_condition(b) and not isinstance(b, numbers.Integral):
        condition(b if is_condition(a) else a)  # raises: a comparison was most likely left out
    return Term(f"bit_{operator}", (term(a), term(b)))


def _product(a: Expression, b: Expression) -> Expression:
    for factor, other in ((b, a), (a, b)):
        if (value := factor.low if is_constant(factor) else constant_of(factor)) is not None:
            return linear([(value, other)])
    return Term("product", (term(a), b))


def _quotient(dividend: Expression, divisor: Expression) -> Expression:
    if value := constant_of(divisor):
        return linear([(1 / Fraction(value), dividend)])
    result = Term("quotient", (term(dividend), term(divisor)))
    return result.only_if(_sign(divisor, "!=") if divisor.kind else linear([(1, divisor)]) != 0)


def _division(operator: str, dividend: object, by: object) -> Expression:
    divisor = term(by)
    if divisor.kind or term(dividend).kind:
        times = Term("floor", (_quotient(term(dividend), divisor),))
        return times if operator == "floordiv" else term(dividend) - times * divisor
    result = Term(operator, (term(dividend), divisor))
    return result.only_if(divisor != 0) if divisor.low <= 0 <= divisor.high else result


def _power(base: Expression, exponent: Expression) -> Expression:
    """A negative exponent gives no value, unless it is a constant and the base is not whole."""
    if exponent.kind or (base.kind and is_constant(exponent) and exponent.low < 0):
        return _real_power(base, constant_of(exponent))
    if exponent.high > _HIGHEST_EXPONENT:
        raise ModelError(f"an exponent could be more than {_HIGHEST_EXPONENT}")
    powers = [linear([(0, base)], 1), base]
    while len(powers) <= exponent.high:
        powers.append(_product(powers[-1], base))
    if is_constant(exponent) and exponent.low >= 0:
        return powers[exponent.low]
    return pick(exponent, powers)


def _real_power(base: Expression, exponent: Fraction | int | None) -> Expression:
    # Any other power would come from the C library, whose last digit varies between machines.
    if exponent is None or exponent.denominator > 2:
        raise ModelError("an exponent must be a whole number, or a constant multiple of 0.5")
    if exponent.denominator == 2:
        base = Term("root", (base,)).only_if(_sign(-base, "<="))
    power = _power(base, term(abs(exponent.numerator)))
    return power if exponent >= 0 else _quotient(term(1), power)


def variables_of(root: Expression) -> list[Variable]:
    return [node for node in nodes_of(root) if isinstance(node, Variable)]


def _sign(operand: Expression, relation: str) -> Expression:
    size = (_magnitude(operand),) if relation == "==" else ()
    return guarded(Expression("sign", (operand, *size), relation), [operand])


def _magnitude(root: Expression) -> Expression:
    """What the term would come to if nothing in it cancelled."""
    sizes: dict[int, Expression] = {}
    for node in nodes_of(root):
        parts = tuple(sizes[id(each)] for each in node.operands)
        if node.operator == "sum":
            size = Term("sum", parts, (abs(node.data[0]), tuple(map(abs, node.data[1]))))
        else:
            size = Term("product", parts) if node.operator == "product" else Term("abs", (node,))
        sizes[id(node)] = size
    return sizes[id(root)]


def _difference(a: object, b: object) -> tuple[Expression, int]:
    """a - b, as a term less a constant, which is 0 if the term is continuous."""
    left, right = term(a), term(b)
    if is_constant(right) and not isinstance(right, Variable) and not left.kind:
        return left, right.low
    return linear([(1, left), (-1, right)]), 0


def _at_most(a: object, b: object, margin: int) -> Expression:
    if term(a).kind or term(b).kind:
        if (difference := _difference(a, b)[0]).kind == CONTINUOUS:
            return _sign(difference, "<" if margin else "<=")
        whole(difference)
    if not isinstance(a, Expression):
        return within(term(b), ((term(a).low - margin, term(b).high),))
    difference, limit = _difference(a, b)
    return within(difference, ((difference.low, limit + margin),))


def _equality(a: Expression, b: object, equal: bool) -> Expression:
    if isinstance(a, Variable) and not isinstance(b, Expression) and not a.kind:
        try:
            holds = Expression("is", (a,), a.index_of(b))
        except UsageError as error:
            # A name or a truth value that does not exist is a slip. A number may well be so.
            if a.is_boolean or is_named_choice(a) or not isinstance(b, numbers.Integral):
                raise ModelError(str(error)) from None
            holds = truth(False)
        return holds if equal else ~holds
    if is_condition(a) and is_condition(b):
        return ~(a ^ b) if equal else a ^ b
    difference, value = _difference(*coded([a, b]))
    if difference.kind == CONTINUOUS:
        return _sign(difference, "==" if equal else "!=")
    return (within if equal else outside)(difference, ((value, value),))
