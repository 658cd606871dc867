"""Variables, and the terms and conditions that Python's operators build from them."""

import functools
import numbers
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NoReturn, TypeAlias

import numpy as np

from fairdraw.errors import ModelError, UsageError, shorten
from fairdraw.model.bounds import Intervals, bounds_of, clipped, complement, real_bounds
from fairdraw.model.domains import Domain, described
from fairdraw.model.ratios import compared, scaled_alike
from fairdraw.model.traversal import nodes_of
from fairdraw.model.values import BOOLEAN, Value, decimal_of, is_number, value_key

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
    a continuous operand with 0, by the relation `data`.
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
        """Returns the condition that `other` holds wherever this one does.

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.Model()
        >>> model.add(model.boolean("sail").implies(model.boolean("mast")))
        >>> fd.Space(model).count()
        3
        """
        return ~condition(self) | condition(other)

    __add__ = __radd__ = _elementwise(lambda a, b: linear([(1, a), (1, b)]))
    __sub__ = _elementwise(lambda a, b: linear([(1, a), (-1, b)]))
    __rsub__ = _elementwise(lambda a, b: linear([(-1, a), (1, b)]))
    __mul__ = __rmul__ = _elementwise(lambda a, b: _product(term(a), term(b)))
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

    __truediv__ = _elementwise(lambda a, b: _quotient(term(a), term(b)))
    __rtruediv__ = _elementwise(lambda a, b: _quotient(term(b), term(a)))

    __le__ = _elementwise(lambda a, b: _at_most(a, b, 0))
    __lt__ = _elementwise(lambda a, b: _at_most(a, b, -1))
    __ge__ = _elementwise(lambda a, b: _at_most(b, a, 0))
    __gt__ = _elementwise(lambda a, b: _at_most(b, a, -1))
    __eq__ = _elementwise(lambda a, b: _equality(a, b, True))  # type: ignore[assignment]
    __ne__ = _elementwise(lambda a, b: _equality(a, b, False))  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __getitem__(self, place: Any) -> "Expression":
        """Whether a bit is set, or for a slice, the number that those bits spell."""
        return _bits(term(self), place)

    __iter__ = None  # or else Python would take its bits for a list

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "a constraint has no truth value in Python; write &, | and ~ in place of and, or and "
            "not, with brackets round comparisons: (0 < x) & (x < 5) for 0 < x < 5. "
            "For if, min, max, all and any, use fairdraw's if_then_else, minimum, maximum, "
            "all_of and any_of"
        )

    def __index__(self) -> NoReturn:
        raise _NoNumberError("a term is not a Python number; to index a list, use fairdraw.element")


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
        types = set(map(type, (data[0], *data[1]))) if operator == "sum" else ()
        is_decimal = any(issubclass(each, Fraction) for each in types if each is not int)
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


class Variable(Expression, Domain):
    """A choice among names or decimals stands for its value's index. `term` gives its number."""

    __slots__ = ("_indices", "high", "low", "name", "numbers", "size", "value_type", "values")

    def __init__(self, name: str, values: Sequence[Value] = BOOLEAN) -> None:
        self.operator, self.operands, self.data = "variable", (), None
        self.name, self.values, self._indices = name, values, None
        self.value_type, self.numbers, self.low, self.high, self.size = described(values)

    def __repr__(self) -> str:
        return f"<Variable {self.name!r}>"


def fits_64_bits(variable: Variable) -> bool:
    """As a signed integer, or as an unsigned one."""
    return variable.low >= -(2**63) and variable.high < (2**63 if variable.low < 0 else 2**64)


def is_condition(operand: object) -> bool:
    if isinstance(operand, Variable):
        return operand.is_boolean
    return type(operand) is Expression or isinstance(operand, bool | np.bool_)


def is_named_choice(operand: object) -> bool:
    return isinstance(operand, Variable) and operand.value_type is str


def is_indexed(operand: object) -> bool:
    return isinstance(operand, Variable) and operand.is_indexed


def is_constant(operand: Expression) -> bool:
    return operand.low == operand.high and operand.defined is None and not operand.kind


def constant_of(operand: Expression) -> Any:
    """The value of a term that has only one, or else None. A variable is never taken for one."""
    if operand.kind:
        return operand.data[0] if operand.operator == "sum" and not operand.operands else None
    return operand.low if is_constant(operand) and not isinstance(operand, Variable) else None


