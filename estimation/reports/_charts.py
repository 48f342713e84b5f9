"""Draws a method's chart as SVG, and gives the table of data that stands beside it.

Nothing here touches pyplot or matplotlib's global settings, so threads may draw at once.
"""

import io
import math
import re
import textwrap
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator

from estimation.methods.outcome import Cell, Chart, Column, Format, Series, Table
from estimation.methods.serialize import format_value
from jobs.messages import Message, message

Translate = Callable[[str], str]
Spell = Callable[[Cell, Format], str]

FONT = Path(__file__).resolve().parent / "fonts/Vazirmatn-Regular.ttf"
# Teal, then colours of Okabe and Ito and of Paul Tol that stay apart for colour-blind readers.
COLOURS = ("#0b6e75", "#e69f00", "#332288", "#cc79a7", "#56b4e9", "#d55e00", "#555555", "#999933")
MARKERS = "osD^vPX"
DASHES = ((), (7, 1.5), (5, 1.5, 1, 1.5), (1, 1.2), (9, 1.5, 1, 1.5, 1, 1.5))
HATCHES = ("", "//", "..", "\\\\", "xx")
INK, MUTED, GRID, BAND = "#1f2d30", "#55666a", "#e2e8e9", "#e9f2f2"
WIDTH, HEIGHT = 7.6, 4.2
MOST_LABELS_ACROSS = 24

_SCALES: dict[Format, int] = {"percent": 100, "per_1000": 1000}
_GENERATED_ID = re.compile(rb'(?<=["#])[a-zA-Z][0-9a-f]{10}(?=[")])')
_RTL_LETTER = re.compile("[\u0590-\u065f\u066e-\u06ef\u06fa-\u08ff]")


def render_svg(
    chart: Chart, translate: Translate, *, rtl: bool, font: Path = FONT, spell: Spell | None = None
) -> bytes:
    """The same chart always gives the same bytes. The title is left to the page.

    `spell`, if given, writes every label and tick, so that they can match the page's digits.
    """
    output = io.BytesIO()
    draw(chart, translate, rtl=rtl, font=font, spell=spell).savefig(
        output, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
    )
    return _with_stable_ids(output.getvalue())


def draw(
    chart: Chart, translate: Translate, *, rtl: bool, font: Path = FONT, spell: Spell | None = None
) -> Figure:
    """Number lines run left to right in any language; names and the key follow the script."""
    return _Drawing(chart, spell or partial(format_value, translate=translate), rtl, font).finish()


