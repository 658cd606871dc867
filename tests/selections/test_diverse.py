"""Diverse sets against brute force, on their three backends: a list, a circuit, a search."""

import itertools
import json
import math

import pytest
from hypothesis import assume, given
from support.places import CORPUS, EXAMPLES, SAILBOAT, needs_corpus
from support.random_constraints import constraint_case
from support.random_models import cnf_case, fewer, formula_case, seeds, tree_case

import fairdraw as fd
from fairdraw.runtime.efforts import Efforts
from fairdraw.selections import diversity

BACKENDS = {
    "list": {},
    "circuit": {"_MOST_POOLED": 0},
    "search": {},
    "wide": {"_MOST_POOLED": 0, "MOST_VALUES": 1},
}


def distance(a, b, kind, scales):
    gaps = [
        s * (x != y if kind == "hamming" or isinstance(x, str) else abs(x - y))
        for x, y, s in zip(a, b, scales, strict=True)
    ]
    return math.hypot(*gaps) if kind == "euclidean" else sum(gaps)


def rows_of(samples):
    return [tuple(row.values()) for row in samples]


class Trial:
    def __init__(self, rng, write, most, *, summable=False):
        case = rng.choice((cnf_case, formula_case, tree_case, constraint_case))(rng, write)
        self.names, self.rows, self.given = list(case.domains), case.solutions, {}
        assume(self.rows and self.names)
        while len(self.rows) > most:
            at, row = rng.randrange(len(self.names)), rng.choice(self.rows)
            self.rows, self.given[self.names[at]] = (
                [x for x in self.rows if x[at] == row[at]],
                row[at],
            )
        self.kind = rng.choice(("hamming", "manhattan", "euclidean"))
        self.join = min if summable and self.kind == "euclidean" else rng.choice((min, sum))
        self.scales = [rng.choice((1, 1, 1, 0, 3, 0.5)) for _ in self.names]
        self.model, self.seed = case.model, rng.randrange(99)

    def distance(self, a, b):
        return distance(a, b, self.kind, self.scales)

    def score(self, rows):
        return self.join([self.distance(*pair) for pair in itertools.combinations(rows, 2)] or [0])

    def run(self, function, argument, backend, **options):
        options |= {"distance": self.kind, "aggregate": self.join.__name__, "given": self.given}
        with pytest.MonkeyPatch.context() as patch:
            for name, value in BACKENDS[backend].items():
                patch.setattr(diversity, name, value)
            scales = dict(zip(self.names, self.scales, strict=True))
            model = self.model
            if backend == "search":
                model = fd.Space(model, _efforts=Efforts(selecting=0))
            return function(model, argument, scales=scales, seed=self.seed, **options)


@pytest.mark.kernel
@pytest.mark.parametrize("backend", BACKENDS)
@fewer
@given(seeds)
def test_scores_are_true_and_bounds_hold(backend, write, rng):
    trial, k = (
        Trial(rng, write, 16, summable=backend != "list"),
        rng.randint(1, 4 if backend == "list" else 3),
    )
    size = min(k, len(trial.rows))
    best = max(map(trial.score, itertools.combinations(trial.rows, size)))
    for method in ("auto", "exact", "greedy", "hybrid", "posthoc"):
        found = trial.run(fd.diverse, k, backend, method=method, effort=0.02)
        rows = rows_of(found)
        assert len(set(rows)) == len(rows)
        assert set(rows) <= set(trial.rows)
        if len(rows) < size and found.method == "posthoc" and backend != "list":
            continue  # the patched pool is tiny
        assert len(rows) == size
        assert found.score == pytest.approx(trial.score(rows))
        assert found.bound >= best - 1e-9
        assert found.is_optimal or not (method == "exact" or (method, backend) == ("auto", "list"))
        if method in ("greedy", "hybrid") and trial.join is min and backend != "search":
            assert found.score >= best / 2 - 1e-9


@pytest.mark.kernel
@pytest.mark.parametrize("backend", ["circuit", "search", "wide"])
@fewer
@given(seeds)
def test_the_most_distant_solution(backend, write, rng):
    trial = Trial(rng, write, 300, summable=backend == "wide")
    others = rng.choices(trial.rows, k=rng.randint(1, 4))
    scores = {row: trial.join(trial.distance(row, x) for x in others) for row in trial.rows}
    records = [dict(zip(trial.names, row, strict=True)) for row in others]
    for effort in (0.01, 0):  # without any, only the bound can prove the best
        found = trial.run(fd.most_distant, records, backend, effort=effort)
        assert found.score == pytest.approx(scores[rows_of(found)[0]])
        assert (
            found.bound is None
            if backend == "search"
            else found.bound >= max(scores.values()) - 1e-9
        )
        assert found.is_optimal or backend == "search" or effort == 0


