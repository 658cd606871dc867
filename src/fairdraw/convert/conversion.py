"""Writes a problem as UVL, FeatureIDE XML or DIMACS, with the same solutions."""

from fairdraw.convert.dimacs import dimacs_lines
from fairdraw.convert.featureide import featureide_lines
from fairdraw.convert.propositional import propositional
from fairdraw.errors import UsageError, check_choice, warn
from fairdraw.featuremodels.uvl.writing import uvl_lines
from fairdraw.files.paths import suffix_of
from fairdraw.model.features import DESCRIPTION, FLAGS
from fairdraw.model.problem import Problem
from fairdraw.objectives.near_optimum import Gap, near_optimum
from fairdraw.runtime.interpreter import collector_paused
from fairdraw.runtime.job import Job

MODEL_FORMATS = ("uvl", "featureide", "dimacs")
_BY_SUFFIX = {".uvl": "uvl", ".xml": "featureide", ".dimacs": "dimacs", ".cnf": "dimacs"}


def model_format(path: str | None, chosen: str | None) -> str:
    if chosen is None and (chosen := _BY_SUFFIX.get(suffix_of(path or ""))) is None:
        raise UsageError("name a file that ends in .uvl, .xml, .dimacs or .cnf, or a format")
    check_choice("format", chosen, MODEL_FORMATS)
    return chosen


@collector_paused()
def model_text(problem: Problem, form: str, path: str, job: Job, gap: Gap = None) -> str:
    if problem.objective is not None and gap is None:
        advice = "--gap 0 writes just the best solutions, and --gap inf all (in Python, gap=)"
        raise UsageError(f"none of the formats holds an objective; {advice}")
    _warn_of_losses(problem, form, path)
    if form == "uvl" and problem.written is not None and gap is None:
        return "".join(f"{line}\n" for line in uvl_lines(problem.written, path))
    with job.stage("Converting") as stage:
        problem = near_optimum(problem.countable(), gap, stage)
        if form == "dimacs":
            lines = dimacs_lines(problem, path, stage)
        else:
            model = propositional(problem, stage, single_groups=form == "featureide")
            lines = (uvl_lines if form == "uvl" else featureide_lines)(model, path)
            if problem.is_weighted:
                warn(path, None, "a feature model holds no weights")
            known = set(problem.shown.names)
            if added := [node.name for node in model.features if node.name not in known]:
                cause = (
                    f"the solutions match one to one, but have new features, such as {added[0]!r}"
                )
                warn(path, None, cause)
        return "".join(f"{line}\n" for line in lines)


def _warn_of_losses(problem: Problem, form: str, path: str) -> None:
    """Of what the format has no place for. A value that it must change draws its own warning."""
    remarks, lost = problem.remarks, list(problem.remarks.unread)
    keeps_tree = form != "dimacs" and len(problem.shown) == len(problem.declared)
    if not keeps_tree:
        keys = {key for node in problem.tree for key in node.attributes}
        lost += ["the descriptions of features"] * (DESCRIPTION in keys)
        lost += ["the attributes"] * bool(keys - {DESCRIPTION, *FLAGS})
    if problem.menus is not None:
        lost.append("the menus, prompts, numbers and strings")
    if remarks.rules and not (keeps_tree and form == "featureide"):
        lost.append(
            "the descriptions and tags of constraints" + ", except as comments" * keeps_tree
        )
    if remarks.order and not (keeps_tree and form == "featureide"):
        lost.append("the user-defined order of features")
    if lost:
        warn(path, None, f"the conversion loses {'; '.join(lost)}")
