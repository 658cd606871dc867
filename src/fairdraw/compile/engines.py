"""From a problem to a circuit, by the engine that was asked for."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from fairdraw.compile.dnnf import compile_dnnf
from fairdraw.compile.encoding.splitting import variables_to_split
from fairdraw.compile.indicators import marked
from fairdraw.compile.lowering import Lowering
from fairdraw.compile.mdd import automatic_orders, digit_orders, smallest_mdd
from fairdraw.errors import UsageError, check_choice
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Columns, Compiled, Problem
from fairdraw.runtime.job import Budget, Resources, Watch

if TYPE_CHECKING:
    from fairdraw.compile.cubes import Cubes

ENGINES = ("auto", "dnnf", "bdd", "mdd")


def check_engine(engine: str, order: Iterable[str] | None) -> str:
    check_choice("engine", engine, ENGINES)
    if order is not None and engine not in ("auto", "mdd"):
        raise UsageError("only the mdd engine takes an order")
    return engine if order is None else "mdd"


def read_order(columns: Columns, order: Iterable[str]) -> list[int]:
    """The positions of the variables that are named, and then of the others."""
    named = list(map(columns.position, [order] if isinstance(order, str) else order))
    if len(set(named)) < len(named):
        raise UsageError("the order lists a variable twice")
    return list(dict.fromkeys([*named, *range(len(columns))]))


def compile_problem(
    problem: Problem,
    engine: str,
    order: list[int] | None,
    resources: Resources,
    watch: Watch,
    budget: Budget | None = None,
    cubes: "Cubes | None" = None,
) -> Compiled:
    job, compiled = resources.watched_job(watch), problem.countable().compiled
    is_new = compiled is None or compiled.relaxed is not None
    if compiled is None or is_new:
        split = variables_to_split(problem, layered=engine == "mdd")
        if cubes is None:
            circuit = compile_dnnf(problem, split, job, budget)
        else:
            circuit = cubes.compile(problem, split, resources, watch)
        compiled = Compiled(circuit, split=split)
    split = compiled.split
    coding = Coding(problem.shown, split)

    def ordered_labels() -> list[int]:
        return Lowering(problem, split).formula.ordered_labels(job)

    if engine == "bdd" and compiled.bdd_order is None:
        from fairdraw.compile.bdd import to_bdd

        bdd = to_bdd(compiled, coding, ordered_labels(), resources, watch)
        compiled = bdd._replace(mdd_order=None)
    elif engine == "mdd" and (compiled.mdd_order is None or order is not None):
        if order is None:
            orders = automatic_orders(coding, ordered_labels())
        else:
            orders = digit_orders(coding, order, gather=False)
        circuit, layers = smallest_mdd(compiled.circuit, orders, job)
        compiled = compiled._replace(circuit=circuit, mdd_order=layers, bdd_order=None)
    return marked(problem, compiled, job) if is_new else compiled
