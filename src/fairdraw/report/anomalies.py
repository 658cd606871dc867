"""What is amiss in a model, and why. What follows only from the user's choices is no anomaly."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fairdraw.encoding.lowering import Lowering
from fairdraw.errors import ModelError, place
from fairdraw.model.problem import Constraint, Origin, Problem, Query
from fairdraw.model.values import Value
from fairdraw.runtime.job import Job
from fairdraw.solving.explanations import WORK_PER_EXPLANATION, explanations
from fairdraw.solving.redundancy import redundant

Row = dict[str, Any]

_MOST_EXPLAINED, _MOST_EXPLAINED_REDUNDANT = 1000, 200
_WORK_FOR_REDUNDANT = 3 * WORK_PER_EXPLANATION


class Suspect(NamedTuple):
    """A row of the report that no solution has, or that comes with its parent in every one.

    A row that is suspected of both is first listed as dead.
    """

    kind: str  # dead or false_optional
    row: Row
    impossible: list[tuple[str, Value]]


def described(constraint: Constraint, problem: Problem) -> Row:
    # A colleague has no use for the folders of this machine.
    path = os.path.basename(constraint.source or problem.source or "")
    if problem.menus and constraint.source:  # nearly all of a tree's files have one name
        path = os.path.relpath(constraint.source, os.path.dirname(problem.source or "") or ".")
    return {
        "text": constraint.text,
        "place": place(path, constraint.line) if path and constraint.line else None,
        "in_tree": constraint.in_tree,
        "is_choice": constraint.origin is Origin.CHOICE,
    }


class Inspection:
    """It adds to `notes` whatever it had to leave undone."""

    def __init__(self, problem: Problem, job: Job, notes: list[str]) -> None:
        self._problem, self._model = problem, problem.without_choices()
        self._job, self._notes = job, notes

    def void(self) -> Row:
        """The report's findings where there is no solution."""
        (core,) = self._explained(self._problem, [[]])
        if core is not None and any(reason["is_choice"] for reason in core):
            return {"anomalies": [], "dead_groups": [], "conflict": core}
        is_void = core is not None or self._model is self._problem
        found = [{"kind": "void", "feature": None, "reasons": core}] * is_void
        return {"anomalies": found, "dead_groups": [], "conflict": None if is_void else []}

    def findings(self, rows: list[Row], suspects: Sequence[Suspect]) -> Row:
        """Likewise where there is one. It clears the marks that only the choices gave to rows."""
        if suspects and self._model is not self._problem:
            possible = [True] * len(suspects)
            with self._trying("The anomalies cannot be found", "Explaining") as job:
                possible = Lowering(self._model, job).possible(
                    [x.impossible for x in suspects], job
                )
            for (kind, row, _), is_possible in zip(suspects, possible, strict=True):
                row[kind] = not is_possible and (kind == "dead" or not row["dead"])
        own = sorted((x for x in suspects if x.row[x.kind]), key=lambda x: x.kind)
        cores = self._explained(self._model, [each.impossible for each in own])
        found = [
            {"kind": kind, "feature": row["feature"], "reasons": core}
            for (kind, row, _), core in zip(own, cores, strict=True)
        ]
        groups = _dead_groups(rows, {x["feature"]: x["reasons"] for x in found})
        return {"anomalies": found + self._redundant(), "dead_groups": groups, "conflict": None}

    def _explained(self, problem: Problem, claims: Sequence[Query]) -> list[list[Row] | None]:
        asked, found = claims[:_MOST_EXPLAINED], list[list[Constraint] | None]()
        with self._trying("The anomalies cannot be explained", "Explaining", len(asked)) as job:
            found = explanations(problem, asked, job, WORK_PER_EXPLANATION)
        found += [None] * (len(claims) - len(found))
        if missing := found.count(None):
            self._notes.append(
                f"{missing:,} anomalies are not explained here; the explain command takes any."
            )
        return list(map(self._described, found))

    def _redundant(self) -> list[Row]:
        # The constraints of a Kconfig tree are its meaning, not lines that one could delete.
        if self._model.menus is not None or self._model.declared.has_reals:
            return []
        with self._trying("Redundant constraints cannot be found", "Checking constraints") as job:
            found = redundant(self._model, job, _WORK_FOR_REDUNDANT)
            causes = found.causes(job, _MOST_EXPLAINED_REDUNDANT, WORK_PER_EXPLANATION // 10)
            for number, left in ((found.unjudged, "checked"), (causes.count(None), "explained")):
                if number:
                    which = "constraints" if left == "checked" else "redundant constraints"
                    advice = "Analysis.redundant has no limit"
                    self._notes.append(f"{number:,} {which} are not {left} here; {advice}.")
            return [
                {
                    "kind": "redundant",
                    "feature": None,
                    "constraint": described(constraint, self._problem),
                    "reasons": self._described(core),
                }
                for constraint, core in zip(found.constraints, causes, strict=True)
            ]
        return []

    def _described(self, core: list[Constraint] | None) -> list[Row] | None:
        return None if core is None else [described(each, self._problem) for each in core]

    @contextlib.contextmanager
    def _trying(self, failure: str, task: str, total: int | None = None) -> Iterator[Job]:
        try:
            with self._job.stage(task, "anomalies" * bool(total), total) as job:
                yield job
        except ModelError as error:  # without the bounds that constraints state, a term is too wide
            self._notes.append(f"{failure}: {error}.")


def _dead_groups(rows: list[Row], reasons: dict[str, list[Row] | None]) -> list[Row]:
    """Features are in one group if the same constraints kill them, or if they lie under one that
    is. Each group has the reasons of its first feature.
    """
    by_cause: dict[object, Row] = {}
    by_row: dict[int | None, Row] = {}
    for number, row in enumerate(rows):
        if row["dead"]:
            core = reasons[row["feature"]]
            cause = [x for x in core or () if not x["in_tree"]] or core
            key = None if cause is None else tuple((x["text"], x["place"]) for x in cause)
            by_row[number] = group = by_row.get(row["parent"]) or by_cause.setdefault(
                key, {"features": [], "reasons": core}
            )
            group["features"].append(row["feature"])
    return sorted(by_cause.values(), key=lambda group: -len(group["features"]))
