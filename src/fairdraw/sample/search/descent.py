"""Samplers that find each solution by a search of its own: at random, or by a join graph's odds."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from fairdraw import _native
from fairdraw.model.packed_rows import BLOCK
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.runtime.seeds import seed_key
from fairdraw.sample.search.sampler import SearchSampler
from fairdraw.sample.search.searchable import Indices, Searchable

if TYPE_CHECKING:
    from fairdraw.sample.search.join_graph import JoinGraph


class RandomSampler(SearchSampler):
    method = "random"

    def descent(self, seed: int, job: Job) -> _native.Descent:
        return _native.Descent(self.searchable.native, seed_key(seed)[0], job)

    def found(self, total: int, seed: int, distinct: bool, job: Job) -> Iterator[Indices]:
        own, done = self.descent(seed, job), 0
        while len(rows := own.solutions(min(done // 8 + 1, total - done, BLOCK), distinct, job)):
            done += len(rows)
            yield rows


class IjgpSampler(RandomSampler):
    method = "ijgp"
    parameters: ClassVar[tuple[str, ...]] = ("i", "p")

    @cached_property
    def join_graph(self) -> "JoinGraph":
        from fairdraw.sample.search.join_graph import JoinGraph

        with self.job.timed("Building the join graph") as job:
            return JoinGraph(self.problem, self.settings.i, job, loops=self.method == "ijgp")

    @cached_property
    def searchable(self) -> Searchable:
        return self.join_graph.searchable

    def descent(self, seed: int, job: Job) -> _native.Descent:
        self.join_graph.guide(descent := super().descent(seed, job), self.settings.p, job)
        return descent


class MiniBucketSampler(IjgpSampler):
    method, parameters = "mbe", ("i",)
