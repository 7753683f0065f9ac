"""The package's exceptions and warnings."""

import functools
import inspect
import warnings
from collections.abc import Callable
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class BeladyError(Exception):
    """The base of every error that belady raises."""


class ArgumentError(BeladyError, ValueError):
    """An argument is malformed, out of range, or does not suit the trace."""


class TraceError(BeladyError, ValueError):
    """A file cannot be read: it is empty, cut off or malformed."""


# With the bases the other way round, Dask cannot unpickle this error, and reports one of its own instead.
class TraceNotFoundError(FileNotFoundError, TraceError):
    """There is no such file."""


class AmbiguousTraceError(TraceError):
    """More than one reading is plausible; the message names the option that settles it."""


class LimitError(BeladyError):
    """The job is past a stated limit, or does not fit in memory."""


class PolicyError(BeladyError):
    """A policy cannot run, evicted a key that it may not, or raised the exception that is this one's cause."""


class WorkerError(BeladyError):
    """In a sweep: the trace's worker died, or there was none left."""


class OutOfMemoryError(LimitError, MemoryError):
    """Python itself ran out of memory. It is still a `MemoryError` for those who catch that."""


class SweepWarning(UserWarning):
    """A sweep is waiting for workers, or its saved results need attention."""


class TraceWarning(UserWarning):
    """A trace was read, but perhaps not as its owner meant."""


def warn(message: str, category: type[Warning] = TraceWarning) -> None:
    """Issues a warning at the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def within_memory(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Makes running out of memory a `LimitError`, whether Python or the engine notices it."""

    @functools.wraps(function)
    def guarded(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        try:
            return function(*arguments, **keywords)
        except LimitError:
            raise
        except MemoryError:
            # Raised outside this clause, so that the traceback does not keep what filled the memory.
            pass
        raise OutOfMemoryError("there is not enough memory; curve streams a file of any length, and sample= thins one")

    return guarded
