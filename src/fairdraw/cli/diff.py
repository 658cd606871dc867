"""The diff command."""

import dataclasses

import click

from fairdraw.cli.answers import answer_with_page, names_a_page
from fairdraw.cli.options import NOT_FOR_CHOOSING, command
from fairdraw.cli.request import Request
from fairdraw.cli.values import MODEL
from fairdraw.files.json_text import json_text
from fairdraw.files.suffixes import PAGES
from fairdraw.report.diff import Diff, diff_data


@command(
    without=f"{NOT_FOR_CHOOSING} --seed --variables",
    advice="try comparing fewer variables, with --project or --concrete",
    metavar="OLD",
    writes=PAGES,
)
@click.argument("new", type=MODEL)
def diff(request: Request, new: str) -> None:
    """Print which products an edit keeps, removes and adds.

    OLD and NEW are two versions of a model. A feature that one version lacks is false there. The
    flags hold for both versions. If -o names an HTML file, the comparison goes there as a page.

    Examples:
      fairdraw convert sailboat.uvl --where 'Radial => Mono' -o edited.uvl
      fairdraw diff sailboat.uvl edited.uvl
      fairdraw diff sailboat.uvl edited.uvl -o changes.html
    """
    from fairdraw.report.diff_page import diff_html, diff_text

    requests = request, dataclasses.replace(request, model=new)
    requests[1].opener = request.opener  # so that the answer is guarded against both
    _ = [each.givens for each in requests]  # a mistake in either shows before a long compile
    spaces = [each.space() for each in requests]
    with request.timing("compile"):
        data = diff_data(Diff(*spaces))
    for each, count in zip(requests, (data["removed"], data["added"]), strict=True):
        if count == data["kept"] == 0:
            each.note_conflict()
    if names_a_page(request):
        answer_with_page(request, diff_html(data), data)
    else:
        request.answer(json_text(data) + "\n" if request.json else diff_text(data))
