"""Answers three questions about a problem: its circuit, its total weight, and a way to draw."""

import contextlib
import functools
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import Completion, Envelopes, Exact, Saved
from fairdraw.circuit.files.fdc import fdc_bytes, from_fdc_bytes
from fairdraw.compile.attempt import Attempt, pace_of
from fairdraw.compile.engines import Engine
from fairdraw.compile.indicators import adapted
from fairdraw.errors import MemoryLimitError, ModelError
from fairdraw.model.problem import Given, Problem
from fairdraw.plan.advice import IN_PYTHON, Advice, for_circuit, for_count, for_samples
from fairdraw.plan.races import race_to_count, race_to_draw
from fairdraw.plan.strategies import SAMPLERS, method_that_saves, suits_boxes
from fairdraw.runtime.efforts import UNLIMITED
from fairdraw.runtime.interpreter import cached_property
from fairdraw.runtime.job import Job, Stage
from fairdraw.sample.direct.structures import has_large_structure, has_notable_structure
from fairdraw.sample.exact import ExactSampler
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

_MOST_KEPT_CIRCUITS = 32


@dataclass(frozen=True, eq=False)
class Planner:
    """Runs the strategies that apply to a problem in turns, and remembers their results.

    The invariant: an answer depends on these fields, the question and its effort, and not on what
    was asked before. A remembered circuit serves only a question whose effort covers the work
    that the circuit needed. plan/reuse.py makes each planner.
    """

    problem: Problem
    job: Job
    settings: Settings  # what the user asked for; `sampler.method` says what came of it
    engine: Engine
    twin: "Planner | None" = None  # one with the same solutions and other weights
    parent: "Planner | None" = None  # one whose sampler may be a good start for this one's
    saved: Saved = None  # work that is already done, and so costs no effort

    # The circuit.

    def circuit(self, *, keep: Collection[str] = ()) -> Annotated:
        """A circuit, however long that takes. It may lack variables that are not in `keep`."""
        circuit = self.circuit_keeping(keep, UNLIMITED)
        assert circuit is not None
        return circuit

    def circuit_within(self, effort: int) -> Annotated | None:
        """The result of `circuit()`, or None if that needs more than this effort."""
        with self.advising(for_circuit) as job, job.timed("Compiling", "nodes") as stage:
            if effort < UNLIMITED and not self._can_be_encoded:
                return None
            return self._advance(effort, stage)

    def circuit_keeping(self, names: Collection[str], effort: int) -> Annotated | None:
        """Waits for `circuit()`. If that lacks one of `names`, another compile gets the effort."""
        circuit = self.finished_circuit or self.circuit_within(UNLIMITED)
        if circuit is None or circuit.is_whole or circuit.eliminated.isdisjoint(names):
            return circuit
        attempt = self._attempt_keeping(keep=frozenset(names))
        circuit = attempt.within(effort, self.job)
        attempt.stop()
        return circuit

    @cached_property
    def first_try(self) -> Annotated | None:
        """The circuit, if a fraction of a second gives it. Every question starts with this."""
        if not self.tries_compiling:
            return None
        if self.saved is not None or self.has_large_structure:
            return self._saved_circuit
        return self.circuit_within(self.job.efforts.brief // pace_of(self.problem, self.job))

    @cached_property
    def nearby_circuit(self) -> Annotated | None:
        """The circuit, if a few seconds give it. This is for questions that can do without."""
        if self.first_try or not self.tries_compiling or self.suits_boxes:
            return self.first_try
        if has_notable_structure(self.problem, self.job.efforts):
            # Direct draws are likely to serve, and then nobody should wait for the compiler.
            winner = self._race_to_draw(self.job.efforts.short)
            return self.circuit() if isinstance(winner, ExactSampler) else None
        circuit = self.circuit_within(self.job.efforts.short // pace_of(self.problem, self.job))
        self.stop_compiling()
        return circuit

    @property
    def finished_circuit(self) -> Annotated | None:
        """The circuit, if an earlier question has made it.

        This is the only member that depends on earlier questions. So it may only describe a space,
        or spare work whose result would be the same.
        """
        circuit = self._saved_circuit or self._attempt.circuit
        if circuit is None and self.twin is not None and self.twin.finished_circuit is not None:
            return self._reweighted
        return circuit

    @property
    def tries_compiling(self) -> bool:
        """Whether the compiler gets some work even from a question that may not need a circuit."""
        if self.settings.method == "exact":
            return self.saved is not None or self.engine.can_pause
        # These answer at once, and are seldom made where a circuit is within reach.
        return self.settings.method == "auto" and not isinstance(self.saved, Envelopes | Completion)

    @cached_property
    def suits_boxes(self) -> bool:
        """False with a saved circuit, whose constraints may be costly to read."""
        return not isinstance(self.saved, Exact) and suits_boxes(self.problem, self.job.efforts)

    @cached_property
    def has_large_structure(self) -> bool:
        """Whether a shuffle or a sum of flags makes a circuit unlikely. False if one is saved."""
        problem, efforts = self.problem, self.job.efforts
        return not isinstance(self.saved, Exact) and has_large_structure(problem, efforts)

    def _advance(self, work: int, job: Job) -> Annotated | None:
        """Takes the one compile further. A twin's circuit serves wherever it can."""
        if self._saved_circuit is not None:
            return self._saved_circuit
        if self.twin is None:
            return self._attempt.advance(work, job)
        if self.twin._advance(work, job) is None:
            return None
        return self._reweighted or self._attempt.advance(work, job)

    def stop_compiling(self) -> None:
        """Frees the memory of a paused compile."""
        self._attempt.stop()
        self.ranked._attempt.stop()

    @cached_property
    def _attempt(self) -> Attempt:
        return Attempt(self.problem, self.engine)

    @cached_property
    def _attempt_keeping(self) -> Callable[..., Attempt]:
        return functools.lru_cache(_MOST_KEPT_CIRCUITS)(functools.partial(Attempt, self.problem))

    @cached_property
    def _saved_circuit(self) -> Annotated | None:
        saved = self.saved
        return Annotated(self.problem, saved, self.job) if isinstance(saved, Exact) else None

    @cached_property
    def _reweighted(self) -> Annotated | None:
        """The twin's circuit under these weights, unless it lacks a variable that has one."""
        saved = adapted(self.ranked.circuit(), self.problem, (), self.job)
        return None if saved is None else Annotated(self.problem, saved, self.job)

    @cached_property
    def _can_be_encoded(self) -> bool:
        if self.problem.declared.has_reals:
            return False
        try:
            if self.suits_boxes:
                with self.job.timed() as job:
                    self._advance(0, job)
        except ModelError:  # a product is too wide
            return False
        return True

    # The total.

    @property
    def ranked(self) -> "Planner":
        """The planner whose circuit gives counts and ranks, so that weights change neither."""
        return self.twin or self

    @property
    def unweighted(self) -> "Planner":
        """A planner for the same solutions with no weights, since those can make compiling hard."""
        return self.ranked._without_weights if self.ranked.problem.is_weighted else self.ranked

    @cached_property
    def _without_weights(self) -> "Planner":
        return replace(self.derived(self.problem.unweighted(), self.first_try), parent=None)

    @property
    def count(self) -> int:
        circuit = self.ranked.finished_circuit
        return int(self.unweighted.total) if circuit is None else circuit.plain.total

    @cached_property
    def total(self) -> Fraction:
        """The exact total weight, however long that takes."""
        total = None if self.finished_circuit else self.total_within(UNLIMITED)
        return self.circuit().total_weight if total is None else total

    def total_within(self, effort: int) -> Fraction | None:
        """The exact total weight, or None if each way to it needs more than this effort."""
        with contextlib.suppress(MemoryLimitError):  # the race may have a way that needs less
            if circuit := self._saved_circuit or self.first_try:
                return circuit.total_weight
        with self.advising(for_count) as advised, advised.timed() as job:
            if not self._can_be_encoded:
                return None
            with job.stage("Compiling", "nodes") as stage:
                executor = self.engine.executor
                winner = race_to_count(self.problem, self._advance, executor, effort, stage)
            if winner is None:
                return None
            self.stop_compiling()
            return winner()

    # The sampler.

    @cached_property
    def sampler(self) -> Sampler:
        """The sampler of the method that was asked for, or saved. Else the first to be ready."""
        method = self.settings.method
        if method == "auto" and self.saved is not None:
            method = method_that_saves(self.saved)
        if method == "exact" or self.first_try:
            return ExactSampler(self.circuit())
        sampler = self._sampler_from_parent()
        if sampler is None and method == "auto":
            sampler = self._race_to_draw(UNLIMITED)
        if sampler is not None:
            return sampler
        with self.advising(for_samples) as job, job.timed("Refining", "steps") as stage:
            return SAMPLERS[method].prepare(self.problem, self.settings, self.saved, stage)

    def _sampler_from_parent(self) -> Sampler | None:
        if self.parent is None or self.saved is not None:
            return None
        if isinstance(self.parent.sampler, ExactSampler):
            return None if self._reweighted is None else ExactSampler(self._reweighted)
        return self.parent.sampler.adapted(self.problem)

    def _race_to_draw(self, effort: int) -> Sampler | None:
        try:
            with self.advising(for_samples) as job, job.timed("Refining", "steps") as stage:
                return race_to_draw(self.problem, self._advance, effort, stage)
        finally:
            self.stop_compiling()

    def derived(
        self,
        problem: Problem,
        circuit: Annotated | None,
        given: Sequence[Given] = (),
        twin: "Planner | None" = None,
    ) -> "Planner":
        """A planner for this one's problem under other weights, or with some values given.

        It adapts the `circuit` where it can. A named method that can adapt its sampler starts from
        that of the first planner in the line. Under `auto`, only a twin's is worth waiting for.
        """
        saved = None if circuit is None else adapted(circuit, problem, given, self.job)
        method, parent = self.settings.method, None
        if method == "auto" and not self.suits_boxes:
            parent = twin
        elif method != "auto" and SAMPLERS[method].is_quick_to_adapt:
            parent = self.parent or self
        return replace(self, problem=problem, saved=saved, twin=twin, parent=parent)

    def advising(self, advice: Advice) -> Stage:
        """A stage that says what else to try if its work is slow."""
        return self.job.advising(lambda _: advice(self.problem, self.settings.method, IN_PYTHON))

    def __reduce__(self) -> tuple[Any, ...]:
        """For another process. What its draws depend on goes along, and is not made again."""
        problem = self.problem
        payload = fdc_bytes(problem, self.sampler.saved or self.saved)
        values = {v.name: v.values for v in problem.declared.variables if v.is_spelled}
        unsaved = {"chains": problem.chains, "inputs": problem.inputs, "optimum": problem.optimum}
        fields = self.job, self.settings, self.engine, self.twin, self.parent
        return _received, (payload, values, unsaved, *fields)


def _received(
    payload: bytes, values: dict[str, Any], unsaved: dict[str, Any], *fields: Any
) -> Planner:
    """Puts back what a .fdc file leaves out, such as the user's own objects as values."""
    problem, saved = from_fdc_bytes(payload, "the space")
    for name, own in values.items():
        problem.declared.variables[problem.declared.positions[name]].values = own
    planner = Planner(replace(problem, **unsaved), *fields)
    return replace(planner, saved=saved)
