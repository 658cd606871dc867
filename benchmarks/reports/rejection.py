"""The tables on the samplers that reject."""

from harness import (
    CORPUS,
    FAIRDRAW,
    SCRATCH,
    heading,
    measure,
    ratio,
    row,
    seconds,
    whole_process,
)
from problems.numeric import FAMILIES


def relaxing() -> None:
    heading("File", "Seconds", "Peak MB", "Estimate")
    for name in ("dimacs/{}.dimacs", "uvl/{}.uvl", "featureide/{}.xml"):
        path, out = CORPUS / name.format("linux-2.6.33.3"), SCRATCH / "kernels.csv"
        elapsed, megabytes = whole_process(FAIRDRAW, "sample", path, "-n", 1000, "-q", "-o", out)
        whole_process(FAIRDRAW, "check", path, out, "-q")
        whole_process(FAIRDRAW, "count", path, "--estimate", "--seed", 1, "-q", "-o", out)
        row(path.name, f"{elapsed:.3g}", f"{megabytes:.0f}", out.read_text().strip())


def boxes() -> None:
    heading("Problem", "Method", "fairdraw, samples/s", "Rejection, samples/s", "Ratio")
    sizes = {"sortedlist": (4, 8, 12), "distrib": (4, 8)} | dict.fromkeys(
        ("symmetric", "orthogonal", "idempotent"), (2, 3, 4)
    )
    for name in FAMILIES:
        for size in sizes.get(name, (3, 4, 5)):
            ours, peer = (
                measure(f"numeric.draw_{x}", name, size) for x in ("fairdraw", "rejection")
            )
            if ours is None or peer is None:
                row(f"{name}{size}", "out of time")
                continue
            above, below = ("", "") if peer["samples"] else ("> ", "< ")
            rates = f"{1 / seconds(ours):,.0f}", f"{below}{1 / seconds(peer):,.1f}"
            row(f"{name}{size}", ours["method"], *rates, above + ratio(peer, ours))
