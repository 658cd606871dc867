"""What notebooks show for a model, a space and samples."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from html import escape

from fairdraw.errors import shorten
from fairdraw.files.numbers import brief_text
from fairdraw.model.expressions import Variable
from fairdraw.model.problem import Problem
from fairdraw.model.reals import Real
from fairdraw.model.values import Value, spelled, value_text

_MOST_ROWS, _MOST_COLUMNS = 25, 20
_CELL = 'style="text-align:left;white-space:pre"'
_BAR = '<div style="width:{:.0f}px;height:.8em;background:#3b82c4"></div>'


def model_html(summary: str, problem: Problem) -> str:
    notes = [] if problem.obstacle is None else [str(problem.obstacle)]
    if problem.menus is not None:
        depths: dict[int | None, int] = {None: -1}
        lines = []
        for number, item in enumerate(problem.menus.items[:_MOST_ROWS]):
            depths[number] = depth = depths[item.parent] + 1
            lines.append(_escaped("    " * depth + (item.prompt or ""), item.name or item.kind))
        return _card(summary, ["Prompt", "Symbol"], lines, len(problem.menus.items), notes)
    if not problem.tree:
        variables = problem.shown.variables
        rows = (_escaped(v.name, _domain_text(v)) for v in variables)
        return _card(summary, ["Variable", "Values"], rows, len(variables), notes)
    places, lines = {problem.tree[0]: (0, "root")}, []
    for node in problem.tree[:_MOST_ROWS]:
        depth, kind = places[node]
        places |= {x: (depth + 1, group.kind) for group in node.groups for x in group.members}
        traits = [kind, *["abstract"] * node.is_abstract, *[node.type] * (node.type != "Boolean")]
        lines.append(_escaped("    " * depth + node.name, ", ".join(traits)))
    return _card(summary, ["Feature", "Kind"], lines, len(problem.tree), notes)


def space_html(summary: str, count: int, commonality: Mapping[str, Fraction]) -> str:
    rows = (
        [*_escaped(name, brief_text(odds)), _BAR.format(100 * float(odds))]
        for name, odds in commonality.items()
    )
    notes = [f"{brief_text(count)} solution{'s' * (count != 1)}"]
    return _card(summary, ["Variable", "Commonality", ""], rows, len(commonality), notes)


def samples_html(
    summary: str, names: Sequence[str], first: Sequence[Mapping[str, Value]], total: int
) -> str:
    shown = names[:_MOST_COLUMNS]
    values = ([row[name] for name in shown] for row in first)
    rows = (
        _escaped(*(int(x) if isinstance(x, bool) else spelled(x) for x in row)) for row in values
    )
    notes = [f"The first {len(shown)} columns"] if len(shown) < len(names) else []
    return _card(summary, shown, rows, total, notes)


def _domain_text(variable: Variable) -> str:
    if isinstance(variable, Real):
        return "real, {!r} to {!r}".format(*variable.ends)
    if isinstance(variable.values, range):
        return f"{variable.low} to {variable.high}"
    return "Boolean" if variable.is_boolean else ", ".join(map(value_text, variable.values[:50]))


def _escaped(*values: object) -> list[str]:
    # Notebooks would typeset what lies between two dollar signs.
    return [escape(shorten(str(x), 200)).replace("$", "<span>$</span>") for x in values]


def _card(
    summary: str, heads: Sequence[str], rows: Iterable[list[str]], total: int, notes: list[str]
) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag} {_CELL}>{cell}</{tag}>" for cell in cells) + "</tr>"

    body = [line("td", row) for row in itertools.islice(rows, _MOST_ROWS)]
    table = f"<thead>{line('th', _escaped(*heads))}</thead><tbody>{''.join(body)}</tbody>"
    more = f"<small>and {total - len(body):,} more</small>" if total > len(body) else ""
    title, *rest = _escaped(summary.strip("<>"), *notes)
    caption = "<br>".join([f"<b>{title}</b>", *rest])
    return f"<div><p>{caption}</p>{f'<table>{table}</table>' if body else ''}{more}</div>"
