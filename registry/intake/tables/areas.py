"""A table of areas. It adds new ones and updates known ones, and never removes any."""

from typing import Any

from django.db import transaction

from jobs.messages import Refusal, message
from registry.intake.tables.area_writer import MOST_AREAS, AreaWriter, Entry
from registry.intake.tables.parts import PreparedTable
from registry.intake.tables.sheet import Sheet, optional
from registry.places import key_of
from registry.reading import TableColumn, _levels
from registry.reading.text import fold, vocabulary


def _code_headings(words: str) -> str:
    return "|".join(f"{word} code" if word.isascii() else f"کد {word}" for word in words.split("|"))


COLUMNS = (
    TableColumn("name", "text", blanks=True),
    *(optional(name, "text") for name in ("code", "level", "parent")),
    optional("other_names", "text", "aliases|former names|نام های دیگر|نام قبلی"),
    optional("first_year", "year", "valid from|سال تاسیس"),
    optional("last_year", "year", "valid until"),
    optional("split_from", "text", "جدا شده از"),
    optional("synthetic", "text"),
)
NESTED_COLUMNS = (
    optional("country", "text", "کشور"),
    *(
        column
        for level in _levels.LEVELS[1:]
        for column in (
            optional(level.key, "text"),
            optional(f"{level.key}_code", "text", _code_headings(level.headings)),
        )
    ),
)
LEVELS = vocabulary(
    {
        str(number): "|".join(filter(None, (str(number), level.headings, level.other_words)))
        for number, level in enumerate(_levels.LEVELS)
    }
)


def prepare_areas(sheet: Sheet) -> PreparedTable:
    if len(sheet.frame) > MOST_AREAS:
        raise Refusal("A table may hold at most %(limit)s areas.", limit=f"{MOST_AREAS:,}")
    if sheet.choose(["name"], *([key] for key in _levels.NAMING)) == ["name"]:
        entries = listed_entries(sheet)
    else:
        entries = nested_entries(sheet)
    sheet.stop_if_faulty()
    # The dry run is the real one, undone: no check can then be missing from it.
    with transaction.atomic():
        sheet.findings.summary["areas"] = AreaWriter(sheet).write(entries)
        transaction.set_rollback(True)

    def finish() -> None:
        AreaWriter(sheet).write(entries)
        for problem in sheet.findings.problems:
            raise Refusal(problem)

    return PreparedTable(sheet.findings, finish=finish)


def details_by_row(sheet: Sheet) -> list[dict[str, Any]]:
    names = ["other_names", "first_year", "last_year", "split_from", "synthetic"]
    frame = sheet.frame[[name for name in names if name in sheet.given]].fillna("")
    return [row.to_dict() for _, row in frame.iterrows()]


def listed_entries(sheet: Sheet) -> list[Entry]:
    """One row for each area, which names the area that it is part of."""
    sheet.require_filled("name")
    columns = map(sheet.texts, ("code", "name", "level", "parent"))
    entries = []
    for row, details, code, name, level, parent in zip(
        sheet.frame.index, details_by_row(sheet), *columns, strict=True
    ):
        number = LEVELS.get(fold(level))
        if level and number is None:
            sheet.fault_in(
                row, message("The level must be one of: %(levels)s.", levels=_levels.NUMBERING)
            )
        entries.append(Entry(row, code, name, int(number) if number else None, parent, details))
    return entries


def nested_entries(sheet: Sheet) -> list[Entry]:
    """One row for each of the smallest areas, beside those that hold it."""
    keys = [level.key for level in _levels.LEVELS]
    names_by_row = zip(*map(sheet.texts, keys), strict=True)
    codes_by_row = zip(*(sheet.texts(f"{key}_code") for key in keys), strict=True)
    entries: dict[tuple[str, ...], Entry] = {}
    if "province" in sheet.given:
        sheet.require_filled("province")
    for row, details, names, codes, code in zip(
        sheet.frame.index,
        details_by_row(sheet),
        names_by_row,
        codes_by_row,
        sheet.texts("code"),
        strict=True,
    ):
        parent: Entry | str = ""
        path: tuple[str, ...] = ()
        for level, name in enumerate(names):
            path += (key_of(name),)
            if name:
                is_smallest = level > 0 and not any(names[level + 1 :])
                own_code = codes[level] or (code if is_smallest else "")
                parent = entries.setdefault(path, Entry(row, own_code, name, level, parent))
        if isinstance(parent, Entry):
            parent.details = details
    return list(entries.values())
