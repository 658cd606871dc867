"""From a problem to a circuit, by the engine that was asked for."""

from fairdraw.compile.lowering import Lowering
from fairdraw.errors import UsageError
from fairdraw.model.problem import Compiled, Problem
from fairdraw.resources import Resources, check_timeout

ENGINES = ("auto", "dnnf", "bdd")


def compile_problem(
    problem: Problem, engine: str, resources: Resources, timeout: float | None
) -> Compiled:
    if engine not in ENGINES:
        raise UsageError(f"unknown engine {engine!r}; choose from {', '.join(ENGINES)}")
    timeout = None if timeout is None else check_timeout(timeout)
    compiled = problem.compiled
    if compiled is not None and (engine != "bdd" or compiled.bdd_order is not None):
        return compiled
    with resources.watcher("Compiling", "nodes", timeout=timeout) as watch:
        job = resources.watched_job(watch)
        formula = Lowering(problem).formula
        compiled = compiled or Compiled(formula.compile(problem.shown.sizes, job))
        if engine != "bdd":
            return compiled
        from fairdraw.compile.bdd import to_bdd

        return to_bdd(compiled, problem.shown, formula.ordered_labels(job), resources, watch)
