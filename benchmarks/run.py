"""Prints the tables of docs/performance.md: `python benchmarks/run.py [SUITE ...]`."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

from harness import (
    CORPUS,
    ROOT,
    SCRATCH,
    benchmark_files,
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
from numeric_problems import FAMILIES
from reading import reading
from search_tables import audits, ijgp, linmod, methods, tables
from selection_tables import diversity, fronts, patterns
from suite_tables import high_effort, hundred_rows, large_suites, pairwise, strategies

FAIRDRAW = str(Path(sys.executable).with_name("fairdraw"))
PEERS = ("d4", "ganak", "tididi")


def compiling() -> None:
    heading("Model", "fairdraw", "d4solver", "pyganak", "tididi-cnf", "d4 / ours", "best / ours")
    hard = [CORPUS / "dimacs/dmie.dimacs", CORPUS / "dimacs/berger-coreboot.cnf"]
    ratios = []
    for path in benchmark_files() + hard:
        copy = plain_copy(path)
        ours, *peers = (measure(f"count_{tool}", copy) for tool in ("fairdraw", *PEERS))
        require_agreement(path.name, [ours, *peers])
        best = min(peers, key=seconds)
        row(path.stem, *map(shown, [ours, *peers]), ratio(peers[0], ours), ratio(best, ours))
        if path not in hard:
            ratios.append(seconds(peers[0]) / seconds(ours))
    mean_line("d4solver / fairdraw, without the last two", ratios)


def drawing() -> None:
    heading("Model", "fairdraw, samples/s", "Times a plain fill", "ddnnife, samples/s", "Ratio")
    ratios, fills = [], []
    for path in benchmark_files():
        copy = plain_copy(path)
        ours, fill = (seconds(measure(task, copy)) for task in ("draw_fairdraw", "draw_nothing"))
        fills.append(ours / fill)
        cells = path.stem, f"{1 / ours:,.0f}", f"{ours / fill:.1f}"
        peer = measure("write_d4_circuit", copy) and measure("draw_ddnnife", copy)
        if peer is None:
            row(*cells, "out of time", "")
            continue
        ratios.append(seconds(peer) / ours)
        row(*cells, f"{1 / seconds(peer):,.0f}", f"{ratios[-1]:,.0f}")
    mean_line("fairdraw / ddnnife", ratios)
    mean_line("times a plain fill", fills)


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


def overheads() -> None:
    heading("Task", "Seconds", "Yardstick", "Seconds", "Ratio")
    copy = plain_copy(CORPUS / "dimacs/automotive01.dimacs")
    ours, floor = measure("array_fairdraw", copy), measure("array_numpy", copy)
    task = "`sample(100_000).to_numpy()`, automotive01"
    row(task, shown(ours), "`numpy.ones`", shown(floor), ratio(ours, floor))

    sample = [FAIRDRAW, "sample", CORPUS / "uvl/automotive01.uvl", "--seed", 1, "-n"]
    commands = {
        "10,000 samples of automotive01.uvl to CSV": [*sample, 10_000, "-o", SCRATCH / "out.csv"],
        "`count` on the sailboat": [FAIRDRAW, "count", ROOT / "examples/sailboat.uvl"],
    }
    for task, command in commands.items():
        beside_importing_numpy(task, command)

    heading("Samples of automotive01.uvl, streamed as CSV", "Seconds", "Peak MB")
    for rows in (1_000_000, 10_000_000):
        elapsed, megabytes = whole_process(*sample, rows)
        row(f"{rows:,}", f"{elapsed:.3g}", f"{megabytes:.0f}")


def queries() -> None:
    heading("Task", "Seconds", "Yardstick", "Seconds", "Times faster")
    ecos = plain_copy(CORPUS / "dimacs/ecos-i386pc.dimacs")
    automotive = plain_copy(CORPUS / "dimacs/automotive01-ddnnife.cnf")
    table = CORPUS / "expected/automotive01-partial-counts.csv"
    for task, name, arguments in (
        ("All commonalities, ecos-i386pc", "commonality", [ecos]),
        ("5,000 conditional counts, automotive01", "partial", [automotive, table]),
    ):
        measure("write_d4_circuit", arguments[0])
        ours, peer = (measure(f"{name}_{tool}", *arguments) for tool in ("fairdraw", "ddnnife"))
        require_agreement(task, [ours, peer])
        row(task, shown(ours), "ddnnife", shown(peer), ratio(peer, ours))

    freebsd, saved = CORPUS / "dimacs/freebsd-8.0.0.dimacs", SCRATCH / "freebsd.fdc"
    whole_process(FAIRDRAW, "compile", freebsd, "-o", saved)
    opened, compiled = measure("open_saved", saved), measure("count_fairdraw", freebsd)
    require_agreement(saved.name, [opened, compiled])
    task = "Open a `.fdc` and count, freebsd-8.0.0"
    row(task, shown(opened), "compiling it", shown(compiled), ratio(compiled, opened))


def weights() -> None:
    heading("Model", "Uniform, samples/s", "Times slower, 2 digits", "17 digits")
    for path in benchmark_files():
        plain = seconds(measure("draw_fairdraw", copy := plain_copy(path)))
        weighted = (seconds(measure("draw_weighted", copy, digits)) for digits in (2, 17))
        row(path.stem, f"{1 / plain:,.0f}", *(f"{each / plain:.2f}" for each in weighted))


def projection() -> None:
    heading("Model", "fairdraw", "pyganak", "pyganak / ours")
    for path in sorted((CORPUS / "dimacs").iterdir()):
        if re.search(rb"^c (ind|p show) ", path.read_bytes(), re.MULTILINE):
            copy = plain_copy(path, projected=True)
            ours, peer = measure("count_fairdraw", copy), measure("count_ganak", copy)
            require_agreement(path.name, [ours, peer])
            row(path.stem, shown(ours), shown(peer), ratio(peer, ours))


def bdd() -> None:
    heading("Model", "Seconds")
    names = "busybox-2010-05-02 embtoolkit financialservices01 automotive01 cdl-am31-sim"
    for name in names.split():
        row(name, shown(measure("sample_by_bdd", CORPUS / f"uvl/{name}.uvl")))


def constraints() -> None:
    heading("Problem", "fairdraw", "CP-SAT", "Gecode", "CP-SAT / ours", "Gecode / ours")
    for name in ("megane", "myciel4", "synthetic_10_10", "queens_12"):
        tools = ("count_fairdraw", "list_cpsat", "list_gecode")
        ours, *peers = (measure(f"constraint_tasks.{tool}", name) for tool in tools)
        require_agreement(name, [ours, *peers])
        row(name, *map(shown, [ours, *peers]), *(ratio(peer, ours) for peer in peers))
    row("renault_big", shown(measure("count_fairdraw", CORPUS / "config/renault_big.xml")))

    heading("Problem", "fairdraw, samples/s", "Peer", "Samples/s", "Ratio")
    for name, peer in (("megane", "cpsat"), ("three_words", "constrainedrandom")):
        ours, theirs = (measure(f"constraint_tasks.draw_{x}", name) for x in ("fairdraw", peer))
        rates = (f"{1 / seconds(ours):,.0f}", peer, f"{1 / seconds(theirs):,.1f}")
        row(name, *rates, f"{seconds(theirs) / seconds(ours):,.0f}")

    heading("Task", "Seconds", "Yardstick", "Seconds", "Ratio")
    script = ROOT / "benchmarks/three_words.py"
    beside_importing_numpy("three_words, 10,000 samples", [sys.executable, script])


def features() -> None:
    columns = ("fairdraw", "flamapy", "Ratio")
    heading("Model", *(f"{task}, {x}" for task in ("Read", "Sample") for x in columns))
    ratios: dict[str, list[float]] = {"read": [], "sample": []}
    for path in sorted((CORPUS / "uvl").glob("*.uvl")):
        cells = []
        for task, found in ratios.items():
            ours, peer = (
                measure(f"feature_tasks.{task}_{tool}", path, may_fail=True) for tool in columns[:2]
            )
            found += [seconds(peer) / seconds(ours)] if peer else []
            cells += [shown(ours), *((shown(peer), ratio(peer, ours)) if peer else ("fails", ""))]
        row(path.stem, *cells)
    for task, found in ratios.items():
        mean_line(f"{task}, on {len(found)} models (least {min(found):.1f})", found)


def trees() -> None:
    heading("Features", "Edges of the exact circuit, per feature", "Floating point, seconds")
    for size in (1000, 10_000, 100_000, 1_000_000):
        exact = measure("feature_tasks.count_tree", size) if size < 10**6 else None
        estimate = shown(measure("feature_tasks.estimate_tree", size))
        row(f"{size:,}", f"{exact['edges'] / size:.2f}" if exact else "", estimate)

    heading("Task", "Seconds", "Yardstick", "Seconds", "Ratio")
    command = [FAIRDRAW, "report", CORPUS / "uvl/automotive02-v4.uvl", "-o", SCRATCH / "out.html"]
    ours = {"seconds": min(whole_process(*command)[0] for _ in range(3))}
    peer = measure("count_d4", plain_copy(CORPUS / "dimacs/automotive02-v1.dimacs"))
    task, yardstick = "`report` on automotive02-v4.uvl", "d4solver on automotive02-v1"
    row(task, shown(ours), yardstick, shown(peer), ratio(peer, ours))


def relaxing() -> None:
    peer = measure("count_d4", plain_copy(CORPUS / "dimacs/freebsd-8.0.0.dimacs"))
    heading("File", "Seconds", "Peak MB", "d4solver on freebsd-8.0.0", "Ours / d4", "Estimate")
    for name in ("dimacs/{}.dimacs", "uvl/{}.uvl", "featureide/{}.xml"):
        path, out = CORPUS / name.format("linux-2.6.33.3"), SCRATCH / "kernels.csv"
        elapsed, megabytes = whole_process(FAIRDRAW, "sample", path, "-n", 1000, "-q", "-o", out)
        whole_process(FAIRDRAW, "check", path, out, "-q")
        whole_process(FAIRDRAW, "count", path, "--estimate", "--seed", 1, "-q", "-o", out)
        times = f"{elapsed / seconds(peer):.2f}"
        row(
            path.name,
            f"{elapsed:.3g}",
            f"{megabytes:.0f}",
            shown(peer),
            times,
            out.read_text().strip(),
        )


def boxes() -> None:
    heading("Problem", "Method", "fairdraw, samples/s", "Rejection, samples/s", "Ratio")
    sizes = {"sortedlist": (4, 8, 12), "distrib": (4, 8)} | dict.fromkeys(
        ("symmetric", "orthogonal", "idempotent"), (2, 3, 4)
    )
    for name in FAMILIES:
        for size in sizes.get(name, (3, 4, 5)):
            ours, peer = (
                measure(f"numeric_tasks.draw_{x}", name, size) for x in ("fairdraw", "rejection")
            )
            if ours is None or peer is None:
                row(f"{name}{size}", "out of time")
                continue
            above, below = ("", "") if peer["samples"] else ("> ", "< ")
            rates = f"{1 / seconds(ours):,.0f}", f"{below}{1 / seconds(peer):,.1f}"
            row(f"{name}{size}", ours["method"], *rates, above + ratio(peer, ours))


SUITES = {
    suite.__name__: suite
    for suite in (
        *(compiling, drawing, overheads, reading, queries, weights, projection, bdd),
        *(constraints, features, trees, relaxing, boxes),
        *(methods, tables, linmod, ijgp, audits),
        *(diversity, fronts, patterns),
        *(pairwise, high_effort, large_suites, hundred_rows, strategies),
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SUITES.keys():
        raise SystemExit(f"unknown suite {unknown.pop()}; choose from {', '.join(SUITES)}")
    if not CORPUS.is_dir():
        raise SystemExit(f"no corpus at {CORPUS}; set FAIRDRAW_CORPUS")
    for name in sys.argv[1:] or SUITES:
        print(f"\n## {name}", flush=True)
        SUITES[name]()
