"""Draws the parts of a problem that have reals or wide products from covers of their solutions."""

from fairdraw.compile.attempt import Attempt
from fairdraw.compile.encoding.integers import MOST_LISTED
from fairdraw.compile.engines import BRIEF_BUDGET
from fairdraw.errors import UsageError, warn
from fairdraw.model.problem import Problem, Weights
from fairdraw.model.reals import Real
from fairdraw.runtime.job import Job
from fairdraw.sample.boxes.paving import equalities_in
from fairdraw.sample.boxes.products import multiplies
from fairdraw.sample.boxes.region import Region
from fairdraw.sample.boxes.rewriting import addends_of
from fairdraw.sample.direct.sampler import discrete_parts
from fairdraw.sample.direct.structures import has_large_structure
from fairdraw.sample.parts import CompiledPart, Component, DensePart, PartwiseSampler, components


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
            self.parts.append(region := Region(component, problem.weights, number, job))
            _warn_of_thin_cases(region, problem)


def _discrete(rest: list[Component], weights: Weights, job: Job) -> list[DensePart]:
    """The other parts, which a circuit or direct draws serve better than boxes."""
    problem = Component.joined(rest).problem(weights)
    saved = None if has_large_structure(problem) else Attempt(problem).within(BRIEF_BUDGET, job)
    return [CompiledPart(problem, saved, 0, job)] if saved else discrete_parts(rest, weights, job)


def _check(problem: Problem, paved: list[Component]) -> None:
    if len(problem.shown) < len(problem.declared):
        raise UsageError("boxes cannot project, since dropping columns would not stay uniform")
    if problem.chains:
        raise UsageError("boxes take no Markov chain")
    for variable in Component.joined(paved).variables:
        if variable.size > MOST_LISTED and variable.name in problem.weights:
            raise UsageError(f"boxes take no weights on {variable.name!r}: it has too many values")


def _warn_of_thin_cases(region: Region, problem: Problem) -> None:
    for equality in equalities_in(region.solved.conditions):
        addends, constant = addends_of(equality.operands[0])
        # A real with a switch is an element that may be 0, which is a case with volume.
        picks = [x.operands[-1] for _, x in addends if x.operator == "element" and constant]
        factors = [
            y for _, x in addends if x.operator in ("product", "quotient") for y in x.operands
        ]
        for addend in [*(x for _, x in addends), *picks, *factors]:
            if isinstance(addend, Real):
                case = f"a case in which an equality on {addend.name!r} holds"
                advice = "to give a real to only some cases, declare it with when="
                cause = f"{case} has no volume, and is never drawn; {advice}"
                return warn(problem.source or "the model", None, cause)
