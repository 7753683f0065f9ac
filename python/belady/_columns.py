"""Takes keys out of NumPy arrays and pandas, Polars and Arrow columns, without importing the last three."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError

_INTEGER_TYPE = re.compile(r"u?int(8|16|32|64)\b", re.IGNORECASE)


def values(column: Any) -> NDArray[np.int64 | np.uint64] | Iterable[Hashable]:
    """Integers as one 64-bit array, with no Python object for each; anything else as Python objects."""
    shape = getattr(column, "shape", None)
    if shape is not None and len(shape) != 1:
        raise ArgumentError(f"expected one column of keys, not a table or array of shape {tuple(shape)}")
    type_name = str(getattr(column, "dtype", getattr(column, "type", "")))
    if _has_missing_values(column, type_name):
        raise ArgumentError("the column has missing values, which are no keys; drop or fill them")
    if _INTEGER_TYPE.match(type_name):
        array = np.asarray(column)
        if array.dtype.kind in "iu":
            return np.require(array, np.uint64 if array.dtype.kind == "u" else np.int64, ["C", "A"])
    to_list = next(
        (getattr(column, name) for name in ("to_pylist", "to_list", "tolist") if hasattr(column, name)), None
    )
    objects: Iterable[Hashable] = to_list() if to_list else column
    return objects


def _has_missing_values(column: Any, type_name: str) -> bool:
    nulls = column.isna().any() if hasattr(column, "isna") else getattr(column, "null_count", 0)
    if (nulls() if callable(nulls) else nulls) or np.ma.is_masked(column):
        return True
    return type_name.lower().startswith(("float", "double")) and bool(np.isnan(np.asarray(column, float)).any())


def natural_numbers(column: Any, what: str) -> NDArray[np.uint64]:
    found = values(column)
    if not isinstance(found, np.ndarray):
        items = list(found)
        if all(isinstance(item, int | np.integer) and 0 <= int(item) < 1 << 64 for item in items):
            return np.array(items, np.uint64)
    elif not (found < 0).any():
        return found.view(np.uint64)
    raise ArgumentError(f"{what} must be whole numbers of 0 or more")
