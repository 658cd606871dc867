"""The tables on constraint problems and feature models."""

import sys

from harness import (
    CORPUS,
    FAIRDRAW,
    ROOT,
    SCRATCH,
    beside_importing_numpy,
    heading,
    mean_line,
    measure,
    plain_copy,
    ratio,
    require_agreement,
    row,
    seconds,
    shown,
    whole_process,
)


def constraints() -> None:
    heading("Problem", "fairdraw", "CP-SAT", "Gecode", "CP-SAT / ours", "Gecode / ours")
    for name in ("megane", "myciel4", "synthetic_10_10", "queens_12", "magic_4"):
        tools = ("count_fairdraw", "list_cpsat", "list_gecode")
        ours, *peers = (measure(f"constraints.{tool}", name) for tool in tools)
        require_agreement(name, [ours, *peers])
        row(name, *map(shown, [ours, *peers]), *(ratio(peer, ours) for peer in peers))
    row("renault_big", shown(measure("formulas.count_fairdraw", CORPUS / "config/renault_big.xml")))

    heading("Problem", "fairdraw, samples/s", "Peer", "Samples/s", "Ratio")
    for name, peer in (("megane", "cpsat"), ("three_words", "constrainedrandom")):
        ours, theirs = (measure(f"constraints.draw_{x}", name) for x in ("fairdraw", peer))
        rates = (f"{1 / seconds(ours):,.0f}", peer, f"{1 / seconds(theirs):,.1f}")
        row(name, *rates, f"{seconds(theirs) / seconds(ours):,.0f}")

    heading("Task", "Seconds", "Yardstick", "Seconds", "Ratio")
    script = ROOT / "benchmarks/problems/three_words.py"
    beside_importing_numpy("three_words, 10,000 samples", [sys.executable, script])


def features() -> None:
    columns = ("fairdraw", "flamapy", "Ratio")
    heading("Model", *(f"{task}, {x}" for task in ("Read", "Sample") for x in columns))
    ratios: dict[str, list[float]] = {"read": [], "sample": []}
    for path in sorted((CORPUS / "uvl").glob("*.uvl")):
        cells = []
        for task, found in ratios.items():
            ours, peer = (
                measure(f"features.{task}_{tool}", path, may_fail=True) for tool in columns[:2]
            )
            found += [seconds(peer) / seconds(ours)] if peer else []
            cells += [shown(ours), *((shown(peer), ratio(peer, ours)) if peer else ("fails", ""))]
        row(path.stem, *cells)
    for task, found in ratios.items():
        mean_line(f"{task}, on {len(found)} models (least {min(found):.1f})", found)


def trees() -> None:
    heading("Features", "Edges of the exact circuit, per feature", "Floating point, seconds")
    for size in (1000, 10_000, 100_000, 1_000_000):
        exact = measure("features.count_tree", size) if size < 10**6 else None
        estimate = shown(measure("features.estimate_tree", size))
        row(f"{size:,}", f"{exact['edges'] / size:.2f}" if exact else "", estimate)

    heading("Task", "Seconds", "Yardstick", "Seconds", "Ratio")
    command = [FAIRDRAW, "report", CORPUS / "uvl/automotive02-v4.uvl", "-o", SCRATCH / "out.html"]
    ours = {"seconds": min(whole_process(*command)[0] for _ in range(3))}
    peer = measure("compile_d4", plain_copy(CORPUS / "dimacs/automotive02-v1.dimacs"))
    task, yardstick = "`report` on automotive02-v4.uvl", "d4solver on automotive02-v1"
    row(task, shown(ours), yardstick, shown(peer), ratio(peer, ours))
