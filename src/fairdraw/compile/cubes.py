"""Compiles one problem as cubes: cases that fix a few variables, and share no solution."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.building import CircuitBuilder, arrays_of, assemble
from fairdraw.circuit.files.fdc import fdc_bytes, from_fdc_bytes
from fairdraw.circuit.files.redacting import without_strings
from fairdraw.compile.dnnf import whole_circuit
from fairdraw.encoding.lowering import Lowering
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Constraint, Problem
from fairdraw.runtime.executors import Executor, spread, worker_limits
from fairdraw.runtime.job import Job

Cube = tuple[int, ...]  # literals of the circuit


def compile_cubes(
    problem: Problem, coding: Coding, count: int, executor: Executor, job: Job
) -> _native.Circuit:
    """The circuit depends on `count`, and not on the executor."""
    cubes = _cubes(problem, coding, count, job)
    payload = fdc_bytes(without_strings(problem.unweighted()), None)
    shared = payload, coding.split_names, worker_limits(executor, job)
    runs, roots, nodes, size = [], [], 0, 0
    for arrays in spread(executor, _compile_cube, shared, zip(cubes), job):
        _, branch_starts, literal_starts, literals, child_starts, children = arrays
        size += sum(each.nbytes for each in arrays)
        job.reserve(size)
        counts = [np.diff(starts) for starts in (branch_starts, literal_starts, child_starts)]
        runs.append([counts[0], counts[1], literals, counts[2], children + nodes])
        nodes += len(counts[0])
        roots.append(nodes - 1)
        job.check(nodes)
    top = CircuitBuilder()
    top.add([((), (root,)) for root in roots])
    return assemble(coding.digits.sizes, *runs, top.parts())


def _cubes(problem: Problem, coding: Coding, count: int, job: Job) -> list[Cube]:
    """Each has a solution. They fix the variables that the search itself would decide first."""
    lowering, digits = Lowering(problem, job, coding.split_names), coding.digits
    owners = np.repeat(np.arange(len(digits)), digits.sizes)
    labels = np.array(lowering.formula.ordered_labels(job), np.intp)
    order = dict.fromkeys(owners[labels].tolist())
    booleans = lowering.shown_booleans()

    def possible(cubes: list[Cube]) -> list[Cube]:
        answers = lowering.formula.satisfiable(booleans[np.array(cubes, np.intp)], job)
        return [cube for cube, answer in zip(cubes, answers, strict=True) if answer]

    cubes = possible([()])
    for digit in order:
        if not 0 < len(cubes) < count:
            break
        literals = range(*digits.first_literals[digit : digit + 2])
        extended = possible([(*cube, literal) for cube in cubes for literal in literals])
        cubes = extended if len(extended) > len(cubes) else cubes
    return cubes


@functools.lru_cache(maxsize=1)
def _problem(payload: bytes) -> Problem:
    return from_fdc_bytes(payload, "the model").problem


def _compile_cube(shared: Any, cube: Cube) -> list[NDArray[np.uint32]]:
    payload, split, limits = shared
    conditions = Coding((problem := _problem(payload)).shown, split).conditions()
    fixed = (Constraint(conditions[literal], "") for literal in cube)
    with Job(*limits).timed() as job:
        circuit = whole_circuit(problem.requiring(*fixed), split, job)
    return [array.copy() for array in arrays_of(circuit).values()]
