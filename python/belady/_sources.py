"""From whatever was passed as a trace to what a job runs on."""

import functools
import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _columns, _native, _numbering, _records
from ._arguments import is_path, paths_of
from ._errors import ArgumentError
from ._settings import Job, Spelled, settings_of, spell
from ._trace import Files, Keys, Trace

# The options for reading that are about records, and not about the layout of a file.
_ALSO_IN_MEMORY = {"time_unit", "ops", "size_change", "limit", "sample"}
# The others read their traces as part of their work.
_JOBS_THAT_LOAD = ("compare", "curve")


@dataclass(frozen=True)
class Source:
    """A job's trace, in memory or still to be read, and its settings, with those that the trace brought along."""

    job: Job
    settings: Spelled
    needs: _native.Needs
    native: Any
    held: Trace | None = None
    # Turns the names that the reader reports back into keys in memory.
    own_keys: Callable[[list[str]], list[Hashable]] | None = None

    def trace_of(self, native: _native.Trace) -> Trace:
        """The trace that was read from this source, with the user's keys."""
        own_keys = self.own_keys
        if self.held is not None:
            return self.held
        return Trace(native, None if own_keys is None else lambda: own_keys(native.names()))

    def load(self, threads: int | None) -> Trace:
        return self.trace_of(_native.load(self.job, self.native, self.settings, threads))

    def holding(self, trace: Trace) -> "Source":
        return Source(self.job, self.settings, self.needs, trace._native, trace)


def source_of(job: Job, keys: Keys, options: Mapping[str, Any], policies: str | None = None) -> Source:
    """Checks the settings, and then the trace. A string is a path, never a sequence of characters."""
    options = dict(options)
    initial = _numbering.initial_keys(options.pop("initial", ())) if "initial" in settings_of(job) else []
    columns = {name: column for name in _records.COLUMN_SETTINGS if (column := options.pop(name, None)) is not None}
    settings = spell(job, options)
    needs = _native.check(job, settings, policies)
    if needs.prompts and initial:
        raise ArgumentError("a prefix cache starts empty, so it takes no initial keys; use warmup_prompts")
    if not is_path(keys) and not isinstance(keys, Trace):
        _refuse_reading_options(settings, allowed=_ALSO_IN_MEMORY)
        if needs.prompts:
            return _of_prompts(job, keys, columns, settings, needs)
        return _of_keys(job, keys, initial, columns, settings, needs)
    for name in columns:
        raise ArgumentError(f"{name} goes with keys in memory; {_records.COLUMN_SETTINGS[name]} names a file's column")
    if isinstance(keys, Trace):
        if initial:
            raise ArgumentError("a Trace has its initial keys already; give them to read()")
        _refuse_reading_options(settings, allowed=set())
        return _of_trace(job, keys, settings, needs)
    if isinstance(keys, bytes) and (b"\0" in keys or not os.path.exists(keys)):
        raise ArgumentError("bytes are taken as a path, and there is no such file; list() makes each byte a key")
    return Source(job, settings, needs, Files(paths_of(keys), _numbering.as_texts(initial)))


def _refuse_reading_options(settings: Spelled, allowed: set[str]) -> None:
    if unexpected := [name for name in settings if name in settings_of("read") and name not in allowed]:
        raise ArgumentError(f"unexpected {', '.join(unexpected)}: reading options only go with a path")


