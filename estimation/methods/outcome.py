"""What every method returns, in a form that command, page, export and API can all show."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from jobs.messages import Message

# "percent" and "per_1000" hold a fraction and are scaled when shown.
Format = Literal["text", "count", "decimal", "precise", "percent", "per_1000", "year"]
Cell = str | int | float | Message | None


@dataclass(frozen=True)
class Figure:
    """A headline number. `interval` says what `low` and `high` are."""

    label: Message
    value: float | None
    format: Format
    low: float | None = None
    high: float | None = None
    interval: Message | None = None


@dataclass(frozen=True)
class Column:
    label: Message
    format: Format = "decimal"


@dataclass(frozen=True)
class Table:
    title: Message
    columns: list[Column]
    rows: list[list[Cell]]
    # To print in each cell, where a range supports fewer than its format has.
    decimals: list[list[int | None]] | None = None

    def _printed(self) -> Iterator[list[tuple[Cell, Format, int | None]]]:
        """Each row's cells, with their formats and decimals."""
        formats = [column.format for column in self.columns]
        for place, row in enumerate(self.rows):
            decimals = self.decimals[place] if self.decimals else [None] * len(row)
            yield list(zip(row, formats, decimals, strict=True))


@dataclass(frozen=True)
class Series:
    label: Message
    style: Literal["line", "dashed", "points", "line_points", "bars"]
    x: list[Cell]  # numbers, or the names of categories
    y: list[float | None]
    low: list[float | None] | None = None
    high: list[float | None] | None = None


@dataclass(frozen=True)
class Chart:
    title: Message
    x_label: Message
    y_label: Message
    series: list[Series]
    x_format: Format = "decimal"
    y_format: Format = "decimal"
    log_y: bool = False
    x_band: tuple[float, float] | None = None  # shaded, such as the fitted age range
    y_rule: float | None = None  # a level to compare with, such as 100%
    horizontal: bool = False  # categories run down the side, as in a ranking


@dataclass(frozen=True)
class Outcome:
    """`values` holds plain JSON under stable keys for scripts; the rest is for people."""

    values: dict[str, Any]
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
