"""The plot of a front."""

from typing import Any

import numpy as np

from fairdraw.files.names import printable
from fairdraw.files.numbers import brief_text
from fairdraw.files.plots import BLUE, GREY, axes_for
from fairdraw.selections.objectives import Found


def plot_front(found: Found, axes: Any) -> Any:
    """Two objectives are its axes. With more, each is a column, and a point is a line."""
    axes, points = axes_for(axes, 6.4, 3.6), np.array(found.values, float)
    names = [
        f"{printable(each.name)} ({'more' if each.sign > 0 else 'less'} is better)"
        for each in found.linear
    ]
    if len(names) == 2:
        axes.plot(*points.T, ".", color=GREY)
        axes.plot(
            *points[found.chosen].T, "o", color=BLUE, markersize=6 if len(found.chosen) < 50 else 3
        )
        axes.set_xlabel(names[0], parse_math=False)
        axes.set_ylabel(names[1], parse_math=False)
    else:
        signed = points * [each.sign for each in found.linear]
        lines = (signed - signed.min(axis=0)) / np.maximum(np.ptp(signed, axis=0), 1e-300)
        axes.plot(lines[:: len(lines) // 500 + 1].T, color=GREY, alpha=0.25, linewidth=0.7)
        axes.plot(lines[found.chosen[:500]].T, ".-", color=BLUE)
        labels = [
            f"{printable(each.name)}\n{brief_text(min(own))} to {brief_text(max(own))}"
            for each, *own in zip(found.linear, *found.values, strict=True)
        ]
        axes.set_xticks(range(len(labels)), labels, parse_math=False)
        axes.set_yticks([0, 1], ["worst", "best"])
    axes.set_title(
        "The Pareto front" if found.is_exact else "The best front found", fontsize="medium"
    )
    return axes
