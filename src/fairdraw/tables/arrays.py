"""Rows as an array of numbers, such as Samples.to_numpy gives and a .npy file holds."""

import io
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ReadError
from fairdraw.files.content import Content
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Columns
from fairdraw.tables.headings import Headings
from fairdraw.tables.records import table_blocks
from fairdraw.tables.rows import Rows

NPY_MAGIC = b"\x93NUMPY"


def array_blocks(values: NDArray[Any], columns: Columns, path: str) -> Iterator[Rows]:
    _check_shape(values.dtype, values.shape, columns, path, "biufO")
    if columns.all_boolean and ((values == 0) | (values == 1)).all():
        return iter([Rows(columns, values.astype(np.uint8))])
    coded = Columns(
        Variable(v.name, range(v.size)) if v.value_type is str else v for v in columns.variables
    )
    headings, records = [(None, x) for x in coded.names], ((None, x.tolist()) for x in values)
    blocks = table_blocks(Headings(coded, path), headings, records)
    return (block._replace(columns=columns) for block in blocks)


def npy_blocks(content: Content, columns: Columns) -> Iterator[Rows]:
    path, head, npy = content.path, io.BytesIO(content.head), np.lib.format
    try:
        is_first_version = npy.read_magic(head) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, is_by_column, kind = read_header(head)
    except Exception as error:  # a damaged header can fail in many ways
        raise ReadError(path, None, f"is not a valid array of numbers: {error}") from None
    if kind.hasobject:
        raise ReadError(path, None, "holds pickled Python objects, which are never read")
    _check_shape(kind, shape, columns, path, "biuf")
    # An array that is stored column by column has no row whole before its end.
    blocks = iter([content.data]) if is_by_column else content.blocks()
    left, row_bytes, pending = shape[0], len(columns) * kind.itemsize, b""
    for block in itertools.chain([next(blocks)[head.tell() :]], blocks):
        pending += block
        rows = min(len(pending) // row_bytes, left) if row_bytes else left
        values = np.frombuffer(pending, kind, rows * len(columns))
        order: Any = "F" if is_by_column else "C"
        yield from array_blocks(values.reshape(rows, len(columns), order=order), columns, path)
        left, pending = left - rows, pending[rows * row_bytes :]
        if pending and not left:
            raise ReadError(path, None, "the file goes on after its array")
    if left:
        raise ReadError(path, None, f"is not a valid array of numbers: it lacks {left:,} rows")


def _check_shape(
    kind: np.dtype[Any], shape: tuple[int, ...], columns: Columns, path: str, kinds: str
) -> None:
    if len(shape) != 2 or shape[0] < 0 or shape[1] != len(columns) or kind.kind not in kinds:
        cause = f"expected numbers in {len(columns)} columns, not {kind} {shape}"
        raise ReadError(path, None, cause)
