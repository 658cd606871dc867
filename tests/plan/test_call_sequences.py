"""Random calls, in random order, on spaces that share their kernels and outlive each other.

Each answer is checked against brute force, and against a fresh space that was asked nothing else.
Under the sanitizers, this also fuzzes the kernels.
"""

import gc
import itertools
import math
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from hypothesis import assume, currently_in_test_context, event, given
from support.efforts import NARROW, REDUCING, random_efforts
from support.random_constraints import constraint_case
from support.random_models import (
    circuit_case,
    cnf_case,
    combinations_in,
    fewer,
    formula_case,
    one_in,
    parity_case,
    seeds,
    tree_case,
)
from support.random_structures import product_case, structure_case

import fairdraw as fd
from fairdraw.api.space import planner_of
from fairdraw.plan import races
from fairdraw.plan.strategies import EXACT_METHODS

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


def rows_of(samples):
    return [tuple(row.values()) for row in samples]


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

    def where(self):
        (at, name, value), (there, other, its) = self._some_value(), self._some_value()
        variables = planner_of(self._space).problem.shown
        either = (variables.find(name) != value) | (variables.find(other) == its)
        kept = {x: y for x, y in self._weights.items() if x[at] != value or x[there] == its}
        return self._derived(self._space.where(either), kept)

    def fitted(self):
        """The fit is numerical, so its weight is read back from the exact odds that it gives."""
        at, name, value = self._some_value()
        if len({row[at] == value for row in self._possible}) < 2:
            return None
        space = self._space.fitted({name: {value: 0.25}})
        share, weights = space.marginals()[name][value], self._weights
        assert abs(share - 0.25) < 1e-4
        own = sum(weight for row, weight in weights.items() if row[at] == value)
        rest, total = sum(weights.values()) - own, space.total_weight()
        factors = {True: total * share / own, False: total * (1 - share) / rest}
        return self._derived(space, {x: y * factors[x[at] == value] for x, y in weights.items()})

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
        return self._derived(space, best, "auto")

    def reopened(self):
        self._space.save(path := self._folder / "space.fdc")
        opened = fd.Space.open(path, _efforts=planner_of(self._space).job.efforts)
        if self._possible and self._space.method != "boxes":  # in whose place a circuit is saved
            assert rows_of(opened.sample(9, seed=6)) == rows_of(self._space.sample(9, seed=6))
        return self._derived(opened, method="auto")

    def pickled(self):
        return self._derived(pickle.loads(pickle.dumps(self._space)))

    def count(self):
        assert self._space.count() == len(self._weights)
        assert self._space.total_weight() == sum(self._weights.values())

    def bounds(self):
        low, high = self._space.count_bounds()
        assert min(len(self._weights), 1) <= low <= len(self._weights) <= high

    def estimate(self):
        value, low, high = self._space.estimate_count(seed=7)
        assert abs(value - len(self._weights)) <= 3 * (high - low)

    def contains(self):
        row = tuple(map(self._rng.choice, self._domains.values()))
        assert (dict(zip(self._domains, row, strict=True)) in self._space) == (row in self._weights)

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
        assert first.guarantee == "exact"
        assert self._method in ("auto", first.method)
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
@pytest.mark.parametrize("method", ["exact", "relax", "envelope", "boxes"])
@fewer
@given(seeds)
def test_any_order_of_calls_gives_the_right_answers(make, method, write, tmp_path, rng):
    engine = rng.choice(("dnnf", "mdd")) if method == "exact" else "auto"
    options = {"_efforts": NARROW} if method == "envelope" else {}
    call_at_random(make(rng, write), engine, method, tmp_path, rng, **options)


@pytest.mark.kernel
@pytest.mark.parametrize("make", [circuit_case, parity_case])
@pytest.mark.parametrize("method", ["exact", "relax"])
@fewer
@given(seeds)
def test_also_where_variables_are_eliminated(make, method, write, tmp_path, rng):
    call_at_random(make(rng, write), "auto", method, tmp_path, rng, _efforts=REDUCING)


@pytest.fixture
def wins(monkeypatch):
    """Counts how often each strategy wins a race. Hypothesis's statistics show the same."""
    tally, race = Counter(), races._race

    def watched(problem, turns, effort, job):
        def watching(row):
            result = yield from turns(row)
            if result is not None:
                tally[turns.__name__, row.name] += 1
                if currently_in_test_context():
                    event(f"{row.name} wins at {turns.__name__}")
            return result

        return race(problem, watching, effort, job)

    monkeypatch.setattr(races, "_race", watched)
    return tally


