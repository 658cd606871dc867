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

from fairdraw.formats.names import printable
from fairdraw.formats.numbers import brief_text, integer_text, rounded_text


def page_html(data: Mapping[str, Any]) -> str:
    skeleton, style, script = (
        files("fairdraw.report").joinpath(f"page.{suffix}").read_text("utf-8")
        for suffix in ("html", "css", "js")
    )
    # JavaScript's numbers hold neither long counts nor tiny odds, so those travel as text.
    summary = {
        key: _count_texts(value) if "count" in key else value
        for key, value in data["summary"].items()
        if value is not None
    }
    text = json.dumps({**data, "summary": summary}, separators=(",", ":"), default=rounded_text)
    parts = {
        "title": escape(printable(data["model"])),
        "style": style,
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "data": text.replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], skeleton)


def _count_texts(count: int | Fraction) -> list[str]:
    """In brief and in full. An estimate has no more to give in full."""
    return (
        [brief_text(count), integer_text(count)]
        if isinstance(count, int)
        else [brief_text(count, 4), ""]
    )
