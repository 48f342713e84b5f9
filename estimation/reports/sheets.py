"""A report as tables to download. Every row begins with an area's code, its name and an item."""

import codecs
import io
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import IO, Any

from django.utils.translation import get_language_bidi

from estimation._labels import DELAYS, DIMENSIONS, group_name
from estimation.methods.capture import wording
from estimation.methods.outcome import Cell, Format
from estimation.models import AreaResult
from estimation.reports import _method_sheets
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
from estimation.reports._rows import Rows
from estimation.reports._statistics import statistics_values
from estimation.reports._statistics.sheets import LONG_SHEETS, MOST_AREAS, SHEETS, remarks
from estimation.reports.checks import CHECKS
from estimation.reports.comparison import flattened
from estimation.reports.counts import ROUNDED, STATUSES, VERDICTS, Deaths, Ratio
from estimation.reports.disclosure import disclose
from jobs.messages import Message, message
from registry.display import _say_in_cell
from registry.models import Area, Upload, User
from registry.reading._xlsx import workbook_bytes
from registry.reading.calendars import NEW_YEAR
from registry.reading.export import EXCEL_ROWS, write_csv

Row = list[Any]
SCALES: dict[Format, int] = {"percent": 100, "per_1000": 1000}
UNITS = {"percent": message("percent"), "per_1000": message("per 1,000")}
SHARE_COLUMNS = {
    "completeness": message("Completeness, in percent"),
    "completeness_low": message("Completeness: lower limit"),
    "completeness_high": message("Completeness: upper limit"),
}
DEATH_COLUMNS = {
    "status": message("Status"),
    "total": wording.TOTAL,
    "low": wording.LOW,
    "high": wording.HIGH,
    "seen": wording.SEEN,
    "registered": message("Registered"),
    "recovered": message("Recovered by follow-up"),
    "unregistered": message("Unregistered"),
    **SHARE_COLUMNS,
    "plausible_low": wording.PLAUSIBLE_LOW,
    "plausible_high": wording.PLAUSIBLE_HIGH,
    "completeness_plausible_low": message("Completeness: lowest plausible"),
    "completeness_plausible_high": message("Completeness: highest plausible"),
}
VERDICT_COLUMNS = {
    "verdict": message("Against the target"),
    "odds_ratio_low": message("Lowest odds ratio allowed for"),
    "odds_ratio_high": message("Highest odds ratio allowed for"),
    "tipping_odds_ratio": message("Odds ratio at which completeness equals the target"),
    "direct": message("Estimated deaths, from the area's own deaths alone"),
}
VALUE_COLUMNS = {"value": message("Value"), "low": wording.LOW, "high": wording.HIGH}


@dataclass(frozen=True)
class Sheet:
    key: str
    title: Message
    columns: dict[str, Message]  # after the first three
    rows: Iterator[Row]


