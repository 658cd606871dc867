"""The tables on everyday constraint problems, and on how well `auto` chooses."""

import subprocess
import sys
import time

from harness import CORPUS, ROOT, beside_importing_numpy, heading, measure, row, seconds, shown
from problems.everyday import PROBLEMS

_NAMED = ("exact", "relax", "envelope", "direct", "boxes")
_FOLDERS = ("dimacs", "cnf", "uvl", "featureide", "sxfm", "hard", "kconfig")
_FOLDERS += ("xcsp3", "flatzinc", "config", "tablesampling")
_SLACK = 0.5  # seconds that `auto` may take beyond twice the best
_QUICK = 0.8  # within that bound whatever the best, since starting up takes over 0.15 s
_PATIENCE = 10


def _command(name: str, method: str = "auto") -> list[str]:
    return [sys.executable, str(ROOT / "benchmarks/problems/everyday.py"), name, method]


def everyday() -> None:
    heading("1,000 samples, whole process", "Seconds", "Yardstick", "Its seconds", "Ratio")
    for name in list(PROBLEMS)[:-1]:
        beside_importing_numpy(name, list(_command(name)))
    heading("A million samples", "Seconds", "Yardstick", "Its seconds", "Ratio")
    for name, peer in (("a permutation of 50", "permuted"), ("30 shares", "dirichlet")):
        ours, theirs = measure("everyday.draw_fairdraw", name), measure(f"everyday.{peer}")
        times = f"{seconds(ours) / seconds(theirs):.1f}"
        row(name, shown(ours), f"numpy's `{peer}`", shown(theirs), times)


def _timed(name: str, method: str, limit: float) -> float | None:
    """None if it fails, or takes longer."""
    started = time.perf_counter()
    try:
        subprocess.run(_command(name, method), capture_output=True, timeout=limit, check=True)
    except subprocess.SubprocessError:
        return None
    return time.perf_counter() - started


def planning() -> None:
    """A row for each problem on which `auto` takes so long that it could miss its bound."""
    files = sorted(path for folder in _FOLDERS for path in (CORPUS / folder).iterdir())
    heading("Problem", "`auto`", "Best named", "Its seconds", "Share of the bound")
    quick, unanswered = 0, 0
    for name in [*PROBLEMS, *map(str, files)]:
        if (ours := _timed(name, "auto", 2 * _PATIENCE + _SLACK)) is not None and ours < _QUICK:
            quick += 1
            continue
        best, least = None, min(ours or _PATIENCE, _PATIENCE) * 1.2
        for method in _NAMED:
            if (elapsed := _timed(name, method, least)) is not None:
                best, least = method, elapsed
        label = name.removeprefix(f"{CORPUS}/")
        if best is None and ours is None:
            unanswered += 1
        elif ours is None or best is None:
            row(label, f"{ours:.2f}" if ours else "none", best or "none", f"{least:.2f}", "")
        else:
            row(
                label,
                f"{ours:.2f}",
                f"`{best}`",
                f"{least:.2f}",
                f"{ours / (2 * least + _SLACK):.2f}",
            )
    print(
        f"\n{quick} more take under {_QUICK} s. No method draws from {unanswered} in {_PATIENCE} s."
    )
