"""Draws the plot at the top of docs/performance.md from that page's tables, so the two agree."""

import re
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

DOCS = Path(__file__).resolve().parents[1] / "docs"
TOOLS = {  # by the start of a column's heading
    "fairdraw": ("fairdraw", "#1f6fb5", "o"),
    "d4solver": ("d4", "#d9822b", "s"),
    "pyganak": ("Ganak", "#3f9b6d", "^"),
    "tididi": ("tididi", "#a05aa8", "D"),
    "ddnnife": ("ddnnife", "#6b7280", "v"),
}
PANELS = {  # by the heading of a section
    "Compile and count": ("Counting ordinary models", "Seconds (further left is better)"),
    "Hard files": ("Counting hard files", "Seconds (further left is better)"),
    "Drawing": ("Drawing samples", "Samples a second (further right is better)"),
}


def first_table(page: str, section: str) -> list[dict[str, str]]:
    lines = re.findall(r"(?m)(?:^\|.*\n)+", page.partition(f"\n## {section}\n")[2])[0].splitlines()
    header, _, *rows = ([cell.strip() for cell in line[1:-1].split("|")] for line in lines)
    return [dict(zip(header, row, strict=True)) for row in rows]


def plot(axes: Any, rows: list[dict[str, str]]) -> None:
    columns = {x: TOOLS[start] for x in rows[0] for start in TOOLS if x.startswith(start)}
    rows = [row for row in rows if not all(row[x].startswith(">") for x in columns)]
    for column, (label, colour, marker) in columns.items():
        axes.plot([], [], marker, color=colour, label=label)
        for place, row in enumerate(rows):
            if found := re.fullmatch(r"(> )?([\d,.]+)", row[column]):
                value, fill = float(found[2].replace(",", "")), "none" if found[1] else colour
                axes.plot(value, place, marker, color=colour, markerfacecolor=fill, alpha=0.85)
    axes.set_yticks(range(len(rows)), [row["Model"] for row in rows], fontsize=9)
    axes.set(xscale="log", ylim=(len(rows) - 0.5, -0.5))
    axes.xaxis.set_major_formatter(lambda x, _: f"{x:,.0f}" if x >= 1 else f"{x:g}")
    axes.grid(color="#e5e7eb")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


if __name__ == "__main__":
    page, figure = (DOCS / "performance.md").read_text(), Figure((8.6, 9.6), layout="constrained")
    for axes, (section, (title, unit)) in zip(figure.subplots(3), PANELS.items(), strict=True):
        plot(axes, first_table(page, section))
        axes.set(title=title, xlabel=unit)
    figure.supxlabel("A hollow mark is a run that was stopped at the time limit.", fontsize=9)
    figure.savefig(DOCS / "images" / "peers.png", dpi=100)
