"""Gives turns to the strategies that apply to a problem, until one of them is ready.

The one that has done the least work goes next. So a race between two takes about twice as long as
its winner would alone, and work decides who wins, never the clock.
"""

from collections.abc import Callable
from fractions import Fraction

from fairdraw.compile.attempt import Advance, in_turns, pace_of
from fairdraw.errors import MemoryLimitError
from fairdraw.model.problem import Problem
from fairdraw.plan.strategies import CIRCUIT, STRATEGIES, Strategy
from fairdraw.runtime.deferred import imported
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Result, Steps, charged, finished, first_to_finish
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.sampler import Sampler

# A count that has won its race. Its slow part may be still to do.
Total = Callable[[], Fraction]


def race_to_draw(problem: Problem, compiling: Advance, effort: int, job: Job) -> Sampler | None:
    """The first exact sampler to be ready. Each strategy starts with a brief turn of its own."""

    def preparing(row: Strategy) -> Steps[Sampler]:
        if row is CIRCUIT:
            quiet = job.stage()  # the bar counts steps, not nodes
            circuit = yield from in_turns(compiling, pace_of(problem, job), quiet)
            return None if circuit is None else ExactSampler(circuit)
        if row.sampler:
            steps: Steps[Sampler] = imported(row.sampler).steps(problem, job)
            return (yield from steps)
        return None

    def drawing(row: Strategy) -> Steps[Sampler]:
        return charged(preparing(row), credit=job.efforts.brief)

    return _race(problem, drawing, effort, job)


def race_to_count(
    problem: Problem, compiling: Advance, executor: Executor, effort: int, job: Job
) -> Total | None:
    """All strategies give the same total, so one that runs out of memory leaves it to the rest."""
    shortages = []

    def counting(row: Strategy) -> Steps[Total]:
        try:
            if row is CIRCUIT:
                circuit = yield from in_turns(compiling, 1, job)
                return None if circuit is None else lambda: circuit.total_weight
            if row.total:
                steps: Steps[Total] = imported(row.total)(problem, executor, job)
                return (yield from steps)
        except (MemoryError, MemoryLimitError) as error:
            shortages.append(error)
        return None

    winner = _race(problem, counting, effort, job)
    if winner is None and shortages:
        raise shortages[0]
    return winner


def _race(
    problem: Problem, turns: Callable[[Strategy], Steps[Result]], effort: int, job: Job
) -> Result | None:
    """None if every strategy gives up, or if each has had the effort."""
    rows = [row for row in STRATEGIES if row.applies and row.applies(problem, job.efforts)]
    return finished(first_to_finish(map(turns, rows)), effort)
