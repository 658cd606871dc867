"""Exploring a product line: the live report, comparing versions, fitting, and long weights."""

from harness import (
    CORPUS,
    benchmark_files,
    heading,
    mean_line,
    measure,
    plain_copy,
    require_agreement,
    row,
    seconds,
    shown,
)

UVL, CONFIG = CORPUS / "uvl", CORPUS / "config"


def exploring() -> None:
    heading("Model", "Page MB", "Click ms", "Python ms", "Click / Python")
    for name in ("busybox-1.28.0", "automotive01", "ecos-i386pc", "automotive02-v4"):
        found = measure("exploring.clicks", UVL / f"{name}.uvl", limit=200)
        page, python = seconds(found), found["python"]
        times = (f"{1000 * each:.3g}" for each in (page, python))
        row(name, f"{found['bytes'] / 1e6:.2f}", *times, f"{page / python:.1f}")

    heading("Versions", "diff s", "Compiling both s", "Ratio")
    for names in (
        ("financialservices01-2017-05-22", "financialservices01"),
        ("automotive02-v1", "automotive02-v4"),
        ("busybox-2010-05-02", "busybox-1.28.0"),
        ("cdl-am31-sim", "cdl-ea2468"),
    ):
        paths = [UVL / f"{name}.uvl" for name in names]
        ours, both = measure("exploring.diff", *paths), measure("exploring.compiling", *paths)
        row(", ".join(names), shown(ours), shown(both), f"{seconds(ours) / seconds(both):.1f}")

    heading("Sales of", "Fitting s", "Compiling s", "Ratio", "Greatest error")
    model, sales = CONFIG / "renault_medium.xml", CONFIG / "renault_medium_sales.txt"
    fit, alone = measure("exploring.fitting", model, sales), measure("exploring.compiling", model)
    figures = f"{seconds(fit) / seconds(alone):.1f}", f"{fit['error']:.1g}"
    row(model.stem, shown(fit), shown(alone), *figures)


def long_weights() -> None:
    ways = "unweighted", "floats", "fractions", "plain"
    heading("Model", *(f"{way.title()} s" for way in ways), "Floats / unweighted", "Speed-up")
    ratios = []
    for path in map(plain_copy, benchmark_files()):
        found = [measure("exploring.commonality", path, way, limit=600) for way in ways]
        require_agreement(path.stem, found[2:])
        unweighted, floats, fractions, plain = map(seconds, found)
        ratios.append(plain / fractions)
        row(path.stem, *map(shown, found), f"{floats / unweighted:.1f}", f"{ratios[-1]:.1f}")
    mean_line("speed-up of fractions", ratios)
