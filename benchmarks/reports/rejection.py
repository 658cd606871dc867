"""The tables on the samplers that reject."""

import itertools

from harness import CORPUS, heading, measure, ratio, row, seconds, shown
from problems.numeric import FAMILIES


def rejecting() -> None:
    """Both methods that reject, on models where each wins."""
    heading("Model", "`envelope`, 1,000", "A million", "`relax`, 1,000", "A million")
    for name in (
        "dimacs/linux-2.6.33.3.dimacs",
        "uvl/linux-2.6.33.3.uvl",
        "dimacs/freetz.dimacs",
        "kconfig/uboot.dimacs.xz",
        "dimacs/mc2024_track1_029.cnf",
        "hard/blasted_TR_b12_1_linear.cnf.xz",
    ):
        cases = itertools.product(("envelope", "relax"), (1000, 10**6))
        row(name, *(shown(measure("constraints.stream_by", CORPUS / name, *x)) for x in cases))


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
