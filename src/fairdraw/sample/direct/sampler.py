"""Chooses, for each independent part of a problem, what to draw directly and what to check."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from fairdraw.circuit.compiled import Direct, Saved
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import FIRST_BUDGET
from fairdraw.errors import UsageError
from fairdraw.model.expressions import Expression
from fairdraw.model.problem import Problem, Weights
from fairdraw.runtime.interpreter import cached_property, collector_paused
from fairdraw.runtime.job import Budget, Job
from fairdraw.runtime.turns import Steps, charged, finished, first_to_finish
from fairdraw.sample.direct.domains import Domains
from fairdraw.sample.direct.flags import FlagSum, Lifting, flag_sums
from fairdraw.sample.direct.part import UNPROMISING, DirectPart
from fairdraw.sample.direct.shuffles import shuffles_for
from fairdraw.sample.direct.structures import cliques, is_drawable
from fairdraw.sample.parts import CompiledPart, Component, DensePart, PartwiseSampler, components
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

_MANY_FLAGS = 16  # in a sum, for it to be worth more than the small ones beside it
_HEAD_START = 40_000_000  # of a choice that rejects less

Sums = dict[Expression, list[FlagSum]]


class DirectSampler(PartwiseSampler):
    method, saved = "direct", Direct()

    def __init__(self, problem: Problem, parts: list[DensePart], job: Job) -> None:
        super().__init__(problem, job)
        self.parts = parts

    @classmethod
    def prepare(cls, problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
        if not is_drawable(problem.countable()):
            raise UsageError("the method direct takes no projection and no Markov chain")
        return cls(problem, discrete_parts(components(problem), problem.weights, job), job)


def drawing_directly(problem: Problem, job: Job) -> Steps[Sampler]:
    parts = yield from _parts(_layouts(components(problem), problem.weights, job))
    return DirectSampler(problem, parts or [], job)


def discrete_parts(some: list[Component], weights: Weights, job: Job) -> list[DensePart]:
    """However long it takes."""
    return finished(_parts(_layouts(some, weights, job))) or []


def closed_total(problem: Problem, job: Job) -> Fraction | None:
    """The total weight, if direct draws would reject nothing."""
    total = Fraction(1)
    layouts = _layouts(components(problem), problem.weights, job)
    if all(layout.must_reject for layout in layouts if layout.has_structure):
        return None
    for layout in layouts:
        steps = layout.compiled(0) if layout.must_reject else layout.direct(layout.sums, 0)
        if (part := finished(steps, Budget(FIRST_BUDGET))) is None:
            return None
        total *= part.ceiling
    return total


def _layouts(some: list[Component], weights: Weights, job: Job) -> list["_Layout"]:
    """The components that have no structure come as one."""
    layouts = [_Layout(component, weights, job) for component in some]
    plain = [layout.component for layout in layouts if not layout.has_structure]
    if len(plain) < 2:
        return layouts
    structured = [layout for layout in layouts if layout.has_structure]
    return [*structured, _Layout(Component.joined(plain), weights, job)]


def _parts(layouts: list["_Layout"]) -> Steps[list[DensePart]]:
    parts = []
    for number, layout in enumerate(layouts):
        part = yield from first_to_finish(layout.ways(number))
        assert part is not None
        parts.append(part)
        if part.is_empty:
            break
    return parts


class _Layout:
    """A component's shuffles, and in `sums`, the conditions that have none of their variables."""

    @collector_paused()
    def __init__(self, component: Component, weights: Weights, job: Job) -> None:
        self.component, self._weights, self._job = component, weights, job
        self._domains = domains = Domains(component.conditions)
        self._shuffles = shuffles_for(cliques(domains.others), domains)
        self._shuffled = {variable for shuffle in self._shuffles for variable in shuffle.variables}
        settled = {condition for shuffle in self._shuffles for condition in shuffle.settled}
        self._open = [condition for condition in domains.others if condition not in settled]
        apart = (x for x in self._open if self._shuffled.isdisjoint(domains.others[x]))
        self.sums: Sums = {condition: flag_sums(condition) for condition in apart}
        self.has_structure = bool(self._shuffles) or any(self.sums.values())

    def _checks(self, kept: Sums) -> list[Expression]:
        unary = [condition for shuffle in self._shuffles for condition in shuffle.unchecked]
        return unary + [condition for condition in self._open if condition not in kept]

    @cached_property
    def must_reject(self) -> bool:
        is_weighted = any(self._weights.get(variable.name) for variable in self._shuffled)
        rejects = is_weighted or self._checks(self.sums) or any(x.rejects for x in self._shuffles)
        return bool(rejects) and all(shuffle.ceiling for shuffle in self._shuffles)

    def ways(self, number: int) -> Iterator[Steps[DensePart]]:
        """From the one that keeps the most in its circuit to the one that keeps the least."""
        fewer = self._largest_sums()
        yield charged(self._piloted(self.sums, number), credit=_HEAD_START)
        if len(fewer) < len(self.sums):
            yield self._piloted(fewer, number)
        if self._shuffles:
            yield charged(self.compiled(number), times=UNPROMISING)

    def _largest_sums(self) -> Sums:
        """The conditions on large sums, as far as any two have the same flags or none in common."""
        sizes = {
            x: max((len(each.flags) for each in own), default=0) for x, own in self.sums.items()
        }
        least = max(min(_MANY_FLAGS, max(sizes.values(), default=0)), 1)
        kept: Sums = {}
        groups: list[set[Any]] = []
        for condition in sorted((x for x in sizes if sizes[x] >= least), key=lambda x: -sizes[x]):
            flags = {owner for each in self.sums[condition] for *_, owner in each.flags}
            if all(flags == group or flags.isdisjoint(group) for group in groups):
                kept[condition] = self.sums[condition]
                groups.append(flags)
        return kept

    def compiled(self, number: int) -> Steps[DensePart]:
        problem = self.component.problem(self._weights)
        saved = yield from Attempt(problem).steps(self._job)
        return saved and CompiledPart(problem, saved, number, self._job)

    def direct(self, kept: Sums, number: int) -> Steps[DirectPart]:
        """With these conditions in its circuit."""
        variables, weights, job = self.component.variables, self._weights, self._job
        rest = [variable for variable in variables if variable not in self._shuffled]
        with collector_paused():
            lifting = Lifting(rest, kept, self._domains, weights, job)
        # With classes of flags it is the smaller by far of the circuits that are being sought.
        times = 1 / 2 if lifting.classes else UNPROMISING
        saved = yield from charged(lifting.compiled(job), times=times)
        assert saved is not None
        sources = self._shuffles, lifting, saved
        return DirectPart(variables, sources, self._checks(kept), weights, number, job)

    def _piloted(self, kept: Sums, number: int) -> Steps[DensePart]:
        part = yield from self.direct(kept, number)
        assert part is not None
        yield from part.pilot()
        return part
