"""What a year's linkage rests on, and whether that has changed since."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from datetime import date
from importlib import import_module

import numpy as np
import pandas as pd
from django.db.models import Exists, OuterRef, Q, QuerySet, Sum, Value
from django.db.models.functions import Coalesce, NullIf

from linkage.models import Change, Linkage, Span
from linkage.periods import MARGIN, middle_days, years_and_months
from registry.bulk import select_frame
from registry.models import Area, Notification, Site, Source, Upload
from registry.models.notifications import ErasedYear, Repeat
from registry.reading.calendars import year_of

# A year that holds less than this share of a list owes it to mistyped dates.
STRAY = 0.01


def stored_lists() -> QuerySet[Upload]:
    return Upload.objects.filter(kind=Upload.Kind.DEATHS, status=Upload.Status.STORED)


def _calendars_in_use(*also: str) -> set[str]:
    linked = Linkage.objects.order_by().values_list("calendar", flat=True).distinct()
    return {Site.current().calendar, *linked, *filter(None, also)}


def measure_uploads(uploads: Iterable[int], calendar: str = "") -> None:
    """In each calendar that is in use, and in the one given."""
    calendars = _calendars_in_use(calendar)
    measured = set(Span.objects.values_list("upload", "calendar").distinct())
    for upload in set(uploads):
        if lacking := [each for each in calendars if (upload, each) not in measured]:
            Span.objects.bulk_create(spans_of(upload, lacking), ignore_conflicts=True)


def measure_new_uploads(calendar: str = "") -> None:
    calendar = calendar or Site.current().calendar
    measured = Span.objects.filter(upload=OuterRef("pk"), calendar=calendar)
    if new := list(stored_lists().filter(~Exists(measured)).values_list("pk", flat=True)):
        measure_uploads(new, calendar)


def spans_of(upload: int, calendars: Iterable[str] = ()) -> list[Span]:
    own = Notification.objects.filter(upload=upload)
    # A correction also changes the year and area that its record has left.
    corrected = Notification.objects.filter(
        pk__in=own.filter(supersedes__isnull=False).values("supersedes")
    )
    repeated = Notification.objects.filter(
        pk__in=Repeat.objects.filter(upload=upload).values("notification")
    )
    when = Coalesce(NullIf("death_date", Value("")), "registration_date")
    rows = pd.concat(
        select_frame(each.annotate(when=when), "area_id", "when")
        for each in (own, corrected, repeated)
    )
    codes, dates = pd.factorize(rows["when"])
    days = middle_days(dates.to_series())
    areas = rows["area_id"].to_numpy(dtype=np.int64)
    margin = np.timedelta64(MARGIN.days, "D")
    spans = []
    for calendar in calendars or _calendars_in_use():
        years = [years_and_months(days + side * margin, calendar)[0] for side in (0, -1, 1)]
        # Only the few dates near the new year reach a second year.
        reached = pd.concat(
            pd.DataFrame({"year": year[codes], "area": areas, "rows": int(side == 0)})[
                (side == 0) | (year != years[0])[codes]
            ]
            for side, year in enumerate(years)
        )
        spans += [
            Span(upload_id=upload, calendar=calendar, year=year, area_id=area, rows=count)
            for (year, area), count in reached.groupby(["year", "area"])["rows"].sum().items()
        ]
    return spans


def spans_of_year(areas: QuerySet[Area], year: int, calendar: str) -> QuerySet[Span]:
    """A list with no dates at all may hold any year's deaths."""
    dated = Span.objects.filter(upload=OuterRef("upload"), year__gt=Span.UNDATED)
    return Span.objects.filter(
        Q(year=year) | Q(~Exists(dated), year=Span.UNDATED), calendar=calendar, area__in=areas
    )


def uploads_of_year(country: Area, year: int, calendar: str) -> set[int]:
    """The measured uploads that reach the year or its margin, whether or not they still count."""
    spans = spans_of_year(Area.objects.within(country), year, calendar)
    return set(spans.values_list("upload", flat=True).distinct())


