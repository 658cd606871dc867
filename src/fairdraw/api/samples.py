"""The table of solutions that a sampler returns."""

import io
import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from fairdraw.circuit.files.fdc_menus import decode_menus, encode_menus
from fairdraw.files.outputs import write_whole
from fairdraw.files.paths import FilePath, path_text
from fairdraw.model.expressions import Variable
from fairdraw.model.packed_rows import BLOCK, PackedRows, as_assignment, as_values, column_values
from fairdraw.model.problem import Problem
from fairdraw.model.values import Value
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.hints import FOR_SAMPLES, Hinted
from fairdraw.sample.walk.diagnostics import Diagnostics, WalkedRows
from fairdraw.tables.configurations import FILE_SUFFIXES, write_configurations
from fairdraw.tables.writing import table_format, with_progress, write_table

if TYPE_CHECKING:
    import pandas

Solution = dict[str, Value]


class Samples(Hinted, Sequence[Solution]):
    """Solutions in the order in which they were drawn, as `Space.sample` returns them.

    It is a read-only sequence: it has a `len`, and indexing or a loop gives a dict for each row.
    The rows stay packed, one bit to a Boolean, until you ask for them. For many rows, `to_numpy`,
    `to_pandas` and `write` are far faster than a loop.

    Examples
    --------
    >>> import fairdraw as fd
    >>> samples = fd.Space(fd.load("examples/lunch.cnf")).sample(100, seed=7)
    >>> len(samples), samples[0]
    (100, {'soup': False, 'pasta': False, 'curry': True, 'cake': True, 'coffee': False})
    """

    _hints = FOR_SAMPLES

    def __init__(
        self, problem: Problem, rows: PackedRows, seed: int, method: str, guarantee: str = "none"
    ) -> None:
        self._problem, self._rows, self._seed = problem, rows, seed
        self._method, self._guarantee = method, guarantee
        self._unpacked: tuple[int, NDArray[Any]] | None = None  # the block last looked into

    @property
    def names(self) -> tuple[str, ...]:
        """The variables, in the order of the columns.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/lunch.cnf")).sample().names
        ('soup', 'pasta', 'curry', 'cake', 'coffee')
        """
        return self._rows.columns.names

    @property
    def seed(self) -> int:
        """The seed that draws these samples again, whether it was given or chosen.

        Examples
        --------
        >>> import fairdraw as fd
        >>> boats = fd.Space(fd.load("examples/sailboat.uvl"))
        >>> samples = boats.sample(10)
        >>> list(boats.sample(10, samples.seed)) == list(samples)
        True
        """
        return self._seed

    @property
    def method(self) -> str:
        """How the rows came about: "exact" from the whole circuit, or the name of a method.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/drone.uvl"), method="relax").sample().method
        'relax'
        """
        return self._method

    @property
    def guarantee(self) -> str:
        """What is proved of the odds: "exact", "near-uniform" for hashing, or "none".

        Examples
        --------
        >>> import fairdraw as fd
        >>> model = fd.load("examples/drone.uvl")
        >>> [fd.Space(model, method=x).sample().guarantee for x in ("auto", "linmod", "random")]
        ['exact', 'near-uniform', 'none']
        """
        return self._guarantee

    @property
    def diagnostics(self) -> Diagnostics | None:
        """How well the chains agree, if the method is "walk". None for any other.

        Examples
        --------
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
        bare = Problem(declared, projection=self._problem.projection, inputs=self._problem.inputs)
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
        """Returns an array with a row for each sample and a column for each of `names`.

        Returns
        -------
        numpy.ndarray
            Of the smallest signed integer type that fits. Booleans are 0 and 1, and a choice among
            names is given by its index. Values from 2**63 up come as uint64, or beside negative
            ones, as Python's own integers. With a real variable or a choice among decimals, all are
            floats. If a float would then round an integer, they are Python's own numbers.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/sailboat.uvl")).sample(2, seed=7).to_numpy()
        array([[1, 1, 1, 0, 1, 1, 0],
               [1, 1, 1, 0, 1, 0, 1]], dtype=int8)
        """
        return as_values(self._rows.columns, self._rows.indices())

    def to_pandas(self) -> "pandas.DataFrame":
        """Returns a DataFrame with a row for each sample and a column for each of `names`.

        Returns
        -------
        pandas.DataFrame
            Booleans are bool, integers int64, other numbers float64, and strings categories. Any
            other choice has the very objects that were listed.

        Raises
        ------
        UsageError
            If pandas is not installed.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/lunch.cnf")).sample(2, seed=7).to_pandas()
            soup  pasta  curry   cake  coffee
        0  False  False   True   True   False
        1   True   True  False  False   False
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
        """Writes the rows to a file, or to a folder with a file for each.

        Parameters
        ----------
        path : str or path
            A name that ends in .gz, .xz or .bz2 is compressed.
        format : str, optional
            "csv", "tsv", "xlsx", "json", "jsonl", "dimacs", "npy" or "parquet". By default the
            suffix says which, and one that names no format gives CSV. "featureide" and, for a
            Kconfig tree, "config" fill a new or empty folder.

        Raises
        ------
        UsageError
            If the format is unknown, or cannot hold these variables.
        WriteError
            If the file cannot be written, or is one that the model was read from. Whatever was at
            `path` is then unchanged.

        Examples
        --------
        >>> import fairdraw as fd
        >>> fd.Space(fd.load("examples/lunch.cnf")).sample(2, seed=7).write("lunches.csv")
        >>> from pathlib import Path
        >>> print(Path("lunches.csv").read_text(), end="")
        soup,pasta,curry,cake,coffee
        0,0,1,1,0
        1,1,0,0,0
        """
        path = path_text(path)
        form = table_format(path, format, lambda: self._problem.menus is not None)
        with self._rows.job.stage("Writing", "samples", len(self)) as job:
            batches = with_progress(self._rows.batches(), form, job)
            if form in FILE_SUFFIXES:
                return write_configurations(path, form, self._problem, len(self), batches)
            with write_whole(path, self._problem.inputs) as file:
                write_table(file, form, self._problem, len(self), batches)


def packed_of(samples: Samples) -> PackedRows:
    return samples._rows


def problem_behind(samples: Samples) -> Problem:
    return samples._problem


def table_bytes(samples: Samples, form: str) -> bytes:
    write_table(file := io.BytesIO(), form, samples._problem, len(samples), samples._rows.batches())
    return file.getvalue()
