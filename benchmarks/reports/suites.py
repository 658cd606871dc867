"""The tables on test suites."""

import bisect
import csv
import statistics
import warnings
from pathlib import Path

from harness import (
    CORPUS,
    SCRATCH,
    benchmark_files,
    heading,
    measure,
    plain_copy,
    ratio,
    row,
    shown,
)

ECOS = ("cdl-am31-sim", "cdl-ea2468", "cdl-integrator-arm7", "ecos-i386pc", "berger-ecos-icse11")


def _published() -> list[dict[str, str]]:
    with open(CORPUS / "pairwise.tsv", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _as_dimacs(path: Path) -> Path:
    if path.suffix == ".xml":
        import fairdraw as fd

        with warnings.catch_warnings(action="ignore"):
            fd.load(path).write(path := SCRATCH / "converted.dimacs")
    return plain_copy(path)


def pairwise() -> None:
    heading(
        *("Model", "Rows", "Bound", "Other tools", "Best known", "Seconds"),
        *("ddnnife's rows", "With d4, s", "Ratio", "Without d4, s"),
    )
    for known in _published():
        path = CORPUS / known["file"]
        ours = measure("suites.cover_fairdraw", path, 1)
        peer = measure("suites.cover_ddnnife", _as_dimacs(path))
        assert ours is not None
        row(
            path.name,
            *(ours["rows"], ours["bound"], known["best_of_other_tools"], known["best_known_size"]),
            *(shown(ours), peer["rows"] if peer else "", shown(peer), ratio(peer, ours)),
            f"{peer['sampling']:.2g}" if peer else "",
        )


def high_effort() -> None:
    heading("Model", "Rows", "Bound", "Best known", "Seconds")
    ratios = []
    for known in _published():
        if best := known["best_known_size"]:
            path = CORPUS / known["file"]
            ours = measure("suites.cover_fairdraw", path, "high", limit=300)
            assert ours is not None
            row(path.name, ours["rows"], ours["bound"], best, shown(ours))
            ratios.append(ours["rows"] / int(best))
    print(f"\nGeometric mean, rows / best known: {statistics.geometric_mean(ratios):.3f}")


def large_suites() -> None:
    heading("Model", "Rows", "Bound", "Seconds", "Peak MB")
    for name in ("automotive01", "linux-2.6.33.3", "freetz"):
        path = CORPUS / "dimacs" / f"{name}.dimacs"
        ours = measure("suites.cover_fairdraw", path, 1, limit=900)
        assert ours is not None
        row(name, ours["rows"], ours["bound"], shown(ours), f"{ours['megabytes']:.0f}")


def hundred_rows() -> None:
    heading(
        "Model", "Valid pairs", "fairdraw lacks", "pycmsgen lacks", "fairdraw, s", "pycmsgen, s"
    )
    for path in benchmark_files():
        copy = plain_copy(path)
        ours, peer = (
            measure(f"suites.hundred_{tool}", copy, limit=300) for tool in ("fairdraw", "cmsgen")
        )
        assert ours is not None
        assert peer is not None
        lacking = (f"{ours['valid'] - each['covered']:,}" for each in (ours, peer))
        row(path.stem, f"{ours['valid']:,}", *lacking, shown(ours), shown(peer))


def strategies() -> None:
    """Table 7.1 of Vavrille's thesis: geometric means over models and seeds."""
    import fairdraw as fd

    rivals = {
        "RandomSearch": {"method": "random"},
        "Uniform": {"method": "uniform"},
        "Baital-5": {"method": "baital", "rounds": 5},
        "Baital-10": {"method": "baital", "rounds": 10},
        "greedy": {"method": "greedy"},
    }
    heading("Commonalities", "Ratio", *rivals)
    paths = [next((CORPUS / "dimacs").glob(f"{name}.*")) for name in ECOS]
    # Only the XML form has a tree, whose commonalities are those that the thesis uses.
    for label, files in {"exact": paths, "tree": [CORPUS / "featureide/cdl-am31-sim.xml"]}.items():
        pairs: dict[str, list[tuple[list[int], list[int]]]] = {name: [] for name in rivals}
        for space in (fd.Space(fd.load(path)) for path in files):
            for seed in range(5):
                ours, *theirs = (
                    fd.cover(space, n=100, seed=seed, **options).coverage.curve
                    for options in ({"method": "frequency-diff"}, *rivals.values())
                )
                for name, curve in zip(rivals, theirs, strict=True):
                    pairs[name].append((ours, curve))
        for title, of in {"Coverage": _coverage_ratio, "Size": _size_ratio}.items():
            for n in (100, 50):
                means = (
                    statistics.geometric_mean(of(*pair, n) for pair in each)
                    for each in pairs.values()
                )
                row(label, f"{title}-{n}", *(f"{mean:.3f}" for mean in means))


def _coverage_ratio(base: list[int], other: list[int], n: int) -> float:
    return base[n - 1] / other[n - 1]


def _size_ratio(base: list[int], other: list[int], n: int) -> float:
    """The rows that `other` takes over those that `base` takes, to what both reach in `n`."""
    reached = min(base[n - 1], other[n - 1])
    return (bisect.bisect_left(other, reached) + 1) / (bisect.bisect_left(base, reached) + 1)
