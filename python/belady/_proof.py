"""Schedules, and their verification."""

import json
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import Path, Size, is_path, whole
from ._errors import ArgumentError, within_memory
from ._options import CacheOptions
from ._policy import PolicyChoice, bind, stand_in
from ._sources import source_of
from ._table import Row, Table
from ._trace import Keys, Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

_FIELDS = ("position", "load", "evict")

Move: TypeAlias = Mapping[str, Any] | tuple[int, Hashable, Hashable]


class Schedule(Table):
    """A policy's loads and evictions, with the trace's own keys. `evict` is None for a free slot."""

    def __init__(self, trace: Trace, cache: _native.Cache, columns: list[NDArray[np.int64]]) -> None:
        super().__init__([], _FIELDS)
        self._trace, self._cache, self._columns = trace, cache, columns

    @property
    @within_memory
    def rows(self) -> list[Row]:
        self._rows = self._rows or self._first_rows(len(self))
        return self._rows

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The cuts that prove OPT's count for this cache, in the form of a certificate file."""
        return dict(json.loads(self._cache.certificate()))

    def __len__(self) -> int:
        return len(self._columns[0])

    def _first_rows(self, count: int) -> list[Row]:
        keys = [*self._trace.keys, None]
        moves = zip(*(column[:count].tolist() for column in self._columns), strict=True)
        return [{"position": position, "load": keys[load], "evict": keys[evict]} for position, load, evict in moves]

    def _preview(self) -> list[Row]:
        return self._first_rows(20)

    def _draw(self, axes: "Axes") -> None:
        positions, loads, _ = self._columns
        axes.step(positions, np.cumsum(loads >= 0), where="post", color="black")
        axes.set(xlabel="Request", ylabel="Loads so far")


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. Fields that do not apply are None; `str` gives it in words."""

    valid: bool
    reduced: bool | None
    loads: int | None
    optimal_loads: int
    first_mistake: int | None
    json: dict[str, Any] = field(repr=False)
    """All that `belady verify --output json` writes."""
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text.rstrip()

    def __bool__(self) -> bool:
        return self.valid


@within_memory
def schedule(
    keys: Keys,
    size: Size,
    *,
    policy: PolicyChoice = "opt",
    seed: int = 0,
    **options: "Unpack[CacheOptions]",
) -> Schedule:
    """A policy's loads and evictions in a cache of `size` objects."""
    trace, cache = _one_cache(keys, size, options, stand_in(policy))
    return Schedule(trace, cache, cache.schedule(bind(policy, trace), whole("seed", seed)))


@within_memory
def verify(
    keys: Keys,
    size: Size,
    *,
    schedule: Iterable[Move] | Path | None = None,
    certificate: Mapping[str, Any] | Path | None = None,
    **options: "Unpack[CacheOptions]",
) -> Verdict:
    """Judges a schedule, checks a certificate, or both. A fault makes the verdict invalid; it raises nothing.

    A schedule is rows as dicts or `(position, load, evict)`, or, for a trace from a file, a schedule file.
    """
    if schedule is None and certificate is None:
        raise ArgumentError("there is nothing to verify; give a schedule, a certificate or both")
    trace, cache = _one_cache(keys, size, options, None)
    numbers = dict(trace._numbers) if schedule is not None else {}
    moves: list[tuple[int, int | None, int | None]] | str | None = None
    if isinstance(schedule, str | bytes | os.PathLike):
        if not trace._from_files:
            raise ArgumentError("a schedule file has keys as text, so it needs a trace from a file; pass rows instead")
        moves = os.fsdecode(schedule)
    elif schedule is not None:
        moves = [_dense(move, numbers, as_text=trace._from_files) for move in schedule]
    if not (certificate is None or isinstance(certificate, Mapping) or is_path(certificate)):
        raise ArgumentError(f"a certificate is a dict or a path, not {type(certificate).__name__}")
    if isinstance(certificate, Mapping):
        given: bytes | str | None = json.dumps(dict(certificate), default=lambda value: value.tolist()).encode()
    else:
        given = None if certificate is None else os.fsdecode(certificate)
    names = list(numbers)
    document, text = cache.verify(moves, given, lambda key: _native.display(str(names[key])))
    found = json.loads(document)
    fields = {name: found[name] for name in ("valid", "reduced", "loads", "optimal_loads", "first_mistake")}
    return Verdict(**fields, json=found, _text=text)


def _one_cache(keys: Keys, size: Size, options: Mapping[str, Any], policy: str | None) -> tuple[Trace, _native.Cache]:
    source = source_of("one_cache", keys, {**options, "size": size}, policy)
    cache = _native.Cache(source.native, source.settings, policy)
    return source.trace_of(cache.trace()), cache


def _dense(move: Move, numbers: dict[Hashable, int], as_text: bool) -> tuple[int, int | None, int | None]:
    """Keys that the trace does not have are added to `numbers`."""
    values = tuple(move.get(name) for name in _FIELDS) if isinstance(move, Mapping) else move
    if not isinstance(values, tuple | list) or len(values) != 3 or values[0] is None:
        raise ArgumentError(f"a schedule's rows are (position, load, evict), or dicts of those, not {move!r}")
    position: Any = values[0]
    load, evict = (
        None if key is None else numbers.setdefault(str(key) if as_text else key, len(numbers)) for key in values[1:]
    )
    return whole("a position", position), load, evict
