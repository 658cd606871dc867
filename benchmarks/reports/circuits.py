"""The tables on compiling, drawing and queries."""

import re

from harness import (
    CORPUS,
    FAIRDRAW,
    ROOT,
    SCRATCH,
    benchmark_files,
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

COUNTERS = (
    "formulas.count_fairdraw",
    "compile_d4",
    "formulas.count_ganak",
    "formulas.count_tididi",
)


def compiling() -> None:
    heading("Model", "fairdraw", "d4solver", "pyganak", "tididi-cnf", "d4 / ours", "best / ours")
    hard = [CORPUS / "dimacs/dmie.dimacs", CORPUS / "dimacs/berger-coreboot.cnf"]
    ratios = []
    for path in benchmark_files() + hard:
        copy = plain_copy(path)
        ours, *peers = (measure(task, copy) for task in COUNTERS)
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
    opened, compiled = measure("open_saved", saved), measure("formulas.count_fairdraw", freebsd)
    require_agreement(saved.name, [opened, compiled])
    print(f"\nOpening a .fdc of freebsd-8.0.0 is {ratio(compiled, opened)} times faster.")


def weights() -> None:
    heading("Model", "2 digits", "17 digits")
    for path in benchmark_files():
        plain = seconds(measure("draw_fairdraw", copy := plain_copy(path)))
        weighted = (seconds(measure("draw_weighted", copy, digits)) for digits in (2, 17))
        row(path.stem, *(f"{each / plain:.2f}" for each in weighted))


def projection() -> None:
    heading("Model", "fairdraw", "pyganak", "pyganak / ours")
    for path in sorted((CORPUS / "dimacs").iterdir()):
        if re.search(rb"^c (ind|p show) ", path.read_bytes(), re.MULTILINE):
            copy = plain_copy(path, projected=True)
            ours, peer = (
                measure("formulas.count_fairdraw", copy),
                measure("formulas.count_ganak", copy),
            )
            require_agreement(path.name, [ours, peer])
            row(path.stem, shown(ours), shown(peer), ratio(peer, ours))


def bdd() -> None:
    heading("Model", "Seconds")
    names = "busybox-2010-05-02 embtoolkit financialservices01 automotive01 cdl-am31-sim"
    for name in names.split():
        row(name, shown(measure("sample_by_bdd", CORPUS / f"uvl/{name}.uvl")))
