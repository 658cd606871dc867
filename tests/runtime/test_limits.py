"""A limit reaches every stage of the work, and can end it but never steer it."""

import contextlib
import tracemalloc

import pytest
from support.places import EXAMPLES
from support.random_models import queens

import fairdraw as fd


def shell():
    """Thin enough to need many boxes, and so wide that few candidates fit in a batch."""
    model = fd.Model()
    x, y = model.reals("x", 4, 0, 1), model.reals("y", 200, 0, 1)
    square = sum(each * each for each in x)
    model.add(square <= 1, square >= 0.95, x.sum() + y.sum() <= 1000)
    return model


def free(size):
    model = fd.Model()
    model.booleans("b", size)
    return model


@contextlib.contextmanager
def allocating_at_most(size):
    """As far as Python and numpy allocate it."""
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] <= size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("make", "method"),
    [
        (shell, "auto"),
        (lambda: fd.load(EXAMPLES / "drone.uvl"), "relax"),
        (lambda: queens(8), "exact"),
        (lambda: queens(8), "tables"),
    ],
)
def test_a_limit_that_is_not_reached_changes_nothing(make, method):
    def results(**limits):
        space = fd.Space(make(), method=method, **limits)
        estimate = space.estimate_count(seed=1) if method == "relax" else None
        return list(space.sample(20, 1)), list(space.sample(9, 2, distinct=True)), estimate

    assert results(memory="16M", timeout=600) == results()


def test_batches_do_not_follow_the_memory_limit():
    def sizes(memory):
        return list(map(len, fd.Space(free(200), memory=memory).stream(300_000, seed=1)))

    assert sizes("16M") == sizes("1G")


@pytest.mark.parametrize(
    ("size", "method"),
    [(40, "exact"), (21, "exact"), (40, "relax"), (40, "boxes"), (40, "random")],
    ids=["skipping repeats", "cutting out", "relax", "boxes", "search"],
)
def test_distinct_rows_count_against_the_memory_limit(size, method):
    space = fd.Space(free(size), method=method, memory="10M")
    with allocating_at_most(10 * 2**20), pytest.raises(fd.MemoryLimitError):
        space.sample(1_500_000, seed=1, distinct=True)


@pytest.mark.parametrize("size", [40, 16], ids=["skipping repeats", "cutting out"])
def test_the_most_distinct_rows_that_are_allowed_do_fit(size):
    space, rows = fd.Space(free(size), memory="10M"), 2**16
    allowed = (10 + 5) * 2**20  # the limit, and buffers of a fixed size
    while True:
        with allocating_at_most(allowed), contextlib.suppress(fd.MemoryLimitError):
            assert len(space.sample(rows, seed=1, distinct=True)) == rows > 20_000
            break
        rows = rows * 9 // 10


@pytest.mark.parametrize(
    ("limit", "error"),
    [({"timeout": 1e-9}, fd.TimeLimitError), ({"memory": "5M"}, fd.MemoryLimitError)],
)
@pytest.mark.parametrize("engine", ["dnnf", "mdd", "bdd"])
def test_limits_stop_the_encoder(engine, limit, error):
    model = fd.Model()
    model.add(fd.all_different(model.integers("x", 110, 0, 2**40)))  # some 200 MB of clauses
    with allocating_at_most(20 * 2**20), pytest.raises(error):
        fd.Space(model, engine, **limit)
