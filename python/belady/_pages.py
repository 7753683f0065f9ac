"""Saving a result as the HTML page that the command's `--html` writes."""

import os
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arguments import Path, is_path, paths_of
from ._errors import ArgumentError
from ._records import COLUMN_SETTINGS
from ._settings import plain
from ._trace import Trace


@dataclass(frozen=True)
class Page:
    """Where a page goes, and the call that it quotes as its origin."""

    path: str
    call: str

    def save(self, content: str | None) -> None:
        _native.write_output(self.path, (content or "").encode())


def page_for(html: Path | None, function: str, keys: Any, options: Mapping[str, Any]) -> Page | None:
    """Refuses a path that cannot be written before any work is done."""
    if html is None:
        return None
    if not is_path(html):
        raise ArgumentError(f"html is the path of the page to write, not {reprlib.repr(html)}")
    [path] = paths_of(html)
    inputs = paths_of(keys) if is_path(keys) else []
    if isinstance(keys, Trace) and keys._origin:
        inputs = keys._origin.files.paths
    try:
        _native.check_output(path, inputs + paths_of(options.get("model") or []))
    except OSError as error:
        raise ArgumentError(str(error)) from None
    shown = [repr(os.fsdecode(keys)) if is_path(keys) else "keys"]
    shown += [f"{name}={_shown(name, value)}" for name, value in options.items() if value is not None]
    return Page(path, f"belady.{function}({', '.join(shown)})")


def call_of(page: Page | None) -> str | None:
    """What the engine needs to make the page, if one was asked for."""
    return None if page is None else page.call


def _shown(name: str, value: Any) -> str:
    """Columns are the user's data, and may be long; and showing an iterator would use it up."""
    if name in COLUMN_SETTINGS or name == "initial" or hasattr(value, "__next__"):
        return "..."
    if isinstance(value, type):
        return value.__name__
    if isinstance(value, list | tuple):
        return f"[{', '.join(_shown(name, item) for item in value)}]"
    return repr(plain(value))
