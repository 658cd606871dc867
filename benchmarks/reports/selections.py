"""The tables on diverse sets, Pareto fronts and patterns."""

import statistics
import time
import warnings

from harness import CORPUS, heading, measure, ratio, require_agreement, row, shown


def diversity() -> None:
    ours, workers = ("auto", "greedy", "posthoc"), (2, 8)
    heading("Model", *(f"`{x}`" for x in ours), *(f"CP-SAT, {x} workers" for x in workers), "Bound")
    for name in ("megane", "automotive01"):
        results = [measure("selections.diverse_fairdraw", name, x) for x in ours]
        results += [
            measure("selections.diverse_cpsat", name, x, limit=120, may_fail=True) for x in workers
        ]
        cells = (f"{x['distance']} in {shown(x)} s" if x else "fails" for x in results)
        row(name, *cells, f"{min(x['bound'] for x in results if x and 'bound' in x):g}")


def fronts() -> None:
    heading("Numbers up to", "Seed", "Points", "fairdraw", "CP-SAT", "Ratio")
    for most in (100, 1000):
        for seed in (1, 2, 3):
            ours, peer = (
                measure(f"selections.front_{x}", most, seed) for x in ("fairdraw", "cpsat")
            )
            require_agreement(f"knapsack {most} {seed}", [ours, peer])
            row(
                most,
                seed,
                len(ours["points"]) if ours else "",
                shown(ours),
                shown(peer),
                ratio(peer, ours),
            )


def patterns() -> None:
    import fairdraw as fd

    methods = ("oriented", "random", "posthoc")
    heading("Database", "Support", *(f"`{x}`" for x in methods), "`oriented`, ms")
    for name, support in (("chess", "30%"), ("mushroom", "5%"), ("hepatitis", "10%")):
        with warnings.catch_warnings(action="ignore"):
            found = fd.Patterns(next((CORPUS / "itemsets").glob(f"{name}.*")), support)
        means = [
            statistics.fmean(found.diverse(20, method=x, seed=seed).score for seed in range(20))
            for x in methods
        ]
        started = time.perf_counter()
        found.diverse(20, seed=1)
        row(
            name,
            support,
            *(f"{x:.3f}" for x in means),
            f"{1000 * (time.perf_counter() - started):.0f}",
        )
