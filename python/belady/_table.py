"""Tables of results, and how they show in a terminal, a notebook, pandas and matplotlib."""

import html
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._arguments import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Row: TypeAlias = dict[str, Any]

_SHOWN_ROWS = 60
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
_DASHES = ("-", "--", ":", "-.")
_MARKERS = ("o", "s", "^")


class Table:
    """Rows of results."""

    def __init__(self, rows: list[Row], shown: Sequence[str]) -> None:
        self._rows = rows
        self._shown = shown

    @property
    def rows(self) -> list[Row]:
        """A dict for each row, with the fields of the JSON output."""
        return self._rows

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def to_pandas(self) -> "DataFrame":
        """The rows as a data frame. Needs the `pandas` extra."""
        return import_extra("pandas", "pandas").DataFrame(self.rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the table on `ax`, or in a new figure. Needs the `plot` extra."""
        axes: Axes = ax or import_extra("matplotlib.pyplot", "plot").subplots()[1]
        self._draw(axes)
        return axes

    def _draw(self, axes: "Axes") -> None:
        """A bar for each row: the second column shown, against the first."""
        label, value = self._shown[:2]
        axes.barh([literal(row[label]) for row in self.rows], [row[value] for row in self.rows], color=_COLOURS[0])
        axes.invert_yaxis()
        axes.set_xlabel(value.replace("_", " ").replace(" opt", " OPT"))

    def _preview(self) -> list[Row]:
        return self.rows[:_SHOWN_ROWS]

    def _remarks(self) -> list[str]:
        return []

    def _view(self) -> tuple[list[tuple[str, bool]], list[list[str]], list[str]]:
        """The columns with whether they hold numbers, the cells, and the lines below them."""
        rows = self._preview()
        columns = [(name, not any(isinstance(row.get(name), str) for row in rows)) for name in self._shown]
        cells = [[_cell(row.get(name)) for name in self._shown] for row in rows]
        more = [f"{len(rows):,} of {len(self):,} rows are shown."] if len(rows) < len(self) else []
        return columns, cells, more + self._remarks()

    def __repr__(self) -> str:
        columns, cells, remarks = self._view()
        return "\n".join([_native.text_table(columns, cells).rstrip(), *remarks])

    def _repr_html_(self) -> str:
        columns, cells, remarks = self._view()

        def tagged(tag: str, texts: Iterable[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        head = tagged("th", (name for name, _ in columns))
        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in cells)
        # The class keeps notebooks from reading a key with dollar signs as mathematics.
        table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{tagged("p", remarks)}</div>'


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4f}"
    return "" if value is None else _native.display(str(value))


def literal(text: object) -> str:
    """Text that matplotlib will not read as mathematics."""
    return _native.display(str(text)).replace("$", r"\$")


def draw_ratios(
    axes: "Axes", lines: Mapping[str, tuple[Any, Any]], unit: str, ratio: str, marked: bool = False
) -> None:
    styles = itertools.cycle(itertools.product(itertools.product(_MARKERS, _DASHES), _COLOURS))
    for label, (sizes, ratios) in lines.items():
        is_optimum = label == "opt" or label.startswith(("optimum ", "optimum,"))
        if is_optimum:
            shape, dashes, colour = "o", "--" if "≤" in label or "high" in label else "-", "black"
        else:
            (shape, dashes), colour = next(styles)
        marker = shape if marked else ""
        axes.plot(sizes, ratios, label=literal(label), color=colour, linestyle=dashes, marker=marker, markersize=4)
    axes.set(xscale="log", xlabel=f"Cache size ({unit})", ylabel=ratio.replace("_", " ").capitalize(), ylim=(0, None))
    axes.legend(frameon=False)
