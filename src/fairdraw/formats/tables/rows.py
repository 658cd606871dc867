"""Rows that a user supplies, which may leave some variables undecided."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.formats.files import FilePath
from fairdraw.model.problem import Columns
from fairdraw.model.values import Value

Configurations = FilePath | Iterable[Mapping[str, Value]] | NDArray[Any]
Mask = NDArray[np.bool_]


class Rows(NamedTuple):
    columns: Columns  # any of the declared variables, hidden ones too
    indices: NDArray[Any]  # of the values; 0 where undecided
    undecided: Mask | None = None
    names: Sequence[str] = ()  # that the table gives its rows, if any
    files: Sequence[str] = ()  # that each is from, if they came as a folder

    def over(self, columns: Columns) -> "Rows":
        """With just these columns. One that is new is undecided."""
        if columns.names == self.columns.names:
            return self
        kept = [at for at, name in enumerate(columns.names) if name in self.columns.positions]
        own = [self.columns.positions[columns.names[at]] for at in kept]
        indices = np.zeros((len(self.indices), len(columns)), columns.index_type)
        undecided = np.ones(indices.shape, bool)
        indices[:, kept] = self.indices[:, own]
        undecided[:, kept] = False if self.undecided is None else self.undecided[:, own]
        return Rows(columns, indices, mask_or_none(undecided), self.names, self.files)

    def open_names(self) -> list[str]:
        """The columns that some row leaves undecided."""
        if self.undecided is None:
            return []
        return [self.columns.names[at] for at in np.flatnonzero(self.undecided.any(axis=0))]


def mask_or_none(mask: Mask) -> Mask | None:
    return mask if mask.any() else None


def joined(parts: Sequence[Rows], declared: Columns) -> Rows:
    if len(parts) == 1:
        return parts[0]
    names = set().union(*{part.columns.names for part in parts})
    columns = Columns(variable for variable in declared.variables if variable.name in names)
    parts = [part.over(columns) for part in parts]
    masks = [np.zeros(x.indices.shape, bool) if x.undecided is None else x.undecided for x in parts]
    labels = [name for part in parts for name in part.names or [""] * len(part.indices)]
    return Rows(
        columns,
        np.concatenate([part.indices for part in parts]),
        mask_or_none(np.concatenate(masks)),
        labels if any(labels) else (),
        [file for part in parts for file in part.files],
    )
