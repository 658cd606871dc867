"""An executor that has stopped working gives a WorkerError, whenever and however it stopped."""

import contextlib
import multiprocessing
import operator
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from support.places import SAILBOAT

import fairdraw as fd
from fairdraw.runtime import executors
from fairdraw.runtime.job import Job


@contextlib.contextmanager
def dask_client(workers):
    with (
        LocalCluster(
            n_workers=workers,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=60,
        ) as cluster,
        Client(cluster.scheduler_address, set_as_default=False, timeout=3) as client,
    ):
        yield client, cluster


@pytest.fixture(scope="module", params=["threads", "processes", "dask", "dask as a pool"])
def closed(request):
    if request.param == "threads":
        with ThreadPoolExecutor(1) as pool:
            return pool
    if request.param == "processes":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool
    with dask_client(0) as (client, _):
        return client if request.param == "dask" else client.get_executor()


def test_a_closed_executor_is_named_as_the_cause(closed):
    model = fd.load(SAILBOAT)
    with pytest.raises(fd.WorkerError, match="the executor takes no tasks"):
        fd.Space(model, executor=closed).sample(5, seed=1)
    with pytest.raises(fd.WorkerError, match="the executor takes no tasks"):
        fd.Space(model, executor=closed, cubes=2).count()
    outcomes = fd.batch([SAILBOAT, SAILBOAT], executor=closed)
    assert [type(each.error) for each in outcomes] == [fd.WorkerError] * 2


def products(executor, job):
    return executors.spread(executor, operator.mul, 2, zip(range(100)), job)


def test_a_pool_is_shut_down_halfway():
    with ThreadPoolExecutor(1) as pool:
        results = products(pool, Job())
        assert next(results) == 0
        pool.shutdown(cancel_futures=True)
        with pytest.raises(fd.WorkerError):
            list(results)


def test_a_client_is_closed_halfway():
    with dask_client(1) as (client, _), Job(timeout=60).timed() as job:
        results, abandoned = products(client, job), products(client, job)
        assert next(results) == next(abandoned) == 0
        client.close()
        abandoned.close()
        with pytest.raises(fd.WorkerError):
            list(results)


@pytest.mark.parametrize("which", ["client", "scheduler"])
@pytest.mark.parametrize("as_pool", [False, True])
def test_dask_goes_away_while_a_result_is_awaited(which, as_pool):
    with dask_client(0) as (client, cluster), Job(timeout=60).timed() as job:
        closing = threading.Timer(0.5, client.close if which == "client" else cluster.close)
        closing.start()
        with pytest.raises(fd.WorkerError):
            list(products(client.get_executor() if as_pool else client, job))
        closing.join()


def test_the_error_of_a_task_stays_what_it_is():
    with dask_client(1) as (client, _), ThreadPoolExecutor(1) as pool:
        for executor in (client, pool):
            with pytest.raises(ZeroDivisionError):
                list(executors.spread(executor, operator.truediv, 1, [(0,)], Job()))
