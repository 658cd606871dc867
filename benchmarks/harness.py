"""Runs each measurement in a process of its own, and prints tables of the results."""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
CORPUS = Path(os.environ.get("FAIRDRAW_CORPUS", ROOT.parent / "shared" / "corpus"))
TIME_LIMIT = float(os.environ.get("FAIRDRAW_TIME_LIMIT", "60"))
_SCRATCH = tempfile.TemporaryDirectory()
SCRATCH = Path(_SCRATCH.name)

Result = dict[str, Any]


def benchmark_files() -> list[Path]:
    return [CORPUS / name for name in (CORPUS / "benchmark.txt").read_text().split()]


def plain_copy(path: Path, *, projected: bool = False) -> Path:
    """The file as every tool gets it: one header, no weights, and no projection unless asked."""
    dropped = r"p |w |c p weight|c t " + ("" if projected else "|c ind |c p show ")
    lines = path.read_text().splitlines()
    header = next(line for line in lines if line.startswith("p "))
    copy = SCRATCH / f"{path.stem}{'-projected' * projected}.cnf"
    copy.write_text("\n".join([header, *(x for x in lines if not re.match(dropped, x)), ""]))
    return copy


def measure(
    task: str, *arguments: object, may_fail: bool = False, limit: float = TIME_LIMIT
) -> Result | None:
    """The best of five runs of a task, or of fewer once they have taken 10 s.

    A task is a function in tasks.py, or `module.function`.
    None if it passes the time limit. Any other failure stops the benchmark, unless it `may_fail`.
    """
    command = [sys.executable, str(ROOT / "benchmarks" / "tasks.py"), task, *map(str, arguments)]
    results: list[Result] = []
    started = time.monotonic()
    while len(results) < 5 and time.monotonic() - started < 10:
        try:
            run = subprocess.run(command, capture_output=True, text=True, timeout=limit)
        except subprocess.TimeoutExpired:
            break
        found = re.search(r"^RESULT (.*)", run.stdout, re.MULTILINE)
        if found is None and may_fail:
            break
        if found is None:
            raise SystemExit(f"{task} {arguments} failed:\n{run.stderr[-2000:]}")
        results.append(json.loads(found[1]))
    return min(results, key=lambda result: result["seconds"], default=None)


def seconds(result: Result | None) -> float:
    """A run that was stopped counts as the time limit, which flatters it."""
    return TIME_LIMIT if result is None else float(result["seconds"])


def shown(result: Result | None) -> str:
    return f"> {TIME_LIMIT:g}" if result is None else f"{result['seconds']:.3g}"


def ratio(peer: Result | None, ours: Result | None) -> str:
    return f"{'> ' * (peer is None)}{seconds(peer) / seconds(ours):,.1f}"


def require_agreement(name: str, results: Iterable[Result | None]) -> None:
    if len({result["answer"] for result in results if result is not None}) > 1:
        raise SystemExit(f"the tools disagree on {name}")


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row("---", *["--:"] * (len(columns) - 1))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def mean_line(label: str, ratios: list[float]) -> None:
    print(f"\nGeometric mean, {label}: {statistics.geometric_mean(ratios):,.1f}")
