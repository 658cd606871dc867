"""What all plots share."""

import contextlib
from collections.abc import Iterator
from typing import Any

from fairdraw.errors import UsageError
from fairdraw.files.opening import Opener
from fairdraw.files.outputs import write_whole
from fairdraw.files.paths import suffix_of
from fairdraw.runtime.extras import optional_module

BLUE, GREY = "#3b82c4", "#8a94a3"


def axes_for(axes: Any, width: float, height: float) -> Any:
    if axes is None:
        pyplot = optional_module("matplotlib.pyplot")
        axes = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    axes.spines[["top", "right"]].set_visible(False)
    return axes


@contextlib.contextmanager
def figure_file(path: str | None, opener: Opener) -> Iterator[Any]:
    """A figure that is written to the file at the end, or None. It needs no display.

    `opener` knows by then which files it was made from.
    """
    if path is None:
        yield None
        return
    if (suffix := suffix_of(path)) not in (".png", ".svg", ".pdf"):
        raise UsageError(f"a plot is written as .png, .svg or .pdf, and {path!r} is none of them")
    figure = optional_module("matplotlib.figure").Figure((6.4, 3.6), layout="constrained")
    yield figure
    with write_whole(path, opener.inputs) as file:
        figure.savefig(file, format=suffix[1:], dpi=150)
