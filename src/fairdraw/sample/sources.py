"""What stands behind a space: its circuit, or a sampler in its place. Each is made when needed."""

import copy
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from fairdraw import _native
from fairdraw.circuit.building import with_circuit_constraint
from fairdraw.circuit.distribution import Distribution, distribution_of
from fairdraw.circuit.files.fdc import fdc_bytes, read_fdc
from fairdraw.compile.engines import compile_problem
from fairdraw.compile.indicators import marked
from fairdraw.model.coding import Coding
from fairdraw.model.problem import Chain, Compiled, Deferred, Problem, Weights, given_constraints
from fairdraw.model.weights import multiplied
from fairdraw.runtime.job import Resources, Watch
from fairdraw.sample.plan import compile_within, find_sampler, relaxed
from fairdraw.sample.rejection import Rejection
from fairdraw.sample.search.sampler import SearchSampler
from fairdraw.sample.settings import Settings

Adjustment = Callable[["Sources", Compiled], Compiled]


class Sources:
    """`method` is how to draw. It is `exact` if and only if `compiled` is given."""

    def __init__(
        self,
        problem: Problem,
        compiled: Compiled | None,
        method: str,
        resources: Resources,
        timeout: float | None,
        settings: Settings | None = None,
    ) -> None:
        self.settings = settings  # of a method that searches
        self.problem, self.resources, self.timeout = problem, resources, timeout
        self._compiled, self._method = compiled, method
        self._origin: Sources | None = None  # what it was narrowed or weighted from
        self._adjustments: tuple[Adjustment, ...] = ()
        self._codings: dict[frozenset[str], Coding] = {}  # shared with its variants
        self._distributions: dict[bool, Distribution] = {}

    def __copy__(self) -> Self:
        vars(other := object.__new__(type(self))).update(vars(self))
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        """For another process. A circuit or a relaxation goes along, and is not made again."""
        sampler = self.settings or self.rejection
        compiled = self.compiled if sampler is None else getattr(sampler, "compiled", None)
        method = "exact" if sampler is None else sampler.method
        rest = method, self.resources, self.timeout, self.settings
        return _received, (fdc_bytes(self.problem, compiled), *rest)

    def watcher(
        self, task: str = "Compiling", unit: str = "nodes"
    ) -> AbstractContextManager[Watch]:
        return self.resources.watcher(task, unit, timeout=self.timeout)

    @property
    def is_compiled(self) -> bool:
        return self._compiled is not None

    @property
    def compiled(self) -> Compiled:
        if self._compiled is None and self._origin is not None:
            compiled = self._origin.compiled
            for adjust in self._adjustments:
                compiled = adjust(self, compiled)
            self._compiled = compiled
        if self._compiled is None:
            with self.watcher() as watch:
                self._compiled = compile_problem(self.problem, "dnnf", None, self.resources, watch)
        return self._compiled

    @property
    def coding(self) -> Coding:
        return self._coding_of(self.compiled)

    def _coding_of(self, compiled: Compiled) -> Coding:
        if compiled.split not in self._codings:
            self._codings[compiled.split] = Coding(self.problem.shown, compiled.split)
        return self._codings[compiled.split]

    def compile_longer(self, work: int) -> None:
        """Gives the whole model another try. It must come before any variant or draw."""
        if self._method == "auto" and not self.problem.declared.has_reals:
            with self.watcher() as watch:
                self._compiled = compile_within(self.problem, work, self.resources, watch)
            self._method = "auto" if self._compiled is None else "exact"

    def given(self, indices: Mapping[int, int]) -> Self:
        added, earlier = given_constraints(self.problem.shown, indices), self.problem.constraints

        def adjust(sources: Sources, compiled: Compiled) -> Compiled:
            coding, ruled_out = sources._coding_of(compiled), {}
            for position, index in indices.items():
                for digit, value in coding.spelling(position, index):
                    own = coding.digits.variables[digit]
                    others = (other for other in range(own.size) if other != value)
                    ruled_out[own.name] = dict.fromkeys(others, Fraction(0))
            return compiled._replace(conditions=multiplied(compiled.conditions, ruled_out))

        return (
            self._variant(adjust, constraints=Deferred(lambda: added, after=earlier))
            if added
            else self
        )

    def weighted(self, added: Weights) -> Self:
        def adjust(sources: Sources, compiled: Compiled) -> Compiled:
            return compiled if compiled.split.isdisjoint(added) else sources._marked(compiled)

        return (
            self._variant(adjust, weights=multiplied(self.problem.weights, added))
            if added
            else self
        )

    def unweighted(self) -> Self:
        if not (self.problem.weights or self.problem.chains):
            return self
        return self._variant(lambda _, old: old._replace(marked=None), weights={}, chains=())

    def chained(self, chain: Chain) -> Self:
        return self._variant(Sources._marked, chains=(*self.problem.chains, chain))

    def narrowed(self, circuit: _native.Circuit, text: str) -> "Sources":
        """To the solutions of a part of its own circuit."""
        whole = Sources(self.problem, self.compiled, "exact", self.resources, self.timeout)
        constraints = with_circuit_constraint(self.problem.constraints, circuit, self.coding, text)
        return whole._variant(
            lambda own, old: own._marked(old._replace(circuit=circuit)), constraints=constraints
        )

    def _marked(self, compiled: Compiled) -> Compiled:
        with self.watcher() as watch:
            return marked(self.problem, compiled, self.resources.watched_job(watch))

    def _variant(self, adjust: Adjustment, **changes: Any) -> Self:
        """Of the changed problem. `adjust` makes the same change to a circuit."""
        other = copy.copy(self)
        other.problem, other._distributions = self.problem.changed(**changes), {}
        for sampler in ("rejection", "search"):
            vars(other).pop(sampler, None)
        if self._method != "exact":
            other._origin, other._adjustments = self._origin or self, (*self._adjustments, adjust)
        if self._compiled is not None:
            other._compiled = adjust(other, self._compiled)
        return other

    def distribution(self, *, weighted: bool) -> Distribution:
        weighted = weighted and bool(self.problem.weights or self.problem.chains)
        if weighted not in self._distributions:
            self._distributions[weighted] = distribution_of(
                self.problem, self.compiled, self.resources, weighted=weighted, coding=self.coding
            )
        return self._distributions[weighted]

    def uniform_part(self) -> Distribution:
        """Without weights, on a circuit of just the solutions that meet the conditions."""
        source = self.distribution(weighted=False)
        if not source.weights:
            return source
        return Distribution(source.annotation.possible_part(), source.coding, {}, self.resources)

    @cached_property
    def search(self) -> SearchSampler | None:
        if self.settings is None:
            return None
        return SearchSampler(self.problem, self.settings, self.resources, self.timeout)

    @cached_property
    def rejection(self) -> Rejection | None:
        """What draws in the circuit's place. Queries made before it never change what it is."""
        if self._method == "exact" or self.settings:
            return None
        from fairdraw.sample.relax.sampler import Relaxation

        if self._origin is not None and not self.problem.declared.has_reals:
            if (earlier := self._origin.rejection) is None:
                return None
            if isinstance(earlier, Relaxation):
                with self.watcher("Refining", "steps") as watch:
                    return relaxed(self.problem, earlier.compiled, self.resources, watch)
        if self._method == "relax" and self.problem.compiled and self.problem.compiled.relaxed:
            return Relaxation(self.problem, self.problem.compiled, self.resources)
        found = find_sampler(self.problem, self._method, self.resources, self.timeout)
        if isinstance(found, Rejection):
            return found
        if self._origin is None:
            self._compiled = found
        return None


def _received(payload: bytes, method: str, *rest: Any) -> Sources:
    problem = read_fdc(payload, "the space")
    return Sources(problem, problem.compiled if method == "exact" else None, method, *rest)
