"""The method walk: the samples of several chains, and a warning if they disagree."""

import copy
import itertools
from collections.abc import Iterable, Iterator

from fairdraw.errors import no_solution, shorten, warn
from fairdraw.model.packed_rows import BLOCK, PackedRows, packed_bytes, rows_within
from fairdraw.model.problem import Problem
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.job import Job
from fairdraw.sample.distinct import skipping_repeats
from fairdraw.sample.sampler import Sampler, growing_batches
from fairdraw.sample.walk.chains import CHAINS, Chains
from fairdraw.sample.walk.diagnostics import Diagnostics, WalkedRows
from fairdraw.sample.walk.stepping import Stepper

_MOST_NAMED = 8
_MOST_REPEATS = 20  # draws for each distinct row


class WalkSampler(Sampler):
    """Row i of a seed's sequence comes from chain i modulo their number."""

    method, guarantee = "walk", "none"
    _executor: Executor = None

    def __init__(self, problem: Problem, job: Job) -> None:
        super().__init__(problem, job)
        self._stepper = Stepper(problem, job)
        self._has_solution = bool(self._stepper.gibbs.starts(1, 0, job))

    def check(self) -> None:
        if not self._has_solution:
            raise no_solution(" with a weight above 0" * self.problem.is_weighted)

    def sharing(self, executor: Executor) -> Sampler:
        (shared := copy.copy(self))._executor = executor
        return shared

    def draw(self, rows: int, seed: int) -> PackedRows:
        self.job.reserve(2 * packed_bytes(self.columns, rows))
        if rows == 0:
            return PackedRows.allocate(self.columns, 0, self.job)
        return next(self._batches([rows], seed))

    def stream(self, rows: int, seed: int) -> Iterator[PackedRows]:
        most = min(rows_within(2**22, self.columns), 8 * BLOCK)
        return self._batches((size for _, size in growing_batches(rows, 8 * CHAINS, most)), seed)

    def can_draw_distinct(self, rows: int) -> bool:
        return self._stepper.gibbs.hard_size > 0

    def distinct(self, rows: int, seed: int) -> PackedRows:
        size, reports = CHAINS * (rows // CHAINS + 8), []
        self.job.reserve(size * len(self.columns) * self.columns.index_type.itemsize)

        def runs() -> Iterator[PackedRows]:
            for batch in self._batches(itertools.repeat(size, _MOST_REPEATS), seed):
                reports.append(batch.diagnostics)
                yield batch

        found = skipping_repeats(self.columns, runs(), rows, self.job)
        return WalkedRows(**vars(found), diagnostics=reports[-1]) if reports else found

    def _batches(self, sizes: Iterable[int], seed: int) -> Iterator[WalkedRows]:
        """Each but the last takes as many rows from every chain."""
        with self.job.timed("Burning in", "steps") as job:
            chains = Chains(self._stepper, seed, self._executor, job)
        has_warned, step = False, rows_within(2**20, self.columns)
        for size in sizes:
            with self.job.timed("Drawing", "samples", size) as job:
                states = chains.draw(-(-size // CHAINS), job)[:size]
                parts = (self._stepper.rows(states[x : x + step]) for x in range(0, size, step))
                packed = PackedRows.pack(self.columns, size, parts, self.job)
            if not (found := chains.diagnostics()).agree and not has_warned:
                has_warned = True
                warn(self.problem.source or "the model", None, _disagreement(found))
            yield WalkedRows(**vars(packed), diagnostics=found)


def _disagreement(found: Diagnostics) -> str:
    names = [shorten(name) for name in itertools.islice(found.disagreeing, _MOST_NAMED)]
    if more := len(found.disagreeing) - len(names):
        names[-1] += f" and {more:,} more"
    return (
        f"the walk's {found.chains} chains disagree on {', '.join(names)}. The samples are valid, "
        "but their odds may be far off; giving the first of these a value may help"
    )
