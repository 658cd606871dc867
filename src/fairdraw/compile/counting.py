"""Chooses between compiling and bucket elimination, for a total that has no circuit yet."""

from fractions import Fraction

from fairdraw.circuit.compiled import Exact
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import FIRST_BUDGET
from fairdraw.errors import MemoryLimitError
from fairdraw.model.problem import Problem
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.job import Job

_MOST_WORK = 10**15  # over a month, and so no way out
# Slicing saves the more the dearer a network is. At best, the work falls to this power of itself.
_AFTER_SLICING = 0.8


def circuit_or_total(
    problem: Problem, attempt: Attempt, executor: Executor, job: Job
) -> Exact | Fraction | None:
    """The circuit that compile_exactly gives, or else the total weight. None if all that is left
    is to compile for however long that takes.

    The cost of elimination is known beforehand, and that of compiling is not. So compiling gets a
    share of the former.
    """
    shortage: MemoryLimitError | None = None

    def compiled(work: float) -> Exact | None:
        nonlocal shortage
        if shortage:
            return None
        try:
            with job.stage("Compiling", "nodes") as stage:
                return attempt.within(int(work), stage)
        except MemoryLimitError as error:  # the total is the same either way
            shortage = error
            return None

    if saved := compiled(FIRST_BUDGET):
        return saved
    from fairdraw.count.elimination import Elimination

    with job.stage("Planning") as stage:
        plan = Elimination.of(problem, stage)
    if plan is not None and plan.rough_work < _MOST_WORK:
        if saved := compiled(plan.rough_work**_AFTER_SLICING) or compiled(plan.work / 4):
            return saved
        attempt.stop()
        return plan.total(executor)
    if shortage:
        raise shortage
    return None
