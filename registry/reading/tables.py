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
from registry.reading.ages import AgeGroup, read_age_group
from registry.reading.body import Body, Page, gather, open_pages
from registry.reading.choices import Choices, Dialogue
from registry.reading.dates import read_dates
from registry.reading.formats import open_grid
from registry.reading.grid import Column
from registry.reading.results import TableReading
from registry.reading.table_columns import (
    TableColumn,
    choose_pages,
    is_by_sex,
    sex_column,
    sex_of_sheet,
    table_headings,
)
from registry.reading.text import is_unknown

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
_SMALL_NUMBERS = ("mean_", "proportion_")
_COUNTS = frozenset(
    [
        "population",
        "pop1",
        "pop2",
        "deaths",
        "births",
        "net_migrants",
        "women",
        "ceb",
        "surviving",
        "dead",
    ]
)

Cells = dict[str, np.ndarray]


def read_table(
    path: Path | str, schema: Sequence[TableColumn], choices: Choices | None = None
) -> TableReading:
    """Read a table. One bad cell raises a `Refusal` that names it, for no count may be dropped."""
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
    frame = _TableReader(body, schema, dialogue).frame()
    return TableReading(body.layout, dialogue.questions, dialogue.notices, frame, body.skipped)


class _TableReader:
    def __init__(self, body: Body, schema: Sequence[TableColumn], dialogue: Dialogue) -> None:
        self.body, self.schema, self.dialogue = body, schema, dialogue
        by_name = {column.name: column for column in schema}
        self.headings = {target: name for name, target in body.layout.mapping.items() if target}
        self.specs = {target: by_name[target.partition(":")[0]] for target in self.headings}
        self.counts = {
            target: figures.with_doubtful_slashes(self._column(target).values)
            for target, spec in self.specs.items()
            if spec.name in _COUNTS and figures.scale_in(self.headings[target]) == 1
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
        cells: Cells = {}
        for target in self.headings:
            cells |= self._read(target)
        for heading, target in self.body.layout.mapping.items():
            if not target:
                cells[f"{heading}_" if heading in cells else heading] = self.body.columns[
                    heading
                ].cells()
        frame = pd.DataFrame(cells, index=pd.Index(self.body.rows, name="row"))
        sex = sex_column(self.schema)
        if is_by_sex(set(self.headings)):
            return self._one_row_a_sex(frame, sex)
        sexes = np.array([sex_of_sheet(page) for page in self.body.pages], dtype=object)
        if sex and sex not in frame and sexes.all():
            frame[sex] = sexes[self.body.page_of]
        return frame

    def _one_row_a_sex(self, frame: pd.DataFrame, sex: str) -> pd.DataFrame:
        split = [target for target in self.headings if ":" in target]
        totals = {target.partition(":")[0] for target in split}
        shared = frame.drop(columns=[*split, *totals], errors="ignore")
        halves = []
        for code in dict.fromkeys(target[-1] for target in split):
            if lacking := [name for name in sorted(totals) if f"{name}:{code}" not in split]:
                raise Refusal("The table gives %(name)s for one sex only.", name=lacking[0])
            own = {name: frame[f"{name}:{code}"] for name in sorted(totals)}
            halves.append(shared.assign(**own, **{sex: code}))
        return pd.concat(halves)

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
            self._refuse(target, parsed.note.filled & ~parsed.value.filled)
        return {target: parsed.value.cells()}

    def _scale(self, target: str) -> float:
        heading = self.headings[target]
        scale = figures.scale_in(heading)
        if scale == 1 or any(text.endswith(("%", "٪")) for text in self._column(target).values):
            return 1
        self.dialogue.tell(
            message(
                "The numbers under “%(heading)s” were multiplied by %(scale)s, as it says.",
                heading=heading,
                scale=f"{scale:,.10g}",
            )
        )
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
