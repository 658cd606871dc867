"""How `auto` chooses and advises. A new way to draw is one class, and one row in the table."""

import itertools
import multiprocessing
import pickle
from fractions import Fraction

import numpy as np
import pytest
from support.random_models import queens, uniform_cnf

import fairdraw as fd
from fairdraw.api.model import problem_of
from fairdraw.compile.attempt import Attempt
from fairdraw.model.packed_rows import PlainRows
from fairdraw.plan import races, reuse
from fairdraw.plan.strategies import EXACT_METHODS, METHODS, SAMPLERS, Strategy, is_discrete
from fairdraw.runtime.efforts import Efforts
from fairdraw.runtime.job import Job
from fairdraw.runtime.turns import charged, finished, first_to_finish
from fairdraw.sample.sampler import RUN, Sampler


class Counter(Sampler):
    """Counts up from the seed, in a model with one integer."""

    method, guarantee = "counter", "none"

    def check(self):
        pass

    def stretch(self, rows, seed, first, job):
        numbers = np.arange(seed + first, seed + first + rows, dtype=np.uint64)
        return PlainRows(self.columns, numbers[:, np.newaxis], rows, job)


@pytest.fixture
def space(monkeypatch):
    """Adds a method that can be named, as its row in the table would."""
    monkeypatch.setitem(SAMPLERS._places, "counter", f"{__name__}:Counter")
    monkeypatch.setattr(reuse, "METHODS", (*METHODS, "counter"))
    model = fd.Model()
    model.integer("x", 0, 999_999)
    return fd.Space(model, method="counter")


def numbers(samples):
    return samples.to_numpy()[:, 0].tolist()


def test_each_sampler_is_listed_under_its_own_name_and_guarantee():
    for method, sampler in SAMPLERS.items():
        assert sampler.method == method
        assert (sampler.guarantee == "exact") == (method in EXACT_METHODS)


def test_one_routine_serves_every_way_to_ask(space):
    samples = space.sample(rows := 3 * RUN + 5, seed=7)
    assert (space.method, samples.method, samples.guarantee) == ("counter", "counter", "none")
    assert numbers(samples) == (expected := list(range(7, 7 + rows)))
    assert [x for batch in space.stream(rows, seed=7) for x in numbers(batch)] == expected
    assert numbers(space.sample(rows, seed=7, distinct=True)) == expected
    assert numbers(pickle.loads(pickle.dumps(space)).sample(rows, seed=7)) == expected
    assert next(space.generate(seed=7)) == {"x": 7}


def test_the_circuit_still_answers_what_it_cannot(space):
    assert space.count() == space.estimate_count().value == 1_000_000
    assert space.given({"x": 5}).method == "counter"
    assert space.maximize({"x": 1}).space.sample()[0] == {"x": 999_999}


class Zeros(Counter):
    """Exact on a model whose only solution is 0, and ready in its first turn."""

    method, guarantee = "zeros", "exact"

    @classmethod
    def steps(cls, problem, job):
        yield 1
        return cls(problem, job)


def counting_one(problem, executor, job):
    yield 1
    return lambda: Fraction(1)


def test_one_row_gives_a_new_strategy_its_turns(monkeypatch):
    row = Strategy("zeros", f"{__name__}:Zeros", f"{__name__}:counting_one", is_discrete)
    monkeypatch.setattr(races, "STRATEGIES", (row,))
    model = fd.Model()
    model.integer("x", 0, 0)
    assert fd.Space(model).method == "exact"  # after the first try, there is no race
    space = fd.Space(model, _efforts=Efforts(large_structure=-1))  # which skips that try
    assert (space.method, space.count(), "not compiled" in repr(space)) == ("zeros", 1, True)


def test_no_contender_does_much_more_than_the_winner():
    done = dict.fromkeys("abc", 0)

    def contender(name, step, needed):
        while done[name] < needed:
            done[name] += step
            yield step
        return name if name != "a" else None

    ways = [
        contender("a", 1, 5),
        contender("b", 7, 10**9),
        charged(contender("c", 2, 100), credit=50),
    ]
    assert finished(first_to_finish(ways)) == "c"
    assert done == {"a": 5, "b": 56, "c": 100}


def knotted(write):
    """It compiles, but only after several rounds of search."""
    return fd.load(write(uniform_cnf(52, 115)))


