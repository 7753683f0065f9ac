"""Times, operations, lifetimes and batches for keys in memory, in the form that the reader of files takes."""

import csv
import io
import itertools
import json
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _columns, _native, _times
from ._errors import ArgumentError
from ._settings import Spelled

# Numbers, or each row's index into a list of quoted texts.
Column: TypeAlias = NDArray[Any] | tuple[NDArray[np.uint32], list[str]]

# The keyword that gives each column, and the setting that names it in a file.
COLUMN_SETTINGS = {
    "object_sizes": "size_column",
    "times": "time_column",
    "operations": "op_column",
    "lifetimes": "ttl_column",
    "batches": "batch_column",
}


def table(keys: NDArray[np.uint64], columns: Mapping[str, Any], settings: Spelled) -> tuple[_native.Records, Spelled]:
    """The records as a table, and the settings that describe it."""
    described: Spelled = {"format": ["csv"], "delimiter": [","], "header": False, "key_column": ["1"]}
    converted: list[Column] = [keys]
    for name, given in columns.items():
        if name == "times":
            column, unit = _times_column(given, settings, _quoted_for_csv)
            described |= unit
        else:
            column = _CONVERSIONS[name](given)
        _check_length(name, column, len(keys), "key")
        converted.append(column)
        described[COLUMN_SETTINGS[name]] = [str(len(converted))]
    return _native.Records.table(len(keys), converted), described


def prompt_lines(
    ids: NDArray[np.uint64], lengths: NDArray[np.uint64], times: Any, settings: Spelled
) -> tuple[_native.Records, Spelled]:
    """The prompts as JSON lines, and the settings that describe them."""
    if times is None:
        return _native.Records.prompts(ids, lengths, None), {"key_column": ["ids"]}
    column, unit = _times_column(times, settings, json.dumps)
    _check_length("times", column, len(lengths), "prompt")
    return _native.Records.prompts(ids, lengths, column), {"key_column": ["ids"], "time_column": ["time"], **unit}


def prompts(given: Any) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """The ids of all the prompts in a row, and the length of each prompt."""
    rows = given if isinstance(given, np.ndarray) and given.ndim == 2 else _columns.values(given, "prompts")
    lists = []
    for row in rows:
        if isinstance(row, str | bytes) or not isinstance(row, Iterable):
            raise ArgumentError(f"a prefix cache takes a list of ids for each prompt, not a {type(row).__name__}")
        lists.append(_columns.as_list(_columns.values(row, "ids")))
    lengths = np.array([len(ids) for ids in lists], np.uint64)
    # Ids only need to be told apart, so any hashables will do.
    numbers, distinct = _numbered(itertools.chain.from_iterable(lists))
    if None in distinct:
        raise ArgumentError("there are missing values among the ids; drop or fill them")
    return numbers.astype(np.uint64), lengths


def _check_length(name: str, column: Column, expected: int, item: str) -> None:
    length = len(column[0] if isinstance(column, tuple) else column)
    if length != expected:
        raise ArgumentError(f"{name} has {length:,} values for {expected:,} {item}s; give one for each {item}")


def _numbered(items: Iterable[Any]) -> tuple[NDArray[np.uint32], list[Any]]:
    native, distinct = _native.from_objects(items, [])
    _columns.check_keys(distinct)
    return native.requests(), distinct


def _quoted_for_csv(text: str) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow([text] if text else [])
    return line.getvalue().removesuffix("\r\n")


def _times_column(given: Any, settings: Spelled, quote: Callable[[str], str]) -> tuple[Column, Spelled]:
    """The column, and the unit of its numbers if that is known."""
    moments = _columns.times_as_array(given)
    if moments is not None:
        if np.isnat(moments).any():
            raise ArgumentError("there are missing values (NaT) among the times; drop or fill them")
        return _in_nanoseconds(_times.array_of_nanoseconds(moments), settings)
    found = _columns.values(given, "times")
    if isinstance(found, np.ndarray):
        return found, {}
    items = list(found)
    kinds = set(map(type, items))
    if all(issubclass(kind, str) for kind in kinds):
        indexes, texts = _numbered(items)
        return (indexes, [quote(text) for text in texts]), {}
    if all(map(_times.is_moment, items)) or all(map(_times.is_duration, items)):
        return _in_nanoseconds([_times.nanoseconds(item) for item in items], settings)
    if all(issubclass(kind, Real) for kind in kinds):
        numbers = np.array(items)
        numbers = numbers.astype(np.int64 if numbers.dtype.kind == "i" else np.float64)
        if np.isfinite(numbers).all():
            return numbers, {}
    raise ArgumentError("times must be all numbers, all datetimes, all durations or all text, with none missing")


def _in_nanoseconds(counts: Any, settings: Spelled) -> tuple[Column, Spelled]:
    if "time_unit" in settings:
        raise ArgumentError("time_unit is for times that are bare numbers; these have their own")
    try:
        return np.ascontiguousarray(counts, np.int64), {"time_unit": ["ns"]}
    except OverflowError:
        raise ArgumentError("times must lie within 292 years of 1970") from None


def _operations(given: Any) -> Column:
    indexes, names = _numbered(_columns.as_list(_columns.values(given, "operations")))
    if not all(isinstance(name, str) for name in names):
        raise ArgumentError('operations must be text, such as "get", "set" and "delete"')
    return indexes, [_quoted_for_csv(name) for name in names]


def _lifetimes(given: Any) -> Column:
    indexes, lengths = _numbered(_columns.optional_values(given, "lifetimes"))
    return indexes, [_quoted_for_csv(_lifetime_text(length)) for length in lengths]


def _lifetime_text(length: Any) -> str:
    if _times.is_duration(length):
        return _times.duration_text(length)
    if length is None or length == float("inf"):
        return ""
    if isinstance(length, str | Real):
        return str(length)
    raise ArgumentError(f"a lifetime is seconds, a timedelta, text such as '5m', or None; not {length!r}")


def _batches(given: Any) -> Column:
    return _numbered(_columns.as_list(_columns.values(given, "batches")))[0].astype(np.uint64)


_CONVERSIONS: dict[str, Callable[[Any], Column]] = {
    "object_sizes": lambda given: _columns.natural_numbers(given, "object_sizes"),
    "operations": _operations,
    "lifetimes": _lifetimes,
    "batches": _batches,
}
