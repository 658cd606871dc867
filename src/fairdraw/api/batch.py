"""Counts or samples many models. One that fails does not stop the rest."""

import os
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from fairdraw.api.deriving import solution_set
from fairdraw.api.loading import read_problem
from fairdraw.api.samples import table_bytes
from fairdraw.errors import FairdrawError, UsageError, WriteError, check_choice, whole_number
from fairdraw.featuremodels.kconfig.options import NO_OPTIONS, KconfigOptions
from fairdraw.formats.files import FilePath, path_text, write_whole
from fairdraw.formats.tables.writing import ONE_FILE_FORMATS
from fairdraw.runtime.executors import Executor, check_executor, spread
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Seed, settle_seed

Result = tuple[int | None, bytes, FairdrawError | None]


class Outcome(NamedTuple):
    """What `batch` found for one model.

    Attributes
    ----------
    path : str
        The model's file.
    count : int or None
        None after an error, and for a model that was sampled without being compiled.
    output : str or None
        The file of samples, if any were asked for.
    error : FairdrawError or None
        What went wrong, if anything did.

    Examples
    --------
    >>> import fairdraw as fd
    >>> (outcome,) = fd.batch(["missing.uvl"])
    >>> outcome.count, outcome.error.cause
    (None, 'cannot be read: No such file or directory')
    """

    path: str
    count: int | None  # type: ignore[assignment]
    output: str | None
    error: FairdrawError | None


def batch(
    paths: Iterable[FilePath],
    n: int = 0,
    folder: FilePath | None = None,
    *,
    seed: Seed = None,
    format: str = "csv",
    executor: Executor = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
) -> Iterator[Outcome]:
    """Counts or samples many models. One that fails does not stop the rest.

    Parameters
    ----------
    paths : list of str or path
        The models' files. Workers read them by these paths.
    n : int
        How many samples to write of each model. With 0, they are only counted.
    folder : str or path, optional
        Where the files of samples go.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default a new one is chosen.
    format : str
        The format of those files: "csv", "tsv", "xlsx", "jsonl", "dimacs", "npy" or "parquet".
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to share out the models.
    timeout, memory, jobs : optional
        Limits and threads for each model, as for `Space`.

    Yields
    ------
    Outcome
        One for each path, in order. A model's error is in its outcome, and is not raised.

    Raises
    ------
    UsageError
        If `n` comes without a `folder`, or the format is unknown.

    Examples
    --------
    >>> import fairdraw as fd
    >>> [each.count for each in fd.batch(["examples/sailboat.uvl", "examples/lunch.cnf"])]
    [6, 12]
    """
    return outcomes(paths, n, folder, seed, format, executor, (jobs, memory, timeout), NO_OPTIONS)


def outcomes(
    paths: Iterable[FilePath],
    n: int,
    folder: FilePath | None,
    seed: Seed,
    format: str,
    executor: Executor,
    limits: tuple[int | None, int | str | None, float | None],
    options: KconfigOptions,
) -> Iterator[Outcome]:
    listed = [path_text(x) for x in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if (whole_number(n, "n") > 0) != (folder is not None):
        raise UsageError("samples need both their number and a folder")
    check_choice("format", format, ONE_FILE_FORMATS)
    jobs, memory, timeout = limits
    job = Job(1 if jobs is None and executor else jobs, memory, timeout)
    shared = n, settle_seed(seed), format, job, options
    tasks = zip(listed if executor is None else map(os.path.abspath, listed))
    results = spread(check_executor(executor), _work, shared, tasks, job, _failed)
    outputs = _outputs(listed, folder, format)
    return map(_delivered, listed, outputs, results)


def _outputs(paths: list[str], folder: FilePath | None, form: str) -> list[str | None]:
    if folder is None:
        return [None] * len(paths)
    try:
        os.makedirs(folder := path_text(folder), exist_ok=True)
    except OSError as error:
        raise WriteError(f"{folder}: cannot be written: {error.strerror}") from None
    names: dict[str, None] = {}
    for number, path in enumerate(paths, 1):
        name = os.path.basename(path)
        while name in names:
            name += f".{number}"
        names[name] = None
    return [os.path.join(folder, f"{name}.{form}") for name in names]


def _work(shared: Any, path: str) -> Result:
    n, seed, form, job, options = shared
    try:
        with job.stage():
            solutions = solution_set(read_problem(path, None, options), job)
            content = table_bytes(solutions.sample(n, seed), form) if n else b""
            return solutions.count if not n or solutions.is_counted_soon else None, content, None
    except FairdrawError as error:
        return _failed(error.with_traceback(None))


def _failed(error: FairdrawError, *_: object) -> Result:
    return None, b"", error


def _delivered(path: str, output: str | None, result: Result) -> Outcome:
    count, content, error = result
    if error is not None or output is None:
        return Outcome(path, count, None, error)
    try:
        with write_whole(output) as file:
            file.write(content)
    except WriteError as failure:
        return Outcome(path, count, None, failure)
    return Outcome(path, count, output, None)
