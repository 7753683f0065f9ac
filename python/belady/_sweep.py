"""One comparison for each of many traces, on local cores or on a cluster."""

import contextlib
import hashlib
import inspect
import os
import pathlib
import statistics
import threading
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import Path, Sizes, listed, size_texts
from ._compare import compare, spell_comparison
from ._errors import ArgumentError, BeladyError
from ._options import CountOptions
from ._policy import Policies, PolicyChoice, name_of
from ._settings import names_flags, naming_flags
from ._store import Store, saved_form
from ._table import Row, Table

if TYPE_CHECKING:
    from distributed import Client
    from matplotlib.axes import Axes
    from typing_extensions import Unpack


class Sweep(Table):
    """What `sweep` found: each comparison's rows, with a `trace` field, in the order of the paths."""

    def __init__(self, comparisons: dict[str, Row], failures: dict[str, str], reused: list[str]) -> None:
        rows = [{"trace": path, **row} for path, found in comparisons.items() for row in found["results"]]
        super().__init__(rows, ("trace", "size", "label", "misses", "miss_ratio", "ratio_to_opt"))
        self.comparisons = comparisons
        """For each trace, all that `belady compare --output json` writes."""
        self.failures = failures
        """For each trace that could not be compared, the reason."""
        self.reused = reused
        """The traces whose saved results still held."""
        self.summary = _ranking(rows)
        """The policies, closest to OPT first, by the geometric mean of their ratios to it."""

    def __repr__(self) -> str:
        return "\n".join([repr(self.summary), *self._remarks()])

    def _remarks(self) -> list[str]:
        counts = f"Traces: {len(self.comparisons):,} compared ({len(self.reused):,} from saved results)"
        return [f"{counts}, {len(self.failures):,} failed."]

    def _draw(self, axes: "Axes") -> None:
        self.summary._draw(axes)


def _ranking(rows: list[Row]) -> Table:
    """In bytes a ratio is to the lower bound. Cases where only the optimum has no misses have no ratio."""
    rated = [row for row in rows if row["policy"] not in ("opt", "opt-bypass")]
    fewest: dict[tuple[str, int, str], int] = {}
    cases: dict[str, list[tuple[Row, float]]] = {}
    for row in rated:
        case, misses = (row["trace"], row["size"], row["unit"]), int(row["misses"])
        fewest[case] = min(fewest.get(case, misses), misses)
        if ratio := row["ratio_to_opt"] or row.get("ratio_to_bounds", {}).get("upper"):
            cases.setdefault(row["label"], []).append((row, ratio))
    ranking: list[Row] = [
        {
            "policy": label,
            "ratio_to_opt": statistics.geometric_mean(ratio for _, ratio in own),
            "worst_ratio": max(ratio for _, ratio in own),
            "wins": sum(row["misses"] == fewest[row["trace"], row["size"], row["unit"]] for row, _ in own),
            "cases": len(own),
        }
        for label, own in cases.items()
    ]
    ranking.sort(key=lambda row: row["ratio_to_opt"])
    return Table(ranking, ("policy", "ratio_to_opt", "worst_ratio", "wins", "cases"))


def _task(
    path: str, settings: Mapping[str, Any], saved_stamp: list[int] | None, name_flags: bool
) -> tuple[list[int], Row | None]:
    """Runs on a worker, which may be the only machine to see the file. No result means that the saved one holds."""
    stamp: list[int] = []
    with contextlib.suppress(OSError):  # The reader says why.
        status = os.stat(path)
        stamp = [status.st_size, status.st_mtime_ns]
    with naming_flags(name_flags):
        return stamp, None if stamp == saved_stamp else compare(path, **settings).json


@contextlib.contextmanager
def _executor(given: "Executor | Client | None", tasks: int) -> Iterator[tuple[Executor, int]]:
    """The executor, and the threads that each task may use. Threads serve locally, as the work needs no GIL."""
    if given is not None:
        yield given if isinstance(given, Executor) else given.get_executor(pure=False), 1  # type: ignore[no-untyped-call]
        return
    cores, ended = os.cpu_count() or 1, threading.Event()
    with ThreadPoolExecutor(cores, initializer=_native.interrupt_when, initargs=(ended,)) as local:
        try:
            yield local, max(1, cores // tasks)
        finally:
            ended.set()


def _identity(policy: PolicyChoice) -> str:
    """A class is known by its code too, so that editing it counts as a change."""
    if isinstance(policy, str):
        return policy
    digest = hashlib.sha256()
    for name, value in inspect.getmembers(policy):
        if inspect.isfunction(value):
            code = value.__code__
            constants = [item.co_code if inspect.iscode(item) else item for item in code.co_consts]
            digest.update(repr((name, code.co_code, code.co_names, constants, value.__defaults__)).encode())
        elif not name.startswith("__") and isinstance(value, int | float | str | tuple):
            digest.update(repr((name, value)).encode())
    return f"{name_of(policy)}#{digest.hexdigest()[:16]}"


def sweep(
    paths: Path | Iterable[Path],
    policies: Policies = None,
    sizes: Sizes = ("1%", "10%"),
    executor: "Executor | Client | None" = None,
    *,
    results: Path | None = None,
    **options: "Unpack[CountOptions]",
) -> Sweep:
    """Compares the policies on each trace, one task a trace. The other arguments are those of `compare`.

    Workers read the traces themselves, so a path must lead to the same file on each. With `results`, every
    finished trace is saved in that folder, and is not run again until its file or the settings change.
    """
    traces = list(dict.fromkeys(os.path.abspath(path) for path in listed(paths)))
    if not traces:
        raise ArgumentError("there are no traces to sweep")
    chosen = None if policies is None else listed(policies)
    settings: dict[str, Any] = {**options, "sizes": size_texts(sizes)}
    _native.check_compare(spell_comparison(chosen, settings.get("baseline"), settings))
    settings["policies"] = chosen
    identity = saved_form(settings)
    identity["policies"] = chosen and [part for one in chosen for part in _identity(one).split(",")]
    store = None if results is None else Store(pathlib.Path(results), identity)
    saved = {path: store.load(path) or {} if store else {} for path in traces}

    found: dict[str, Row] = {}
    failures: dict[str, str] = {}
    reused: set[str] = set()
    with _executor(executor, len(traces)) as (pool, threads):
        settings["threads"] = threads
        pending = {pool.submit(_task, path, settings, saved[path].get("stamp"), names_flags()): path for path in traces}
        try:
            for future in as_completed(pending):
                path = pending.pop(future)
                try:
                    stamp, result = future.result()
                except Exception as error:
                    failures[path] = (
                        str(error) if isinstance(error, BeladyError) else f"{type(error).__name__}: {error}"
                    )
                    continue
                if result is None:
                    reused.add(path)
                elif store:
                    store.save(path, stamp, result)
                found[path] = result or saved[path]["result"]
        finally:
            for future in pending:
                future.cancel()
    return Sweep(
        {path: found[path] for path in traces if path in found},
        {path: failures[path] for path in traces if path in failures},
        [path for path in traces if path in reused],
    )
