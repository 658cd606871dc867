"""Plots of commonality and product size."""

from typing import Any

import numpy as np

from fairdraw.errors import UsageError, shorten
from fairdraw.files.plots import BLUE, axes_for
from fairdraw.report.data import feature_frame
from fairdraw.report.facts import Facts

_MOST_BARS = 40


def plot_commonality(facts: Facts, axes: Any) -> Any:
    rows = feature_frame(facts)
    exact, alone = ([row[key] for row in rows] for key in ("commonality", "tree_commonality"))
    has_tree = not np.isnan(alone).all()
    if len(rows) <= _MOST_BARS:
        axes, places = axes_for(axes, 6.4, 1.2 + 0.25 * len(rows)), range(len(rows))
        axes.barh(places, exact, color=BLUE, label="Exact")
        if has_tree:
            axes.plot(alone, places, "|", color="black", markersize=12, label="Tree only")
        axes.set_yticks(places, [shorten(row["feature"], 40) for row in rows], parse_math=False)
        axes.set_ylim(len(rows) - 0.4, -0.6)
    else:
        axes, edges = axes_for(axes, 6.4, 3.6), np.linspace(0, 1, 21)
        axes.hist(exact, edges, color=BLUE, rwidth=0.92, label="Exact")
        if has_tree:
            axes.hist(alone, edges, histtype="step", color="black", label="Tree only")
        axes.set_ylabel("Features")
    if has_tree:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    axes.set(xlabel="Commonality", xlim=(0, 1.01))
    return axes


def plot_sizes(facts: Facts, axes: Any) -> Any:
    if not facts.counts:
        raise UsageError("the model has no Boolean variable")
    smallest, largest, shares = facts.size_shares()
    visible = {size: share for size, share in shares.items() if share > 1e-6}
    axes, width = axes_for(axes, 6.4, 3.6), 0.9 if len(visible) <= _MOST_BARS else 1
    axes.bar(list(visible), list(visible.values()), width, color=BLUE)
    axes.set(xlabel=f"Selected features, from {smallest:,} to {largest:,}")
    axes.set(ylabel="Share of the solutions")
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    return axes
