"""From a problem to a circuit, by the engine that was asked for."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from fairdraw.circuit.compiled import Compiled, Exact
from fairdraw.compile.cubes import compile_cubes
from fairdraw.compile.dnnf import OverBudget, compile_dnnf, compile_reducing
from fairdraw.compile.indicators import needs_indicators, with_indicators
from fairdraw.compile.mdd import automatic_orders, digit_orders, smallest_mdd
from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.errors import UsageError, check_choice, whole_number
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.executors import Executor, check_executor
from fairdraw.runtime.job import Budget, Job

ENGINES = ("auto", "dnnf", "bdd", "mdd")
BRIEF_BUDGET = 60_000_000  # enough for nearly all ordinary models
FIRST_BUDGET = 900_000_000  # about three seconds


class Engine(NamedTuple):
    """How to compile. `order` has the positions of all shown variables, for an MDD."""

    name: str = "auto"
    order: list[int] | None = None
    cubes: int | None = None
    executor: Executor = None

    @property
    def is_whole(self) -> bool:
        """Whether its circuit must have every variable."""
        return self.name != "auto" or self.cubes is not None


def read_engine(columns: Columns, name: str, order: Any, cubes: Any, executor: Executor) -> Engine:
    check_choice("engine", name, ENGINES)
    rest = None if cubes is None else whole_number(cubes, "cubes", 1), check_executor(executor)
    if order is None:
        return Engine(name, None, *rest)
    if name not in ("auto", "mdd"):
        raise UsageError("only the mdd engine takes an order")
    named = list(map(columns.position, [order] if isinstance(order, str) else order))
    if len(set(named)) < len(named):
        raise UsageError("the order lists a variable twice")
    return Engine("mdd", list(dict.fromkeys([*named, *range(len(columns))])), *rest)


def compile_problem(
    problem: Problem, job: Job, engine: Engine | None = None, budget: Budget | None = None
) -> Compiled:
    """Raises OverBudget if the budget runs out. Otherwise that has no effect on the circuit."""
    name, _, cubes, executor = engine = engine or Engine()
    split = variables_to_split(problem.countable(), layered=name == "mdd")
    coding = Coding(problem.shown, split)
    if cubes is None:
        circuit = compile_dnnf(problem, split, job, budget)
    else:
        circuit = compile_cubes(problem, coding, cubes, executor, job)
    return with_indicators(problem, converted(problem, Compiled(circuit, coding), engine, job), job)


def compile_exactly(
    problem: Problem, job: Job, budget: Budget | None = None, frozen: Iterable[str] = ()
) -> Exact:
    """Like compile_problem, but a hard problem may lose the variables that are not `frozen`."""
    split = variables_to_split(problem.countable())
    if needs_indicators(problem, split):
        return compile_problem(problem, job, budget=budget)
    return compile_reducing(problem, split, frozen, job, budget)


def compile_within(
    problem: Problem, work: int, job: Job, frozen: Iterable[str] = ()
) -> Exact | None:
    try:
        return compile_exactly(problem, job, Budget(min(work, Budget.work)), frozen)
    except OverBudget:
        return None


def converted(problem: Problem, compiled: Compiled, engine: Engine, job: Job) -> Compiled:
    """As a BDD or an MDD, if the engine calls for one."""

    def ordered_labels() -> list[int]:
        return Lowering(problem, job, compiled.coding.split_names).formula.ordered_labels(job)

    if engine.name == "bdd" and compiled.bdd_order is None:
        from fairdraw.compile.bdd import to_bdd

        return to_bdd(compiled, ordered_labels(), job)
    if engine.name != "mdd" or (compiled.mdd_order is not None and engine.order is None):
        return compiled
    if engine.order is None:
        orders = automatic_orders(compiled.coding, ordered_labels())
    else:
        orders = digit_orders(compiled.coding, engine.order, gather=False)
    circuit, layers = smallest_mdd(compiled.circuit, orders, job)
    return compiled._replace(circuit=circuit, mdd_order=layers, bdd_order=None)
