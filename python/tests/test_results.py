"""Results agree with the command line's, and show well."""

import json
import multiprocessing
import signal
import subprocess
import sys
import threading
from collections import OrderedDict

import belady
import matplotlib
import numpy as np
import pytest
from belady._settings import naming_flags

matplotlib.use("agg")

TEXTBOOK = list("abcdacdbc")


@naming_flags(True)
def test_compare_curve_and_verify_give_the_command_lines_json(tmp_path, command):
    path = tmp_path / "trace"
    command("generate", "scan", "-n", "5000", "--keys", "300", "--length", "50", "-o", path)
    command("schedule", path, "-s", 20, "-p", "lru", "-o", "rows.csv", "--certificate", "cuts.json")
    files = {"schedule": tmp_path / "rows.csv", "certificate": tmp_path / "cuts.json"}
    for found, arguments in [
        (belady.compare(path, policies="all", sizes=[8, "5%"], warmup="10%"), "compare -p all -s 8,5% --warmup 10%"),
        (belady.compare(path, ways=2, sizes=8, block_size=4), "compare --ways 2 -s 8 --block-size 4"),
        (belady.curve(path, bypass=True, target_miss_ratio=0.5), "curve --bypass --target-miss-ratio 0.5"),
        (belady.verify(path, 20, **files), "verify -s 20 --schedule rows.csv --certificate cuts.json"),
    ]:
        assert found.json == json.loads(command(*arguments.split(), path, "--output", "json").stdout)


def test_next_uses_and_distances_are_arrays_in_which_never_is_the_largest():
    never = belady.NEVER
    assert belady.next_use(list("abcab")).tolist() == [4, 5, never, never, never]
    assert belady.distances(list("abcab"), policy="lru").tolist() == [never, never, never, 3, 3]
    keys = np.random.default_rng(1).zipf(1.3, 5000)
    for bypass in (False, True):
        assert (belady.distances(keys, bypass=bypass) > 40).sum() == belady.opt_misses(keys, 40, bypass=bypass)


def test_keys_in_memory_can_have_sizes_and_sets():
    found = belady.compare([1, 1, 2, 1, 2, 2, 2, 1], object_sizes=[0] + [10] * 7, sizes="11B", policies="lru")
    assert found.bounds[0]["misses"] == {"lower": 4, "upper": 4}
    assert [row["misses"] for row in belady.compare([0, 2, 1, 0, 2], sizes=2, ways=1, policies="lru")] == [5, 5]


def test_a_schedule_verifies_and_a_wrong_one_is_a_verdict_not_an_exception():
    best = belady.schedule(TEXTBOOK, 3)
    assert best.certificate == {"version": 1, "size": 3, "misses": 5, "cuts": [5]}
    assert belady.verify(TEXTBOOK, 3, schedule=best, certificate=best.certificate).loads == 5
    assert belady.verify(TEXTBOOK, 3, schedule=belady.schedule(TEXTBOOK, 3, policy="lru")).first_mistake == 4
    wrong = belady.verify(TEXTBOOK, 3, schedule=[(1, "a", None), (2, "b", "stranger")])
    assert not wrong
    assert 'position 2: "stranger" is evicted' in str(wrong)
    assert not belady.verify(TEXTBOOK, 3, certificate=best.certificate | {"misses": 6}).valid


def test_every_table_converts_plots_and_keeps_markup_as_text():
    keys = ["<b>x</b>", "\x1b[2J", "$a$", "<b>x</b>"]
    tables = [belady.compare(keys), belady.curve(keys), belady.schedule(keys, 1)]
    tables.append(belady.compare(keys, object_sizes=[1, 2, 3, 1], sizes=[2, "4B"]))
    for table in tables:
        assert len(table.to_pandas()) == len(table) == len(table.rows) > 0
        assert table.plot().lines
        assert "<table>" in table._repr_html_()
        assert "<b>" not in table._repr_html_()
        assert "\x1b" not in repr(table)
    assert "&lt;b&gt;x" in tables[2]._repr_html_()


def test_no_two_lines_of_a_plot_look_the_same():
    lines = belady.compare(list(range(20)) * 3, policies="all", sizes=[4, 8]).plot().lines
    assert len({(line.get_color(), line.get_linestyle(), line.get_marker()) for line in lines}) == len(lines) > 20


class MyLru(belady.Policy):
    def __init__(self, size):
        self.order = OrderedDict()

    def hit(self, key):
        self.order.move_to_end(key)

    def evict(self, incoming):
        return self.order.popitem(last=False)[0]

    def insert(self, key):
        self.order[key] = None


def test_a_python_policy_runs_beside_opt():
    keys = np.random.default_rng(2).zipf(1.2, 3000)
    rows = belady.compare(keys, policies=[MyLru, "lru"], sizes=50, baseline=MyLru, initial=[7]).rows
    assert [row["policy"] for row in rows] == ["opt", "MyLru", "lru"]
    assert rows[1]["misses"] == rows[2]["misses"] > rows[0]["misses"]
    assert belady.schedule(keys, 9, policy=MyLru).rows == belady.schedule(keys, 9, policy="lru").rows


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"__init__": lambda self, size: 1 / 0}, "before the first request, policy Bad raised in __init__: ZeroDiv"),
        ({"hit": lambda self, key: 1 / 0}, "at request 6, policy Bad raised in hit: ZeroDivisionError"),
        ({"evict": lambda self, incoming: "zebra"}, "at request 4, policy Bad evicted 'zebra', which is not in the"),
        ({"evict": lambda self, incoming: []}, r"evicted \[\]"),
        ({"evict": lambda self, incoming: incoming}, "set declines = True"),
    ],
)
def test_a_faulty_python_policy_is_reported_with_its_position(members, message):
    with pytest.raises(belady.PolicyError, match=message) as raised:
        belady.compare(TEXTBOOK, policies=type("Bad", (MyLru,), members), sizes=3)
    assert isinstance(raised.value.__cause__, ZeroDivisionError) == ("ZeroDiv" in message)


def test_a_declining_policy_is_rated_against_bypass_and_names_must_be_free():
    keeper = type("Keeper", (MyLru,), {"declines": True, "evict": lambda self, incoming: incoming})
    row = belady.compare(list("abcab"), policies=keeper, sizes=2).rows[-1]
    assert (row["misses"], row["ratio_to_opt"]) == (3, 1.0)
    with pytest.raises(belady.ArgumentError, match="another policy is named 'lru'"):
        belady.compare(TEXTBOOK, policies=type("lru", (MyLru,), {}))


def test_other_threads_run_during_the_work():
    keys, go, ran = np.arange(2_000_000) % 5000, threading.Event(), []
    helper = threading.Thread(target=lambda: go.wait() and ran.append(True))
    helper.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # The helper can now only run if the GIL is given up.
    try:
        go.set()
        belady.opt_misses(keys, 100)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        helper.join()


@pytest.mark.parametrize("call", ["compare(path, **endless)", "sweep([path], **endless)"])
def test_ctrl_c_stops_work_that_would_take_hours(tmp_path, command, call):
    command("generate", "uniform", "-n", "2M", "-o", "trace")
    script = f"""
import os, signal, threading, belady
path, endless = "trace", dict(policies="marker", sizes=range(1, 30), repeats=10_000)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
belady.{call}
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stderr.split()[-1]) == (-signal.SIGINT, "KeyboardInterrupt")


@pytest.mark.filterwarnings("ignore:.*fork")
def test_it_still_works_after_a_fork():
    expected = belady.compare(TEXTBOOK).rows
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(belady.compare, [TEXTBOOK]).get(timeout=60).rows == expected
