"""Small conversions of arguments that several functions share."""

import importlib
import operator
import os
import reprlib
from collections.abc import Iterable
from types import ModuleType
from typing import Any, TypeAlias, TypeGuard

from ._errors import ArgumentError

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Size: TypeAlias = int | str
Sizes: TypeAlias = Size | Iterable[Size] | None


def listed(value: Any) -> list[Any]:
    """One value, several, or none, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not _is_one_value(value) else [value]


def _is_one_value(value: Any) -> bool:
    return isinstance(value, str | bytes) or getattr(value, "shape", None) == ()


def is_path(value: Any) -> TypeGuard[Path]:
    return isinstance(value, str | bytes | os.PathLike)


def paths_of(paths: Path | Iterable[Path]) -> list[str]:
    found = listed(paths)
    for path in found:
        if not is_path(path) or "\0" in os.fsdecode(path):
            raise ArgumentError(f"expected a path, not {reprlib.repr(path)}")
    return list(map(os.fsdecode, found))


def size_texts(sizes: Sizes) -> list[str]:
    return [part for size in listed(sizes) for part in str(size).split(",")]


def whole(name: str, value: int, least: int = 0, bits: int = 64) -> int:
    if not hasattr(value, "__index__") or not least <= operator.index(value) < 1 << bits:
        raise ArgumentError(f"{name} is {value!r}; expected a whole number from {least}, below 2^{bits}")
    return operator.index(value)


def thread_count(threads: int | None) -> int | None:
    return None if threads is None else whole("threads", threads, least=1, bits=16)


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}; install belady with its [{extra}] extra") from error
