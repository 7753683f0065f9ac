"""Traces: from files, or from keys in memory."""

import json
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _columns, _native, _times
from ._arguments import Path, is_path, listed, paths_of, thread_count
from ._errors import ArgumentError, within_memory
from ._options import ReadOptions
from ._settings import Spelled, settings_of, spell

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Trace:
    """A trace whose keys are numbered, to ask many questions of. `read` makes one."""

    def __init__(self, native: _native.Trace, list_keys: Callable[[], Sequence[Hashable]] | None = None) -> None:
        self._native = native
        self._from_files = list_keys is None
        self._list_keys = list_keys or native.names

    def __len__(self) -> int:
        return len(self._native)

    def __repr__(self) -> str:
        return f"<belady.Trace: {self.reading['format']}, {len(self):,} requests, {self.distinct:,} distinct keys>"

    @property
    def distinct(self) -> int:
        """The number of different keys requested."""
        return self._native.distinct

    @cached_property
    def reading(self) -> dict[str, Any]:
        """How the trace was read, with the fields of `trace` in the JSON output."""
        return dict(json.loads(self._native.reading()))

    @cached_property
    @within_memory
    def keys(self) -> list[Hashable]:
        """The different keys, in the order of their first request. Those from a file are text."""
        return list(self._list_keys())

    @property
    def requests(self) -> NDArray[np.uint32]:
        """Each request's index into `keys`."""
        return self._native.requests()

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {key: number for number, key in enumerate(self.keys)}


class _ArrayLike(Protocol):
    def __array__(self) -> NDArray[Any]: ...


Keys: TypeAlias = Trace | Path | Iterable[Hashable] | _ArrayLike


class Files(NamedTuple):
    """A trace that is still to be read."""

    paths: list[str]
    initial: list[str]

    @classmethod
    def of(cls, paths: Path | Iterable[Path], initial: Iterable[Hashable]) -> "Files":
        return cls(
            paths_of(paths), [os.fsdecode(key) if isinstance(key, bytes) else str(key) for key in initial_keys(initial)]
        )


Source: TypeAlias = Trace | Files


@within_memory
def read(
    paths: Path | Iterable[Path],
    *,
    initial: Iterable[Hashable] = (),
    threads: int | None = None,
    **options: "Unpack[ReadOptions]",
) -> Trace:
    """Reads one trace from one or more files. Format and compression are recognised from the content."""
    return Trace(_native.read(Files.of(paths, initial), spell("read", options), thread_count(threads)))


def initial_keys(initial: Any) -> list[Any]:
    """One key, or any collection or column of keys, as a list."""
    if isinstance(initial, Mapping | set | frozenset) or not hasattr(initial, "__len__") or is_path(initial):
        keys = listed(initial)
    else:
        keys = _columns.as_list(_columns.values(initial, "initial keys"))
    # Iterating over an Arrow array gives wrappers, which equal no key.
    return [key.as_py() if hasattr(key, "as_py") else key for key in keys]


def for_native(source: Source) -> _native.Trace | Files:
    return source._native if isinstance(source, Trace) else source


def as_trace(keys: Keys) -> Trace:
    source = source_of(keys, {})
    return source if isinstance(source, Trace) else read(source.paths)


def source_of(
    keys: Keys,
    settings: Spelled,
    initial: Iterable[Hashable] = (),
    *,
    object_sizes: Iterable[int] | None = None,
    needs_blocks: bool = False,
) -> Source:
    """A string is a path, never a sequence of characters."""
    initial = initial_keys(initial)
    if isinstance(keys, bytes) and (b"\0" in keys or not os.path.exists(keys)):
        raise ArgumentError("bytes are taken as a path, and there is no such file; list() makes each byte a key")
    if (is_path(keys) or isinstance(keys, Trace)) and object_sizes is not None:
        raise ArgumentError("object_sizes goes with keys in memory; size_column names the sizes in a file")
    if is_path(keys):
        return Files.of(keys, initial)
    if for_reading := [name for name in settings if name in settings_of("read")]:
        raise ArgumentError(f"unexpected {', '.join(for_reading)}: reading options only go with a path")
    if isinstance(keys, Trace):
        if initial:
            raise ArgumentError("a Trace has its initial keys already; give them to read()")
        return keys
    native, list_keys = _number(_columns.values(keys), initial)
    if object_sizes is not None or needs_blocks:
        sizes = None if object_sizes is None else _columns.natural_numbers(object_sizes, "object_sizes")
        blocks = _columns.natural_numbers(list_keys(), "with ways, keys") if needs_blocks else None
        native = native.with_attributes(sizes, blocks)
    return Trace(native, list_keys)


def _number(keys: Iterable[Any], initial: list[Any]) -> tuple[_native.Trace, Callable[[], Sequence[Hashable]]]:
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


def _is_time(key: Any) -> bool:
    return (_times.is_moment(key) or _times.is_duration(key)) and bool(key == key)


def _instant(key: Any) -> tuple[bool, int]:
    """Each library has its own types for times, which do not always compare equal to the others'."""
    return _times.is_moment(key), _times.nanoseconds(key)
