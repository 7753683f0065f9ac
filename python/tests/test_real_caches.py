"""Lifetimes, writes, tiers and batches, for files, for a Trace and for columns in memory."""

import datetime
import json
import os
import random
from collections import OrderedDict

import belady
import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

matplotlib.use("agg")

pytestmark = pytest.mark.filterwarnings("ignore::belady.TraceWarning")

START = 1_700_000_000


class OldLru(belady.Policy):
    def __init__(self, size):
        self.order = OrderedDict()

    def hit(self, key):
        self.order.move_to_end(key)

    def evict(self, incoming):
        return self.order.popitem(last=False)[0]

    def insert(self, key):
        self.order[key] = None


class MyLru(OldLru):
    def forget(self, key):
        del self.order[key]


@pytest.fixture
def log():
    draw, count = random.Random(1), 1500
    operations = draw.choices(["get", "set", "delete"], [14, 5, 1], k=count)
    keys = [int(60 * draw.random() ** 2) for _ in range(count)]
    return pd.DataFrame(
        {
            "time": [START + index // 3 for index in range(count)],
            "op": operations,
            "key": [f"k{key}" for key in keys],
            "size": [10 + 7 * key for key in keys],
            "ttl": [draw.choice([0, 5, 30]) if operation == "set" else 0 for operation in operations],
        }
    )


@pytest.fixture
def path(log, tmp_path):
    log.to_csv(tmp_path / "log.csv", index=False)
    return tmp_path / "log.csv"


def columns_of(log):
    return {"times": log["time"], "operations": log["op"], "lifetimes": log["ttl"], "object_sizes": log["size"]}


def counts(found):
    return found.rows, found.bounds


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"writes": "store"},
        {"writes": "invalidate", "bypass": True},
        {"ttl": "trace"},
        {"ttl": "trace", "sizes": "2kB", "overhead": 50},
        {"ttl": "20s"},
        {"idle": "10s", "warmup": "1min"},
        {"idle": "10s", "rate": 2},
        {"system": "redis"},
        {"policies": "redis-lfu,lru:admit=second"},
        {"policies": "all"},
        {"behind": "fifo@3"},
    ],
    ids=str,
)
def test_a_path_a_trace_columns_and_a_sweep_all_give_the_commands_counts(options, log, path, command):
    options = {"sizes": 12, **options}
    names = {"sizes": "size", "policies": "policy"}
    flags = [f"--{names.get(name, name)}" + f"={value}" * (value is not True) for name, value in options.items()]
    document = json.loads(command("compare", path, *flags, "--output", "json").stdout)
    expected = document["results"], document["bounds"]
    assert counts(belady.compare(path, **options)) == expected
    assert counts(belady.compare(belady.read(path), **options)) == expected
    assert counts(belady.compare(log["key"], **columns_of(log), **options)) == expected
    assert belady.sweep(path, **options).comparisons[str(path)]["results"] == document["results"]


def test_an_idle_key_expires_however_times_and_durations_are_written():
    # Only the last "a" comes more than 10 seconds after the one before, and only by a microsecond.
    keys, microseconds = list("abaa"), [0, 1_000_000, 10_000_000, 20_000_001]
    moments = np.array(microseconds, "M8[us]") + np.timedelta64(START, "s")
    zoned = pd.Series(moments).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    for times in [
        [count / 1e6 for count in microseconds],
        np.array(microseconds) + START * 10**6,
        np.array(microseconds, "m8[us]"),
        [datetime.timedelta(microseconds=count) for count in microseconds],
        *(moments, moments.tolist(), list(moments), [str(moment) for moment in moments]),
        *(pd.Series(moments), zoned, zoned.tolist(), pd.DatetimeIndex(zoned), pl.from_pandas(zoned), pa.array(zoned)),
    ]:
        assert belady.opt_misses(keys, 2, times=times, idle=10) == 3, times
    for idle in [
        "10s",
        10.0,
        np.int64(10),
        datetime.timedelta(seconds=10),
        np.timedelta64(10, "s"),
        pd.Timedelta("10s"),
    ]:
        assert belady.opt_misses(keys, 2, times=microseconds, time_unit="us", idle=idle) == 3, idle
    assert belady.opt_misses(keys, 2, times=moments, idle=datetime.timedelta(seconds=10, microseconds=1)) == 2


def test_lifetimes_are_seconds_durations_or_text_and_none_is_for_ever():
    events = {"operations": ["set", "set", "get", "get", "get", "get"], "times": [0, 0, 5, 5, 6, 6], "ttl": "trace"}
    for short, endless in [(5, None), (5.0, np.nan), ("5s", 0), (datetime.timedelta(seconds=5), pd.NaT)]:
        assert belady.opt_misses(list("ababab"), 2, lifetimes=[short, endless, *[None] * 4], **events) == 1


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"idle": 5}, "give times=, or rate="),
        ({"times": [1]}, "1 values for 2 keys"),
        ({"times": [1.0, np.nan]}, "none missing"),
        ({"times": np.array(["2024", "NaT"], "M8[s]")}, "missing values"),
        ({"times": [1, datetime.datetime(2024, 1, 1)]}, "all numbers"),
        ({"times": np.array(["2024", "9999"], "M8[s]")}, "292 years"),
        ({"times": np.array([1, 2], "M8[s]"), "time_unit": "ms"}, "bare numbers"),
        ({"operations": [0, 1]}, "must be text"),
        ({"lifetimes": [1, object()]}, "a lifetime is"),
        ({"rate": 1, "idle": datetime.timedelta(seconds=-1)}, "idle"),
        ({"rate": 1, "ttl": 5}, "only known as a range"),
    ],
)
def test_columns_and_durations_that_make_no_sense_are_refused(options, complaint):
    with pytest.raises(belady.ArgumentError, match=complaint):
        belady.opt_misses(["a", "b"], 1, **options)


