"""OPT at one size, and beside other policies."""

import json
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _columns, _native
from ._arguments import Size, is_path, listed, thread_count
from ._errors import ArgumentError, within_memory
from ._options import CompareOptions, CountOptions
from ._policy import Policies, PolicyChoice, bind, check_names
from ._settings import Spelled, spell
from ._table import Row, Table, draw_miss_ratios
from ._trace import Keys, Trace, for_native, initial_keys, source_of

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


@within_memory
def opt_misses(keys: Keys, size: Size, *, initial: Iterable[Hashable] = (), **options: "Unpack[CountOptions]") -> int:
    """The fewest misses that any cache of `size` objects could have. The options are those of `compare`."""
    settings = spell("compare", {**options, "policies": "opt", "sizes": size})
    initial = initial_keys(initial)
    if (
        not initial
        and settings.keys() <= {"policies", "sizes", "bypass"}
        and not (is_path(keys) or isinstance(keys, Trace))
    ):
        keys = _columns.values(keys)
        if isinstance(keys, np.ndarray):
            misses = _native.opt_misses_of_integers(keys.view(np.uint64), str(size), bool(settings.get("bypass")))
            if misses is not None:
                return misses
    needs = _native.check_compare(settings)
    if needs.sizes or "," in str(size) or len(listed(size)) != 1:
        raise ArgumentError("this function takes one size in objects; compare takes several, and bytes")
    source = source_of(keys, settings, initial, needs_blocks=needs.block_numbers)
    if isinstance(source, Trace) and len(source) == 0:
        return 0
    document = json.loads(_native.compare(for_native(source), settings, None, None, None)[0])
    if document["sample"]:
        raise ArgumentError("a sampled trace gives estimates, which only compare and curve report")
    return int(document["results"][0]["misses"])


def spell_comparison(policies: Policies, baseline: PolicyChoice | None, options: Mapping[str, Any]) -> Spelled:
    """The settings of a comparison. Policies that are classes have no spelling, and are passed on apart."""
    check_names([*listed(policies), *listed(baseline)])
    built_in = [policy for policy in listed(policies) if isinstance(policy, str)]
    names = {
        "policies": None if policies is None else built_in or ["opt"],
        "baseline": baseline if isinstance(baseline, str) else None,
    }
    return spell("compare", {**options, **names})


@within_memory
def compare(
    keys: Keys,
    *,
    policies: Policies = None,
    baseline: PolicyChoice | None = None,
    initial: Iterable[Hashable] = (),
    object_sizes: Iterable[int] | None = None,
    threads: int | None = None,
    **options: "Unpack[CompareOptions]",
) -> Comparison:
    """Runs OPT beside other policies. The options are the flags of `belady compare`.

    `object_sizes` gives keys in memory a size in bytes for each request; a key keeps its first that is not zero.
    """
    chosen, threads = None if policies is None else listed(policies), thread_count(threads)
    settings = spell_comparison(chosen, baseline, options)
    needs = _native.check_compare(settings)
    source = source_of(keys, settings, initial, object_sizes=object_sizes, needs_blocks=needs.block_numbers)
    if all(isinstance(policy, str) for policy in [*listed(chosen), *listed(baseline)]):
        document, text = _native.compare(for_native(source), settings, None, None, threads)
    else:
        # A class sees the trace's own keys, so the trace is read before the policies are made.
        trace = source if isinstance(source, Trace) else Trace(_native.load_for_compare(source, settings, threads))
        bound = None if chosen is None else [bind(policy, trace) for policy in chosen]
        bound_baseline = None if baseline is None else bind(baseline, trace)
        document, text = _native.compare(trace._native, settings, bound, bound_baseline, threads)
    return Comparison(json.loads(document), text)
