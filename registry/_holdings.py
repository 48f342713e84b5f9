"""What a run reads of the registry: from the database, or inside `holding` from memory.

`Site.current()` and `Area.country` follow the same switch. The code that computes a run or
writes its report makes no query of its own, which is how `assess` can share it.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import Q

from registry.models import Area, AreaAlias, Source, TablePart
from registry.models._held import HELD, Held
from registry.reading._alphabet import alphabetical


@contextmanager
def holding(held: Held) -> Iterator[Held]:
    token = HELD.set(held)
    try:
        yield held
    finally:
        HELD.reset(token)


def is_held() -> bool:
    return HELD.get() is not None


def all_sources() -> list[Source]:
    return held.sources if (held := HELD.get()) else list(Source.objects.all())


def areas_within(top: Area) -> list[Area]:
    """The area and all below it, by name."""
    if held := HELD.get():
        return sorted(
            filter(top.contains, held.areas.values()), key=lambda area: alphabetical(area.name)
        )
    return list(Area.objects.within(top).defer("boundary"))


def successors_of(area: Area) -> list[Area]:
    if held := HELD.get():
        return [each for each in held.areas.values() if each.split_from_id == area.pk]
    return list(area.successors.defer("boundary"))


def aliases_for(office: Area, source: Source | None) -> list[AreaAlias]:
    if held := HELD.get():
        return held.aliases
    ours = Q(office=None) | Q(office=office), Q(source=None) | Q(source=source)
    return list(AreaAlias.objects.filter(*ours, area__in=Area.objects.within(office.country)))


def current_parts(top: Area, table: str) -> list[TablePart]:
    """One table's parts for the area and all below it, oldest first."""
    if held := HELD.get():
        return [p for p in held.parts if p.table == table and top.contains(held.areas[p.area_id])]
    parts = TablePart.objects.current().filter(table=table, area__in=Area.objects.within(top))
    return list(parts.order_by("pk"))


def loaded_tables(top: Area) -> set[str]:
    if held := HELD.get():
        return {part.table for part in held.parts if top.contains(held.areas[part.area_id])}
    parts = TablePart.objects.stored().filter(area__in=Area.objects.within(top))
    return set(parts.order_by().values_list("table", flat=True).distinct())
