"""A comparison of two versions in words: as plain text, and as one HTML file."""

import textwrap
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from fairdraw.files.names import printable
from fairdraw.files.numbers import brief_text, integer_text
from fairdraw.report.page import as_html, filled
from fairdraw.runtime.version import __version__

Data = Mapping[str, Any]

_VERDICTS = {
    "refactoring": "A refactoring: both versions have the same products.",
    "specialisation": "A specialisation: the edit removes products, and adds none.",
    "generalisation": "A generalisation: the edit adds products, and removes none.",
    "arbitrary": "An arbitrary edit: it removes some products, and adds others.",
}
_COUNTS = ("kept", "removed", "added")
_TITLES = {"kept": "A kept product", "removed": "A removed product", "added": "An added product"}
_OBJECTORS = {"removed": "The new version rules it out", "added": "The old version rules it out"}
_ONLY = {"only_old": "Only in the old version", "only_new": "Only in the new version"}
_MOVED = "Commonalities that moved most"
_MOST_NAMES, _MOST_MOVED_IN_TEXT, _MOST_MOVED = 30, 10, 40


def diff_text(data: Data) -> str:
    lines = [_VERDICTS[data["kind"]]]
    for key in _COUNTS:
        digits = f", or exactly {integer_text(data[key])}" * _is_rounded(data[key])
        lines.append(f"  {key + ':':9}{brief_text(data[key])}{digits}")
    for key, title in _ONLY.items():
        lines += ["", f"{title}:", _wrapped(data[key])] if data[key] else []
    for key, example in data["examples"].items():
        lines += ["", f"{_TITLES[key]}:", _wrapped(example["features"])]
        lines += [f"{_OBJECTORS[key]}:"] if example["reasons"] else []
        for reason in example["reasons"]:
            where = f" ({reason['place']})" if reason["place"] else ""
            lines.append(printable(f"  {reason['text']}{where}"))
    if moved := data["moved"][:_MOST_MOVED_IN_TEXT]:
        lines += ["", f"{_MOVED}:"]
    for move in moved:
        old, new = _odds(move["old"]), _odds(move["new"])
        lines.append(f"  {old:>8} -> {new:8} {printable(move['feature'])}")
    return "\n".join(lines) + "\n"


def _is_rounded(count: int) -> bool:
    return "e" in brief_text(count)


def _wrapped(names: Sequence[str]) -> str:
    text = printable(_first_of(names))
    style: Any = {"initial_indent": "  ", "subsequent_indent": "  ", "break_on_hyphens": False}
    return textwrap.fill(text, 100, break_long_words=False, **style)


def _first_of(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return (", ".join(names[:_MOST_NAMES]) or "no feature") + f" and {more:,} more" * (more > 0)


def _odds(share: float) -> str:
    return brief_text(Fraction(share))


def diff_html(data: Data) -> str:
    total, counts, bar = sum(data[key] for key in _COUNTS), [], []
    for key in _COUNTS:
        number = f"<dd>{as_html(brief_text(data[key]))}</dd>"
        counts.append(f'<div><dt class="{key}">Products {key}</dt>{number}</div>')
        bar += [f'<i class="{key}" style="flex:{data[key] / total:.4f}"></i>'] if data[key] else []
    sections = [
        _example_html(key, data["examples"][key]) for key in (*_COUNTS[1:], "kept") if data[key]
    ]
    if data["moved"]:
        sections.append(_moved_html(data["moved"]))
    for key, title in _ONLY.items():
        if data[key]:
            heading = f"<h2>{title}: {len(data[key]):,}</h2>"
            sections.append(f"<section>{heading}{_names_html(data[key])}</section>")
    digits = "".join(
        f"<details><summary>All digits of the products {key}</summary>"
        f"{integer_text(data[key])}</details>"
        for key in _COUNTS
        if _is_rounded(data[key])
    )
    return filled(
        "diff.html",
        old=as_html(data["old"]),
        new=as_html(data["new"]),
        verdict=_VERDICTS[data["kind"]],
        counts="".join(counts),
        digits=digits,
        bar="".join(bar),
        sections="\n".join(sections),
        version=__version__,
    )


def _names_html(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return f"<p>{as_html(_first_of(names))}</p>"
    rest = as_html(", ".join(names[_MOST_NAMES:]))
    return f"<details><summary>{as_html(_first_of(names))}</summary><p>{rest}</p></details>"


def _example_html(key: str, example: Data) -> str:
    items = ""
    for reason in example["reasons"]:
        text, where = as_html(reason["text"]), as_html(reason["place"] or "")
        items += f'<li><code>{text}</code><span class="hint">{where}</span></li>'
    reasons = f'<p class="hint">{_OBJECTORS[key]}:</p><ul>{items}</ul>' if items else ""
    names = _names_html(example["features"])
    return f'<section><h2 class="{key}">{_TITLES[key]}</h2>{names}{reasons}</section>'


def _moved_html(moved: Sequence[Data]) -> str:
    def cell(share: float) -> str:
        meter = f'<span class="meter" style="--share:{100 * share:.1f}%"></span>'
        return f"<td>{meter}{as_html(_odds(share))}</td>"

    rows = "".join(
        f"<tr><td>{as_html(x['feature'])}</td>{cell(x['old'])}{cell(x['new'])}</tr>"
        for x in moved[:_MOST_MOVED]
    )
    which = f"The first {_MOST_MOVED} of {len(moved):,}. " * (len(moved) > _MOST_MOVED)
    hint = (
        f'<p class="hint">{which}Commonality is the share of the products that have a feature.</p>'
    )
    head = "<thead><tr><th>Feature</th><th>Old</th><th>New</th></tr></thead>"
    return f"<section><h2>{_MOVED}</h2>{hint}<table>{head}<tbody>{rows}</tbody></table></section>"
