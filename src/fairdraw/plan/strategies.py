"""Chooses how to draw. Work decides, and never the clock."""

from collections.abc import Mapping
from typing import Any

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import Compiled, Direct, Exact, Loaded, Reduced, Relaxation, Saved
from fairdraw.compile.attempt import Attempt, pace_of
from fairdraw.compile.engines import (
    BRIEF_BUDGET,
    FIRST_BUDGET,
    Engine,
    compile_problem,
    converted,
)
from fairdraw.errors import LimitError, MemoryLimitError, ModelError, TimeLimitError, UsageError
from fairdraw.model.problem import Problem
from fairdraw.runtime.deferred import LazyImports
from fairdraw.runtime.job import Budget, Job
from fairdraw.runtime.turns import Steps, charged, finished, first_to_finish
from fairdraw.sample.boxes.products import has_wide_products
from fairdraw.sample.direct.structures import has_large_structure, has_notable_structure
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings, read_settings

# Most runs need only the first, so each is imported when it is first used.
_EXACT = {
    "exact": "fairdraw.sample.exact:ExactSampler",
    "relax": "fairdraw.sample.relax.sampler:RelaxSampler",
    "direct": "fairdraw.sample.direct.sampler:DirectSampler",
    "boxes": "fairdraw.sample.boxes.sampler:BoxSampler",
}
_INEXACT = {
    "walk": "fairdraw.sample.walk.sampler:WalkSampler",
    "random": "fairdraw.sample.search.descent:RandomSampler",
    "tables": "fairdraw.sample.search.hashing:TableSampler",
    "linmod-eq": "fairdraw.sample.search.hashing:EqualitySampler",
    "linmod": "fairdraw.sample.search.hashing:LinModSampler",
    "ijgp": "fairdraw.sample.search.descent:IjgpSampler",
    "mbe": "fairdraw.sample.search.descent:MiniBucketSampler",
}
SAMPLERS: Mapping[str, type[Sampler]] = LazyImports(_EXACT | _INEXACT)
METHODS = ("auto", *SAMPLERS)
EXACT_METHODS = ("auto", *_EXACT)


def read_parameters(method: str, parameters: Mapping[str, Any]) -> Settings:
    """A parameter that is None has its default."""
    for name, value in parameters.items():
        if name == "method" or name not in Settings._fields:
            raise UsageError(f"unknown argument {name!r}")
        if value is None:
            continue
        owners = [each.method for each in SAMPLERS.values() if name in each.parameters]
        if method not in owners:
            raise UsageError(f"{name} is for the method {' or '.join(owners)}, not for {method}")
    return read_settings(method, {name: x for name, x in parameters.items() if x is not None})


def first_try(
    loaded: Loaded, method: str, engine: Engine, attempt: Attempt, work: int, job: Job
) -> tuple[str, Saved]:
    """Compiles for `exact`, and for `auto` within the work. Gives the method as it then stands."""
    problem, saved = loaded
    if method == "exact" and isinstance(saved, Compiled):
        return method, converted(problem.countable(), saved, engine, job)
    if method == "exact" and engine.is_whole:
        return method, compile_problem(problem, job, engine)
    if method == "exact":
        return method, saved if isinstance(saved, Reduced) else attempt.finish(job)
    if method == "auto" and saved is None:
        saved = circuit_within(problem, attempt, work, job)
    if method == "auto" and saved is not None:
        method = {Direct: "direct", Relaxation: "relax"}.get(type(saved), "exact")
    return method, saved


def brief_work(problem: Problem) -> int:
    """What `auto` gives to compiling before it looks any further."""
    return 0 if has_large_structure(problem) else BRIEF_BUDGET // pace_of(problem)


def near_work(problem: Problem) -> int:
    """What a question gives to compiling, if it can also do without a circuit."""
    return BRIEF_BUDGET if _suits_boxes(problem) else FIRST_BUDGET


def circuit_within(problem: Problem, attempt: Attempt, work: int, job: Job) -> Exact | None:
    if problem.declared.has_reals or not work:
        return None
    try:
        return attempt.within(work, job)
    except ModelError:  # a product is too wide to encode
        if not _suits_boxes(problem):
            raise
        return None


def plan(problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
    """The sampler of a method that is named."""
    with job.timed("Refining", "steps") as job:
        return SAMPLERS[settings.method].prepare(problem, settings, saved, job)


def first_exact_way(problem: Problem, attempt: Attempt, budget: Budget, job: Job) -> Sampler | None:
    """What `auto` does where the first try has failed. None if the budget runs out.

    The ways take turns, so the whole takes about twice as long as the quickest would alone.
    """
    from fairdraw.sample.boxes.sampler import BoxSampler
    from fairdraw.sample.direct.sampler import drawing_directly
    from fairdraw.sample.relax.sampler import relaxing

    with job.timed("Refining", "steps") as job:
        if problem.declared.has_reals:
            return BoxSampler(problem, job)
        if _suits_boxes(problem):
            try:
                return BoxSampler(problem, job)
            except (TimeLimitError, MemoryLimitError):
                raise
            except (LimitError, UsageError):
                pass
        ways = [
            _compiling(problem, attempt, job),
            charged(relaxing(problem, job), credit=BRIEF_BUDGET),
        ]
        if has_notable_structure(problem):
            ways.insert(0, charged(drawing_directly(problem, job), credit=BRIEF_BUDGET))
        try:
            return finished(first_to_finish(ways), budget)
        finally:
            attempt.stop()


def _compiling(problem: Problem, attempt: Attempt, job: Job) -> Steps[Sampler]:
    quiet = job.stage()  # the bar counts steps, not nodes
    saved = yield from charged(attempt.steps(quiet), credit=BRIEF_BUDGET)
    return saved and ExactSampler(Annotated(problem, saved, job))


def _suits_boxes(problem: Problem) -> bool:
    is_plain = problem.declared.all_boolean or problem.projection is not None
    return not is_plain and has_wide_products(problem)
