"""A drawing of a small circuit, with the counts and the odds that sampling follows."""

import math
import statistics
from fractions import Fraction
from typing import Any

from fairdraw.circuit.building import each_node
from fairdraw.errors import UsageError, shorten
from fairdraw.files.numbers import brief_text
from fairdraw.files.plots import BLUE, GREY, axes_for
from fairdraw.report.facts import Facts

_MOST_BRANCHES = 60
_MOST_LINES = 8

Vertex = tuple[int, int | None]  # a node, or one of its branches


def plot_diagram(facts: Facts, axes: Any) -> Any:
    """A circle chooses one of the boxes under it. A box sets its values, and takes all circles."""
    if len(facts.source.circuit.child_starts) - 1 > _MOST_BRANCHES:
        raise UsageError(f"a diagram can show {_MOST_BRANCHES} branches; save a larger one as .dot")
    labels, edges = _graph(facts)
    places = _layout(list(labels), list(edges))
    left = min(x for x, _ in places.values())
    columns = max(x for x, _ in places.values()) - left + 1
    rows = 1 - min(y for _, y in places.values())
    axes = axes_for(axes, 1.15 * columns + 0.4, 0.95 * rows + 0.3)
    text: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 9, "parse_math": False}
    for (upper, lower), odds in edges.items():
        (x0, y0), (x1, y1) = places[upper], places[lower]
        axes.plot([x0, x1], [y0, y1], color=GREY, linewidth=1, zorder=1)
        if odds is not None:
            label = str(odds) if odds.denominator < 1000 else brief_text(odds)
            blank = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text(0.58 * x0 + 0.42 * x1, 0.58 * y0 + 0.42 * y1, label, bbox=blank, **text)
    for vertex, label in labels.items():
        if vertex[1] is None:
            shape = {"boxstyle": "circle", "facecolor": BLUE, "edgecolor": "none"}
            axes.text(*places[vertex], label, color="white", weight="bold", bbox=shape, **text)
        else:
            shape = {"boxstyle": "round", "facecolor": "#f1f4f8", "edgecolor": GREY}
            axes.text(*places[vertex], label, bbox=shape, **text)
    axes.set(xlim=(left - 0.5, left + columns - 0.5), ylim=(0.5 - rows, 0.3))
    axes.set_axis_off()
    return axes


def _graph(facts: Facts) -> tuple[dict[Vertex, str], dict[tuple[Vertex, Vertex], Fraction | None]]:
    """Children before parents."""
    meanings = [
        shorten("¬" * (not value) + v.name if v.is_boolean else f"{v.name} = {value}", 18)
        for v in facts.source.variables.variables
        for value in v.values
    ]
    counts: list[int] = []
    labels: dict[Vertex, str] = {}
    edges: dict[tuple[Vertex, Vertex], Fraction | None] = {}
    for node, branches in enumerate(each_node(facts.source.circuit)):
        ways = [math.prod(counts[child] for child in children) for _, children in branches]
        counts.append(sum(ways))
        for at, (literals, children) in enumerate(branches):
            lines = [meanings[literal] for literal in sorted(literals)]
            if len(lines) > _MOST_LINES:
                lines[_MOST_LINES - 1 :] = [f"and {len(lines) - _MOST_LINES + 1} more"]
            labels[node, at] = "\n".join(lines) or "and"
            edges |= {((node, at), (child, None)): None for child in children}
            odds = Fraction(ways[at], counts[-1])
            edges[(node, None), (node, at)] = odds if len(branches) > 1 else None
        labels[node, None] = brief_text(counts[-1])
    return labels, edges


def _layout(
    vertices: list[Vertex], edges: list[tuple[Vertex, Vertex]]
) -> dict[Vertex, tuple[float, float]]:
    """Each vertex lies below all of its parents, and as near to their middle as there is room."""
    parents = {vertex: [a for a, b in edges if b == vertex] for vertex in vertices}
    depths: dict[Vertex, int] = {}
    for vertex in reversed(vertices):
        depths[vertex] = 1 + max((depths[parent] for parent in parents[vertex]), default=-1)
    places: dict[Vertex, tuple[float, float]] = {}
    for depth in range(max(depths.values()) + 1):
        wishes = {
            vertex: statistics.fmean([places[parent][0] for parent in parents[vertex]] or [0])
            for vertex in vertices
            if depths[vertex] == depth
        }
        runs: list[list[Vertex]] = []  # neighbours that crowd each other, and so move as one

        def start(run: list[Vertex], wishes: dict[Vertex, float] = wishes) -> float:
            return statistics.fmean(wishes[vertex] for vertex in run) - (len(run) - 1) / 2

        for vertex in sorted(wishes, key=wishes.__getitem__):
            runs.append([vertex])
            while len(runs) > 1 and start(runs[-2]) + len(runs[-2]) > start(runs[-1]):
                runs[-2:] = [runs[-2] + runs[-1]]
        places |= {x: (start(run) + at, -depth) for run in runs for at, x in enumerate(run)}
    return places
