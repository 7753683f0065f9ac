"""Sweep folders: a JSON file for each trace and settings, which appears whole or not at all."""

import contextlib
import hashlib
import json
import os
import re
import uuid
from pathlib import Path
from typing import Any

from ._errors import ArgumentError

VERSION = 1

# A result's file is named after its settings, so their form cannot change. These are always among them.
_ALWAYS_SAVED = {"by": "objects", "bypass": False, "warmup": 0, "ways": None, "seed": 0, "repeats": 1, "tolerance": 0.2}
# These are saved as numbers even when they come from the command line.
_SAVED_AS_NUMBERS = {"ways": int, "seed": int, "repeats": int, "tolerance": float, "sample": float}


def saved_form(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings as they are saved with a result."""
    saved = _ALWAYS_SAVED | settings
    saved["warmup"] = str(saved["warmup"])
    for name, as_number in _SAVED_AS_NUMBERS.items():
        if isinstance(saved.get(name), str):
            with contextlib.suppress(ValueError):
                saved[name] = as_number(saved[name])
    return saved


def write_atomically(path: Path, text: str) -> None:
    draft = path.with_name(f".belady-{uuid.uuid4().hex}")
    try:
        with draft.open("x", encoding="utf-8", errors="backslashreplace") as out:
            out.write(text)
            out.flush()
            os.fsync(out.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class Store:
    """The results for one set of settings. Those for others may share the folder, and are left alone."""

    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ArgumentError(f"{folder}: cannot hold results: {error.strerror}") from error
        self._folder = folder
        self._settings = settings

    def _file(self, trace: str) -> Path:
        digest = hashlib.sha256(json.dumps([trace, self._settings], sort_keys=True).encode()).hexdigest()
        return self._folder / f"{re.sub(r'[^A-Za-z0-9_-]', '_', Path(trace).name)[:60]}-{digest[:20]}.json"

    def load(self, trace: str) -> dict[str, Any] | None:
        """The saved `stamp` and `result`; None if there are none, or the file is damaged."""
        try:
            saved = dict(json.loads(self._file(trace).read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return None
        if saved.get("version", VERSION) != VERSION:
            raise ArgumentError(f"{self._file(trace)}: is of version {saved['version']}; this belady reads {VERSION}")
        return saved if "stamp" in saved and "result" in saved else None

    def save(self, trace: str, stamp: list[int], result: dict[str, Any]) -> None:
        saved = {"version": VERSION, "trace": trace, "settings": self._settings, "stamp": stamp, "result": result}
        write_atomically(self._file(trace), json.dumps(saved, indent=1))
