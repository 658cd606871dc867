"""The commands that step through a configuration: configure and explain."""

import textwrap
from fractions import Fraction
from typing import Any

import click

from fairdraw.api.space import planner_of
from fairdraw.circuit.marginals import value_counts
from fairdraw.cli.answers import listed_positions, summary
from fairdraw.cli.options import NOT_FOR_CHOOSING, command
from fairdraw.cli.request import Request
from fairdraw.cli.statuses import DEFINITE_NO
from fairdraw.files.json_text import json_text
from fairdraw.files.names import printable
from fairdraw.files.numbers import brief_text
from fairdraw.model.problem import Constraint, Origin, Problem, given_constraints
from fairdraw.model.reasons import cited, reason_of
from fairdraw.model.values import Ranges
from fairdraw.plan.advice import for_circuit
from fairdraw.plan.odds import circuits_for_all
from fairdraw.report.facts import MOST_VALUES
from fairdraw.solving.explanations import explanations
from fairdraw.tables.choices import read_choice

_STATES = ("chosen", "forced", "excluded", "open")


@command(without="--weights --shares --method --seed", advice=for_circuit)
def configure(request: Request) -> int:
    """Print what some choices force, exclude and leave open.

    Make the choices with --given. It also prints how many products are left, and the commonality
    of each open feature. Choices that conflict are explained, with exit status 1.

    Examples:
      fairdraw configure sailboat.uvl --given Multi=true
    """
    space, shown = request.space(), request.problem.shown
    with request.timing("compile"):
        circuits = circuits_for_all(planner_of(space))
    with request.timing("count"):
        total, counts = space.count(), value_counts(circuits, MOST_VALUES)
    states: dict[str, list[str]] = {state: [] for state in _STATES}
    by_label, chosen = {}, {(at, _single(indices)) for at, indices in request.givens}
    for at in listed_positions(request, MOST_VALUES):
        variable = shown.variables[at]
        for index in range(variable.is_boolean, variable.size):
            label = variable.label(variable.values[index])
            by_label[label] = count = counts[variable.name][index]
            if (at, index) in chosen:
                states["chosen"].append(label)
            elif total or (variable.is_boolean and (at, 0) in chosen):
                states[{total: "forced", 0: "excluded"}.get(count, "open")].append(label)
    answers: dict[str, Any] = {"count": total, **states}
    if total:
        odds = circuits[0].core.plain.odds([*by_label.values()])
        answers["commonality"] = dict(zip(by_label, odds, strict=True))
        text = _states_text(total, states, answers["commonality"])
    else:
        answers["conflict"] = _records(conflict := request.conflict() or [], request.problem)
        because = ", because of" * bool(conflict)
        text = f"no product is left{because}{cited(conflict, request.problem)}\n"
    request.answer(summary(request, space, **answers) if request.json else text)
    return 0 if total else DEFINITE_NO


def _single(indices: int | Ranges) -> int | None:
    """A set of one value chooses that value."""
    if isinstance(indices, int):
        return indices
    some = {index for run in indices for index in run[:2]}
    return some.pop() if len(some) == 1 else None


def _states_text(total: int, states: dict[str, list[str]], odds: dict[str, Fraction]) -> str:
    lines = [f"{brief_text(total)} product{' is' if total == 1 else 's are'} left"]
    for state, names in states.items():
        words = [f"{x} ({brief_text(odds[x])})" for x in names] if state == "open" else names
        # A line breaks only between names.
        listed = ", ".join(printable(word).replace(" ", "\0") for word in words) or "none"
        style: Any = {"break_long_words": False, "break_on_hyphens": False}
        style |= {"initial_indent": f"{state + ':':10}", "subsequent_indent": " " * 10}
        lines += textwrap.wrap(listed, 100, **style)
    return "".join(line.replace("\0", " ") + "\n" for line in lines)


@command(without=f"{NOT_FOR_CHOOSING} --seed")
@click.argument("claim", required=False, metavar="[NAME=VALUE]")
def explain(request: Request, claim: str | None) -> int:
    """Print why a value is impossible, or why there is no solution.

    The answer is a minimal set of constraints, which may include the --given values. If the value
    is possible after all, the exit status is 1.

    Examples:
      fairdraw explain drone.uvl Sprayer=true
      fairdraw explain sailboat.uvl Spi=false --given Multi=true
    """
    shown, claims = request.problem.finite().shown, list[Any]([[]])
    if claim is not None:
        asked = shown.conditions(dict([read_choice(claim, shown)]))
        claims = [each.expression for each in given_constraints(shown, asked)]
    with request.timing("compile"), request.job.stage("Explaining") as job:
        (core,) = explanations(problem := request.posed, claims, job)
    if request.json:
        found = {"possible": core is None, "reasons": _records(core or [], problem)}
        request.answer(json_text(found) + "\n")
    elif core is None:
        subject = "there is a solution" + f" with {printable(claim or '')}" * bool(claim)
        request.answer(f"{subject}, so there is nothing to explain\n")
    else:
        subject = f"{printable(claim)} is impossible" if claim else "there is no solution"
        because = ", because of" if core else ", whatever the constraints"
        request.answer(f"{subject}{because}{cited(core, problem)}\n")
    return DEFINITE_NO if core is None else 0


def _records(core: list[Constraint], problem: Problem) -> list[dict[str, Any]]:
    return [
        reason_of(x, problem)._asdict() | {"is_choice": x.origin is Origin.CHOICE} for x in core
    ]
