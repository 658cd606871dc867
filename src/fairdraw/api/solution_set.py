"""What a Space holds, and what the other packages are given of it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from fairdraw.api.samples import Samples
from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.building import with_circuit_constraint
from fairdraw.circuit.compiled import Compiled, Loaded, Saved
from fairdraw.circuit.files.fdc import fdc_bytes, read_fdc
from fairdraw.compile.engines import compile_problem, read_engine
from fairdraw.compile.indicators import adapted, with_indicators
from fairdraw.compile.optimising import Gap, near_optimum
from fairdraw.compile.optimum import optimise
from fairdraw.errors import UsageError, check_choice
from fairdraw.model.coding import Coding
from fairdraw.model.expressions import Value
from fairdraw.model.packed_rows import PackedRows, packed_bytes
from fairdraw.model.problem import Chain, Problem, given_constraints
from fairdraw.model.weights import ByValue, multiplied, read_weights
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.plan import METHODS, first_try, plan, read_parameters
from fairdraw.sample.remote import Remote
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

_AT_BEST = "the objective is at its best"


@dataclass(frozen=True, eq=False)
class SolutionSet:
    """It never changes. Its circuit and its sampler follow from its fields alone, so no sample
    or rank depends on what was asked before. Each is made when first needed.

    One that was derived while there was no circuit has an `origin`, whose work it builds on.
    """

    problem: Problem
    saved: Saved  # the circuit, if the method is exact
    settings: Settings
    job: Job
    executor: Executor = None
    optimum: int | None = None
    origin: "SolutionSet | None" = None
    conditions: tuple[tuple[int, int], ...] = ()  # added since the origin: positions and indices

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
    ) -> "SolutionSet":
        """The arguments are those of Space. `patience` multiplies the first try at compiling."""
        check_choice("method", method, METHODS)
        chosen = read_engine(loaded.problem.finite().shown, engine, order, cubes, executor)
        needs_circuit = chosen.name != "auto" or cubes is not None
        if needs_circuit and method not in ("auto", "exact"):
            raise UsageError(f"the method {method} takes no engine, order or cubes")
        settings = read_parameters("exact" if needs_circuit else method, parameters or {})
        with job.timed("Compiling", "nodes") as stage:
            problem, best = near_optimum(loaded.problem, gap, stage)
            loaded = loaded.changed(problem)
            method, saved = first_try(loaded, settings.method, chosen, patience, stage)
        return cls(problem, saved, settings._replace(method=method), job, executor, best)

    def __reduce__(self) -> tuple[Any, ...]:
        """For another process. A circuit or a relaxation goes along, and is not made again."""
        payload = fdc_bytes(self.problem, self.sampler.saved or self.saved)
        attributes = [node.attributes for node in self.problem.tree]  # which .fdc leaves out
        rest = self.job, self.executor, self.optimum, self.origin, self.conditions
        settings = self.settings._replace(method=self.sampler.method)
        return _received, (payload, attributes, settings, *rest)

    @cached_property
    def annotated(self) -> Annotated:
        """The circuit of the whole problem, however long that takes to compile."""
        planned = vars(self)["_planned"].saved if "_planned" in vars(self) else None
        if isinstance(self.saved, Compiled):
            compiled = self.saved
        elif self.origin is not None:
            compiled = adapted(self.origin.annotated, self.problem, self.conditions, self.job)
        elif isinstance(planned, Compiled):  # the very circuit that compiling again would give
            compiled = planned
        else:
            with self.job.timed("Compiling", "nodes") as stage:
                compiled = compile_problem(self.problem, stage)
        return Annotated(self.problem, compiled, self.job)

    @cached_property
    def sampler(self) -> Sampler:
        return self._planned

    def plan_now(self) -> None:
        """Only to fail early. Unlike asking for `sampler`, it has no bearing on `is_compiled`."""
        _ = self._planned

    @cached_property
    def _planned(self) -> Sampler:
        if self.settings.method == "exact":
            return ExactSampler(self.annotated)
        origin = self.origin if self.saved is None else None
        found = origin and origin.sampler.adapted(self.problem, self.conditions)
        return found or plan(self.problem, self.settings, self.saved, self.job)

    @property
    def is_compiled(self) -> bool:
        """Whether `annotated` is at hand, or as good as."""
        known = vars(self.origin or self)
        method = known["sampler"].method if "sampler" in known else self.settings.method
        return method == "exact" or "annotated" in known

    @property
    def is_estimated(self) -> bool:
        """Whether a request that allows an estimate gets one."""
        return not self.is_compiled and self.sampler.can_estimate

    def given(self, assignment: Mapping[str, Value]) -> "SolutionSet":
        if not (indices := self.problem.shown.indices(assignment)):
            return self
        problem = self.problem.requiring(*given_constraints(self.problem.shown, indices))
        return self._derived(problem, *indices.items())

    def weighted(self, weights: ByValue) -> "SolutionSet":
        if not (added := read_weights(self.problem.shown, weights)):
            return self
        return self._derived(self.problem.changed(weights=multiplied(self.problem.weights, added)))

    def unweighted(self) -> "SolutionSet":
        return self._derived(self.problem.unweighted()) if self.problem.is_weighted else self

    def chained(self, chain: Chain) -> "SolutionSet":
        return self._derived(self.problem.changed(chains=(*self.problem.chains, chain)))

    def _derived(self, problem: Problem, *given: tuple[int, int]) -> "SolutionSet":
        if self.settings.method == "exact":
            saved = adapted(self.annotated, problem, given, self.job)
            return replace(self, problem=problem, saved=saved, origin=None)
        # Reals have no circuit, and their origin may be harder to draw from than they are.
        origin = None if problem.declared.has_reals else self.origin or self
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
        return value, replace(self, problem=problem, saved=saved, settings=settings, origin=None)

    def sample(
        self, n: int, seed: int, *, distinct: bool = False, executor: Executor = None
    ) -> Samples:
        (sampler := self.sampler).check()
        if distinct and not sampler.can_draw_distinct(n):
            (sampler := ExactSampler(self.annotated)).check()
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


def _received(payload: bytes, attributes: list[dict[str, Any]], *rest: Any) -> SolutionSet:
    problem, saved = read_fdc(payload, "the space")
    for node, own in zip(problem.tree, attributes, strict=True):
        node.attributes = own
    return SolutionSet(problem, saved, *rest)
