"""The uploads that a run rests on, and whether they have changed since."""

import hashlib
from collections.abc import Sequence
from typing import Any

from django.db.models import Exists, Q, QuerySet, Subquery

from estimation.models import Run
from linkage.freshness import is_outdated as linkage_is_outdated
from linkage.freshness import years_with_deaths
from linkage.models import Linkage
from registry._holdings import all_sources
from registry.models import Area, Source, Table, TablePart, Upload
from registry.years import days_of

YEARLY = (Table.BIRTHS, Table.DEATHS)
NEVER_READ = (Table.BOUNDARIES,)
# With only these, no method reads the deaths of earlier years.
_OF_ONE_YEAR = (Table.BIRTHS, Table.OUTSIDE)
_EXPECTED = ("deaths", "death_rate", "births", "birth_rate", "registered_births")


def table_parts(area: Area, year: int, calendar: str = "") -> QuerySet[TablePart]:
    """What the methods may read for an area's year: not the births and deaths of later years."""
    parts = TablePart.objects.current().filter(area__in=Area.objects.within(area))
    later = Q(table__in=YEARLY, first_day__gt=days_of(year, calendar)[1])
    return parts.exclude(table__in=NEVER_READ).exclude(later)


def table_uploads(area: Area, year: int, calendar: str = "") -> list[int]:
    uploads = table_parts(area, year, calendar).order_by("upload").values_list("upload", flat=True)
    return list(uploads.distinct())


def tables_stamp(run: Run) -> str:
    """Differs once anything has changed that the census methods read while the run goes on.

    That is any table, even if it was stored and withdrawn again, and earlier years' linkages.
    """
    tables = Upload.objects.exclude(kind__in=[Upload.Kind.DEATHS, *NEVER_READ])
    changes = tables.exclude(effective_at=None).order_by("pk").values_list("pk", "effective_at")
    state: list[Any] = list(changes)
    if table_parts(run.area, run.year, run.calendar).exclude(table__in=_OF_ONE_YEAR).exists():
        linkages = Linkage.objects.current().filter(country=run.area.lineage[0], year__lt=run.year)
        state += linkages.values_list("pk")
    return hashlib.sha256(repr(state).encode()).hexdigest()[:16]


def describe_inputs(run: Run, linkage: Linkage | None) -> list[dict[str, Any]]:
    keys = [*(linkage.uploads if linkage else []), *table_uploads(run.area, run.year, run.calendar)]
    uploads = Upload.objects.select_related("source").only(
        "kind", "name", "sha256", "sent_at", "source__name"
    )
    return [_describe_upload(upload) for _, upload in sorted(uploads.in_bulk(keys).items())]


def _describe_upload(upload: Upload) -> dict[str, Any]:
    return {
        "upload": upload.pk,
        "kind": upload.kind,
        "source": upload.source.name if upload.source else "",
        "name": upload.name,
        "sha256": upload.sha256,
        "sent_at": upload.sent_at.isoformat(),
    }


def describe_sources(keys: Sequence[int]) -> list[dict[str, Any]]:
    found = {source.pk: source for source in all_sources()}
    names = ("id", "slug", "name", "kind")
    return [{name: getattr(found[key], name) for name in names} for key in keys]


def sources_of(run: Run) -> list[Source]:
    """The sources as they were when the run began."""
    return [Source(**source) for source in run.sources]


def is_outdated(run: Run, area: Area | None = None) -> bool:
    """Whether an upload or a decision has since changed what the run, or one of its areas, read."""
    if not run.is_finished:
        return False
    area = area or run.area
    read = {each["upload"] for each in run.inputs if each["kind"] != Upload.Kind.DEATHS}
    withdrawn = TablePart.objects.filter(
        upload__in=read, area__in=Area.objects.within(area)
    ).exclude(upload__status=Upload.Status.STORED)
    unread = table_parts(area, run.year, run.calendar).exclude(upload__in=read)
    if unread.exclude(table=Table.OUTSIDE).exists() or withdrawn.exists():
        return True
    if _brings_expected_numbers(run, unread):
        return True
    if earlier_lists_changed(run, area) or earlier_years_relinked(run, area):
        return True
    if run.linkage is None:
        return run.year in years_with_deaths(area, run.calendar)
    return linkage_is_outdated(run.linkage, area)


def _brings_expected_numbers(run: Run, unread: QuerySet[TablePart]) -> bool:
    """Other figures from outside only stand beside a run, and earlier releases read none."""
    later = unread.filter(table=Table.OUTSIDE, upload__effective_at__gt=run.as_of)
    first, last = days_of(run.year, run.calendar)
    parts = later.filter(first_day__lte=last, last_day__gte=first).values_list("rows", flat=True)
    return any(row["indicator"] in _EXPECTED for rows in parts for row in rows)


def earlier_lists_changed(run: Run, area: Area) -> bool:
    """The census methods count the registered deaths of the years since the first census."""
    censuses = (
        table_parts(area, run.year, run.calendar)
        .filter(table=Table.POPULATION)
        .order_by("first_day")
    )
    senders = Area.objects.filter(Q(path__startswith=area.path) | Q(pk__in=area.lineage))
    return Upload.objects.filter(
        source__kind=Source.Kind.CIVIL,
        area__in=senders,
        effective_at__gt=run.as_of,
        died_from__lt=days_of(run.year, run.calendar)[0],
        died_until__gte=Subquery(censuses.values("first_day")[:1]),
    ).exists()


def earlier_years_relinked(run: Run, area: Area) -> bool:
    """Those years' deaths are read from their linkages, which a run does not bring up to date."""
    earlier = Linkage.objects.filter(
        country=area.lineage[0], calendar=run.calendar, year__lt=run.year, tally__isnull=False
    ).defer("model", "decisions")
    has_tables = Exists(table_parts(area, run.year, run.calendar).exclude(table__in=_OF_ONE_YEAR))
    for linkage in earlier.current().filter(has_tables, snapshot_at__gt=run.as_of):
        read = earlier.filter(year=linkage.year, snapshot_at__lte=run.as_of).first()
        if read is None or linkage_is_outdated(read, area):
            return True
    return False
