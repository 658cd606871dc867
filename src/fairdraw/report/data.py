"""Everything that the report shows, as plain data. docs/reference/json.md lists the keys."""

import math
import os
from fractions import Fraction
from typing import Any, NamedTuple

from fairdraw.circuit.marginals import marginals
from fairdraw.errors import shorten
from fairdraw.model.features import places
from fairdraw.model.problem import Origin, Problem
from fairdraw.model.values import Value
from fairdraw.model.weights import logarithm
from fairdraw.plan.odds import Odds
from fairdraw.report.anomalies import Inspection, Suspect
from fairdraw.report.facts import MOST_VALUES, Facts, Figures, rare_below
from fairdraw.report.menus import held_names, menu_rows
from fairdraw.report.sampled import SampledFigures
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.version import __version__
from fairdraw.sample.estimates import share

Row = dict[str, Any]

RARE_SAMPLES = 1000
_ESTIMATED = (
    "These are estimates, with 95% confidence intervals, since the model was not compiled. "
    "Commonalities and sizes come from {:,} exact samples. What is marked core, dead or "
    "false-optional is proved."
)
_PARTLY_ESTIMATED = (
    "The count is exact, and so is each commonality that has no interval. The other commonalities, "
    "the sizes and the homogeneity are estimates from {:,} exact samples, with 95% confidence "
    "intervals. What is marked core, dead or false-optional is proved."
)
_VOLUME = " With real variables, the count is a volume, and nothing is proved."


class Entry(NamedTuple):
    """A row of the report, with the value that it stands for and how many solutions have that."""

    row: Row
    name: str
    value: Value
    solutions: int


def space_figures(odds: Odds) -> Figures:
    """Exact figures if a whole circuit is within reach, else estimates. Weights must be gone."""
    if circuit := odds.whole_circuit():
        return Facts(circuit)
    planner, circuits = odds.planner, odds.circuits()
    if not circuits and planner.sampler.acceptance() is None:  # there is nothing to draw
        return Facts(planner.circuit(keep=planner.problem.shown.names))
    known = marginals(circuits) if circuits else None
    return SampledFigures(planner.problem, planner.sampler, odds.seed(), known)


def model_name(problem: Problem) -> str:
    return os.path.basename(problem.source) if problem.source else "Model"


@collector_paused()
def report_data(facts: Figures, *, has_weights: bool) -> dict[str, Any]:
    problem, notes = facts.problem, _notes(facts.problem, has_weights)
    rows, suspects = feature_rows(facts)
    inspection = Inspection(problem, facts.job, notes)
    findings = inspection.findings(rows, suspects) if facts.total else inspection.void()
    tree_space, has_booleans = facts.tree_space, bool(facts.total and facts.counts)
    own = [each for each in problem.constraints if each.origin is Origin.STATED]
    concrete, atomic_sets = None, []
    if isinstance(facts, Facts):
        held = held_names(problem)
        for members in facts.atomic_sets() if has_booleans else ():
            if len(kept := [name for name in members if name not in held]) > 1:
                atomic_sets.append(kept)
        concrete = facts.concrete_count(facts.job.efforts.patient)
        if concrete is None:
            notes.append("Counting over concrete features was too slow; try count --concrete.")
    summary = {
        "variables": len(problem.shown),
        "constraints": len(own) + len(problem.clauses),
        "count": facts.total,
        "tree_count": None if tree_space is None else tree_space.count(),
        "concrete_count": concrete,
        "homogeneity": facts.homogeneity() if has_booleans else None,
    }
    for key in ("core", "dead", "false_optional", "rare"):
        summary[key] = sum(row[key] for row in rows)
    summary["redundant"] = sum(each["kind"] == "redundant" for each in findings["anomalies"])
    if isinstance(facts, SampledFigures) and facts.known:
        summary["count"] = int(facts.estimate.value)
        notes.insert(0, _PARTLY_ESTIMATED.format(facts.total))
    elif isinstance(facts, SampledFigures):
        summary |= dict(zip(("count", "count_low", "count_high"), facts.estimate, strict=True))
        notes.insert(0, _ESTIMATED.format(facts.total) + _VOLUME * problem.declared.has_reals)
    return {
        "model": model_name(problem),
        "version": __version__,
        "guarantee": "exact" if isinstance(facts, Facts) else "none",
        "summary": summary,
        "features": rows,
        **({"menus": menu_rows(problem, rows)} if problem.menus else {}),
        "sizes": _sizes(facts) if has_booleans else None,
        "atomic_sets": atomic_sets,
        **findings,
        "rare": _rare(rows),
        "rare_samples": RARE_SAMPLES,
        "notes": notes,
    }


