"""Rows that a user supplies, which may leave some variables undecided."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.files.paths import FilePath
from fairdraw.model.inputs import Input
from fairdraw.model.problem import Columns
from fairdraw.model.values import Value
from fairdraw.runtime.job import Job

Configurations = FilePath | IO[str] | Iterable[Mapping[str, Value]] | NDArray[Any]
Mask = NDArray[np.bool_]


class Rows(NamedTuple):
    columns: Columns  # any of the declared variables, hidden ones too
    indices: NDArray[Any]  # of the values; 0 where undecided
    undecided: Mask | None = None
    names: Sequence[str] = ()  # that the table gives its rows, if any
    files: Sequence[str] = ()  # that each is from, if they came as a folder or as sheets
    others: Mapping[str, Sequence[str]] = {}  # the cells of the other columns, by their headings
    inputs: Sequence[Input] = ()

    @property
    def open_cells(self) -> Mask:
        return np.zeros(self.indices.shape, bool) if self.undecided is None else self.undecided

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
        return self._replace(columns=columns, indices=indices, undecided=mask_or_none(undecided))

    def open_names(self) -> list[str]:
        """The columns that some row leaves undecided."""
        if self.undecided is None:
            return []
        return [self.columns.names[at] for at in np.flatnonzero(self.undecided.any(axis=0))]


def mask_or_none(mask: Mask) -> Mask | None:
    return mask if mask.any() else None


def from_file(blocks: Iterable[Rows], path: str) -> Iterator[Rows]:
    """Each row with its file. Where that has several rows without names, they are numbered."""
    done = 0
    for block in blocks:
        count, labels = len(block.indices), block.names
        if not labels and done + count > 1:
            labels = [f"row {done + number + 1}" for number in range(count)]
        yield block._replace(names=labels, files=block.files or [path] * count)
        done += count


def gathered(blocks: Iterable[Rows], declared: Columns, job: Job) -> Rows:
    """All blocks as one, within the limits."""
    parts, size = [], 0
    for block in blocks:
        parts.append(block)
        size += 2 * block.indices.nbytes  # they are copied when they are joined
        job.check()
        job.reserve(size)
    return _joined(parts, declared)


def regrouped(blocks: Iterable[Rows], declared: Columns, least: int) -> Iterator[Rows]:
    """The same rows, in blocks that have at least so many, except for the last."""
    parts, count = [], 0
    for block in blocks:
        parts.append(block)
        count += len(block.indices)
        if count >= least:
            joined = _joined(parts, declared)
            parts, count = [], 0  # frees them while the caller works
            yield joined
    if parts:
        yield _joined(parts, declared)


def _joined(parts: Sequence[Rows], declared: Columns) -> Rows:
    if len(parts) == 1:
        return parts[0]
    columns = parts[0].columns
    if any(part.columns is not columns for part in parts):
        names = set().union(*{part.columns.names for part in parts})
        columns = Columns(variable for variable in declared.variables if variable.name in names)
        parts = [part.over(columns) for part in parts]

    def in_all(lists: Iterable[Sequence[str]]) -> list[str]:
        """With empty text for the rows of a part that has none."""
        pairs = list(zip(lists, parts, strict=True))
        if not any(texts for texts, _ in pairs):
            return []
        return [text for texts, part in pairs for text in texts or [""] * len(part.indices)]

    is_partial = any(part.undecided is not None for part in parts)
    headings = dict.fromkeys(heading for part in parts for heading in part.others)
    return Rows(
        columns,
        np.concatenate([part.indices for part in parts]),
        np.concatenate([part.open_cells for part in parts]) if is_partial else None,
        in_all(part.names for part in parts),
        in_all(part.files for part in parts),
        {x: in_all(part.others.get(x, ()) for part in parts) for x in headings},
    )
