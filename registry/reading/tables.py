"""Reads a table of counts: a census, deaths by age, births, a survey, a list of areas."""

import math
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from jobs.messages import Message, Refusal, message
from registry.reading import codes, figures
from registry.reading._age_rows import SUBTOTAL, subtotals, with_labels_carried, with_sections
from registry.reading._facets import Target
from registry.reading._levels import NAMING
from registry.reading._stacking import Stack
from registry.reading._table_doubts import holds_records
from registry.reading._table_headings import COUNTS
from registry.reading._titles import scales, with_titles_sex
from registry.reading._unmatched import unmatched_choices
from registry.reading._women import with_child_columns
from registry.reading.ages import AgeGroup, read_age_group
from registry.reading.body import Body, Page, gather, open_pages
from registry.reading.choices import Choices, Dialogue
from registry.reading.dates import read_dates
from registry.reading.formats import open_grid
from registry.reading.grid import Column
from registry.reading.results import TableReading
from registry.reading.table_columns import (
    TableColumn,
    _axes,
    choose_pages,
    is_by_sex,
    sex_column,
    sex_of_sheet,
    table_headings,
)
from registry.reading.text import fold, is_unknown

__all__ = ["TableColumn", "read_table"]

_EXPECTED = {
    "number": message("a number"),
    "age_group": message("an age or an age group such as 5-9 or 75+"),
    "year": message("a year"),
    "sex": message("a sex"),
    "residence": message("urban or rural"),
    "date": message("a date"),
}
# These never reach a thousand, so their 1.234 is no riddle.
_SMALL_NUMBERS = ("mean_", "proportion_", "ax")

Cells = dict[str, np.ndarray]


def read_table(
    path: Path | str,
    schema: Sequence[TableColumn],
    choices: Choices | None = None,
    *,
    wholes: bool = False,
) -> TableReading:
    """Read a table. One bad cell raises a `Refusal` that names it, for no count may be dropped.

    With `wholes`, columns for each sex or residence also give rows for both together.
    """
    dialogue = Dialogue(choices)
    known = table_headings(schema)
    grid = open_grid(Path(path), dialogue, known.score, pad_decimals=True)
    pages = open_pages(grid, known, dialogue)
    coded = {column.name for column in schema if column.kind in ("sex", "residence")}

    def label_columns(page: Page) -> list[int]:
        """Where "Total" marks a sum of other rows. Under sex it means both sexes."""
        first = min(page.positions.values())
        return [
            position
            for heading, position in page.positions.items()
            if page.mapping[heading] not in coded and (page.mapping[heading] or position == first)
        ]

    used = choose_pages(pages, grid, schema, dialogue)
    body = gather(grid, pages, used, known, dialogue, label_columns)
    if not len(body):
        raise Refusal("The table has headings but no rows.")
    if body.overflowing.any():
        raise Refusal(
            "Row %(row)s has more cells than the header. Put quotation marks around any number "
            "that holds a comma.",
            row=body.rows[body.overflowing.argmax()],
        )
    layout = body.layout
    is_records = holds_records({Target.of(each).name for each in layout.mapping.values()}, known)
    ages = {column.name for column in schema if column.kind == "age_group"}
    age = next((heading for heading, target in layout.mapping.items() if target in ages), "")
    if by_age := bool(age and known.numbers and not is_records):
        body = with_sections(body, age, _axes(schema))
        keys = [h for h, to in layout.mapping.items() if to in (*coded, "area", "year", *NAMING)]
        body = with_labels_carried(body, age, keys, dialogue)
    if known.numbers and not is_records:
        titled = with_titles_sex(body, _axes(schema), dialogue)
        # The preview then offers the codes of that sex, by which it can be changed.
        layout, body = (layout if titled is body else titled.layout), titled
    reader = _TableReader(body, schema, dialogue, is_records)
    frame = reader.frame()
    if by_age:
        body, kept = _without_subtotals(reader, frame, age, known.numbers)
        frame = frame[kept]
    if is_records:
        frame = with_child_columns(frame)
    elif any(":" in target for target in reader.headings):
        frame = Stack(frame, reader.headings, _axes(schema), known.numbers, dialogue).frame(wholes)
    if known.numbers and (unused := _unused(used)):
        dialogue.tell(
            message("These columns were not used: %(columns)s.", columns=", ".join(unused))
        )
    return TableReading(
        layout,
        dialogue.questions,
        dialogue.notices,
        frame,
        body.skipped,
        rows_read=len(body) + len(body.skipped),
        unmatched=unmatched_choices(dialogue, body, [sheet.name for sheet in grid.sheets]),
    )


