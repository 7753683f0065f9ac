"""Every kind of input gives the same trace."""

import datetime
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


NAN, DAY = float("nan"), "2024-01-01"
MISSING = {
    "pandas": pd.Series([1, None]),
    "pandas objects": pd.Series(["a", None], dtype=object),
    "pandas times": pd.Series(pd.to_datetime([DAY, None])),
    "pandas categories": pd.Series(["a", None], dtype="category"),
    "pandas arrow NaN": pd.Series(pd.arrays.ArrowExtensionArray(pa.array([1.0, NAN]))),
    "polars": pl.Series(["a", None]),
    "polars NaN": pl.Series([1.0, NAN]),
    "arrow": pa.array([1, None]),
    "arrow dictionary": pa.array([1, None]).dictionary_encode(null_encoding="encode"),
    "arrow dictionary NaN": pa.array([1.0, NAN]).dictionary_encode(),
    "floats": np.array([1.0, NAN]),
    "byte-swapped": np.array([1.0, NAN], ">f8"),
    "complex": np.array([1, complex(NAN, 0)]),
    "objects None": np.array(["a", None], object),
    "objects NaN": np.array(["a", NAN], object),
    "text": np.array(["a", None], np.dtypes.StringDType(na_object=None)),
    "days": np.array([DAY, "NaT"], "M8[D]"),
    "nanoseconds": np.array([DAY, "NaT"], "M8[ns]"),
    "durations": np.array([1, "NaT"], "m8[s]"),
    "masked": np.ma.masked_array([1, 2], [0, 1]),
    "list NaN": [1.0, NAN],
    "list NaT": [pd.NaT],
    "list NA": ["a", pd.NA],
    "tuples": [("a", NAN)],
    "frame": pd.DataFrame({"a": [1, 2], "b": ["x", None]}),
    "multi-index": pd.MultiIndex.from_tuples([("a", 1), ("a", None)]),
    "struct": pa.array([{"a": 1, "b": 2}, None]),
    "struct field": pl.Series([{"a": 1, "b": None}]),
}


@pytest.mark.parametrize("name", MISSING)
def test_missing_values_are_refused(name):
    for job in (lambda keys: belady.opt_misses(keys, 1), belady.curve):
        with pytest.raises(belady.ArgumentError, match="missing values"):
            job(MISSING[name])


@pytest.mark.parametrize(
    "keys",
    [
        *({"key": [1, 2]}, {1, 2}, b"no such file", bytearray(b"ab"), 7, None, object()),
        *([[1], [2]], [{"a": 1}], np.zeros((2, 2), int), np.array(5), pa.array([[1]])),
        *(pd.DataFrame(), pl.LazyFrame({"key": [1]})),
    ],
    ids=lambda keys: type(keys).__name__,
)
def test_what_is_no_sequence_of_keys_is_refused(keys):
    for job in (lambda keys: belady.opt_misses(keys, 1), belady.compare, belady.next_use):
        with pytest.raises(belady.ArgumentError):
            job(keys)


def test_bytes_are_a_path(tmp_path):
    path = tmp_path / "trace"
    path.write_text("\n".join(WORDS))
    assert belady.opt_misses(bytes(path), 3) == belady.opt_misses(belady.read(bytes(path)), 3) == 7
    assert belady.sweep(bytes(path), "opt", 3).rows[0]["misses"] == 7


# Neither column alone tells the five keys apart.
PAIRS = {"low": [number % 2 for number in NUMBERS], "high": [f"h{number // 2}" for number in NUMBERS]}
COMPOUND = {
    "pandas frame": pd.DataFrame(PAIRS),
    "multi-index": pd.MultiIndex.from_frame(pd.DataFrame(PAIRS)),
    "numpy records": pd.DataFrame(PAIRS).to_records(index=False),
    "polars frame": pl.DataFrame(PAIRS),
    "polars struct": pl.DataFrame(PAIRS).to_struct(),
    "arrow table": pa.table(PAIRS),
    "arrow batch": pa.record_batch(PAIRS),
    "arrow struct": pa.table(PAIRS).to_struct_array(),
    "pandas struct": pa.table({"key": pa.table(PAIRS).to_struct_array()}).to_pandas(types_mapper=pd.ArrowDtype)["key"],
}


@pytest.mark.parametrize("name", COMPOUND)
def test_several_columns_are_a_compound_key(name):
    table = COMPOUND[name]
    assert [belady.opt_misses(table, size) for size in (3, 4)] == [7, 6]
    assert belady.schedule(table, 3).rows[0]["load"] == (1, "h0")
    assert belady.opt_misses(table, 5, initial=[(1, "h0")]) == 4
    assert belady.opt_misses(table, 5, initial=table[:2]) == 3


FINE_TIMES = {
    "numpy": np.array(NUMBERS, "M8[ns]"),
    "pandas": pd.Series(np.array(NUMBERS, "M8[ns]")),
    "polars": pl.Series(NUMBERS).cast(pl.Datetime("ns", "UTC")),
    "polars durations": pl.Series(NUMBERS).cast(pl.Duration("ns")),
    "polars times of day": pl.Series(NUMBERS).cast(pl.Time),
    "polars struct": pl.DataFrame({"at": pl.Series(NUMBERS).cast(pl.Datetime("ns")), "host": "a"}).to_struct(),
    "arrow": pa.array(NUMBERS, pa.timestamp("ns")),
    "arrow times of day": pa.array(NUMBERS, pa.time64("ns")),
    "arrow dictionary": pa.array(NUMBERS, pa.time64("ns")).dictionary_encode(),
    "pandas arrow": pd.Series(pd.arrays.ArrowExtensionArray(pa.array(NUMBERS, pa.time64("ns")))),
}


@pytest.mark.parametrize("name", FINE_TIMES)
def test_times_a_nanosecond_apart_are_different_keys(name):
    column = FINE_TIMES[name]
    assert [belady.opt_misses(column, size) for size in (3, 5)] == [7, 5]
    assert belady.opt_misses(column, 5, initial=column[:2]) == 3


def test_a_time_is_the_same_initial_key_in_every_librarys_form():
    moments = pl.Series([0, 1, 1000]).cast(pl.Datetime("ns"))
    initial = [datetime.datetime(1970, 1, 1), pd.Timestamp(1), np.datetime64(1, "us")]
    assert belady.opt_misses(moments, 3, initial=initial) == 0


@pytest.mark.parametrize("wrap", [pa.array, pl.Series, pd.Series, np.array, set, lambda keys: list(pa.array(keys))])
def test_initial_keys_can_be_any_column(wrap, tmp_path):
    (tmp_path / "trace").write_text("\n".join(WORDS))
    assert belady.opt_misses(np.array(NUMBERS), 5, initial=wrap([1, 2])) == 3
    assert belady.opt_misses(WORDS, 5, initial=wrap(["k1", "k2"])) == 3
    assert belady.opt_misses(tmp_path / "trace", 5, initial=wrap(["k1", "k2"])) == 3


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
def test_errors_are_specific_and_differ_from_the_commands_only_in_how_they_name_settings(
    tmp_path, command, content, arguments, error
):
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
