"""OR-Tools' CP-SAT as the black box of the hashing methods."""

import concurrent.futures
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fairdraw.encoding.plain_clauses import ended_rows
from fairdraw.errors import UsageError
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.job import Job
from fairdraw.sample.search.hashes import BucketTable, Hash
from fairdraw.sample.search.searchable import Indices, Searchable

_MOST_REPEATS = 16  # of solutions that differ only in hidden variables, before starting afresh


class CpSat:
    """It gets the formula that our own solver does, with groups and sums kept whole."""

    def __init__(self, searchable: Searchable, job: Job) -> None:
        self._api, self._job = optional_module("ortools.sat.python.cp_model"), job
        self._model = model = self._api.CpModel()
        gates = searchable.lowering.gates
        self._booleans = [None, *(model.new_bool_var("") for _ in gates.roles)]
        self._variables = list(map(self._literals, ended_rows(searchable.variables.tolist())))
        for add, listed in (
            (model.add_bool_or, searchable.problem.clauses.literals.tolist() + gates.clauses),
            (model.add_at_most_one, gates.groups),
            (model.add_exactly_one, gates.domains),
        ):
            for row in ended_rows(listed):
                add(self._literals(row))
        for weights, literals, amount in gates.linears:
            if sum(weights) >= 2**62:
                raise UsageError("a sum is too wide for CP-SAT's 64 bits; use our own solver")
            model.add(
                self._api.LinearExpr.weighted_sum(self._literals(literals), weights) >= amount
            )
        for columns, rows in gates.tables:
            _add_table(model, [[[x] for x in self._literals(each)] for each in columns], rows)

    def _literals(self, signed: Iterable[int]) -> list[Any]:
        booleans: list[Any] = self._booleans
        return [booleans[x] if x > 0 else ~booleans[-x] for x in signed]

    def _exclude(self, model: Any, row: Iterable[int]) -> None:
        model.add_bool_or([~each[at] for each, at in zip(self._variables, row, strict=True)])

    def exclude(self, row: Indices) -> None:
        self._exclude(self._model, row.tolist())

    def _add(self, model: Any, added: Hash) -> None:
        if isinstance(added, BucketTable):
            columns = [
                [[*itertools.compress(self._variables[at], own == x)] for x in range(own.max() + 1)]
                for at, own in zip(added.scope, added.buckets, strict=True)
            ]
            return _add_table(model, columns, added.rows)
        literals, modulus = [x for each in self._variables for x in each], added.modulus
        for (*factors, constant), bound in zip(added.matrix.tolist(), added.bounds, strict=True):
            pairs = zip(factors, self._variables, strict=True)
            weights = [x * at % modulus for x, each in pairs for at in range(len(each))]
            turns, rest = model.new_int_var(0, len(factors), ""), model.new_int_var(0, bound, "")
            total = self._api.LinearExpr.weighted_sum(literals, weights) + constant
            model.add(total == modulus * turns + rest)

    def solutions(self, hashes: Sequence[Hash], limit: float = math.inf) -> Indices:
        model = self._model.clone()
        for each in hashes:
            self._add(model, each)
        rows: list[tuple[int, ...]] = []
        is_done = False
        while not is_done and len(rows) < limit:
            found, is_done = self._list(model, limit - len(rows))
            for row in () if is_done else found:
                self._exclude(model, row)
            rows += found
        return np.array(rows, np.uint32).reshape(len(rows), len(self._variables))

    def _list(self, model: Any, limit: float) -> tuple[list[tuple[int, ...]], bool]:
        """Some solutions, and whether they are all."""
        found: dict[tuple[int, ...], None] = {}
        calls, variables = itertools.count(1), self._variables

        def note(seen: Any) -> None:
            found[tuple([*map(seen.boolean_value, each)].index(True) for each in variables)] = None
            if next(calls) - len(found) > _MOST_REPEATS or len(found) >= limit:
                stopped.append(True)
                seen.stop_search()

        stopped: list[bool] = []
        listener = type(
            "Listener", (self._api.CpSolverSolutionCallback,), {"on_solution_callback": note}
        )
        solver = self._api.CpSolver()
        settings = solver.parameters
        settings.enumerate_all_solutions, settings.num_workers = True, 1
        settings.catch_sigint_signal = False
        # On a thread, so that this one can attend to Ctrl-C and the time limit.
        with concurrent.futures.ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, model, listener())
            try:
                while not concurrent.futures.wait([solving], 0.02).done:
                    self._job.check()
            finally:
                while not solving.done():
                    solver.stop_search()
                    concurrent.futures.wait([solving], 0.02)
        status = solving.result()
        if status not in (self._api.OPTIMAL, self._api.INFEASIBLE) and not stopped:
            raise UsageError(f"CP-SAT ended with the status {solver.status_name(status)}")
        return list(itertools.islice(found, int(min(limit, len(found))))), not stopped


def _add_table(model: Any, columns: list[list[list[Any]]], rows: Indices) -> None:
    """A cell names the list of literals, among those of its column, of which one must hold."""
    selectors = []
    for row in dict.fromkeys(map(tuple, rows.tolist())):
        selectors.append(selector := model.new_bool_var(""))
        for column, cell in zip(columns, row, strict=True):
            model.add_bool_or([~selector, *column[cell]])
    model.add_bool_or(selectors)
