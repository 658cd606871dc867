"""The dnnf engine, on which the others build."""

from fairdraw import _native
from fairdraw.compile.lowering import Lowering
from fairdraw.compile.mdd import automatic_orders, smallest_mdd
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Budget, Job


class OverBudget(Exception):
    pass


def compile_dnnf(
    problem: Problem, split: frozenset[str], job: Job, budget: Budget | None = None
) -> _native.Circuit:
    shown, left = set(problem.shown.names if split else ()), budget or Budget()

    def searched(formula: _native.Formula, coding: Coding) -> _native.Circuit:
        circuit, left.work = formula.compile(coding.digits.sizes, left.work, job)
        if circuit is None:
            raise OverBudget
        return circuit

    if split <= shown or split.isdisjoint(shown):
        return searched(Lowering(problem, job, split).formula, Coding(problem.shown, split))
    # The search would leave the hidden digits for last, and so list the shown values one by one.
    # In an MDD, they can be projected away afterwards.
    wider = problem.projected(shown | split)
    coding, formula = Coding(wider.shown, split), Lowering(wider, job, split).formula
    circuit = searched(formula, coding)
    is_kept = [wider.shown.names[owner] in shown for owner in coding.owners.tolist()]
    orders = automatic_orders(coding, formula.ordered_labels(job))
    return smallest_mdd(circuit, ([x for x in order if is_kept[x]] for order in orders), job)[0]
