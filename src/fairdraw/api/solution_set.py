"""What a Space holds, and what the other packages are given of it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from fairdraw.api.samples import Samples
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.building import with_circuit_constraint
from fairdraw.circuit.compiled import Exact, Loaded, Saved
from fairdraw.circuit.files.fdc import fdc_bytes, read_fdc
from fairdraw.compile.counting import circuit_or_total
from fairdraw.compile.dnnf import OverBudget
from fairdraw.compile.engines import (
    FIRST_BUDGET,
    Engine,
    compile_exactly,
    compile_problem,
    read_engine,
)
from fairdraw.compile.indicators import adapted, with_indicators
from fairdraw.compile.optimising import Gap, near_optimum
from fairdraw.compile.optimum import optimise
from fairdraw.compile.restoring import circuits_for_all
from fairdraw.errors import UsageError, check_choice
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Value
from fairdraw.model.packed_rows import PackedRows, packed_bytes
from fairdraw.model.problem import Chain, Problem, given_constraints
from fairdraw.model.weights import ByValue, multiplied, read_weights
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Budget, Job
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.plan import METHODS, brief_try, first_try, first_work, plan, read_parameters
from fairdraw.sample.remote import Remote
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

PATIENCE = 5  # of a command that would rather compile for longer than give estimates
_RESTORING_BUDGET = 20 * FIRST_BUDGET
_AT_BEST = "the objective is at its best"


@dataclass(frozen=True, eq=False)
class SolutionSet:
    """It never changes. Its circuit and its sampler follow from its fields alone, so no sample
    or rank depends on what was asked before. Each is made when first needed.

    One that could not take over a circuit may have an `origin`, whose work it builds on.
    """

    problem: Problem
    saved: Saved  # the circuit, if the method is exact
    settings: Settings
    job: Job
    asked: str = "auto"  # the method, before a first try settled it
    executor: Executor = None
    optimum: int | None = None
    origin: "SolutionSet | None" = None
    conditions: tuple[tuple[int, int], ...] = ()  # added since the origin: positions and indices
    tried: int = 0  # the work of a first try that failed, which a count need not repeat

    @classmethod
    def of(
        cls,
        loaded: Loaded,
        job: Job,
        method: str = "auto",
        parameters: Mapping[str, Any] | None = None,
        *,
        engine: str = "auto",
        order: Iterable[str] | None = None,
        cubes: int | None = None,
        gap: Gap = None,
        executor: Executor = None,
        patience: int = 1,
        given: Sequence[tuple[int, int]] = (),
    ) -> "SolutionSet":
        """The arguments are those of Space. `patience` multiplies the first try at compiling.

        `given` has positions and value indices. They apply before compiling, unless that is quick.
        """
        check_choice("method", method, METHODS)
        chosen = read_engine(loaded.problem.finite().shown, engine, order, cubes, executor)
        if chosen.is_whole and method not in ("auto", "exact"):
            raise UsageError(f"the method {method} takes no engine, order or cubes")
        settings = read_parameters("exact" if chosen.is_whole else method, parameters or {})
        with job.timed("Compiling", "nodes") as stage:
            problem, best = near_optimum(loaded.problem, gap, stage)
            loaded, asked = loaded.changed(problem), settings.method
            if given and loaded.saved is None and asked in ("auto", "exact"):
                loaded = Loaded(problem, None if chosen.is_whole else brief_try(problem, stage))
                if loaded.saved is None:
                    loaded, given = Loaded(_requiring(problem, given)), ()
            method, saved = first_try(loaded, asked, chosen, patience, stage)
        settings = settings._replace(method=method)
        tried = first_work(loaded.problem, patience) if method == "auto" else 0
        whole = cls(loaded.problem, saved, settings, job, asked, executor, best, tried=tried)
        return whole._given(given)

    def __reduce__(self) -> tuple[Any, ...]:
        """For another process. A circuit or a relaxation goes along, and is not made again."""
        payload = fdc_bytes(self.problem, self.sampler.saved or self.saved)
        attributes = [node.attributes for node in self.problem.tree]  # which .fdc leaves out
        rest = self.job, self.asked, self.executor, self.optimum, self.origin, self.conditions
        settings = self.settings._replace(method=self.sampler.method)
        return _received, (payload, attributes, settings, *rest)

    @cached_property
    def solved(self) -> Annotated:
        """A circuit for the problem, however long that takes to compile. It may be reduced."""
        saved = self.saved
        if not isinstance(saved, Exact) and self._alike is not None:
            saved = adapted(self._alike.solved, self.problem, (), self.job)
        if not isinstance(saved, Exact) and "_planned" in vars(self):
            saved = self._planned.saved  # the very circuit that compiling again would give
        if not isinstance(saved, Exact):
            with self.job.timed("Compiling", "nodes") as stage:
                saved = compile_exactly(self.problem, stage)
        return Annotated(self.problem, saved, self.job)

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
            vars(self).setdefault("annotated", self._whole(Budget(PATIENCE * FIRST_BUDGET)))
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
    def _alike(self) -> "SolutionSet | None":
        """The origin, if only the weights differ."""
        return None if self.conditions else self.origin

    @property
    def ranked(self) -> "SolutionSet":
        """The set whose circuit gives counts and ranks, so that weights change neither."""
        return self._alike or self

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
        return replace(self, problem=self.problem.unweighted(), saved=None, origin=None, tried=0)

    @property
    def total_weight(self) -> Fraction:
        total = None if self.is_compiled else self.total_in_reach
        return self.solved.weighted.weight if total is None else total

    @cached_property
    def total_in_reach(self) -> Fraction | None:
        """The total weight, unless that takes a compile of which no end is in sight."""
        with self.job.timed() as stage:
            found = circuit_or_total(self.problem.countable(), self.tried, self.executor, stage)
        if not isinstance(found, Exact):
            return found
        annotated = Annotated(self.problem, found, self.job)
        if self._alike is None:  # or else `solved` follows the origin
            vars(self).setdefault("solved", annotated)
        return annotated.weighted.weight

    @cached_property
    def count_bounds(self) -> tuple[int, int]:
        if self.ranked.settings.method == "exact":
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
        origin = self.origin if self.saved is None else None
        found = origin and origin.sampler.adapted(self.problem, self.conditions)
        return found or plan(self.problem, self.settings, self.saved, self.job)

    @property
    def is_compiled(self) -> bool:
        """Whether `solved` is at hand, or as good as."""
        known = vars(self)
        method = known["sampler"].method if "sampler" in known else self.settings.method
        if method == "exact" or "solved" in known:
            return True
        return (alike := self._alike) is not None and alike.is_compiled and alike.solved.is_whole

    @property
    def is_estimated(self) -> bool:
        """Whether a request that allows an estimate gets one."""
        return not self.is_compiled and self.sampler.can_estimate

    def given(self, assignment: Mapping[str, Value]) -> "SolutionSet":
        return self._given([*self.problem.shown.indices(assignment).items()])

    def _given(self, given: Sequence[tuple[int, int]]) -> "SolutionSet":
        return self._derived(_requiring(self.problem, given), *given) if given else self

    def weighted(self, weights: ByValue) -> "SolutionSet":
        if not (added := read_weights(self.problem.shown, weights)):
            return self
        return self._derived(self.problem.changed(weights=multiplied(self.problem.weights, added)))

    def unweighted(self) -> "SolutionSet":
        return self._derived(self.problem.unweighted()) if self.problem.is_weighted else self

    def chained(self, chain: Chain) -> "SolutionSet":
        return self._derived(self.problem.changed(chains=(*self.problem.chains, chain)))

    def _derived(self, problem: Problem, *given: tuple[int, int]) -> "SolutionSet":
        is_exact, has_reals = self.settings.method == "exact", problem.declared.has_reals
        saved: Saved = adapted(self.solved, problem, given, self.job) if is_exact else None
        if saved is not None:
            return replace(
                self, problem=problem, saved=saved, origin=None if given else self._alike
            )
        if is_exact or (given and self.settings.method == "auto" and not has_reals):
            # No circuit serves, and the given values may be just what makes one possible.
            with self.job.timed("Compiling", "nodes") as stage:
                method, saved = first_try(Loaded(problem), self.asked, Engine(), 1, stage)
            settings, origin = self.settings._replace(method=method), None if given else self.ranked
            return replace(
                self, problem=problem, saved=saved, settings=settings, origin=origin, conditions=()
            )
        # Reals have no circuit, and their origin may be harder to draw from than they are.
        origin = None if has_reals else self.origin or self
        given = self.conditions + given
        return replace(self, problem=problem, saved=None, origin=origin, conditions=given)

    def best(self, objective: ByValue, sign: int) -> tuple[Fraction, "SolutionSet"]:
        """The best value, and the solutions that reach it. `sign` is -1 to minimise."""
        value, circuit = optimise(self.annotated, objective, sign)
        best = self.annotated.compiled._replace(circuit=circuit)
        coding = Coding(self.problem.shown, best.coding.split_names)  # not that of an origin
        rule = with_circuit_constraint(self.problem.constraints, circuit, coding, _AT_BEST)
        with self.job.timed("Compiling", "nodes") as stage:
            saved = with_indicators(problem := self.problem.changed(constraints=rule), best, stage)
        settings = self.settings._replace(method="exact")
        return value, replace(
            self, problem=problem, saved=saved, settings=settings, origin=None, conditions=()
        )

    def sample(
        self, n: int, seed: int, *, distinct: bool = False, executor: Executor = None
    ) -> Samples:
        (sampler := self.sampler).check()
        if distinct and not sampler.can_draw_distinct(n):
            (sampler := ExactSampler(self.solved)).check()
        if distinct:
            rows = sampler.distinct(n, seed)
        elif executor := executor or self.executor:
            self.job.reserve(2 * packed_bytes(sampler.columns, n))  # joining them makes a copy
            rows = PackedRows.joined(list(self.remote(executor).stream(n, seed)))
        else:
            rows = sampler.draw(n, seed)
        return Samples(self.problem, rows, seed, sampler.method, sampler.guarantee)

    def stream(self, n: int, seed: int) -> Iterator[PackedRows]:
        self.sampler.check()
        return (self.remote(self.executor) if self.executor and n else self.sampler).stream(n, seed)

    def remote(self, executor: Executor) -> Remote:
        self.sampler.check()
        return Remote(self.sampler, self.settings, executor)


def _requiring(problem: Problem, given: Sequence[tuple[int, int]]) -> Problem:
    return problem.requiring(*given_constraints(problem.shown, given))


def _received(payload: bytes, attributes: list[dict[str, Any]], *rest: Any) -> SolutionSet:
    problem, saved = read_fdc(payload, "the space")
    for node, own in zip(problem.tree, attributes, strict=True):
        node.attributes = own
    return SolutionSet(problem, saved, *rest)
