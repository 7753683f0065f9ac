"""OPT at one size, and beside other policies."""

import json
import os
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _columns, _native
from ._arguments import Size, Sizes, listed, size_texts, thread_count, whole
from ._policy import Policies, PolicyChoice, check_names, for_native
from ._table import Row, Table, draw_miss_ratios
from ._trace import Keys, ReadOptions, Trace, as_trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack


class Comparison(Table):
    """What `compare` found: a row for each policy and size."""

    def __init__(self, document: dict[str, Any], text: str) -> None:
        extra = ("missed_bytes", "byte_miss_ratio") if document["bounds"] else ("ratio_to_opt", "gap_closed")
        super().__init__(document["results"], ("size", "label", "misses", "miss_ratio", *extra))
        self.json = document
        """All that `belady compare --output json` writes."""
        self._text = text

    @property
    def trace(self) -> Row:
        """The trace's counts, and how it was read."""
        return dict(self.json["trace"])

    @property
    def bounds(self) -> list[Row]:
        """The optimum's bracket at each size in bytes."""
        return list(self.json["bounds"])

    @property
    def summary(self) -> list[Row]:
        """At each size, whether a better policy or a bigger cache would help the baseline."""
        return list(self.json["summary"])

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _bound_rows(self) -> list[Row]:
        fields = ("misses", "miss_ratio", "missed_bytes", "byte_miss_ratio")
        return [
            {"size": bounds["size"], "unit": "bytes", "label": label} | {name: bounds[name][side] for name in fields}
            for bounds in self.bounds
            for side, label in (("lower", "optimum ≥"), ("upper", "optimum ≤"))
        ]

    def _preview(self) -> list[Row]:
        return sorted(self._bound_rows() + self.rows, key=lambda row: (row["unit"], row["size"]))

    def _remarks(self) -> list[str]:
        focus = max(self.summary, key=lambda summary: summary["avoidable_misses"], default=None)
        return list(focus["sentences"]) if focus else []

    def _draw(self, axes: "Axes") -> None:
        rows, lines = self._preview(), dict[str, tuple[list[int], list[float]]]()
        units = sorted({row["unit"] for row in rows})
        for row in rows:
            label = row["label"] if len(units) == 1 else f"{row['label']} ({row['unit']})"
            sizes, ratios = lines.setdefault(label, ([], []))
            sizes.append(row["size"])
            ratios.append(row["miss_ratio"])
        draw_miss_ratios(axes, lines, " or ".join(units), marker="o")


def opt_misses(
    keys: Keys, size: Size, *, bypass: bool = False, warmup: Size = 0, initial: Iterable[Hashable] = ()
) -> int:
    """The fewest misses that any cache of `size` objects could have."""
    initial = listed(initial)
    if not initial and not warmup and not isinstance(keys, str | os.PathLike | Trace):
        keys = _columns.values(keys)
        if isinstance(keys, np.ndarray):
            misses = _native.opt_misses_of_integers(keys.view(np.uint64), str(size), bypass)
            if misses is not None:
                return misses
    return _native.opt_misses(as_trace(keys, initial)._native, str(size), bypass, str(warmup))


def check_settings(policies: list[PolicyChoice], sizes: Sizes, by: str, warmup: Size) -> bool:
    """Refuses bad settings before any trace is read, and says whether they need object sizes."""
    check_names(policies)
    names = [policy for policy in policies if isinstance(policy, str)]
    return _native.check_settings(names, size_texts(sizes), by, str(warmup))


def compare(
    keys: Keys,
    *,
    policies: Policies = None,
    sizes: Sizes = None,
    by: Literal["objects", "bytes"] = "objects",
    bypass: bool = False,
    warmup: Size = 0,
    initial: Iterable[Hashable] = (),
    object_sizes: Iterable[int] | None = None,
    ways: int | None = None,
    seed: int = 0,
    repeats: int = 1,
    tolerance: float = 0.2,
    baseline: PolicyChoice | None = None,
    threads: int | None = None,
    **options: "Unpack[ReadOptions]",
) -> Comparison:
    """Runs OPT beside other policies. The arguments are those of `belady compare`.

    `object_sizes` gives keys in memory a size in bytes for each request; a key keeps its first that is not zero.
    """
    chosen, sizes = listed(policies), size_texts(sizes)
    needs_sizes = check_settings(chosen + listed(baseline), sizes, by, warmup)
    trace = as_trace(
        keys,
        initial,
        options=options,
        object_sizes=object_sizes,
        needs_sizes=needs_sizes,
        needs_blocks=ways is not None,
        threads=threads,
    )
    settings = {
        "policies": None if policies is None else [for_native(policy, trace) for policy in chosen],
        "sizes": sizes,
        "by": by,
        "bypass": bypass,
        "warmup": str(warmup),
        "ways": None if ways is None else whole("ways", ways),
        "seed": whole("seed", seed),
        "repeats": whole("repeats", repeats, bits=32),
        "tolerance": tolerance,
        "baseline": None if baseline is None else for_native(baseline, trace),
        "threads": thread_count(threads),
    }
    document, text = _native.compare(trace._native, settings)
    return Comparison(json.loads(document), text)
