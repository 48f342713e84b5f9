"""Each kind of table: its columns, its template and its checks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from jobs.messages import Message, Refusal, message
from registry.intake.tables import areas, boundaries, children, counts, outside
from registry.intake.tables.parts import PreparedTable
from registry.intake.tables.sheet import (
    AREA_COLUMNS,
    CENSUS_COLUMNS,
    GROUP_COLUMNS,
    SPAN_COLUMNS,
    YEAR,
    Sheet,
    Unusable,
)
from registry.models import Upload
from registry.reading import Choices, TableColumn, TableReading, read_table

Kind = Upload.Kind


@dataclass(frozen=True)
class TableKind:
    help: Message
    template: str  # the headings of a blank file
    columns: tuple[TableColumn, ...]
    check: Callable[[Sheet], PreparedTable]
    other_form: tuple[TableColumn, ...] = ()  # sought only if a required column is lacking

    @property
    def all_columns(self) -> tuple[TableColumn, ...]:
        return self.columns + self.other_form

    def read(self, path: Path, choices: Choices) -> TableReading:
        if not self.template:
            return boundaries.read_boundaries(path, choices)
        try:
            return read_table(path, self.columns, choices)
        except Refusal as refusal:
            # A table that only lacks a column is shown, so that its mapping can be corrected.
            lenient = [replace(column, required=False) for column in self.all_columns]
            try:
                return read_table(path, lenient, choices)
            except Refusal:
                raise refusal from None

    def prepare(self, upload: Upload, reading: TableReading) -> PreparedTable:
        sheet = Sheet(upload, reading, self.all_columns)
        try:
            if reading.frame.empty:
                sheet.fault(message("No row can be accepted, so there is nothing to store."))
            sheet.stop_if_faulty()
            prepared = self.check(sheet)
        except Unusable:
            prepared = PreparedTable(sheet.findings)
        skipped = len(sheet.findings.skipped)
        sheet.findings.summary |= {
            "rows_read": sheet.rows_read,
            "accepted": sheet.rows_read - skipped,
            "rejected": 0,
            "skipped": skipped,
        }
        return prepared


def count(name: str) -> TableColumn:
    """Being required lets a file give this as one column for each sex."""
    return TableColumn(name, blanks=True)


COUNTED = (*AREA_COLUMNS, *GROUP_COLUMNS)
OF_WOMEN = (*AREA_COLUMNS, *GROUP_COLUMNS, *CENSUS_COLUMNS, counts.AGE, children.BIRTHS)

TABLE_KINDS: dict[str, TableKind] = {
    Kind.AREAS: TableKind(
        message("The country and up to four levels of area within it. Load these first."),
        "code name level parent other_names first_year last_year split_from",
        areas.COLUMNS,
        areas.prepare_areas,
        areas.NESTED_COLUMNS,
    ),
    Kind.BIRTHS: TableKind(
        message("By area and year. They turn child deaths into rates per 1,000 births."),
        "area year sex residence births",
        (*COUNTED, YEAR, count("births")),
        counts.prepare_births,
    ),
    Kind.POPULATION: TableKind(
        message("By area, census date, sex, and age group or single age."),
        "area census_date sex residence age population",
        (*COUNTED, *CENSUS_COLUMNS, counts.AGE, count("population")),
        counts.prepare_population,
    ),
    Kind.DEATHS_BY_AGE: TableKind(
        message("For single years, or as totals between two censuses (year1 and year2)."),
        "area year year1 year2 sex residence age deaths",
        (*COUNTED, YEAR, *SPAN_COLUMNS, counts.AGE, count("deaths")),
        counts.prepare_deaths,
    ),
    Kind.MIGRANTS: TableKind(
        message("Arrivals less departures between two censuses, by age and sex."),
        "area year1 year2 sex residence age net_migrants",
        (*COUNTED, *SPAN_COLUMNS, counts.AGE, count("net_migrants")),
        counts.prepare_migrants,
    ),
    Kind.CHILDREN: TableKind(
        message("By mother's age group, as counts or as means. The sex is the children's."),
        "area census_date sex residence age women ceb surviving births",
        (*OF_WOMEN, *children.FORM_COLUMNS),
        children.prepare_children,
    ),
    Kind.MICRODATA: TableKind(
        message("One row for each woman, with her children and her sample weight."),
        "area census_date residence age weight ceb surviving births",
        (*OF_WOMEN, *children.RECORD_COLUMNS),
        children.prepare_microdata,
    ),
    Kind.OUTSIDE: TableKind(
        message("A survey's or an agency's estimates, to be shown beside Shomar's."),
        "label area year indicator sex value low high",
        (*AREA_COLUMNS, *GROUP_COLUMNS[:1], YEAR, *outside.COLUMNS),
        outside.prepare_outside,
    ),
    Kind.BOUNDARIES: TableKind(
        message("A GeoJSON file for the maps. Each shape needs its area's code or name."),
        "",
        AREA_COLUMNS,
        boundaries.prepare_boundaries,
    ),
}
