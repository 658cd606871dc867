"""Timed parts of exploring a product line: a click, a comparison, a fit, and long weights."""

import hashlib
import random
import shutil
import statistics
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import fairdraw as fd
from tasks import emit, report

_CLICKS = 20
# From the click until the page is laid out again, with the tree unfolded and the feature in view.
_CLICK = """name => {
    document.querySelector("#unfold").click();
    const place = features.findIndex(row => row.feature === name);
    for (const view of document.querySelectorAll("#tree .window, #features .window")) {
        view.scrollTop = (place - 9) * view.querySelector(".node, td").offsetHeight;
        view.dispatchEvent(new Event("scroll"));
    }
    const button = document.querySelector(`#tree [aria-label="${name}: open"]`);
    document.body.offsetHeight;
    const started = performance.now();
    button.click();
    document.body.offsetHeight;
    return [(performance.now() - started) / 1000, document.querySelector("#left b").title];
}"""


def clicks(path: str) -> None:
    """The median of a run of random choices, on the page and in Python."""
    from playwright.sync_api import sync_playwright

    space, rng, chosen = fd.Space(fd.load(path)), random.Random(1), {}
    page_path = Path(tempfile.mkdtemp()) / "report.html"
    fd.Analysis(space).write_report(page_path)
    odds, in_python, counts = space.commonality(), [], []
    for _ in range(_CLICKS):
        chosen[rng.choice([name for name, share in odds.items() if 0 < share < 1])] = True
        started = time.perf_counter()
        left = space.given(chosen)
        counts.append(left.count())
        odds = left.commonality()
        in_python.append(time.perf_counter() - started)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(page_path.as_uri())
        on_page, shown = zip(*(page.evaluate(_CLICK, name) for name in chosen), strict=True)
    assert list(map(int, shown)) == counts
    more = {"python": statistics.median(in_python), "bytes": page_path.stat().st_size}
    emit(statistics.median(on_page), **more)


def compiling(*paths: str) -> None:
    models = list(map(fd.load, paths))
    report(lambda: [fd.Space(model).count() for model in models], compare=False)


def diff(*paths: str) -> None:
    old, new = map(fd.load, paths)

    def everything() -> None:
        change = fd.diff(old, new)
        _ = change.kind, change.examples, change.moved

    report(everything, compare=False)


def fitting(path: str, table: str) -> None:
    """The error is found afresh, from the file and the exact odds."""
    space, started = fd.Space(fd.load(path)), time.perf_counter()
    fitted = space.fitted(table)
    seconds = time.perf_counter() - started
    names, *rows = map(str.split, Path(table).read_text().splitlines())
    odds, error = fitted.marginals(), 0.0
    for name, column in zip(names, zip(*rows, strict=True), strict=True):
        for value, share in odds[name].items():
            error = max(error, abs(float(share) - column.count(str(value)) / len(rows)))
    emit(seconds, error=error)


def commonality(path: str, way: str) -> None:
    """`way` is unweighted, floats, fractions, or plain: each fraction reduced by itself."""
    from fairdraw.api.space import planner_of

    space, rng = fd.Space(fd.load(path), "dnnf"), random.Random(1)
    if way != "unweighted":
        space = space.weighted({x: rng.randint(1, 10**17 - 1) / 10**17 for x in space.names})
    started = time.perf_counter()
    if way == "plain":
        source = planner_of(space).circuit(keep=space.names).weighted
        totals = [source.literal_totals[x] for x in source.coding.true_literals.values()]
        reduced = {total: Fraction(total, source.total) for total in set(totals)}
        odds = [reduced[total] for total in totals]
    else:
        odds = list(space.commonality(exact=way != "floats").values())
    seconds, digest = time.perf_counter() - started, hashlib.sha256()
    for share in odds:
        digest.update("{:x}/{:x} ".format(*share.as_integer_ratio()).encode())
    emit(seconds, answer=digest.hexdigest())
