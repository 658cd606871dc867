"""The dnnf engine, on which the others build."""

from collections.abc import Iterable
from typing import NamedTuple, cast

from fairdraw import _native
from fairdraw.circuit.compiled import Compiled, Exact, Reduced
from fairdraw.compile.frozen_variables import NO_ACCESS, Access
from fairdraw.compile.mdd import automatic_orders, smallest_mdd
from fairdraw.encoding.lowering import Lowering
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Budget, Job

_START = 0  # the stage; see native/compile/compile.hpp


class OverBudget(Exception):
    pass


class Ending(NamedTuple):
    saved: Exact
    needed: int  # the least total of work that has to be allowed
    spent: int  # which may be more, since a step that has begun is not cut short


class Search:
    """The search for a formula's circuit. It pauses until it is allowed more work."""

    def __init__(
        self,
        formula: _native.Formula,
        coding: Coding,
        access: Access | None,
        budget: Budget,
        job: Job,
    ) -> None:
        self._coding, self._access, self._budget = coding, access, budget
        allowed = NO_ACCESS if access is None else access.by_label
        self._kernel = _native.Compilation(
            formula, coding.digits.sizes, allowed, _START, budget.work, job
        )

    @property
    def is_orphaned(self) -> bool:
        """Whether this process was forked from the one that runs it."""
        return self._kernel.is_orphaned

    def advance(self, total: int, job: Job) -> Ending | None:
        """None if it needs more than this total of work."""
        try:
            ending = self._kernel.advance(total, job)
        except BaseException:
            del self._kernel  # which stops it, whoever keeps the traceback
            raise
        if ending is None:
            return None
        circuit, rules, left, needed = ending
        spent, self._budget.work = self._budget.work - left, left
        if circuit is None:
            raise OverBudget
        compiled = Compiled(circuit, self._coding)
        if self._access is None or len(rules[1]) == 0 or circuit.branch_starts[-1] == 0:
            return Ending(compiled, needed, spent)
        return Ending(Reduced(compiled, self._access.definitions(*rules)), needed, spent)


def _searched(
    formula: _native.Formula, coding: Coding, access: Access | None, budget: Budget | None, job: Job
) -> Exact:
    ending = Search(formula, coding, access, budget or Budget(), job).advance(Budget.work, job)
    assert ending is not None
    return ending.saved


def compile_reducing(
    problem: Problem, split: frozenset[str], frozen: Iterable[str], job: Job, budget: Budget | None
) -> Exact:
    """Where a direct try fails, it eliminates the Booleans that others define, unless `frozen`."""
    coding = Coding(problem.shown, split)
    if mixes_digits(problem, split):
        return Compiled(compile_dnnf(problem, split, job, budget), coding)
    formula = Lowering(problem, job, split).formula
    return _searched(formula, coding, Access(problem, coding, frozen), budget, job)


def mixes_digits(problem: Problem, split: frozenset[str]) -> bool:
    """Whether some of the split variables are shown, and some hidden."""
    return 0 < sum(name in problem.shown.positions for name in split) < len(split)


def compile_dnnf(
    problem: Problem, split: frozenset[str], job: Job, budget: Budget | None = None
) -> _native.Circuit:
    """With all of the shown variables."""

    def searched(formula: _native.Formula, coding: Coding) -> _native.Circuit:
        return cast(Compiled, _searched(formula, coding, None, budget, job)).circuit

    if not mixes_digits(problem, split):
        return searched(Lowering(problem, job, split).formula, Coding(problem.shown, split))
    # The search would leave the hidden digits for last, and so list the shown values one by one.
    # In an MDD, they can be projected away afterwards.
    shown = set(problem.shown.names)
    wider = problem.projected(shown | split)
    coding, formula = Coding(wider.shown, split), Lowering(wider, job, split).formula
    labels = formula.ordered_labels(job)
    circuit = searched(formula, coding)
    is_kept = [wider.shown.names[owner] in shown for owner in coding.owners.tolist()]
    orders = automatic_orders(coding, labels)
    return smallest_mdd(circuit, ([x for x in order if is_kept[x]] for order in orders), job)[0]
