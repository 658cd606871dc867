"""What the readers of constraint problems share: declaring variables, and blaming lines."""

import contextlib
import re
from collections.abc import Iterator, Sequence

from fairdraw.errors import ModelError, ReadError, UnsupportedError, shorten
from fairdraw.model.bounds import Intervals
from fairdraw.model.expressions import Expression, Variable, fits_64_bits, truth, within
from fairdraw.model.problem import Constraint, Origin
from fairdraw.model.values import Value

MOST_VARIABLES = 2_000_000
_MOST_SCATTERED = 4096


class UnknownError(ModelError):
    """A construct that may be valid, but that fairdraw does not read."""


def whole(word: str) -> int:
    if not re.fullmatch(r"[-+]?[0-9]{1,400}", word):
        raise ModelError(f"expected a whole number, but found {shorten(word)!r}")
    return int(word)


class Declarations:
    def __init__(self, path: str) -> None:
        self.path = path
        self.variables: dict[str, Variable] = {}
        self.constraints: list[Constraint] = []

    @contextlib.contextmanager
    def blaming(self, line: int | None, subject: str = "") -> Iterator[None]:
        try:
            yield
        except UnknownError as error:
            raise UnsupportedError(self.path, line, str(error)) from None
        except (ModelError, RecursionError) as error:
            cause = str(error) if isinstance(error, ModelError) else "it is nested too deeply"
            raise ReadError(self.path, line, f"{subject}: {cause}" if subject else cause) from None

    def require(self, holds: Expression, text: str, line: int | None) -> None:
        self.constraints.append(Constraint(holds, text, line))

    def variable(self, name: str, values: Sequence[Value]) -> Variable:
        if name in self.variables:
            raise ModelError(f"{name!r} is declared twice")
        if len(self.variables) == MOST_VARIABLES:
            raise ModelError(f"there are more than {MOST_VARIABLES:,} variables")
        if not fits_64_bits(variable := Variable(name, values)):
            raise ModelError(f"the values of {name!r} do not fit a 64-bit integer")
        self.variables[name] = variable
        return variable

    def integer(self, name: str, domain: Intervals, line: int | None) -> Variable:
        text = f"the domain of {name}"
        if not domain:
            self.require(truth(False), text, line)
            return self.variable(name, range(1))
        if len(domain) > 1 and sum(b - a for a, b in domain) < _MOST_SCATTERED:
            return self.variable(name, tuple(x for a, b in domain for x in range(a, b + 1)))
        variable = self.variable(name, range(domain[0][0], domain[-1][1] + 1))
        if len(domain) > 1:
            holds = within(variable, domain)
            self.constraints.append(Constraint(holds, text, line, origin=Origin.IMPLICIT))
        return variable
