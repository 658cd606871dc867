"""Lets several ways to one end take turns. Work decides whose turn it is, and never the clock."""

from collections.abc import Generator, Iterable
from typing import TypeVar

from fairdraw.runtime.job import Budget

Result = TypeVar("Result")
# It yields the work of each step, and returns None if it gives up.
Steps = Generator[int, None, Result | None]


def first_to_finish(contenders: Iterable[Steps[Result]]) -> Steps[Result]:
    """The one that has done the least work goes next, so none does much more than the winner.

    Its own steps are the work that all of them have done.
    """
    spent, reached = dict.fromkeys(contenders, 0), 0
    while spent:
        steps = min(spent, key=spent.__getitem__)
        if spent[steps] > reached:
            yield spent[steps] - reached
            reached = spent[steps]
        try:
            spent[steps] += next(steps)
        except StopIteration as end:
            if (result := end.value) is not None:
                return result  # type: ignore[no-any-return]
            del spent[steps]
    return None


def charged(steps: Steps[Result], *, credit: int = 0, times: float = 1) -> Steps[Result]:
    """The same steps, of which the first `credit` of work is free and the rest counts `times`."""
    while True:
        try:
            credit -= next(steps)
        except StopIteration as end:
            return end.value  # type: ignore[no-any-return]
        if credit < 0:
            yield int(-credit * times)
            credit = 0


def finished(steps: Steps[Result], budget: Budget | None = None) -> Result | None:
    """None if the budget runs out first."""
    budget = budget or Budget()
    try:
        while budget.spend(next(steps)):
            pass
    except StopIteration as end:
        return end.value  # type: ignore[no-any-return]
    steps.close()
    return None