def _unused(pages: list[Page]) -> list[str]:
    free = (h for page in pages for h in page._unclaimed(page.mapping) if page._first_cells(h))
    return list(dict.fromkeys(free))


def _without_subtotals(
    reader: "_TableReader", frame: pd.DataFrame, age: str, numbers: list[str]
) -> tuple[Body, np.ndarray]:
    names = {heading: Target.of(target).name for target, heading in reader.headings.items()}
    counts = {
        heading: frame[target].to_numpy()
        for target, heading in reader.headings.items()
        if names[heading] in COUNTS
    }
    keys = [heading for heading, name in names.items() if heading != age and name not in numbers]
    found = subtotals(reader.body, age, counts, keys, reader.dialogue)
    return reader.body._skipping(found, SUBTOTAL), ~found


class _TableReader:
    def __init__(
        self, body: Body, schema: Sequence[TableColumn], dialogue: Dialogue, is_records: bool
    ) -> None:
        self.body, self.schema, self.dialogue, self.is_records = body, schema, dialogue, is_records
        self.names = by_name = {column.name: column for column in schema}
        self.headings = {target: name for name, target in body.layout.mapping.items() if target}
        self.specs = {target: by_name[target.partition(":")[0]] for target in self.headings}
        self.scales = scales(body, dialogue)
        self.counts = {
            target: figures.with_doubtful_slashes(self._column(target).values)
            for target, spec in self.specs.items()
            if spec.name in COUNTS and self.scales[self.headings[target]] == 1
        }
        self.numbers = {
            target: list(map(figures.read_both_ways, self._texts(target)))
            for target, spec in self.specs.items()
            if spec.kind == "number"
        }

    def _texts(self, target: str) -> list[str]:
        return self.counts.get(target) or self._column(target).values

    def _column(self, target: str) -> Column:
        return self.body.columns[self.headings[target]]

    def frame(self) -> pd.DataFrame:
        """A row for each of the file's, and a column for each target and each other heading."""
        cells: Cells = {}
        for target in self.headings:
            cells |= self._read(target)
        for heading, target in self.body.layout.mapping.items():
            if not target:
                name = f"{heading}_" if heading in cells or heading in self.names else heading
                cells[name] = self.body.columns[heading].cells()
        frame = pd.DataFrame(cells, index=pd.Index(self.body.rows, name="row"))
        sex = sex_column(self.schema)
        sexes = np.array([sex_of_sheet(page) for page in self.body.pages], dtype=object)
        if sex and sex not in frame and sexes.all() and not is_by_sex(set(self.headings)):
            frame[sex] = sexes[self.body.page_of]
        return frame

    def _read(self, target: str) -> Cells:
        spec, column, heading = self.specs[target], self._column(target), self.headings[target]
        if spec.required and not spec.blanks and not column.filled.all():
            cell = self.body.cell_name(int(column.filled.argmin()), heading)
            raise Refusal(
                "Cell %(cell)s, under “%(heading)s”, is empty.", cell=cell, heading=heading
            )
        if spec.kind == "text":
            return {target: column.cells()}
        if spec.kind == "age_group":
            return self._age_groups(target)
        if spec.kind in ("number", "year"):
            values = (
                self._numbers(target) if spec.kind == "number" else list(map(_year, column.values))
            )
            needed = spec.required and not spec.blanks
            faults = (value is None or (needed and math.isnan(value)) for value in values)
            self._refuse(target, column.spread(faults, bool))
            return {target: column.spread(values, float) * self._scale(target)}
        asked = len(self.dialogue.questions)
        if spec.kind == "date":
            parsed = read_dates(column, target, heading, self.dialogue, date.max).parsed
        else:
            coding = codes.SEX if spec.kind == "sex" else codes.RESIDENCE
            parsed = codes.read_codes(column, coding, target, heading, self.dialogue, both=True)
        if len(self.dialogue.questions) == asked:
            unread = parsed.note.filled
            if spec.kind != "date" and not (self.is_records or spec.blanks):
                # Left empty, a row of unknown sex would pass for the total.
                unread = unread | column.test(fold)
            self._refuse(target, unread & ~parsed.value.filled)
        return {target: parsed.value.cells()}

    def _scale(self, target: str) -> float:
        heading = self.headings[target]
        scale = self.scales[heading]
        if scale == 1 or any(text.endswith(("%", "٪")) for text in self._column(target).values):
            return 1
        values = {"heading": heading, "scale": f"{scale:,.10g}"}
        if scale == figures.scale_in(heading):
            text = message(
                "The numbers under “%(heading)s” were multiplied by %(scale)s, as it says.",
                **values,
            )
        else:
            text = message(
                "The numbers under “%(heading)s” were multiplied by %(scale)s.", **values
            )
        self.dialogue.tell(text)
        return scale

    def _refuse(self, target: str, faulty: np.ndarray) -> None:
        if faulty.any():
            index, heading = int(faulty.argmax()), self.headings[target]
            raise Refusal(
                "Cell %(cell)s (row %(row)s, under “%(heading)s”) holds “%(text)s”, "
                "which is not %(expected)s.",
                cell=self.body.cell_name(index, heading),
                row=self.body.rows[index],
                heading=heading,
                text=self._column(target)[index][:80],
                expected=_EXPECTED[self.specs[target].kind],
            )

    def _age_groups(self, target: str) -> Cells:
        column = self._column(target)
        found = [read_age_group(text) for text in column.values]
        self._refuse(target, column.spread((group is None for group in found), bool))
        groups: list[AgeGroup] = [group for group in found if group]
        return {
            target: column.spread((group.start for group in groups), float),
            f"{target}_end": column.spread((group.end for group in groups), float),
            f"{target}_open": column.spread((group.open for group in groups), bool),
        }

    def _numbers(self, target: str) -> list[float | None]:
        readings = self.numbers[target]
        texts = self._texts(target)
        unclear = [
            t for t, pair in zip(texts, readings, strict=True) if figures.is_ambiguous(*pair)
        ]
        mark = self._decimal_mark(target, unclear) if unclear else "point"
        side = figures.MARKS.index(mark)
        return [pair[1 - side] if pair[side] is None else pair[side] for pair in readings]

    def _decimal_mark(self, target: str, unclear: list[str]) -> str:
        """From the person, the column, the kind of number or the other columns, in that order."""
        name, example = self.specs[target].name, unclear[0]
        if answer := self.dialogue.answer("decimal_mark", name):
            return answer
        shown = figures.marks_shown(self.numbers[target])
        written = {"point" if "." in text else "comma" for text in unclear}
        if not shown:
            elsewhere = set().union(*map(figures.marks_shown, self.numbers.values()))
            shown = written if name.startswith(_SMALL_NUMBERS) else elsewhere
        if not shown and target in self.counts:
            shown = set().union(*map(figures.grouping_shown, self.counts.values()))
            # Where the comma is the decimal mark, text files part their cells otherwise.
            if not shown and written == {"comma"} and self.body.layout.delimiter == ",":
                shown = {"point"}
        if len(shown) == 1:
            return shown.pop()
        self.dialogue.ask(
            f"decimal_mark.{name}",
            message(
                "What does %(example)s mean in the column “%(heading)s”?",
                example=self._column(target).values[self._texts(target).index(example)],
                heading=self.headings[target],
            ),
            {mark: _meaning(example, mark) for mark in figures.MARKS},
        )
        return "point"


def _meaning(text: str, mark: str) -> Message:
    value = figures.read_number(text, mark) or 0
    if (mark == "point") == ("." in text):
        return message("About %(number)s, with decimals", number=round(value))
    return message("The whole number %(number)s", number=round(value))


def _year(text: str) -> float | None:
    if is_unknown(text):
        return math.nan
    year = re.fullmatch(r"(?:سال )?([12][,٬]?\d{3})(?:\.0+)?", text)
    return float(re.sub(r"\D", "", year[1])) if year else None
