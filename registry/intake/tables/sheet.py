"""A table being checked: its rows, the area and period of each, and the problems found."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, cast

import pandas as pd

from jobs.messages import Message, message
from registry.intake.findings import EXAMPLES, Findings
from registry.intake.placing import describe_unknown
from registry.models import Area, Site, Upload
from registry.places import Gazetteer, Name, Placing, key_of
from registry.reading import TableColumn, TableReading
from registry.reading._calendar_table import CALENDARS
from registry.reading._levels import NAMING
from registry.reading._skipped import Skipped
from registry.reading.calendars import GREGORIAN, date_bounds, name_of
from registry.reading.choices import Option, Question
from registry.tables import BOTH, between
from registry.years import days_of, gregorian_year, is_year, middle


def optional(name: str, kind: str = "number", aliases: str = "") -> TableColumn:
    """Which columns are needed is checked after reading, so that the mapping can be corrected."""
    spellings = tuple(filter(None, aliases.split("|")))
    return TableColumn(name, kind, required=False, aliases=spellings)  # type: ignore[arg-type]


AREA_COLUMNS = tuple(optional(name, "text") for name in ("code", "area", *NAMING))
GROUP_COLUMNS = (optional("sex", "sex"), optional("residence", "residence"))
YEAR = optional("year", "year")
CENSUS_COLUMNS = (optional("census_date", "date"), YEAR)
SPAN_COLUMNS = (
    optional("year1", "year", "from year|start year|first year|از سال|سال شروع"),
    optional("year2", "year", "to year|end year|last year|تا سال|سال پایان"),
)


class When(NamedTuple):
    period: str
    first_day: date | None
    last_day: date | None


class Unusable(Exception):
    """The problems found so far make further checks pointless."""


class Sheet:
    def __init__(self, upload: Upload, reading: TableReading, columns: Sequence[TableColumn]):
        self.upload = upload
        self.frame = reading.frame.copy()
        self.findings = Findings(
            questions=list(reading.questions),
            notices=list(reading.notices),
            skipped=Skipped.of(reading.skipped),
        )
        self.rows_read = reading.rows_read or len(self.frame)
        # A column of a template that was left empty is as good as absent.
        self.given = {c.name for c in columns if c.name in self.frame and self.filled(c.name).any()}

    def filled(self, column: str) -> pd.Series:
        return self.frame[column].notna() & self.frame[column].ne("")

    def texts(self, column: str) -> list[str]:
        return self.frame[column].tolist() if column in self.given else [""] * len(self.frame)

    def fault(self, problem: Message) -> None:
        if len(self.findings.problems) < EXAMPLES and problem not in self.findings.problems:
            self.findings.problems.append(problem)

    def fault_in(self, row: int, fault: Message) -> None:
        self.fault(message("Row %(row)s: %(fault)s", row=row, fault=fault))

    def fault_where(self, faulty: pd.Series, fault: Message) -> None:
        for row in faulty.index[faulty.to_numpy(dtype=bool)][:EXAMPLES]:
            self.fault_in(row, fault)

    def stop_if_faulty(self) -> None:
        if not self.findings.is_clear:
            raise Unusable

    def choose(self, *forms: Sequence[str]) -> Sequence[str]:
        """The first of these sets of columns that the table has."""
        for form in forms:
            if self.given.issuperset(form):
                return form
        self.fault(
            message(
                "The table needs these columns, filled in: %(columns)s. "
                "Correct the columns below, or use the template.",
                columns=" / ".join(" + ".join(form) for form in forms),
            )
        )
        raise Unusable

    def require_filled(self, *columns: str) -> None:
        for name in columns:
            self.fault_where(~self.filled(name), message("The %(column)s is empty.", column=name))

    def require_counts(self, *columns: str) -> None:
        self.require_filled(*columns)
        for name in columns:
            negative = message("The %(column)s cannot be negative.", column=name)
            self.fault_where(self.frame[name] < 0, negative)

    def fill_groups(self) -> None:
        for name in ("sex", "residence"):
            self.frame[name] = [text or BOTH for text in self.texts(name)]

    def locate(self) -> None:
        """Set `area_id`. A table that names no area describes the one that it was sent for."""
        gazetteer = Gazetteer(cast(Area, self.upload.area))
        names = list(zip(*(self.texts(column.name) for column in AREA_COLUMNS), strict=True))
        counts = Counter(names)
        placings = {written: locate_one(gazetteer, *written) for written in counts}
        unknown: Counter[Name] = Counter()
        for written, placing in placings.items():
            if placing.unknown:
                unknown[placing.unknown] += counts[written]
        self.findings.summary["unknown_areas"] = describe_unknown(unknown)
        if unknown:
            self.fault(message("Some areas are not known. Say which they are, or mend the file."))
        fallback = None if self.given & {c.name for c in AREA_COLUMNS} else gazetteer.office
        areas = {written: placing.area or fallback for written, placing in placings.items()}
        self.frame["area_id"] = [getattr(areas[written], "pk", 0) for written in names]
        if not unknown:
            self.fault_where(self.frame["area_id"].eq(0), message("It names no area."))

    def years(self, column: str) -> list[int]:
        self.require_filled(column)
        years = self.frame[column]
        wrong = years.notna() & ~years.isin([year for year in years.unique() if is_year(year)])
        self.fault_where(wrong, message("Write the year in full, such as 1399 or 2020."))
        self.stop_if_faulty()
        return years.astype(int).tolist()

    def date_by_year(self) -> None:
        self.choose(["year"])
        years = self.years("year")
        own = Site.current().calendar
        self.date(years, {year: When(str(year), *days_of(year, own)) for year in set(years)})

    def census_calendar(self, column: str) -> str:
        """Censuses often go by Gregorian years even where the office does not, so it is asked."""
        own = name_of(Site.current().calendar)
        choices = self.upload.choices
        answer = choices.get(f"calendar.{column}") or choices.get("calendar")
        if answer or CALENDARS[own].by_number:
            return answer or own
        text = message("In which calendar is the time of the census given?")
        options = tuple(Option(name, CALENDARS[name].label) for name in (own, GREGORIAN))
        self.findings.questions.append(Question(f"calendar.{column}", text, options))
        raise Unusable

    def date_by_census(self) -> None:
        if self.choose(["census_date"], ["year"]) == ["year"]:
            years = self.years("year")
            own = self.census_calendar("year")
            whens = {y: When(str(gregorian_year(y, own)), *days_of(y, own)) for y in set(years)}
            self.date(years, whens)
            return
        self.census_calendar("census_date")
        self.require_filled("census_date")
        self.stop_if_faulty()
        texts = self.texts("census_date")
        bounds = {text: date_bounds(text) for text in set(texts)}
        self.date(texts, {t: When(str(middle(*days).year), *days) for t, days in bounds.items()})

    def date_by_span(self) -> None:
        self.choose(["year1", "year2"])
        spans = list(zip(self.years("year1"), self.years("year2"), strict=True))
        lengths = pd.Series([end - start for start, end in spans], index=self.frame.index)
        self.fault_where(
            ~lengths.between(1, 50),
            message("The second census must follow the first, with both years in one calendar."),
        )
        own = self.census_calendar("year1")
        whens = {
            (start, end): When(
                between(gregorian_year(start, own), gregorian_year(end, own)),
                days_of(start, own)[0],
                days_of(end, own)[1],
            )
            for start, end in set(spans)
        }
        self.date(spans, whens)

    def date(self, written: Sequence[object], whens: dict) -> None:
        """Set `period`, `first_day` and `last_day`."""
        for position, name in enumerate(When._fields):
            self.frame[name] = [whens[each][position] for each in written]
        dates = self.frame.groupby(["area_id", "period"])["first_day"].transform("first")
        self.fault_where(
            dates.ne(self.frame["first_day"]) & self.frame["area_id"].ne(0),
            message("An earlier row gives another date for the same census."),
        )

    def require_distinct(self, *columns: str) -> None:
        self.fault_where(
            self.frame.duplicated(["area_id", "period", *columns]),
            message("An earlier row is about the same area, period and group."),
        )


def locate_one(
    gazetteer: Gazetteer, code: str, area: str, province: str, district: str, *smaller: str
) -> Placing:
    names_any = any(map(key_of, (area, province, district, *smaller)))
    if key_of(code) and (gazetteer.candidates(code) or not names_any):
        return gazetteer.find(code)
    if key_of(area):
        return gazetteer.find(area, province, district=district)
    return gazetteer.place(province, district, smaller=smaller)
