"""A trace that is read once and held."""

import json
import os
import stat
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native, _numbering
from ._arguments import Path, paths_of, thread_count
from ._errors import within_memory
from ._options import ReadOptions
from ._settings import Spelled, spell

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Trace:
    """A trace whose keys are numbered, to ask many questions of. `read` makes one."""

    def __init__(self, native: _native.Trace, list_keys: _numbering.KeyLister | None = None) -> None:
        self._native = native
        self._from_files = list_keys is None
        self._list_keys = list_keys or native.names
        self._origin: Origin | None = None
        # The same files as the latest job read them, if that needed more than `read` keeps.
        self._fuller: dict[str, Trace] = {}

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

    def _named(self) -> _native.Trace:
        """The trace with a name for each key, for results that show keys as text."""
        if self._from_files:
            return self._native
        return self._native.with_names([str(key).encode(errors="backslashreplace") for key in self.keys])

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


@dataclass(frozen=True)
class Origin:
    """Where a `Trace` came from, so that a job that needs more of its columns can read them."""

    files: Files
    settings: Spelled
    stamps: list[list[int]]

    def is_unchanged(self) -> bool:
        return all(self.stamps) and self.stamps == [stamp_of(path) for path in self.files.paths]


def stamp_of(path: str) -> list[int]:
    """The length and modification time of a file, or of each file in a folder. A pipe has none."""
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            inside = [stamp_of(os.path.join(path, name)) for name in sorted(os.listdir(path))]
            return [status.st_mtime_ns, *(number for stamp in inside for number in stamp)] if all(inside) else []
    except OSError:  # The reader says why.
        return []
    return [status.st_size, status.st_mtime_ns] if stat.S_ISREG(status.st_mode) else []


@within_memory
def read(
    paths: Path | Iterable[Path],
    *,
    initial: Iterable[Hashable] = (),
    threads: int | None = None,
    **options: "Unpack[ReadOptions]",
) -> Trace:
    """Reads one trace from one or more files. Format and compression are recognised from the content.

    It keeps the keys and their sizes. A job that needs times, writes or prompts reads the same files again.
    """
    files, settings = Files(paths_of(paths), _numbering.as_texts(initial)), spell("read", options)
    # The current folder may have changed by the time that the files are read again.
    absolute = [os.path.abspath(path) for path in files.paths]
    origin = Origin(Files(absolute, files.initial), settings, [stamp_of(path) for path in absolute])
    trace = Trace(_native.read(files, settings, thread_count(threads)))
    trace._origin = origin
    return trace
