"""Chooses how to draw. Work decides, and never the clock."""

from collections.abc import Mapping
from typing import Any

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import Compiled, Exact, Loaded, Reduced, Saved
from fairdraw.compile.engines import (
    FIRST_BUDGET,
    Engine,
    compile_exactly,
    compile_problem,
    compile_within,
    converted,
)
from fairdraw.errors import LimitError, MemoryLimitError, ModelError, TimeLimitError, UsageError
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Budget, Job
from fairdraw.sample.boxes.sampler import BoxSampler, has_wide_products
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.relax.refining import Refiner
from fairdraw.sample.relax.sampler import RelaxSampler
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.search.descent import IjgpSampler, MiniBucketSampler, RandomSampler
from fairdraw.sample.search.hashing import EqualitySampler, LinModSampler, TableSampler
from fairdraw.sample.settings import Settings, read_settings

_ALL: list[type[Sampler]] = [
    *(ExactSampler, RelaxSampler, BoxSampler),
    *(RandomSampler, TableSampler, EqualitySampler, LinModSampler, IjgpSampler, MiniBucketSampler),
]
SAMPLERS = {each.method: each for each in _ALL}
METHODS = ("auto", *SAMPLERS)
EXACT_METHODS = ("auto", *(each.method for each in _ALL if each.guarantee == "exact"))

_BRIEF_BUDGET = 60_000_000
_GROWTH = 4


def read_parameters(method: str, parameters: Mapping[str, Any]) -> Settings:
    """A parameter that is None has its default."""
    for name, value in parameters.items():
        if not (owners := [each.method for each in _ALL if name in each.parameters]):
            raise UsageError(f"unknown argument {name!r}")
        if value is not None and method not in owners:
            raise UsageError(f"{name} is for the method {' or '.join(owners)}, not for {method}")
    return read_settings(method, {name: x for name, x in parameters.items() if x is not None})


def first_try(
    loaded: Loaded, method: str, engine: Engine, patience: int, job: Job
) -> tuple[str, Saved]:
    """Compiles for `exact`, and for `auto` if that is quick. Gives the method as it then stands."""
    problem, saved = loaded
    if method == "exact" and isinstance(saved, Compiled):
        return method, converted(problem.countable(), saved, engine, job)
    if method == "exact" and engine.is_whole:
        return method, compile_problem(problem, job, engine)
    if method == "exact":
        return method, saved if isinstance(saved, Reduced) else compile_exactly(problem, job)
    if method == "auto" and saved is None and (work := first_work(problem, patience)):
        try:
            saved = compile_within(problem, work, job)
        except ModelError:  # a product is too wide to encode
            if not _suits_boxes(problem):
                raise
    if method == "auto" and saved is not None:
        method = "exact" if isinstance(saved, Exact) else "relax"
    return method, saved


def first_work(problem: Problem, patience: int) -> int:
    """What the first try of `auto` may spend."""
    if problem.declared.has_reals:
        return 0
    return _BRIEF_BUDGET if patience == 1 and _suits_boxes(problem) else patience * FIRST_BUDGET


def brief_try(problem: Problem, job: Job) -> Exact | None:
    """The circuit of an easy problem, which serves under any conditions."""
    if problem.declared.has_reals or _suits_boxes(problem):
        return None
    return compile_within(problem, _BRIEF_BUDGET, job)


def plan(problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
    """The sampler for what `first_try` has left. `auto` uses only exact ones."""
    with job.timed("Refining", "steps") as job:
        if settings.method != "auto":
            return SAMPLERS[settings.method].prepare(problem, settings, saved, job)
        if problem.declared.has_reals:
            return BoxSampler(problem, job)
        if _suits_boxes(problem):
            try:
                return BoxSampler(problem, job)
            except (TimeLimitError, MemoryLimitError):
                raise
            except (LimitError, UsageError):
                pass
        # Relaxing and compiling take turns, with more work each time.
        refiner, work, compiled = Refiner(problem, job), FIRST_BUDGET, None
        while refiner.can_drop_much and compiled is None:
            if part := refiner.advance(Budget(6 * work)):
                return RelaxSampler(problem, part, job)
            work *= _GROWTH
            compiled = compile_within(problem, _GROWTH * work, job)
        return ExactSampler(Annotated(problem, compiled or compile_exactly(problem, job), job))


def _suits_boxes(problem: Problem) -> bool:
    is_plain = problem.declared.all_boolean or problem.projection is not None
    return not is_plain and has_wide_products(problem)
