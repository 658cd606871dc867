"""The check command."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import click

from fairdraw.api.user_rows import warn_of_undecided
from fairdraw.cli.answers import Row, fault_records, faults_text
from fairdraw.cli.options import NOT_FOR_COMPILING, command
from fairdraw.cli.request import Request
from fairdraw.cli.statuses import DEFINITE_NO
from fairdraw.cli.values import INPUT
from fairdraw.files.json_text import json_text
from fairdraw.model.problem import Columns, Problem
from fairdraw.solving.validity import faults_by_block
from fairdraw.tables.reading import read_blocks
from fairdraw.tables.rows import Rows


@command(without=f"{NOT_FOR_COMPILING} --gap")
@click.argument("samples", type=INPUT)
def check(request: Request, samples: str) -> int:
    """Print the configurations that break a constraint.

    SAMPLES is a table, a configuration that another tool has saved, or a folder of those. A row
    that leaves some variables undecided is valid if it can be completed.

    Examples:
      fairdraw sample sailboat.uvl -n 100 -o boats.csv
      fairdraw check sailboat.uvl boats.csv
    """
    problem, job = request.problem.checkable(), request.job
    tally = _Tally(_free_variables(problem))

    def judged() -> Iterator[list[Row]]:
        blocks = read_blocks(samples, problem, job, request.opener)
        for block, faults in faults_by_block(problem, blocks, job):
            records = fault_records(faults, block, tally.rows)
            tally.add(block, len(faults))
            yield records

    parts = _json_parts(judged(), tally) if request.json else map(faults_text, judged())
    request.answer_in_parts(parts)
    treatment = "a row is valid if it can be completed"
    warn_of_undecided(tally.partial, tally.rows, tally.undecided, treatment)
    if not request.json:
        request.note(f"{tally.rows - tally.invalid:,} of {tally.rows:,} rows are valid")
    return DEFINITE_NO if tally.invalid else 0


@dataclass
class _Tally:
    expected: Columns  # a row that leaves one of these undecided is partial
    rows: int = 0
    invalid: int = 0
    partial: int = 0
    undecided: dict[str, None] = field(default_factory=dict)

    def add(self, block: Rows, invalid: int) -> None:
        self.rows += len(block.indices)
        self.invalid += invalid
        has_all = block.columns.positions.keys() >= self.expected.positions.keys()
        if has_all and block.undecided is None:
            return
        block = block.over(self.expected)
        if block.undecided is not None:
            self.partial += int(block.undecided.any(axis=1).sum())
            self.undecided |= dict.fromkeys(block.open_names())


def _free_variables(problem: Problem) -> Columns:
    """All but the features that tables leave out because others imply them."""
    implied = {node.selector.name for node in problem.tree if node.is_abstract}
    implied |= {node.selector.name for node in problem.tree[:1]}
    for group in (group for node in problem.tree for group in node.groups):
        if group.kind == "mandatory":
            implied |= {member.selector.name for member in group.members}
    return Columns(x for x in problem.shown.variables if x.name not in implied)


def _json_parts(judged: Iterable[list[Row]], tally: _Tally) -> Iterator[str]:
    """The number of rows comes last, since it is known only then.

    Nothing comes before the first result, so that a table that is refused leaves no half object.
    """
    opening, has_begun = '{"invalid": [', False
    for records in filter(None, judged):
        yield (", " if has_begun else opening) + ", ".join(map(json_text, records))
        has_begun = True
    if not has_begun:
        yield opening
    yield f'], "rows": {tally.rows}}}\n'
