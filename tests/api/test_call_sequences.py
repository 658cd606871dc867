"""Random calls, in random order, on spaces that share their kernels and outlive each other.

Each answer is checked against brute force. Under the sanitizers, this also fuzzes the kernels.
"""

import contextlib
import gc
import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from hypothesis import given
from support.random_constraints import constraint_case
from support.random_models import cnf_case, combinations_in, fewer, formula_case, seeds, tree_case

import fairdraw as fd


class Tracked:
    """A space, and the weight that each of its solutions should have. Its methods are calls."""

    def __init__(self, space, domains, weights, rng, folder):
        self._space, self._domains, self._weights = space, domains, weights
        self._rng, self._folder = rng, folder
        self._possible = {row for row, weight in weights.items() if weight}

    def _derived(self, space, weights=None):
        weights = self._weights if weights is None else weights
        return Tracked(space, self._domains, weights, self._rng, self._folder)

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
        factors[value] = self._rng.choice((Fraction(1, 3), 2**70, Fraction(1, 3**50)))
        weights = {row: weight * factors[row[at]] for row, weight in self._weights.items()}
        return self._derived(self._space.weighted({name: factors}), weights)

    def reopened(self):
        self._space.save(path := self._folder / "space.fdc")
        return self._derived(fd.Space.open(path))

    def pickled(self):
        return self._derived(pickle.loads(pickle.dumps(self._space)))

    def count(self):
        assert self._space.count() == len(self._weights)
        assert self._space.total_weight() == sum(self._weights.values())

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

    def sample_on_threads(self):
        rows = self._rng.choice((1, 511, 513))
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(lambda _: self._space.sample(rows, seed=1), "ab")
        assert (first.to_numpy() == second.to_numpy()).all()
        self._check(first, self._possible)

    def distinct(self):
        rows = self._space.sample(wanted := min(len(self._possible), 9), seed=2, distinct=True)
        assert len({tuple(row.values()) for row in rows}) == wanted
        self._check(rows, self._possible)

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

    def cover(self):
        t = min(2, len(self._domains))
        rows = [tuple(row.values()) for row in fd.cover(self._space, t, effort=0.01, seed=4)]
        assert combinations_in(rows, t) == combinations_in(self._weights, t)

    def diverse(self):
        self._check(fd.diverse(self._space, 3, effort=0.01, seed=5), self._weights)


CALLS = [call for name, call in vars(Tracked).items() if not name.startswith("_")]


@pytest.mark.kernel
@pytest.mark.parametrize("make", [cnf_case, formula_case, tree_case, constraint_case])
@fewer
@given(seeds)
def test_any_order_of_calls_gives_the_right_answers(make, write, tmp_path, rng):
    case = make(rng, write)
    space = fd.Space(case.model, rng.choice(("dnnf", "mdd")), jobs=rng.choice((1, 3)))
    alive = [Tracked(space, case.domains, dict.fromkeys(case.solutions, 1), rng, tmp_path)]
    del space
    for _ in range(25):
        subject = rng.choice(alive)
        is_empty = not isinstance(subject, Tracked) or not subject._possible
        with contextlib.suppress(*[fd.NoSolutionError] * is_empty):
            result = rng.choice(CALLS)(subject) if isinstance(subject, Tracked) else subject()
            alive += [result] if result else []
        if len(alive) > 3:
            del alive[rng.randrange(len(alive))]
            gc.collect(0)
