"""One comparison for each of many traces, on local cores or on a cluster."""

import contextlib
import os
import pathlib
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, Future
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native, _workers
from ._arguments import Path, Sizes, listed, paths_of, size_texts
from ._compare import check_classes, compare, with_policy_names
from ._errors import ArgumentError, SweepWarning, warn
from ._failures import PackedError
from ._options import SweepOptions
from ._policy import Policies
from ._settings import names_flags, naming_flags, plain, spell
from ._store import Saved, Store
from ._sweep_table import Sweep
from ._table import Row
from ._trace import stamp_of

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack


class _Report(NamedTuple):
    """What a worker sends back. With neither a result nor an error, the saved result still holds."""

    stamp: list[int]
    result: Row | None = None
    error: PackedError | None = None


def _task(path: str, settings: Mapping[str, Any], saved_stamp: list[int] | None, name_flags: bool) -> _Report:
    """Runs on a worker, which may be the only machine to see the file."""
    stamp = stamp_of(path)
    if stamp and stamp == saved_stamp:
        return _Report(stamp)
    try:
        with naming_flags(name_flags):
            return _Report(stamp, result=compare(path, **settings).json)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # Even a policy's `sys.exit` concerns only its own trace.
        return _Report(stamp, error=PackedError.of(error))


def sweep(
    paths: Path | Iterable[Path],
    policies: Policies = None,
    sizes: Sizes = ("1%", "10%"),
    executor: "Executor | Client | None" = None,
    *,
    results: Path | None = None,
    rerun_outdated: bool = False,
    worker_timeout: float = 60,
    **options: "Unpack[SweepOptions]",
) -> Sweep:
    """Compares the policies on each trace, one task a trace. The options are those of `compare`.

    Workers read the traces themselves, so a path must lead to the same file on each. With `results`, every
    finished trace is saved in that folder, and is not run again until its file or the settings change.
    Results that another version of belady saved are reused with a warning, unless `rerun_outdated` is set.
    If a Dask cluster loses all its workers for `worker_timeout` seconds, the traces that are left fail.
    """
    traces = list(dict.fromkeys(map(os.path.abspath, paths_of(paths))))
    if not traces:
        raise ArgumentError("there are no traces to sweep")
    if not worker_timeout >= 0:
        raise ArgumentError(f"the time to wait for a worker is {worker_timeout}; expected seconds, from 0")
    settings = _checked_settings(policies, sizes, options)
    store = None if results is None else Store(pathlib.Path(os.fsdecode(results)), settings)
    saved = store.load_all(traces, rerun_outdated) if store else {}
    for_workers = {**settings, "threads": _workers.threads_for_each_task(executor, len(traces))}
    name_flags = names_flags()

    def submit(pool: Executor, path: str) -> "Future[_Report]":
        return pool.submit(_task, path, for_workers, saved[path].stamp if path in saved else None, name_flags)

    found: dict[str, Row] = {}
    errors: dict[str, BaseException] = {}
    reused: dict[str, Saved] = {}
    with contextlib.closing(_workers.run_all(executor, submit, traces, worker_timeout)) as outcomes:
        for path, outcome in outcomes:
            if isinstance(outcome, BaseException):
                errors[path] = outcome
            elif outcome.error:
                errors[path] = outcome.error.unpack()
            elif outcome.result is None:
                reused[path] = saved[path]
                found[path] = saved[path].result
            else:
                found[path] = outcome.result
                if store:
                    store.save(path, outcome.stamp, outcome.result)
    _warn_of_other_versions(list(reused.values()))
    return Sweep(
        {path: found[path] for path in traces if path in found},
        {path: errors[path] for path in traces if path in errors},
        [path for path in traces if path in reused],
    )


def _checked_settings(policies: Policies, sizes: Sizes, options: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments for `compare`, in a form that can be saved and sent. Bad ones are refused before any work."""
    chosen = None if policies is None else listed(policies)
    settings = {name: plain(value) for name, value in options.items()}
    settings["sizes"] = size_texts(sizes)
    if "initial" in settings:
        raise ArgumentError("there is no option 'initial' for a sweep, as keys belong to one trace")
    if settings.get("model") is not None:
        settings["model"] = os.path.abspath(settings["model"])
    named = with_policy_names(settings, chosen, settings.get("baseline"))
    check_classes(chosen, settings.get("baseline"), _native.check("compare", spell("compare", named), None))
    return settings | {"policies": chosen}


def _warn_of_other_versions(reused: list[Saved]) -> None:
    outdated = [saved.engine for saved in reused if saved.is_outdated]
    if outdated:
        cure = "--rerun-outdated" if names_flags() else "rerun_outdated=True"
        warn(
            f"{len(outdated):,} of the reused results came from belady {', '.join(sorted(set(outdated)))}, and this "
            f"version may have corrected their counts; pass {cure} to compute them again",
            SweepWarning,
        )
