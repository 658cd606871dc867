"""The kinds of circuit that a user can ask for, and how a d-DNNF becomes one of them."""

from typing import Any, NamedTuple

from fairdraw.circuit.compiled import Compiled
from fairdraw.compile.mdd import automatic_orders, digit_orders, smallest_mdd
from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import UsageError, check_choice, whole_number
from fairdraw.model.problem import Columns, Problem
from fairdraw.runtime.executors import Executor, check_executor
from fairdraw.runtime.job import Job

ENGINES = ("auto", "dnnf", "bdd", "mdd")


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

    @property
    def can_pause(self) -> bool:
        """Whether all of its slow work is a search, which stops once its effort is spent."""
        return self.name in ("auto", "dnnf") and self.cubes is None


ANY_ENGINE, WHOLE_DNNF = Engine(), Engine("dnnf")


def read_engine(columns: Columns, name: str, order: Any, cubes: Any, executor: Executor) -> Engine:
    check_choice("engine", name, ENGINES)
    cubes = None if cubes is None else whole_number(cubes, "cubes", 1)
    engine = Engine(name, None, cubes, check_executor(executor))
    if order is None:
        return engine
    if name not in ("auto", "mdd"):
        raise UsageError("only the mdd engine takes an order")
    named = list(map(columns.position, [order] if isinstance(order, str) else order))
    if len(set(named)) < len(named):
        raise UsageError("the order lists a variable twice")
    return engine._replace(name="mdd", order=list(dict.fromkeys([*named, *range(len(columns))])))


def converted(problem: Problem, compiled: Compiled, engine: Engine, job: Job) -> Compiled:
    """The circuit as a BDD or an MDD, if the engine calls for one."""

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
