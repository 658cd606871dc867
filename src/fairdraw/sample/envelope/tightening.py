"""When envelopes are tight enough to draw from, and what their work counts for in a race."""

from fairdraw import _native
from fairdraw.circuit.compiled import BaseFormula
from fairdraw.runtime.turns import Steps
from fairdraw.sample.envelope.search import NOTHING, Search
from fairdraw.sample.rejection import REQUEST

_REQUESTS = 50  # whose drawing the search may cost as much as
_WORK_OF_A_TRY = 0.25  # for each variable; most tries fail early
_WORK_OF_A_LITERAL = 500  # in the first survey, at the least

# What a unit of work counts for in a race, while the search is promising and otherwise.
_PROMISING_PACE, _OTHER_PACE = 0.06, 3
_MANY_BITS, _VERY_MANY_BITS, _FAIR_SHARE = 100, 1000, 0.4
_PATIENCE = 200_000  # work for each literal; Freetz-NG needs half of it, and Linux far less
_MOST_PATIENCE = 3  # times the thorough effort, however large the model is


def first_work(base: BaseFormula) -> int:
    return _WORK_OF_A_LITERAL * base.size


def tightened(search: Search) -> Steps[Search]:
    """Goes on until more of the search would cost more than the rejections that it saves.

    Its turns leave out the `first_work`, which a race charges in advance.
    """
    paid = first_work(search.base)
    for work in search.steps():
        pace = _PROMISING_PACE if is_promising(search) else _OTHER_PACE
        yield int(max(work - paid, 0) * pace)
        paid = max(paid - work, 0)
        if search.gap < search.efforts.good_gap or _drawing_work(search) * _REQUESTS < search.work:
            break
    yield int(_drawing_work(search))
    return search


def is_promising(search: Search) -> bool:
    """Whether the model looks like a configurable system, on which envelopes nearly always win.

    Such a model has very many solutions, and its first bound has at most about twice their digits.
    Its first survey may meet no solution at all, and then a very high bound earns one more step.
    """
    if search.surveys == 1 and search.known < NOTHING:
        return search.bound > _VERY_MANY_BITS
    is_rich = search.known > max(_MANY_BITS, _FAIR_SHARE * search.bound)
    patience = min(_PATIENCE * search.base.size, _MOST_PATIENCE * search.efforts.thorough)
    return is_rich and search.work < patience


def _drawing_work(search: Search) -> float:
    """Of one request."""
    variables = max((leaf.variables for leaf in search.leaves), default=0)
    return REQUEST * _native.power_of_two(search.gap) * (100 + _WORK_OF_A_TRY * variables)
