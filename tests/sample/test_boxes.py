"""Box covers against plain rejection, known volumes and brute force."""

import json
import math
import operator
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies
from scipy.stats import chi2_contingency, chisquare, ks_2samp, kstest
from support.random_constraints import constraint_case
from support.random_models import formula_case, seeds, tree_case

import fairdraw as fd

HEATER = """features
 Room
  mandatory
   Real width
  optional
   Real heat
   Lamp
constraints
 width > 1.5 & width <= 4
 heat => heat >= 2 & heat < width * 2
 Lamp => width > 3
"""
# Each serves for terms and for numpy's arrays alike.
REGIONS = {
    "disc": lambda x, y, z: x * x + y * y <= 0.8,
    "sorted": lambda x, y, z: (x <= y) & (y < z),
    "two lobes": lambda x, y, z: (x * y > 0.3) | (abs(z - x) < 0.05),
    "quotient": lambda x, y, z: (x / y > 2) & ((z + 1) ** 0.5 < x * x + 0.4),
    "cubic": lambda x, y, z: ~(x**3 - y * z >= -0.4),
    "stripes": lambda x, y, z: ((x + y) % 0.5 < 0.1) & (z // 0.25 != 1),
}


def by_rejection(holds, rows):
    points = np.random.default_rng(1).uniform(-1, 1, (3, rows))
    with np.errstate(all="ignore"):
        return points.T[np.broadcast_to(holds(*points), rows)]


def two_sample_p(first, second):
    cells = [((rows + 1) * 2.5).astype(int) @ [25, 5, 1] for rows in (first, second)]
    table = np.array([np.bincount(each, minlength=125) for each in cells])
    margins = (ks_2samp(a, b).pvalue for a, b in zip(first.T, second.T, strict=True))
    return 4 * min(chi2_contingency(table[:, table.sum(axis=0) > 20]).pvalue, *margins)


def space_of(holds, size=3, low=-1, high=1):
    model = fd.Model()
    model.add(holds(*model.reals("x", size, low, high)))
    return fd.Space(model)


@pytest.mark.kernel
@pytest.mark.parametrize("name", REGIONS)
def test_samples_match_plain_rejection(name):
    samples, plain = (
        space_of(REGIONS[name]).sample(30_000, seed=1),
        by_rejection(REGIONS[name], 400_000),
    )
    assert (samples.method, samples.guarantee) == ("boxes", "exact")
    assert REGIONS[name](*samples.to_numpy().T).all()
    assert two_sample_p(samples.to_numpy(), plain) > 1e-3


def test_the_same_test_rejects_a_cover_that_lost_a_little():
    rows = space_of(lambda x, y, z: x * x + y * y <= 0.77).sample(30_000, seed=1).to_numpy()
    assert two_sample_p(rows, by_rejection(REGIONS["disc"], 400_000)) < 1e-3


def random_term(rng, depth):
    if depth == 0:
        at = rng.randrange(3)
        return lambda *row: row[at]
    a, b, k = (
        random_term(rng, depth - 1),
        random_term(rng, rng.randrange(depth)),
        rng.choice((-2, 0.3, 1)),
    )
    join = rng.choice(
        (operator.add, operator.sub, operator.mul, operator.truediv, np.minimum, np.maximum)
    )
    wrap = rng.choice((abs, operator.pos, operator.pos, lambda x: x**2, lambda x: abs(x) ** 0.5))

    def term(*row):
        own = {np.minimum: fd.minimum, np.maximum: fd.maximum}.get(join, join)
        return wrap((join if isinstance(row[0], np.ndarray) else own)(a(*row) + k, b(*row)))

    return term


@given(seeds)
def test_random_regions_lose_no_volume(rng):
    terms, limits = (
        [random_term(rng, rng.randint(1, 3)) for _ in "ab"],
        [rng.uniform(-1, 2) for _ in "ab"],
    )
    join, compare = (
        rng.choice((operator.and_, operator.or_, operator.xor)),
        rng.choice((operator.lt, operator.ge)),
    )

    def holds(*row):
        return join(
            *(compare(term(*row), limit) for term, limit in zip(terms, limits, strict=True))
        )

    # Five standard deviations of the two estimates come to at most 4% of a volume.
    if (share := len(by_rejection(holds, rows := 1_000_000)) / rows) > 0.02:
        spread = math.sqrt((1 - share) / (share * rows) + 0.0018**2)
        assert space_of(holds).estimate_count(1).value == pytest.approx(8 * share, rel=5 * spread)


@pytest.mark.parametrize(
    ("holds", "size", "low", "volume"),
    [
        (lambda x, y: x**2 + y**2 <= 1, 2, -1, math.pi),
        (lambda *x: sum(x) <= 1, 6, 0, Fraction(1, 720)),
        (lambda *x: sum(x) == 1, 5, 0, Fraction(1, 24)),
        (lambda *x: map(operator.le, x, x[1:]), 4, 0, 1 / math.factorial(4)),
        (lambda *x: map(operator.lt, x, x[1:]), 12, 0, 1 / math.factorial(12)),
        (
            lambda *x: [a * a + b * b <= 1 for a, b in zip(x[::2], x[1::2], strict=True)],
            40,
            -1,
            math.pi**20,
        ),
        (lambda x, y: [x >= 1e-30, x <= 3e-30, y > 0.5], 2, -1e100, 1e-30),
    ],
    ids=["disc", "simplex", "distribution", "sorted-4", "sorted-12", "many-discs", "speck"],
)
def test_known_volumes(holds, size, low, volume):
    value, least, most = space_of(holds, size, low).estimate_count(seed=1)
    assert least - (value - least) <= volume <= most + (most - value)
    assert most / least < 1.01


@pytest.mark.kernel
@given(seeds, strategies.sampled_from([formula_case, tree_case, constraint_case]))
def test_discrete_models_match_brute_force(write, rng, make):
    case = make(rng, write)
    name = rng.choice(list(case.domains))
    value, at = rng.choice(case.domains[name]), list(case.domains).index(name)
    space = fd.Space(case.model, method="boxes").weighted({name: {value: 3}})
    if not case.solutions:
        with pytest.raises(fd.NoSolutionError):
            space.sample()
        return
    weights = np.array([3 if row[at] == value else 1 for row in case.solutions])
    samples = space.sample(min(20 * len(weights), 4000), seed=1)
    seen = Counter(tuple(row.values()) for row in samples)
    assert seen.keys() <= set(case.solutions)
    observed, expected = (
        [seen[row] for row in case.solutions],
        len(samples) * weights / weights.sum(),
    )
    assert len(weights) == 1 or chisquare(observed, expected).pvalue > 1e-6


@pytest.mark.kernel
def test_wide_integers_are_checked_exactly():
    model = fd.Model()
    x, y = model.integers("x", 2, -(2**63), 2**63 - 1)
    gap = model.integer("gap", 0, 2**64 - 1)
    model.add(x * x + y * y <= 2**126, x * y % 3 == 1, gap == x - y)
    samples = fd.Space(model).sample(3000, seed=1)
    assert samples.method == "boxes"
    rows = [tuple(row.values()) for row in samples]
    assert all(a * a + b * b <= 2**126 and a * b % 3 == 1 and c == a - b >= 0 for a, b, c in rows)
    assert kstest([(a * a + b * b) / 2**126 for a, b, _ in rows], "uniform").pvalue > 1e-3


@pytest.mark.kernel
def test_no_integer_is_lost_to_rounding():
    model, base = fd.Model(), 2**62 + 1
    x, y = model.integer("x", 0, 2**63), model.integer("y", 1, 5000)
    model.add(x >= base, ~(x * y > base + 2))
    rows = fd.Space(model, method="boxes").sample(200, seed=1)
    assert {row["x"] - base for row in rows} == {0, 1, 2}


@pytest.mark.parametrize(
    ("holds", "free"),
    [
        (lambda x, y: y == x * x, lambda x, y: x),
        (lambda x, y: x * x == y, lambda x, y: x),
        (lambda x, y: [x + y == 1, 2 * x == 2 - 2 * y], lambda x, y: y),
        (lambda x, y: [x <= y, y <= x], lambda x, y: x),
        (lambda x, y: [x + y >= 1, ~(2 * x > 2 - 2 * y)], lambda x, y: x),
        (lambda x, y: [x >= 0.5, x <= 0.5], lambda x, y: y),
        (lambda x, y: x * y == 0.25, lambda x, y: (x - 0.25) / 0.75),
    ],
)
def test_an_equality_is_solved_and_the_rest_stays_uniform(holds, free):
    model = fd.Model()
    model.add(holds(*model.reals("x", 2, 0, 1)))
    samples = fd.Space(model).sample(5000, seed=1)
    assert all(map(model.is_valid, samples[:50]))
    assert kstest(free(*samples.to_numpy().T), "uniform").pvalue > 1e-3
    assert not model.is_valid({"x[0]": 0.3, "x[1]": 0.4})


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("holds", "cause"),
    [
        (lambda x, y: x * x + y * y == 1, "no volume"),
        (lambda x, y: (x == 0.1) | (y == 0.7), "no volume"),
        (lambda x, y: ((x >= 0.1) & (x <= 0.1)) | ((x >= 0.7) & (x <= 0.7)), "no volume"),
        (lambda x, y: x * x == 0.25, "no volume"),
        (lambda x, y: x * x == 0.3, "no volume"),
        (lambda x, y: [x < y, y <= x], "no solution"),
        (lambda x, y: x * x + y * y > 3, "no solution"),
    ],
)
def test_no_volume_is_an_error(monkeypatch, holds, cause):
    monkeypatch.setattr("fairdraw.sample.boxes.region._MOST_WORK", 10**6)
    with pytest.raises((fd.NoSolutionError, fd.LimitError), match=cause):
        space_of(holds, 2).sample()


