"""Runs each measurement in a process of its own, and prints tables of the results."""

import json
import lzma
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
CORPUS = Path(os.environ.get("FAIRDRAW_CORPUS", ROOT.parent / "shared" / "corpus")).resolve()
FAIRDRAW = str(Path(sys.executable).with_name("fairdraw"))
TIME_LIMIT = float(os.environ.get("FAIRDRAW_TIME_LIMIT", "60"))
_SCRATCH = tempfile.TemporaryDirectory()
SCRATCH = Path(_SCRATCH.name)

Result = dict[str, Any]


def benchmark_files() -> list[Path]:
    return [CORPUS / name for name in (CORPUS / "benchmark.txt").read_text().split()]


def plain_copy(path: Path, *, projected: bool = False) -> Path:
    """The file as every tool gets it: one header, no weights, and no projection unless asked."""
    dropped = r"p |w\s|c p weight|c t " + ("" if projected else "|c ind |c p show ")
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt") as file:
        lines = file.read().splitlines()
    header = next(line for line in lines if line.startswith("p "))
    lines = [re.sub(r"^c ind ", "c p show ", line) for line in lines]  # which all tools read
    copy = SCRATCH / f"{path.stem}{'-projected' * projected}.cnf"
    copy.write_text("\n".join([header, *(x for x in lines if not re.match(dropped, x)), ""]))
    return copy


def competition_copy(path: Path, *, weighted: bool = True) -> Path:
    """The file with its projection and its weights, in the one dialect that all tools read."""
    import fairdraw as fd
    from fairdraw.api.model import problem_of
    from fairdraw.model.barred_weights import signed_weights

    copy, problem = plain_copy(path, projected=True), problem_of(fd.load(path))
    by_name = signed_weights(problem.weights) if weighted else {}
    lines = copy.read_text().splitlines()[1:]
    lines = [line for line in lines if not line.startswith("c") or line.startswith("c p show")]
    weights = [
        f"c p weight {sign * number} {float(by_name[name].get(int(sign > 0), 1))!r} 0"
        for number, name in enumerate(problem.declared.names, 1)
        if name in by_name and name in problem.shown.positions
        for sign in (1, -1)
    ]
    task = "p" * (problem.projection is not None) + "w" * bool(weights) + "mc"
    header = f"p cnf {len(problem.declared)} {len(problem.clauses)}"
    copy.write_text("\n".join([f"c t {task}", header, *weights, *lines, ""]))
    return copy


def measure(
    task: str, *arguments: object, may_fail: bool = False, limit: float = TIME_LIMIT
) -> Result | None:
    """The best of five runs of a task, or of fewer once they have taken 10 s.

    A task is `module.function` under tasks/, where the module is `circuits` by default.
    None if it passes the time limit. Any other failure stops the benchmark, unless it `may_fail`.
    """
    command = [sys.executable, "-m", "tasks", task, *map(str, arguments)]
    results: list[Result] = []
    started = time.monotonic()
    while len(results) < 5 and time.monotonic() - started < 10:
        try:
            run = subprocess.run(
                command, capture_output=True, text=True, timeout=limit, cwd=ROOT / "benchmarks"
            )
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
    """Counts must be equal. Some tools round a total weight, d4solver to six digits."""
    found = [result for result in results if result is not None]
    totals = [Fraction(result["total"]) for result in found if "total" in result]
    tolerance = Fraction(any(result.get("is_rounded") for result in found), 10**5)
    are_close = all(abs(total - totals[0]) <= tolerance * abs(totals[0]) for total in totals)
    if not are_close or len({result.get("answer") for result in found}) > 1:
        raise SystemExit(f"the tools disagree on {name}")


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row("---", *["--:"] * (len(columns) - 1))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def mean_line(label: str, ratios: list[float]) -> None:
    print(f"\nGeometric mean, {label}: {statistics.geometric_mean(ratios):,.1f}")


def whole_process(*command: object) -> tuple[float, float]:
    """Seconds from start to exit, and the peak of resident memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6


def beside_importing_numpy(task: str, command: list[object]) -> None:
    yardstick = [sys.executable, "-c", "import numpy"]
    pairs = [(whole_process(*command)[0], whole_process(*yardstick)[0]) for _ in range(15)]
    best, least = map(min, zip(*pairs, strict=True))
    row(task, f"{best:.3g}", "`import numpy`", f"{least:.3g}", f"{best / least:.1f}")
