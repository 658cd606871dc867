"""Constraints as users see them: by their text and their place."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fairdraw.errors import place
from fairdraw.model.problem import Constraint, Origin, Problem


class Reason(NamedTuple):
    """A constraint, as a model lists it or as an explanation cites it.

    Attributes
    ----------
    text : str
        The constraint as it was written, or a relation of the tree in words.
    path : str or None
        The file that has it, if any.
    line : int or None
        Its line there.
    in_tree : bool
        Whether it is a relation of the feature tree, and not a cross-tree constraint.

    Examples
    --------
    >>> import fairdraw as fd
    >>> (reason,) = fd.load("examples/sailboat.uvl").constraints
    >>> reason.text, reason.line, reason.in_tree
    ('Multi => Asym', 17, False)
    """

    text: str
    path: str | None
    line: int | None
    in_tree: bool

    def __str__(self) -> str:
        return (
            f"{self.text} ({place(self.path, self.line)})" if self.path and self.line else self.text
        )


def reason_of(constraint: Constraint, problem: Problem) -> Reason:
    path = None if constraint.origin is Origin.CHOICE else constraint.source or problem.source
    return Reason(constraint.text, path, constraint.line, constraint.in_tree)


def stated_reasons(problem: Problem) -> Iterator[Reason]:
    """What the author of the model wrote, beside its tree."""
    if problem.obstacle is not None and problem.written is not None and not problem.constraints:
        for rule in problem.written.rules:
            yield Reason(rule.text, rule.source or problem.source, rule.line, False)
    for index, line in enumerate(problem.clauses.lines.tolist()):
        text = problem.clauses.text(index, problem.declared.names)
        yield Reason(text, problem.source, line or None, False)
    yield from (reason_of(x, problem) for x in problem.constraints if x.origin is Origin.STATED)


def cited(core: Iterable[Constraint], problem: Problem) -> str:
    """To follow a sentence: an indented line for each, with choices first and the tree last."""
    ordered = sorted(core, key=lambda each: (each.origin is not Origin.CHOICE, each.in_tree))
    return "".join(f"\n  {reason_of(each, problem)}" for each in ordered)
