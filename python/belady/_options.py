"""The jobs' keyword arguments, for type checkers. Nothing reads these at run time; a test keeps them complete.

All but the columns are the command line's flags of the same names, which `belady compare --help` describes.
"""

from collections.abc import Hashable, Iterable, Sequence
from datetime import timedelta
from typing import Any, Literal, TypeAlias, TypedDict

from ._arguments import Path, Size, Sizes
from ._policy import PolicyChoice

_Column: TypeAlias = int | str
_Duration: TypeAlias = str | float | timedelta


class _Reading(TypedDict, total=False):
    format: str
    pattern: str
    log_format: str
    key_column: _Column | Sequence[_Column]
    size_column: _Column
    time_column: _Column
    time_unit: Literal["s", "ms", "us", "ns", "filetime"]
    ttl_column: _Column
    hit_column: _Column
    batch_column: _Column | Sequence[_Column]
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


class Columns(TypedDict, total=False):
    """What goes with keys in memory: a value for each key in the sequence."""

    object_sizes: Iterable[int] | None
    times: Iterable[Any] | None
    operations: Iterable[str] | None
    lifetimes: Iterable[_Duration | None] | None
    batches: Iterable[Hashable] | None


class _Model(TypedDict, total=False):
    bypass: bool
    system: Literal["redis", "memcached", "nginx", "caffeine", "vllm"]
    writes: Literal["ignore", "store", "invalidate"]
    ttl: _Duration | None
    idle: _Duration | None
    rate: float | str


class _Initial(TypedDict, total=False):
    initial: Iterable[Hashable]


class _Counting(ReadOptions, _Model, total=False):
    by: Literal["objects", "bytes"] | None
    behind: str | Sequence[str]
    overhead: Size
    warmup: Size | timedelta
    prefix: bool
    block_tokens: int
    token_ids: bool
    model: Path
    kv_precision: str
    bytes_per_token: Size
    target_hit_rate: float
    warmup_prompts: Size


class _Comparing(_Counting, total=False):
    ways: int | None
    seed: int
    repeats: int
    tolerance: float


class InfoOptions(_Reading, Columns, total=False):
    """The options of `info`."""


class CacheOptions(_Reading, _Model, _Initial, Columns, total=False):
    """The options of `explain`, `schedule` and `verify`."""


class OptOptions(_Comparing, _Initial, Columns, total=False):
    """The options of `opt_misses`."""


class CompareOptions(OptOptions, total=False):
    """The options of `compare`."""

    sizes: Sizes


class SweepOptions(_Comparing, total=False):
    """The options of `sweep`."""

    baseline: PolicyChoice | None


class CurveOptions(_Counting, Columns, total=False):
    """The options of `curve`."""

    policies: str | Iterable[str]
    sizes: Sizes
    target_miss_ratio: float | None
