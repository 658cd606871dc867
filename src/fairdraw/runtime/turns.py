"""Lets several ways to one end take turns. Work decides whose turn it is, and never the clock."""

from collections.abc import Generator, Iterable
from typing import TypeVar

from fairdraw.runtime.efforts import UNLIMITED

Result = TypeVar("Result")
# It yields the work of each step, and returns None if it gives up.
Steps = Generator[int, None, Result | None]


def first_to_finish(contenders: Iterable[Steps[Result]]) -> Steps[Result]:
    """A race, in which the contender that has done the least work goes next.

    So none does much more than the winner. The race's own steps are the work that each has done.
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


def finished(steps: Steps[Result], effort: int = UNLIMITED) -> Result | None:
    """Runs the steps to their result. None if they give up, or have used up the effort."""
    try:
        while effort > 0:
            effort -= next(steps)
    except StopIteration as end:
        return end.value  # type: ignore[no-any-return]
    steps.close()
    return None