def test_a_trace_goes_back_to_its_file_with_its_own_options_or_says_why_it_cannot(path, monkeypatch):
    expected = belady.compare(path, limit=500, sizes=9, ttl="trace", initial=["k1"]).rows
    monkeypatch.chdir(path.parent)
    trace = belady.read(path.name, limit=500, initial=["k1"])
    plain = belady.compare(trace, sizes=9).rows
    os.chdir("/")
    assert belady.compare(trace, sizes=9, ttl="trace").rows == expected != plain
    path.write_text("key\nother\n")
    assert (belady.compare(trace, sizes=9, ttl="trace").rows, belady.compare(trace, sizes=9).rows) == (expected, plain)
    with pytest.raises(belady.ArgumentError, match="has changed"):
        belady.compare(trace, idle=5)


@pytest.mark.parametrize("options", [{"ttl": "trace"}, {"idle": 9}, {"writes": "invalidate"}], ids=str)
def test_every_function_finds_the_same_optimum_under_lifetimes(options, log, path):
    optimum = belady.compare(path, sizes=8, **options).rows[0]["misses"]
    assert optimum != belady.opt_misses(path, 8)
    for keys, columns in [(path, {}), (belady.read(path), {}), (log["key"], columns_of(log))]:
        given = options | columns
        assert belady.opt_misses(keys, 8, **given) == optimum
        assert belady.curve(keys, sizes=8, **given).rows[0]["opt_misses"] == optimum
        best = belady.schedule(keys, 8, **given)
        # Unless writes are simulated, a deleted key comes back as a new object, such as "k1#2".
        assert {row["load"].partition("#")[0] for row in best} <= set(log["key"])
        verdict = belady.verify(keys, 8, schedule=best, certificate=best.certificate, **given)
        assert (verdict.valid, verdict.first_mistake, best.certificate["misses"]) == (True, None, optimum)


@pytest.mark.parametrize("options", [{}, {"ttl": "trace"}, {"ttl": 20}, {"idle": 9, "behind": "lru@2"}], ids=str)
def test_a_python_policy_that_can_forget_counts_as_the_built_in_one_does(options, log, path):
    for keys, columns in [(path, {}), (log["key"], columns_of(log))]:
        *_, mine, built_in = belady.compare(keys, policies=[MyLru, "lru"], sizes=10, **options, **columns).rows
        assert (mine["policy"], mine["misses"]) == ("MyLru", built_in["misses"])


def test_a_python_policy_that_cannot_forget_is_refused_by_name(path):
    with pytest.raises(belady.PolicyError, match=r"OldLru cannot run.*forget"):
        belady.compare(path, policies=OldLru, sizes=10, idle=9)


def test_a_python_policy_sees_the_users_keys_in_each_set_and_can_have_a_filter(log):
    seen = {}

    class Spy(MyLru):
        def insert(self, key):
            seen.setdefault(self, set()).add(key)
            super().insert(key)

    keys = [13, 10, 11, 12, 15, 14, 13, 17, 10]
    for columns in [{}, {"times": range(9)}]:
        seen.clear()
        belady.compare(keys, policies=Spy, sizes=4, ways=2, **columns)
        assert sorted(map(sorted, seen.values())) == [[10, 12, 14], [11, 13, 15, 17]]

    filtered = type("Filtered", (MyLru,), {"admission": "second"})
    *_, mine, built_in = belady.compare(log["key"], policies=[filtered, "lru:admit=second"], sizes=10).rows
    assert (mine["label"], mine["misses"]) == ("Filtered:admit=second", built_in["misses"])


def test_a_range_for_the_optimum_in_objects_is_shown_plotted_and_ranked(path):
    found = belady.compare(path, policies="lru", sizes=[5, 10], ttl=20)
    assert [bounds["size"] for bounds in found.bounds] == [5, 10]
    assert "optimum ≥" in found._repr_html_()
    assert "bytes" not in found._repr_html_()
    axes = found.plot()
    assert [line.get_label() for line in axes.lines] == ["optimum ≥", "optimum ≤", "lru"]
    assert axes.get_xlabel() == "Cache size (objects)"
    [ranked] = belady.sweep(path, "lru", 5, ttl=datetime.timedelta(seconds=20)).summary
    assert ranked["ratio_to_opt"] == pytest.approx(found.rows[0]["misses"] / found.bounds[0]["misses"]["lower"])


def test_a_batch_is_looked_up_before_any_of_it_is_loaded():
    # One at a time, "c" pushes out "a" just before it is asked for.
    keys, turns = list("abca"), [1, 1, 2, 2]
    assert belady.compare(keys, policies="lru", sizes=2).rows[1]["misses"] == 4
    assert belady.compare(keys, policies="lru", sizes=2, batches=turns).rows[1]["misses"] == 3