def test_reals_that_integers_define_lose_no_solution_to_rounding():
    model = fd.Model()
    (x, y), (a, b) = model.reals("x", 2, 0, 10), model.integers("n", 2, 0, 30)
    model.add(x == 0.1 * a, y == 0.3 * b, x == y)
    rows = fd.Space(model).sample(2000, seed=1)
    assert {(row["n[0]"], row["n[1]"]) for row in rows} == {(3 * k, k) for k in range(11)}


@pytest.mark.kernel
def test_reals_beside_choices_conditions_and_weights():
    model = fd.Model()
    size, kind = model.real("size", 0, 4), model.choice("kind", ["small", "any"])
    queens = model.integers("row", 6, 0, 5)
    model.add(fd.all_different(queens + k * np.arange(6)) for k in (-1, 0, 1))
    model.add((kind == "small").implies(size < 0.5 * 2))
    space = fd.Space(model).weighted({"kind": {"small": 4}})
    frame = space.sample(10_000, seed=1).to_pandas()
    assert (frame.kind == "small").mean() == pytest.approx(0.5, abs=0.02)
    assert len(frame.iloc[:, 2:].drop_duplicates()) == 4
    assert space.estimate_count(1).value == pytest.approx(4 * 5, rel=0.01)
    assert {(x["size"], x["kind"]) for x in space.given({"size": 2.5}).sample(9, 1)} == {
        (2.5, "any")
    }
    assert list(space.sample(10, seed=1)) == space.sample(20_000, seed=1)[:10]
    assert len({row["size"] for row in space.sample(50, seed=1, distinct=True)}) == 50