class Download:
    def __init__(self, user: User, top: AreaResult, rows: Rows | None = None) -> None:
        self.run, self.top, self.record = top.run, top, disclose(user, top.run)
        self._rows = rows = rows or Rows(user)
        self.areas = {each.area_id: disclose(user, each) for each in rows.results_within(top)}
        self.methods = [
            (self.areas[record.area_id], disclose(user, record))
            for record in rows.methods_within(top)
            if record.slug != "capture-strata"
            and (record.needs is None or record.area_id == top.area_id)
        ]
        self.names = {source["slug"]: source["name"] for source in self.run.sources}

    def write_xlsx(self, target: IO[bytes]) -> None:
        target.writelines(workbook_bytes(self._tables(), EXCEL_ROWS, get_language_bidi()))

    def _tables(self) -> Iterator[tuple[str, list[str], Iterator[Row]]]:
        first = [message("Code"), message("Area"), message("Item")]
        for sheet in self.sheets():
            header = [words(heading) for heading in (*first, *sheet.columns.values())]
            yield words(sheet.title), header, map(_plain_rows(), sheet.rows)

    def write_csv(self, target: IO[str]) -> None:
        """One value a line. `section` and `measure` are the same in every language."""
        rows = (
            [sheet.key, *row[:3], measure, cell]
            for sheet in self.sheets()
            for row in map(_plain_rows(), sheet.rows)
            for measure, cell in zip(sheet.columns, row[3:], strict=True)
            if cell is not None
        )
        write_csv(target, ["section", "code", "area", "item", "measure", "value"], rows, mark=True)

    def sheets(self) -> list[Sheet]:
        value, deaths = {"value": message("Value")}, {"deaths": wording.DEATHS}
        lists = {
            "rows": message("Rows"),
            "duplicates": message("Duplicates"),
            "listed": message("Deaths listed"),
            "recovered": message("Recovered by follow-up"),
        }
        rates = {"total": wording.TOTAL, "births": message("Live births")} | VALUE_COLUMNS
        rates |= {name: DEATH_COLUMNS[name] for name in ("plausible_low", "plausible_high")}
        rates["gap"] = message("Gap to the estimate")
        methods = VALUE_COLUMNS | {"unit": message("Unit")}
        inputs = {"name": message("File"), "sent_at": message("Sent"), "sha256": message("SHA-256")}
        return [
            Sheet("run", message("Run"), value, self._run()),
            Sheet(
                "areas", message("Areas"), DEATH_COLUMNS | CHECKS | VERDICT_COLUMNS, self._areas()
            ),
            Sheet("groups", message("Groups"), DEATH_COLUMNS, self._groups()),
            Sheet("lists", message("Lists"), lists | SHARE_COLUMNS, self._lists()),
            Sheet("overlap", message("Overlap of the lists"), deaths, self._overlap()),
            Sheet("rates", message("Child death rates"), rates, self._rates()),
            Sheet("delay", message("Delay to registration"), deaths, self._delay()),
            *self._statistics(),
            Sheet("methods", message("Methods"), methods, self._methods()),
            Sheet(
                "agreement",
                message("Lists beside censuses"),
                _method_sheets.AGREEMENT_COLUMNS,
                _method_sheets.agreement_rows(self.run, self.areas.values(), self.methods),
            ),
            Sheet(
                "method_tables",
                message("Tables of the methods"),
                _method_sheets.TABLE_COLUMNS,
                _method_sheets.table_rows(self.areas[self.top.area_id], self.methods),
            ),
            Sheet(
                "warnings", message("Warnings"), {"warning": message("Warning")}, self._warnings()
            ),
            Sheet("inputs", message("Inputs"), inputs, self._inputs()),
            Sheet("options", message("Options"), value, self._options()),
        ]

    def _run(self) -> Iterator[Row]:
        run, shown = self.run, self.areas[self.top.area_id]
        facts = {
            message("Run"): run.pk,
            message("Year"): run.year if run.year_starts == NEW_YEAR else run.year_label,
            message("Calendar"): str(run.get_calendar_display()),
            message("Status"): str(run.get_status_display()),
            message("Data as of"): run.as_of and run.as_of.isoformat(timespec="seconds"),
            message("Program version"): run.version,
            message("Outdated"): self._rows.is_outdated(self.top),
            message("Synthetic data."): self.top.area.synthetic,
            **({message("Note"): ROUNDED} if shown.is_rounded else {}),
        }
        return ([shown.code, shown.name, name, fact] for name, fact in facts.items())

    def _each(self) -> Iterator[tuple[Row, DisclosedArea]]:
        return (([area.code, area.name], area) for area in self.areas.values())

    def _areas(self) -> Iterator[Row]:
        for start, area in self._each():
            level = str(Area.Level(area.level).label)
            cells = death_cells(area.headline) if area.headline else [area.reason]
            cells += [None] * (len(DEATH_COLUMNS) - len(cells))
            yield [*start, level, *cells, *map(area.checks.get, CHECKS), *self._verdict(area)]

    def _verdict(self, area: DisclosedArea) -> Row:
        deaths, target = area.headline, self.run.options["target_percent"] / 100
        if deaths is None or deaths.total is None:
            return [None] * len(VERDICT_COLUMNS)
        ratios = [(deaths.dependence or {}).get(end) for end in ("low", "high")]
        verdict = VERDICTS[deaths.verdict(target)]
        return [verdict, *ratios, deaths.tipping_point(target), deaths.direct]

    def _groups(self) -> Iterator[Row]:
        said = cache(words)
        for start, area in self._each():
            for dimension, name in DIMENSIONS.items():
                for deaths in area.groups(dimension):
                    group = group_name(dimension, deaths.group, self.run.calendar)
                    yield [*start, f"{said(name)}: {said(group)}", *death_cells(deaths)]
            for each in area.breakdowns:
                for part in each.groups:
                    item = f"{said(each.title)}: {said(part.label)}"
                    yield [*start, item, *death_cells(part.deaths)]

    def _lists(self) -> Iterator[Row]:
        for start, area in self._each():
            for each in area.lists:
                counts = [each[name] for name in ("rows", "duplicates", "listed", "recovered")]
                yield [
                    *start,
                    self.names[each["source"]],
                    *counts,
                    *limits(each["completeness"], 100),
                ]

    def _overlap(self) -> Iterator[Row]:
        for start, area in self._each():
            for each in area.overlap:
                yield [*start, " + ".join(self.names[s] for s in each["sources"]), each["deaths"]]

    def _rates(self) -> Iterator[Row]:
        labels = {
            "infant": message("Infant deaths per 1,000 births"),
            "under_five": message("Under-five deaths per 1,000 births"),
        }
        for start, area in self._each():
            for name, label in labels.items():
                if deaths := area.children(name):
                    births, rate = area.details["births"], area.rate(name)
                    ranges = [*limits(rate, 1000), *_plausible_limits(rate, 1000)]
                    yield [*start, label, deaths.with_ageless().total, births, *ranges, None]
                    for own in area.list_rates(name):
                        item = f"{words(label)}: {self.names[own['source']]}"
                        figures = [1000 * own["rate"].value, *[None] * 4, 1000 * own["gap"].value]
                        yield [*start, item, own["deaths"], births, *figures]

    def _delay(self) -> Iterator[Row]:
        for start, area in self._each():
            yield from ([*start, DELAYS[each["up_to_days"]], each["deaths"]] for each in area.delay)

    @cached_property
    def _vital(self) -> list[tuple[Row, dict[str, Any]]]:
        return [(start, statistics_values(self._rows.user, area)) for start, area in self._each()]

    def _statistics(self) -> Iterator[Sheet]:
        """A sheet that would be empty is left out."""
        top = self.top.area_id
        near = {a.code for a in self.areas.values() if top in (a.area_id, a.parent_id)}
        for key, (topic, title, columns, rows_of) in SHEETS.items():
            held = [(start, each[topic]) for start, each in self._vital if not each[topic]["needs"]]
            if key in LONG_SHEETS and len(held) > MOST_AREAS:
                held = [each for each in held if each[0][0] in near]
            if rows := [[*start, *row] for start, values in held for row in rows_of(values)]:
                yield Sheet(key, title, columns, iter(rows))

    def _methods(self) -> Iterator[Row]:
        for area, method in self.methods:
            start, title = [area.code, area.name], method_title(method)
            if method.outcome is None:
                yield [*start, title, method.needs or method.failure, None, None, None]
            for figure in method.outcome.figures if method.outcome else []:
                scale = SCALES.get(figure.format, 1)
                values = [n and scale * n for n in (figure.value, figure.low, figure.high)]
                yield [*start, f"{title}: {words(figure.label)}", *values, UNITS.get(figure.format)]

    def _warnings(self) -> Iterator[Row]:
        yield from (["", "", message("Run"), warning] for warning in self.record.warnings)
        for start, area in self._each():
            yield from ([*start, message("Capture-recapture"), each] for each in area.warnings)
        for start, found in self._vital:
            rows = remarks(found, with_needs=start[0] == self.top.code)
            yield from ([*start, *row] for row in rows)
        for area, method in self.methods:
            if method.outcome and method.outcome.warnings:
                start = [area.code, area.name, method_title(method)]
                yield from ([*start, warning] for warning in method.outcome.warnings)

    def _inputs(self) -> Iterator[Row]:
        for each in self.record.inputs:
            kind = f"{each['upload']}. {Upload.Kind(each['kind']).label} {each['source']}".strip()
            yield ["", "", kind, each["name"] or None, each["sent_at"], each["sha256"] or None]

    def _options(self) -> Iterator[Row]:
        yield from (["", "", name, str(value)] for name, value in flattened(self.record.options))
        for area, method in self.methods:
            if method.outcome:
                title = method_title(method)
                for name, value in flattened(method.options):
                    yield [area.code, area.name, f"{title}: {name}", str(value)]