def whole(*operands: Expression) -> None:
    if any(operand.kind for operand in operands):
        raise ModelError("a term here is not a whole number; write // for division that rounds")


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
    if isinstance(operand, Expression) and not is_indexed(operand):
        return operand
    if isinstance(operand, Variable):
        if is_named_choice(operand):
            raise ModelError(f"{operand.name!r} is a choice among names, and so no number")
        tops, scale = scaled_alike([term(decimal_of(value)) for value in operand.values])
        return linear([(Fraction(1, scale), pick(operand, tops))])
    if isinstance(operand, numbers.Integral | np.bool_):
        return Term("sum", (), (int(operand), ()))
    if is_number(operand):
        return Term("sum", (), (decimal_of(operand), ()))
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


def coded(operands: Sequence[Any]) -> list[Expression]:
    """The operands as terms. Among names and choices of names, equal names get one code."""
    choices = [each for each in operands if is_named_choice(each)]
    if not choices and not any(isinstance(each, str) for each in operands):
        return list(map(term, operands))
    codes: dict[Hashable, int] = {}

    def code(value: Any) -> Expression:
        return term(codes.setdefault(value_key(value), len(codes)))

    terms = []
    for each in operands:
        if is_named_choice(each):
            terms.append(pick(each, list(map(code, each.values))))
        elif isinstance(each, str) or any(x.find(each) is not None for x in choices):
            terms.append(code(each))
        else:
            raise ModelError("names cannot be compared with numbers or conditions")
    return terms


def _logical(operator: str, a: Expression, b: object) -> Expression:
    if is_condition(a) and is_condition(b):
        return Expression(operator, (a, condition(b)))
    if is_condition(a) != is_condition(b) and not isinstance(b, numbers.Integral):
        condition(b if is_condition(a) else a)  # raises: a comparison was most likely left out
    return Term(f"bit_{operator}", (term(a), term(b)))


def _bits(number: Expression, place: Any) -> Expression:
    if not isinstance(place, slice):
        if term(place).low < 0:
            raise ModelError("bits count from 0, which is the lightest")
        return _equality(number >> term(place) & 1, 1, True)
    first, end = place.start or 0, place.stop
    ends = [first] if end is None else [first, end]
    is_plain = place.step is None and all(isinstance(each, numbers.Integral) for each in ends)
    if not is_plain or first < 0 or (end is not None and end <= first):
        raise ModelError("a slice of bits runs upwards from 0, as in x[4:8] for the bits 4 to 7")
    higher = number >> int(first)
    return higher if end is None else higher & (1 << int(end - first)) - 1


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
    if exponent.kind and (constant := constant_of(exponent)) is not None and constant % 1 == 0:
        exponent = term(int(constant))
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
        raise ModelError(
            "an exponent must be a whole number, or a constant multiple of 0.5; for a "
            "logarithmic scale, draw the exponent and raise it afterwards, or list the values"
        )
    if exponent.denominator == 2:
        base = Term("root", (base,)).only_if(_sign(-base, "<="))
    power = _power(base, term(abs(exponent.numerator)))
    return power if exponent >= 0 else _quotient(term(1), power)


def variables_of(root: Expression) -> list[Variable]:
    return [node for node in nodes_of(root) if isinstance(node, Variable)]


def _sign(operand: Expression, relation: str) -> Expression:
    """How a term that is not whole stands to 0. Without a real variable, that is exact."""
    if operand.kind < CONTINUOUS:
        holds: Expression = compared(operand, relation)
        return holds
    return guarded(Expression("sign", (operand,), relation), [operand])


def _difference(a: object, b: object) -> tuple[Expression, int]:
    """a - b, as a term less a constant, which is 0 unless the term is whole."""
    left, right = term(a), term(b)
    if is_constant(right) and not isinstance(right, Variable) and not left.kind:
        return left, right.low
    return linear([(1, left), (-1, right)]), 0


def _at_most(a: object, b: object, margin: int) -> Expression:
    if term(a).kind or term(b).kind:
        return _sign(_difference(a, b)[0], "<" if margin else "<=")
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
            if a.is_boolean or is_named_choice(a) or not is_number(b):
                raise ModelError(str(error)) from None
            holds = truth(False)
        return holds if equal else ~holds
    if is_condition(a) and is_condition(b):
        return ~(a ^ b) if equal else a ^ b
    difference, value = _difference(*coded([a, b]))
    if difference.kind:
        return _sign(difference, "==" if equal else "!=")
    return (within if equal else outside)(difference, ((value, value),))