@fewer
@given(seeds)
def test_the_most_representative_set(write, rng):
    trial, k = Trial(rng, write, 16), rng.randint(1, 3)

    def radius(chosen):
        return max(min(trial.distance(row, x) for x in chosen) for row in trial.rows)

    best = min(map(radius, itertools.combinations(trial.rows, min(k, len(trial.rows)))))
    found, rough = (
        trial.run(fd.diverse, k, "list", method="representative", effort=x) for x in (1, 0)
    )
    assert found.is_optimal
    assert found.score == pytest.approx(best) == radius(rows_of(found))
    assert rough.bound - 1e-9 <= best <= rough.score + 1e-9
    assert len(set(rows_of(found))) == min(k, len(trial.rows))


def test_the_worked_values_of_the_thesis():
    square, triangle = fd.Model(), fd.Model()
    square.integers("x", 2, 0, 10)
    corners = [{"x[0]": a, "x[1]": b} for a in (0, 10) for b in (0, 10)]
    found = fd.most_distant(square, corners, distance="manhattan")
    assert (found.score, found.is_optimal, found[0]) == (10, True, {"x[0]": 5, "x[1]": 5})
    triangle.add(fd.total(triangle.integers("x", 2, 0, 2)) <= 2)
    assert fd.diverse(triangle, 3, distance="manhattan").score == 2


@pytest.mark.parametrize("kind", ["hamming", "manhattan", "euclidean"])
@pytest.mark.parametrize("join", [min, sum])
def test_the_diversity_constraints(kind, join):
    model = fd.Model()
    points = [
        [model.integer(f"x{at}", -1, 2), model.choice(f"c{at}", ["a", "b"])] for at in range(3)
    ]
    options = {"distance": kind, "aggregate": join.__name__, "scales": [1, 2]}
    if (kind, join) == ("euclidean", sum):
        with pytest.raises(fd.ModelError, match="not a whole number"):
            fd.multiple_diversity(points, 2, **options)
        return
    known, least = [(0, "a"), (2, "b")], 4.5 if join is sum else 1 if kind == "hamming" else 1.5
    single = fd.single_diversity(points[0], known, least, **options)
    model.add(single ^ fd.multiple_diversity(points, least, **options))
    expected = {
        sum(rows, ())
        for rows in itertools.product(itertools.product(range(-1, 3), "ab"), repeat=3)
        if (join(distance(rows[0], x, kind, [1, 2]) for x in known) >= least)
        != (join(distance(*x, kind, [1, 2]) for x in itertools.combinations(rows, 2)) >= least)
    }
    assert set(rows_of(fd.Space(model))) == expected != set()


def test_local_search_comes_near_a_hadamard_code():
    """Eight words of 14 bits can be 8 apart, and no more."""
    model = fd.Model()
    model.booleans("bit", 14)
    found = fd.diverse(model, 8, seed=1)
    assert 7 <= found.score <= found.bound == 8


@needs_corpus
def test_a_large_model_beats_the_best_of_its_samples():
    space = fd.Space(fd.load(CORPUS / "uvl/automotive01.uvl"))
    found, drawn = (
        fd.diverse(space, 10, method=x, effort=0.3, seed=1) for x in ("auto", "posthoc")
    )
    assert 1.15 * drawn.score < found.score <= found.bound
    assert fd.coverage(space, found, 1).invalid == {}


def test_wide_integers_are_chosen_among_samples():
    model = fd.Model()
    model.integer("x", -(2**63), 2**63 - 1)
    found = fd.diverse(model, 3, distance="manhattan", seed=1)
    assert (found.method, found.bound) == ("posthoc", pytest.approx(2**64 * 2 / 3))
    assert found.score > 0.98 * 2**63


def test_the_command(cli, write, tmp_path):
    out, drone = tmp_path / "out.csv", EXAMPLES / "drone.uvl"
    outcome = cli(
        "diverse",
        drone,
        "--seed=1",
        "-k",
        2,
        "--over",
        "GPS",
        "--scale",
        "GPS=2.5",
        "-o",
        out,
        "--json",
    )
    facts = {"rows": 2, "score": 2.5, "optimal": True, "guarantee": "none"}
    assert json.loads(outcome.out).items() >= facts.items()
    assert cli("check", drone, out).status == 0
    outcome = cli("diverse", SAILBOAT, "-k", 9)
    assert (len(outcome.out.split()), "only these 6" in outcome.err) == (7, True)
    assert cli("diverse", write("p cnf 1 2\n1 0\n-1 0\n")).status == 1
    for flags in ("--scale GPS", "--scale GPS=-1", "--scale gps=1", "--effort -1", "--effort nan"):
        assert cli("diverse", drone, *flags.split()).status == 2
