"""Counts or samples many models. One that fails does not stop the rest."""

import os
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from fairdraw.api.formats import format_of, model_content, read_model
from fairdraw.api.samples import table_bytes
from fairdraw.api.space import space_of
from fairdraw.circuit.files.fdc import fdc_bytes, from_fdc_bytes
from fairdraw.circuit.files.redacting import without_strings
from fairdraw.errors import (
    FairdrawError,
    ReadError,
    UsageError,
    WriteError,
    check_choice,
    whole_number,
)
from fairdraw.files.opening import Opener
from fairdraw.files.outputs import check_output, write_whole
from fairdraw.files.paths import FilePath, path_text
from fairdraw.files.source import ReadOptions, Source
from fairdraw.model.inputs import Input
from fairdraw.plan.odds import Odds
from fairdraw.plan.planner import Planner
from fairdraw.plan.reuse import planner_for
from fairdraw.runtime.executors import Executor, check_executor, spread
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Seed, settle_seed
from fairdraw.tables.writing import ONE_FILE_FORMATS


class Outcome(NamedTuple):
    """What `batch` found for one model.

    Attributes
    ----------
    path : str
        The model's file.
    count : int, Fraction or None
        The number of solutions, or their total weight if a DIMACS file asks for that. It is None
        after an error, and for a model that was sampled without being compiled.
    output : str or None
        The file of samples, if any were asked for.
    error : FairdrawError or None
        What went wrong, if anything did.
    seed : int or None
        If samples were asked for, the seed that draws them again, whether it was given or chosen.

    Examples
    --------
    >>> import fairdraw as fd
    >>> (outcome,) = fd.batch(["missing.uvl"])
    >>> outcome.count, outcome.error.cause
    (None, 'cannot be read: No such file or directory')
    """

    path: str
    count: int | Fraction | None  # type: ignore[assignment]
    output: str | None
    error: FairdrawError | None
    seed: int | None = None


def batch(
    paths: Iterable[FilePath],
    n: int = 0,
    folder: FilePath | None = None,
    *,
    seed: Seed = None,
    format: str = "csv",
    encoding: str | None = None,
    executor: Executor = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
) -> Iterator[Outcome]:
    """Counts or samples many models. One that fails does not stop the rest.

    Parameters
    ----------
    paths : list of str or path
        The models' files. Workers read them by these paths, except for Kconfig trees.
    n : int
        How many samples to write of each model. With 0, they are only counted.
    folder : str or path, optional
        Where the files of samples go.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default a new one is chosen.
    format : str
        The format of those files: "csv", "tsv", "xlsx", "json", "jsonl", "dimacs", "npy" or
        "parquet".
    encoding : str, optional
        That of the models' files, as for `load`.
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
    limits = jobs, memory, timeout
    return outcomes(
        paths, n, folder, seed, format, executor, limits, ReadOptions(), Opener(encoding)
    )


class _Order(NamedTuple):
    """What is to be done with each model."""

    n: int
    seed: int
    form: str
    job: Job
    options: ReadOptions
    opener: Opener


class _ReadTree(NamedTuple):
    """A Kconfig tree as a .fdc file with no circuit, on its way to a worker."""

    payload: bytes
    inputs: tuple[Input, ...]


class _Result(NamedTuple):
    count: int | Fraction | None = None  # type: ignore[assignment]
    samples: bytes = b""
    inputs: tuple[Input, ...] = ()
    error: FairdrawError | None = None


def outcomes(
    paths: Iterable[FilePath],
    n: int,
    folder: FilePath | None,
    seed: Seed,
    format: str,
    executor: Executor,
    limits: tuple[int | None, int | str | None, float | None],
    options: ReadOptions,
    opener: Opener,
) -> Iterator[Outcome]:
    """`opener` has the encodings, and learns of every file that is read."""
    listed = [path_text(x) for x in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if (whole_number(n, "n") > 0) != (folder is not None):
        raise UsageError("samples need both their number and a folder")
    check_choice("format", format, ONE_FILE_FORMATS)
    jobs, memory, timeout = limits
    job = Job(1 if jobs is None and executor else jobs, memory, timeout)
    order = _Order(n, settle_seed(seed), format, job, options, opener.fresh())
    tasks = zip(listed if executor is None else (_for_worker(path, order) for path in listed))
    results = spread(check_executor(executor), _work, order, tasks, job, _failed)
    for path in listed:
        opener.note(path)

    def delivered(path: str, output: str | None, result: _Result) -> Outcome:
        for each in result.inputs:
            opener.add(each)
        error = result.error
        if output is not None and error is None:
            try:
                check_output(output, opener.inputs)
                with write_whole(output, result.inputs) as file:
                    file.write(result.samples)
            except WriteError as failure:
                error = failure
        return Outcome(
            path, result.count, None if error else output, error, order.seed if n else None
        )

    return map(delivered, listed, _outputs(listed, folder, format), results)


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


def _for_worker(path: str, order: _Order) -> str | _ReadTree | FairdrawError:
    """A Kconfig tree is read here, since it depends on our folder, variables and compilers."""
    opener = order.opener.fresh()
    try:
        is_tree = os.path.isdir(path)
        if not is_tree:
            start = Source(opener.first_block(path), opener, order.options)
            is_tree = format_of(start).name == "kconfig"
    except ReadError:  # the file may be on the workers alone
        is_tree = False
    if not is_tree:
        return os.path.abspath(path)
    try:
        problem = read_model(Source(model_content(path, opener), opener, order.options)).problem
    except FairdrawError as error:
        return error.with_traceback(None)
    return _ReadTree(fdc_bytes(without_strings(problem), None), problem.inputs)


def _work(order: _Order, model: str | _ReadTree | FairdrawError) -> _Result:
    if isinstance(model, FairdrawError):
        return _failed(model)
    opener = order.opener.fresh()
    try:
        with order.job.stage():
            if isinstance(model, str):
                loaded = read_model(Source(model_content(model, opener), opener, order.options))
            else:
                loaded = from_fdc_bytes(model.payload, "the model")
            planner = planner_for(loaded, order.job)
            inputs = opener.inputs if isinstance(model, str) else model.inputs
            if not order.n:
                return _Result(_count(planner), b"", inputs)
            samples = table_bytes(space_of(planner).sample(order.n, order.seed), order.form)
            count = None if Odds(planner).exact_total() is None else _count(planner)
            return _Result(count, samples, inputs)
    except FairdrawError as error:
        return _Result(inputs=opener.inputs, error=error.with_traceback(None))


def _count(planner: Planner) -> int | Fraction:
    return planner.total if planner.problem.asks_for_weight else planner.count


def _failed(error: FairdrawError, *_: object) -> _Result:
    return _Result(error=error)
