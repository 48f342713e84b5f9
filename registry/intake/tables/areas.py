"""A table of areas. It adds new ones and updates known ones, and never removes any."""

from typing import Any

from django.db import transaction

from jobs.messages import Refusal, message
from registry.intake.tables.area_writer import MOST_AREAS, AreaWriter, Entry
from registry.intake.tables.parts import PreparedTable
from registry.intake.tables.sheet import Sheet, optional
from registry.models import Area
from registry.places import key_of
from registry.reading import TableColumn
from registry.reading.text import fold, vocabulary

COUNTRY, PROVINCE, DISTRICT = Area.Level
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
    optional("province", "text"),
    optional("province_code", "text", "کد استان"),
    optional("district", "text"),
    optional("district_code", "text", "کد شهرستان"),
)
LEVELS = vocabulary(
    {
        "0": "0|country|national|nation|کشور",
        "1": "1|province|region|state|استان",
        "2": "2|district|county|شهرستان",
    }
)


def prepare_areas(sheet: Sheet) -> PreparedTable:
    if len(sheet.frame) > MOST_AREAS:
        raise Refusal("A table may hold at most %(limit)s areas.", limit=f"{MOST_AREAS:,}")
    if sheet.choose(["name"], ["province"], ["district"]) == ["name"]:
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
            sheet.fault_in(row, message("The level must be country, province or district."))
        entries.append(Entry(row, code, name, int(number) if number else None, parent, details))
    return entries


def nested_entries(sheet: Sheet) -> list[Entry]:
    """One row for each district, beside its province and perhaps its country."""
    columns = ("country", "province", "province_code", "district", "district_code", "code")
    entries: dict[tuple[str, ...], Entry] = {}
    if "province" in sheet.given:
        sheet.require_filled("province")
    for row, details, country, province, province_code, district, district_code, code in zip(
        sheet.frame.index, details_by_row(sheet), *map(sheet.texts, columns), strict=True
    ):
        chain = [
            (COUNTRY, country, ""),
            (PROVINCE, province, province_code or ("" if district else code)),
            (DISTRICT, district, district_code or code),
        ]
        parent: Entry | str = ""
        path: tuple[str, ...] = ()
        for level, name, own_code in chain:
            path += (key_of(name),)
            if name:
                parent = entries.setdefault(path, Entry(row, own_code, name, level, parent))
        if isinstance(parent, Entry):
            parent.details = details
    return list(entries.values())
