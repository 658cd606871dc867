"""Executors and Dask change where the work runs, and never what it gives."""

import csv
import json
import multiprocessing
import operator
import os
import signal
import socket
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas
import pytest
from distributed import Client, LocalCluster
from hypothesis import given, strategies
from support.circuit_checker import check_space
from support.efforts import IMPATIENT
from support.places import EXAMPLES, SAILBOAT
from support.random_constraints import constraint_case
from support.random_models import cnf_case, grid_cnf, seeds, sprawling_cnf, tree_case

import fairdraw as fd
from fairdraw.plan import drawing
from fairdraw.runtime import executors
from fairdraw.runtime.job import Job

DRONE = EXAMPLES / "drone.uvl"


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 60}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            **options,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    monkeypatch.setattr(drawing, "_BITS_PER_TASK", 1)


def disc():
    model = fd.Model()
    x, y = model.reals("x", 2, -1, 1)
    model.add(x * x + y / 3 <= 0.5, model.real("r", 0, 2) == (x * x + y * y) ** 0.5)
    return model


@pytest.mark.parametrize("method", ["exact", "relax", "boxes"])
def test_dask_draws_the_same_samples(client, method):
    model = disc() if method == "boxes" else fd.load(DRONE)
    here, there = (fd.Space(model, method=method, executor=x) for x in (None, client))
    if method != "boxes":
        here, there = (x.weighted({"GPS": 0.9}).given({"Wing": False}) for x in (here, there))
    expected = here.sample(50_000, seed=1).to_numpy()
    assert (there.sample(50_000, seed=1).to_numpy() == expected).all()
    assert (np.concatenate([x.to_numpy() for x in there.stream(50_000, 1)]) == expected).all()
    assert len(there.sample(0)) == 0


def test_a_worker_is_killed_halfway(client, monkeypatch):
    monkeypatch.setattr(executors, "_MOST_AHEAD", 6)
    client.wait_for_workers(2)
    space, rows, batches = fd.Space(fd.load(DRONE), method="relax", executor=client), 2**19, []
    victim = min(client.run(os.getpid).values())
    for batch in space.stream(rows, seed=1):
        batches.append(batch.to_numpy())
        if len(batches) == 16:
            os.kill(victim, signal.SIGKILL)
    expected = fd.Space(fd.load(DRONE), method="relax").sample(rows, seed=1).to_numpy()
    assert len(batches) == 32
    assert (np.concatenate(batches) == expected).all()
    client.wait_for_workers(2)
    assert victim not in client.run(os.getpid).values()


def test_a_result_arrives_however_long_its_transfer_takes(client, monkeypatch):
    monkeypatch.setattr(executors, "_PATIENCE", 0.001)
    with Job(timeout=30).timed() as job:
        results = executors.spread(client, operator.mul, b"x", [(30_000_000,)] * 2, job)
        assert [len(result) for result in results] == [30_000_000] * 2


def test_the_command_writes_partitioned_parquet(client, cli, tmp_path):
    flags = ("-n", 40_000, "--seed", 1, "--scheduler", client.scheduler.address)
    assert cli("sample", DRONE, *flags, "-o", tmp_path / "out.parquet").status == 0
    assert len(list((tmp_path / "out.parquet").iterdir())) == 3
    expected = fd.Space(fd.load(DRONE)).sample(40_000, seed=1).to_pandas()
    assert pandas.read_parquet(tmp_path / "out.parquet").equals(expected)
    assert cli("sample", DRONE, *flags).out == cli("sample", DRONE, *flags[:4]).out


def test_a_hard_count_goes_to_the_cluster(client, cli, write):
    """By elimination where that can count the model, and else in cubes."""
    path, scheduler = write(grid_cnf(6)), ["--scheduler", client.scheduler.address]
    assert "circuit" in json.loads(cli("count", path, "--json", *scheduler).out)
    for shown in (36, 18):
        names = [str(at) for at in range(1, shown + 1)]
        count = fd.Space(fd.load(path), project=names).count()
        flags = [word for name in names for word in ("--project", name)]
        answer = json.loads(cli("count", path, "--json", *flags, *scheduler, efforts=IMPATIENT).out)
        assert (answer["count"], "circuit" in answer) == (count, False)
        space = fd.Space(fd.load(path), project=names, executor=client, _efforts=IMPATIENT)
        assert (space.count(), "not compiled" in repr(space)) == (count, True)


