"""Terms that all differ, drawn by a shuffle of their values.

Where any two domains are nested or apart, each term has the same number of values left whichever
the smaller domains have taken. So one draw after another is uniform. Other domains are widened
until they are like that, and a draw outside the true one is rejected.
"""

import bisect
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.encoding.flattening import flat_sum
from fairdraw.model.bounds import Intervals, clipped, complement, merged, size_of
from fairdraw.model.evaluation import evaluate
from fairdraw.model.expressions import Expression, Variable, variables_of
from fairdraw.sample.direct.domains import MOST_CELLS, Domains, runs_of
from fairdraw.sample.direct.structures import Clique
from fairdraw.sample.parts import Randomness, Table, disjoint

Words = NDArray[np.uint64]

_ALL_GAINED = 2**62  # by a shuffle that shows that there is no solution


def _logarithm(top: int, bottom: int) -> int:
    """Of their ratio, roughly. It is above 0 just if that is above 1, on any machine."""
    digits = max(top.bit_length() - bottom.bit_length(), 0)
    return 1024 * (digits - 1) - (-1024 * top // (bottom << digits))


class _Term(ABC):
    """`ways` is the most assignments of its variables that give it one value."""

    expression: Expression
    variables: list[Variable]
    values: Intervals
    unchecked: list[Expression]  # conditions on a lone variable that `values` does not heed
    ways, is_even = 1, True

    @abstractmethod
    def assign(self, offsets: Words, way: Words | None) -> tuple[list[Table], Any]:
        """From values less its least one: a line for each variable, and which rows may stand."""


class _Shifted(_Term):
    """A range plus a constant, however wide."""

    def __init__(self, term: Expression, variable: Variable, shift: int, domains: Domains) -> None:
        self.expression, self.variables = term, [variable]
        numbers, self.unchecked = domains.numbers(variable)
        self.values = tuple((a + shift, b + shift) for a, b in numbers)
        self._first = np.uint64(numbers[0][0] - variable.low if numbers else 0)

    def assign(self, offsets: Words, way: Words | None) -> tuple[list[Table], Any]:
        return [offsets + self._first if self._first else offsets], True


class _Listed(_Term):
    """Any term with few enough assignments to work it out for each."""

    def __init__(self, term: Expression, variables: list[Variable], domains: Domains) -> None:
        self.expression, self.variables, self.unchecked = term, variables, []
        axes = np.meshgrid(*map(domains.listed, variables), indexing="ij")
        lines = dict(zip(variables, (axis.ravel() for axis in axes), strict=True))
        results = np.broadcast_to(evaluate(term, lines.__getitem__), axes[0].size if axes else 1)
        order = np.argsort(results := results.astype(np.int64), kind="stable")
        values, self._starts, self._counts = np.unique(
            results[order], return_index=True, return_counts=True
        )
        self.values, self.ways = runs_of(values), int(self._counts.max(initial=1))
        self.is_even = bool((self._counts == self.ways).all())
        self._offsets = (values - values[:1]).view(np.uint64)
        self._lines = [line[order] for line in lines.values()]

    def assign(self, offsets: Words, way: Words | None) -> tuple[list[Table], Any]:
        has_gaps = len(self.values) != 1
        at = np.searchsorted(self._offsets, offsets) if has_gaps else offsets.view(np.int64)
        cells = self._starts[at]
        fits: Any = True
        if way is not None:
            fits = way.view(np.int64) < self._counts[at]
            cells = cells + way.view(np.int64) * fits
        return [line[cells] for line in self._lines], fits


def _term_of(term: Expression, domains: Domains) -> _Term | None:
    match flat_sum(term):
        case [(1, Variable(numbers=range()) as variable)], constant:
            return _Shifted(term, variable, constant, domains)
    variables = variables_of(term)
    is_small = (
        math.prod(v.size for v in variables) <= MOST_CELLS and max(term.high, -term.low) < 2**62
    )
    return _Listed(term, variables, domains) if is_small else None


class Shuffle:
    """It draws each assignment of `variables` in which its terms differ with odds 1 / `ceiling`.

    `settled` has the conditions that then hold, and `unchecked` those on its lone variables that
    may not. `gain` is the logarithm of how much likelier that is than in a plain draw.
    """

    def __init__(self, terms: list[_Term], settled: Iterable[Expression]) -> None:
        self._terms = terms = sorted(terms, key=lambda term: size_of(term.values))
        self.expressions = [term.expression for term in terms]
        self.variables = [variable for term in terms for variable in term.variables]
        self.settled, self.unchecked = list(settled), [x for term in terms for x in term.unchecked]
        self._values = merged(run for term in terms for run in term.values)
        self._before = [0, *itertools.accumulate(b - a + 1 for a, b in self._values)]
        steps = list(_steps(map(self._places, terms)))
        sizes = [size_of(open_) for open_, _ in steps]
        self.ceiling = math.prod(sizes) * math.prod(term.ways for term in terms)
        self._is_widened = [is_widened for _, is_widened in steps]
        self.rejects = any(self._is_widened) or not all(term.is_even for term in terms)
        self.gain = _ALL_GAINED
        if self.ceiling:
            plain = math.prod(size_of(term.values) for term in terms)
            self.gain = _logarithm(plain, math.prod(sizes))
            self._kernel = _native.Shuffle([open_ for open_, _ in steps], self._before[-1] - 1)

    def _places(self, term: _Term) -> Intervals:
        """The places of its values among those of all terms."""
        runs = ((bisect.bisect(self._values, (a, math.inf)) - 1, a, b) for a, b in term.values)
        shifts = ((self._before[at] - self._values[at][0], a, b) for at, a, b in runs)
        return merged((a + shift, b + shift) for shift, a, b in shifts)

    def draw(self, randomness: Randomness, rows: int) -> tuple[list[Table], Any]:
        """A line for each variable, and which rows may stand."""
        places = np.empty((len(self._terms), rows), np.uint64)
        self._kernel.draw(randomness.branch(0).start, places)
        lasts = [term.ways - 1 for term in self._terms if term.ways > 1]
        ways = np.empty((len(lasts), rows), np.uint64)
        _native.draw_uniform(randomness.branch(1).start, lasts, ways)
        least, spare_ways = self._values[0][0], iter(ways)
        if len(self._values) > 1:
            gaps = [
                low - least - at for (low, _), at in zip(self._values, self._before, strict=False)
            ]
            runs = np.searchsorted(np.array(self._before[:-1], np.uint64), places, "right") - 1
            places += np.array(gaps, np.uint64)[runs]
        lines: list[Table] = []
        valid: Any = True
        for term, offsets, is_widened in zip(self._terms, places, self._is_widened, strict=True):
            if first := term.values[0][0] - least:
                offsets -= np.uint64(first)  # what is too low wraps round, and so is too high
            if is_widened:
                runs = np.array(term.values, object).T - term.values[0][0]
                firsts, lasts_ = runs.astype(np.uint64)
                fits = offsets <= lasts_[np.searchsorted(firsts, offsets, "right") - 1]
                offsets, valid = offsets * fits, valid & fits
            own, fits = term.assign(offsets, next(spare_ways) if term.ways > 1 else None)
            valid = valid & fits
            lines += own
        return lines, valid


def _steps(domains: Iterable[Intervals]) -> Iterator[tuple[Intervals, bool]]:
    """For each domain, from the smallest up: the places open to it, and whether it was widened.

    The domains so far fall into groups that are apart. Each group has a span of places, of which
    the first few have been used up. The values that no term has taken lie at the others.
    """
    groups: list[tuple[Intervals, Intervals]] = []  # each with its places that are used up
    for own in domains:
        met = [x for x in groups if x[0] == own or _meet(x[0], own)]
        span = merged(itertools.chain(own, *(span for span, _ in met)))
        used = merged(itertools.chain(*(used for _, used in met)))
        gaps = complement(used, span[0][0], span[-1][1]) if span else ()
        open_ = merged(run for low, high in gaps for run in clipped(span, low, high))
        yield open_, span != own
        used = merged([*used, *((first, first) for first, _ in open_[:1])])
        groups = [*(x for x in groups if not any(x is each for each in met)), (span, used)]


def _meet(some: Intervals, others: Intervals) -> bool:
    return any(a <= d and c <= b for a, b in some for c, d in others)


def shuffles_for(cliques: Iterable[Clique], domains: Domains) -> list[Shuffle]:
    """With no variable in common, and with as few draws in all as a greedy choice finds."""
    offers = [shuffle for clique in cliques if (shuffle := _shuffle_of(clique, domains))]
    orders = (lambda x: -x.gain, lambda x: -x.gain / max(len(x.variables), 1))
    choices = [disjoint(sorted(offers, key=order)) for order in orders]
    return max(choices, key=lambda chosen: sum(shuffle.gain for shuffle in chosen))


def restored_shuffle(expressions: list[Expression], domains: Domains) -> Shuffle:
    """The shuffle that had these `expressions` when it was saved."""
    terms = (_term_of(each, domains) for each in expressions)
    return Shuffle([term for term in terms if term is not None], ())


def _shuffle_of(clique: Clique, domains: Domains) -> Shuffle | None:
    """Of the terms that can be part of one. No two of those share a variable."""
    terms = disjoint(filter(None, (_term_of(each, domains) for each in clique.terms)))
    has_variables = any(term.variables for term in terms)
    ends = [end for term in terms for run in term.values for end in run]
    if len(terms) < 2 or not has_variables or max(ends, default=0) - min(ends, default=0) >= 2**64:
        return None
    shuffle = Shuffle(terms, clique.conditions if len(terms) == len(clique.terms) else ())
    return shuffle if shuffle.gain > 0 else None
