"""When envelopes are tight enough to draw from, and what their work counts for in a race."""

from fairdraw import _native
from fairdraw.circuit.compiled import BaseFormula
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps
from fairdraw.sample.envelope.search import Search
from fairdraw.sample.rejection import REQUEST

_REQUESTS = 10  # whose drawing the search may cost as much as
_WORK_OF_A_TRY = 0.25  # for each variable; most tries fail early
_WORK_OF_A_LITERAL = 500  # in the first survey, at the least

# Configurable systems have very many solutions, and bounds that are right to within half of their
# digits from the start. There envelopes nearly always win, and elsewhere seldom.
_MANY_BITS, _PROMISING_PACE, _OTHER_PACE = 100, 0.15, 3


def first_work(base: BaseFormula) -> int:
    return _WORK_OF_A_LITERAL * (len(base.clauses[1]) + len(base.groups[1]))


def tightened(search: Search, job: Job) -> Steps[Search]:
    """Goes on until more of the search would cost more than the rejections that it saves."""
    paid = first_work(search.base)
    for work in search.steps():
        is_cheap = is_promising(search) and search.work < job.efforts.thorough
        yield int(max(work - paid, 0) * (_PROMISING_PACE if is_cheap else _OTHER_PACE))
        paid = max(paid - work, 0)
        if search.gap < job.efforts.good_gap or _drawing_work(search) * _REQUESTS < search.work:
            break
    yield int(_drawing_work(search)) if search.leaves else 0
    return search


def is_promising(search: Search) -> bool:
    return search.known > _MANY_BITS and search.known > 0.4 * search.bound


def _drawing_work(search: Search) -> float:
    """Of one request."""
    variables = max((leaf.variables for leaf in search.leaves), default=0)
    return REQUEST * _native.power_of_two(search.gap) * (100 + _WORK_OF_A_TRY * variables)
