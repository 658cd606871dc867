"""The table of solutions that a sampler returns."""

import io
import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.files.fdc_menus import decode_menus, encode_menus
from fairdraw.formats.configurations import FILE_SUFFIXES, write_configurations
from fairdraw.formats.files import FilePath, path_text, write_whole
from fairdraw.formats.tables.writing import table_format, with_progress, write_table
from fairdraw.model.expressions import Variable
from fairdraw.model.packed_rows import BLOCK, PackedRows, as_assignment, as_values, column_values
from fairdraw.model.problem import Problem
from fairdraw.model.values import Value
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.hints import FOR_SAMPLES, Hinted
from fairdraw.sample.walk.diagnostics import Diagnostics
from fairdraw.sample.walk.sampler import WalkedRows

if TYPE_CHECKING:
    import pandas

Solution = dict[str, Value]


class Samples(Hinted, Sequence[Solution]):
    """Solutions in the order drawn. They stay packed, one bit to a Boolean, until asked for."""

    _hints = FOR_SAMPLES

    def __init__(
        self, problem: Problem, rows: PackedRows, seed: int, method: str, guarantee: str = "none"
    ) -> None:
        self._problem, self._rows, self._seed = problem, rows, seed
        self._method, self._guarantee = method, guarantee
        self._unpacked: tuple[int, NDArray[Any]] | None = None  # the block last looked into

    @property
    def names(self) -> tuple[str, ...]:
        return self._rows.columns.names

    @property
    def seed(self) -> int:
        """The seed that draws these samples again, whether it was given or chosen."""
        return self._seed

    @property
    def method(self) -> str:
        """'exact' for a circuit of the whole model, or else the name of the method."""
        return self._method

    @property
    def guarantee(self) -> str:
        """'exact' for precisely the promised odds, 'near-uniform' by hashing, or else 'none'."""
        return self._guarantee

    @property
    def diagnostics(self) -> Diagnostics | None:
        """How well the chains agree, if the method is walk. None for any other.

        >>> import fairdraw as fd
        >>> samples = fd.Space(fd.load("examples/drone.uvl"), method="walk").sample(10, seed=1)
        >>> samples.diagnostics.chains, samples.diagnostics.disagreeing
        (4, {})
        """
        return self._rows.diagnostics if isinstance(self._rows, WalkedRows) else None

    def __repr__(self) -> str:
        shape = f"{len(self):,} of {len(self.names):,} variables"
        return f"<Samples: {shape}, {self.guarantee}, seed {self.seed}>"

    def _repr_html_(self) -> str:
        from fairdraw.api.display import samples_html

        return samples_html(repr(self), self.names, self[:10], len(self))

    def __getstate__(self) -> dict[str, Any]:
        """Another process gets the variables, without the constraints."""
        declared, menus = self._problem.declared, self._problem.menus
        bare = Problem(declared, projection=self._problem.projection)
        flat = menus and encode_menus(menus, declared)  # too deep for pickle as they are
        return vars(self) | {"_problem": bare, "_unpacked": None, "_menus": flat}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if flat := vars(self).pop("_menus"):
            self._problem = replace(self._problem, menus=decode_menus(flat, self._problem.declared))

    def __len__(self) -> int:
        return self._rows.length

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> list[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | list[Solution]:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there are {len(self):,} samples, so none has the index {index}")
        block, lane = divmod(operator.index(index) % len(self), BLOCK)
        unpacked = self._unpacked
        if unpacked is None or unpacked[0] != block:
            unpacked = block, self._rows.indices(block * BLOCK, (block + 1) * BLOCK)
            self._unpacked = unpacked
        return as_assignment(self._rows.columns, unpacked[1][lane])

    def __iter__(self) -> Iterator[Solution]:
        columns = self._rows.columns
        return (as_assignment(columns, row) for batch in self._rows.batches() for row in batch)

    def to_numpy(self) -> NDArray[Any]:
        """A row for each sample and a column for each name, in the smallest signed integer type.

        Booleans are 0 and 1. A choice among names is given by its index. Values from 2**63 up
        come as uint64, or beside negative ones, as Python's own integers. With a real
        variable or a choice among decimals, all are floats.
        """
        return as_values(self._rows.columns, self._rows.indices())

    def to_pandas(self) -> "pandas.DataFrame":
        """Booleans as bool, integers as int64, other numbers as float64, and strings as
        categories. Any other choice has the very objects that were listed.
        """
        optional_module("pandas")
        import pandas

        columns, indices = self._rows.columns, self._rows.indices()
        if columns.all_boolean:
            return pandas.DataFrame(indices.view(bool), columns=list(self.names), copy=False)

        def column(variable: Variable, codes: NDArray[Any]) -> Any:
            if not variable.is_spelled:
                return codes.astype(bool) if variable.is_boolean else column_values(variable, codes)
            if all(type(value) is str for value in variable.values):
                return pandas.Categorical.from_codes(codes, pandas.Index(list(variable.values)))
            return pandas.Series(np.fromiter(variable.values, object)[codes], dtype=object)

        cells = map(column, columns.variables, indices.T)
        return pandas.DataFrame(dict(zip(columns.names, cells, strict=True)))

    def write(self, path: FilePath, format: str | None = None) -> None:
        """Writes csv, tsv, xlsx, jsonl, dimacs, npy or parquet, by `format` or else by suffix.

        A suffix that names no format gives CSV. The formats featureide and config fill a folder
        with a file for each sample. The second is for a model that was read from Kconfig.
        """
        path = path_text(path)
        form = table_format(path, format, lambda: self._problem.menus is not None)
        with self._rows.job.stage("Writing", "samples", len(self)) as job:
            batches = with_progress(self._rows.batches(), form, job)
            if form in FILE_SUFFIXES:
                return write_configurations(path, form, self._problem, len(self), batches)
            with write_whole(path) as file:
                write_table(file, form, self._problem, len(self), batches)


def packed_of(samples: Samples) -> PackedRows:
    return samples._rows


def problem_behind(samples: Samples) -> Problem:
    return samples._problem


def table_bytes(samples: Samples, form: str) -> bytes:
    write_table(file := io.BytesIO(), form, samples._problem, len(samples), samples._rows.batches())
    return file.getvalue()
