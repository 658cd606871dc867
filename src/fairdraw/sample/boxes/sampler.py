"""Draws the parts of a problem that have reals or wide products from covers of their solutions."""

from fairdraw.compile.attempt import Attempt
from fairdraw.encoding.integers import MOST_LISTED
from fairdraw.errors import (
    LimitError,
    MemoryLimitError,
    ModelError,
    NoSolutionError,
    TimeLimitError,
    UsageError,
)
from fairdraw.model.problem import Problem, Weights
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import Steps
from fairdraw.sample.boxes.products import multiplies
from fairdraw.sample.boxes.region import Region
from fairdraw.sample.boxes.thin_cases import check_cases
from fairdraw.sample.direct.sampler import discrete_parts
from fairdraw.sample.direct.structures import has_large_structure
from fairdraw.sample.parts import CompiledPart, Component, DensePart, PartwiseSampler, components
from fairdraw.sample.sampler import Sampler


class BoxSampler(PartwiseSampler):
    method = "boxes"

    def __init__(self, problem: Problem, job: Job) -> None:
        super().__init__(problem, job)
        paved, rest = list[Component](), list[Component]()
        for component in components(problem.finite()):
            has_reals = any(variable.kind for variable in component.variables)
            is_hard = has_reals or any(map(multiplies, component.conditions))
            (paved if is_hard else rest).append(component)
        _check(problem, paved or rest)
        self.parts = _discrete(rest, problem.weights, job) if paved and rest else []
        for number, component in enumerate(paved or rest, len(self.parts)):
            if self.is_empty:
                break
            self.parts.append(_region(component, problem.weights, number, job))

    @classmethod
    def steps(cls, problem: Problem, job: Job) -> Steps[Sampler]:
        """All in its first turn. It gives up only on integers, which other methods can take."""
        yield from ()
        try:
            return cls(problem, job)
        except (LimitError, UsageError) as error:
            if problem.declared.has_reals or isinstance(error, TimeLimitError | MemoryLimitError):
                raise
            return None


def _region(component: Component, weights: Weights, number: int, job: Job) -> Region:
    """A pinned real weighs as much as its range, so the odds depend on which reals stay free.

    The usual ones come first, since they do not depend on how a case is spelled. But only a free
    real can be pinned, so where that leaves a case without volume, others are tried.
    """

    def checked(spares_pins: bool) -> Region:
        region = Region(component, weights, number, job, spares_pins)
        if not region.is_empty:
            check_cases(region.solved, weights, job)
        return region

    try:
        return checked(spares_pins=False)
    except (ModelError, NoSolutionError):
        return checked(spares_pins=True)


def _discrete(rest: list[Component], weights: Weights, job: Job) -> list[DensePart]:
    """The other parts, which a circuit or direct draws serve better than boxes."""
    problem = Component.joined(rest).problem(weights)
    if not has_large_structure(problem, job.efforts):
        circuit = Attempt(problem).within(job.efforts.brief, job)
        if circuit is not None:
            return [CompiledPart(circuit, 0)]
    return discrete_parts(rest, weights, job)


def _check(problem: Problem, paved: list[Component]) -> None:
    if len(problem.shown) < len(problem.declared):
        raise UsageError("boxes cannot project, since dropping columns would not stay uniform")
    if problem.chains:
        raise UsageError("boxes take no Markov chain")
    for variable in Component.joined(paved).variables:
        if variable.size > MOST_LISTED and variable.name in problem.weights:
            raise UsageError(f"boxes take no weights on {variable.name!r}: it has too many values")
