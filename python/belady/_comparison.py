"""What `compare` found."""

from typing import TYPE_CHECKING, Any

from ._table import Row, Table, draw_ratios

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Comparison(Table):
    """What `compare` found: a row for each policy and size."""

    def __init__(self, document: dict[str, Any], text: str) -> None:
        super().__init__(document["results"], _shown_fields(document))
        self.json = document
        """All that `belady compare --output json` writes."""
        self._text = text

    @property
    def trace(self) -> Row:
        """The trace's counts, and how it was read."""
        return dict(self.json["trace"])

    @property
    def bounds(self) -> list[Row]:
        """The range that holds the optimum, at each size where it has no exact value: in bytes, or with `ttl`."""
        return list(self.json["bounds"])

    @property
    def summary(self) -> list[Row]:
        """At each size, whether a better policy or a bigger cache would help the baseline."""
        return list(self.json["summary"])

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _bound_rows(self) -> list[Row]:
        fields = ("misses", "miss_ratio", "missed_bytes", "byte_miss_ratio")
        # From a sample, the two ends are estimates and no longer bounds.
        labels = (
            ("optimum, low estimate", "optimum, high estimate") if self.json["sample"] else ("optimum ≥", "optimum ≤")
        )
        return [
            {"size": bounds["size"], "unit": bounds["unit"], "label": label}
            | {name: bounds[name][side] for name in fields if bounds.get(name)}
            for bounds in self.bounds
            for side, label in zip(("lower", "upper"), labels, strict=True)
        ]

    def _preview(self) -> list[Row]:
        return sorted(self._bound_rows() + self.rows, key=lambda row: (row["unit"], row["size"]))

    def _remarks(self) -> list[str]:
        if "sentences" in self.json:
            return list(self.json["sentences"])
        focus = max(self.summary, key=lambda summary: summary["avoidable_misses"], default=None)
        return list(focus["sentences"]) if focus else []

    def _draw(self, axes: "Axes") -> None:
        rows, lines = self._preview(), dict[str, tuple[list[int], list[float]]]()
        units = sorted({row["unit"] for row in rows})
        ratio = "hit_rate" if self.json.get("prefix") else "miss_ratio"
        for row in rows:
            label = row["label"] if len(units) == 1 else f"{row['label']} ({row['unit']})"
            sizes, ratios = lines.setdefault(label, ([], []))
            sizes.append(row["size"])
            ratios.append(row[ratio])
        draw_ratios(axes, lines, " or ".join(units), ratio, marked=True)


def _shown_fields(document: dict[str, Any]) -> tuple[str, ...]:
    if document.get("prefix"):
        return "size", "unit", "label", "hit_tokens", "hit_rate", "gap_closed"
    if any(row["unit"] == "bytes" for row in [*document["results"], *document["bounds"]]):
        return "size", "label", "misses", "miss_ratio", "missed_bytes", "byte_miss_ratio"
    if document["bounds"]:
        return "size", "label", "misses", "miss_ratio"
    return "size", "label", "misses", "miss_ratio", "ratio_to_opt", "gap_closed"