def test_real_features(write, cli):
    space = fd.Space(fd.load(path := write(HEATER)))
    frame = space.sample(40_000, seed=1).to_pandas()
    assert ((frame.heat == 0) == ~frame["heat.selected"]).all()
    assert (frame.heat < 2 * frame.width).all()
    # Selected, heat has the length 2 * width - 2. Unselected, it counts as all of 2 to 8.
    selected, unselected = (16 - 8) - (2.25 - 3) + (16 - 8) - (9 - 6), 6 * (2.5 + 1)
    assert frame["heat.selected"].mean() == pytest.approx(
        selected / (selected + unselected), abs=0.01
    )
    assert "is real" in cli("count", path).err
    estimate = json.loads(cli("count", path, "--estimate", "--json", "--seed", 1).out)["estimate"]
    assert estimate == pytest.approx(selected + unselected, rel=0.01)
    assert [cli(command, path, "--json").status for command in ("commonality", "report")] == [0, 0]


@pytest.mark.parametrize("form", ["csv", "jsonl", "npy", "parquet"])
def test_files_keep_every_digit(write, cli, tmp_path, form):
    path, out = write(HEATER), tmp_path / f"rooms.{form}"
    assert cli("sample", path, "-n", 300, "--seed", 1, "-o", out).status == 0
    assert cli("check", path, out).status == 0
    assert cli("check", write(HEATER.replace("> 3", "> 3.5"), "other"), out).status == 1
    if form in ("csv", "jsonl"):
        assert repr(fd.Space(fd.load(path)).sample(300, seed=1)[-1]["width"]) in out.read_text()


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda m, x: m.real("y", 0, math.inf), "bounds of 'y'"),
        (lambda m, x: m.real("y", 2, 1), "no values"),
        (lambda m, x: x <= math.nan, "not a finite number"),
        (lambda m, x: x**0.3, "multiple of 0.5"),
        (lambda m, x: fd.all_different([x, x]), "not a whole number"),
        (lambda m, x: x & 1, "not a whole number"),
        (lambda m, x: fd.Space(m).count(), "'x' is real"),
        (lambda m, x: fd.Space(m, "bdd"), "'x' is real"),
        (lambda m, x: fd.Space(m).save("unwritten.fdc"), "'x' is real"),
        (lambda m, x: (m.minimize(x), fd.Space(m)), "'x' is real"),
        (lambda m, x: fd.Space(m).weighted({"x": {0.5: 2}}), "no weights"),
        (lambda m, x: (m.boolean("b"), fd.Space(m, project=["x"]).sample()), "cannot project"),
    ],
)
def test_refusals(slip, cause):
    model = fd.Model()
    with pytest.raises(fd.FairdrawError, match=cause):
        slip(model, model.real("x", 0, 1))
