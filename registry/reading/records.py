"""Reads each field of a list from the column, or columns, that hold it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from jobs.messages import message
from registry.reading import codes
from registry.reading._coded_ages import decoded
from registry.reading._date_calendar import hinted_calendars, told_calendar
from registry.reading._facets import SEXES, facets_of, with_initials_spelt
from registry.reading._marks import joined, ticked_unit
from registry.reading._stillbirths import named_stillborn, says_stillborn
from registry.reading.ages import Age, _with_clinical_units, _with_headed_units, read_age
from registry.reading.body import Body
from registry.reading.calendars import name_of
from registry.reading.choices import Dialogue, Rules
from registry.reading.consistency import _days, cross_check
from registry.reading.date_forms import MONTHS
from registry.reading.dates import Dates, read_dates
from registry.reading.fields import DATE_FIELDS, FIELD_TABLE, NAME_FIELDS
from registry.reading.grid import Column, combine
from registry.reading.identifiers import ID_RULES, read_ids
from registry.reading.names import (
    _CHILD_OF,
    _without_father,
    order_in_heading,
    read_name,
    split_name,
)
from registry.reading.parsed import Parsed
from registry.reading.table_columns import sex_of_sheet
from registry.reading.text import fold, is_unknown, words

AGE_PIECES = {"age_years": "year", "age_months": "month", "age_days": "day", "age_hours": "hour"}
# So common for an empty date that it must not count as evidence of a calendar or an order.
_NO_DEATH_DATE = "1900-01-01"
_OF_INFANTS = re.compile(
    r"n[eé]onat|newborn|p[eé]rinat|\binfant|age in (?:days|months)|نوزاد|شیرخوار", re.I
)
_OLDEST_CHILD = 4


def date_pieces(field: str) -> list[str]:
    return [field.replace("date", part) for part in ("year", "month", "day")]


class FieldReader:
    def __init__(self, body: Body, dialogue: Dialogue, rules: Rules) -> None:
        self.headings = {target: name for name, target in body.layout.mapping.items() if target}
        self.columns = {target: body.columns[name] for target, name in self.headings.items()}
        for name, column in joined(self.columns).items():
            divided = {to: h for to, h in self.headings.items() if to.startswith(f"{name}:")}
            parts = iter(with_initials_spelt(divided).values())
            self.columns[name] = column
            self.headings[name] = " ".join(facets_of(next(parts, "")).rest) or name
        mapping = body.layout.mapping
        self.others = {name: body.columns[name] for name in mapping if not mapping[name]}
        self.blank = Column.blank(len(body))
        self.titles = [*body._titles(), *(page.sheet.name for page in body.pages)]
        named = (c.values[:3] for h, c in self.others.items() if "calend" in h.lower())
        self.hinted = hinted_calendars(
            [*self.titles, *mapping, *chain(*named)], list(chain(*body.layout.sample))
        )
        sexes = [sex_of_sheet(page) for page in body.pages]
        if "sex" not in self.columns and set(sexes) == set(SEXES):
            self.columns["sex"] = Column.of(np.array(sexes, dtype=object)[body.page_of])
            self.headings["sex"] = "sex"
        self.dialogue, self.rules = dialogue, rules

    def read(self, id_rule: str) -> dict[str, Parsed]:
        """The fields that the list has."""
        columns = self.columns
        fields = self._names()
        for name, field in FIELD_TABLE.items():
            if name not in columns:
                continue
            if field.coding:
                fields[name] = self._coded(name, field.coding)
            elif field.kind == "place":
                fields[name] = Parsed.by(columns[name], read_name)
            elif field.kind == "text":
                fields[name] = Parsed.verbatim(columns[name])
            elif field.kind == "identifier":
                rule = id_rule if name == "national_id" else "none"
                fields[name] = read_ids(columns[name], ID_RULES[rule])
        dates = self._dates()
        fields |= {field: found.parsed for field, found in dates.items()}
        fields |= self._ages(partial(_days_lived, fields, len(self.blank)))
        fields |= self._stillbirths(fields)
        earlier = dates["birth_date"].century_earlier if "birth_date" in dates else self.blank
        unit_assumed = not ({"age_unit", *AGE_PIECES} & columns.keys())
        return cross_check(fields, earlier, unit_assumed, self.dialogue, self.rules.today)

    def _coded(self, field: str, coding: codes.Coding) -> Parsed:
        heading = self.headings[field]
        return codes.read_codes(self.columns[field], coding, field, heading, self.dialogue)

    def _names(self) -> dict[str, Parsed]:
        names = {f: Parsed.by(self.columns[f], read_name) for f in NAME_FIELDS if f in self.columns}
        if second := self.columns.get("second_last_name"):
            rows, pairs = combine([self.columns.get("last_name", self.blank), second])
            both = [" ".join(name for name in pair if not is_unknown(name)) for pair in pairs]
            names["last_name"] = Parsed.by(Column(rows, both), read_name)
        if "full_name" not in self.columns:
            return names
        heading = self.headings["full_name"]
        order = self.dialogue.answer("name_order") or order_in_heading(heading)
        if not order:
            self.dialogue.tell(
                message(
                    "The column “%(heading)s” was read as first name, then last name.",
                    heading=heading,
                )
            )
        full = Parsed.by(self.columns["full_name"], read_name)
        if "father_name" not in names and _CHILD_OF.search("\0".join(full.value.values)):
            own, fathers = zip(*map(_without_father, full.value.values), strict=True)
            names["father_name"] = Parsed.verbatim(full.value.rewrite(fathers))
            full = replace(full, value=full.value.rewrite(own))
        halves = [split_name(name, order) for name in full.value.values]
        for side, field in enumerate(("first_name", "last_name")):
            half = replace(full, value=full.value.rewrite(pair[side] for pair in halves))
            names.setdefault(field, half)
        return names

    def _dates(self) -> dict[str, Dates]:
        written = {field: found for field in DATE_FIELDS if (found := self._written_dates(field))}
        # One column in another calendar casts doubt on the rest. Deaths show theirs best.
        suspected = {name_of(self.rules.calendar)}
        suspected |= {told_calendar(f, found[1], self.dialogue) for f, found in written.items()}
        dates = {}
        for field in sorted(written, key=lambda field: field != "death_date"):
            column, heading, order = written[field]
            today = self.rules.today
            # Nearly any year of birth fits a rival calendar, so a mere hint is tried on deaths.
            doubts = suspected | self.hinted if field == "death_date" else suspected
            dates[field] = read_dates(column, field, heading, self.dialogue, today, order, doubts)
            suspected.add(dates[field].calendar)
        return {field: dates[field] for field in written}

    def _written_dates(self, field: str) -> tuple[Column, str, str] | None:
        """The cells, their heading, and their order if the layout settles it."""
        pieces = date_pieces(field)
        if field in self.columns:
            column, heading, order = self.columns[field], self.headings[field], ""
        elif pieces[0] in self.columns:
            rows, triples = combine([self.columns.get(piece, self.blank) for piece in pieces])
            column = Column(rows, [_join_date(*triple) for triple in triples])
            heading, order = self.headings[pieces[0]], "ymd"
        else:
            return None
        if field != "birth_date":
            column = column.rewrite("" if _NO_DEATH_DATE in t else t for t in column.values)
        return column, heading, order

    def _ages(self, lived: Callable[[], np.ndarray]) -> dict[str, Parsed]:
        pieces = {unit: self.columns[f] for f, unit in AGE_PIECES.items() if f in self.columns}
        if "age" not in self.columns and not pieces:
            return {}
        heading, column = self.headings.get("age", ""), self.columns.get("age", self.blank)
        if "age_unit" not in self.columns and (ticked := ticked_unit(column, pieces)):
            self.columns["age_unit"], self.headings["age_unit"], pieces = ticked, heading, {}
        if not (pieces or _unit_in(heading) or "age_unit" in self.columns):
            self._doubt_years(column)
        default = _unit_in(heading) or self.dialogue.answer("age_unit") or "year"
        if not (_unit_in(heading) or "age_unit" in self.columns):
            column = decoded(column, heading, lived, self.dialogue)
        column = column.rewrite(_with_clinical_units(_with_headed_units(column.values, heading)))
        written_unit = self.columns.get("age_unit", self.blank)
        unit = self._coded("age_unit", codes.AGE_UNIT) if "age_unit" in self.columns else None
        rows, combinations = combine(
            [
                self.columns.get("age", self.blank),
                column,
                written_unit,
                unit.value if unit else self.blank,
                *pieces.values(),
            ]
        )
        texts, ages = [], []
        for as_written, age, unit_text, unit_value, *amounts in combinations:
            bare_unit = default if is_unknown(unit_text) else unit_value
            text = _join_age(age, bare_unit, dict(zip(pieces, amounts, strict=True)))
            shown = text if age == as_written else as_written
            texts.append(f"{shown} {unit_text}".strip() if text else "")
            ages.append(Age() if says_stillborn(text) else read_age(text, bare_unit))
        written = Column(rows, texts)
        age_field = Parsed.of(written, [(age.number, age.note) for age in ages])
        unit_field = Parsed.verbatim(written.rewrite(age.unit for age in ages))
        if unit and not self.dialogue.answer("age_unit"):
            bare = self.columns.get("age", self.blank).test(str.isdecimal)
            unit_field = unit_field.noting(bare & written_unit.test(is_unknown), "assumed")
        return {"age": age_field, "age_unit": unit_field}

    def _doubt_years(self, ages: Column) -> None:
        """A list of newborns may name its unit only in its title, or not at all."""
        title = next(filter(_OF_INFANTS.search, self.titles), "")
        if title and not self.dialogue.answer("age_unit"):
            written = [text for text in ages.values if not is_unknown(text)]
            if all(map(str.isdecimal, written)) and any(
                int(text) > _OLDEST_CHILD for text in written
            ):
                text = message(
                    "The list is headed “%(title)s”. What is the unit of its ages?",
                    title=title[:80],
                )
                self.dialogue.ask("age_unit", text, codes.AGE_UNIT.labels)

    def _stillbirths(self, fields: Mapping[str, Parsed]) -> dict[str, Parsed]:
        """Marked in a column of their own, or by a word in the age, the cause or elsewhere."""
        marked = fields.get("stillbirth", Parsed.verbatim(self.blank))
        stillborn = marked.value.test("yes".__eq__)
        own = [self.columns[field] for field in ("age", "cause") if field in self.columns]
        names = [self.columns[f] for f in ("first_name", "full_name") if f in self.columns]
        named = named_stillborn(own, names, self.others, fields, len(self.blank))
        stillborn |= named & ~marked.value.test("no".__eq__)
        value = Column(stillborn.astype(np.int32), ["", "yes"])
        return {"stillbirth": replace(marked, value=value)}


def _unit_in(heading: str) -> str:
    """The unit that a heading such as "Age at death (weeks)" names, if just one."""
    units = {codes.AGE_UNIT.spellings.get(word, "") for word in words(heading)} - {""}
    return units.pop() if len(units) == 1 else ""


def _days_lived(fields: Mapping[str, Parsed], rows: int) -> np.ndarray:
    if "birth_date" not in fields or "death_date" not in fields:
        return np.full(rows, np.nan)
    return _days(fields["death_date"].value)[0] - _days(fields["birth_date"].value)[0]


def _join_date(year: str, month: str, day: str) -> str:
    parts = ["" if is_unknown(part) else part.removesuffix(".0") for part in (year, month, day)]
    year, month, day = parts
    if not year:
        return f"????/{month}/{day}" if month or day else ""
    if fold(month) in MONTHS:
        return f"{day or 0} {month} {year.zfill(2)}"
    return f"{year}/{month or '00'}/{day or '00'}"


def _join_age(age: str, unit: str, amounts: Mapping[str, str]) -> str:
    """One text for an age that is spread over several columns."""
    given = [(text, own) for own, text in amounts.items() if not is_unknown(text)]
    if not given:
        return age
    if not is_unknown(age):
        given = [(age, unit), *((text, own) for text, own in given if own != unit)]
    return " ".join(f"{text} {own}" if text[-1].isdecimal() else text for text, own in given)
