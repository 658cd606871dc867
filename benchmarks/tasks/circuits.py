"""Timed tasks on compiling, drawing and queries."""

from pathlib import Path
from typing import Any

from tasks import report, report_total


def variable_count(path: str) -> int:
    return int(Path(path).read_text().split(maxsplit=3)[2])


def compile_d4(path: str) -> None:
    import py_d4

    report_total(lambda: int(py_d4.Solver(path).compile().count([])))


def write_d4_circuit(path: str) -> None:
    import py_d4

    target = Path(path).with_suffix(".nnf")
    if not target.exists():
        target.write_text(py_d4.Solver(path).compile().getNNFString())
    report(lambda: None)


def open_ddnnife(path: str) -> Any:
    import ddnnife

    return ddnnife.Ddnnf.from_file(str(Path(path).with_suffix(".nnf")), variable_count(path))


def draw_ddnnife(path: str) -> None:
    sampler = open_ddnnife(path).as_mut()
    report(lambda: sampler.random([], 1000, 1), per=1000, compare=False)


def draw_fairdraw(path: str) -> None:
    import fairdraw as fd

    space = fd.Space(fd.load(path))
    report(lambda: space.sample(500_000, seed=1), per=500_000, compare=False)


def draw_nothing(path: str) -> None:
    """Only fills as many bytes as the packed samples take."""
    import numpy as np

    size = 500_000 * variable_count(path) // 8
    report(lambda: np.ones(size, np.int8), per=500_000, compare=False)


def array_fairdraw(path: str) -> None:
    import fairdraw as fd

    space = fd.Space(fd.load(path))
    report(lambda: space.sample(100_000, seed=1).to_numpy(), compare=False)


def array_numpy(path: str) -> None:
    import numpy as np

    shape = (100_000, variable_count(path))
    report(lambda: np.ones(shape, np.int8), compare=False)


def commonality_fairdraw(path: str) -> None:
    import fairdraw as fd

    space = fd.Space(fd.load(path))
    report(lambda: [int(odds * space.count()) for odds in space.commonality().values()])


def commonality_ddnnife(path: str) -> None:
    circuit, features = open_ddnnife(path).as_mut(), range(1, variable_count(path) + 1)
    report(lambda: circuit.count_multiple([], list(features)))


def read_queries(table: str) -> list[list[int]]:
    lines = Path(table).read_text().splitlines()
    return [[int(word) for word in line.partition(",")[0].split()] for line in lines]


def partial_fairdraw(path: str, table: str) -> None:
    import fairdraw as fd

    space = fd.Space(fd.load(path))
    queries = [[(space.names[abs(x) - 1], x > 0) for x in row] for row in read_queries(table)]
    report(lambda: space.counts(queries))


def partial_ddnnife(path: str, table: str) -> None:
    circuit, queries = open_ddnnife(path).as_mut(), read_queries(table)
    report(lambda: [circuit.count(query) for query in queries])


def draw_weighted(path: str, digits: str) -> None:
    import random

    import fairdraw as fd

    space, rng = fd.Space(fd.load(path)), random.Random(1)
    whole = 10 ** int(digits)
    weights = {name: rng.randint(1, whole - 1) / whole for name in space.names}
    report(lambda: space.weighted(weights).sample(500_000, seed=1), per=500_000, compare=False)


def open_saved(path: str) -> None:
    import fairdraw as fd

    report(lambda: fd.Space.open(path).count())


def sample_by_bdd(path: str) -> None:
    import fairdraw as fd

    report(lambda: fd.Space(fd.load(path), "bdd").sample(1000, seed=1), compare=False)
