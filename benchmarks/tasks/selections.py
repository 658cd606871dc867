"""Tasks for diverse sets and Pareto fronts."""

import itertools
import random
import time
from typing import Any

from harness import CORPUS
from ortools.sat.python import cp_model
from problems.constraints import MEGANE, megane
from pysat.formula import CNF

import fairdraw as fd
from tasks import emit, report
from tasks.constraints import cpsat_model

MODELS = {"megane": MEGANE, "automotive01": CORPUS / "dimacs/automotive01.dimacs"}
_K, _MINUTE = 10, 60


def _least_distance(rows: list[Any]) -> int:
    return min(sum(map(int.__ne__, *pair)) for pair in itertools.combinations(rows, 2))


def diverse_fairdraw(name: str, method: str) -> None:
    started = time.perf_counter()
    found = fd.diverse(fd.load(MODELS[name]), _K, method=method, seed=1)
    elapsed = time.perf_counter() - started
    emit(elapsed, distance=_least_distance(found.to_numpy().tolist()), bound=found.bound)


def diverse_cpsat(name: str, workers: str) -> None:
    """Greedy MostDistant. Each step has its share of what is left of a minute."""
    if name == "megane":
        model, x = cpsat_model(problem := megane())
        flags = [{value: model.new_bool_var("") for value in each} for each in problem.domains]
        for variable, own in zip(x, flags, strict=True):
            model.add_exactly_one(own.values())
            for value, flag in own.items():
                model.add(variable == value).only_enforce_if(flag)
                model.add(variable != value).only_enforce_if(~flag)
    else:
        model, formula = cp_model.CpModel(), CNF(from_file=str(MODELS[name]))
        x = [model.new_bool_var("") for _ in range(formula.nv)]
        flags = [{0: ~each, 1: each} for each in x]
        for clause in formula.clauses:
            model.add_bool_or(flags[abs(literal) - 1][literal > 0] for literal in clause)
    model.maximize(least := model.new_int_var(0, len(x), ""))
    rows, started = [], time.perf_counter()
    for left in range(_K, 0, -1):
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = (started + _MINUTE - time.perf_counter()) / left
        solver.parameters.num_workers = int(workers)
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise SystemExit("CP-SAT found no solution in its time")
        rows.append(row := list(map(solver.value, x)))
        model.add(sum(~own[value] for own, value in zip(flags, row, strict=True)) >= least)
    emit(time.perf_counter() - started, distance=_least_distance(rows))


def _knapsack(most: str, seed: str) -> list[list[int]]:
    """The weights and two profits of 50 items. Half of the weight fits."""
    rng = random.Random(int(seed))
    return [[rng.randint(1, int(most)) for _ in range(50)] for _ in range(3)]


def front_fairdraw(most: str, seed: str) -> None:
    weights, *profits = _knapsack(most, seed)

    def front() -> list[Any]:
        taken = (model := fd.Model()).booleans("item", len(weights))
        model.add(fd.total(taken, weights) <= sum(weights) // 2)
        found = fd.pareto(model, maximize=[fd.total(taken, each) for each in profits])
        assert found.is_exact
        points.extend(found.values)
        return found.values

    report(front, points=(points := []))


def front_cpsat(most: str, seed: str) -> None:
    """One solve a point, which also breaks ties on the second objective."""
    weights, *profits = _knapsack(most, seed)

    def front() -> list[Any]:
        model, solver, points = cp_model.CpModel(), cp_model.CpSolver(), []
        taken = [model.new_bool_var("") for _ in weights]
        load, first, second = (
            cp_model.LinearExpr.weighted_sum(taken, x) for x in (weights, *profits)
        )
        model.add(load <= sum(weights) // 2)
        model.maximize((sum(profits[1]) + 1) * first + second)
        while solver.solve(model) == cp_model.OPTIMAL:
            points.append((solver.value(first), solver.value(second)))
            model.add(second > points[-1][1])
        return sorted(points)

    report(front)
