"""Runs a task for each trace on an executor, so that a worker's death fails only the trace that caused it."""

import contextlib
import math
import os
import threading
import time
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._errors import SweepWarning, WorkerError, warn

if TYPE_CHECKING:
    from distributed import Client

# Submits the task of one trace to an executor.
Submit: TypeAlias = Callable[[Executor, str], "Future[Any]"]
# A trace, and what its task returned or the exception that came instead.
Outcome: TypeAlias = tuple[str, Any]
Outcomes: TypeAlias = Generator[Outcome, None, None]

_POLL_SECONDS = 1.0
# A worker that is being restarted is away for a moment, which needs no warning.
_QUIET_SECONDS = 3.0


def threads_for_each_task(executor: "Executor | Client | None", tasks: int) -> int:
    return max(1, (os.cpu_count() or 1) // tasks) if executor is None else 1


def run_all(executor: "Executor | Client | None", submit: Submit, paths: list[str], worker_timeout: float) -> Outcomes:
    """The outcome of every trace, as each ends. Closing the iterator cancels the rest."""
    if executor is None:
        yield from _on_local_threads(submit, paths)
        return
    pool = executor if isinstance(executor, Executor) else executor.get_executor(pure=False)  # type: ignore[no-untyped-call]
    # Dask's executor keeps its client under this name.
    watch = _ClusterWatch(getattr(pool, "_client", None), worker_timeout)

    # All the traces that a dead worker held are lost with it, and any of them may be the cause.
    suspects: list[str] = []
    yield from _without_suspects(_together(pool, submit, paths, watch), suspects)
    if isinstance(pool, ProcessPoolExecutor):
        # The pool is broken for good, and took every trace that was still waiting with it.
        waiting, suspects = suspects, []
        yield from _without_suspects(_in_own_processes(pool, submit, waiting), suspects)

    # Alone, a trace is also safe from a neighbour that uses up the machine's memory.
    for path in suspects:
        if isinstance(pool, ProcessPoolExecutor):
            [(_, outcome)] = _in_own_processes(pool, submit, [path])
        else:
            [(_, outcome)] = _together(pool, submit, [path], watch)
        yield path, _blame(path, outcome, pool) if _is_death(outcome) else outcome


def _is_death(outcome: Any) -> bool:
    return isinstance(outcome, BrokenExecutor) or type(outcome).__name__ == "KilledWorker"


def _without_suspects(outcomes: Outcomes, suspects: list[str]) -> Outcomes:
    with contextlib.closing(outcomes):
        for path, outcome in outcomes:
            if _is_death(outcome):
                suspects.append(path)
            else:
                yield path, outcome


def _blame(path: str, death: BaseException, pool: Executor) -> WorkerError:
    if isinstance(death, BrokenExecutor) and not isinstance(pool, ProcessPoolExecutor):
        error = WorkerError(f"{path}: was not finished, because the executor broke: {death}")
    else:
        error = WorkerError(f"{path}: its worker died even when this trace ran alone; it may need more memory")
    error.__cause__ = death
    return error


def _on_local_threads(submit: Submit, paths: list[str]) -> Outcomes:
    """Threads serve, as the work needs no GIL."""
    ended = threading.Event()
    with ThreadPoolExecutor(os.cpu_count(), initializer=_native.interrupt_when, initargs=(ended,)) as pool:
        try:
            yield from _together(pool, submit, paths, _ClusterWatch(None, math.inf))
        finally:
            ended.set()


def _together(pool: Executor, submit: Submit, paths: list[str], watch: "_ClusterWatch") -> Outcomes:
    pending: dict[Future[Any], str] = {}
    finished: SimpleQueue[Future[Any]] = SimpleQueue()
    try:
        for path in paths:
            future = _submit(pool, submit, path)
            pending[future] = path
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                if watch.has_given_up(len(pending)):
                    yield from _abandoned(pending)
                    return
            else:
                watch.note_result()
                yield pending.pop(future), _outcome(future)
    finally:
        for future in pending:
            future.cancel()


def _submit(pool: Executor, submit: Submit, path: str) -> "Future[Any]":
    try:
        return submit(pool, path)
    except BrokenExecutor as error:
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: "Future[Any]") -> Any:
    try:
        return future.result()
    except Exception as error:
        return error


def _abandoned(pending: Mapping["Future[Any]", str]) -> Outcomes:
    for path in pending.values():
        yield path, WorkerError(f"{path}: was not finished, because the cluster has no workers left")


def _in_own_processes(model: ProcessPoolExecutor, submit: Submit, paths: list[str]) -> Outcomes:
    """Gives each trace a new process, started as the user's pool starts its own, and runs as many at once."""
    # The standard library has no public way to make a pool like another.
    settings: dict[str, Any] = {
        name: vars(model)[f"_{name}"] for name in ("mp_context", "initializer", "initargs") if f"_{name}" in vars(model)
    }
    width = vars(model).get("_max_workers", 1)
    waiting = paths[::-1]
    running: dict[Future[Any], tuple[str, Executor]] = {}
    finished: SimpleQueue[Future[Any]] = SimpleQueue()
    try:
        while waiting or running:
            if waiting and len(running) < width:
                path, pool = waiting.pop(), ProcessPoolExecutor(1, **settings)
                future = _submit(pool, submit, path)
                running[future] = path, pool
                future.add_done_callback(finished.put)
            else:
                future = finished.get()
                path, ended = running.pop(future)
                ended.shutdown()
                yield path, _outcome(future)
    finally:
        for _, unfinished in running.values():
            unfinished.shutdown(wait=False, cancel_futures=True)


class _ClusterWatch:
    """Notices when a Dask cluster has no workers, which Dask itself waits out in silence."""

    def __init__(self, client: "Client | None", timeout: float) -> None:
        self._client = client
        self._timeout = timeout
        self._had_workers = client is not None and self._has_workers()
        self._last_seen = time.monotonic()
        self._warned = False

    def note_result(self) -> None:
        self._had_workers = True

    def has_given_up(self, waiting: int) -> bool:
        """A cluster that never had a worker is not given up, since its machines may be waiting in a queue."""
        if self._client is None:
            return False
        if self._has_workers():
            self._had_workers, self._last_seen, self._warned = True, time.monotonic(), False
            return False
        absence = time.monotonic() - self._last_seen
        limit = self._timeout if self._had_workers else math.inf
        if absence >= min(_QUIET_SECONDS, limit) and not self._warned:
            self._warned = True
            how_long = "until one joins" if limit == math.inf else f"up to {limit:g} s for one"
            message = f"the cluster has no workers; waiting {how_long} (traces left: {waiting:,})"
            warn(message, SweepWarning)
        return absence >= limit

    def _has_workers(self) -> bool:
        try:
            return bool(self._client and self._client.nthreads())  # type: ignore[no-untyped-call]
        except Exception:  # The scheduler itself is gone.
            return False
