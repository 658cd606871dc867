"""Spaces that threads share, and spaces that are sent to other processes."""

import multiprocessing
import operator
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from support.places import EXAMPLES, SAILBOAT
from support.random_models import queens

import fairdraw as fd
from fairdraw.sample.relax.refining import Refiner

LAPTOP = EXAMPLES / "laptop.uvl"


def spaces():
    drone, shifts = fd.load(EXAMPLES / "drone.uvl"), fd.load(EXAMPLES / "shifts.xml")
    disc = fd.Model()
    disc.add(disc.real("x", -1, 1) ** 2 + disc.real("y", -1, 1) ** 2 <= 1)
    return [
        fd.Space(drone).given({"GPS": True}).weighted({"Lights": 0.9}),
        fd.Space(drone, project=["GPS", "Lidar"]),
        fd.Space(drone, method="relax").given({"GPS": True}),
        fd.Space(drone, method="ijgp", i=2),
        fd.Space(shifts, "mdd"),
        fd.Space(shifts, method="tables"),
        fd.Space(disc),
    ]


def test_threads_share_a_space():
    for shared, own in zip(spaces(), spaces(), strict=True):
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(shared.sample, [30] * 8, range(8)))
        assert list(map(list, found)) == [list(own.sample(30, seed)) for seed in range(8)]


def test_processes_take_spaces_and_give_samples(tmp_path):
    sent = spaces()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        found = list(pool.map(operator.methodcaller("sample", 30, 1), sent))
    for space, samples in zip(sent, found, strict=True):
        own = space.sample(30, 1)
        assert (list(samples), samples.method) == (list(own), own.method)
        for each, name in ((samples, "theirs.jsonl"), (own, "own.jsonl")):
            each.write(tmp_path / name)
        assert (tmp_path / "theirs.jsonl").read_text() == (tmp_path / "own.jsonl").read_text()
    assert pickle.loads(pickle.dumps(sent[0])).commonality() == sent[0].commonality()


def test_a_space_at_work_holds_up_no_other(monkeypatch):
    working, may_end, steps = threading.Event(), threading.Event(), Refiner.steps

    def held(*arguments):
        working.set()
        assert may_end.wait(30), "the other spaces waited for this one"
        return steps(*arguments)

    monkeypatch.setattr(Refiner, "steps", held)
    with ThreadPoolExecutor(1) as pool:
        hard = pool.submit(fd.Space(fd.load(SAILBOAT), method="relax").sample)
        assert working.wait(30)
        for method in ("auto", "boxes", "tables"):
            space = fd.Space(queens(5), method=method, timeout=60)
            assert (len(space.sample(3)), space.count()) == (3, 10)
        may_end.set()
        assert len(hard.result()) == 1


def sent(space):
    return pickle.loads(pickle.dumps(space))


@pytest.mark.parametrize("method", ["exact", "relax"])
def test_a_sent_space_keeps_its_attributes(method):
    def front(space):
        return fd.pareto(space, minimize="price", maximize="speed", seed=1).values

    space = fd.Space(fd.load(LAPTOP), method=method)
    assert len(expected := front(space)) == 36
    assert front(sent(space)) == front(sent(sent(space.given({})))) == expected


@pytest.mark.parametrize("method", ["exact", "relax", "boxes", "tables"])
def test_a_sent_space_answers_as_its_twin_does(method):
    own = fd.Space(queens(7), method=method).given({"q[3]": 2})
    other = sent(own)
    assert (other.method, list(other)) == (method, list(own))
    assert list(other.sample(9, 1)) == list(own.sample(9, 1))
    assert list(other.given({"q[0]": 4}).sample(9, 1)) == list(own.given({"q[0]": 4}).sample(9, 1))
