"""Makes a SolutionSet: from a problem, or from another one, whose work it then builds on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from fairdraw.circuit.building import with_circuit_constraint
from fairdraw.circuit.compiled import Compiled, Loaded, Saved
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import (
    FIRST_BUDGET,
    Engine,
    read_engine,
)
from fairdraw.compile.indicators import adapted, with_indicators
from fairdraw.errors import UsageError, check_choice
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Chain, Constraint, Given, Origin, Problem, given_constraints
from fairdraw.model.weights import ByValue, multiplied, read_weights
from fairdraw.objectives.best_solutions import optimise
from fairdraw.objectives.near_optimum import Gap, near_optimum
from fairdraw.plan.advice import for_circuit
from fairdraw.plan.planner import SolutionSet, with_advice
from fairdraw.plan.strategies import (
    METHODS,
    brief_work,
    circuit_within,
    first_try,
    near_work,
    read_parameters,
)
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.job import Job
from fairdraw.sample.exact import ExactSampler

_AT_BEST = "the objective is at its best"


def solution_set(
    loaded: Loaded,
    job: Job,
    method: str = "auto",
    parameters: Mapping[str, Any] | None = None,
    *,
    engine: str = "auto",
    order: Iterable[str] | None = None,
    cubes: int | None = None,
    gap: Gap = None,
    executor: Executor = None,
    work: int | None = None,
    given: Sequence[Given] = (),
) -> SolutionSet:
    """The arguments are those of Space. `work` lengthens the first try at compiling.

    `given` has positions and value indices. They apply before compiling, unless that is quick.
    """
    check_choice("method", method, METHODS)
    chosen = read_engine(loaded.problem.finite().shown, engine, order, cubes, executor)
    if chosen.is_whole and method not in ("auto", "exact"):
        raise UsageError(f"the method {method} takes no engine, order or cubes")
    settings = read_parameters("exact" if chosen.is_whole else method, parameters or {})
    advising = with_advice(job, for_circuit, loaded.problem, settings.method)
    with advising, advising.timed("Compiling", "nodes") as stage:
        problem, best = near_optimum(loaded.problem, gap, stage)
        loaded, asked = loaded.changed(problem), settings.method
        attempt = Attempt(problem)
        if given and loaded.saved is None and asked in ("auto", "exact"):
            brief = 0 if chosen.is_whole else brief_work(problem)
            loaded = Loaded(problem, circuit_within(problem, attempt, brief, stage))
            if loaded.saved is None:
                loaded, given = Loaded(problem := _requiring(problem, given)), ()
                attempt = Attempt(problem)
        if work is None:
            work = brief_work(problem) if asked == "auto" and loaded.saved is None else 0
        method, saved = first_try(loaded, asked, chosen, attempt, work, stage)
    settings = settings._replace(method=method)
    whole = SolutionSet(problem, saved, settings, job, asked, executor, best)
    return _with_indices(whole.going_on_with(attempt), given)


def with_given(source: SolutionSet, assignment: Mapping[str, Any]) -> SolutionSet:
    return _with_indices(source, source.problem.shown.conditions(assignment))


def _with_indices(source: SolutionSet, given: Sequence[Given]) -> SolutionSet:
    return _derived(source, _requiring(source.problem, given), *given) if given else source


def with_constraints(source: SolutionSet, constraints: Sequence[Constraint]) -> SolutionSet:
    """It compiles anew, to a diagram of the same kind."""
    problem, engine = source.problem.requiring(*constraints), Engine()
    if isinstance(source.saved, Compiled) and source.saved.bdd_order is not None:
        engine = Engine("bdd")
    elif isinstance(source.saved, Compiled) and (layers := source.saved.mdd_order) is not None:
        engine = Engine("mdd", list(dict.fromkeys(source.saved.coding.owners[layers].tolist())))
    asked, attempt = "exact" if engine.is_whole else source.asked, Attempt(problem)
    with source.job.timed("Compiling", "nodes") as stage:
        method, own = first_try(Loaded(problem), asked, engine, attempt, brief_work(problem), stage)
    return _changed(source, problem, method, own).going_on_with(attempt)


def with_weights(source: SolutionSet, weights: ByValue) -> SolutionSet:
    if not (added := read_weights(source.problem.shown, weights)):
        return source
    return _derived(
        source, source.problem.changed(weights=multiplied(source.problem.weights, added))
    )


def without_weights(source: SolutionSet) -> SolutionSet:
    return _derived(source, source.problem.unweighted()) if source.problem.is_weighted else source


def with_chain(source: SolutionSet, chain: Chain) -> SolutionSet:
    return _derived(source, source.problem.changed(chains=(*source.problem.chains, chain)))


def _derived(source: SolutionSet, problem: Problem, *given: Given) -> SolutionSet:
    is_open = source.settings.method == "auto" and not problem.declared.has_reals
    is_exact = source.settings.method == "exact"
    if is_open and given and near_work(source.problem) == FIRST_BUDGET:
        # A circuit of the whole would serve under these values, and under all that follow.
        is_exact = isinstance(source.early_sampler, ExactSampler)
    if is_exact and (saved := adapted(source.solved, problem, given, source.job)):
        return _changed(source, problem, "exact", saved, None if given else source.alike)
    if not is_exact and not (is_open and given):
        if is_open:
            return _changed(source, problem, "auto", None, source.ranked)
        # Reals have no circuit, and their origin may be harder to draw from than they are.
        origin = None if problem.declared.has_reals else source.origin or source
        return _changed(
            source, problem, source.settings.method, None, origin, source.conditions + given
        )
    # No circuit serves yet, and the given values may be just what makes one possible.
    with source.job.timed("Compiling", "nodes") as stage:
        attempt, work = Attempt(problem), brief_work(problem)
        method, own = first_try(Loaded(problem), source.asked, Engine(), attempt, work, stage)
    if is_exact or own is not None:
        made = _changed(source, problem, method, own, None if given else source.ranked)
    else:
        made = _changed(
            source, problem, method, None, source.origin or source, source.conditions + given
        )
    return made.going_on_with(attempt)


def _changed(
    source: SolutionSet,
    problem: Problem,
    method: str,
    saved: Saved,
    origin: SolutionSet | None = None,
    conditions: tuple[Given, ...] = (),
) -> SolutionSet:
    changes: Any = {"saved": saved, "origin": origin, "conditions": conditions, "fit_error": None}
    return replace(
        source, problem=problem, settings=source.settings._replace(method=method), **changes
    )


def best_of(source: SolutionSet, objective: ByValue, sign: int) -> tuple[Fraction, SolutionSet]:
    """The best value, and the solutions that reach it. `sign` is -1 to minimise."""
    value, circuit = optimise(source.annotated, objective, sign)
    best = source.annotated.compiled._replace(circuit=circuit)
    coding = Coding(source.problem.shown, best.coding.split_names)  # not that of an origin
    rule = with_circuit_constraint(
        source.problem.constraints, circuit, coding, _AT_BEST, Origin.CHOICE
    )
    with source.job.timed("Compiling", "nodes") as stage:
        saved = with_indicators(problem := source.problem.changed(constraints=rule), best, stage)
    return value, _changed(source, problem, "exact", saved)


def _requiring(problem: Problem, given: Sequence[Given]) -> Problem:
    return problem.requiring(*given_constraints(problem.shown, given))
