"""Random calls, in random order, on spaces that share their kernels and outlive each other.

Each answer is checked against brute force. Under the sanitizers, this also fuzzes the kernels.
"""

import gc
import itertools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from hypothesis import given
from support.random_constraints import constraint_case
from support.random_models import (
    circuit_case,
    cnf_case,
    combinations_in,
    fewer,
    formula_case,
    parity_case,
    seeds,
    tree_case,
)

import fairdraw as fd

FACTORS = (0, 1, Fraction(1, 3), 2**70, Fraction(1, 3**50))


def needs(which):
    """Marks a call that must raise NoSolutionError if these solutions are none, and only then."""

    def marked(call):
        def checked(self):
            if getattr(self, which):
                return call(self)
            with pytest.raises(fd.NoSolutionError):
                call(self)

        return checked

    return marked


needs_solutions, needs_odds = needs("_weights"), needs("_possible")


class Tracked:
    """A space, and the weight that each of its solutions should have. Its methods are calls."""

    def __init__(self, space, method, domains, weights, rng, folder):
        self._space, self._method, self._domains, self._weights = space, method, domains, weights
        self._rng, self._folder = rng, folder
        self._possible = {row for row, weight in weights.items() if weight}

    def _derived(self, space, weights=None, method=None):
        weights, method = self._weights if weights is None else weights, method or self._method
        return Tracked(space, method, self._domains, weights, self._rng, self._folder)

    def _some_value(self):
        at, name = self._rng.choice(list(enumerate(self._domains)))
        return at, name, self._rng.choice(self._domains[name])

    def _check(self, rows, among):
        assert {tuple(row.values()) for row in rows} <= set(among)

    def given(self):
        at, name, value = self._some_value()
        kept = {row: weight for row, weight in self._weights.items() if row[at] == value}
        return self._derived(self._space.given({name: value}), kept)

    def weighted(self):
        at, name, value = self._some_value()
        factors = dict.fromkeys(self._domains[name], 1)
        factors[value] = self._rng.choice(FACTORS[len(factors) == 1 :])
        weights = {row: weight * factors[row[at]] for row, weight in self._weights.items()}
        return self._derived(self._space.weighted({name: factors}), weights)

    def markov(self):
        names, domains, rng = list(self._domains), self._domains, self._rng
        first = rng.choice(names)
        alike = [name for name in names if repr(domains[name]) == repr(domains[first])]
        if len(alike) == 1:
            return None
        chain = rng.sample(alike, rng.randint(2, min(4, len(alike))))
        steps = {a: {b: rng.choice(FACTORS) for b in domains[first]} for a in domains[first]}
        places = list(itertools.pairwise(map(names.index, chain)))
        weights = {
            row: weight * math.prod(steps[row[a]][row[b]] for a, b in places)
            for row, weight in self._weights.items()
        }
        chained = self._derived(self._space.markov(chain, steps), weights)
        if self._method != "boxes":
            return chained
        with pytest.raises(fd.UsageError, match="no Markov chain"):
            chained._space.sample()
        return chained.count()

    @needs_solutions
    def maximize(self):
        amounts = {
            name: {value: self._rng.choice((0, 0, 1, -2, Fraction(1, 3))) for value in values}
            for name, values in self._domains.items()
        }
        scores = {row: sum(map(dict.get, amounts.values(), row)) for row in self._weights}
        value, solution, space = self._space.maximize(amounts)
        assert value == max(scores.values()) == scores[tuple(solution.values())]
        best = {row: weight for row, weight in self._weights.items() if scores[row] == value}
        return self._derived(space, best, "exact")

    def reopened(self):
        self._space.save(path := self._folder / "space.fdc")
        method = "relax" if self._method == "relax" else "exact"  # boxes are not saved
        return self._derived(fd.Space.open(path), method=method)

    def pickled(self):
        return self._derived(pickle.loads(pickle.dumps(self._space)))

    def count(self):
        assert self._space.count() == len(self._weights)
        assert self._space.total_weight() == sum(self._weights.values())

    @needs_odds
    def marginal(self):
        at, name, value = self._some_value()
        own = sum(weight for row, weight in self._weights.items() if row[at] == value)
        assert self._space.marginals()[name][value] * sum(self._weights.values()) == own

    def counts(self):
        at, name, value = self._some_value()
        expected = sum(row[at] == value for row in self._weights)
        assert list(self._space.counts([{name: value}, {}])) == [expected, len(self._weights)]

    def rank(self):
        if self._weights:
            rank = self._rng.randrange(len(self._weights))
            assert self._space.rank(self._space[rank]) == rank

    @needs_odds
    def sample_on_threads(self):
        rows = self._rng.choice((1, 511, 513))
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(lambda _: self._space.sample(rows, seed=1), "ab")
        assert (first.to_numpy() == second.to_numpy()).all()
        assert (first.method, first.guarantee) == (self._method, "exact")
        self._check(first, self._possible)

    @needs_odds
    def distinct(self):
        rows = self._space.sample(wanted := min(len(self._possible), 9), seed=2, distinct=True)
        assert len({tuple(row.values()) for row in rows}) == wanted
        self._check(rows, self._possible)

    @needs_odds
    def stream(self):
        return self._unfinished(itertools.chain.from_iterable(self._space.stream(9, seed=3)))

    def listing(self):
        return self._unfinished(iter(self._space))

    def _unfinished(self, rows):
        """A later call goes on with it, perhaps once its space is gone."""
        solutions = set(self._weights)

        def go_on():
            assert all(tuple(row.values()) in solutions for row in itertools.islice(rows, 2))

        return go_on

    @needs_solutions
    def cover(self):
        t = min(2, len(self._domains))
        rows = [tuple(row.values()) for row in fd.cover(self._space, t, effort=0.01, seed=4)]
        assert combinations_in(rows, t) == combinations_in(self._weights, t)

    @needs_solutions
    def diverse(self):
        self._check(fd.diverse(self._space, 3, effort=0.01, seed=5), self._weights)


CALLS = [call for name, call in vars(Tracked).items() if not name.startswith("_")]


@pytest.mark.kernel
@pytest.mark.parametrize("make", [cnf_case, formula_case, tree_case, constraint_case])
@pytest.mark.parametrize("method", ["exact", "relax", "boxes"])
@fewer
@given(seeds)
def test_any_order_of_calls_gives_the_right_answers(make, method, write, tmp_path, rng):
    engine = rng.choice(("dnnf", "mdd")) if method == "exact" else "auto"
    call_at_random(make(rng, write), engine, method, tmp_path, rng)


@pytest.mark.kernel
@pytest.mark.parametrize("make", [circuit_case, parity_case])
@pytest.mark.parametrize("method", ["exact", "relax"])
@fewer
@given(seeds)
def test_also_where_variables_are_eliminated(make, method, reducing, write, tmp_path, rng):
    call_at_random(make(rng, write), "auto", method, tmp_path, rng)


def call_at_random(case, engine, method, folder, rng):
    space = fd.Space(case.model, engine, method=method, jobs=rng.choice((1, 3)))
    alive = [Tracked(space, method, case.domains, dict.fromkeys(case.solutions, 1), rng, folder)]
    del space
    for _ in range(25):
        subject = rng.choice(alive)
        result = rng.choice(CALLS)(subject) if isinstance(subject, Tracked) else subject()
        alive += [result] if result else []
        if len(alive) > 3:
            del alive[rng.randrange(len(alive))]
            gc.collect(0)
