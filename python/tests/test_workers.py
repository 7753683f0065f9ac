"""A sweep whose workers die or fail, on local processes and on a Dask cluster on loopback."""

import multiprocessing
import os
import signal
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor, wait
from pathlib import Path

import belady
import dask.config
import pytest
from distributed import Client, LocalCluster


class PickyError(Exception):
    """Unpickling fails, as it does for any exception whose constructor differs from its arguments."""

    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


class Touchy(belady.Policy):
    """FIFO, until it meets a key that tells it to fail."""

    def __init__(self, size):
        self.keys = []

    def evict(self, incoming):
        return self.keys.pop(0)

    def insert(self, key):
        if key == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        if key == "exit":
            sys.exit("enough")
        if key == "picky":
            raise PickyError("this", "that")
        self.keys.append(1 / 0 if key == "divide" else key)


@pytest.fixture
def trace_of(tmp_path):
    def write(key):
        (tmp_path / key).write_text(f"a\nb\n{key}\n")
        return str(tmp_path / key)

    return write


@pytest.fixture
def dask_options(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
    return {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path / "dask")}


def assert_only_the_killer_fails(executor, traces, killer):
    found = belady.sweep([traces[0], killer, *traces[1:]], Touchy, 10, executor)
    assert {path: type(error) for path, error in found.errors.items()} == {killer: belady.WorkerError}
    assert "its worker died" in found.failures[killer]
    assert found.comparisons == belady.sweep(traces, Touchy, 10).comparisons


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_trace_that_kills_its_process_fails_alone(traces, trace_of):
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("fork")) as pool:
        assert_only_the_killer_fails(pool, traces, trace_of("kill"))


@pytest.mark.filterwarnings("ignore::belady.SweepWarning")
def test_a_trace_that_kills_a_threaded_dask_worker_fails_alone(traces, trace_of, dask_options):
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, threads_per_worker=4, **dask_options) as cluster,
        Client(cluster) as client,
    ):
        assert_only_the_killer_fails(client, traces, trace_of("kill"))


@pytest.fixture
def small_cluster(dask_options):
    options = {"n_workers": 0, "threads_per_worker": 1, "processes": False, "protocol": "tcp://", **dask_options}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield cluster, client


def test_a_cluster_that_has_no_workers_yet_is_waited_for_with_a_warning(traces, small_cluster):
    cluster, client = small_cluster
    said = []

    def add_a_worker(message, *_):
        said.append(str(message))
        cluster.scale(1)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", belady.SweepWarning)
        warnings.showwarning = add_a_worker
        assert list(belady.sweep(traces, "lru", executor=client, worker_timeout=0).comparisons) == traces
    assert said == ["the cluster has no workers; waiting until one joins (traces left: 6)"]


def test_a_sweep_ends_when_the_last_worker_is_gone(traces, small_cluster):
    cluster, client = small_cluster
    cluster.scale(1)
    client.wait_for_workers(1)
    executor = client.get_executor(pure=False)
    submit = executor.submit

    def lose_the_worker_after_one_trace(task, path, *arguments):
        if path == traces[1]:
            cluster.scale(0)
            cluster.sync(cluster._correct_state)
        future = submit(task, path, *arguments)
        wait([future] if path == traces[0] else [])
        return future

    executor.submit = lose_the_worker_after_one_trace
    with pytest.warns(belady.SweepWarning, match="no workers; waiting up to 0.5 s"):
        found = belady.sweep(traces, "lru", executor=executor, worker_timeout=0.5)
    assert (list(found.comparisons), list(found.failures)) == (traces[:1], traces[1:])
    assert "no workers left" in found.failures[traces[1]]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_an_error_comes_back_with_its_type_text_and_cause(traces, trace_of, tmp_path):
    paths = [trace_of("divide"), trace_of("picky"), trace_of("exit"), str(tmp_path / "missing"), traces[0]]
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("fork")) as pool:
        found = belady.sweep(paths, Touchy, 10, pool)
    divide, picky, exit_, missing = found.errors.values()
    assert (type(divide), type(divide.__cause__)) == (belady.PolicyError, ZeroDivisionError)
    assert "at request 3, policy Touchy raised in insert: ZeroDivisionError" in str(divide)
    assert "1 / 0" in divide.__cause__.__notes__[0]
    assert (type(picky.__cause__), str(picky.__cause__)) == (PickyError, "this and that")
    assert (type(exit_), found.failures[paths[2]]) == (SystemExit, "SystemExit: enough")
    assert (type(missing), list(found.comparisons)) == (belady.TraceNotFoundError, traces[:1])
