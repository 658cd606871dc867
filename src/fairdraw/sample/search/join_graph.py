"""The join graph that guides IJGP and MBE sampling (Gogate and Dechter, 2006)."""

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw import _native
from fairdraw.model.problem import Problem
from fairdraw.runtime.extras import optional_module
from fairdraw.runtime.job import Job
from fairdraw.sample.search.factors import Factor, Factors, TableSize
from fairdraw.sample.search.searchable import Searchable

_USUAL, _USUALLY_TABULATED = TableSize(variables=12, entries=2**12), TableSize(8, 2**10)
_MOST_TABULATED = 2**24
_MINI_BUCKETS_TRIED = 32


class JoinGraph:
    """A cluster has at most i + 1 variables, so a message has at most i.

    Variables are renumbered in the order of drawing: level by level down the elimination tree.
    What lies above a level separates its variables, so one run of IJGP serves them all.
    """

    def __init__(self, problem: Problem, i: int | None, job: Job, *, loops: bool) -> None:
        self._largest = _USUAL if i is None else TableSize(i + 1, math.inf)
        self._loops, self._job = loops, job
        tabulated = _USUALLY_TABULATED if i is None else TableSize(i + 1, _MOST_TABULATED)
        made = Factors(problem, tabulated, job)
        self.searchable = Searchable(problem, (), job, made.lowering)
        depths = _depths(made, job)
        self.order = sorted(depths, key=depths.__getitem__)
        self._depths = [depths[variable] for variable in self.order]
        self._sizes = [made.sizes[variable] for variable in self.order]
        listed = ([*made.literals.get(variable, ()), 0] for variable in self.order)
        self._literals = np.fromiter(itertools.chain.from_iterable(listed), np.int32)
        numbers = {variable: number for number, variable in enumerate(self.order)}
        self.graph = self._structured([_renumbered(each, numbers) for each in made.factors])

    def _structured(self, factors: list[Factor]) -> Any:
        """Eliminates the variables, last first. A node is a variable and its mini-bucket's number.

        Each sends its message to the bucket of its next variable. With loops, those of one bucket
        are chained too.
        """
        graph = optional_module("networkx").Graph()
        buckets: list[list[tuple[set[int], Any]]] = [[] for _ in self._sizes]
        for factor in factors:
            if factor.scope:
                buckets[factor.scope[-1]].append((set(factor.scope), factor))
        for variable in reversed(range(len(buckets))):
            self._job.check()
            for number, (scope, members) in enumerate(self._mini_buckets(variable, buckets.pop())):
                node = variable, number
                graph.add_node(node, scope=sorted(scope), factors=[])
                for shared, member in members:
                    if isinstance(member, Factor):
                        graph.nodes[node]["factors"].append(member)
                    else:
                        graph.add_edge(node, member, shared=sorted(shared))
                if number and self._loops:
                    graph.add_edge((variable, number - 1), node, shared=[variable])
                if rest := scope - {variable}:
                    buckets[max(rest)].append((rest, node))
        return graph

    def _mini_buckets(
        self, variable: int, members: list[tuple[set[int], Any]]
    ) -> list[tuple[set[int], list[tuple[set[int], Any]]]]:
        """Widest members first, each into the first that has room."""
        found: list[tuple[set[int], list[tuple[set[int], Any]]]] = []
        for member in sorted(members, key=lambda each: -len(each[0])):
            for scope, own in found[-_MINI_BUCKETS_TRIED:]:
                if member[0] <= scope or self._largest.admit(
                    [self._sizes[x] for x in scope | member[0]]
                ):
                    scope |= member[0]
                    own.append(member)
                    break
            else:
                found.append((set(member[0]), [member]))
        return found or [({variable}, [])]

    def _tables(self, nodes: list[Any]) -> NDArray[np.float64]:
        shapes = [[self._sizes[x] for x in self.graph.nodes[node]["scope"]] for node in nodes]
        ends = list(itertools.accumulate(map(math.prod, shapes), initial=0))
        self._job.reserve(40 * ends[-1])
        tables = np.ones(ends[-1])
        for node, shape, (start, end) in zip(nodes, shapes, itertools.pairwise(ends), strict=True):
            cluster = self.graph.nodes[node]
            # numpy allows few axes, and a variable with one value needs none.
            axes = [x for x, size in zip(cluster["scope"], shape, strict=True) if size > 1]
            table = tables[start:end].reshape([self._sizes[x] for x in axes])
            for scope, factor in cluster["factors"]:
                table *= factor.reshape([self._sizes[x] if x in scope else 1 for x in axes])
        return tables

    def reruns(self, p: Fraction) -> list[bool]:
        """Whether a new run comes before each variable. One starts `p` percent of the levels."""
        runs = [depth * p // 100 for depth in self._depths]
        return [now > before for before, now in itertools.pairwise([0, *runs])]

    def guide(self, descent: _native.Descent, p: Fraction, job: Job) -> None:
        nodes = sorted(self.graph)
        numbers = {node: number for number, node in enumerate(nodes)}
        scopes = [self.graph.nodes[node]["scope"] for node in nodes]
        edges = [
            [*sorted((numbers[a], numbers[b])), *x] for a, b, x in self.graph.edges(data="shared")
        ]
        due = self.reruns(p)
        descent.guide(
            self._sizes, scopes, self._tables(nodes), edges, self._literals, due, self._loops, job
        )


def _depths(made: Factors, job: Job) -> dict[int, int]:
    """In the elimination tree of a min-fill order, built by Liu's method (1986)."""
    nx = optional_module("networkx")  # slow to import
    primal = nx.empty_graph(len(made.sizes))
    for factor in made.factors:
        primal.add_edges_from(itertools.combinations(set(factor.scope), 2))
    order = _native.elimination_order([sorted(primal[x]) for x in primal], job)
    subtrees = nx.utils.UnionFind()
    tops: dict[int, int] = {}  # of the subtree that an eliminated variable stands for
    parents: dict[int, int] = {}
    for variable in order:
        below = {subtrees[x] for x in primal[variable] if x in tops}
        parents.update((tops[x], variable) for x in below)
        subtrees.union(variable, *below)
        tops[variable] = tops[subtrees[variable]] = variable
    depths: dict[int, int] = {}
    for variable in reversed(order):
        depths[variable] = depths[parents[variable]] + 1 if variable in parents else 0
    return depths


def _renumbered(factor: Factor, numbers: dict[int, int]) -> Factor:
    scope = [numbers[variable] for variable in factor.scope]
    axes = sorted(range(len(scope)), key=scope.__getitem__)
    return Factor(tuple(sorted(scope)), np.transpose(factor.table, axes))
