"""Weighs a set of solutions so that its samples have stated shares."""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw.circuit.max_entropy import GOAL, Clash, Fit, fit
from fairdraw.compile.attempt import Attempt
from fairdraw.compile.engines import WHOLE_DNNF
from fairdraw.errors import LimitError, ModelError, UsageError, shorten
from fairdraw.model.constraints import all_of
from fairdraw.model.expressions import Expression, Variable, linear
from fairdraw.model.inputs import Input
from fairdraw.model.problem import Constraint, Problem, has_index_in
from fairdraw.model.reasons import cited
from fairdraw.model.shares import Share, implied_zeros
from fairdraw.model.values import shifted
from fairdraw.plan.planner import Planner
from fairdraw.plan.reuse import with_weights
from fairdraw.runtime.job import Job
from fairdraw.solving.explanations import WORK_PER_EXPLANATION, explanations

_ROUGH_GOAL = 1e-7
_NOTABLE_ERROR = 1e-4


def with_shares(
    source: Planner, stated: Sequence[Share], inputs: Sequence[Input] = ()
) -> tuple[Planner, float]:
    """The weighted planner, and the error of the fit. The shares were read from `inputs`."""
    # Their order would change the last digits of the weights, and so the samples of a seed.
    positions = source.problem.shown.positions
    stated = sorted(stated, key=lambda share: (positions[share.variable.name], share.indices))
    shares = [*stated, *implied_zeros(stated)]
    with source.job.timed("Fitting", "steps") as job:
        fitter = _fitter(source, shares, job)
        if isinstance(found := fitter(range(len(shares)), GOAL), Clash):
            raise _clash_error(source.problem, stated, fitter, job)
    if found.error > _NOTABLE_ERROR:
        cause = f"the fit has stalled with a share still {found.error:.2g} from its target"
        raise LimitError(f"{cause}; leave out or round the shares that are very near 0 or 1")
    weights: dict[str, dict[Any, Fraction]] = defaultdict(dict)
    for share, factor in zip(shares, found.factors, strict=True):
        variable = share.variable
        if isinstance(variable.values, range):
            key: tuple[Any, ...] = tuple(shifted(run, variable.low) for run in share.runs)
        else:
            key = tuple(variable.values[index] for run in share.runs for index in run)
        weights[variable.name][key] = weights[variable.name].get(key, 1) * factor
    return with_weights(source, weights, inputs), found.error


_Fitter = Callable[[Sequence[int], float], Fit | Clash]


def _fitter(source: Planner, shares: Sequence[Share], job: Job) -> _Fitter:
    """A function that fits some of the shares, by their positions, to within a goal."""
    annotated = source.circuit(keep={share.variable.name for share in shares}).core
    annotated.nonempty()
    # The circuit has a wide integer by its digits, so each share of one gets a Boolean of its own.
    problem, split = source.problem, annotated.coding.split_names
    flags = {
        at: Variable(problem.declared.unused_name(f"share {at}"))
        for at, share in enumerate(shares)
        if share.variable.name in split
    }
    if flags:
        rules = (Constraint(flag == _holds(shares[at]), "") for at, flag in flags.items())
        annotated = Attempt(problem.extended(flags.values(), rules), WHOLE_DNNF).finish(job)
    coding, targets = annotated.coding, []
    for at, share in enumerate(shares):
        if at in flags:
            targets.append([coding.true_literals[flags[at].name]])
        else:
            literals = coding.literals_of(coding.columns.positions[share.variable.name])
            targets.append([literals[index] for run in share.runs for index in run])
    amounts = np.array([float(share.amount) for share in shares])
    return lambda chosen, goal: fit(
        annotated.weighted, [targets[at] for at in chosen], amounts[list(chosen)], job, goal
    )


def _clash_error(
    problem: Problem, shares: Sequence[Share], fitter: _Fitter, job: Job
) -> UsageError:
    def clashes(chosen: list[int]) -> bool:
        return isinstance(fitter(chosen, _ROUGH_GOAL), Clash)

    chosen = sorted(_needed([], list(range(len(shares))), clashes))
    named, core = [shares[at] for at in chosen], None
    if isinstance(proof := fitter(chosen, _ROUGH_GOAL), Clash):
        with contextlib.suppress(ModelError):  # a term may be too wide to encode
            (core,) = explanations(problem, [_refuted(named, proof)], job, WORK_PER_EXPLANATION)
    listed = shorten(", ".join(map(str, named)), 1000)
    subject = f"these shares together: {listed}" if len(named) > 1 else f"the share {listed}"
    because = f", because of{cited(core, problem)}" if core else ""
    return UsageError(f"no distribution has {subject}{because}")


def _needed(fixed: list[int], some: list[int], clashes: Callable[[list[int]], bool]) -> list[int]:
    """A minimal part of `some` that still clashes beside `fixed` (QuickXplain: Junker, 2004)."""
    if fixed and clashes(fixed):
        return []
    if len(some) == 1:
        return some
    first, second = some[: len(some) // 2], some[len(some) // 2 :]
    of_second = _needed(fixed + first, second, clashes)
    return _needed(fixed + of_second, first, clashes) + of_second


def _refuted(shares: Sequence[Share], proof: Clash) -> Expression:
    """What some solution would have to meet, for the shares to be possible."""
    scale = 10**4 / (np.abs(proof.direction).max() or 1)
    factors: list[int] = np.rint(scale * proof.direction).astype(int).tolist()
    mean = sum(factor * share.amount for factor, share in zip(factors, shares, strict=True))
    reaches_mean = linear(zip(factors, map(_holds, shares), strict=True)) >= -(-mean // 1)
    return all_of(reaches_mean, [~_holds(share) for share in shares if not share.amount])


def _holds(share: Share) -> Expression:
    return has_index_in(share.variable, share.runs)
