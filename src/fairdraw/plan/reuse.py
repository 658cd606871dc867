"""Makes planners: for a problem that was read, or from another planner, whose work may serve."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from fairdraw.circuit.building import with_circuit_constraint
from fairdraw.circuit.compiled import Compiled, Loaded, Reduced, Relaxation
from fairdraw.compile.engines import ANY_ENGINE, Engine, converted
from fairdraw.compile.indicators import with_indicators
from fairdraw.errors import UsageError, check_choice
from fairdraw.model.coding import Coding
from fairdraw.model.inputs import Input
from fairdraw.model.problem import Chain, Constraint, Given, Origin, given_constraints
from fairdraw.model.weights import ByValue, multiplied, read_weights
from fairdraw.objectives.best_solutions import optimise
from fairdraw.objectives.near_optimum import Gap, near_optimum
from fairdraw.plan.advice import for_circuit
from fairdraw.plan.planner import Planner
from fairdraw.plan.strategies import EXACT_METHODS, METHODS, read_parameters
from fairdraw.runtime.job import Job


def planner_for(
    loaded: Loaded,
    job: Job,
    method: str = "auto",
    parameters: Mapping[str, Any] | None = None,
    engine: Engine = ANY_ENGINE,
    gap: Gap = None,
) -> Planner:
    """The arguments are those of Space. An objective is met at once, and the rest when asked."""
    check_choice("method", method, METHODS)
    if engine.is_whole and method not in ("auto", "exact"):
        raise UsageError(f"the method {method} takes no engine, order or cubes")
    if engine.is_whole:
        method = "exact"
    elif method == "auto" and isinstance(loaded.saved, Relaxation):
        method = "relax"  # so that conditions and weights go on from it, and need no new race
    settings = read_parameters(method, parameters or {})
    planner = Planner(loaded.problem.finite(), job, settings, engine)
    with planner.advising(for_circuit) as advised, advised.timed("Compiling", "nodes") as stage:
        problem, saved = loaded.changed(near_optimum(loaded.problem, gap, stage))
        if isinstance(saved, Compiled):
            saved = converted(problem, saved, engine, stage)
        elif engine.is_whole or (method == "exact" and not isinstance(saved, Reduced)):
            saved = None
    return replace(planner, problem=problem, saved=saved)


def started(planner: Planner) -> Planner:
    """Does what a Space does at once: the first try, or for the method exact the whole compile."""
    if planner.settings.method == "exact":
        return with_circuit(planner)
    _ = planner.first_try
    return planner


def with_circuit(planner: Planner) -> Planner:
    """A planner that has this one's circuit from the start, so that no effort is too small."""
    saved = planner.circuit().saved
    return planner if saved is planner.saved else replace(planner, saved=saved)


def with_exact_method(planner: Planner) -> Planner:
    """For figures that rest on samples, which must then have the right odds."""
    return planner if planner.settings.method in EXACT_METHODS else _asking_for("auto", planner)


def with_given(source: Planner, given: Sequence[Given]) -> Planner:
    """The circuit of the whole serves under any values, so it first gets a few seconds.

    If that is not enough, the new planner compiles with the values fixed, which may be far easier.
    """
    if not given:
        return source
    problem = source.problem.requiring(*given_constraints(source.problem.shown, given))
    return source.derived(problem, source.nearby_circuit, given)


def with_weights(source: Planner, weights: ByValue, inputs: Sequence[Input] = ()) -> Planner:
    """`inputs` are the files that the weights come from."""
    problem, added = source.problem, read_weights(source.problem.shown, weights)
    if not added and not inputs:
        return source
    weighted = problem.changed(weights=multiplied(problem.weights, added))
    return source.derived(weighted.with_inputs(inputs), source.first_try, twin=source.ranked)


def with_chain(source: Planner, chain: Chain) -> Planner:
    chained = source.problem.changed(chains=(*source.problem.chains, chain))
    return source.derived(chained, source.first_try, twin=source.ranked)


def with_constraints(source: Planner, constraints: Sequence[Constraint]) -> Planner:
    """No work can be reused. A BDD or an MDD is compiled anew to a diagram of the same kind."""
    problem, saved, engine = source.problem.requiring(*constraints), source.saved, source.engine
    if isinstance(saved, Compiled) and saved.bdd_order is not None:
        engine = engine._replace(name="bdd")
    elif isinstance(saved, Compiled) and saved.mdd_order is not None:
        order = dict.fromkeys(saved.coding.owners[saved.mdd_order].tolist())
        engine = engine._replace(name="mdd", order=list(order))
    planner = Planner(problem, source.job, source.settings, engine)
    return _asking_for("exact", planner) if engine.is_whole else planner


def with_best(source: Planner, objective: ByValue, sign: int) -> tuple[Fraction, Planner]:
    """The best value, and the solutions that reach it. `sign` is -1 to minimise."""
    whole = source.circuit(keep=source.problem.shown.names)
    value, circuit = optimise(whole, objective, sign)
    best = whole.compiled._replace(circuit=circuit)
    coding = Coding(source.problem.shown, best.coding.split_names)  # with this problem's variables
    text = "the objective is at its best"
    rule = with_circuit_constraint(source.problem.constraints, circuit, coding, text, Origin.CHOICE)
    problem = source.problem.changed(constraints=rule)
    with source.job.timed("Compiling", "nodes") as stage:
        saved = with_indicators(problem, best, stage)
    planner = Planner(problem, source.job, source.settings, source.engine, saved=saved)
    return value, planner if source.settings.method == "exact" else _asking_for("auto", planner)


def _asking_for(method: str, planner: Planner) -> Planner:
    return replace(planner, settings=planner.settings._replace(method=method))
