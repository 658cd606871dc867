"""CaDiCaL, through python-sat, for the questions that our own small solver does not settle."""

import copy
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.encoding.gates import Gates
from fairdraw.encoding.plain_clauses import plain_clauses
from fairdraw.errors import UsageError
from fairdraw.model.problem import Problem
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job

_CONFLICTS_AT_A_TIME = 5000  # between two looks at the clock and at Ctrl-C


class ExternalSolver:
    """Serves one search, and costs nothing until it is asked."""

    def __init__(self, problem: Problem, gates: Gates, job: Job) -> None:
        self._problem, self._gates, self._job = problem, gates, job
        self._variables = len(gates.roles)

    @cached_property
    def _solver(self) -> Any:
        try:
            from pysat.solvers import Cadical195
        except ImportError:  # installing flamapy downgrades it
            raise UsageError(
                "this needs a newer python-sat; install it with: pip install --upgrade python-sat"
            ) from None

        solver = Cadical195()
        gates = copy.deepcopy(self._gates, {id(self._gates.job): self._job})  # it gets helpers
        for clause in plain_clauses(self._problem, gates):
            solver.add_clause(clause)
        solver.add_clause([self._variables, -self._variables])  # so that each gets a value
        return solver

    def __call__(
        self, clauses: list[list[int]], assumptions: list[int]
    ) -> NDArray[np.int32] | None:
        """A solution, which is empty if there is none. None if it needs to be asked again."""
        for clause in clauses:
            self._solver.add_clause(clause)
        answer = _solve_briefly(self._solver, assumptions)
        if answer is None:
            return None
        return np.array(self._solver.get_model()[: self._variables] if answer else [], np.int32)


def _solve_briefly(solver: Any, assumptions: list[int]) -> bool | None:
    """Whether there is a solution, or None if that takes more conflicts.

    On the main thread python-sat takes over SIGINT. Ctrl-C then jumps out of the solver, and leaves
    behind a handler that crashes the process at the next one. So it never solves on that thread.
    """
    solver.conf_budget(_CONFLICTS_AT_A_TIME)
    solve: Callable[[list[int]], bool | None] = solver.solve_limited
    if threading.current_thread() is not threading.main_thread():
        return solve(assumptions)
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(solve, assumptions).result()
