"""Tasks for test suites. Each checks or counts its result outside the timed part."""

import resource
import sys
import time
from pathlib import Path

import numpy as np
from harness import ROOT

from tasks import emit
from tasks.circuits import open_ddnnife, variable_count

sys.path.append(str(ROOT / "tests"))


def cover_fairdraw(path: str, effort: str) -> None:
    import hashlib  # noqa: F401 - imported lazily by fairdraw, and imports are not timed

    import fairdraw as fd
    import fairdraw.featuremodels.readers.featureide
    import fairdraw.files.xml_tree

    is_xml = path.endswith(".xml")
    started = time.perf_counter()
    model = fd.load(path)
    suite = fd.cover(
        model,
        only="leaves" if is_xml else None,
        effort=effort if effort == "high" else float(effort),
        seed=1,
    )
    elapsed, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF)
    if not is_xml:
        from support.coverage_checker import check_pairwise

        assert check_pairwise(path, suite.to_numpy()) == suite.coverage.valid
    emit(elapsed, rows=len(suite), bound=suite.lower_bound, megabytes=peak.ru_maxrss / 1024)


def cover_ddnnife(path: str) -> None:
    import ddnnife  # noqa: F401
    import py_d4

    started = time.perf_counter()
    Path(path).with_suffix(".nnf").write_text(py_d4.Solver(path).compile().getNNFString())
    circuit, compiled = open_ddnnife(path), time.perf_counter()
    found = circuit.sample_t_wise(2)[0]
    ended, rows = time.perf_counter(), len(found.complete_configs) + len(found.partial_configs)
    emit(ended - started, rows=rows, sampling=ended - compiled)


def hundred_fairdraw(path: str) -> None:
    import fairdraw as fd

    started = time.perf_counter()
    suite = fd.cover(fd.load(path), n=100, seed=1)
    emit(time.perf_counter() - started, covered=suite.coverage.covered, valid=suite.coverage.valid)


def hundred_cmsgen(path: str) -> None:
    import pycmsgen
    from pysat.formula import CNF

    import fairdraw as fd

    clauses, last, rows = CNF(from_file=path).clauses, variable_count(path), []
    started = time.perf_counter()
    solver = pycmsgen.Solver(seed=1)
    solver.add_clauses([*clauses, [last, -last]])
    while len(rows) < 100 and solver.solve()[0]:
        rows.append(solver.get_model())
    elapsed = time.perf_counter() - started
    np.save(table := Path(path).with_suffix(".npy"), np.array(rows) > 0)
    emit(elapsed, covered=fd.coverage(fd.load(path), table).covered)
