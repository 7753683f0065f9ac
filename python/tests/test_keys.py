"""Every kind of input gives the same trace."""

import tracemalloc

import belady
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from belady._settings import naming_flags

NUMBERS = [1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5]
WORDS = [f"k{number}" for number in NUMBERS]

COLUMNS = {
    "list": NUMBERS,
    "tuples": [(number, "x") for number in NUMBERS],
    "huge": [number << 70 for number in NUMBERS],
    "int8": -np.array(NUMBERS, np.int8),
    "uint64": np.array(NUMBERS, np.uint64) + np.uint64(2**63),
    "big-endian": np.array(NUMBERS, ">i8"),
    "strided": np.repeat(NUMBERS, 2)[::2],
    "floats": np.array(NUMBERS) / 10,
    "numpy text": np.array(WORDS),
    "pandas": pd.Series(NUMBERS),
    "pandas nullable": pd.Series(NUMBERS, dtype="Int32"),
    "pandas arrow": pd.Series(NUMBERS, dtype="uint64[pyarrow]"),
    "pandas categories": pd.Series(WORDS, dtype="category"),
    "pandas index": pd.Index(WORDS),
    "polars": pl.Series(NUMBERS),
    "polars text": pl.Series(["k" + "\0" * number for number in NUMBERS]),
    "arrow": pa.array(NUMBERS),
    "arrow chunks": pa.chunked_array([WORDS[:5], WORDS[5:]]),
    "arrow dictionary": pa.array(WORDS).dictionary_encode(),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_any_column_gives_the_textbook_count_and_its_own_keys_back(name):
    column = COLUMNS[name]
    assert [belady.opt_misses(column, size) for size in (3, 4, "80%")] == [7, 6, 6]
    first = column[0].as_py() if hasattr(column[0], "as_py") else column[0]
    assert belady.schedule(column, 3).rows[0] == {"position": 1, "load": first, "evict": None}
    assert belady.opt_misses(column, 5, initial=[first]) == belady.opt_misses(column, 5, initial=[first, "other"]) == 4


def test_a_generator_and_a_parquet_column_are_keys_too(tmp_path):
    pl.DataFrame({"key": WORDS}).write_parquet(tmp_path / "trace.parquet")
    assert belady.opt_misses(pd.read_parquet(tmp_path / "trace.parquet")["key"], 3) == 7
    assert belady.opt_misses(iter("abcab"), 2, bypass=True) == 3
    assert belady.opt_misses([], 1) == 0


@pytest.mark.parametrize("wrap", [np.asarray, pd.Series, pl.Series, pa.array])
def test_integers_never_become_python_objects(wrap):
    column = wrap(np.arange(1000, 501_000))
    tracemalloc.start()
    misses = belady.opt_misses(column, 10)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert misses == 500_000
    assert peak < 12 * 500_000


@pytest.mark.parametrize(
    "column",
    [
        pd.Series([1, None]),
        pl.Series(["a", None]),
        pa.array([1, None]),
        np.array([1.0, np.nan]),
        np.ma.masked_array([1, 2], [0, 1]),
        np.zeros((2, 2), int),
        pd.DataFrame({"key": [1]}),
    ],
)
def test_missing_values_and_whole_tables_are_refused(column):
    with pytest.raises(belady.ArgumentError, match=r"missing values|one column"):
        belady.opt_misses(column, 1)


def test_files_are_read_with_the_command_lines_options(tmp_path):
    (tmp_path / "one").write_text("7;a;5\n8;b;6\n")
    (tmp_path / "two").write_text("9;a;7\n")
    with pytest.warns(belady.TraceWarning, match="more than one size"):
        trace = belady.read([tmp_path / "one", tmp_path / "two"], key_column=2, size_column=3, initial=["z"])
    assert (len(trace), trace.distinct, trace.keys, trace.requests.tolist()) == (3, 2, ["a", "b", "z"], [0, 1, 0])
    assert belady.compare(trace, sizes="6B", policies="lru").rows[0]["missed_bytes"] == 16


@pytest.mark.parametrize(
    ("content", "arguments", "error"),
    [
        (None, {}, belady.TraceNotFoundError),
        ("time,key\n1,a\n2\n3,b\n", {}, belady.TraceError),
        ("1,2\n3,4\n", {}, belady.AmbiguousTraceError),
        ("a\nb\n", {"policies": "lur"}, belady.ArgumentError),
        ("a\nb\n", {"sizes": 0}, belady.ArgumentError),
        ("a\nb\n", {"sizes": 3, "policies": "plru"}, belady.PolicyError),
        (f"key,size\na,{2**63}\n", {"sizes": "1B"}, belady.LimitError),
    ],
)
def test_errors_are_specific_and_differ_from_the_commands_only_in_how_they_name_settings(tmp_path, command, content, arguments, error):
    path = tmp_path / "trace"
    if content:
        path.write_text(content)
    with pytest.raises(error) as raised, naming_flags(True):
        belady.compare(path, **arguments)
    flags = [part for name, value in arguments.items() for part in (f"-{name[0]}", value)]
    assert str(raised.value) in command("compare", path, *flags, code=2).stderr


@pytest.mark.parametrize("arguments", [{"seed": -1}, {"threads": 0}, {"format": "csv"}, {"object_sizes": [1]}])
def test_arguments_that_do_not_suit_are_refused(arguments):
    with pytest.raises(belady.ArgumentError):
        belady.compare([1, 2], **arguments)
