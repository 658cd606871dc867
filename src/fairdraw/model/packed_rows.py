"""Rows of assignments, packed by bit as the sampler draws them."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns
from fairdraw.model.values import Value, as_float
from fairdraw.runtime.job import Job

BLOCK = _native.BLOCK_SAMPLES

Batches = Iterable[NDArray[Any]]  # of rows of value indices


def rows_within(cells: int, columns: Columns) -> int:
    """How many rows, in whole blocks, come to about `cells` values."""
    return BLOCK * max(1, cells // (BLOCK * max(len(columns), 16)))


def packed_bytes(columns: Columns, length: int) -> int:
    return -(-length // BLOCK) * max(int(columns.widths.sum()), 1) * BLOCK // 8


def as_values(columns: Columns, indices: NDArray[Any]) -> NDArray[Any]:
    """Value indices as numbers, in the smallest type that holds them. Names keep their index."""
    if columns.all_boolean:
        return indices.view(np.int8)
    variables = columns.variables
    if all(variable.kind for variable in variables):
        return indices.view(np.float64)
    if any(variable.value_type in (float, Fraction) for variable in variables):
        kept = float if all(map(_fits_floats, variables)) else object
        return np.stack([*map(column_values, variables, indices.T)], 1, dtype=kept)
    low, high = min(v.low for v in variables), max(v.high for v in variables)
    kind = np.dtype(
        np.uint64 if low >= 0 and high >= 2**63 else np.min_scalar_type(min(low, ~high, -1))
    )
    values = indices.astype(kind)
    values += np.array([v.low for v in variables], kind)  # the sum wraps round to the right value
    for position, variable in enumerate(variables):
        if not isinstance(variable.numbers, range):
            values[:, position] = column_values(variable, indices[:, position])
    return values


def _fits_floats(variable: Variable) -> bool:
    """Whether floats round none of its whole numbers."""
    if variable.value_type is Fraction:
        return all(as_float(x) == x for x in variable.values if isinstance(x, int))
    return bool(variable.kind) or max(-variable.low, variable.high) <= 2**53


def column_values(variable: Variable, indices: NDArray[Any]) -> NDArray[Any]:
    """As int64, or as uint64 where only that holds them. Reals and decimals come as floats."""
    if variable.kind:
        return indices.view(np.float64)
    if variable.value_type is Fraction:
        if not _fits_floats(variable):
            return np.asarray(np.array(variable.values, object)[indices])
        return np.asarray(np.array(list(map(as_float, variable.values)))[indices])
    kind = np.int64 if variable.high < 2**63 else np.uint64
    if isinstance(variable.numbers, range):  # the sum wraps round to the right value
        return np.asarray(indices.astype(np.uint64) + np.uint64(variable.low % 2**64)).view(kind)
    return np.asarray(np.array(variable.numbers, kind)[indices])


def as_assignment(columns: Columns, row: NDArray[Any]) -> dict[str, Value]:
    if columns.all_boolean:
        return dict(zip(columns.names, row.view(bool).tolist(), strict=True))
    return {v.name: v.values[i] for v, i in zip(columns.variables, row.tolist(), strict=True)}


def different_rows(rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """Each row once, and for each of the rows its place among those."""
    padded = np.ascontiguousarray(np.column_stack([rows, np.zeros(len(rows), rows.dtype)]))
    keys = padded.view((np.void, padded.shape[1] * padded.itemsize)).ravel()
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    return rows[firsts], places


def equal_rows(rows: NDArray[Any]) -> list[NDArray[np.intp]]:
    """For each of the `different_rows`, the numbers of the rows that equal it, in order."""
    places = different_rows(rows)[1]
    return np.split(np.argsort(places, kind="stable"), np.cumsum(np.bincount(places)))[:-1]


@dataclass(frozen=True, eq=False)
class PackedRows:
    columns: Columns
    planes: NDArray[np.uint64]  # [block, plane, word]; see native/sample/planes.hpp
    length: int
    job: Job

    @classmethod
    def allocate(cls, columns: Columns, length: int, job: Job) -> "PackedRows":
        shape = -(-length // BLOCK), int(columns.widths.sum()), BLOCK // 64
        return cls(columns, np.zeros(shape, np.uint64), length, job)

    @classmethod
    def of(cls, columns: Columns, rows: NDArray[Any], job: Job) -> "PackedRows":
        return cls.pack(columns, len(rows), [rows], job)

    @classmethod
    def pack(
        cls, columns: Columns, length: int, batches: Iterable[NDArray[Any]], job: Job
    ) -> "PackedRows":
        """From rows of value indices, which come in batches of any size."""
        packed = cls.allocate(columns, length, job)
        octets = packed.planes.view(np.uint8)
        widths = columns.widths.astype(np.intp)
        owners = np.repeat(np.arange(len(columns)), widths)
        places = (np.arange(len(owners)) - (np.cumsum(widths) - widths)[owners]).astype(np.uint8)
        done = 0
        for batch in batches:
            while len(batch):
                block, lane = divmod(done, BLOCK)
                part, batch = batch[: BLOCK - lane], batch[BLOCK - lane :]
                bits = np.zeros((len(owners), BLOCK), np.uint8)
                bits[:, lane : lane + len(part)] = part.T[owners] >> places[:, None] & 1
                octets[block] |= np.packbits(bits, axis=1, bitorder="little")
                done += len(part)
        return packed

    @staticmethod
    def joined(runs: Iterator["PackedRows"], length: int) -> "PackedRows":
        """Of `length` rows in all. Each but the last must end with a whole block."""
        if (first := next(runs)).length == length:
            return first
        size = -(-length * len(first.planes) // first.length)
        planes, done = np.empty((size, *first.planes.shape[1:]), first.planes.dtype), 0
        for run in itertools.chain([first], runs):
            planes[done : (done := done + len(run.planes))] = run.planes
        return dataclasses.replace(first, planes=planes, length=length)

    def indices(self, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        """Rows of value indices. `start` is a multiple of BLOCK."""
        stop = self.length if stop is None else min(stop, self.length)
        with self.job.stage() as job:
            rows = np.empty((stop - start, len(self.columns)), self.columns.index_type)
            _native.unpack(self.planes[start // BLOCK :], self.columns.widths, rows, job)
        return rows

    def batches(self) -> Iterator[NDArray[Any]]:
        """All rows of value indices, a few megabytes at a time."""
        step = rows_within(2**21, self.columns)
        return (self.indices(start, start + step) for start in range(0, self.length, step))

    def tallies(self, positions: list[int]) -> NDArray[Any]:
        """How many rows have each value of each of these variables, in one list."""
        sizes = [self.columns.variables[at].size for at in positions]
        counts = np.zeros(sum(sizes), np.int64)
        for batch in self.batches() if positions else ():
            if self.columns.all_boolean:
                trues = batch.sum(axis=0, dtype=np.int32)[positions]
                counts += np.stack((len(batch) - trues, trues), 1).ravel()
            else:
                columns = (batch[:, at].astype(np.intp) for at in positions)
                counts += np.concatenate([*map(np.bincount, columns, [None] * len(sizes), sizes)])
        return counts


class PlainRows(PackedRows):
    """Has the rows of value indices in place of `planes`. Packing would save nothing on reals."""

    def indices(self, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        return self.planes[start:stop].astype(self.columns.index_type, order="C")
