"""What a sweep found, and its ranking of the policies."""

import statistics
from typing import TYPE_CHECKING

from ._failures import reason
from ._table import Row, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Sweep(Table):
    """What `sweep` found: each comparison's rows, with a `trace` field, in the order of the paths."""

    def __init__(self, comparisons: dict[str, Row], errors: dict[str, BaseException], reused: list[str]) -> None:
        rows = [{"trace": path, **row} for path, found in comparisons.items() for row in found["results"]]
        counts = ("hit_tokens", "hit_rate") if any("hit_rate" in row for row in rows) else ("misses", "miss_ratio")
        super().__init__(rows, ("trace", "size", "label", *counts, "ratio_to_opt"))
        self.comparisons = comparisons
        """For each trace, all that `belady compare --output json` writes."""
        self.errors = errors
        """For each trace that could not be compared, the exception, with its cause."""
        self.failures = {path: reason(error) for path, error in errors.items()}
        """The same as text."""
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
    """Where the optimum is a range, a ratio is to its lower end.

    Cases where only the optimum has no misses have no ratio.
    """
    rated = [row for row in rows if row["policy"] not in ("opt", "opt-bypass")]
    fewest: dict[tuple[str, int, str], int] = {}
    cases: dict[str, list[tuple[Row, float]]] = {}
    for row in rated:
        case, misses = (row["trace"], row["size"], row["unit"]), int(row["misses"])
        fewest[case] = min(fewest.get(case, misses), misses)
        if ratio := row["ratio_to_opt"] or (row.get("ratio_to_bounds") or {}).get("upper"):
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