def _in_pieces(user: User, top: AreaResult, format: str) -> Iterator[bytes]:
    """A download whose first bytes come before any result is read.

    Should the rest fail, what came cannot pass for the whole: half a workbook does not open, and
    the lines of a CSV come all together.
    """
    if format == "xlsx":

        def tables() -> Iterator[tuple[str, list[str], Iterator[Row]]]:
            yield from Download(user, top)._tables()

        yield from workbook_bytes(tables(), EXCEL_ROWS, get_language_bidi())
        return
    yield codecs.BOM_UTF8
    Download(user, top).write_csv(text := io.StringIO())
    yield text.getvalue().encode().removeprefix(codecs.BOM_UTF8)


def _plain_rows() -> Callable[[Row], Row]:
    """`plain` for whole rows, which translates each label once."""
    known: dict[str, str] = {}

    def label(said: Message) -> str:
        key = repr(said) if said.params else said.template  # by equality, 1.0 would pass for 1
        if key not in known:
            known[key] = words(said)
        return known[key]

    return lambda row: [label(cell) if isinstance(cell, Message) else plain(cell) for cell in row]


def method_title(method: DisclosedMethod) -> str:
    title = words(method.title)
    return title if method.period in title else f"{title} ({method.period})"


def death_cells(deaths: Deaths) -> Row:
    names = ("total", "low", "high", "seen", "registered", "recovered", "unregistered")
    counts = [getattr(deaths, name) for name in names]
    return [
        STATUSES[deaths.status],
        *counts,
        *limits(deaths.completeness, 100),
        deaths.plausible_low,
        deaths.plausible_high,
        *_plausible_limits(deaths.completeness, 100),
    ]


def _plausible_limits(ratio: Ratio | None, scale: int) -> Sequence[float | None]:
    values = (ratio.plausible_low, ratio.plausible_high) if ratio else (None, None)
    return [value and scale * value for value in values]


def limits(ratio: Ratio | None, scale: int) -> Sequence[float | None]:
    values = (ratio.value, ratio.low, ratio.high) if ratio else (None,) * 3
    return [value and scale * value for value in values]


def words(said: Message) -> str:
    return _say_in_cell(said)


def plain(cell: Cell) -> Cell:
    if isinstance(cell, Message):
        return words(cell)
    if isinstance(cell, float) and math.isfinite(cell):
        return int(cell) if cell.is_integer() else round(cell, 4)
    return cell
