"""Gives keys in memory the dense numbers that the engine works with."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from . import _columns, _native, _times
from ._arguments import is_path, listed

# Makes the list of the user's keys, by number. For integers that is put off, as it is slow and seldom needed.
KeyLister: TypeAlias = Callable[[], Sequence[Hashable]]


def number(column: Any, initial: list[Any]) -> tuple[_native.Trace, KeyLister]:
    keys: Iterable[Any] = _columns.values(column)
    if isinstance(keys, np.ndarray):
        dtype, limits = keys.dtype, np.iinfo(keys.dtype)
        if all(isinstance(key, int | np.integer) and limits.min <= int(key) <= limits.max for key in initial):
            native, words = _native.from_integers(keys.view(np.uint64), np.array(initial, dtype).view(np.uint64))
            return native, words.view(dtype).tolist
        keys = keys.tolist()
    if any(map(_is_time, initial)):
        keys = list(keys)
        own_form = {_instant(key): key for key in keys if _is_time(key)}
        initial = [own_form.get(_instant(key), key) if _is_time(key) else key for key in initial]
    native, objects = _native.from_objects(keys, initial)
    _columns.check_keys(objects)
    return native, objects.copy


def initial_keys(initial: Any) -> list[Any]:
    """One key, or any collection or column of keys, as a list."""
    if isinstance(initial, Mapping | set | frozenset) or not hasattr(initial, "__len__") or is_path(initial):
        keys = listed(initial)
    else:
        keys = _columns.as_list(_columns.values(initial, "initial keys"))
    # Iterating over an Arrow array gives wrappers, which equal no key.
    return [key.as_py() if hasattr(key, "as_py") else key for key in keys]


def as_texts(initial: Any) -> list[str]:
    """The initial keys of a trace from files, whose keys are text."""
    return [os.fsdecode(key) if isinstance(key, bytes) else str(key) for key in initial_keys(initial)]


def _is_time(key: Any) -> bool:
    return (_times.is_moment(key) or _times.is_duration(key)) and bool(key == key)


def _instant(key: Any) -> tuple[bool, int]:
    """Each library has its own types for times, which do not always compare equal to the others'."""
    return _times.is_moment(key), _times.nanoseconds(key)
