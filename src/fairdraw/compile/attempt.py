"""A compile that is given work bit by bit, and goes on from where it paused."""

import itertools
import threading

from fairdraw.circuit.compiled import Exact
from fairdraw.compile.dnnf import Ending, OverBudget, Search, mixes_digits
from fairdraw.compile.engines import compile_exactly, compile_problem
from fairdraw.compile.frozen_variables import Access
from fairdraw.compile.indicators import needs_indicators
from fairdraw.encoding.lowering import Lowering
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem
from fairdraw.runtime.job import Budget, Job
from fairdraw.runtime.turns import Steps

_FIRST_STEP = 5_000_000
_GROWTH = 3  # from one fresh start to the next


def pace_of(problem: Problem) -> int:
    """What a unit of its search counts for beside other work. One on integers takes longer."""
    return 1 if problem.declared.all_boolean else 3


class Attempt:
    """It gives the circuit of compile_exactly, or if `is_whole`, that of compile_problem.

    Whether some amount of work is enough does not depend on what it was allowed before.
    """

    def __init__(self, problem: Problem, *, is_whole: bool = False) -> None:
        self._problem, self._is_whole = problem, is_whole
        self._search: Search | None = None
        self._ending: Ending | None = None
        self._too_little, self._encoding_work = -1, 0
        self._lock = threading.Lock()
        self.pace = pace_of(problem)

    def within(self, work: int, job: Job) -> Exact | None:
        with self._lock:
            if self._ending is None and work > self._too_little:
                self._ending = self._advance(min(work, Budget.work), job)
                self._too_little = work
            return self._ending.saved if self._ending and self._ending.needed <= work else None

    def finish(self, job: Job) -> Exact:
        saved = self.within(Budget.work, job)
        assert saved is not None
        return saved

    def steps(self, job: Job) -> Steps[Exact]:
        total = 0
        while (
            saved := self.within(total + (step := max(_FIRST_STEP // self.pace, total // 6)), job)
        ) is None:
            total += step
            yield step * self.pace
        return saved

    @property
    def search_work(self) -> int:
        """Once it has ended."""
        return self._ending.spent * self.pace if self._ending else 0

    @property
    def work(self) -> int:
        """Likewise, with a guess at the encoding."""
        return self._encoding_work + self.search_work

    def stop(self) -> None:
        """Frees the memory of a paused search. More work would start it afresh."""
        with self._lock:
            self._search = None

    def _advance(self, work: int, job: Job) -> Ending | None:
        problem, search, self._search = self._problem, self._search, None
        if search is None or search.is_orphaned:
            split = variables_to_split(problem.countable())
            if needs_indicators(problem, split) or mixes_digits(problem, split):
                return self._by_fresh_starts(work, job)
            lowering, coding = Lowering(problem, job, split), Coding(problem.shown, split)
            access = None if self._is_whole else Access(problem, coding, ())
            self._encoding_work = lowering.work
            search = Search(lowering.formula, coding, access, Budget(), job)
            del lowering
        if (ending := search.advance(work, job)) is None:
            self._search = search
        return ending

    def _by_fresh_starts(self, work: int, job: Job) -> Ending | None:
        """For a compile of several searches. Each start has a few times the work of the last."""
        compile_ = compile_problem if self._is_whole else compile_exactly
        for limit in (_FIRST_STEP * _GROWTH**power for power in itertools.count()):
            if limit > work:
                break
            try:
                if limit > self._too_little:
                    saved = compile_(self._problem, job, budget=(left := Budget(limit)))
                    return Ending(saved, limit, limit - left.work)
            except OverBudget:
                pass
        return None
