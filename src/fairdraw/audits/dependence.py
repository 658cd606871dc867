"""Tests for variables that go together, and for rows that depend on their neighbours.

Both compare rows with each other, so they need no exact odds. Which indicators they look at
depends on the rows, but not on their order or on which sampler drew them. That keeps them valid.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw.audits.findings import Finding, stats, two_sample_p
from fairdraw.model.coding import Coding
from fairdraw.model.packed_rows import different_rows
from fairdraw.model.problem import Columns
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng

_MOST_VALUES = 16  # a variable with more is taken by its binary digits
_MOST_INDICATORS, _MOST_CELLS = 4096, 2**24
_BLOCK, _CANDIDATES = 256, 16
_LAGS = (1, 2, 3, 4, 8, 16)

Flags = NDArray[np.bool_]


class Indicators(NamedTuple):
    """Each says whether a variable has a value. None is constant, and no two say the same."""

    labels: list[str]
    drawn: Flags  # by row
    exact: Flags


def useful_reference(columns: Columns, n: int) -> int:
    """How many exact rows to compare `n` rows with."""
    return min(4 * n, _MOST_CELLS // min(int(columns.widths.sum()) + 1, _MOST_INDICATORS))


def indicators(columns: Columns, rows: NDArray[Any], exact: NDArray[Any], rng: Rng) -> Indicators:
    coding = Coding(columns, frozenset(v.name for v in columns.variables if v.size > _MOST_VALUES))
    digits = coding.digits.variables
    places = [(at, x) for at, v in enumerate(digits) for x in range(v.size <= 2, v.size)]
    pooled = coding.to_digits(np.concatenate([rows, exact]))
    owners, values = np.array(places, np.intp).reshape(-1, 2).T
    flags = pooled.take(owners, axis=1) == values.astype(pooled.dtype)
    changes = np.packbits(flags ^ flags[0], axis=0).T  # the same for an indicator's opposite
    kept = np.unique(different_rows(changes)[1], return_index=True)[1]
    kept = kept[changes[kept].any(axis=1)]
    kept = np.sort(kept[rng.order(len(kept))[:_MOST_INDICATORS]])
    labels = [digits[at].label(digits[at].values[x]) for at, x in (places[k] for k in kept)]
    return Indicators(labels, *np.split(flags.take(kept, axis=1), [len(rows)]))


def pairs(found: Indicators, job: Job) -> Finding:
    """Compares the two samples on each of the four combinations of every two indicators."""
    if (width := len(found.labels)) < 2:
        return Finding(1.0, "no two variables vary apart", {"pairs": 0})
    drawn, exact = (x[: _MOST_CELLS // width].astype(np.float32) for x in found[1:])
    n, reference = len(drawn), len(exact)
    candidates = np.concatenate([*_furthest_combinations(drawn, exact, job)])
    p_values = two_sample_p(candidates[:, 0], n, candidates[:, 1], reference)
    gaps = abs(candidates[:, 0] / n - candidates[:, 1] / reference)
    hits, due, *sides = candidates[worst := np.lexsort((-gaps, p_values))[0]].tolist()
    label = " and ".join(
        "not " * (not holds) + found.labels[at] for at, holds in (sides[:2], sides[2:])
    )
    count = width * (width - 1) // 2
    summary = f"of {count:,}, furthest is {label}, at {hits / n:.3g} for {due / reference:.3g}"
    figures = {"pairs": count, "furthest": label, "share": hits / n}
    figures["expected_share"] = due / reference
    return Finding(min(float(p_values[worst]) * 4 * count, 1), summary, figures)


def _furthest_combinations(
    drawn: NDArray[np.float32], exact: NDArray[np.float32], job: Job
) -> Iterator[NDArray[np.intp]]:
    """By the normal approximation, since exact p-values for all would take too long.

    Each has its count in both samples, and then twice an indicator and whether that holds.
    """
    total, width = len(drawn) + len(exact), drawn.shape[1]
    for start in range(0, width - 1, _BLOCK):
        job.check()
        tables = zip(_combinations(drawn, start), _combinations(exact, start), strict=True)
        for (a, b), (hits, due) in zip(itertools.product((1, 0), repeat=2), tables, strict=True):
            pooled = hits + due
            scores = (hits - pooled * (len(drawn) / total)) ** 2 / (pooled * (total - pooled) + 1)
            scores[np.tril_indices(len(scores))] = -1
            firsts = np.argsort(-scores.max(axis=1), kind="stable")[:_CANDIDATES]
            cells = [(i, j) for i in firsts if scores[i, j := scores[i].argmax()] >= 0]
            yield np.array(
                [(hits[i, j], due[i, j], start + i, a, start + j, b) for i, j in cells], np.intp
            )


def _combinations(flags: NDArray[np.float32], start: int) -> tuple[NDArray[np.float32], ...]:
    """For a block of indicators against it and all later ones: both, first, second, neither."""
    later = flags[:, start:]
    both, seconds = later[:, :_BLOCK].T @ later, later.sum(axis=0)
    firsts = seconds[:_BLOCK, None]
    return both, firsts - both, seconds - both, len(flags) - firsts - (seconds - both)


def order(found: Indicators, rng: Rng, job: Job) -> Finding:
    """Whether near rows are more alike than far ones, or less, and whether the odds drift."""
    results = []
    for lag, terms in _symmetric_terms(found.drawn.view(np.int8), rng):
        job.check()
        totals = terms.sum(axis=1, dtype=float)
        sums = np.append(totals.sum(), terms.sum(axis=0, dtype=float))
        squares = np.append(totals @ totals, np.count_nonzero(terms, axis=0))
        scores = sums / np.sqrt(np.maximum(squares, 1))
        # Whole rows get half of the level, and the indicators share the other half.
        p_values = _random_signs_p(scores) * 2 * np.append(1, [len(sums) - 1] * (len(sums) - 1))
        at = int(p_values.argmin())
        results.append((float(p_values[at]), -abs(scores[at]), lag, at, float(scores[at])))
    p, _, lag, at, score = min(results)
    if (p := min(p * len(results), 1)) > 0.05:
        summary = "no row seems to depend on its place or its neighbours"
    elif lag:
        subject = "neighbouring rows" if lag == 1 else f"rows that are {lag} apart"
        summary = f"{subject} are too {'alike' if score > 0 else 'unlike'}"
    else:
        summary = "the first half of the rows differs from the second"
    label = found.labels[at - 1] if at else None
    summary += f", in {label}" * (p <= 0.05 and at > 0)
    return Finding(p, summary, {"lag": lag or None, "furthest": label, "deviations": score})


def _symmetric_terms(flags: NDArray[np.int8], rng: Rng) -> Iterator[tuple[int, NDArray[np.int8]]]:
    """Each with its lag, or with 0 for the drift.

    Invariant: no row is in two terms, and swapping two of a term's rows negates it. Independent
    draws are as likely in either order, so the terms' signs are then like tosses of a coin.
    """
    half = len(flags) // 2
    yield 0, flags[:half] - flags[half : 2 * half]
    for lag, phase in itertools.product(_LAGS, (0, 1)):
        starts = np.flatnonzero(np.arange(len(flags) - lag) // lag % 2 == phase)
        a, b = starts[rng.order(len(starts))[: len(starts) // 2 * 2]].reshape(2, -1)
        yield lag, (flags[a] - flags[b]) * (flags[a + lag] - flags[b + lag])


def _random_signs_p(scores: NDArray[np.float64]) -> Any:
    """Bounds both tails of a sum with random signs (Bentkus and Dzindzalieta, 2015)."""
    return 2 * 3.18 * stats().norm.sf(abs(scores))
