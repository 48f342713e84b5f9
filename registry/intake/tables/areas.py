"""A table of areas. It adds new ones and updates known ones, and never removes any."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation

from jobs.messages import Message, Refusal, message
from registry.intake.tables.parts import PreparedTable
from registry.intake.tables.sheet import Sheet, optional
from registry.models import Area, AreaAlias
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
YES = vocabulary({"yes": "yes|y|true|1|بله"})
MOST_AREAS = 20_000


@dataclass
class Entry:
    """One area as the table gives it. `parent` is a code or name, or the entry itself."""

    row: int
    code: str
    name: str
    level: int | None
    parent: "Entry | str"
    details: dict[str, Any] = field(default_factory=dict)
    area: Area | None = None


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


class AreaWriter:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.office = sheet.upload.area
        self.known = list(Area.objects.defer("boundary"))
        self.by_code = {key_of(area.code): area for area in self.known}
        self.written: list[Area] = []
        self.counts: Counter[str] = Counter()

    def write(self, entries: list[Entry]) -> dict[str, int]:
        for entry in entries:
            entry.area = None
        waiting = entries
        for _ in Area.Level:  # a parent may come later in the file than its parts
            unwritten = {key_of(text) for each in waiting for text in (each.code, each.name)}
            later = [each for each in waiting if self.waits(each, unwritten)]
            rest = {id(each) for each in later}
            for entry in waiting:
                if id(entry) not in rest:
                    self.write_one(entry)
            waiting = later
        for entry in waiting:
            self.fault(entry, self.not_one(str(getattr(entry.parent, "name", entry.parent))))
        for entry in entries:
            self.link_split(entry)
        return {name: self.counts[name] for name in ("added", "changed", "unchanged")}

    def waits(self, entry: Entry, unwritten: set[str]) -> bool:
        if isinstance(entry.parent, Entry):
            return entry.parent.area is None
        if key_of(entry.parent) not in unwritten or not entry.parent:
            return False
        return not self.named(entry.parent, self.written, below=entry.level)

    def named(self, text: str, areas: list[Area], below: int | None = None) -> list[Area]:
        key = key_of(text)
        if key in self.by_code:
            return [self.by_code[key]]
        highest = DISTRICT + 1 if below is None else below
        return [area for area in areas if area.level < highest and key_of(area.name) == key]

    def parent_of(self, entry: Entry) -> Area | None:
        if isinstance(entry.parent, Entry):
            return entry.parent.area
        if entry.parent:
            below = DISTRICT if entry.level is None else entry.level
            found = self.named(entry.parent, self.written, below) or self.named(
                entry.parent, self.known, below
            )
            if len(found) != 1:
                raise Refusal(self.not_one(entry.parent))
            return found[0]
        if entry.level == COUNTRY:
            return None
        if known := self.by_code.get(key_of(entry.code)):
            return known.parent
        countries = [area for area in self.written if area.level == COUNTRY]
        if entry.level is not None and len(countries) == 1:
            return countries[0]
        if self.office is None and (entry.level is not None or "parent" not in self.sheet.given):
            raise Refusal("Add the country to the table, or say which country the file is for.")
        return (
            None if self.office and key_of(self.office.name) == key_of(entry.name) else self.office
        )

    def write_one(self, entry: Entry) -> None:
        try:
            entry.area = self.save(entry, self.parent_of(entry))
        except Refusal as refusal:
            self.fault(entry, refusal.message)
        except ValidationError as error:
            with translation.override("en"):  # the sentence is translated when it is shown
                self.fault(entry, Message(error.messages[0]))

    def save(self, entry: Entry, parent: Area | None) -> Area:
        level = entry.level
        if level is None:
            level = min(parent.level + 1, DISTRICT) if parent else COUNTRY
        area = self.existing(entry, parent) or Area(code=entry.code or self.new_code(parent))
        if area in self.written:
            raise Refusal("An earlier row is about the same area.")
        if area.pk and area.level != level:
            raise Refusal("The code %(code)s belongs to another area.", code=area.code)
        before, former_name = self.state(area), area.name
        area.name, area.level, area.parent = entry.name, level, parent
        for name in {"first_year", "last_year"}.intersection(entry.details):
            setattr(area, name, int(entry.details[name]) if entry.details[name] else None)
        area.synthetic = area.synthetic or fold(entry.details.get("synthetic", "")) in YES
        area.clean_fields(exclude=["boundary", "path", "parent", "split_from"])
        area.clean()
        outcome = "unchanged" if before == self.state(area) else "changed" if area.pk else "added"
        if outcome != "unchanged":
            area.save()
        self.counts[outcome] += 1
        self.written.append(area)
        self.by_code[key_of(area.code)] = area
        others = entry.details.get("other_names", "").replace("؛", ";").replace("|", ";")
        for name in (former_name, *map(str.strip, others.split(";"))):
            if key_of(name) not in ("", key_of(area.name)):
                shared = {"office": None, "source": None, "province": ""}
                if not area.aliases.filter(name=name[:200], **shared).exists():
                    AreaAlias.objects.create(area=area, name=name[:200])
        return area

    def existing(self, entry: Entry, parent: Area | None) -> Area | None:
        if entry.code:
            return self.by_code.get(key_of(entry.code))
        place = (parent and parent.pk, key_of(entry.name))
        areas = self.by_code.values()
        return next((a for a in areas if (a.parent_id, key_of(a.name)) == place), None)

    def new_code(self, parent: Area | None) -> str:
        stem = f"{parent.code[:30]}-" if parent else "C"
        codes = (f"{stem}{number:02}" for number in range(1, MOST_AREAS))
        return next(code for code in codes if key_of(code) not in self.by_code)

    def link_split(self, entry: Entry) -> None:
        if entry.area and (text := entry.details.get("split_from")):
            peers = [a for a in self.by_code.values() if a.lineage[0] == entry.area.lineage[0]]
            found = [a for a in self.named(text, peers) if a.level == entry.area.level]
            if len(found) != 1 or found[0] == entry.area or found[0] not in peers:
                self.fault(entry, self.not_one(text))
            else:
                Area.objects.filter(pk=entry.area.pk).update(split_from=found[0])

    def fault(self, entry: Entry, fault: Message) -> None:
        self.sheet.fault_in(entry.row, fault)

    @staticmethod
    def not_one(name: str) -> Message:
        return message("“%(name)s” does not name one known area. Give its code.", name=name)

    @staticmethod
    def state(area: Area) -> tuple[Any, ...]:
        return area.name, area.parent_id, area.first_year, area.last_year, area.synthetic
