"""A front by search under the Pareto constraint (Vavrille's thesis, 2023, section 9.5).

A strategy is an order in which values are tried. Each round restarts with new weights.
"""

import itertools

import numpy as np

from fairdraw import _native
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import Rng
from fairdraw.sample.search.searchable import Indices
from fairdraw.selections.backend import Backend, preferences
from fairdraw.selections.metric import Reals
from fairdraw.selections.objectives import Gains
from fairdraw.selections.simplex import normalised, offsets_from_line, simplex_weights

STRATEGIES = ("lns", "wavering", "weighted-sum")
_WORK = 6 * 10**8  # about two seconds
_WEIGHTS = 17


def searched_front(
    backend: Backend, gains: Gains, strategy: str, kind: str, effort: float, rng: Rng, job: Job
) -> tuple[Indices, bool]:
    """Its rows, and whether the search ran out, so that it is exact."""
    own, digits, (literals, size) = backend.searchable, backend.coding.digits, gains.table.shape
    search = _native.FrontSearch(own.native, gains.table, job)
    scaled, no_floor = gains.table / np.maximum(gains.table.sum(axis=0), 1), [-(2**63)] * size
    singles = [preferences(digits, column) for column in scaled.T]
    weights = np.concatenate([np.eye(size), simplex_weights(kind, size, _WEIGHTS, rng)])

    def by_weighted_sum(weight: Reals) -> Indices:
        return preferences(digits, (scaled * weight).sum(axis=1))

    def wavering(weight: Reals) -> Indices:
        """Each objective's next preference comes as often as its weight says."""
        times = [
            np.cumsum(rng.fractions(len(x))) / max(w, 1e-9)
            for x, w in zip(singles, weight, strict=True)
        ]
        return np.concatenate(singles)[np.argsort(np.concatenate(times), kind="stable")]

    for done in itertools.count():
        laps, at = divmod(done, len(weights))
        weight, floor = weights[at], no_floor
        steps = 2 * len(digits) + 200 * (laps + 1 & -(laps + 1))  # now and then a long one
        order = wavering(weight) if strategy == "wavering" else by_weighted_sum(weight)
        if strategy == "lns" and laps:
            points = gains.points(rows := search.rows())
            direction = simplex_weights("random", size, 1, rng)[0]
            chosen = offsets_from_line(normalised(points), direction).argmin()
            freed = 1 + rng.below(1 + rng.below(len(digits)))
            kept = (gains.firsts + rows[chosen])[rng.order(len(digits))[freed:]]
            order = np.concatenate([kept, by_weighted_sum(direction)]).astype(np.uint32)
            floor = points[chosen].tolist() if at % 2 else no_floor  # to beat it, or go beside it
        is_exact = search.improve(order, floor, steps, job) and floor is no_floor
        work = search.work() + done * (50_000 + 50 * literals)
        if is_exact or (done >= size and work > _WORK * effort):
            return search.rows(), is_exact
    raise AssertionError
