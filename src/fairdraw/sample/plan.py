"""Chooses how to draw where a first try at compiling fails. Work decides, and never the clock."""

from fairdraw.compile.dnnf import OverBudget
from fairdraw.compile.engines import compile_problem
from fairdraw.errors import (
    LimitError,
    MemoryLimitError,
    ModelError,
    TimeLimitError,
    UsageError,
    check_choice,
)
from fairdraw.model.problem import Compiled, Problem
from fairdraw.runtime.job import Budget, Resources, Watch
from fairdraw.sample.rejection import Rejection
from fairdraw.sample.settings import SEARCH_METHODS

EXACT_METHODS = ("auto", "exact", "relax", "boxes")
METHODS = (*EXACT_METHODS, *SEARCH_METHODS)

FIRST_BUDGET = 900_000_000  # about three seconds
_BUDGET_BEFORE_BOXES = 60_000_000
_GROWTH = 4


def check_method(method: str, *, needs_circuit: bool) -> str:
    check_choice("method", method, METHODS)
    if needs_circuit and method not in ("auto", "exact"):
        raise UsageError(f"the method {method} takes no engine, order or cubes")
    return "exact" if needs_circuit else method


def first_try(problem: Problem, resources: Resources, watch: Watch) -> Compiled | None:
    if problem.declared.has_reals:
        return None
    if not _suits_boxes(problem):
        return compile_within(problem, FIRST_BUDGET, resources, watch)
    try:
        return compile_within(problem, _BUDGET_BEFORE_BOXES, resources, watch)
    except ModelError:  # a product is too wide to encode
        return None


def compile_within(
    problem: Problem, work: int, resources: Resources, watch: Watch
) -> Compiled | None:
    try:
        return compile_problem(problem, "dnnf", None, resources, watch, Budget(work))
    except OverBudget:
        return None


def _suits_boxes(problem: Problem) -> bool:
    if problem.declared.all_boolean or problem.projection is not None or problem.compiled:
        return False
    from fairdraw.sample.boxes.sampler import has_wide_products

    return has_wide_products(problem)


def find_sampler(
    problem: Problem, method: str, resources: Resources, timeout: float | None
) -> Rejection | Compiled:
    """For `auto`, relaxing and compiling take turns, with more work each time."""
    from fairdraw.sample.boxes.sampler import Boxes
    from fairdraw.sample.relax.refining import Refiner

    with resources.watcher("Refining", "steps", timeout=timeout) as watch:
        if method == "relax":
            return relaxed(problem.countable(), None, resources, watch)
        if method == "boxes" or problem.declared.has_reals:
            return Boxes(problem, resources, watch)
        if _suits_boxes(problem):
            try:
                return Boxes(problem, resources, watch)
            except (TimeLimitError, MemoryLimitError):
                raise
            except (LimitError, UsageError):
                pass
        refiner, work = Refiner(problem, resources), FIRST_BUDGET
        while refiner.can_drop_much:
            if found := refiner.advance(Budget(6 * work), watch):
                return found
            work *= _GROWTH
            if compiled := compile_within(problem, _GROWTH * work, resources, watch):
                return compiled
        return compile_problem(problem, "dnnf", None, resources, watch)


def relaxed(
    problem: Problem, start: Compiled | None, resources: Resources, watch: Watch
) -> Rejection:
    from fairdraw.sample.relax.refining import Refiner

    found = Refiner(problem, resources, start and start.relaxed).advance(Budget(), watch)
    assert found is not None
    return found