def rows_by_year(country: Area, calendar: str) -> dict[int, int]:
    measure_new_uploads(calendar)
    spans = Span.objects.filter(
        upload__in=stored_lists(),
        area__in=Area.objects.within(country),
        calendar=calendar,
        year__gt=Span.UNDATED,
        rows__gt=0,
    )
    return dict(spans.values_list("year").annotate(Sum("rows")))


def unlinked_uploads(calendar: str, year: int | None = None) -> set[int]:
    """The lists that no linkage has read for a year which holds more than their stray dates."""
    measure_new_uploads(calendar)
    spans = Span.objects.filter(upload__in=stored_lists(), calendar=calendar, rows__gt=0)
    parts = list(spans.values_list("upload", "year").annotate(Sum("rows")))
    totals: Counter[int] = Counter()
    for upload, _, rows in parts:
        totals[upload] += rows
    linkages = Linkage.objects.current().filter(calendar=calendar).values_list("year", "uploads")
    read = {(pk, of) for own, uploads in linkages for pk in uploads for of in (own, Span.UNDATED)}
    return {
        upload
        for upload, of, rows in parts
        if year in (None, of) and (upload, of) not in read and rows >= STRAY * totals[upload]
    }


def years_with_deaths(country: Area, calendar: str) -> list[int]:
    """The latest first."""
    return sorted(rows_by_year(country, calendar), reverse=True)


def fullest_year(country: Area, calendar: str) -> int | None:
    rows = rows_by_year(country, calendar)
    return max(rows, key=lambda year: (rows[year], year), default=None)


def setting_of(country: Area) -> str:
    version = import_module("shomar").__version__
    kinds = Source.objects.values_list("pk", "kind")
    paths = Area.objects.within(country).order_by("pk").values_list("path", "level")
    return hashlib.sha256(repr((version, list(kinds), list(paths))).encode()).hexdigest()


def _sources_without_duplicates() -> list[int]:
    return list(Source.objects.filter(no_duplicates=True).values_list("pk", flat=True))


def is_erased(linkage: Linkage) -> bool:
    return ErasedYear.objects.filter(country=linkage.country_id, year=linkage.year).exists()


def is_outdated(linkage: Linkage, area: Area | None = None) -> bool:
    """Whether a list, reviewer or source's setting has changed the year's or area's deaths."""
    if is_erased(linkage):
        return False
    if linkage.no_duplicates != _sources_without_duplicates():
        return True
    area = area or linkage.country
    # A record whose district is unknown may belong to any district below its area.
    areas = Area.objects.filter(Q(path__startswith=area.path) | Q(pk__in=area.lineage))
    changes = Change.objects.filter(area__in=areas, calendar=linkage.calendar, year=linkage.year)
    if changes.filter(Q(first_in=None) | Q(first_in__gt=linkage.pk)).exists():
        return True
    measure_new_uploads(linkage.calendar)
    spans = spans_of_year(areas, linkage.year, linkage.calendar).filter(rows__gt=0)
    uploads = Upload.objects.filter(pk__in=spans.values("upload")).values_list("pk", "status")
    linked = set(linkage.uploads)
    return any((pk in linked) != (status == Upload.Status.STORED) for pk, status in uploads)


def note_change(areas: Iterable[int], day: date, also: Iterable[tuple[str, int]] = ()) -> None:
    """Mark a day's year in each calendar, and any other (calendar, year), as due for linking."""
    years = {*also, *((name, year_of(day, name)) for name in _calendars_in_use())}
    Change.objects.bulk_create(
        Change(area_id=area, calendar=calendar, year=year)
        for area in set(areas)
        for calendar, year in years
    )


def note_upload(upload: Upload) -> None:
    """Mark what a changed upload alters beyond whether its own rows count."""
    corrections = Notification.objects.filter(original__isnull=False)
    held = corrections.sent_in(Upload.objects.filter(pk=upload.pk)).exclude(upload=upload)
    altered = Q(upload__in=held.values("upload"))
    # Measured already and still stored: its rows have moved to other areas.
    moved = Q(upload=upload, upload__status=Upload.Status.STORED)
    places = Span.objects.filter(altered | moved, rows__gt=0).values("area_id", "calendar", "year")
    Change.objects.bulk_create(Change(**place) for place in places.distinct())
    Span.objects.filter(moved).delete()
