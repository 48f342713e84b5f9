"""The schema of a table, and how a file's sheets and headings are matched to it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from jobs.messages import Refusal, message
from registry.reading.aliases import TABLE_ALIASES, TABLE_FILLER
from registry.reading.body import Page, chosen_pages
from registry.reading.choices import Dialogue
from registry.reading.codes import SEX
from registry.reading.grid import Grid
from registry.reading.headings import Headings, taken_as
from registry.reading.text import fold

_SEX_HEADINGS = {"M": "male|males|men|m|مرد|مردان|پسر", "F": "female|females|women|f|زن|زنان|دختر"}
_CENSUS_YEAR = re.compile(r"(?:pop|population|census|جمعیت|سرشماری|سال)*(\d{4})(?:pop\w*|census)?")
_DEATHS_BETWEEN = re.compile(r"(?:registered|تعداد)?(?:deaths|فوت|مرگ)\d{4}(?:to|تا)?(?:\d\d){1,2}")


@dataclass(frozen=True)
class TableColumn:
    """A column of a schema. Its kind gives its type in the frame:

    number      float
    age_group   float, the starting age (NaN: unknown), beside NAME_end (the last age included;
                NaN unless written) and NAME_open (bool: written like 75+)
    year        float, as written
    sex         M, F or both
    residence   urban, rural or both
    date        text, as in a record
    text        cleaned text

    An empty cell is NaN or "", and is refused in a required column unless `blanks` is set.
    An absent optional column is absent from the frame. Columns outside the schema stay as text.
    With a column of kind sex, a file may instead give each sex its own columns or its own sheet.
    """

    name: str
    kind: Literal["number", "age_group", "year", "sex", "residence", "date", "text"] = "number"
    required: bool = True
    blanks: bool = False
    aliases: tuple[str, ...] = ()


def sex_column(schema: Sequence[TableColumn]) -> str:
    return next((column.name for column in schema if column.kind == "sex"), "")


def table_headings(schema: Sequence[TableColumn]) -> Headings:
    """Besides the schema's columns, targets such as deaths:M for a number given by sex."""
    spellings = {
        column.name: "|".join([column.name, *column.aliases, TABLE_ALIASES.get(column.name, "")])
        for column in schema
    }
    numbers = [column for column in schema if column.kind == "number"]
    needed = [column.name for column in numbers if column.required]
    for column in numbers if sex_column(schema) else ():
        for sex, sex_words in _SEX_HEADINGS.items():
            names = [each for each in spellings[column.name].split("|") if each[:1] not in "~"]
            names += [""] if needed == [column.name] else []
            spellings[f"{column.name}:{sex}"] = "|".join(
                f"{name} {word}" for name in names for word in sex_words.split("|")
            )
    return Headings(spellings, {name: name for name in spellings}, TABLE_FILLER)


def choose_pages(
    pages: list[Page], grid: Grid, schema: Sequence[TableColumn], dialogue: Dialogue
) -> list[Page]:
    """The sheets named; or else the one that has the columns, or one for each sex."""
    named = chosen_pages(pages, grid, dialogue)
    candidates = named or [page for page in pages if not page.sheet.hidden] or pages
    candidates = [_with_period(_with_censuses(page, schema), schema) for page in candidates]
    fitting = [page for page in candidates if page.targets and not _lacking(page, schema)]
    if not fitting or (named and len(fitting) < len(named)):
        unfit = [page for page in candidates if not page.targets or _lacking(page, schema)]
        nearest = max(unfit, key=lambda page: len(page.targets))
        raise Refusal(
            "The table has no column for: %(lacking)s. Its headings are: %(headings)s.",
            lacking=", ".join(_lacking(nearest, schema) or [column.name for column in schema]),
            headings=", ".join(list(nearest.positions)[:20])[:400],
        )
    most = max(len(page.targets) for page in fitting)
    fitting = fitting if named else [page for page in fitting if 2 * len(page.targets) > most]
    sexes = {sex_of_sheet(page) for page in fitting} - {""}
    if named or len(fitting) == 1 or (sex_column(schema) and len(sexes) == len(fitting)):
        return fitting
    dialogue.ask(
        "sheets",
        message("Several sheets hold such a table. Which one is meant?"),
        {page.sheet.name: message("%(name)s", name=page.sheet.name) for page in fitting},
    )
    return fitting[:1]


def sex_of_sheet(page: Page) -> str:
    return SEX.spellings.get(fold(page.sheet.name), "")


def is_by_sex(targets: set[str]) -> bool:
    return any(":" in target for target in targets)


def _lacking(page: Page, schema: Sequence[TableColumn]) -> list[str]:
    found = {target.partition(":")[0] for target in page.targets}
    if is_by_sex(page.targets) or sex_of_sheet(page):
        found.add(sex_column(schema))
    return [column.name for column in schema if column.required and column.name not in found]


def _with_censuses(page: Page, schema: Sequence[TableColumn]) -> Page:
    """Two columns of population headed by their years are the first and second census."""
    wanted = ("pop1", "pop2")
    if not set(wanted) <= {column.name for column in schema} or page.targets & set(wanted):
        return page
    dated = sorted(
        (found[1], heading)
        for heading, target in page.mapping.items()
        if not target and (found := _CENSUS_YEAR.fullmatch(fold(heading)))
    )
    if len(dated) != 2 or not 0 < int(dated[1][0]) - int(dated[0][0]) < 50:
        return page
    censuses = {heading: target for (_, heading), target in zip(dated, wanted, strict=True)}
    for heading, target in censuses.items():
        page.asked.tell(taken_as(heading, target))
    return replace(page, mapping=page.mapping | censuses)


def _with_period(page: Page, schema: Sequence[TableColumn]) -> Page:
    """Beside two censuses, "Deaths 2011-2016" are the deaths between them."""
    found = [name for name in page.mapping if _DEATHS_BETWEEN.fullmatch(fold(name))]
    wanted = "deaths" in {column.name for column in schema} - page.targets
    if not wanted or "pop2" not in page.targets or len(found) != 1 or page.mapping[found[0]]:
        return page
    page.asked.tell(taken_as(found[0], "deaths"))
    return replace(page, mapping=page.mapping | {found[0]: "deaths"})
