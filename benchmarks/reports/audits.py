"""How often the audit rejects exact samples, and samples with a planted fault."""

from collections.abc import Callable

from harness import heading, row

from reports.search import SMALL


def audits() -> None:
    _small_spaces()
    print()
    _dependence()


def _small_spaces() -> None:
    """How often the exact sampler is rejected, and one under which half are 10% too likely."""
    import numpy as np
    from tasks.search import model_named

    import fairdraw as fd

    heading("Problem", "Exact, at 0.05", "Exact, at 0.01", "Planted bias, at 0.01")
    for name in SMALL:
        space = fd.Space(model_named(name))
        solutions = space.sample(space.count(), seed=1, distinct=True).to_numpy()
        odds = 1 + 0.1 * (np.arange(len(solutions)) % 2)

        def biased(
            n: int, seed: int, rows: np.ndarray = solutions, odds: np.ndarray = odds
        ) -> np.ndarray:
            return np.random.default_rng(seed).choice(rows, n, p=odds / odds.sum())

        exact = np.array([fd.audit(space, n=2000, seed=seed).p_value for seed in range(400)])
        planted = np.array([fd.audit(space, biased, seed=seed).p_value for seed in range(20)])
        shares = (exact <= 0.05, exact <= 0.01, planted <= 0.01)
        row(name, *(f"{each.sum()} of {len(each)}" for each in shares))


def _dependence() -> None:
    """How often exact rows are rejected, as they are and with each fault planted."""
    import numpy as np
    from tasks.search import model_named

    import fairdraw as fd

    def tied(rows: np.ndarray) -> None:
        rows[::5, 17] = rows[::5, 11]

    def mirrored(rows: np.ndarray) -> None:
        rows[1::20] = 1 - rows[::20]

    def sticking(rows: np.ndarray) -> None:
        rows[1::5, 9] = rows[::5, 9]

    def in_order(rows: np.ndarray) -> None:
        rows[:] = rows[np.lexsort(rows.T)]

    def rejected(
        space: fd.Space, n: int, runs: int, spoil: Callable[..., None] | None
    ) -> list[str]:
        p_values = []
        for seed in range(runs):
            rows = space.sample(n, seed).to_numpy()
            if spoil:
                spoil(rows)
            p_values.append(fd.audit(space, rows).p_value)
        return [f"{sum(p <= level for p in p_values)} of {runs}" for level in (0.05, 0.01)]

    (free := fd.Model()).booleans("b", 30)
    many = "30 free Booleans"
    (five := fd.Model()).integer("x", 0, 4)
    heading("Problem", "Rows", "Fault", "At 0.05", "At 0.01")
    for name, model, n, runs, fault, spoil in [
        ("Five values", five, 25, 2000, "none", None),
        ("automotive01", model_named("automotive01"), 500, 100, "none", None),
        (many, free, 2000, 400, "none", None),
        (many, free, 2000, 20, "in one row of five, a variable copies another", tied),
        (many, free, 2000, 20, "one row in twenty mirrors the one before", mirrored),
        (many, free, 2000, 20, "in one row of five, a variable keeps its last value", sticking),
        (many, free, 2000, 20, "the rows are sorted", in_order),
    ]:
        row(name, f"{n:,}", fault, *rejected(fd.Space(model), n, runs, spoil))
