"""The report as one HTML file. Its script draws everything from the data, and only as text."""

import base64
import hashlib
import json
import re
from collections.abc import Mapping
from fractions import Fraction
from html import escape
from importlib.resources import files
from typing import Any

from fairdraw.files.names import printable
from fairdraw.files.numbers import brief_text, integer_text, rounded_text
from fairdraw.report.facts import Facts, Figures
from fairdraw.report.live import live_data

_SCRIPTS = ("widgets", "circuit", "choices", "findings", "charts", "features", "panel", "report")
_STATIC = (
    "The circuit is too large to embed, so features cannot be chosen on this page. "
    "The command fairdraw configure does that for any size."
)


def page_html(data: Mapping[str, Any], figures: Figures) -> str:
    live, notes = None, data["notes"]
    if figures.total and data["features"]:
        live = live_data(figures) if isinstance(figures, Facts) else None
        notes = notes + [_STATIC] * (live is None)
    # JavaScript's numbers hold neither long counts nor tiny odds, so those travel as text.
    summary = {
        key: _count_texts(value) if "count" in key else value
        for key, value in data["summary"].items()
        if value is not None
    }
    anomalies = [each for each in data["anomalies"] if each["kind"] != "dead"]  # those are grouped
    sent = {**data, "summary": summary, "notes": notes, "anomalies": anomalies, "live": live}
    text = json.dumps(sent, separators=(",", ":"), default=rounded_text)
    script = '"use strict";\n' + "\n".join(_resource(f"{name}.js") for name in _SCRIPTS)
    return filled(
        "report.html",
        title=as_html(data["model"]),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=text.replace("<", "\\u003c"),
    )


def as_html(text: str) -> str:
    return escape(printable(text))


def filled(template: str, **parts: str) -> str:
    """In one pass, so that no part is taken for a template."""
    parts["style"] = _resource("style.css")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _resource(template))


def framed(page: str, height: int) -> str:
    """For a notebook. The frame keeps the page's styles and script apart from the notebook's."""
    style = f"width:100%;height:{height}px;border:0;resize:vertical"
    sandbox = "allow-scripts allow-downloads"
    return (
        f'<div><iframe sandbox="{sandbox}" style="{style}" srcdoc="{escape(page)}"></iframe></div>'
    )


def _resource(name: str) -> str:
    return files("fairdraw.report").joinpath("web", name).read_text("utf-8")


def _count_texts(count: int | Fraction) -> list[str]:
    """In brief and in full. An estimate has no more to give in full."""
    if isinstance(count, int):
        return [brief_text(count), integer_text(count)]
    return [brief_text(count, 4), ""]
