"""Variables and their values as plain lists, for the JSON inside a .fdc file."""

import enum
import operator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from fairdraw.circuit.files.fdc_constraints import decode_constraints, encode_constraints
from fairdraw.model.expressions import Variable, fits_64_bits
from fairdraw.model.problem import Columns, Constraint
from fairdraw.model.reals import Real
from fairdraw.model.values import NamedInteger, Value, choice_values


def encode_domain(variable: Variable, declared: Columns) -> Any:
    if isinstance(variable, Real):
        switches = [] if variable.switch is None else [Constraint(variable.switch, "")]
        when = encode_constraints(switches, declared) if switches else None
        return {"real": list(map(encode_value, variable.bounds)), "when": when}
    if isinstance(variable.values, range):
        return {"from": variable.low, "to": variable.high}
    return list(map(encode_value, variable.values))


def decode_variables(names: list[str], domains: dict[str, Any]) -> Columns:
    if set(map(type, names)) - {str} or len(set(names)) < len(names):
        raise ValueError("its names do not fit the rest")
    variables = list(map(Variable, names))
    for position, domain in domains.items():
        variables[int(position)] = _variable(names[int(position)], domain)
    declared = Columns(variables)
    for position, domain in domains.items():
        if isinstance(real := variables[int(position)], Real) and domain["when"]:
            real.switch_on(decode_constraints(domain["when"], declared)[0].expression)
    return declared


def _variable(name: str, domain: Any) -> Variable:
    if not isinstance(domain, dict):
        values = choice_values(name, list(map(decode_value, domain)))
    elif "real" in domain:
        low, high = map(decode_value, domain["real"])
        return Real(name, low, high)
    else:
        values = range(domain["from"], domain["to"] + 1)
    if not values or not fits_64_bits(variable := Variable(name, values)):
        raise ValueError("its domains do not fit the rest")
    return variable


def encode_value(value: Value) -> Any:
    """A member of an enum keeps its name, and its number if it is one."""
    if isinstance(value, enum.Enum | NamedInteger):
        if isinstance(value, int):
            return {"name": str(value.name), "integer": int(value)}
        return encode_value(float(value)) if isinstance(value, float) else str(value.name)
    if isinstance(value, Fraction):
        return {"ratio": [value.numerator, value.denominator]}
    if isinstance(value, Decimal | float):
        return {"decimal" if isinstance(value, Decimal) else "float": str(value)}
    return value


def decode_value(encoded: Any) -> Value:
    match encoded:
        case {"name": str(name), "integer": int(number)}:
            (named := NamedInteger(number)).name = name
            return named
        case {"ratio": [numerator, denominator]}:
            return Fraction(operator.index(numerator), operator.index(denominator))
        case {"decimal": str(text)} if abs(Decimal(text).adjusted()) < 10_000:
            return Decimal(text)
        case {"float": str(text)}:
            return float(text)
        case None | int() | str():
            return encoded
    raise ValueError("a value is of no known kind")
