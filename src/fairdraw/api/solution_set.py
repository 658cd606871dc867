"""What a Space holds, and what the other packages are given of it."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from fairdraw.api.samples import Samples
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.building import with_circuit_constraint
from fairdraw.circuit.compiled import Exact, Loaded, Saved
from fairdraw.circuit.files.fdc import fdc_bytes, read_fdc
from fairdraw.compile.attempt import Attempt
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
from fairdraw.model.packed_rows import PackedRows, packed_bytes
from fairdraw.model.problem import Chain, Given, Problem, given_constraints
from fairdraw.model.weights import ByValue, multiplied, read_weights
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Budget, Job, Stage
from fairdraw.sample.advice import IN_PYTHON, Advice, for_circuit, for_count, for_samples
from fairdraw.sample.direct.sampler import closed_total
from fairdraw.sample.direct.structures import has_large_structure
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.plan import (
    METHODS,
    brief_work,
    circuit_within,
    first_exact_way,
    first_try,
    near_work,
    plan,
    read_parameters,
)
from fairdraw.sample.remote import Remote
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

# Of a command that would rather compile for longer than give estimates.
PATIENT_BUDGET = 5 * FIRST_BUDGET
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
    optimum: int | Fraction | None = None
    origin: "SolutionSet | None" = None
    conditions: tuple[Given, ...] = ()  # added since the origin: positions and indices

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
        work: int | None = None,
        given: Sequence[Given] = (),
    ) -> "SolutionSet":
        """The arguments are those of Space. `work` lengthens the first try at compiling.

        `given` has positions and value indices. They apply before compiling, unless that is quick.
        """
        check_choice("method", method, METHODS)
        chosen = read_engine(loaded.problem.finite().shown, engine, order, cubes, executor)
        if chosen.is_whole and method not in ("auto", "exact"):
            raise UsageError(f"the method {method} takes no engine, order or cubes")
        settings = read_parameters("exact" if chosen.is_whole else method, parameters or {})
        advising = _advising(job, for_circuit, loaded.problem, settings.method)
        with advising, advising.timed("Compiling", "nodes") as stage:
            problem, best = near_optimum(loaded.problem, gap, stage)
            loaded, asked = loaded.changed(problem), settings.method
            attempt = Attempt(problem)
            if given and loaded.saved is None and asked in ("auto", "exact"):
                brief = 0 if chosen.is_whole else brief_work(problem)
                loaded = Loaded(problem, circuit_within(problem, attempt, brief, stage))
                if loaded.saved is None:
                    loaded, given = Loaded(problem := _requiring(problem, given)), ()
                    attempt = Attempt(problem)
            if work is None:
                work = brief_work(problem) if asked == "auto" and loaded.saved is None else 0
            method, saved = first_try(loaded, asked, chosen, attempt, work, stage)
        settings = settings._replace(method=method)
        whole = cls(problem, saved, settings, job, asked, executor, best)
        return whole._going_on_with(attempt)._given(given)

    def _going_on_with(self, attempt: Attempt) -> "SolutionSet":
        vars(self)["_attempt"] = attempt
        return self

    @cached_property
    def _attempt(self) -> Attempt:
        """The one compile of its problem, which every question takes further."""
        return Attempt(self.problem)

    def __reduce__(self) -> tuple[Any, ...]:
        """For another process. A circuit or a relaxation goes along, and is not made again."""
        payload = fdc_bytes(self.problem, self.sampler.saved or self.saved)
        attributes = [node.attributes for node in self.problem.tree]
        rest = self.job, self.asked, self.executor, self.optimum, self._alike
        settings = self.settings._replace(method=self.sampler.method)
        values = {v.name: v.values for v in self.problem.declared.variables if v.is_spelled}
        return _received, (payload, attributes, values, self.problem.chains, settings, *rest)

    @cached_property
    def solved(self) -> Annotated:
        """A circuit for the problem, however long that takes to compile. It may be reduced."""
        saved = self.saved
        if not isinstance(saved, Exact) and self._alike is not None:
            saved = adapted(self._alike.solved, self.problem, (), self.job)
        if not isinstance(saved, Exact):
            with self._advising(for_circuit) as job, job.timed("Compiling", "nodes") as stage:
                saved = self._inherited or self._attempt.finish(stage)
        return Annotated(self.problem, saved, self.job)

    @cached_property
    def _nearby(self) -> Exact | None:
        """The circuit of `solved`, if the method is still open and a few seconds give it."""
        if self.settings.method != "auto":
            return None
        if (alike := self._alike) and alike.settings.method == "auto" and alike._nearby is None:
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
        if self._alike is None:  # or else `solved` follows the origin
            vars(self).setdefault("solved", annotated)
        return annotated.weighted.weight

    @cached_property
    def _closed_total(self) -> Fraction | None:
        if self.problem.declared.has_reals or not has_large_structure(self.problem):
            return None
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
        found = vars(self).get("_early_sampler") or self._first_way(Budget())
        assert found is not None
        return found

    @cached_property
    def _early_sampler(self) -> Sampler | None:
        """`sampler`, if a few seconds settle it. The method is still open."""
        if (alike := self._alike) is not None:
            is_ready = alike.settings.method == "exact" or alike._early_sampler is not None
            if is_ready and (found := alike.sampler.adapted(self.problem, ())):
                return found
        return self._first_way(Budget(FIRST_BUDGET))

    def _first_way(self, budget: Budget) -> Sampler | None:
        with self._advising(for_samples) as job:
            found = first_exact_way(self.problem, self._attempt, budget, job)
        return ExactSampler(self.solved) if isinstance(found, ExactSampler) else found

    def _advising(self, advice: Advice) -> Stage:
        return _advising(self.job, advice, self.problem, self.asked)

    @property
    def is_compiled(self) -> bool:
        """Whether `solved` is at hand, or as good as."""
        known = vars(self)
        method = known["sampler"].method if "sampler" in known else self.settings.method
        if method == "exact" or "solved" in known:
            return True
        return (alike := self._alike) is not None and alike.is_compiled and alike.solved.is_whole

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

    def given(self, assignment: Mapping[str, Any]) -> "SolutionSet":
        return self._given(self.problem.shown.conditions(assignment))

    def _given(self, given: Sequence[Given]) -> "SolutionSet":
        return self._derived(_requiring(self.problem, given), *given) if given else self

    def weighted(self, weights: ByValue) -> "SolutionSet":
        if not (added := read_weights(self.problem.shown, weights)):
            return self
        return self._derived(self.problem.changed(weights=multiplied(self.problem.weights, added)))

    def unweighted(self) -> "SolutionSet":
        return self._derived(self.problem.unweighted()) if self.problem.is_weighted else self

    def chained(self, chain: Chain) -> "SolutionSet":
        return self._derived(self.problem.changed(chains=(*self.problem.chains, chain)))

    def _derived(self, problem: Problem, *given: Given) -> "SolutionSet":
        is_open = self.settings.method == "auto" and not problem.declared.has_reals
        is_exact = self.settings.method == "exact"
        if is_open and given and near_work(self.problem) == FIRST_BUDGET:
            # A circuit of the whole would serve under these values, and under all that follow.
            is_exact = isinstance(self._early_sampler, ExactSampler)
        if is_exact and (saved := adapted(self.solved, problem, given, self.job)):
            return self._changed(problem, "exact", saved, None if given else self._alike)
        if not is_exact and not (is_open and given):
            if is_open:
                return self._changed(problem, "auto", None, self.ranked)
            # Reals have no circuit, and their origin may be harder to draw from than they are.
            origin = None if problem.declared.has_reals else self.origin or self
            return self._changed(
                problem, self.settings.method, None, origin, self.conditions + given
            )
        # No circuit serves yet, and the given values may be just what makes one possible.
        with self.job.timed("Compiling", "nodes") as stage:
            attempt, work = Attempt(problem), brief_work(problem)
            method, own = first_try(Loaded(problem), self.asked, Engine(), attempt, work, stage)
        if is_exact or own is not None:
            made = self._changed(problem, method, own, None if given else self.ranked)
        else:
            made = self._changed(
                problem, method, None, self.origin or self, self.conditions + given
            )
        return made._going_on_with(attempt)

    def _changed(
        self,
        problem: Problem,
        method: str,
        saved: Saved,
        origin: "SolutionSet | None" = None,
        conditions: tuple[Given, ...] = (),
    ) -> "SolutionSet":
        changes: Any = {"saved": saved, "origin": origin, "conditions": conditions}
        return replace(
            self, problem=problem, settings=self.settings._replace(method=method), **changes
        )

    def best(self, objective: ByValue, sign: int) -> tuple[Fraction, "SolutionSet"]:
        """The best value, and the solutions that reach it. `sign` is -1 to minimise."""
        value, circuit = optimise(self.annotated, objective, sign)
        best = self.annotated.compiled._replace(circuit=circuit)
        coding = Coding(self.problem.shown, best.coding.split_names)  # not that of an origin
        rule = with_circuit_constraint(self.problem.constraints, circuit, coding, _AT_BEST)
        with self.job.timed("Compiling", "nodes") as stage:
            saved = with_indicators(problem := self.problem.changed(constraints=rule), best, stage)
        return value, self._changed(problem, "exact", saved)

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


def _advising(job: Job, advice: Advice, problem: Problem, method: str) -> Stage:
    return job.advising(lambda _: advice(problem, method, IN_PYTHON))


def _requiring(problem: Problem, given: Sequence[Given]) -> Problem:
    return problem.requiring(*given_constraints(problem.shown, given))


def _received(
    payload: bytes, attributes: list[Any], values: dict[str, Any], chains: Any, *rest: Any
) -> SolutionSet:
    """With what a .fdc file leaves out: attributes, and the user's own objects as values."""
    problem, saved = read_fdc(payload, "the space")
    problem = replace(problem, chains=chains)
    for name, own in values.items():
        problem.declared.variables[problem.declared.positions[name]].values = own
    for node, own in zip(problem.tree, attributes, strict=True):
        node.attributes = own
    return SolutionSet(problem, saved, *rest)
