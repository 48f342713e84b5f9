"""Writes a table's areas, parents first, noting each row that cannot be written."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import translation

from jobs.messages import Message, Refusal, message
from registry.intake.tables.sheet import Sheet
from registry.models import Area, AreaAlias
from registry.places import key_of
from registry.reading._levels import COUNTRY, DISTRICT, LOWEST
from registry.reading.text import fold, vocabulary

YES = vocabulary({"yes": "yes|y|true|1|بله"})
MOST_AREAS = 10_000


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


class AreaWriter:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.office = sheet.upload.area
        self.known = list(Area.objects.defer("boundary"))
        self.by_code = {area.code: area for area in self.known}
        self.written: list[Area] = []
        self.counts: Counter[str] = Counter()

    def write(self, entries: list[Entry]) -> dict[str, int]:
        for entry in entries:
            entry.area = None
        waiting = entries
        for _ in Area.Level:  # a parent may come later in the file than its parts
            unwritten: dict[str, list[Entry]] = defaultdict(list)
            for each in waiting:
                for text in filter(None, (each.code, each.name)):
                    unwritten[key_of(text)].append(each)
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

    def waits(self, entry: Entry, unwritten: dict[str, list[Entry]]) -> bool:
        if isinstance(entry.parent, Entry):
            return entry.parent.area is None
        if not entry.parent or self.named(entry.parent, self.written, entry.level):
            return False
        return any(
            other is not entry and (other.level or COUNTRY) < (entry.level or LOWEST)
            for other in unwritten.get(key_of(entry.parent), [])
        )

    def named(self, text: str, areas: list[Area], below: int | None = None) -> list[Area]:
        """An exact code comes first: province 01 and district 0001 have the same key."""
        if text in self.by_code:
            return [self.by_code[text]]
        higher = [area for area in areas if below is None or area.level < below]
        return [area for area in higher if key_of(text) in (key_of(area.code), key_of(area.name))]

    def parent_of(self, entry: Entry) -> Area | None:
        if isinstance(entry.parent, Entry):
            return entry.parent.area
        if entry.parent:
            below = LOWEST if entry.level is None else entry.level
            found = self.named(entry.parent, self.written, below) or self.named(
                entry.parent, self.known, below
            )
            if len(found) > 1 and entry.level is None:
                # A province and its chief district often share a name.
                found = [area for area in found if area.level < DISTRICT]
            if len(found) != 1:
                raise Refusal(self.not_one(entry.parent))
            return found[0]
        if entry.level == COUNTRY:
            return None
        if known := self.by_code.get(entry.code):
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
            level = min(parent.level + 1, LOWEST) if parent else COUNTRY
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
        self.by_code[area.code] = area
        others = entry.details.get("other_names", "").replace("؛", ";").replace("|", ";")
        for name in (former_name, *map(str.strip, others.split(";"))):
            if key_of(name) not in ("", key_of(area.name)):
                shared = {"office": None, "source": None, "province": ""}
                if not area.aliases.filter(name=name[:200], **shared).exists():
                    AreaAlias.objects.create(area=area, name=name[:200])
        return area

    def existing(self, entry: Entry, parent: Area | None) -> Area | None:
        if entry.code in self.by_code:
            return self.by_code[entry.code]
        # A spreadsheet may have taken a code's leading zeros.
        by, wanted = ("code", key_of(entry.code)) if entry.code else ("name", key_of(entry.name))
        siblings = (a for a in self.by_code.values() if a.parent_id == (parent and parent.pk))
        return next((a for a in siblings if key_of(getattr(a, by)) == wanted), None)

    def new_code(self, parent: Area | None) -> str:
        stem = f"{parent.code[:30]}-" if parent else "C"
        codes = (f"{stem}{number:02}" for number in range(1, MOST_AREAS))
        return next(code for code in codes if code not in self.by_code)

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
