"""The tables on models that take seconds or more."""

import math
from fractions import Fraction

from harness import (
    CORPUS,
    FAIRDRAW,
    SCRATCH,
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


def hard() -> None:
    heading("Model", "fairdraw", "pyganak", "tididi-cnf", "best / ours")
    ratios = []
    for path in sorted([*(CORPUS / "hard").iterdir(), *(CORPUS / "kconfig").iterdir()]):
        copy = plain_copy(path, projected=True)
        ours = measure("count_fairdraw", copy)
        peers = [measure(f"count_{tool}", copy, may_fail=True) for tool in ("ganak", "tididi")]
        require_agreement(path.name, [ours, *peers])
        if ours is not None and "c p show" in copy.read_text():
            # Many projections leave the count as it is, and tididi can be faster without them.
            whole = measure("count_tididi", plain_copy(path), may_fail=True)
            if whole is not None and whole["answer"] == ours["answer"]:
                peers[1] = min(peers[1], whole, key=seconds)
        best = min(peers, key=seconds)
        if best is not None:
            ratios.append(seconds(best) / seconds(ours))
        name = path.stem.rpartition(".")[0]
        row(name, *map(shown, [ours, *peers]), ratio(best, ours) if ours or best else "")
    mean_line("the better peer / fairdraw, where a peer finishes", ratios)


def freetz() -> None:
    path, out = CORPUS / "dimacs/freetz.dimacs", SCRATCH / "freetz.csv"
    ganak, tididi = (
        measure(f"count_{tool}", plain_copy(path), limit=300) for tool in ("ganak", "tididi")
    )
    require_agreement(path.name, [measure("count_fairdraw", path), ganak, tididi])
    heading("Command", "Seconds", "Peak MB", "pyganak", "tididi-cnf", "Ours / pyganak")
    for command, *flags in (["count"], ["sample", "-n", "1000"]):
        elapsed, megabytes = whole_process(FAIRDRAW, command, path, *flags, "-q", "-o", out)
        ours = f"`{' '.join([command, *flags])}`", f"{elapsed:.3g}", f"{megabytes:.0f}"
        row(*ours, shown(ganak), shown(tididi), f"{elapsed / seconds(ganak):.2f}")
    whole_process(FAIRDRAW, "check", path, out, "-q")


def linux() -> None:
    path, out = CORPUS / "dimacs/linux-2.6.33.3.dimacs", SCRATCH / "count.txt"
    heading("Command", "Seconds", "Peak MB", "Result")
    numbers = []
    for flags in ([], ["--bounds"]):
        elapsed, megabytes = whole_process(FAIRDRAW, "count", path, *flags, "-q", "-o", out)
        numbers += (found := [int(line) for line in out.read_text().split()])
        command = f"`{' '.join(['count', *flags])}`"
        row(command, f"{elapsed:.3g}", f"{megabytes:.0f}", " to ".join(map(_rounded, found)))
    count, low, high = numbers
    if not low <= count <= high:
        raise SystemExit("the bounds miss the count")
    print(f"\nThe bounds are {float(Fraction(high - low, low)):.4%} apart.")
    peers = (measure(f"count_{x}", plain_copy(path), may_fail=True) for x in ("ganak", "tididi"))
    print("pyganak and tididi-cnf, seconds:", ", ".join(map(shown, peers)))


def _rounded(number: int) -> str:
    exponent = math.floor(math.log10(number))
    return f"{number / 10**exponent:.6f}e{exponent}"
