"""Misses at every size, and what each request contributes."""

import json
from typing import TYPE_CHECKING, Any, Final, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import Path, import_extra, thread_count
from ._errors import within_memory
from ._options import CurveOptions
from ._pages import call_of, page_for
from ._sources import as_trace, source_of
from ._table import Row, Table, draw_ratios
from ._trace import Keys

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
    from typing_extensions import Unpack

NEVER: Final[int] = np.iinfo(np.int64).max
"""The next use of a key's last request, and the distance of its first. It is above every real one."""


class Curves(Table):
    """What `curve` found: a row for each size."""

    def __init__(self, head: dict[str, Any], text: str, columns: dict[str, NDArray[np.int64]]) -> None:
        super().__init__([], list(columns))
        self.columns = columns
        """Each field of the rows as an array, which costs far less than `rows`."""
        self.trace: Row = head["trace"]
        """The trace's counts, and how it was read."""
        self.target: Row | None = head["target"]
        """The smallest sizes that reach `target_miss_ratio` or `target_hit_rate`, if that was given."""
        self._head = head
        self._text = text

    @property
    @within_memory
    def rows(self) -> list[Row]:
        self._rows = self._rows or self._rows_at(slice(None))
        return self._rows

    @property
    def json(self) -> dict[str, Any]:
        """All that `belady curve --output json` writes."""
        return {**self._head, "curve": self.rows}

    def __len__(self) -> int:
        return len(self.columns["size"])

    def __repr__(self) -> str:
        return self._text.rstrip()

    def to_pandas(self) -> "DataFrame":
        return import_extra("pandas", "pandas").DataFrame(self.columns)

    def _rows_at(self, indexes: slice | NDArray[np.int64]) -> list[Row]:
        values = (column[indexes].tolist() for column in self.columns.values())
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*values, strict=True)]

    def _preview(self) -> list[Row]:
        spread = np.unique(np.geomspace(1, len(self), 20).round().astype(np.int64)) - 1
        return self._rows_at(spread if len(self) > 20 else slice(None))

    def _remarks(self) -> list[str]:
        return ["These are estimates from a sample of the keys."] if self._head["sample"] else []

    def _draw(self, axes: "Axes") -> None:
        if self._head.get("prefix"):
            suffix, total, ratio = "_hit_tokens", self.trace["prompt_tokens"], "hit_rate"
        else:
            suffix, total, ratio = "_misses", self.trace["counted_requests"], "miss_ratio"
        lines = {
            name.removesuffix(suffix): (self.columns["size"], counts / total)
            for name, counts in self.columns.items()
            if name.endswith(suffix)
        }
        draw_ratios(axes, lines, self._head["unit"], ratio)


@within_memory
def curve(
    keys: Keys,
    *,
    html: Path | None = None,
    threads: int | None = None,
    **options: "Unpack[CurveOptions]",
) -> Curves:
    """OPT and LRU at every size, in one pass. The options are the flags of `belady curve`. A path is streamed.

    `html` also saves the result as a page, at that path.
    """
    page = page_for(html, "curve", keys, options)
    source = source_of("curve", keys, options)
    job = _native.curve_of_prompts if source.needs.prompts else _native.curve
    (head, text, content), columns = job(source.native, source.settings, thread_count(threads), call_of(page))
    if page:
        page.save(content)
    return Curves(json.loads(head), text, dict(columns))


@within_memory
def next_use(keys: Keys) -> NDArray[np.int64]:
    """For each request, the position of the next one for its key, counted from 1, or `NEVER`."""
    return _native.next_use(as_trace(keys)._native)


@within_memory
def distances(keys: Keys, *, policy: Literal["opt", "lru"] = "opt", bypass: bool = False) -> NDArray[np.int64]:
    """For each request, the smallest size at which it hits, or `NEVER`."""
    return _native.distances(as_trace(keys)._native, policy, bypass)
