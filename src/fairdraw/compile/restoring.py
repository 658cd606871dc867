"""The marginals of the variables that were eliminated, from more compiles that keep them."""

from collections.abc import Iterator

from fairdraw.circuit.annotated import Annotated
from fairdraw.compile.engines import FIRST_BUDGET, compile_within
from fairdraw.runtime.job import Budget, Job


def circuits_for_all(first: Annotated, budget: Budget, job: Job) -> Iterator[Annotated]:
    """`first`, and more circuits of its problem until each variable is in one of them.

    Keeping all at once is often what made the problem hard, so after a failure it keeps half as
    many, with more work. It stops early if the `budget` runs out.
    """
    yield first
    problem = first.problem
    missing = [name for name in problem.shown.names if name in first.eliminated]
    size, work = len(missing), FIRST_BUDGET
    while missing and budget.spend(work):
        with job.timed("Compiling", "nodes") as stage:
            saved = compile_within(problem, work, stage, missing[:size])
        if saved is None:
            size, work = max(size // 2, 1), work + work // 2
        else:
            yield (found := Annotated(problem, saved, job))
            missing = [name for name in missing if name in found.eliminated]
