"""Chooses, for each independent part of a problem, what to draw directly and what to check."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from fairdraw.circuit.annotated import Annotated
from fairdraw.circuit.compiled import Direct, Saved, SavedPart, Structures, columns_of
from fairdraw.compile.attempt import Attempt
from fairdraw.errors import ReadError, UsageError
from fairdraw.model.expressions import Expression, Variable
from fairdraw.model.problem import Columns, Problem, Weights, has_index_in
from fairdraw.model.weights import as_range
from fairdraw.runtime.executors import Executor
from fairdraw.runtime.interpreter import cached_property, collector_paused
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps, charged, finished, first_to_finish
from fairdraw.sample.direct.domains import Domains
from fairdraw.sample.direct.flags import FlagSum, Lifting, flag_sums
from fairdraw.sample.direct.part import UNPROMISING, DirectPart, thinned_variables
from fairdraw.sample.direct.shuffles import Shuffle, restored_shuffle, shuffles_for
from fairdraw.sample.direct.structures import cliques, is_drawable
from fairdraw.sample.parts import CompiledPart, Component, DensePart, PartwiseSampler, components
from fairdraw.sample.sampler import Sampler
from fairdraw.sample.settings import Settings

_MANY_FLAGS = 16  # in a sum, for it to be worth more than the small ones beside it
_HEAD_START = 40_000_000  # of a choice that rejects less

Sums = dict[Expression, list[FlagSum]]


class DirectSampler(PartwiseSampler):
    method = "direct"

    def __init__(self, problem: Problem, parts: list[DensePart], job: Job) -> None:
        super().__init__(problem, job)
        self.parts, self.saved = parts, Direct([part.saved for part in parts])

    @classmethod
    def prepare(cls, problem: Problem, settings: Settings, saved: Saved, job: Job) -> Sampler:
        if not is_drawable(problem.countable()):
            raise UsageError("the method direct takes no projection and no Markov chain")
        if isinstance(saved, Direct) and saved.parts:
            parts = [_restored(part, problem, at, job) for at, part in enumerate(saved.parts)]
            return cls(problem, parts, job)
        return cls(problem, discrete_parts(components(problem), problem.weights, job), job)

    @classmethod
    def steps(cls, problem: Problem, job: Job) -> Steps[Sampler]:
        parts = yield from _parts(_analysed(components(problem), problem.weights, job))
        return cls(problem, parts or [], job)


def discrete_parts(some: list[Component], weights: Weights, job: Job) -> list[DensePart]:
    """A part that draws each of these components, however long that takes to find."""
    return finished(_parts(_analysed(some, weights, job))) or []


def counting_directly(problem: Problem, _: Executor, job: Job) -> Steps[Callable[[], Fraction]]:
    """The turns of a count by formula. It gives up unless some direct draws reject nothing."""

    def multiplying() -> Steps[Callable[[], Fraction]]:
        if not problem.has_odds:
            return None
        analyses = _analysed(components(problem), problem.weights, job)
        if all(each.must_reject for each in analyses if each.has_structure):
            return None
        total = Fraction(1)
        for each in analyses:
            part = yield from (each.compiled(0) if each.must_reject else each.direct(each.sums, 0))
            assert part is not None
            total *= part.ceiling
        return lambda: total

    return charged(multiplying(), credit=job.efforts.short)


def _analysed(some: list[Component], weights: Weights, job: Job) -> list["_Analysis"]:
    """An analysis for each component. Those that have no structure are joined into one."""
    analyses = [_Analysis(component, weights, job) for component in some]
    plain = [each.component for each in analyses if not each.has_structure]
    if len(plain) < 2:
        return analyses
    structured = [each for each in analyses if each.has_structure]
    return [*structured, _Analysis(Component.joined(plain), weights, job)]


def _parts(analyses: list["_Analysis"]) -> Steps[list[DensePart]]:
    parts = []
    for number, analysis in enumerate(analyses):
        part = yield from first_to_finish(analysis.ways(number))
        assert part is not None
        parts.append(part)
        if part.is_empty:
            break
    return parts


@collector_paused()
def _restored(saved: SavedPart, problem: Problem, number: int, job: Job) -> DensePart:
    """The part that was saved. Nothing is chosen or compiled again."""
    variables, weights = list(saved.variables), problem.weights
    shuffles, lifting = [], None
    if saved.structures is not None:
        domains = Domains(saved.structures.unary)
        shuffles = [restored_shuffle(terms, domains) for terms in saved.structures.shuffles]
        sums = {condition: flag_sums(condition) for condition in saved.structures.compiled}
        lifting = Lifting(_unshuffled(variables, shuffles), sums, domains, weights, job)
    own = Component(variables, []).problem(weights) if lifting is None else lifting.problem
    if _shape(own.declared) != _shape(columns_of(saved.circuit)):
        raise ReadError(problem.source or "the file", None, "a saved circuit does not fit its part")
    if lifting is None:
        return CompiledPart(Annotated(own, saved.circuit, job), number)
    part = DirectPart(saved, shuffles, lifting, weights, number, job)
    list(part.pilot())  # for the same acceptance as the original, on which estimates depend
    return part


def _shape(columns: Columns) -> list[tuple[str, int]]:
    return [(variable.name, variable.size) for variable in columns.variables]


def _unshuffled(variables: list[Variable], shuffles: list[Shuffle]) -> list[Variable]:
    shuffled = {variable for shuffle in shuffles for variable in shuffle.variables}
    return [variable for variable in variables if variable not in shuffled]


def _avoiding_zeros(variables: list[Variable], weights: Weights) -> Iterator[Expression]:
    """Conditions that rule out the values of weight 0, so that a shuffle never draws one."""
    for variable in variables:
        zeros = [key for key, weight in weights.get(variable.name, {}).items() if weight == 0]
        if zeros:
            yield ~has_index_in(variable, tuple(map(as_range, zeros)))


class _Analysis:
    """The structures of one component, and the ways to draw it that they offer.

    `sums` has each condition that no shuffled variable is in, with its sums of flags.
    """

    @collector_paused()
    def __init__(self, component: Component, weights: Weights, job: Job) -> None:
        self.component, self._weights, self._job = component, weights, job
        domains = Domains([*component.conditions, *_avoiding_zeros(component.variables, weights)])
        self._domains, self._shuffles = domains, shuffles_for(cliques(domains.others), domains)
        shuffled = {variable for shuffle in self._shuffles for variable in shuffle.variables}
        settled = {condition for shuffle in self._shuffles for condition in shuffle.settled}
        self._open = [condition for condition in domains.others if condition not in settled]
        apart = (x for x in self._open if shuffled.isdisjoint(domains.others[x]))
        self.sums: Sums = {condition: flag_sums(condition) for condition in apart}
        self.has_structure = bool(self._shuffles) or any(self.sums.values())

    def _checks(self, kept: Sums) -> list[Expression]:
        unary = [condition for shuffle in self._shuffles for condition in shuffle.unchecked]
        return unary + [condition for condition in self._open if condition not in kept]

    @cached_property
    def must_reject(self) -> bool:
        """Whether direct draws would reject some rows, even with all of `sums` compiled."""
        if not all(shuffle.ceiling for shuffle in self._shuffles):
            return False  # there is nothing to draw
        if thinned_variables(self._shuffles, self._weights) or self._checks(self.sums):
            return True
        return any(shuffle.rejects for shuffle in self._shuffles)

    def ways(self, number: int) -> Iterator[Steps[DensePart]]:
        """The ways to draw it, from the one that compiles the most to the one that checks most."""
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
        circuit = yield from Attempt(self.component.problem(self._weights)).steps(self._job)
        return None if circuit is None else CompiledPart(circuit, number)

    def direct(self, kept: Sums, number: int) -> Steps[DirectPart]:
        """A part that compiles the `kept` conditions, and checks those that no shuffle meets."""
        variables, shuffles = self.component.variables, self._shuffles
        domains, weights, job = self._domains, self._weights, self._job
        with collector_paused():
            lifting = Lifting(_unshuffled(variables, shuffles), kept, domains, weights, job)
        # With classes of flags it is the smaller by far of the circuits that are being sought.
        times = 1 / 2 if lifting.classes else UNPROMISING
        circuit = yield from charged(lifting.compiled(job), times=times)
        assert circuit is not None
        unary = [condition for own in domains.unary.values() for condition in own]
        terms = [shuffle.expressions for shuffle in shuffles]
        structures = Structures(unary, list(kept), self._checks(kept), terms)
        saved = SavedPart(variables, circuit, structures)
        return DirectPart(saved, shuffles, lifting, weights, number, job)

    def _piloted(self, kept: Sums, number: int) -> Steps[DensePart]:
        part = yield from self.direct(kept, number)
        assert part is not None
        yield from part.pilot()
        return part
