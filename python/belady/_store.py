"""Sweep folders: a JSON file for each trace and settings, which appears whole or not at all."""

import contextlib
import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._errors import ArgumentError, SweepWarning, warn
from ._fingerprint import UnknownBehaviourError, fingerprint, first_release_fingerprint
from ._policy import Policy, name_of

VERSION = 1
"""The version of the files' layout. That of the engine is saved beside it."""

# A result's file is named after its settings, so their form cannot change. These are always among them.
_ALWAYS_SAVED = {"by": "objects", "bypass": False, "warmup": 0, "ways": None, "seed": 0, "repeats": 1, "tolerance": 0.2}
# These are saved as numbers even when they come from the command line.
_SAVED_AS_NUMBERS = {"ways": int, "seed": int, "repeats": int, "tolerance": float, "sample": float}


@dataclass(frozen=True)
class Saved:
    """One trace's result, and the state of its file when it was read."""

    stamp: list[int]
    result: dict[str, Any]
    engine: str
    is_outdated: bool


class Store:
    """The results for one set of settings. Those for others may share the folder, and are left alone."""

    def __init__(self, folder: Path, settings: Mapping[str, Any]) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ArgumentError(f"{folder}: cannot hold results: {error.strerror}") from error
        self._folder = folder
        try:
            self._settings = _saved_form(settings, fingerprint)
            self._forms_to_reuse = [self._settings]
        except UnknownBehaviourError as unknown:
            warn(f"no saved result is reused, as a policy uses {unknown}, which may have changed", SweepWarning)
            self._settings = _saved_form(settings, name_of)
            self._forms_to_reuse = []
        else:
            with contextlib.suppress(UnknownBehaviourError):
                self._forms_to_reuse.append(_saved_form(settings, first_release_fingerprint))

    def _file(self, trace: str, settings: Mapping[str, Any]) -> Path:
        digest = hashlib.sha256(json.dumps([trace, settings], sort_keys=True).encode()).hexdigest()
        return self._folder / f"{re.sub(r'[^A-Za-z0-9_-]', '_', Path(trace).name)[:60]}-{digest[:20]}.json"

    def load_all(self, traces: list[str], skip_outdated: bool) -> dict[str, Saved]:
        found: dict[str, Saved] = {}
        for trace in traces:
            candidates = (_load(self._file(trace, form)) for form in self._forms_to_reuse)
            saved = next(filter(None, candidates), None)
            if saved and not (skip_outdated and saved.is_outdated):
                found[trace] = saved
        return found

    def save(self, trace: str, stamp: list[int], result: dict[str, Any]) -> None:
        """A full disk is only a warning, because the result is still in memory and others are on their way."""
        head = {"version": VERSION, "engine": _native.VERSION, "trace": trace, "settings": self._settings}
        content = json.dumps({**head, "stamp": stamp, "result": result}, indent=1).encode()
        try:
            _native.write_output(str(self._file(trace, self._settings)), content)
        except OSError as error:
            warn(f"a result was not saved: {error}", SweepWarning)


def _load(file: Path) -> Saved | None:
    """None if there is no such file, or it is damaged."""
    try:
        saved = dict(json.loads(file.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None
    if saved.get("version", VERSION) != VERSION:
        raise ArgumentError(f"{file}: is of version {saved['version']}; this belady reads {VERSION}")
    if "stamp" not in saved or not isinstance(saved.get("result"), dict) or "results" not in saved["result"]:
        return None
    # The first release did not save its version.
    engine = saved.get("engine")
    return Saved(saved["stamp"], saved["result"], str(engine or "0.1.0"), is_outdated=engine != _native.VERSION)


def _saved_form(settings: Mapping[str, Any], identify: Callable[[type[Policy]], str]) -> dict[str, Any]:
    """The settings as they are saved with a result. `identify` stands for a policy that is a class."""
    saved: dict[str, Any] = dict(settings)
    saved |= {name: default for name, default in _ALWAYS_SAVED.items() if saved.get(name) is None}
    saved["warmup"] = str(saved["warmup"])
    for name, as_number in _SAVED_AS_NUMBERS.items():
        if isinstance(saved.get(name), str):
            with contextlib.suppress(ValueError):
                saved[name] = as_number(saved[name])
    if saved["policies"]:
        texts = [policy if isinstance(policy, str) else identify(policy) for policy in saved["policies"]]
        saved["policies"] = ",".join(texts).split(",")
    if isinstance(saved.get("baseline"), type):
        saved["baseline"] = identify(saved["baseline"])
    if saved.get("model") is not None:
        saved["model"] = _content_digest(Path(saved["model"]))
    return saved


def _content_digest(model: Path) -> str:
    config = model / "config.json" if model.is_dir() else model
    try:
        return f"{config.name}#{hashlib.sha256(config.read_bytes()).hexdigest()[:32]}"
    except OSError as error:
        raise ArgumentError(f"{config}: cannot be read: {error.strerror}") from error
