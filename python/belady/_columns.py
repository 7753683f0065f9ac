"""Takes values out of NumPy arrays and pandas, Polars and Arrow data, without importing the last three."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError

Integers: TypeAlias = NDArray[np.int64 | np.uint64]

_INTEGER_TYPE = re.compile(r"u?int(8|16|32|64)\b", re.IGNORECASE)
_NEVER_MISSING = {str, int, bytes, bool}


def values(column: Any, what: str = "keys") -> Integers | Iterable[Any]:
    """Integers as one 64-bit array, with no Python object for each; anything else as Python objects.

    A table, a MultiIndex or a struct column gives a tuple for each row. No column may have missing values.
    """
    column = _as_column(column, what)
    if _has_nulls(column):
        raise _missing_values(what)
    parts = _parts(column)
    if parts is not None:
        if not parts:
            raise ArgumentError(f"{what} is a table without columns")
        if len(parts) == 1:
            return values(parts[0], what)
        return list(zip(*(as_list(values(part, what)) for part in parts), strict=True))
    integers = _integers(column, what)
    if integers is not None:
        return integers
    listed = _to_list(column)
    if listed is None:
        objects: Iterable[Any] = column
        return objects
    if type(None) in set(map(type, listed)):
        raise _missing_values(what)
    return listed


def optional_values(column: Any, what: str) -> list[Any]:
    """One column as Python objects, with None for each missing value."""
    column = _as_column(column, what)
    if _parts(column) is not None:
        raise ArgumentError(f"{what} must be one column, not a table")
    listed = _to_list(column)
    return [None if _is_missing(value) else value for value in (column if listed is None else listed)]


def as_list(found: Integers | Iterable[Any]) -> list[Any]:
    return found.tolist() if isinstance(found, np.ndarray) else list(found)


def natural_numbers(column: Any, what: str) -> NDArray[np.uint64]:
    found = values(column, what)
    if not isinstance(found, np.ndarray):
        items = list(found)
        if all(isinstance(item, int | np.integer) and 0 <= int(item) < 1 << 64 for item in items):
            return np.array(items, np.uint64)
    elif not (found < 0).any():
        return found.view(np.uint64)
    raise ArgumentError(f"{what} must be whole numbers of 0 or more")


def check_keys(keys: Sequence[Any]) -> None:
    """Refuses keys that are not equal to themselves, or only to themselves: each request would be a new key."""
    kinds = set(map(type, keys)) - _NEVER_MISSING
    for kind in kinds:
        if hasattr(kind, "shape") and not issubclass(kind, np.generic) and kind.__hash__ is not None:
            raise ArgumentError(f"a {kind.__name__} cannot be a key; pass all the keys as one array")
    if kinds and any(map(_is_missing, keys)):
        raise _missing_values("keys")


def _missing_values(what: str) -> ArgumentError:
    return ArgumentError(f"there are missing values (None, NaN or NaT) among the {what}; drop or fill them")


def _is_missing(value: Any) -> bool:
    if type(value) in _NEVER_MISSING:
        return False
    if isinstance(value, tuple):
        return not _NEVER_MISSING.issuperset(map(type, value)) and any(map(_is_missing, value))
    if isinstance(value, float | complex | Decimal | np.inexact | np.datetime64 | np.timedelta64):
        return bool(value != value)
    return type(value).__name__ in ("NAType", "NaTType") or (hasattr(value, "as_py") and value.as_py() is None)


def _library(column: Any) -> str:
    """The package that defines the column's class, or the class that it derives from."""
    packages = (kind.__module__.partition(".")[0] for kind in type(column).__mro__)
    return next((package for package in packages if package in ("numpy", "pandas", "polars", "pyarrow")), "")


def _as_column(column: Any, what: str) -> Any:
    """Refuses what has no order of its own, and unwraps what only carries another library's column."""
    kind = type(column).__name__
    if isinstance(column, Mapping):
        raise ArgumentError(f"{what} must be a sequence, not a {kind}; pass one of its columns, or make a data frame")
    if isinstance(column, set | frozenset):
        raise ArgumentError(f"{what} must be a sequence; a {kind} has no order")
    if isinstance(column, str | bytes | bytearray):
        raise ArgumentError(f"{what} must be a sequence, not a single {kind}; list() makes one of its items")
    if kind == "LazyFrame":
        raise ArgumentError(f"{what} must be in memory; call collect() on the LazyFrame")
    if not _library(column) and hasattr(column, "__array__") and not hasattr(column, "tolist"):
        column = np.asarray(column)
    if not _is_table(column):
        shape = getattr(column, "shape", None)
        if shape is not None and len(shape) != 1:
            raise ArgumentError(f"expected one column of {what}, not an array of shape {tuple(shape)}")
        try:
            iter(column)
        except TypeError:
            raise ArgumentError(f"{what} must be a list, an array or a column, not {kind}") from None
    if _library(column) == "pandas" and hasattr(getattr(column, "dtype", None), "pyarrow_dtype"):
        column = getattr(column, "array", column).__arrow_array__()
    if _library(column) == "pyarrow" and hasattr(getattr(column, "type", None), "index_type"):
        column = column.cast(column.type.value_type)
    return column