def _notes(problem: Problem, has_weights: bool) -> list[str]:
    notes = []
    if wide := [v.name for v in problem.shown.variables if v.size > MOST_VALUES]:
        notes.append(f"Left out, with over {MOST_VALUES:,} values each: {', '.join(wide)}.")
    if has_weights:
        notes.append("The model has weights, which play no part in this report.")
    if problem.projection is not None:
        notes.append(f"Projected on {len(problem.shown):,} of {len(problem.declared):,} variables.")
    if held := len(held_names(problem)):
        notes.append(f"Left out: {held:,} symbols to which the base leaves just one value.")
    choices = shorten(", ".join(each.text for each in problem.choices), 1000)
    return [f"With {choices}."] * bool(choices) + notes


def row_entries(facts: Figures) -> list[Entry]:
    tree, entries = () if facts.tree_space is None else facts.problem.tree, []
    for node, (parent, group) in zip(tree, places(tree), strict=True):
        row = {"feature": node.name, "parent": parent, "group": group, "abstract": node.is_abstract}
        entries.append(Entry(row, node.selector.name, True, facts.counts[node.selector.name]))
    shown, held = facts.problem.shown, held_names(facts.problem)
    covered = {node.selector.name for node in tree}
    others = [(name, True, count) for name, count in facts.counts.items() if name not in covered]
    for name, value, count in [*others, *facts.value_counts()]:
        if name not in held:
            label = shown.variables[shown.positions[name]].label(value)
            row = {"feature": label, "parent": None, "group": None, "abstract": False}
            entries.append(Entry(row, name, value, count))
    return entries


def feature_rows(facts: Figures) -> tuple[list[Row], list[Suspect]]:
    tree_space, entries = facts.tree_space, row_entries(facts)
    tree_odds = tree_space.commonality() if tree_space and tree_space.count() else {}
    counts = [count for *_, count in entries]
    all_odds = facts.odds(counts) if facts.total else [None] * len(counts)
    suspects = []
    for (row, name, value, count), odds in zip(entries, all_odds, strict=True):
        is_optional = value is True and row["group"] != "mandatory"
        parent_name = facts.optional_parents.get(name) if is_optional else None
        row["commonality"] = odds
        row["tree_commonality"] = tree_odds.get(name) if value is True else None
        row["core"] = facts.is_core(name, value, count)
        row["dead"] = facts.is_dead(name, value, count)
        row["false_optional"] = is_optional and name in facts.false_optional
        row["rare"] = facts.is_rare(count, RARE_SAMPLES) and not row["dead"]
        if isinstance(facts, SampledFigures):
            if name in facts.known:
                row["commonality"] = odds = facts.known[name][value]
                row["rare"] = 0 < odds < rare_below(RARE_SAMPLES)
            is_proved = row["core"] or row["dead"] or name in facts.known
            row["low"], row["high"] = (odds, odds) if is_proved else share(count, facts.total)[1:]
        if row["dead"]:
            suspects.append(Suspect("dead", row, [(name, value)]))
        # One that the user's choices exclude may be false-optional in the model.
        if parent_name is not None and (row["false_optional"] or row["dead"]):
            suspects.append(Suspect("false_optional", row, [(parent_name, True), (name, False)]))
    return [entry.row for entry in entries], suspects


def feature_frame(facts: Figures) -> list[Row]:
    rows, _ = feature_rows(facts)
    menu_rows(facts.problem, rows)
    for row in rows:
        row["parent"] = None if row["parent"] is None else rows[row["parent"]]["feature"]
        for key in ("commonality", "tree_commonality"):
            row[key] = math.nan if row[key] is None else float(row[key])
    return rows


def _sizes(facts: Figures) -> Row:
    smallest, largest, shares = facts.size_shares()
    mean = Fraction(sum(facts.counts.values()), facts.total)
    listed = [[size, float(f"{part:.12g}")] for size, part in shares.items() if part > 1e-15]
    return {"smallest": smallest, "largest": largest, "mean": mean, "shares": listed}


def _rare(rows: list[Row]) -> list[Row]:
    """With the number of samples that meets each 19 times in 20."""

    def needed(odds: Fraction) -> int | Fraction:
        if odds > 1e-12:
            return math.ceil(math.log(20) / -math.log1p(-odds))
        return Fraction(math.log(20)) / odds

    rare = [(row["commonality"] or row["high"], row) for row in rows if row["rare"]]
    return [
        {"feature": row["feature"], "commonality": row["commonality"], "samples": needed(odds)}
        | {key: row[key] for key in ("low", "high") if key in row}
        for odds, row in sorted(rare, key=lambda pair: logarithm(pair[0]))
    ]
