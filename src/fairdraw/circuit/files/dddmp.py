"""Writes a BDD in the text format of CUDD's DDDMP package."""

import re
from collections.abc import Iterator

import numpy as np

from fairdraw import _native
from fairdraw.circuit.bdd_building import build_bdd
from fairdraw.files.names import writable_names
from fairdraw.model.problem import Columns
from fairdraw.runtime.job import Job


def dddmp_lines(
    circuit: _native.Circuit, columns: Columns, order: list[int], job: Job, path: str
) -> Iterator[str]:
    """The variables are Booleans. Their ids are their levels."""
    tests = [[2 * level + value] for level in np.argsort(order).tolist() for value in (0, 1)]
    with job.stage("Writing the BDD") as stage:
        nodes, _ = build_bdd(circuit, tests, len(order), stage, sift=False)
    plain = _plain_names(columns.names, path)
    names = [plain[position] for position in order]
    support = np.unique(nodes.levels[1:]).tolist()
    indices = {level: index for index, level in enumerate(support)}

    def reference(edge: int) -> int:
        return -(edge // 2 + 1) if edge % 2 else edge // 2 + 1

    yield ".ver DDDMP-2.0\n.mode A\n.varinfo 3"
    yield f".nnodes {len(nodes.levels)}\n.nvars {len(names)}\n.nsuppvars {len(support)}"
    yield " ".join([".suppvarnames", *(names[level] for level in support)])
    yield " ".join([".orderedvarnames", *names])
    for field in (".ids", ".permids"):
        yield " ".join([field, *map(str, support)])
    yield f".nroots 1\n.rootids {reference(nodes.root)}\n.nodes\n1 T 1 0 0"
    inner = zip(
        *(part[1:].tolist() for part in (nodes.levels, nodes.highs, nodes.lows)), strict=True
    )
    for number, (level, high, low) in enumerate(inner, 2):
        yield f"{number} {names[level]} {indices[level]} {reference(high)} {reference(low)}"
    yield ".end"


def _plain_names(names: tuple[str, ...], path: str) -> list[str]:
    """The format has no quoting, and its readers take T for the terminal node."""

    def plain(name: str) -> str:
        return re.sub(r"^T$", "T_", re.sub(r"\W", "_", name, flags=re.A))

    lettered = [f"x{name}" if re.match("[0-9]", name) else name for name in names]
    return writable_names(lettered, plain, "DDDMP", path)