@pytest.mark.kernel
@given(seeds, strategies.sampled_from([cnf_case, tree_case, constraint_case]))
def test_cubes_have_all_solutions_once(write, rng, make):
    case = make(rng, write)
    kept = [at for at in range(len(case.domains)) if rng.random() < 0.9]
    names = [list(case.domains)[at] for at in kept]
    space = fd.Space(case.model, project=names, cubes=rng.randint(1, 9))
    expected = {tuple(row[at] for at in kept) for row in case.solutions}
    assert sorted(tuple(row.values()) for row in space) == sorted(expected)
    check_space(space)


def test_cubes_give_one_circuit_anywhere(client):
    model = fd.load(DRONE)
    with ThreadPoolExecutor(2) as threads:
        spaces = [fd.Space(model, cubes=8, executor=x) for x in (None, client, threads)]
        first, *others = (list(space.sample(50, seed=1)) for space in spaces)
    assert others == [first, first]
    assert spaces[0].size != fd.Space(model).size


def test_a_timeout_ends_the_cubes(write):
    with ThreadPoolExecutor(1) as threads, pytest.raises(fd.TimeLimitError):
        fd.Space(fd.load(write(sprawling_cnf())), cubes=4, executor=threads, timeout=0.5)


def test_one_bad_file_does_not_stop_a_batch(client, write, cli, tmp_path):
    paths = [SAILBOAT, write("p cnf 1 1\n2 0\n", "bad"), write(sprawling_cnf(), "hard"), DRONE]
    for executor in (None, client):
        outcomes = list(fd.batch(paths, executor=executor, timeout=0.5))
        assert [x.count for x in outcomes] == [6, None, None, 2345]
        assert (outcomes[1].error.line, type(outcomes[2].error)) == (2, fd.TimeLimitError)
    flags = ("-n", 5, "--seed", 1)
    outcome = cli("batch", SAILBOAT, paths[1], SAILBOAT, *flags, "-o", tmp_path / "out")
    rows = list(csv.DictReader(outcome.out.splitlines()))
    assert (outcome.status, [row["count"] for row in rows]) == (2, ["6", "", "6"])
    contents = [path.read_text() for path in (tmp_path / "out").iterdir()]
    assert contents == [cli("sample", SAILBOAT, *flags).out] * 2


def test_a_process_pool_serves_until_it_breaks():
    space = fd.Space(fd.load(DRONE))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert list(space.sample(99, seed=1, executor=pool)) == list(space.sample(99, seed=1))
        os.kill(pool.submit(os.getpid).result(), signal.SIGKILL)
        with pytest.raises(fd.WorkerError):
            space.sample(99, executor=pool)
        assert [type(x.error) for x in fd.batch([DRONE], executor=pool)] == [fd.WorkerError]


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    monkeypatch.setattr("fairdraw.cli.request._SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        outcome = cli("count", SAILBOAT, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert outcome.status == 2
    assert outcome.err.startswith("error: cannot reach a scheduler")


def test_workers_read_a_kconfig_tree_as_this_process_would(cli, client, tmp_path, monkeypatch):
    (tmp_path / "tree").mkdir()
    options = 'config A\n\tbool "a"\nconfig B\n\tbool "b"\n\tdepends on A\n'
    options += 'config X\n\tbool "x"\n\tdepends on "$(BOARD)" = "big"\n'
    (tmp_path / "tree" / "Kconfig").write_text(options)
    (tmp_path / "tree" / ".config").write_text("# CONFIG_A is not set\n")
    (tmp_path / ".config").write_text("CONFIG_A=y\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BOARD", "big")
    shared_out = ("--scheduler", client.scheduler.address)
    for flags, count in (((), 6), (("--base", ".config", "--vary", "B"), 2)):
        assert cli("batch", "tree", *flags, *shared_out).out.endswith(f"tree,{count},,\n")
    drawing = ("batch", EXAMPLES / "router", "-n", 50, "--seed", 1, "-o")
    cli(*drawing, "here")
    cli(*drawing, "there", *shared_out)
    here, there = ((tmp_path / x / "router.csv").read_text() for x in ("here", "there"))
    assert here == there
