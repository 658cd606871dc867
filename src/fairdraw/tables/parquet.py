"""Parquet tables, through the optional pyarrow."""

import contextlib
import io
import itertools
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.errors import ReadError
from fairdraw.model.expressions import Variable
from fairdraw.model.packed_rows import column_values
from fairdraw.model.problem import Columns
from fairdraw.model.values import value_text
from fairdraw.runtime.extras import optional_module
from fairdraw.tables.records import CELLS_AT_ONCE


def write_parquet(file: IO[bytes], columns: Columns, batches: Iterable[NDArray[Any]]) -> None:
    arrow, parquet = optional_module("pyarrow"), optional_module("pyarrow.parquet")

    def array(variable: Variable, indices: NDArray[Any]) -> Any:
        if variable.is_boolean:
            return arrow.array(indices != 0)
        if variable.is_spelled or column_values(variable, indices[:0]).dtype.hasobject:
            texts = [None if value is None else value_text(value) for value in variable.values]
            return arrow.array(texts, arrow.string()).take(indices)
        return arrow.array(column_values(variable, indices))

    nothing = np.zeros(0, columns.index_type)
    schema = arrow.schema((v.name, array(v, nothing).type) for v in columns.variables)

    def write_row_group(group: list[NDArray[Any]]) -> None:
        by_variable = np.concatenate([batch.T.copy() for batch in group], axis=1)
        arrays = list(map(array, columns.variables, by_variable))
        writer.write_table(arrow.Table.from_arrays(arrays, schema=schema))

    batches = iter(batches)
    with parquet.ParquetWriter(file, schema) as writer:
        for first in batches:  # 16 at a time, since each group costs metadata for every column
            write_row_group([first, *itertools.islice(batches, 15)])


def read_parquet(data: bytes, path: str) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """The names of the columns, and the rows as they are unpacked."""
    parquet = optional_module("pyarrow.parquet")
    with _blaming(path):
        file = parquet.ParquetFile(io.BytesIO(data))
        names: list[str] = file.schema_arrow.names

    def rows() -> Iterator[tuple[Any, ...]]:
        with _blaming(path):
            for batch in file.iter_batches(CELLS_AT_ONCE // max(len(names), 1) + 256):
                yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)

    return names, rows()


@contextlib.contextmanager
def _blaming(path: str) -> Iterator[None]:
    arrow = optional_module("pyarrow")
    try:
        yield
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise ReadError(path, None, f"is not valid Parquet: {error}") from None
