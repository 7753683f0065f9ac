"""Moments and durations of Python, NumPy and pandas, as whole nanoseconds."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError

_MICROSECOND = datetime.timedelta(microseconds=1)
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)


def is_moment(value: Any) -> bool:
    return isinstance(value, datetime.date | np.datetime64)


def is_duration(value: Any) -> bool:
    return isinstance(value, datetime.timedelta | np.timedelta64)


def nanoseconds(value: Any) -> int:
    """The length of a duration, or the time since 1970. A moment without a zone is taken as UTC."""
    if value != value:
        raise ArgumentError("there are missing values (NaT) among the times; drop or fill them")
    if isinstance(value, np.datetime64 | np.timedelta64):
        return _numpy_nanoseconds(value)
    if isinstance(value, datetime.timedelta):
        # pandas derives its types from Python's, and keeps what is below a microsecond in a further field.
        whole = datetime.timedelta(value.days, value.seconds, value.microseconds)
        return whole // _MICROSECOND * 1000 + int(getattr(value, "nanoseconds", 0))
    if not isinstance(value, datetime.datetime):
        value = datetime.datetime.combine(value, datetime.time())
    zone = datetime.timezone(value.utcoffset() or datetime.timedelta())
    moment = datetime.datetime.combine(value.date(), value.time(), zone)
    return (moment - _EPOCH) // _MICROSECOND * 1000 + int(getattr(value, "nanosecond", 0))


def _numpy_nanoseconds(value: np.datetime64 | np.timedelta64) -> int:
    unit, _ = np.datetime_data(value.dtype)
    if unit == "generic" or (unit in ("Y", "M") and is_duration(value)):
        raise ArgumentError(f"{value!r} is no definite time")
    if unit in ("ns", "ps", "fs", "as"):
        return int(value.astype(f"{value.dtype.char}8[ns]").astype(np.int64))
    # Microseconds reach much further from 1970 than nanoseconds do.
    return int(value.astype(f"{value.dtype.char}8[us]").astype(np.int64)) * 1000


def array_of_nanoseconds(times: NDArray[np.datetime64 | np.timedelta64]) -> NDArray[np.int64]:
    """As `nanoseconds`, for a whole array."""
    if len(times) and max(abs(nanoseconds(times.min())), abs(nanoseconds(times.max()))) >= 1 << 63:
        raise ArgumentError("times must lie within 292 years of 1970")
    return times.astype(f"{times.dtype.char}8[ns]").view(np.int64)


def duration_text(value: Any) -> str:
    """A duration as the command line takes it."""
    length = nanoseconds(value)
    unit, size = next(pair for pair in (("s", 10**9), ("ms", 10**6), ("us", 10**3), ("ns", 1)) if length % pair[1] == 0)
    return f"{length // size}{unit}"
