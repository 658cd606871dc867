"""What a Space holds, and what the other packages are given of it."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from fairdraw.api.samples import Samples
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import Exact, Saved
from fairdraw.circuit.files.fdc import fdc_bytes, read_fdc
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.counting import circuit_or_total
from fairdraw.compile.dnnf import OverBudget
from fairdraw.compile.engines import (
    FIRST_BUDGET,
    compile_exactly,
    compile_problem,
)
from fairdraw.compile.indicators import adapted
from fairdraw.compile.restoring import circuits_for_all
from fairdraw.model.packed_rows import PackedRows, packed_bytes
from fairdraw.model.problem import Given, Problem
from fairdraw.plan.advice import IN_PYTHON, Advice, for_circuit, for_count, for_samples
from fairdraw.plan.remote import Remote
from fairdraw.plan.strategies import (
    circuit_within,
    first_exact_way,
    near_work,
    plan,
)
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Budget, Job, Stage
from fairdraw.sample.direct.structures import has_large_structure
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

# Of a command that would rather compile for longer than give estimates.
PATIENT_BUDGET = 5 * FIRST_BUDGET
_RESTORING_BUDGET = 20 * FIRST_BUDGET


@dataclass(frozen=True, eq=False)
class SolutionSet:
    """It never changes. Its circuit and its sampler follow from its fields alone, so no sample
    or rank depends on what was asked before. Each is made when first needed.

    One that could not take over a circuit may have an `origin`, whose work it builds on.
    plan/reuse.py makes each set, and decides that.
    """

    problem: Problem
    saved: Saved  # the circuit, if the method is exact
    settings: Settings
    job: Job
    asked: str = "auto"  # the method, before a first try settled it
    executor: Executor = None
    optimum: int | Fraction | None = None
    origin: "SolutionSet | None" = None
    conditions: tuple[Given, ...] = ()  # added since the origin: positions and indices
    fit_error: float | None = None  # if its last weights were fitted to shares

    def going_on_with(self, attempt: Attempt) -> "SolutionSet":
        vars(self)["_attempt"] = attempt
        return self

    @cached_property
    def _attempt(self) -> Attempt:
        """The one compile of its problem, which every question takes further."""
        return Attempt(self.problem)

    def __reduce__(self) -> tuple[Any, ...]:
        """For another process. A circuit or a relaxation goes along, and is not made again."""
        payload = fdc_bytes(self.problem, self.sampler.saved or self.saved)
        rest = self.job, self.asked, self.executor, self.optimum, self.alike, (), self.fit_error
        settings = self.settings._replace(method=self.sampler.method)
        values = {v.name: v.values for v in self.problem.declared.variables if v.is_spelled}
        return _received, (
            payload,
            values,
            self.problem.chains,
            self.problem.inputs,
            settings,
            *rest,
        )

    @cached_property
    def solved(self) -> Annotated:
        """A circuit for the problem, however long that takes to compile. It may be reduced."""
        saved = self.saved
        if not isinstance(saved, Exact) and self.alike is not None:
            saved = adapted(self.alike.solved, self.problem, (), self.job)
        if not isinstance(saved, Exact):
            with self._advising(for_circuit) as job, job.timed("Compiling", "nodes") as stage:
                saved = self._inherited or self._attempt.finish(stage)
        return Annotated(self.problem, saved, self.job)

    @cached_property
    def _nearby(self) -> Exact | None:
        """The circuit of `solved`, if the method is still open and a few seconds give it."""
        if self.settings.method != "auto":
            return None
        if (alike := self.alike) and alike.settings.method == "auto" and alike._nearby is None:
            return None
        with self.job.timed("Compiling", "nodes") as stage:
            work = near_work(self.problem)
            return self._inherited or circuit_within(self.problem, self._attempt, work, stage)

    @cached_property
    def _inherited(self) -> Exact | None:
        if self.origin is None or self.origin._nearby is None:
            return None
        return adapted(self.origin.solved, self.problem, self.conditions, self.job)

    @cached_property
    def annotated(self) -> Annotated:
        """The circuit that has every variable, however long that takes to compile."""
        return self._whole(Budget())

    def _whole(self, budget: Budget) -> Annotated:
        if self.solved.is_whole:
            return self.solved
        with self.job.timed("Compiling", "nodes") as stage:
            return Annotated(
                self.problem, compile_problem(self.problem, stage, budget=budget), self.job
            )

    @cached_property
    def has_whole_circuit(self) -> bool:
        """Whether `annotated` is within reach, given `solved`."""
        try:
            vars(self).setdefault("annotated", self._whole(Budget(PATIENT_BUDGET)))
        except OverBudget:
            return False
        return True

    @cached_property
    def circuits(self) -> list[Annotated]:
        """Enough that each variable is in one of them."""
        return list(circuits_for_all(self.solved, Budget(), self.job))

    @cached_property
    def circuits_in_reach(self) -> list[Annotated]:
        """The first of `circuits`, for those who would rather estimate than wait for the rest."""
        return list(circuits_for_all(self.solved, Budget(_RESTORING_BUDGET), self.job))

    def keeping(self, names: Iterable[str]) -> Annotated:
        """A circuit that can answer for these variables."""
        if self.solved.is_whole or self.solved.eliminated.isdisjoint(names := set(names)):
            return self.solved.core
        with self.job.timed("Compiling", "nodes") as stage:
            return Annotated(
                self.problem, compile_exactly(self.problem, stage, frozen=names), self.job
            ).core

    @property
    def alike(self) -> "SolutionSet | None":
        """The origin, if only the weights differ."""
        return None if self.conditions else self.origin

    @property
    def ranked(self) -> "SolutionSet":
        """The set whose circuit gives counts and ranks, so that weights change neither."""
        return self.alike or self

    @property
    def count(self) -> int:
        if self.ranked is not self:
            return self.ranked.count
        if self.is_compiled:
            return self.solved.plain.total
        return int(self.weightless.total_weight)

    @property
    def weightless(self) -> "SolutionSet":
        """For a count with no circuit at hand, since weights can keep a problem from compiling."""
        return self._weightless if self.problem.is_weighted else self

    @cached_property
    def _weightless(self) -> "SolutionSet":
        return replace(self, problem=self.problem.unweighted(), saved=None, origin=None)

    @property
    def total_weight(self) -> Fraction:
        total = None if self.is_compiled else self.total_in_reach
        return self.solved.weighted.weight if total is None else total

    @cached_property
    def total_in_reach(self) -> Fraction | None:
        """The total weight, unless that takes a compile of which no end is in sight."""
        if self._closed_total is not None:
            return self._closed_total
        with self._advising(for_count) as job, job.timed() as stage:
            problem = self.problem.countable()
            found = self._inherited or circuit_or_total(
                problem, self._attempt, self.executor, stage
            )
        if not isinstance(found, Exact):
            return found
        annotated = Annotated(self.problem, found, self.job)
        if self.alike is None:  # or else `solved` follows the origin
            vars(self).setdefault("solved", annotated)
        return annotated.weighted.weight

    @cached_property
    def _closed_total(self) -> Fraction | None:
        if self.problem.declared.has_reals or not has_large_structure(self.problem):
            return None
        from fairdraw.sample.direct.sampler import closed_total

        with self.job.timed("Counting") as stage:
            return closed_total(self.problem, stage)

    @cached_property
    def count_bounds(self) -> tuple[int, int]:
        if self.ranked.settings.method == "exact" or self.weightless._closed_total is not None:
            return self.count, self.count
        from fairdraw.sample.relax.bounds import count_bounds

        with self.job.timed("Bounding") as stage:
            return count_bounds(self.problem.unweighted().countable(), stage)

    @cached_property
    def sampler(self) -> Sampler:
        return self._planned

    def plan_now(self) -> None:
        """Only to fail early. Unlike asking for `sampler`, it has no bearing on `is_compiled`."""
        _ = self._planned

    @cached_property
    def _planned(self) -> Sampler:
        if self.settings.method == "exact":
            return ExactSampler(self.solved)
        is_open = self.settings.method == "auto"
        origin = self.origin if self.saved is None and not (is_open and self.conditions) else None
        if found := origin and origin.sampler.adapted(self.problem, self.conditions):
            return found
        if not is_open:
            with self._advising(for_samples) as job:
                return plan(self.problem, self.settings, self.saved, job)
        found = vars(self).get("early_sampler") or self._first_way(Budget())
        assert found is not None
        return found

    @cached_property
    def early_sampler(self) -> Sampler | None:
        """`sampler`, if a few seconds settle it. The method is still open."""
        if (alike := self.alike) is not None:
            is_ready = alike.settings.method == "exact" or alike.early_sampler is not None
            if is_ready and (found := alike.sampler.adapted(self.problem, ())):
                return found
        return self._first_way(Budget(FIRST_BUDGET))

    def _first_way(self, budget: Budget) -> Sampler | None:
        with self._advising(for_samples) as job:
            found = first_exact_way(self.problem, self._attempt, budget, job)
        return ExactSampler(self.solved) if isinstance(found, ExactSampler) else found

    def _advising(self, advice: Advice) -> Stage:
        return with_advice(self.job, advice, self.problem, self.asked)

    @property
    def is_compiled(self) -> bool:
        """Whether `solved` is at hand, or as good as."""
        known = vars(self)
        method = known["sampler"].method if "sampler" in known else self.settings.method
        if method == "exact" or "solved" in known:
            return True
        return (alike := self.alike) is not None and alike.is_compiled and alike.solved.is_whole

    @property
    def compiles_soon(self) -> bool:
        """Likewise, or else within a few seconds. Where a formula counts, that is not tried."""
        if self.is_compiled:
            return True
        if self._closed_total is not None or self._nearby is None:
            return False
        return self.solved is not None

    @property
    def is_counted_soon(self) -> bool:
        return self.compiles_soon or self._closed_total is not None

    @property
    def is_estimated(self) -> bool:
        """Whether a request that allows an estimate gets one."""
        return not self.compiles_soon and self.sampler.can_estimate

    @property
    def is_count_estimated(self) -> bool:
        return not self.is_counted_soon and self.sampler.can_estimate

    def sample(
        self, n: int, seed: int, *, distinct: bool = False, executor: Executor = None
    ) -> Samples:
        (sampler := self.sampler).check()
        if distinct and not sampler.can_draw_distinct(n):
            (sampler := ExactSampler(self.solved)).check()
        if (executor := executor or self.executor) and (shared := sampler.sharing(executor)):
            sampler, executor = shared, None
        if distinct:
            rows = sampler.distinct(n, seed)
        elif executor:
            self.job.reserve(packed_bytes(sampler.columns, n))
            rows = PackedRows.joined(self.remote(executor).stream(n, seed), n)
        else:
            is_search = sampler.guarantee != "exact"
            with self._advising(for_samples) if is_search else contextlib.nullcontext():
                rows = sampler.draw(n, seed)
        return Samples(self.problem, rows, seed, sampler.method, sampler.guarantee)

    def stream(self, n: int, seed: int) -> Iterator[PackedRows]:
        self.sampler.check()
        if not (self.executor and n):
            return self.sampler.stream(n, seed)
        return (self.sampler.sharing(self.executor) or self.remote(self.executor)).stream(n, seed)

    def remote(self, executor: Executor) -> Remote:
        self.sampler.check()
        return Remote(self.sampler, self.settings, executor)


def with_advice(job: Job, advice: Advice, problem: Problem, method: str) -> Stage:
    return job.advising(lambda _: advice(problem, method, IN_PYTHON))


def _received(
    payload: bytes, values: dict[str, Any], chains: Any, inputs: Any, *rest: Any
) -> SolutionSet:
    """With what a .fdc file leaves out: the user's own objects as values, and the inputs."""
    problem, saved = read_fdc(payload, "the space")
    problem = replace(problem, chains=chains, inputs=inputs)
    for name, own in values.items():
        problem.declared.variables[problem.declared.positions[name]].values = own
    return SolutionSet(problem, saved, *rest)
