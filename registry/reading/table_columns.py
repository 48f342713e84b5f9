"""The schema of a table, and how a file's sheets and headings are matched to it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from jobs.messages import Refusal, message
from registry.reading._facets import SEXES, Target, facets_of, is_facet
from registry.reading._table_doubts import doubt_unused
from registry.reading._table_headings import CENSUSES, TableHeadings
from registry.reading.aliases import TABLE_ALIASES
from registry.reading.body import Page, chosen_pages
from registry.reading.choices import Dialogue
from registry.reading.codes import SEX
from registry.reading.grid import Grid
from registry.reading.headings import taken_as
from registry.reading.text import fold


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
    A file may instead give each sex, residence or year its own columns, or each sex its own sheet.
    """

    name: str
    kind: Literal["number", "age_group", "year", "sex", "residence", "date", "text"] = "number"
    required: bool = True
    blanks: bool = False
    aliases: tuple[str, ...] = ()


def sex_column(schema: Sequence[TableColumn]) -> str:
    return next((column.name for column in schema if column.kind == "sex"), "")


def _axes(schema: Sequence[TableColumn]) -> dict[str, str]:
    """The schema's column for each facet that a heading may hold."""
    axes: dict[str, str] = {c.kind: c.name for c in schema if c.kind in ("sex", "residence")}
    return axes | {c.name: c.name for c in schema if c.name == "year"}


def table_headings(schema: Sequence[TableColumn]) -> TableHeadings:
    """Besides the schema's columns, targets such as deaths:M or deaths:F:urban."""
    spellings = {
        column.name: "|".join([column.name, *column.aliases, TABLE_ALIASES.get(column.name, "")])
        for column in schema
    }
    numbers = [c for c in schema if c.kind == "number" and c.name != "year"]
    return TableHeadings(
        spellings, [c.name for c in numbers], [c.name for c in numbers if c.required]
    )


def choose_pages(
    pages: list[Page], grid: Grid, schema: Sequence[TableColumn], dialogue: Dialogue
) -> list[Page]:
    """The sheets named; or else the one that has the columns, or one for each sex."""
    named = chosen_pages(pages, grid, dialogue)
    candidates = named or [page for page in pages if not page.sheet.hidden] or pages
    known = table_headings(schema)
    candidates = [doubt_unused(page, known, _axes(schema)) for page in candidates]
    for page in candidates:
        _tell_of_censuses(page)
    fitting = [page for page in candidates if page.targets and not _lacking(page, schema)]
    if not any(column.required for column in schema) and len(candidates) == 1:
        # Headings in an unknown language: the caller asks what each column holds.
        fitting = fitting or [page for page in candidates if _has_figures(page)]
        if fitting:
            return fitting
    if not fitting or (named and len(fitting) < len(named)):
        unfit = [page for page in candidates if not page.targets or _lacking(page, schema)]
        nearest = max(unfit, key=lambda page: len(page.targets))
        lacking = _lacking(nearest, schema) or [column.name for column in schema]
        raise _no_column_for(lacking, nearest.positions)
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


def _no_column_for(lacking: Iterable[str], headings: Iterable[str]) -> Refusal:
    return Refusal(
        "The table has no column for: %(lacking)s. Its headings are: %(headings)s.",
        lacking=", ".join(lacking),
        headings=", ".join(list(headings)[:20])[:400],
    )


def _has_figures(page: Page) -> bool:
    firsts = [page._first_cells(heading)[:1] for heading in page.positions]
    return len(firsts) > 1 and any(cell[0].isdecimal() for cells in firsts for cell in cells)


def sex_of_sheet(page: Page) -> str:
    name = page.sheet.name
    return SEX.spellings.get(fold(name), facets_of(name).sex if is_facet(name) else "")


def is_by_sex(targets: set[str]) -> bool:
    return any(Target.of(target).sex in SEXES for target in targets)


def _lacking(page: Page, schema: Sequence[TableColumn]) -> list[str]:
    found = {target.partition(":")[0] for target in page.targets}
    if is_by_sex(page.targets) or sex_of_sheet(page):
        found.add(sex_column(schema))
    if any(Target.of(target).year for target in page.targets):
        found.add("year")
    return [column.name for column in schema if column.required and column.name not in found]


def _tell_of_censuses(page: Page) -> None:
    for heading, target in page.mapping.items():
        is_chosen = f"column.{heading}" in page.asked.choices
        if target in CENSUSES and facets_of(heading).years and not is_chosen:
            page.asked.tell(taken_as(heading, target))
