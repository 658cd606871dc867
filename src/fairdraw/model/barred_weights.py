"""Weights from a file that cannot serve as odds."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NoReturn

from fairdraw.errors import ReadError

_Weights = Mapping[str, Mapping[Any, Fraction]]


class BarredWeights(_Weights):
    """Whatever needs one of them fails with the `fault`, and all else goes on.

    If all that is wrong is that some are negative, they are kept as `signed`, for the total weight.
    """

    def __init__(self, names: list[str], fault: ReadError, signed: _Weights | None = None) -> None:
        self._names, self._fault, self.signed = names, fault, signed

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __getitem__(self, name: str) -> NoReturn:
        raise ReadError(*self._fault.args)


def signed_weights(weights: _Weights) -> _Weights:
    """For a total weight, to which negative weights are no obstacle."""
    if isinstance(weights, BarredWeights) and weights.signed is not None:
        return weights.signed
    return weights
