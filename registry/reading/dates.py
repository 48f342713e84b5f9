"""Reads a column of dates, settling its calendar and order from the column as a whole."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

from jobs.messages import Message, Refusal, message
from registry.reading import calendars
from registry.reading._calendar_table import CALENDARS
from registry.reading._date_calendar import Evidence, told_calendar
from registry.reading.calendars import CALENDAR_LABELS, GREGORIAN, SOLAR_HIJRI
from registry.reading.choices import YES_OR_NO, Dialogue
from registry.reading.date_forms import (
    PLAIN_DATE,
    Form,
    Parts,
    _as_text,
    _full_year,
    _placed_year,
    _same_months,
    take_apart,
)
from registry.reading.grid import Column
from registry.reading.parsed import Parsed
from registry.reading.text import clean, fold, is_unknown

ORDER_LABELS = {
    "ymd": message("Year, month, day"),
    "dmy": message("Day, month, year"),
    "mdy": message("Month, day, year"),
    "ym": message("Year and month only"),
    "serial": message("Excel's count of days"),
}
# What a year of two digits may be where nothing speaks for another calendar.
_USUAL = (SOLAR_HIJRI, GREGORIAN)
_INTERVAL = re.compile(r"(?:18|19|20)\d\d-\d\d-\d\d/(?:18|19|20)\d\d-\d\d-\d\d")
_NO_DATE = re.compile(r"[0/.: -]+|[9/.-]{8,}|1899-12-3[01].*|0001-01-01.*|9999-12-31.*")
_ORDER_HINTS = {"ymd": "y{2,4}mmdd", "dmy": "ddmmy{2,4}", "mdy": "mmddy{2,4}"}
# A few mistyped dates must neither settle a column nor unsettle it.
_LEAD_OVER_RIVAL = 10
_LEAST_SHARE = 0.005
_RECENT_YEARS = 50

Way = tuple[str, str]  # an order, and a calendar for two-digit years ("" for full ones)


@dataclass(frozen=True)
class Dates:
    parsed: Parsed
    century_earlier: Column  # the other reading of a two-digit year, or ""
    calendar: str = ""  # the column's, if it was told or found


def read_date(text: str, calendar: str = "") -> str:
    """One date that must speak for itself, such as an option's, as a record's date text."""
    dialogue = Dialogue({"calendar": calendar})
    value = read_dates(Column.of([clean(text)]), "", "", dialogue, date.max).parsed.value[0]
    if dialogue.questions or not value:
        raise Refusal("“%(text)s” is not a date. Write it as 2020-08-02 or 1399/05/12.", text=text)
    return value


def read_dates(
    column: Column,
    field: str,
    heading: str,
    dialogue: Dialogue,
    today: date,
    order: str = "",
    suspected: Collection[str] = (),
) -> Dates:
    """Read cleaned cells. `order` is given where the layout itself settles it.

    `suspected` are calendars that the dates may be in though nothing in the column says so.
    """
    latest = today.isoformat()
    calendar = told_calendar(field, heading, dialogue)
    results = [(_plain_date(text, latest, calendar), "") for text in column.values]
    if not calendar:
        doubtful = [index for index, (value, _) in enumerate(results) if not value]
        evidence = Evidence(column, doubtful, field, heading, min(today, date.today()))
        if calendar := evidence.calendar(suspected, dialogue):
            results = [(_plain_date(text, latest, calendar), "") for text in column.values]
    if calendar and (caveat := CALENDARS[calendar].caveat):
        dialogue.tell(caveat)
    # Most dates speak for themselves. They are needed again only as evidence about the others.
    rest = [index for index, (value, _) in enumerate(results) if not value]
    forms = (take_apart(column.values[index]) for index in rest)
    if any(form and form.shape in ("year_last", "short", "six_digits") for form in forms):
        rest = list(range(len(results)))
    counts, earlier = column.counts(), [""] * len(results)
    texts = [(column.values[index], counts[index]) for index in rest]
    reader = _ColumnReader(texts, field, heading, dialogue, today, order, calendar, suspected)
    for place, index in enumerate(rest):
        results[index], earlier[index] = reader.result(place), reader.century_earlier(place)
    return Dates(Parsed.of(column, results), column.rewrite(earlier), calendar)


def _plain_date(text: str, latest: str, told: str) -> str:
    """The day of a whole, possible date such as 1399/05/12; otherwise ""."""
    if plain := PLAIN_DATE.fullmatch(text):
        year, calendar = _placed_year(plain[1], "", told)
        value = calendar and _as_text(year, int(plain[2]), int(plain[3]), calendar)
        if len(value) == 10 and value <= latest and not _NO_DATE.fullmatch(text):
            return value
    return ""


class _ColumnReader:
    def __init__(
        self,
        counted: list[tuple[str, int]],
        field: str,
        heading: str,
        dialogue: Dialogue,
        today: date,
        order: str,
        calendar: str,
        suspected: Collection[str],
    ) -> None:
        self.texts = [text for text, _ in counted]
        self.counts = [count for _, count in counted]
        self.order_is_certain = bool(order)
        self.field, self.heading, self.dialogue = field, heading, dialogue
        self.today = today.isoformat()
        self.now = min(today, date.today())
        self.order = order or dialogue.answer("date_order", field) or self._hint(_ORDER_HINTS)
        self.forms = [
            None if _NO_DATE.fullmatch(text) else take_apart(text, calendar) for text in self.texts
        ]
        self.shapes: dict[str, list[int]] = defaultdict(list)
        for index, form in enumerate(self.forms):
            if form:
                self.shapes[form.shape].append(index)
        self._mend_swaps()
        self.told = calendar
        settled = calendar or self._calendar_of_full_years()
        self.of_short_years = (
            [settled] if settled else [n for n in CALENDARS if n in (*_USUAL, *suspected)]
        )
        self.readings = [self._readings(form) if form else {} for form in self.forms]
        self.earliest = ""
        self.ways: dict[str, Way | None] = {}
        for shape in sorted(self.shapes, key=lambda shape: shape == "four_digits"):
            self.ways[shape] = self._settle(shape)

    def _hint(self, hints: Mapping[str, str]) -> str:
        heading = fold(self.heading)
        return next((name for name, hint in hints.items() if re.search(hint, heading)), "")

    def _calendar_of_full_years(self) -> str:
        if not {"short", "six_digits"} & self.shapes.keys():
            return ""
        full = (form for form in self.forms if form and form.shape in ("year_first", "year_last"))
        found = {_full_year(parts)[1] for form in full for parts in form.orders.values()} - {""}
        return found.pop() if len(found) == 1 else ""

    def _mend_swaps(self) -> None:
        """Excel in another locale makes dates of the days up to 12, and leaves the rest as text."""
        left = [self.forms[index] for index in self.shapes.get("year_last", [])]
        made = self.shapes.get("year_first", [])
        days = [form.orders["dmy"] for form in left if form]
        if not days or not made or any(max(day.month, day.day) <= 12 for day in days):
            return
        parts = {index: form.orders["ymd"] for index in made if (form := self.forms[index])}
        if any(not 0 < day.day <= 12 or day.year < "1800" for day in parts.values()):
            return
        answer = self.dialogue.answer("swapped", self.field)
        if answer == "yes":
            for index, day in parts.items():
                self.forms[index] = Form("year_first", {"ymd": Parts(day.year, day.day, day.month)})
        elif not answer and any(day.day != day.month for day in parts.values()):
            text = message(
                "In the column “%(heading)s”, Excel made dates of only some cells, such as "
                "%(example)s. Did it exchange their day and month?",
                heading=self.heading,
                example=self.texts[made[0]],
            )
            self.dialogue.ask(f"swapped.{self.field}", text, YES_OR_NO)

    def _readings(self, form: Form) -> dict[Way, str]:
        """The real dates that the form may stand for."""
        found = {}
        for order, parts in form.orders.items():
            if len(parts.year) > 2:
                year, calendar = _full_year(parts, self.told)
                if calendar:
                    found[order, ""] = _as_text(year, parts.month, parts.day, calendar)
            elif parts.calendar:
                found[order, ""] = self._short_year(parts, self._shown(parts))
            else:
                for calendar in self.of_short_years:
                    found[order, calendar] = self._short_year(parts, calendar)
        return {way: text for way, text in found.items() if text}

    def _shown(self, parts: Parts) -> str:
        """July is a month of the Buddhist era too."""
        shares = self.told and parts.calendar and _same_months(self.told, parts.calendar)
        return self.told if shares else parts.calendar

    def _short_year(self, parts: Parts, calendar: str, back: int = 0) -> str:
        """In the latest year that ends so and is not in the future, or `back` years before it."""
        this_year = calendars.year_of(self.now, calendar)
        year = this_year - (this_year - int(parts.year)) % 100
        return _as_text(year - back, parts.month, parts.day, calendar)

    def _settle(self, shape: str) -> Way | None:
        """The one way to read the dates of this shape; None after asking."""
        members = self.shapes[shape]
        if shape == "four_digits":
            serials = self.order == "serial" or ("serial", "") in self.ways.values()
            return ("serial" if serials else "ym", "")
        self._doubt_old_deaths(shape)
        support: Counter[Way] = Counter()
        for index in members:
            for way, text in self.readings[index].items():
                support[way] += self.counts[index] * bool(self._credible(text))
        ranked = [way for way, _ in support.most_common()]
        told = [way for way in ranked if way[0] == self.order]
        if told and (self.order_is_certain or not self._contradicts(ranked[0], told[0], members)):
            ranked = told
        elif not ranked or (self.order_is_certain and shape not in ("worded", "month")):
            return ("", "")
        rivals = [way for way in ranked[1:] if not self._beats(ranked[0], way, members)]
        if rivals:
            self._ask([ranked[0], *rivals], members)
            return None
        if told and ranked[0][0] != self.order:
            self.dialogue.tell(
                message(
                    "The dates in the column “%(heading)s” do not fit the order chosen, and were "
                    "read as: %(order)s.",
                    heading=self.heading,
                    order=ORDER_LABELS[ranked[0][0]],
                )
            )
        return ranked[0]

    def _contradicts(self, best: Way, told: Way, members: list[int]) -> bool:
        """An order remembered from another file must not misread a column that shows its own."""
        impossible = sum(
            self.counts[index] for index in members if told not in self.readings[index]
        )
        return impossible > 1 and self._beats(best, told, members)

    def _beats(self, best: Way, rival: Way, members: list[int]) -> bool:
        wins = losses = differences = rows = 0
        for index in members:
            count, readings = self.counts[index], self.readings[index]
            ours, theirs = (self._credible(readings.get(way, "")) for way in (best, rival))
            rows += count
            wins += count * bool(ours and not theirs)
            losses += count * bool(theirs and not ours)
            differences += count * bool(theirs and ours != theirs)
        return (
            not differences
            or wins >= max(_LEAD_OVER_RIVAL * losses, _LEAST_SHARE * rows)
            or (wins >= 3 * losses > 0 and losses == 1)
        )

    def _doubt_old_deaths(self, shape: str) -> None:
        """A death in the year 20 was in 2020, not 1320, provided that nearly all can be recent."""
        recent = str(self.now.year - _RECENT_YEARS)
        readings = [self.readings[index].values() for index in self.shapes[shape]]
        old = sum(max(texts) < recent for texts in readings if texts)
        of_deaths = self.field in ("death_date", "registration_date")
        two_digits = shape in ("short", "six_digits")
        self.earliest = recent if of_deaths and two_digits and 20 * old < len(readings) else ""

    def _credible(self, text: str) -> str:
        return text if self.earliest <= text[:10] <= self.today else ""

    def _ask(self, ways: list[Way], members: list[int]) -> None:
        def ambiguity(index: int) -> int:
            return len({self.readings[index].get(way) for way in ways} - {None})

        values = {"heading": self.heading, "example": self.texts[max(members, key=ambiguity)]}
        orders: dict[str, Message] = {order: ORDER_LABELS[order] for order, _ in ways}
        if len(orders) > 1:
            text = message(
                "In which order is the date %(example)s in the column “%(heading)s”?", **values
            )
            self.dialogue.ask(f"date_order.{self.field}", text, orders)
        if len({calendar for _, calendar in ways} - {""}) > 1:
            text = message(
                "In which calendar is the date %(example)s in the column “%(heading)s”?", **values
            )
            options = {name: CALENDAR_LABELS[name] for name in self.of_short_years}
            self.dialogue.ask(f"calendar.{self.field}", text, options)

    def result(self, index: int) -> tuple[str, str]:
        text, form = self.texts[index], self.forms[index]
        if form is None:
            if is_unknown(text) or _NO_DATE.fullmatch(text):
                return "", ""
            return (text, "partial") if _is_interval(text) else ("", "unreadable")
        way, readings = self.ways[form.shape], self.readings[index]
        if way is None:
            return "", "unreadable"
        if form.shape == "four_digits" and ("ym", "") in readings and self.order != "serial":
            way = ("ym", "")
        value = readings.get(way, "")
        if not value:
            return "", "impossible"
        return (
            (value, "" if len(value) == 10 else "partial")
            if value[:10] <= self.today
            else ("", "future")
        )

    def century_earlier(self, index: int) -> str:
        form = self.forms[index]
        way = self.ways[form.shape] if form else None
        parts = form.orders.get(way[0]) if form and way else None
        if way and parts and len(parts.year) <= 2 and (calendar := way[1] or self._shown(parts)):
            return self._short_year(parts, calendar, back=100)
        return ""


def _is_interval(text: str) -> bool:
    """Whether this is how the reader itself prints a partly known date."""
    try:
        return (
            bool(_INTERVAL.fullmatch(text))
            and calendars.date_text(*sorted(calendars.date_bounds(text))) == text
        )
    except ValueError:
        return False
