"""The jobs' keyword arguments, for type checkers. Nothing reads these at run time; a test keeps them complete.

Each is the command line's flag of that name, and `belady compare --help` describes it.
"""

from collections.abc import Sequence
from typing import Literal, TypeAlias, TypedDict

from ._arguments import Size, Sizes
from ._policy import PolicyChoice

_Column: TypeAlias = int | str


class _Reading(TypedDict, total=False):
    format: str
    key_column: _Column | Sequence[_Column]
    size_column: _Column
    time_column: _Column
    op_column: _Column
    count_column: _Column
    delimiter: str
    header: bool
    encoding: str
    trace_params: str
    block_size: Size
    ops: Literal["reads", "all"]
    accesses: Literal["all", "data", "instructions"]
    size_change: Literal["first", "max", "new-object"]
    limit: Size
    skip_bad: bool


class ReadOptions(_Reading, total=False):
    """How to read a file. Each option is the command line's flag of that name."""

    sample: float | str


class _Model(TypedDict, total=False):
    bypass: bool


class CacheOptions(_Reading, _Model, total=False):
    """The options of `schedule` and `verify`."""


class CountOptions(ReadOptions, _Model, total=False):
    """The options of `opt_misses`."""

    by: Literal["objects", "bytes"]
    ways: int | None
    warmup: Size
    seed: int
    repeats: int
    tolerance: float


class SweepOptions(CountOptions, total=False):
    """The options of `sweep`."""

    baseline: PolicyChoice | None


class CompareOptions(CountOptions, total=False):
    """The options of `compare`."""

    sizes: Sizes


class CurveOptions(ReadOptions, _Model, total=False):
    """The options of `curve`."""

    policies: str | Sequence[str]
    sizes: Sizes
    by: Literal["objects", "bytes"] | None
    target_miss_ratio: float | None
    warmup: Size
