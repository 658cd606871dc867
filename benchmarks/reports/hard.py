"""The tables on models that take seconds or more."""

import math
from fractions import Fraction
from pathlib import Path

from harness import (
    CORPUS,
    FAIRDRAW,
    SCRATCH,
    TIME_LIMIT,
    Result,
    heading,
    measure,
    plain_copy,
    ratio,
    require_agreement,
    row,
    seconds,
    shown,
    whole_process,
)


def encoded_trees() -> None:
    heading("Model", "fairdraw", "pyganak", "tididi-cnf", "best / ours")
    for path in sorted((CORPUS / "kconfig").iterdir()):
        copy = plain_copy(path, projected=True)
        ours, peers = measure("formulas.count_fairdraw", copy), _peers(copy)
        require_agreement(path.name, [ours, *peers])
        best, name = min(peers, key=seconds), path.stem.rpartition(".")[0]
        row(name, *map(shown, [ours, *peers]), ratio(best, ours) if ours or best else "")


def _peers(path: Path, limit: float = TIME_LIMIT) -> list[Result | None]:
    tasks = "formulas.count_ganak", "formulas.count_tididi"
    return [measure(task, path, may_fail=True, limit=limit) for task in tasks]


def freetz() -> None:
    path, out = CORPUS / "dimacs/freetz.dimacs", SCRATCH / "freetz.csv"
    ganak, tididi = _peers(plain_copy(path), 300)
    require_agreement(path.name, [measure("formulas.count_fairdraw", path), ganak, tididi])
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
    peers = _peers(plain_copy(path))
    print("pyganak and tididi-cnf, seconds:", ", ".join(map(shown, peers)))


def _rounded(number: int) -> str:
    exponent = math.floor(math.log10(number))
    return f"{number / 10**exponent:.6f}e{exponent}"
