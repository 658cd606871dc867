"""Exact or estimated? Figures are exact where that is within reach, and this decides where."""

from collections.abc import Callable
from fractions import Fraction

from fairdraw.circuit.annotated import Annotated
from fairdraw.compile.attempt import pace_of
from fairdraw.plan.drawing import streamed
from fairdraw.plan.planner import Planner
from fairdraw.plan.reuse import with_exact_method
from fairdraw.plan.strategies import hides_variables
from fairdraw.runtime.efforts import UNLIMITED
from fairdraw.sample.estimates import COMMONALITY_SAMPLES, Estimate, certain, value_shares


class Odds:
    """The figures of a planner's problem. `seed` is called only if one has to be estimated.

    A user who names a method that rejects, such as relax, gets its estimates with no compiling.
    """

    def __init__(self, planner: Planner, seed: Callable[[], int] = lambda: 0) -> None:
        self.planner, self.seed = with_exact_method(planner), seed

    def exact_total(self) -> Fraction | None:
        """The total weight, or None if it is to be estimated."""
        planner, efforts = self.planner, self.planner.job.efforts
        effort = efforts.brief if planner.suits_boxes else efforts.short
        total = planner.total_within(effort) if planner.tries_compiling else None
        return planner.total if total is None and not self._can_estimate() else total

    def total(self) -> Estimate:
        total = None if self._has_quick_estimate() else self.exact_total()
        return self.planner.sampler.estimate_total(self.seed()) if total is None else certain(total)

    def circuit(self) -> Annotated | None:
        """The planner's circuit, or None if all odds are to be estimated."""
        planner = self.planner
        circuit = planner.circuit_within(self._patience()) if planner.tries_compiling else None
        return planner.circuit() if circuit is None and not self._can_estimate() else circuit

    def circuits(self) -> list[Annotated]:
        """Circuits for as many variables as are within reach. The others are to be estimated."""
        effort = self.planner.job.efforts.thorough
        return circuits_for_all(self.planner, effort) if self.circuit() else []

    def whole_circuit(self, *, is_patient: bool = True) -> Annotated | None:
        """One circuit with all variables, if that is within reach."""
        planner = self.planner
        if (self.circuit() if is_patient else planner.nearby_circuit) is None:
            return None
        return planner.circuit_keeping(planner.problem.shown.names, planner.job.efforts.patient)

    def estimates(self, positions: list[int]) -> dict[tuple[int, int], Estimate]:
        """The odds of the values of some variables, by position and value index, from samples."""
        return value_shares(streamed(self.planner, COMMONALITY_SAMPLES, self.seed()), positions)

    def _patience(self) -> int:
        """The effort for a circuit before odds are estimated. It is less where one seldom comes."""
        planner, efforts = self.planner, self.planner.job.efforts
        if planner.suits_boxes or planner.has_large_structure:
            return efforts.short // pace_of(planner.problem, planner.job)
        return efforts.patient

    def _has_quick_estimate(self) -> bool:
        """Under a projection this runs the race to draw, which a circuit wins if it is near."""
        problem, efforts = self.planner.problem, self.planner.job.efforts
        if not problem.has_odds or not hides_variables(problem, efforts):
            return False
        return self.planner.sampler.estimates_soon

    def _can_estimate(self) -> bool:
        """Whether the planner's sampler gives estimates. This also frees a paused compile."""
        sampler = self.planner.sampler
        self.planner.stop_compiling()
        return sampler.can_estimate


def circuits_for_all(planner: Planner, effort: int = UNLIMITED) -> list[Annotated]:
    """The planner's circuit, and more until each variable is in one or the effort is spent.

    Keeping all variables at once is often what made the problem hard. So after a failure it keeps
    half as many, with more work.
    """
    circuits = [planner.circuit()]
    missing = [name for name in planner.problem.shown.names if name in circuits[0].eliminated]
    size, work = len(missing), max(planner.job.efforts.short, 2)
    while missing and work < effort:
        effort -= work
        circuit = planner.circuit_keeping(missing[:size], work)
        if circuit is None:
            size, work = max(size // 2, 1), work + work // 2
        else:
            circuits.append(circuit)
            missing = [name for name in missing if name in circuit.eliminated]
    return circuits


def count_bounds(planner: Planner) -> tuple[int, int]:
    """Proved bounds on the count. Both are the count itself if that comes soon."""
    from fairdraw.sample.envelope.bounds import enveloped_bounds
    from fairdraw.sample.relax.bounds import relaxed_bounds

    plain, effort = planner.unweighted, planner.job.efforts.short // 2
    total = plain.total_within(effort)
    if total is not None:
        return int(total), int(total)
    plain.stop_compiling()
    with planner.job.timed("Bounding") as stage:
        problem = plain.problem.countable()
        found = enveloped_bounds(problem, stage)
        # A relaxation can come closer, but not on a model that envelopes have had to work hard on.
        if found is not None and found.low > 0 and found.work > planner.job.efforts.short:
            return found.low, found.high
        low, high = relaxed_bounds(problem, effort, stage)
    return (low, high) if found is None else (max(low, found.low), min(high, found.high))