HARD_CASES = [cnf_case, formula_case, tree_case, constraint_case, circuit_case, parity_case]
HARD_CASES += [structure_case, product_case]


@pytest.mark.kernel
@pytest.mark.parametrize("make", HARD_CASES)
@one_in(4)
@given(seeds)
def test_also_where_auto_has_to_choose(make, wins, write, tmp_path, rng):
    call_at_random(make(rng, write), "auto", "auto", tmp_path, rng, _efforts=random_efforts(rng))


def test_each_strategy_sometimes_wins(wins, write):
    for seed, make in itertools.product(range(12), HARD_CASES):
        rng = random.Random(seed)
        case = make(rng, write)
        model, efforts = case.model, random_efforts(rng)
        assert fd.Space(model, _efforts=efforts).method in EXACT_METHODS
        assert fd.Space(model, _efforts=efforts).count() == len(case.solutions)
        if seed < 3:
            assert (
                fd.Space(model, project=model.names[::2], _efforts=efforts).method in EXACT_METHODS
            )
    draws = {("drawing", name) for name in EXACT_METHODS if name != "auto"}
    assert set(wins) == draws | {("counting", name) for name in ("exact", "direct", "elimination")}


def questions_about(case, rng):
    """Functions of a space, each of which gives an answer that must never vary."""
    name = rng.choice(list(case.domains))
    value, other = rng.choice(case.domains[name]), rng.choice(list(case.domains))
    variable = case.model.variable(name)
    changes = [
        lambda space: space,
        lambda space: space,
        lambda space: space.given({name: value}),
        lambda space: space.where(variable != value),
        lambda space: space.weighted({other: {case.domains[other][0]: 3}}),
        lambda space: space.fitted({name: {value: 0.25}}),
    ]
    queries = [
        lambda space: (space.method, rows_of(space.sample(5, seed=1))),
        lambda space: rows_of(space.sample(2, seed=2, distinct=True)),
        lambda space: (space.count(), space.total_weight()),
        lambda space: space.estimate_count(seed=3),
        lambda space: space.estimate_commonality(seed=4),
        lambda space: space.count_bounds(),
        lambda space: (rows_of(itertools.islice(space, 3)), space.size),
        lambda space: space.commonality(),
        lambda space: {name: values[0] for name, values in case.domains.items()} in space,
    ]
    return [(tuple(rng.choices(changes, k=2)), rng.choice(queries)) for _ in range(8)]


def answer(question, spaces):
    """`spaces` has the spaces that were made so far, by the changes that lead to them."""
    changes, query = question
    try:
        for depth, change in enumerate(changes):
            if changes[: depth + 1] not in spaces:
                spaces[changes[: depth + 1]] = change(spaces[changes[:depth]])
        return query(spaces[changes])
    except (fd.NoSolutionError, fd.UsageError) as error:
        return type(error)


@pytest.mark.parametrize("make", [x for x in HARD_CASES if x is not product_case])  # which is slow
@one_in(10)
@given(seeds)
def test_no_answer_depends_on_what_was_asked_before(make, write, rng):
    case, efforts = make(rng, write), random_efforts(rng)
    assume(case.domains)
    options = {"method": rng.choice(("auto", "auto", "auto", "relax")), "_efforts": efforts}
    questions = questions_about(case, rng)
    alone = [answer(each, {(): fd.Space(case.model, **options)}) for each in questions]
    shared = {(): fd.Space(case.model, timeout=1000, jobs=1, **options)}
    for at in rng.sample(range(len(questions)), len(questions)):
        assert answer(questions[at], shared) == alone[at]


def call_at_random(case, engine, method, folder, rng, **options):
    space = fd.Space(case.model, engine, method=method, jobs=rng.choice((1, 3)), **options)
    alive = [Tracked(space, method, case.domains, dict.fromkeys(case.solutions, 1), rng, folder)]
    del space
    for _ in range(25):
        subject = rng.choice(alive)
        result = rng.choice(CALLS)(subject) if isinstance(subject, Tracked) else subject()
        alive += [result] if result else []
        if len(alive) > 3:
            del alive[rng.randrange(len(alive))]
            gc.collect(0)
