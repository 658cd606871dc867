"""A new way to draw is one class, and one entry in the plan."""

import pickle

import numpy as np
import pytest

import fairdraw as fd
from fairdraw.api import solution_set
from fairdraw.model.packed_rows import PlainRows
from fairdraw.sample import plan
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
    monkeypatch.setitem(plan.SAMPLERS, "counter", Counter)
    monkeypatch.setattr(solution_set, "METHODS", (*plan.METHODS, "counter"))
    model = fd.Model()
    model.integer("x", 0, 999_999)
    return fd.Space(model, method="counter")


def numbers(samples):
    return samples.to_numpy()[:, 0].tolist()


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
