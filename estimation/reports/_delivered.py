"""A year's rows by area, source and month, kept in a file until something changes them.

Counting a national year takes a second or two, so a large site does it while it is idle.
"""

import hashlib
import json
import uuid
from contextlib import suppress
from pathlib import Path

import pandas as pd
from django.db.models import Case, Count, Max, Q, Value, When
from django.utils import timezone

from jobs._files import when_free
from jobs.models import Job
from registry.intake.parsing import parsed_folder
from registry.models import Area, ErasedYear, Notification, Site, Upload
from registry.reading.calendars import _months_of, year_bounds

COLUMNS = ["area", "source", "month", "deaths"]
SUBJECT = "delivered"
FEW_ROWS = 100_000  # are counted within a tenth of a second or two


def state() -> str:
    """The day is part of it, so that no change which this overlooks is overlooked for long."""
    uploads = Upload.objects.aggregate(
        stored=Count("pk", filter=Q(status=Upload.Status.STORED)),
        ever=Count("effective_at"),
        last=Max("effective_at"),
    )
    erased = ErasedYear.objects.aggregate(Count("pk"), Max("finished_at"))
    facts = uploads, erased, Area.objects.count(), Site.current().calendar, timezone.now().date()
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def kept_path(country: Area, year: int, calendar: str) -> Path:
    first, last = year_bounds(year, calendar)
    return parsed_folder() / f"delivered-{country.pk}-{first}-{last}.json"


def kept_or_counted(country: Area, year: int, calendar: str) -> pd.DataFrame:
    path, now = kept_path(country, year, calendar), f"{calendar} {state()}"
    with suppress(OSError, ValueError):
        then, rows = json.loads(path.read_text())
        if then == now:
            return pd.DataFrame(rows, columns=COLUMNS).astype(int)
    frame = count_rows(country, year, calendar)
    draft = path.with_name(f"delivered-{uuid.uuid4().hex}")
    with suppress(OSError):  # the page does not need the file
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        try:
            draft.write_text(json.dumps([now, frame.to_numpy().tolist()]))
            when_free(draft.replace, path)
        finally:
            draft.unlink(missing_ok=True)
    return frame


def count_rows(country: Area, year: int, calendar: str) -> pd.DataFrame:
    first, last = year_bounds(year, calendar)
    bounds = _months_of(year, calendar)
    month = Case(
        *(When(died_from__gte=a, died_until__lte=b, then=Value(m)) for m, a, b in bounds),
        default=Value(0),
    )
    # The test of the upload's dates only lets the database skip other years' rows by an index.
    uploads = Upload.objects.filter(kind=Upload.Kind.DEATHS).exclude(died_until__lt=first)
    rows = Notification.objects.current().filter(
        upload__in=uploads.exclude(died_from__gt=last),
        area__in=Area.objects.within(country),
        died_from__lte=last,
        died_until__gte=first,
        stillbirth=False,
    )
    counted = rows.values("area", "source", month=month).annotate(deaths=Count("pk")).order_by()
    return pd.DataFrame(list(counted), columns=COLUMNS).astype(int)


def is_due() -> bool:
    """Whether a large site is idle, and has changed since a job last counted."""
    if not Notification.objects.filter(pk__gt=FEW_ROWS).exists():
        return False
    if Job.objects.unfinished().exists():
        return False
    last = Job.objects.filter(subject=SUBJECT).last()
    return last is None or last.arguments["state"] != state()