def _is_table(column: Any) -> bool:
    return any(kind.__name__ in ("DataFrame", "Table", "RecordBatch") for kind in type(column).__mro__) and (
        _library(column) != ""
    )


def _has_nulls(column: Any) -> bool:
    """Nulls that would be lost on the way out of the library. Other missing values are found afterwards."""
    if _is_table(column):
        return False
    match _library(column):
        case "pandas":
            return getattr(column, "nlevels", 1) == 1 and bool(column.isna().any())
        case "polars":
            return bool(column.null_count())
        case "pyarrow":
            return bool(getattr(column, "null_count", 0))
        case "numpy":
            return column.dtype.names is None and bool(np.ma.is_masked(column))
    return False


def _parts(column: Any) -> list[Any] | None:
    """The columns of a compound key; None for a plain column."""
    match _library(column), _is_table(column):
        case "pandas", True:
            return [column.iloc[:, index] for index in range(column.shape[1])]
        case "pandas", False if hasattr(column, "levels"):
            return [column.get_level_values(level) for level in range(column.nlevels)]
        case "polars", True:
            return list(column.get_columns())
        case "polars", False if hasattr(column.dtype, "fields"):
            return list(column.struct.unnest().get_columns())
        case "pyarrow", True:
            return list(column.columns)
        case "pyarrow", False if _type_name(column).startswith("struct<"):
            return list(column.flatten())
        case "numpy", False if column.dtype.names is not None:
            return [column[name] for name in column.dtype.names]
    return None


def _type_name(column: Any) -> str:
    dtype = getattr(column, "dtype", getattr(column, "type", ""))
    return dtype.name if isinstance(dtype, np.dtype) else str(dtype)


def _integers(column: Any, what: str) -> Integers | None:
    if not _INTEGER_TYPE.match(_type_name(column)):
        return None
    array = np.asarray(column)
    if array.dtype.kind not in "iu":
        raise _missing_values(what)
    return np.require(array, np.uint64 if array.dtype.kind == "u" else np.int64, ["C", "A"])


def _to_list(column: Any) -> list[Any] | None:
    """A column's values as Python objects; None for what is only an iterable."""
    times = _fine_times(column)
    if times is not None:
        return list(times)
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return None


def times_as_array(column: Any) -> NDArray[np.datetime64 | np.timedelta64] | None:
    """A column of moments or durations as NumPy's, in UTC; None for anything else."""
    column = _as_column(column, "times")
    if not _library(column) or _is_table(column):
        return None
    if not _type_name(column).lower().startswith(("date", "timestamp", "timedelta", "duration")):
        return None
    if _has_nulls(column):
        raise _missing_values("times")
    # Times with a zone come out of pandas as objects, unless NumPy's type is asked for.
    has_zone = _library(column) == "pandas" and hasattr(column.dtype, "tz")
    return np.asarray(column, f"M8[{column.dtype.unit}]" if has_zone else None)


def _fine_times(column: Any) -> NDArray[np.datetime64 | np.timedelta64] | None:
    """A column of times as NumPy's, if Python's own, which end at microseconds, could not hold them."""
    name = _type_name(column).lower()
    match _library(column):
        case "numpy" if column.dtype.kind in "mM" and np.datetime_data(column.dtype)[0] in ("ns", "ps", "fs", "as"):
            return np.ma.filled(column, column.dtype.type("NaT"))
        case "polars" if name == "time" or getattr(column.dtype, "time_unit", None) == "ns":
            counts = column.to_physical().fill_null(np.iinfo(np.int64).min).to_numpy()
        case "pyarrow" if getattr(getattr(column, "type", None), "unit", None) == "ns":
            counts = column.cast("int64").fill_null(np.iinfo(np.int64).min).to_numpy()
        case _:
            return None
    if not (counts % 1000).any():
        return None
    # NumPy reads the smallest count as NaT. It has no time of day, so that becomes the time since midnight.
    return np.asarray(counts).view("M8[ns]" if name.startswith(("datetime", "timestamp")) else "m8[ns]")
