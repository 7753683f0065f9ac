"""The package's exceptions and warnings."""

import inspect
import warnings


class BeladyError(Exception):
    """The base of every error that belady raises."""


class ArgumentError(BeladyError, ValueError):
    """An argument is malformed, out of range, or does not suit the trace."""


class TraceError(BeladyError, ValueError):
    """A file cannot be read: it is empty, cut off or malformed."""


class TraceNotFoundError(TraceError, FileNotFoundError):
    """There is no such file."""


class AmbiguousTraceError(TraceError):
    """More than one reading is plausible; the message names the option that settles it."""


class LimitError(BeladyError):
    """The job is past a stated limit."""


class PolicyError(BeladyError):
    """A policy cannot run, evicted a key that it may not, or raised the exception that is this one's cause."""


class TraceWarning(UserWarning):
    """A trace was read, but perhaps not as its owner meant."""


def warn(message: str, category: type[Warning] = TraceWarning) -> None:
    """Issues a warning at the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
