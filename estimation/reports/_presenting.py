"""Any method's outcome in the reader's language: text for the page, and charts as SVG."""

import base64
import hashlib
import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

from django.core.cache import cache
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.cache import get_conditional_response
from django.utils.html import escape
from django.utils.safestring import SafeString
from django.utils.translation import get_language, get_language_bidi, gettext

from estimation.methods._grades import gravest_first
from estimation.methods.outcome import Cell, Chart, Format, Outcome, Table
from estimation.methods.serialize import format_value, to_json, with_unit
from jobs.messages import Message
from registry.display import numerals, say

CHART_SECONDS = 24 * 3600
_FIGURES_ONLY = re.compile(r"[-+<]?\d[\d.,%/:+– -]*")
_ISOLATES = re.compile("[\u2066-\u2069]")
_GATHERED: ContextVar[dict[str, Chart] | None] = ContextVar("gathered", default=None)


def spell(cell: Cell, format: Format, decimals: int | None = None) -> str:
    """A cell as the page and the chart both write it. A name keeps its own digits and stops."""
    if isinstance(cell, Message):
        return say(cell)
    text = format_value(cell, format, decimals=decimals)
    return numerals(text) if _FIGURES_ONLY.fullmatch(text) else text


@dataclass(frozen=True)
class ShownTable:
    table: Table

    @property
    def headings(self) -> list[tuple[Message, bool]]:
        """Each with whether it heads numbers. The first column names the rows."""
        return [
            (with_unit(column.label, column.format), place > 0 and column.format != "text")
            for place, column in enumerate(self.table.columns)
        ]

    @property
    def body(self) -> SafeString:
        """Built here because a report holds thousands of cells, too many for a template loop."""
        tags = [
            ('<td class="number">', "</td>") if is_number else ("<td>", "</td>")
            for _, is_number in self.headings
        ]
        tags[0] = ('<th scope="row">', "</th>")
        rows = (
            "".join(
                f"{start}<bdi>{escape(spell(*cell))}</bdi>{end}"
                for cell, (start, end) in zip(row, tags, strict=True)
            )
            for row in self.table._printed()
        )
        return SafeString("".join(f"<tr>{row}</tr>" for row in rows))


def present(outcome: Outcome, url: str = "", *, brief: bool = False) -> dict[str, Any]:
    """What `estimation/outcome/outcome.html` shows.

    Charts are served from below `url`, or else drawn at once and put in the page. A `brief`
    outcome has only its first chart, and links to `url` for the rest.
    """
    charts = outcome.charts[:1] if brief else outcome.charts
    tables = [] if brief and outcome.figures else outcome.tables
    return {
        "figures": outcome.figures,
        "warnings": gravest_first(outcome.warnings),
        "charts": [_shown_chart(chart, url, n, outcome) for n, chart in enumerate(charts)],
        "tables": [ShownTable(table) for table in tables],
        "more": url if (charts, tables) != (outcome.charts, outcome.tables) else "",
    }


@contextmanager
def _gathering_charts(charts: dict[str, Chart]) -> Iterator[None]:
    """For a page that will leave the site: each chart is put in `charts`, under its `src`."""
    token = _GATHERED.set(charts)
    try:
        yield
    finally:
        _GATHERED.reset(token)


def _shown_chart(chart: Chart, url: str, number: int, outcome: Outcome) -> dict[str, Any]:
    from estimation.reports._charts import chart_table, size_of

    if (gathered := _GATHERED.get()) is not None:
        gathered[source := fingerprint(chart)] = chart
    elif url:
        # The mark makes a browser fetch a redrawn chart anew.
        source = f"{url}chart/{number}.svg?v={fingerprint(chart)}"
    else:
        source = "data:image/svg+xml;base64," + base64.b64encode(chart_svg(chart)).decode()
    width, height = (str(round(96 * inches)) for inches in size_of(chart))
    return {
        "title": chart.title,
        "source": source,
        "width": width,
        "height": height,
        "data": ShownTable(_as_coarse(chart_table(chart), outcome.tables)),
    }


def _as_coarse(data: Table, tables: list[Table]) -> Table:
    """A chart's rates come from the tables, and have the decimals that they have there."""
    known = {
        cell: decimals
        for table in tables
        if table.decimals
        for row in table._printed()
        for cell, format, decimals in row
        if format == "per_1000" and decimals is not None
    }
    if not known:
        return data
    fewest = min(known.values())
    return replace(
        data,
        decimals=[
            [known.get(cell, fewest) if format == "per_1000" else None for cell, format, _ in row]
            for row in data._printed()
        ],
    )


def fingerprint(chart: Chart) -> str:
    return hashlib.sha256(json.dumps([get_language(), to_json(chart)]).encode()).hexdigest()[:24]


def chart_svg(chart: Chart) -> bytes:
    """Kept under its content, so a viewer's rounded chart is never taken for the exact one."""
    from estimation.reports._charts import render_svg

    key = f"chart:{fingerprint(chart)}"
    if (svg := cache.get(key)) is None:
        svg = render_svg(chart, gettext, rtl=get_language_bidi(), spell=_without_isolates)
        cache.set(key, svg, CHART_SECONDS)
    return svg


def _chart_png(chart: Chart) -> bytes:
    from estimation.reports._charts import draw

    figure = draw(chart, gettext, rtl=get_language_bidi(), spell=_without_isolates)
    figure.savefig(png := io.BytesIO(), format="png", dpi=180)
    return png.getvalue()


def _without_isolates(cell: Cell, format: Format) -> str:
    return _ISOLATES.sub("", spell(cell, format))  # the font would draw them as boxes


def chart_response(request: HttpRequest, outcome: Outcome | None, number: int) -> HttpResponse:
    """The caller has checked that this reader may see the outcome."""
    if outcome is None or number >= len(outcome.charts):
        raise Http404
    chart = outcome.charts[number]
    tag = f'"{fingerprint(chart)}"'
    response = get_conditional_response(request, etag=tag) or HttpResponse(
        chart_svg(chart), content_type="image/svg+xml"
    )
    response["ETag"] = tag
    return response
