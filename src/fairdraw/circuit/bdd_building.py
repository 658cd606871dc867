"""Builds the BDD of a circuit with dd.

Large ones are built in a process of their own, because nothing else can interrupt CUDD.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.bdd_nodes import Nodes, read_nodes
from fairdraw.circuit.building import ARRAYS, arrays_of, each_node
from fairdraw.errors import LimitError
from fairdraw.runtime.job import Job

Arrays = Mapping[str, NDArray[Any]]

_MOST_LEVELS_IN_PROCESS = 16
# Sifting takes time in proportion to nodes times levels. This much is a few seconds.
_SIFTING_BUDGET = 20_000_000
_BYTES_A_NODE = 400  # once it is held in Python objects
_OUT_OF_MEMORY = 3  # an exit status


def build_bdd(
    circuit: _native.Circuit, tests: list[list[int]], levels: int, job: Job, *, sift: bool
) -> tuple[Nodes, list[int]]:
    """The BDD, and for each of its levels the one that it was before sifting.

    `tests` says what each literal of the circuit means: a list of twice a level, plus its value.
    """
    request: dict[str, Any] = {
        **arrays_of(circuit),
        "tests": np.array([test for listed in tests for test in listed], np.int64),
        "test_ends": np.cumsum(list(map(len, tests)), dtype=np.int64),
        "settings": np.array([levels, min(job.handover().memory, 2**62), sift], np.int64),
    }
    reply = _build(request) if levels <= _MOST_LEVELS_IN_PROCESS else _build_apart(request, job)
    nodes = Nodes(reply["levels"], reply["lows"], reply["highs"], int(reply["root"]))
    return nodes, reply["order"].tolist()


def _build_apart(request: dict[str, Any], job: Job) -> Arrays:
    with tempfile.TemporaryDirectory() as folder:
        asked, answered, log = (os.path.join(folder, name) for name in ("a.npz", "b.npz", "log"))
        np.savez(asked, **request)
        command = [sys.executable, "-P", "-m", __name__, asked, answered]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        with (
            open(log, "w+b") as noise,
            subprocess.Popen(command, env=environment, stdout=noise, stderr=noise) as process,
        ):
            try:
                while process.poll() is None:
                    job.check()
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(0.05)
            finally:
                process.kill()
            if process.returncode == _OUT_OF_MEMORY:
                raise MemoryError
            if process.returncode != 0:
                noise.seek(0)
                last_words = noise.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise LimitError(f"dd stopped with status {process.returncode}. {last_words}")
        with np.load(answered, allow_pickle=False) as reply:
            return dict(reply)


def _new_manager(levels: int, memory: int) -> tuple[Any, list[Any]]:
    """A manager of dd's, and the name to give to each level."""
    try:
        from dd import cudd
    except ImportError:
        from dd import autoref

        # It sifts in the order of a set of the names, which for strings differs by process.
        # Plain numbers would be taken for levels.
        return autoref.BDD(), [(level,) for level in range(levels)]
    manager = cudd.BDD()
    # Reordering in mid-operation would tie the result to CUDD's cache, and so to addresses.
    manager.configure(reordering=False, max_memory=memory, max_vars=2**30)
    return manager, [f"x{level}" for level in range(levels)]


def _build(request: Arrays) -> dict[str, Any]:
    levels, memory, sift = request["settings"].tolist()
    manager, names = _new_manager(levels, memory)
    manager.declare(*names)
    try:
        function = _function_of(request, manager, memory)
    except (RuntimeError, ValueError) as error:  # how dd reports that CUDD got no memory
        raise MemoryError from error
    if (size := len(function)) * _BYTES_A_NODE > memory:
        raise MemoryError
    if sift and levels > 1 and size * levels <= _SIFTING_BUDGET:
        manager.reorder()
    nodes = read_nodes(function, {level: level for level in range(levels)})
    order = np.argsort([manager.level_of_var(name) for name in names])
    return {**nodes._asdict(), "order": order}


def _function_of(request: Arrays, manager: Any, memory: int) -> Any:
    def conjunction(parts: list[Any]) -> Any:
        result = manager.true
        for part in sorted(parts, key=lambda each: -each.level):  # from the bottom, it is linear
            result &= part
        return result

    variables = [manager.var(manager.var_at_level(level)) for level in range(len(manager.vars))]
    tests = [side for variable in variables for side in (~variable, variable)]
    literals = [
        conjunction([tests[test] for test in listed.tolist()])
        for listed in np.split(request["tests"], request["test_ends"])
    ]
    limits_itself = type(manager).__module__ == "dd.cudd"
    functions: list[Any] = []
    for branches in each_node(_native.Circuit(*(request[name] for name in ARRAYS))):
        function = manager.false
        for own, children in branches:
            function |= conjunction([literals[x] for x in own] + [functions[x] for x in children])
        functions.append(function)
        if not limits_itself and len(manager) * _BYTES_A_NODE > memory:
            raise MemoryError
    return functions[-1]


if __name__ == "__main__":
    sys.setrecursionlimit(10**6)  # dd's pure Python back end recurses once a level
    try:
        np.savez(sys.argv[2], **_build(dict(np.load(sys.argv[1], allow_pickle=False))))
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
    os._exit(0)  # freeing millions of nodes one by one would only waste time
