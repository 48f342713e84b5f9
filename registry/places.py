"""Finding the area that a row names, within one country."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from registry._holdings import aliases_for, areas_within
from registry.models import Area, AreaAlias, Source
from registry.reading.text import area_key, is_unknown

PROVINCE, DISTRICT = Area.Level.PROVINCE, Area.Level.DISTRICT


@lru_cache(maxsize=20_000)
def key_of(name: str) -> str:
    return "" if is_unknown(name) else area_key(name)


@dataclass(frozen=True)
class Name:
    """A name that needs mapping. `province` is the next larger area, as written beside it."""

    name: str
    province: str
    level: int | None  # None if the column does not say


@dataclass(frozen=True)
class Placing:
    area: Area | None  # as close as the names allow
    unknown: Name | None = None


class Gazetteer:
    """A country's areas by code, name and alias, as one office and source write them."""

    def __init__(self, office: Area, source: Source | None = None) -> None:
        self.office = office
        self.country = office.country
        self.areas = {area.pk: area for area in areas_within(self.country)}
        self.divided = {area.parent_id for area in self.areas.values()}
        self.levels = {area.level for area in self.areas.values()}
        self.named: dict[str, list[Area]] = defaultdict(list)
        self.mapped: dict[tuple[str, str, int], Area] = {}
        for area in self.areas.values():
            self._name(area, area.name)
            self._name(area, area.code)
        self._learn(aliases_for(office, source))

    def _name(self, area: Area, name: str) -> None:
        if key_of(name) and area not in self.named[key_of(name)]:
            self.named[key_of(name)].append(area)

    def _learn(self, aliases: Iterable[AreaAlias]) -> None:
        for alias in aliases:
            area = self.areas[alias.area_id]
            if alias.office_id or alias.source_id or alias.province:
                self.mapped[key_of(alias.name), key_of(alias.province), area.level] = area
            else:
                self._name(area, alias.name)

    def turning_days(self) -> list[date]:
        """The days on which an area began, or first no longer existed."""
        areas = self.areas.values()
        starts = {area.first_day.toordinal() for area in areas if area.first_year}
        ends = {area.last_day.toordinal() + 1 for area in areas if area.last_year}
        return [date.fromordinal(day) for day in sorted(starts | ends)]

    def candidates(self, name: str, level: int | None = None) -> list[Area]:
        return [area for area in self.named.get(key_of(name), []) if level in (None, area.level)]

    def place(
        self, province: str, district: str, day: date | None = None, smaller: Sequence[str] = ()
    ) -> Placing:
        """Where these names lay on a day. An office's mappings never override a known name."""
        if DISTRICT not in self.levels and not key_of(province):
            province, district = district, ""
        wide, above = Placing(None), ""
        for level, written in enumerate((province, district, *smaller), PROVINCE):
            if key_of(written) and level in self.levels:
                # Small areas share their names, so what is known above them still narrows them.
                within = None if wide.unknown and level <= DISTRICT else wide.area
                if level > DISTRICT and within and within.pk not in self.divided:
                    break  # only some districts are divided, and this is not one
                close = self._settle(Name(written, above, level), within, day)
                if close.unknown:
                    close = Placing(close.area or wide.area, wide.unknown or close.unknown)
                wide = close
            above = written if key_of(written) else above
        return wide

    def find(
        self, name: str, province: str = "", day: date | None = None, district: str = ""
    ) -> Placing:
        """An area of any level. A code is never in doubt; a name shared by two levels is."""
        by_code = [area for area in self.candidates(name) if key_of(area.code) == key_of(name)]
        by_code = [area for area in by_code if area.code == name] or by_code
        if len(by_code) == 1:
            return Placing(by_code[0])
        wide = self.place(province, district if max(self.levels) > DISTRICT else "", day)
        return self._settle(Name(name, province, None), None if wide.unknown else wide.area, day)

    def _settle(self, name: Name, within: Area | None, day: date | None) -> Placing:
        found = self.candidates(name.name, name.level)
        if within:
            found = [area for area in found if within.contains(area)]
        if len(found) > 1 and day:
            found = [area for area in found if area.existed(day, day)] or found
        if len(found) != 1:
            levels = Area.Level.values if name.level is None else [name.level]
            keys = [(key_of(name.name), key_of(name.province), level) for level in levels]
            mapped = [self.mapped[key] for key in keys if key in self.mapped]
            found = mapped or [area for area in found if self.office.contains(area)] or found
        if len(found) == 1:
            return Placing(self._on(day, found[0]))
        return Placing(self._around(found), name)

    def _around(self, areas: list[Area]) -> Area | None:
        """The smallest area that holds all of these."""
        if not areas:
            return None
        outward = (self.areas[pk] for pk in reversed(areas[0].lineage))
        return next(wide for wide in outward if all(map(wide.contains, areas)))

    def _on(self, day: date | None, area: Area) -> Area:
        """The area that covered this one's ground on a day outside its years."""
        tried = set()
        while day and area.parent_id and not area.existed(day, day):
            tried.add(area.pk)
            if day < area.first_day:
                heirs = [area.split_from_id]
            else:
                heirs = [pk for pk, each in self.areas.items() if each.split_from_id == area.pk]
            heir = heirs[0] if len(heirs) == 1 and heirs[0] not in tried else None
            area = self.areas.get(heir or 0) or self.areas[area.parent_id]
        return area
