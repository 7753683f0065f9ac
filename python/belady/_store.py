"""Sweep folders: a JSON file for each trace and settings, which appears whole or not at all."""

import hashlib
import json
import os
import re
import uuid
from pathlib import Path
from typing import Any

from ._errors import ArgumentError

VERSION = 1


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
