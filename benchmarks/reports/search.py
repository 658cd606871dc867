"""The tables on the methods that search."""

import itertools
import json
import statistics
import time

from harness import Result, heading, measure, ratio, row, shown
from problems.constraints import random_binary

SMALL = {"queens_9": 352, "features_95": 95, "rosters_136": 136}


def _drawn(name: str, rows: int, **options: object) -> Result | None:
    return measure("search.draw", name, rows, json.dumps(options), limit=90)


def _milliseconds(result: Result) -> str:
    return format(float(f"{1000 * result['seconds']:.2g}"), "f").rstrip("0").rstrip(".")


def _error(result: Result) -> str:
    return f"{1e4 * result['mse']:.1f}{' ✗' * (result['verdict'] == 'reject')}"


def methods() -> None:
    sizes = {name: 30 * count for name, count in SMALL.items()} | {
        "megane": 3000,
        "automotive01": 3000,
    }
    names = ("exact", "linmod", "linmod-eq", "tables", "ijgp", "mbe", "random")
    found = {x: [_drawn(name, rows, method=x) for name, rows in sizes.items()] for x in names}
    # So few exact samples take next to no time, and `drawing` measures those better.
    for title, cell, listed in (
        ("Error", _error, names),
        ("Milliseconds", _milliseconds, names[1:]),
    ):
        heading(title, *sizes)
        for method in listed:
            row(f"`{method}`", *(cell(x) if x else "out of time" for x in found[method]))


def tables() -> None:
    """Table 1 and Figure 1 of Vavrille, Truchet and Prud'homme (2021)."""
    choices = [
        {"v": v, "kappa": k, "p": p} for v in (2, 3) for k, p in ((16, 1 / 32), (32, 1 / 16))
    ]
    titles = [f"v = {x['v']}, κ = {x['kappa']}, p = 1/{1 / x['p']:g}" for x in choices]
    heading("Times slower", *titles)
    for name in ("megane", "rosters_739", "queens_12"):
        base = _drawn(name, 2000, method="random")
        assert base is not None
        row(
            name,
            *(ratio(_drawn(name, 300, method="tables", **x), base) for x in choices),
        )
    heading("KL divergence", "`exact`", "`random`", *titles)
    for name, count in SMALL.items():
        options = [
            {"method": "exact"},
            {"method": "random"},
            *({"method": "tables", **x} for x in choices),
        ]
        results = (_drawn(name, 30 * count, **x) for x in options)
        row(name, *(f"{x['kl']:.3f}" if x else "out of time" for x in results))


def linmod() -> None:
    """Table 1 of Pesant, Quimper and Verhaeghe (2022)."""
    heading("Problem", "Solutions", "Listing all, s", "Rows of a cell", "Cell, s", "Times faster")
    for name, runs in {
        "queens_15": 1,
        "myciel4": 10,
        "synthetic_10_5": 100,
        "synthetic_10_10": 10,
    }.items():
        whole = measure("search.list_all", name, limit=900)
        cell = measure("search.list_fraction", name, runs, limit=900)
        assert whole is not None
        assert cell is not None
        row(
            name,
            f"{whole['answer']:,}",
            shown(whole),
            f"{cell['rows']:,.1f}",
            shown(cell),
            ratio(whole, cell),
        )


def ijgp() -> None:
    """Table 1 of Gogate and Dechter (2006), whose i counts one variable more than ours."""
    from tasks.constraints import built_for_fairdraw

    import fairdraw as fd

    choices = {f"p = {p}": {"method": "ijgp", "p": p} for p in (0, 10, 50, 100)}
    choices["MBE"] = {"method": "mbe"}
    heading("Variables, constraints", "Figure", *choices)
    for constraints in (150, 180):
        models = (built_for_fairdraw(random_binary(50, constraints, x)) for x in itertools.count())
        solvable = ((x, space) for x in models if (space := fd.Space(x, method="exact")).count())
        cases, columns = list(itertools.islice(solvable, 30)), []
        for options in choices.values():
            started = time.perf_counter()
            drawn = [fd.Space(model, i=2, **options).sample(1000, seed=1) for model, _ in cases]
            rate = 1000 * len(cases) / (time.perf_counter() - started)
            audited = (fd.audit(space, rows) for (_, space), rows in zip(cases, drawn, strict=True))
            figures = [x.tests["frequencies"].figures for x in audited if x.tests]
            means = (statistics.fmean(each[key] for each in figures) for key in ("kl", "mse"))
            columns.append([*(f"{mean:.4f}" for mean in means), f"{rate:,.0f}"])
        for title, *cells in zip(("KL", "MSE", "Samples/s"), *columns, strict=True):
            row(f"50, {constraints}", title, *cells)
