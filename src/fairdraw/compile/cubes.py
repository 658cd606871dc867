"""Compiles one problem as cubes: cases that fix a few variables, and share no solution."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.circuit.building import CircuitBuilder, arrays_of, assemble
from fairdraw.circuit.files.fdc import fdc_bytes, read_fdc
from fairdraw.compile.dnnf import compile_dnnf
from fairdraw.compile.lowering import Lowering
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Constraint, Problem
from fairdraw.runtime.executors import Executor, spread
from fairdraw.runtime.job import Resources, Watch

Cube = tuple[int, ...]  # literals of the circuit


@dataclass(frozen=True)
class Cubes:
    """The circuit depends on `count`, and not on the executor."""

    count: int
    executor: Executor
    timeout: float | None

    def compile(
        self,
        problem: Problem,
        split: frozenset[str],
        resources: Resources,
        watch: Watch,
    ) -> _native.Circuit:
        coding = Coding(problem.shown, split)
        cubes = _cubes(problem, coding, split, self.count, resources.watched_job(watch))
        threads = resources.threads if self.executor is None else 1
        shared = fdc_bytes(problem, None), split, threads, resources.memory, self.timeout
        runs, roots, nodes, size = [], [], 0, 0
        for arrays in spread(self.executor, _compile_cube, shared, zip(cubes), watch):
            _, branch_starts, literal_starts, literals, child_starts, children = arrays
            if (size := size + sum(each.nbytes for each in arrays)) > resources.memory:
                raise resources.out_of_memory()
            counts = map(np.diff, (branch_starts, literal_starts, child_starts))
            runs.append([next(counts), next(counts), literals, next(counts), children + nodes])
            roots.append((nodes := nodes + len(branch_starts) - 1) - 1)
        top = CircuitBuilder()
        top.add([((), (root,)) for root in roots])
        return assemble(coding.digits.sizes, *runs, top.parts())


def _cubes(
    problem: Problem, coding: Coding, split: frozenset[str], count: int, job: _native.Job
) -> list[Cube]:
    """Each has a solution. They fix the variables that the search itself would decide first."""
    lowering, digits = Lowering(problem, split), coding.digits
    owners = np.repeat(np.arange(len(digits)), digits.sizes)
    order = list(
        dict.fromkeys(owners[np.array(lowering.formula.ordered_labels(job), np.intp)].tolist())
    )
    every = lowering.coding.digits
    firsts = [every.first_literals[every.positions[name]] for name in digits.names]
    shifts = np.subtract(firsts, digits.first_literals[:-1]).astype(np.intp)
    booleans = lowering.booleans[np.arange(len(owners)) + shifts[owners]]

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
    return read_fdc(payload, "the model")


def _compile_cube(shared: Any, cube: Cube) -> list[NDArray[np.uint32]]:
    payload, split, threads, memory, timeout = shared
    problem, resources = _problem(payload), Resources(threads, memory)
    conditions = Coding(problem.shown, split).conditions()
    fixed = (Constraint(conditions[literal], "") for literal in cube)
    with resources.watcher(timeout=timeout) as watch:
        narrowed = problem.changed(constraints=(*problem.constraints, *fixed))
        circuit = compile_dnnf(narrowed, split, resources.watched_job(watch))
    return [array.copy() for array in arrays_of(circuit).values()]
