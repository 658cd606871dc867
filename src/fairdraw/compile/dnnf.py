"""The search for a problem's d-DNNF, on which the other engines build."""

from collections.abc import Iterable
from typing import NamedTuple

from fairdraw import _native
from fairdraw.circuit.compiled import Compiled, Exact, Reduced
from fairdraw.compile.frozen_variables import ALL_FROZEN, Access
from fairdraw.compile.mdd import automatic_orders, smallest_mdd
from fairdraw.encoding.lowering import Lowering
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem
from fairdraw.runtime.efforts import UNLIMITED
from fairdraw.runtime.job import Job


class Ending(NamedTuple):
    saved: Exact
    needed: int = 0  # the least total of work that has to be allowed
    spent: int = 0  # which may be more, since a step that has begun is not cut short


class Search:
    """A search that pauses until it is allowed more work.

    The variables in `split` are held as binary digits. Where a direct try fails, it eliminates the
    Booleans that others define, except the `frozen` ones. With None, all variables are frozen.
    """

    def __init__(
        self, problem: Problem, split: frozenset[str], frozen: Iterable[str] | None, job: Job
    ) -> None:
        self._shown = Coding(problem.shown, split)
        # Beside shown digits, the search would leave hidden ones for last, and so list the shown
        # values one by one. It takes them as shown, and an MDD projects them away afterwards.
        self._has_hidden_digits = 0 < len(self._shown.split) < len(split)
        if self._has_hidden_digits:
            problem, frozen = problem.projected({*problem.shown.names, *split}), None
        self._coding = Coding(problem.shown, split) if self._has_hidden_digits else self._shown
        self._access = None if frozen is None else Access(problem, self._coding, frozen)
        lowering = Lowering(problem, job, split)
        self.encoding_work = lowering.work
        self._labels = lowering.formula.ordered_labels(job) if self._has_hidden_digits else []
        budgets = _native.Budgets()
        for name, work in job.efforts.compiler:
            setattr(budgets, name, work)
        access = ALL_FROZEN if self._access is None else self._access.by_label
        sizes = self._coding.digits.sizes
        self._kernel = _native.Compilation(lowering.formula, sizes, access, budgets, job)

    @property
    def is_orphaned(self) -> bool:
        """Whether this process was forked from the one that runs the search."""
        return self._kernel.is_orphaned

    def advance(self, total: int, job: Job) -> Ending | None:
        """Searches on. The result is None if it needs more than this total of work."""
        try:
            ending = self._kernel.advance(total, job)
        except BaseException:
            del self._kernel  # which stops it, whoever keeps the traceback
            raise
        if ending is None:
            return None
        circuit, rules, needed, spent = ending
        if self._has_hidden_digits:
            circuit = self._without_hidden_digits(circuit, job)
        compiled = Compiled(circuit, self._shown)
        has_rules, has_solution = len(rules[1]) > 0, circuit.branch_starts[-1] > 0
        if self._access is not None and has_rules and has_solution:
            return Ending(Reduced(compiled, self._access.definitions(*rules)), needed, spent)
        return Ending(compiled, needed, spent)

    def _without_hidden_digits(self, circuit: _native.Circuit, job: Job) -> _native.Circuit:
        coding, shown = self._coding, self._shown.columns.positions
        is_kept = [coding.columns.names[owner] in shown for owner in coding.owners.tolist()]
        orders = automatic_orders(coding, self._labels)
        return smallest_mdd(circuit, ([x for x in order if is_kept[x]] for order in orders), job)[0]


def whole_circuit(problem: Problem, split: frozenset[str], job: Job) -> _native.Circuit:
    """A circuit with all of the shown variables, however long the search takes."""
    ending = Search(problem, split, None, job).advance(UNLIMITED, job)
    assert ending is not None
    assert isinstance(ending.saved, Compiled)
    return ending.saved.circuit