def _of_trace(job: Job, trace: Trace, settings: Spelled, needs: _native.Needs) -> Source:
    """Goes back to the files if the job needs more than `read` kept."""
    origin = trace._origin
    if origin is None:
        return Source(job, settings, needs, trace._native, trace)
    if origin.settings.keys() - settings_of(job).keys():
        raise ArgumentError("a sampled trace gives estimates, which only compare and curve report")
    settings = origin.settings | settings
    lacks_columns = needs.prompts or needs.times or needs.operations or (needs.sizes and not trace._native.has_sizes)
    if not lacks_columns and not (needs.likes_times and origin.is_unchanged()):
        return Source(job, settings, needs, trace._native, trace)

    if job in _JOBS_THAT_LOAD and needs.signature in trace._fuller:
        fuller = trace._fuller[needs.signature]
        return Source(job, settings, needs, fuller._native, fuller)
    if not origin.is_unchanged():
        raise ArgumentError(
            "these settings need more of the file than read() keeps, and it has changed or cannot be read twice; "
            "pass its path in place of the Trace"
        )
    if needs.prompts and origin.files.initial:
        raise ArgumentError("a prefix cache starts empty, and this Trace has initial keys; use warmup_prompts")
    unread = Source(job, settings, needs, origin.files)
    if job not in _JOBS_THAT_LOAD or needs.prompts:
        return unread
    fuller = unread.load(threads=None)
    trace._fuller = {needs.signature: fuller}
    return unread.holding(fuller)


def _of_keys(
    job: Job, keys: Any, initial: list[Any], columns: Mapping[str, Any], settings: Spelled, needs: _native.Needs
) -> Source:
    if needs.times and "times" not in columns:
        raise ArgumentError("these settings need a time for each request; give times=, or rate= for even spacing")
    native, list_keys = _numbering.number(keys, initial)
    blocks = _columns.natural_numbers(list_keys(), "with ways, keys") if needs.block_numbers else None
    is_plain = columns.keys() <= {"object_sizes"} and not settings.keys() & _ALSO_IN_MEMORY and not needs.operations
    if is_plain:
        if columns or blocks is not None:
            sizes = _columns.natural_numbers(columns["object_sizes"], "object_sizes") if columns else None
            native = native.with_attributes(sizes, blocks)
        return Source(job, settings, needs, native, Trace(native, list_keys))

    # In the table a key stands as its number, unless its own value decides its set.
    labels = np.arange(native.key_count, dtype=np.uint64) if blocks is None else blocks
    records, description = _records.table(labels[native.requests()], columns, settings)

    @functools.cache
    def keys_by_label() -> dict[str, Hashable]:
        return dict(zip(map(str, labels.tolist()), list_keys(), strict=True))

    def own_keys(names: list[str]) -> list[Hashable]:
        key_of = keys_by_label()
        # A key that comes back as a new object, as after a delete, is named `17#2`.
        return [key_of[name] if "#" not in name else _later_object(name, key_of) for name in names]

    initial_labels = [str(labels[number]) for number in native.initial()]
    unread = Source(job, settings | description, needs, (records, initial_labels), own_keys=own_keys)
    return unread.holding(unread.load(threads=None)) if job in _JOBS_THAT_LOAD else unread


def _later_object(name: str, key_of: Mapping[str, Hashable]) -> str:
    label, _, generation = name.partition("#")
    return f"{key_of[label]}#{generation}"


def _of_prompts(job: Job, prompts: Any, columns: Mapping[str, Any], settings: Spelled, needs: _native.Needs) -> Source:
    for name in columns.keys() - {"times"}:
        raise ArgumentError(f"{name} has no meaning for a prefix cache, whose trace is a list of ids for each prompt")
    if "idle" in settings and "rate" not in settings and not columns:
        raise ArgumentError("idle needs a time for each prompt; give times=, or rate= for even spacing")
    ids, lengths = _records.prompts(prompts)
    if not columns and not settings.keys() & {*_ALSO_IN_MEMORY, "rate"}:
        return Source(job, settings, needs, (ids, lengths))
    records, description = _records.prompt_lines(ids, lengths, columns.get("times"), settings)
    return Source(job, settings | description, needs, (records, []))


def as_trace(keys: Keys) -> Trace:
    """The trace as it is, for functions that take no settings."""
    source = source_of("curve", keys, {})
    return source.load(threads=None) if source.held is None else source.held