@pytest.mark.kernel
@pytest.mark.many_nodes
def test_pausing_changes_neither_the_circuit_nor_the_work_that_it_needs(write):
    problem = problem_of(knotted(write))
    whole, needs = Attempt(problem).finish(Job()).saved, set()
    for jobs, step in ((1, 10**6), (3, 7 * 10**6), (2, 10**12)):
        attempt, job = Attempt(problem), Job(jobs)
        saved = next(
            filter(None, (attempt.within(work, job) for work in itertools.count(step, step)))
        )
        assert np.array_equal(saved.saved.circuit.literals, whole.circuit.literals)
        needs.add(next(work for work in itertools.count(0, 10**5) if attempt.within(work, job)))
    assert len(needs) == 1
    assert needs.pop() > 7 * 10**6


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_paused_compile_goes_on_in_a_forked_process(write):
    model = knotted(write)
    space, context = (
        fd.Space(model, _efforts=Efforts(brief=10**6)),
        multiprocessing.get_context("fork"),
    )
    assert "not compiled" in repr(space)
    counts = context.SimpleQueue()
    (child := context.Process(target=lambda: counts.put(space.count()), daemon=True)).start()
    child.join(60)
    assert child.exitcode == 0
    assert counts.get() == space.count() == fd.Space(model, method="exact").count()


def test_a_plain_draw_serves_where_nearly_all_pass():
    model = fd.Model()
    starts, sizes = model.integers("start", 4, 0, 2**32 - 1), model.integers("size", 4, 1, 4096)
    for i, j in itertools.combinations(range(4), 2):
        model.add((starts[i] + sizes[i] <= starts[j]) | (starts[j] + sizes[j] <= starts[i]))
    samples = fd.Space(model).weighted({"size[0]": {range(1, 5): 1023}}).sample(2000, seed=1)
    assert (samples.method, all(map(model.is_valid, samples[:20]))) == ("relax", True)
    assert (samples.to_numpy()[:, 4] <= 4).mean() == pytest.approx(0.5, abs=0.04)


def test_a_circuit_serves_where_few_shuffles_pass():
    assert fd.Space(queens(8)).method == "exact"


@pytest.mark.parametrize(
    ("flags", "said", "unsaid"),
    [
        (["sample"], ["--given", "--method ijgp"], ["relax", "boxes", "auto"]),
        (["sample", "--method", "exact"], ["--method auto"], []),
        (["sample", "--method", "ijgp", "-n", 10**9], ["--method tables"], ["--method ijgp"]),
        (["count"], ["--bounds"], ["ijgp"]),
        (["compile", "--format", "d4"], ["--given"], ["envelope"]),
        (["count", "--estimate"], ["--method envelope"], ["--bounds"]),
        (["commonality"], ["--given", "--method envelope"], ["ijgp", "--bounds"]),
    ],
)
def test_advice_fits_the_command_and_the_method(cli, write, tmp_path, flags, said, unsaid):
    outcome = cli(*flags, write(dense_cnf()), "--timeout", 0.5, "-q", "-o", tmp_path / "out")
    assert outcome.status == 3
    assert [word in outcome.err for word in said + unsaid] == [
        word in said for word in said + unsaid
    ]


def dense_cnf():
    return uniform_cnf(400, 1200)


def test_advice_comes_before_any_limit(cli, write, monkeypatch, capsys):
    monkeypatch.setattr("fairdraw.runtime.job.SECONDS_BEFORE_ADVICE", 0.1)
    efforts = Efforts(brief=1)  # or a slow machine would stop in the first try
    path = write(dense_cnf())
    assert cli("sample", path, "--timeout", 0.6, efforts=efforts).err.count("still working") == 1
    assert "still working" not in cli("sample", path, "--timeout", 0.3, "-q").err
    with pytest.raises(
        fd.TimeLimitError, match=r"limit of 0.6 s; try .*given\(\).*with method='walk'"
    ):
        fd.Space(fd.load(path), timeout=0.6, _efforts=efforts).sample()
    assert "still working; if that goes on for minutes, try" in capsys.readouterr().err


def test_advice_on_reals_names_no_method_that_refuses_them():
    model = fd.Model()
    x = model.reals("x", 60, -1, 1)
    model.add(abs(x * x[::-1]).sum() + (x**3).sum() ** 2 <= 0.01)
    with pytest.raises(fd.LimitError, match="tighter bounds on the reals") as caught:
        fd.Space(model, timeout=0.3).sample()
    assert "method=" not in str(caught.value)
