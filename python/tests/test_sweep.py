"""Sweeps: on threads, on processes, and on a real Dask cluster on loopback."""

import contextlib
import csv
import json
import multiprocessing
import os
import signal
import statistics
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import belady
import pytest
from distributed import Client, LocalCluster

SETTINGS = {"policies": ["lru", "arc", "random"], "sizes": [10, "20%"]}


@pytest.fixture
def cluster(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path / "dask")}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster:
        yield cluster


class Recording(Executor):
    """Runs tasks at once, notes the traces that were really compared, and is interrupted after some."""

    def __init__(self, interrupt_after=None):
        self.compared, self.interrupt_after = [], interrupt_after

    def submit(self, task, path, *arguments):
        future = Future()
        if len(self.compared) == self.interrupt_after:
            self.interrupt_after = -1
            self.late = ThreadPoolExecutor(1).submit(self.interrupt, future, os.path.dirname(path))
        elif self.interrupt_after != -1:
            future.set_result(task(path, *arguments))
            self.compared += [path] * (future.result()[1] is not None)
        return future

    def interrupt(self, future, folder):
        wait_until(lambda: sum(name.endswith(".json") for name in os.listdir(f"{folder}/saved")) == len(self.compared))
        future.set_exception(KeyboardInterrupt())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_sweep_is_each_traces_comparison_and_ranks_the_policies(traces):
    found = belady.sweep(traces, **SETTINGS)
    assert found.rows == [{"trace": path, **row} for path in traces for row in belady.compare(path, **SETTINGS)]
    ratios = [row["ratio_to_opt"] for row in found if row["policy"] == "arc"]
    assert [row["policy"] for row in found.summary] == ["arc", "lru", "random"]
    assert found.summary.rows[0]["ratio_to_opt"] == pytest.approx(statistics.geometric_mean(ratios))
    assert (found.summary.rows[0]["cases"], found.summary.rows[2]["wins"]) == (12, 0)
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as processes:
        assert belady.sweep(traces, executor=processes, **SETTINGS).rows == found.rows


def test_bad_traces_are_reported_without_losing_the_others_and_bad_settings_at_once(traces, tmp_path):
    (tmp_path / "empty").touch()
    found = belady.sweep([tmp_path / "empty", *traces, tmp_path / "missing"], **SETTINGS)
    assert list(found.comparisons) == traces
    assert [reason.split(": ")[1].split(";")[0] for reason in found.failures.values()] == ["is empty", "no such file"]
    with pytest.raises(belady.ArgumentError, match="unknown policy"):
        belady.sweep(traces, policies="lur")


def test_an_interrupted_sweep_resumes_with_nothing_lost_or_repeated(traces, tmp_path):
    first, second = Recording(interrupt_after=4), Recording()
    with pytest.raises(KeyboardInterrupt):
        belady.sweep(traces, executor=first, results=tmp_path / "saved", **SETTINGS)
    resumed = belady.sweep(traces, executor=second, results=tmp_path / "saved", **SETTINGS)
    assert (first.compared, second.compared, resumed.reused) == (traces[:4], traces[4:], traces[:4])
    assert resumed.comparisons == belady.sweep(traces, **SETTINGS).comparisons


def test_a_rerun_does_only_what_changed_or_was_damaged(traces, tmp_path):
    def compared(**changes):
        executor = Recording()
        belady.sweep(traces, executor=executor, results=tmp_path / "saved", **SETTINGS | changes)
        return executor.compared

    assert (compared(), compared()) == (traces, [])
    with open(traces[1], "a") as trace:
        trace.write("1\n")
    next((tmp_path / "saved").glob("trace3-*")).write_text('{"version": 1, "sta')
    assert compared() == [traces[1], traces[3]]
    assert (compared(seed=1), compared()) == (traces, [])

    def last_in(evict):
        members = {"__init__": lambda self, _: setattr(self, "keys", []), "evict": evict}
        return [type("Mine", (belady.Policy,), members | {"insert": lambda self, key: self.keys.append(key)})]

    edits = [lambda self, _: self.keys.pop(-1), lambda self, _: self.keys.pop(-1), lambda self, _: self.keys.pop(0)]
    assert [compared(policies=last_in(evict)) for evict in edits] == [traces, [], traces]


@pytest.mark.filterwarnings("ignore::belady.SweepWarning")
def test_a_dask_sweep_equals_the_local_one_also_when_a_worker_is_killed_part_way(traces, tmp_path, cluster):
    marker = str(tmp_path / "killed")

    class Fatal(belady.Policy):
        """FIFO that kills the first worker to run it on a second trace."""

        def __init__(self, size):
            self.keys = []
            if size == 10 and os.getpid() != driver:
                os.environ["TRACES_RUN"] = os.environ.get("TRACES_RUN", "") + "x"
                if os.environ["TRACES_RUN"] == "xx":
                    with contextlib.suppress(FileExistsError):
                        os.mkdir(marker)
                        os.kill(os.getpid(), signal.SIGKILL)

        def evict(self, incoming):
            return self.keys.pop(0)

        def insert(self, key):
            self.keys.append(key)

    driver, deadly = os.getpid(), {"policies": ["lru", Fatal], "sizes": [10, 30]}
    with Client(cluster) as client:
        assert belady.sweep(traces, executor=client, **SETTINGS).rows == belady.sweep(traces, **SETTINGS).rows
        survived = belady.sweep(traces, executor=client, results=tmp_path / "saved", **deadly)
    assert os.path.exists(marker)
    assert (survived.failures, survived.rows) == ({}, belady.sweep(traces, **deadly).rows)


def test_the_command_takes_a_scheduler_address_and_reports_failures(traces, tmp_path, cluster, command):
    flags = ["-p", "lru,arc", "-p", "random", "-s", "10,20%", "--results", "saved"]
    remote = command("sweep", *traces, *flags, "--scheduler", cluster.scheduler_address, "--output", "json")
    assert json.loads(remote.stdout)["comparisons"] == belady.sweep(traces, **SETTINGS).comparisons
    again = command("sweep", *traces, "missing", *flags, code=2)
    assert "6 compared (6 from saved results), 1 failed" in again.stdout
    assert "missing: no such file" in again.stderr
    command("sweep", *traces, *flags, "--output", "csv", "-o", "rows.csv")
    assert len(list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))) == 6 * 2 * 4


def test_the_commands_output_is_added_to_a_redirected_file_and_never_replaces_an_input(traces, tmp_path, command):
    script = '(echo before; "$0" -m belady sweep "$1" --output csv -o /dev/stdout; echo after) >> log'
    subprocess.run(["sh", "-c", script, sys.executable, traces[0]], cwd=tmp_path, check=True)
    rows = command("sweep", traces[0], "--output", "csv").stdout
    assert (tmp_path / "log").read_text() == f"before\n{rows}after\n"
    assert "also an input" in command("sweep", *traces, "-o", traces[2], code=2).stderr
