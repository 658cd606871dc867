"""The panels of an audit. In each, blue is what was drawn, and grey what an exact sampler gives."""

from typing import Any

import numpy as np

from fairdraw.audits.findings import Finding
from fairdraw.files.plots import BLUE, GREY
from fairdraw.runtime.extras import optional_module

Figures = dict[str, Any]
_FLOOR = 1e-16


def _evolution(axes: Any, figures: Figures) -> None:
    sizes, p_values = np.array(figures["evolution"]).T
    axes.semilogy(sizes, np.maximum(p_values, _FLOOR), ".-", color=BLUE)
    axes.axhline(figures["level"], color=GREY, linestyle="--")
    axes.locator_params("x", nbins=4)
    axes.set(
        title="Chi-squared, as samples come", xlabel="Samples", ylabel="p-value", ylim=(None, 2)
    )


def _occurrences(axes: Any, figures: Figures) -> None:
    least, most, seen, expected = np.array([[*x.values()] for x in figures["occurrences"]]).T
    axes.bar((least + most) / 2, seen, 0.9 * (most + 1 - least), color=BLUE)
    axes.plot((least + most) / 2, expected, color=GREY)
    axes.set(title="Occurrences", xlabel="Times drawn", ylabel="Solutions")


def _frequencies(axes: Any, figures: Figures) -> None:
    axes.plot(figures["expected"], figures["observed"], ".", color=BLUE, alpha=0.6)
    axes.axline((figures["expected"][0],) * 2, slope=1, color=GREY)
    axes.set(title="Frequencies of values", xlabel="Exact", ylabel="Observed")


def _ranks(axes: Any, figures: Figures) -> None:
    width = 1 / len(counts := figures["histogram"])
    axes.bar(np.arange(width / 2, 1, width), counts, 0.9 * width, color=BLUE)
    axes.axhline(sum(counts) * width, color=GREY)
    axes.set(title="Ranks", xlabel="Place among all solutions", ylabel="Samples")


def _sizes(axes: Any, figures: Figures) -> None:
    axes.bar(figures["sizes"], figures["observed"], 1, color=BLUE)
    axes.plot(figures["sizes"], figures["expected"], color=GREY, drawstyle="steps-mid")
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.set(title="Sizes", xlabel="True Booleans", ylabel="Share of samples")


def _pairs(axes: Any, figures: Figures) -> None:
    places = np.arange(len(figures.get("observed", ()))) + 1
    axes.bar(places, figures.get("observed", ()), 0.6, color=BLUE)
    axes.hlines(figures.get("expected", ()), places - 0.45, places + 0.45, color=GREY)
    axes.set(title="Two solutions", xlabel="Pair", ylabel="Share of the first", ylim=(0, 1))
    axes.set_xticks(places)


_PANELS = (
    ("chi-squared", _evolution),
    ("chi-squared", _occurrences),
    ("frequencies", _frequencies),
    ("ranks", _ranks),
    ("sizes", _sizes),
    ("two solutions", _pairs),
)


def plot_audit(tests: dict[str, Finding], level: float, title: str, figure: Any) -> Any:
    panels = [(tests[name].figures, draw) for name, draw in _PANELS if name in tests]
    columns = 2 if len(panels) == 4 else min(max(len(panels), 1), 3)
    lines = -(-len(panels) // columns)
    if figure is None:
        figure = optional_module("matplotlib.pyplot").figure(layout="constrained")
    figure.set_size_inches(max(3.3 * columns, 6), 2.7 * lines + 0.4)
    figure.suptitle(title)
    for number, (figures, draw) in enumerate(panels, 1):
        draw(axes := figure.add_subplot(lines, columns, number), figures | {"level": level})
        axes.title.set_fontsize("medium")
        axes.spines[["top", "right"]].set_visible(False)
    return figure
