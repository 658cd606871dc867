"""How well the chains of a walk agree, and how soon each forgets where it was."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.model.packed_rows import PackedRows

Floats = NDArray[np.float64]

_MOST_CORRELATION = 0.02  # between one sample of a chain and the next, over all variables
_SPACINGS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)


class Diagnostics(NamedTuple):
    """How well the chains of the method "walk" agree, as `Samples.diagnostics` holds it.

    Attributes
    ----------
    chains : int
        How many chains took turns to give the samples.
    burn_in : int
        The steps that each took before its first sample.
    spacing : int
        The steps that each took from one sample to the next.
    r_hat : float
        Gelman and Rubin's R-hat for the worst variable. It is near 1 if the chains agree, and
        infinite if they are stuck on different values.
    disagreeing : dict
        Each variable whose R-hat is too high, with that number, worst first. The limit is 1.1, or
        1.2 if all had settled during burn-in.

    Examples
    --------
    >>> import fairdraw as fd
    >>> space = fd.Space(fd.load("examples/drone.uvl"), method="walk")
    >>> space.sample(100, seed=1).diagnostics.r_hat < 1.1
    True
    """

    chains: int
    burn_in: int
    spacing: int
    r_hat: float
    disagreeing: dict[str, float]

    @property
    def agree(self) -> bool:
        """Whether no variable is `disagreeing`. That is evidence, and no proof.

        Examples
        --------
        >>> import fairdraw as fd
        >>> space = fd.Space(fd.load("examples/sailboat.uvl"), method="walk")
        >>> space.sample(100, seed=1).diagnostics.agree
        True
        """
        return not self.disagreeing


class Tally:
    """How often each variable was false, in the first and the second half of each chain."""

    def __init__(self, chains: int, variables: int) -> None:
        self._counts = np.zeros((2, chains, variables), np.int64)
        self._steps = np.zeros((2, 1, 1), np.int64)

    def add(self, half: int, bits: NDArray[np.uint8]) -> None:
        """`bits` are by chain, step and variable."""
        self._counts[half] += bits.sum(axis=1, dtype=np.int64)
        self._steps[half] += bits.shape[1]

    def means(self) -> Floats:
        """Over all chains together."""
        return np.asarray(
            self._counts.sum(axis=(0, 1)) / (self._steps.sum() * len(self._counts[0]))
        )

    def r_hats(self) -> Floats:
        """By variable, the split R-hat (Gelman and others, Bayesian Data Analysis, chapter 11).

        The sums run row by row, so that they round alike on every machine.
        """
        shares = np.concatenate(self._counts / self._steps)
        within, mean = sum(shares * (1 - shares)) / len(shares), sum(shares) / len(shares)
        between = sum((shares - mean) * (shares - mean)) / (len(shares) - 1)
        ratios = np.divide(between, within, np.where(between > 0, np.inf, 0), where=within > 0)
        return np.asarray(np.sqrt(1 + ratios))


def spacing_for(trails: NDArray[np.uint64]) -> int:
    """The fewest steps after which a chain is almost as far from where it was as it ever gets."""

    def distance(lag: int) -> float:
        changed = np.bitwise_count(trails[:, lag:] ^ trails[:, :-lag])
        return int(changed.sum(dtype=np.int64)) / len(changed[0])

    farthest = distance(trails.shape[1] // 2)
    enough = (x for x in _SPACINGS if distance(x) >= (1 - _MOST_CORRELATION) * farthest)
    return next(enough, _SPACINGS[-1])


@dataclass(frozen=True, eq=False)
class WalkedRows(PackedRows):
    diagnostics: Diagnostics
