"""The tables on benchmark formulas, most of which have a projection or weights."""

import os
import subprocess
import time
from fractions import Fraction
from pathlib import Path

from cpog_count import proved_count
from harness import (
    CORPUS,
    FAIRDRAW,
    SCRATCH,
    TIME_LIMIT,
    Result,
    benchmark_files,
    competition_copy,
    heading,
    mean_line,
    measure,
    plain_copy,
    ratio,
    require_agreement,
    row,
    seconds,
    shown,
)

EXACT_PEERS = ("ganak", "tididi", "d4")
COMPETITION_LIMIT = 20


def _files() -> list[Path]:
    return sorted([*(CORPUS / "projected").iterdir(), *(CORPUS / "hard").iterdir()], key=_name)


def _name(path: Path) -> str:
    return path.name.removesuffix(".xz").removesuffix(".cnf")


def _peer(task: str, path: Path, limit: float = TIME_LIMIT) -> Result | None:
    return measure(f"formulas.{task}", path, may_fail=True, limit=limit)


def hard() -> None:
    heading("Model", "fairdraw", "pyganak", "tididi-cnf", "d4solver", "best / ours")
    ratios, behind = [], []
    for path in _files():
        copy = competition_copy(path)
        ours = measure("formulas.count_fairdraw", copy)
        peers = [_peer(f"count_{tool}", copy) for tool in EXACT_PEERS]
        require_agreement(path.name, [ours, *peers])
        best = min(peers, key=seconds)
        if best is not None:
            ratios.append(seconds(best) / seconds(ours))
            if ours is None or seconds(ours) > 1.5 * seconds(best) + 0.2:
                behind.append(_name(path))
        row(_name(path), *map(shown, [ours, *peers]), ratio(best, ours) if ours or best else "")
    mean_line("the best peer / fairdraw, where a peer finishes", ratios)
    print("Over 1.5 times the best peer's time plus 0.2 s:", ", ".join(behind) or "none")


def approximate() -> None:
    """ApproxMC and UniGen take no weights, so no tool gets them."""
    columns = "pyapproxmc", "Its estimate / ours", "100 samples: fairdraw", "pyunigen"
    heading("Model", "Estimate: fairdraw", *columns)
    for path in _files():
        copy = competition_copy(path, weighted=False)
        ours, peer = measure("formulas.estimate_fairdraw", copy), _peer("estimate_approxmc", copy)
        share = Fraction(peer["total"]) / Fraction(ours["total"]) if ours and peer else None
        drawn = measure("formulas.sample_fairdraw", copy), _peer("sample_unigen", copy)
        cells = shown(ours), shown(peer), "" if share is None else f"{float(share):.3g}"
        row(_name(path), *cells, *map(shown, drawn))


def competition() -> None:
    """FAIRDRAW_COMPETITION names a folder with the projected files of 2023, as mc2023_*.cnf."""
    if not (paths := sorted(Path(os.environ.get("FAIRDRAW_COMPETITION", "")).glob("mc2023_*.cnf"))):
        print("skipped: set FAIRDRAW_COMPETITION to the files of rebryant/pkc-artifact")
        return
    pairs = []
    for path in paths:
        copy = competition_copy(path)
        ours = measure("formulas.count_fairdraw", copy, limit=COMPETITION_LIMIT)
        pairs.append((ours, _peer("count_ganak", copy, COMPETITION_LIMIT)))
        require_agreement(path.name, pairs[-1])
    heading("Files", "fairdraw", "pyganak", "Only fairdraw", "Only pyganak")
    own, others = ({at for at, pair in enumerate(pairs) if pair[side]} for side in (0, 1))
    row(len(paths), *map(len, (own, others, own - others, others - own)))


def proofs() -> None:
    """It needs cpog-gen, cpog-check, cadical and drat-trim on the PATH."""
    heading("Model", "Seconds to prove and check")
    circuit, proof = SCRATCH / "model.nnf", SCRATCH / "model.cpog"
    for path in benchmark_files():
        copy = plain_copy(path)
        subprocess.run([FAIRDRAW, "compile", copy, "-o", circuit, "--format", "d4"], check=True)
        started = time.perf_counter()
        # Unlike a timeout in Python, this one also stops the solver that cpog-gen has started.
        proving = ["timeout", str(2 * TIME_LIMIT), "cpog-gen", "-m", copy, circuit, proof]
        if subprocess.run(proving, capture_output=True, cwd=SCRATCH).returncode == 124:
            row(path.stem, f"> {2 * TIME_LIMIT:g}")
            continue
        verdict = subprocess.check_output(["cpog-check", copy, proof], text=True)
        elapsed = time.perf_counter() - started
        count = subprocess.check_output([FAIRDRAW, "count", copy], text=True)
        # cpog-check's own arithmetic gets the later digits of some long counts wrong.
        if "FULL-PROOF SUCCESS" not in verdict or proved_count(copy, proof) != int(count):
            raise SystemExit(f"CPOG does not confirm {path.name}")
        row(path.stem, f"{elapsed:.3g}")
