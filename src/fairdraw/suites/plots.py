"""The plot of coverage against the size of a suite."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fairdraw.files.plots import GREY, axes_for
from fairdraw.sample.estimates import Estimate

Expected = Callable[[int], Estimate]  # the share that so many uniform samples cover
_MOST_POINTS = 200


def plot_coverage(
    shares: list[float], uniform: Expected | None, kind: str, label: str | None, axes: Any
) -> Any:
    axes, curve = axes_for(axes, 6.4, 3.6), [100 * share for share in shares]
    marker = "." if len(curve) <= 40 else ""
    axes.plot(range(1, len(curve) + 1), curve, marker=marker, label=label or "Suite", zorder=3)
    if uniform:
        sizes = np.unique(np.geomspace(1, max(len(curve), 1), _MOST_POINTS).round()).astype(int)
        expected = [100 * float(uniform(size).value) for size in sizes.tolist()]
        axes.plot(sizes, expected, "--", color=GREY, label="Uniform samples, on average")
    if label or uniform:
        for text in axes.legend(loc="lower right", frameon=False).get_texts():
            text.set_parse_math(False)
    axes.set(xlabel="Configurations", ylabel=f"{kind}, %")
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.grid(axis="y", alpha=0.3)
    return axes
