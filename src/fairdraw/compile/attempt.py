"""The one door to the compiler: a compile that is given work bit by bit."""

import threading
from collections.abc import Callable, Collection

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import Compiled
from fairdraw.compile.cubes import compile_cubes
from fairdraw.compile.dnnf import Ending, Search
from fairdraw.compile.engines import ANY_ENGINE, Engine, converted
from fairdraw.compile.indicators import needs_indicators, with_indicators
from fairdraw.encoding.splitting import variables_to_split
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Problem
from fairdraw.runtime.efforts import UNLIMITED
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps

# Takes a compile to a total of work, and gives its circuit if that is enough.
Advance = Callable[[int, Job], Annotated | None]

_GROWTH_DIVISOR = 6  # each turn adds a sixth of the work so far


class Attempt:
    """Compiles a problem, and goes on from where it paused when it is allowed more work.

    The circuit depends on these arguments alone. So does whether an amount of work is enough for
    it: a circuit that is already there is withheld from a caller who allows less than it needed.

    A hard problem may lose the variables that others define, unless an engine is named or they
    are in `keep`. Each variable in `listed` gets a literal for every value, however wide it is.
    """

    def __init__(
        self,
        problem: Problem,
        engine: Engine = ANY_ENGINE,
        *,
        keep: Collection[str] = (),
        listed: Collection[str] = (),
    ) -> None:
        self._problem, self._engine, self._keep, self._listed = problem, engine, keep, listed
        self._search: Search | None = None
        self._tried, self._needed = -1, 0
        self._lock = threading.Lock()
        self.circuit: Annotated | None = None  # once it has ended, whatever that took
        self.encoding_work = self.search_work = 0  # the first is a guess

    def within(self, work: int, job: Job) -> Annotated | None:
        """The circuit, if it needs no more than this total of work."""
        with job.timed("Compiling", "nodes") as stage:
            return self.advance(work, stage)

    def finish(self, job: Job) -> Annotated:
        """The circuit, however long that takes."""
        circuit = self.within(UNLIMITED, job)
        assert circuit is not None
        return circuit

    def steps(self, job: Job) -> Steps[Annotated]:
        """The compile as turns, for a race with other methods."""
        return in_turns(self.advance, pace_of(self._problem, job), job)

    def advance(self, work: int, job: Job) -> Annotated | None:
        """Like `within`, for a caller that has its own clock and progress bar."""
        with self._lock:
            if self.circuit is None and work > self._tried:
                self._compile(min(work, UNLIMITED), job)
                self._tried = work
            return self.circuit if self._needed <= work else None

    def stop(self) -> None:
        """Frees the memory of a paused search. More work would start it afresh."""
        with self._lock:
            self._search = None

    def _compile(self, work: int, job: Job) -> None:
        if (ending := self._searched(work, job)) is None:
            return
        problem, saved = self._problem, ending.saved
        if isinstance(saved, Compiled):
            saved = with_indicators(problem, converted(problem, saved, self._engine, job), job)
        self._needed, self.search_work = ending.needed, ending.spent * pace_of(problem, job)
        self.circuit = Annotated(problem, saved, job)

    def _searched(self, work: int, job: Job) -> Ending | None:
        problem, engine = self._problem, self._engine
        search, self._search = self._search, None  # an error leaves none behind
        if search is None or search.is_orphaned:
            split = variables_to_split(problem.countable(), layered=engine.name == "mdd")
            split = split.difference(self._listed)
            if engine.cubes is not None:
                coding = Coding(problem.shown, split)
                circuit = compile_cubes(problem, coding, engine.cubes, engine.executor, job)
                return Ending(Compiled(circuit, coding))
            is_whole = engine.is_whole or needs_indicators(problem, split)
            search = Search(problem, split, None if is_whole else self._keep, job)
            self.encoding_work = search.encoding_work
        if (ending := search.advance(work, job)) is None:
            self._search = search
        return ending


def pace_of(problem: Problem, job: Job) -> int:
    """What a unit of work on this problem's circuit counts for beside other work."""
    return job.efforts.boolean_pace if problem.declared.all_boolean else job.efforts.integer_pace


def in_turns(advance: Advance, pace: int, job: Job) -> Steps[Annotated]:
    """Calls `advance` with a growing total of work. Each unit of that counts `pace` times."""
    total = 0
    while True:
        step = max(job.efforts.step // pace, total // _GROWTH_DIVISOR, 1)
        total += step
        if (circuit := advance(total, job)) is not None:
            return circuit
        yield step * pace
