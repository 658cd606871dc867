"""The plot of coverage against the size of a suite."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fairdraw.formats.plotting import GREY, axes_for

if TYPE_CHECKING:
    from fairdraw.suites.measuring import Coverage

_MOST_POINTS = 200


def plot_coverage(found: "Coverage", axes: Any, label: str | None, uniform: bool) -> Any:
    axes, curve = axes_for(axes, 6.4, 3.6), found.curve
    shares = [100 * (covered / max(found.valid, 1)) for covered in curve]
    marker = "." if len(curve) <= 40 else ""
    axes.plot(range(1, len(curve) + 1), shares, marker=marker, label=label or "Suite", zorder=3)
    if uniform:
        sizes = np.unique(np.geomspace(1, max(len(curve), 1), _MOST_POINTS).round()).astype(int)
        expected = [100 * float(found.expected(size).value) for size in sizes.tolist()]
        axes.plot(sizes, expected, "--", color=GREY, label="Uniform samples, on average")
    if label or uniform:
        for text in axes.legend(loc="lower right", frameon=False).get_texts():
            text.set_parse_math(False)
    estimated = "" if found.is_exact else ", estimated"
    axes.set(xlabel="Configurations", ylabel=f"{found.t}-wise coverage{estimated}, %")
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.grid(axis="y", alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    return axes
