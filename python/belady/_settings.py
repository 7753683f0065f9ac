"""Keyword arguments as the job layer's settings. That layer declares, parses and checks them; this only spells them."""

import contextlib
import functools
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native, _times
from ._arguments import listed, size_texts
from ._errors import ArgumentError

Job: TypeAlias = Literal["read", "compare", "curve", "one_cache", "info"]
Spelled: TypeAlias = dict[str, bool | list[str]]


@dataclass(frozen=True)
class Setting:
    """A keyword in Python, and a flag of the command."""

    name: str
    flag: str
    short: str | None
    help: str
    heading: str | None
    value_name: str | None
    is_switch: bool
    is_list: bool
    is_comma_separated: bool


@functools.cache
def settings_of(job: Job) -> dict[str, Setting]:
    described = json.loads(_native.describe(job))
    return {one["name"]: Setting(*(one[field] for field in Setting.__annotations__)) for one in described}


def spell(job: Job, options: Mapping[str, Any]) -> Spelled:
    """The options as the command line would have them. None leaves one at its default."""
    known = settings_of(job)
    if unknown := options.keys() - known.keys():
        name = min(unknown)
        cure = "; compare has it" if name in settings_of("compare") else ""
        raise ArgumentError(f"there is no option {name!r} for this function{cure}")
    return {name: _spell_value(known[name], value) for name, value in options.items() if value is not None}


def _spell_value(setting: Setting, value: Any) -> bool | list[str]:
    if setting.is_switch:
        if not isinstance(value, int | np.integer | np.bool_):
            raise ArgumentError(f"{setting.name} is {value!r}; expected True or False")
        return bool(value)
    if setting.name == "sizes":
        return size_texts(value)
    if setting.is_comma_separated and isinstance(value, str) and setting.name != "key_column":
        return value.split(",")  # A key column's name may hold a comma.
    return [str(item) for item in listed(plain(value))]


def plain(value: Any) -> Any:
    """A setting's value in Python's basic types, which JSON can hold."""
    if _times.is_duration(value):
        return _times.duration_text(value)
    if isinstance(value, bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, np.floating):
        return float(str(value))  # A float32 of 0.1 means 0.1, not the double that is nearest to its bits.
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return [plain(item) for item in value]
    return value if value is None or isinstance(value, str | int | float | type) else str(value)


@contextlib.contextmanager
def naming_flags(as_flags: bool) -> Iterator[None]:
    """Has this thread's messages name the command's flags, or Python's keywords."""
    before = _native.name_flags(as_flags)
    try:
        yield
    finally:
        _native.name_flags(before)


def names_flags() -> bool:
    """Whether this thread's messages name the command's flags."""
    as_flags = _native.name_flags(False)
    _native.name_flags(as_flags)
    return as_flags