def size_of(chart: Chart) -> tuple[float, float]:
    """Width and height in inches."""
    height = HEIGHT
    if chart.horizontal and _has_categories(chart) and (places := len(_distinct_places(chart))):
        height = 1.3 + min(0.2 + 0.08 * len(chart.series), 60 / places) * max(places, 3)
    return WIDTH, height + 0.25 * (len(chart.series) // 3)


def _with_stable_ids(svg: bytes) -> bytes:
    """matplotlib salts its ids at random, unless a global setting says otherwise."""
    numbers: dict[bytes, int] = {}
    # Comments repeat each label's text, which may hold characters that XML forbids.
    svg = re.sub(rb"\s*<!--.*?-->", b"", svg, flags=re.DOTALL)
    svg = _GENERATED_ID.sub(lambda found: b"@%d" % numbers.setdefault(found[0], len(numbers)), svg)
    # The checksum keeps ids apart when several charts are inlined in one page.
    return svg.replace(b"@", b"c%08x-" % zlib.crc32(svg))


def chart_table(chart: Chart) -> Table:
    """A row for each x, and a column for each series and for each of its limits."""
    columns = [Column(chart.x_label, chart.x_format)]
    places = _distinct_places(chart)
    if not _has_categories(chart):
        places.sort(key=lambda place: (_number(place[0]), place[1]))
    rows: list[list[Cell]] = [[x] for x, _ in places]
    for series in chart.series:
        for label, values in (
            (series.label, series.y),
            (message("%(series)s: lower limit", series=series.label), series.low),
            (message("%(series)s: upper limit", series=series.label), series.high),
        ):
            if values is not None:
                columns.append(Column(label, chart.y_format))
                by_place = dict(zip(_places(series), values, strict=True))
                for row, place in zip(rows, places, strict=True):
                    row.append(by_place.get(place))
    return Table(chart.title, columns, rows)


def _places(series: Series) -> list[tuple[Cell, int]]:
    """Each x with the number of its repeat: two districts may share a name."""
    repeats: Counter[Cell] = Counter()
    places = []
    for x in series.x:
        places.append((x, repeats[x]))
        repeats[x] += 1
    return places


def _distinct_places(chart: Chart) -> list[tuple[Cell, int]]:
    return list(dict.fromkeys(place for series in chart.series for place in _places(series)))


def _has_categories(chart: Chart) -> bool:
    named = any(isinstance(x, str | Message) for series in chart.series for x in series.x)
    return named or chart.x_format == "text"


def _number(cell: Cell) -> float:
    return float(cell) if isinstance(cell, int | float) else math.inf


class _TickLabels(Formatter):
    """As few decimals as tell the ticks apart."""

    def __init__(self, format: Format, spell: Spell) -> None:
        self.format, self.spell = format, spell

    def __call__(self, x: float, pos: int | None = None) -> str:
        grouping = "" if self.format == "year" else ","
        digits = f"{x * _SCALES.get(self.format, 1):z{grouping}.8f}".rstrip("0").rstrip(".")
        return self.spell(digits + ("%" if self.format == "percent" else ""), "text")


class _Drawing:
    def __init__(self, chart: Chart, spell: Spell, rtl: bool, font: Path) -> None:
        self.chart, self.spell, self.rtl = chart, spell, rtl
        self.font = FontProperties(fname=font, size=10.5)
        places = _distinct_places(chart) if _has_categories(chart) else []
        self.categories = {place: number for number, place in enumerate(places)}
        self.figure = Figure(figsize=size_of(chart), layout="constrained", facecolor="white")
        self.axes: Axes = self.figure.add_subplot()
        axes: list[Axis] = [self.axes.xaxis, self.axes.yaxis]
        self.x_axis, self.y_axis = axes[::-1] if chart.horizontal else axes

    def finish(self) -> Figure:
        handles = [self._series(series, n) for n, series in enumerate(self.chart.series)]
        self._guides()
        self._value_axis()
        if self.categories:
            self._category_axis()
        else:
            whole = all(_number(x) % 1 == 0 for series in self.chart.series for x in series.x)
            self._number_ticks(self.x_axis, self.chart.x_format, whole)
        self._frame()
        if len(handles) > 1:
            self._key(handles)
        return self.figure

    def _words(self, cell: Cell, width: int) -> str:
        text = self.spell(cell, self.chart.x_format)
        lines = textwrap.wrap(" ".join(text.split()), width, max_lines=3, placeholder="…")
        # A line that starts with a Latin word or a digit would otherwise be laid out from the left.
        mark = "\u200f" if self.rtl and _RTL_LETTER.search(text) else ""
        return "\n".join(mark + line for line in lines)

    def _oriented(self, x: Any, y: Any) -> tuple[Any, Any]:
        return (y, x) if self.chart.horizontal else (x, y)

    def _values(self, values: Sequence[float | None]) -> np.ndarray:
        numbers = np.array(values, dtype=float)
        drawable = np.isfinite(numbers) & ((numbers > 0) | (not self.chart.log_y))
        return np.where(drawable, numbers, np.nan)

    def _positions(self, series: Series) -> np.ndarray:
        if self.categories:
            return np.array([self.categories[place] for place in _places(series)], dtype=float)
        return np.array(series.x, dtype=float)

    def _side_by_side(self, number: int, room: float) -> tuple[float, float]:
        """The offset and width that keep a series clear of the others of its style."""
        style = self.chart.series[number].style
        peers = [n for n, series in enumerate(self.chart.series) if series.style == style]
        x = np.unique(np.concatenate([self._positions(self.chart.series[n]) for n in peers]))
        gaps = np.diff(x[np.isfinite(x)])
        width = room * (gaps.min() if len(gaps) and not self.categories else 1) / len(peers)
        return (peers.index(number) - (len(peers) - 1) / 2) * width, width

    def _series(self, series: Series, number: int) -> Any:
        x, y = self._positions(series), self._values(series.y)
        colour = COLOURS[number % len(COLOURS)]
        if series.style == "bars":
            offset, width = self._side_by_side(number, 0.76)
            x += offset
            bars = self.axes.barh if self.chart.horizontal else self.axes.bar
            hatch = HATCHES[number % len(HATCHES)]
            # A bar of unknown height would take away the margin above the tallest.
            heights = y if self.chart.log_y else np.nan_to_num(y)
            handle: Any = bars(
                x, heights, width, color=colour, edgecolor="white", hatch=hatch, lw=0
            )
        else:
            if series.style == "points" and self.categories:
                x += self._side_by_side(number, 0.6)[0]
            (handle,) = self.axes.plot(*self._oriented(x, y), color=colour, **_pen(series, number))
        if series.low is not None or series.high is not None:
            self._limits(series, x, colour)
        return handle

    def _limits(self, series: Series, x: np.ndarray, colour: str) -> None:
        low, high = (self._values(limit or series.y) for limit in (series.low, series.high))
        horizontal = self.chart.horizontal
        if series.style in ("line", "dashed"):
            fill = self.axes.fill_betweenx if horizontal else self.axes.fill_between
            fill(x, low, high, color=colour, alpha=0.16, linewidth=0)
        else:
            whiskers = self.axes.hlines if horizontal else self.axes.vlines
            whiskers(x, low, high, color=INK if series.style == "bars" else colour, linewidth=1.3)

    def _guides(self) -> None:
        chart, axes = self.chart, self.axes
        if chart.x_band:
            (axes.axhspan if chart.horizontal else axes.axvspan)(
                *chart.x_band, color=BAND, zorder=0
            )
        if chart.y_rule is not None:
            rule = axes.axvline if chart.horizontal else axes.axhline
            rule(chart.y_rule, color=MUTED, linewidth=1, dashes=(4, 3), zorder=1.5)

    def _value_axis(self) -> None:
        chart = self.chart
        if not chart.log_y or not any(np.isfinite(self._values(s.y)).any() for s in chart.series):
            self._number_ticks(self.y_axis, chart.y_format, chart.y_format == "count")
            return
        (self.axes.set_xscale if chart.horizontal else self.axes.set_yscale)("log")
        low, high = self.y_axis.get_view_interval()
        self.y_axis.set_major_locator(LogLocator(subs=(1,) if high > 500 * low else (1, 2, 5)))
        self.y_axis.set_minor_locator(NullLocator())
        self.y_axis.set_major_formatter(_TickLabels(chart.y_format, self.spell))

    def _number_ticks(self, axis: Axis, format: Format, whole: bool) -> None:
        ticks = MaxNLocator(8, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2)
        axis.set_major_locator(ticks)
        axis.set_major_formatter(_TickLabels(format, self.spell))

    def _category_axis(self) -> None:
        count = len(self.categories)
        step = math.ceil(count / (240 if self.chart.horizontal else MOST_LABELS_ACROSS))
        labels = [self._words(x, 44) for x, _ in self.categories][::step]
        self.x_axis.set_ticks(range(0, count, step), labels)
        if self.chart.horizontal:
            self.axes.set_ylim(count - 0.5, -0.5)
            return
        self.axes.set_xlim(-0.6, count - 0.4)
        if len(labels) * (max(map(len, labels)) + 1) > 85:
            for label in self.axes.get_xticklabels():
                label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")

    def _frame(self) -> None:
        self.axes.spines[["top", "right", "left"]].set_visible(False)
        self.axes.spines["bottom"].set_color(MUTED)
        self.axes.set_axisbelow(True)
        self.axes.tick_params(length=0, pad=6, labelcolor=MUTED)
        self.y_axis.grid(color=GRID, linewidth=0.8)
        if self.chart.horizontal and self.rtl:
            self.axes.yaxis.set_label_position("right")
            self.axes.tick_params(labelleft=False, labelright=True)
        for axis, label in ((self.x_axis, self.chart.x_label), (self.y_axis, self.chart.y_label)):
            axis.set_label_text(
                self._words(label, 80 if axis is self.axes.xaxis else 45), color=INK
            )
            axis.labelpad = 8
            self._letter([axis.label, *axis.get_ticklabels()])

    def _key(self, handles: list[Any]) -> None:
        labels = [self._words(series.label, 70) for series in self.chart.series]
        columns = max(1, min(len(labels), 100 // (max(map(len, labels)) + 12)))
        if self.rtl and columns == len(labels):
            handles, labels = handles[::-1], labels[::-1]
        key = self.figure.legend(
            handles,
            labels,
            loc="outside upper right" if self.rtl else "outside upper left",
            ncols=columns,
            frameon=False,
            markerfirst=not self.rtl,
            handlelength=2.4,
            handletextpad=0.5,
            labelcolor=INK,
            prop=self.font,
        )
        self._letter(key.get_texts())

    def _letter(self, texts: Sequence[Any]) -> None:
        for text in texts:
            text.set(fontproperties=self.font, parse_math=False)


def _pen(series: Series, number: int) -> dict[str, Any]:
    """Markers and dashes differ too, so that colour is never the only clue."""
    pen: dict[str, Any] = {"linewidth": 1.9, "zorder": 3}
    # A line through one point would be invisible.
    if series.style in ("points", "line_points") or len(series.x) == 1:
        marker = MARKERS[number % len(MARKERS)]
        pen |= {"marker": marker, "markersize": 6.5, "markeredgecolor": "white", "mew": 0.6}
    if series.style == "points":
        return pen | {"linestyle": "none"}
    dashes = (3, 2 + number % 3) if series.style == "dashed" else DASHES[number % len(DASHES)]
    return pen | {"linestyle": (0, dashes) if dashes else "solid"}
