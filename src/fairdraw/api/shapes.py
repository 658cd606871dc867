"""Gives a solution back in the shape in which its variables were put together."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from fairdraw.errors import UsageError
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Columns
from fairdraw.model.values import Value

Filler = Callable[[Mapping[str, Value]], Any]


def filler(shape: Any, columns: Columns) -> Filler:
    """Without a shape, a solution stays a dict. Whatever holds no variable stays as it is."""
    return dict if shape is None else _filler(shape, columns)


def _filler(shape: Any, columns: Columns) -> Filler:
    if isinstance(shape, Variable):
        name = columns.names[columns.position(shape)]
        return lambda solution: solution[name]
    if isinstance(shape, Expression):
        raise UsageError("a shape holds variables, not terms or conditions")
    if isinstance(shape, np.ndarray):
        nested = _filler(shape.tolist(), columns)
        return lambda solution: np.array(nested(solution))
    if isinstance(shape, Mapping):
        values = _filler(list(shape.values()), columns)
        return lambda solution: dict(zip(shape, values(solution), strict=True))
    if isinstance(shape, tuple | list):
        parts = [_filler(part, columns) for part in shape]
        make = getattr(shape, "_make", type(shape))
        return lambda solution: make(part(solution) for part in parts)
    return lambda _: shape


class Generated(Iterator[Any]):
    """Samples without end, and the `seed` that draws them again."""

    def __init__(self, samples: Iterator[Any], seed: int) -> None:
        self._samples, self.seed = samples, seed

    def __next__(self) -> Any:
        return next(self._samples)
