"""Erases what could identify the dead of one year. Sex, age, area and cause stay."""

from collections.abc import Mapping
from datetime import date, timedelta

from django.core.files.storage import default_storage
from django.db.models import Q, QuerySet
from django.utils import timezone

from jobs.attempts import Attempt
from jobs.messages import message
from jobs.models import Job, LogLine
from jobs.queue import cancel
from registry import _search_index
from registry._erasing.database import rewrite_files
from registry._erasing.files import Signs
from registry._erasing.rows import plan_erasure
from registry.access import audit, require, subject_of
from registry.bulk import BATCH_ROWS, delete_rows
from registry.intake.lifecycle import change, clear_rows, locked
from registry.intake.parsing import forget_parsed
from registry.models import Area, ErasedYear, Notification, Site, Upload, User
from registry.models.uploads import FOLDER, LIVE
from registry.reading.calendars import date_text, year_bounds, year_of
from registry.reading.fields import FIELD_TABLE
from registry.signals import identifiers_erased
from registry.years import days_of

# A younger file with no row may belong to an upload that is being received.
STRAY_AFTER = timedelta(hours=1)
BLANKED = tuple(name for name, field in FIELD_TABLE.items() if field.identifies)
ERASED = dict.fromkeys(BLANKED, "") | {
    "sheet": "",
    "other": None,
    "notes": None,
    "fingerprint": 0,
    "likeness": 0,
    "marks": 0,
    "erased": True,
}


def erase_identifiers(attempt: Attempt, *, country: Area, year: int, by: User) -> int:
    """A step of a job that is queued with `exclusive=WRITING_ROWS`. Returns the rows erased.

    It can be run again, after a crash or for files that came since. An original file goes as soon
    as it holds one death of the year, though its rows of other years stay whole.
    """
    require(by)
    calendar = Site.current().calendar
    first, last = days_of(year, calendar)
    with attempt.writing():
        record, is_new = ErasedYear.objects.update_or_create(
            country=country, year=year, defaults={"finished_at": None}
        )
        if is_new:
            audit(by, "year.erase", country, year=year)
    lists = Upload.objects.filter(kind=Upload.Kind.DEATHS, area__in=Area.objects.within(country))
    discard_unstored(attempt, lists, first, last)
    delete_stray_files()
    plan = plan_erasure(record, lists, first, last)
    signs = Signs(first, last, calendar, plan.national_ids)
    for upload in lists.filter(Q(effective_at__isnull=False) | ~Q(file="")):
        if upload.pk in plan.uploads or signs.in_unread_parts(upload):
            _discard(attempt, upload, first, last)
    # The year's own rows go last, for their names are how the others were found.
    coarse = {"death_date": date_text(first, last), "died_from": first, "died_until": last}
    count = 0
    for keys, dates in ((plan.undated, {}), (plan.misdated, coarse), (plan.dated, coarse)):
        count += _erase_keys(attempt, sorted(keys), dates)
    identifiers_erased.send(
        ErasedYear, attempt=attempt, country=country, year=year, first=first, last=last
    )
    attempt.progress(0.9, message("Rewriting the database's files"))
    rewrite_files()
    with attempt.writing():
        ErasedYear.objects.filter(pk=record.pk).update(finished_at=timezone.now())
    return count


def _erase_keys(attempt: Attempt, keys: list[int], more: Mapping[str, object]) -> int:
    count = 0
    for start in range(0, len(keys), BATCH_ROWS):
        with attempt.writing():
            batch = Notification.objects.filter(pk__in=keys[start : start + BATCH_ROWS])
            count += batch.filter(erased=False).update(**ERASED, **more)
            _search_index.forget(keys[start : start + BATCH_ROWS])
        attempt.progress(0.8 * start / len(keys), message("Erasing names and IDs"))
    return count


def discard_unstored(attempt: Attempt, lists: QuerySet[Upload], first: date, last: date) -> None:
    """Files that were never stored hold names too. An unreadable one may be of any year."""
    overlapping = Q(died_from__lte=last, died_until__gte=first)
    abandoned = Q(died_from=None) & ~Q(status__in=LIVE)
    for upload in lists.filter(overlapping | abandoned, effective_at=None):
        _discard(attempt, upload, first, last)


def _discard(attempt: Attempt, upload: Upload, first: date, last: date) -> None:
    if upload.effective_at is None:  # with no file it can never be stored
        with attempt.writing():
            change(locked(upload), status=Upload.Status.WITHDRAWN)
            cancel(subject_of(upload))
        clear_rows(attempt, upload)
    erase_file(attempt, upload, first, last)


def delete_stray_files() -> None:
    """A web process that dies in an upload can leave a file that no row names."""
    if not default_storage.exists(FOLDER):
        return
    cutoff = timezone.now() - STRAY_AFTER
    found = {f"{FOLDER}/{name}" for name in default_storage.listdir(FOLDER)[1]}
    for name in found - set(Upload.objects.values_list("file", flat=True)):
        if default_storage.get_modified_time(name) < cutoff:
            default_storage.delete(name)


def erase_file(attempt: Attempt, upload: Upload, first: date, last: date) -> None:
    """The file goes before the row that names it, so that a crash cannot leave it forgotten."""
    if upload.file:
        upload.file.delete(save=False)
    forget_parsed(upload)
    delete_rows(upload.set_aside.all(), guard=attempt.writing)
    calendar = Site.current().calendar
    since, until = upload.died_from or first, upload.died_until or last
    # Another year's list that merely held a stray row can still be replaced or withdrawn.
    is_of_year = since <= last and until >= first
    counts = {name: value for name, value in upload.summary.items() if isinstance(value, int)}
    with attempt.writing():
        # The reason why a file failed may quote it.
        jobs = Job.objects.filter(subject=subject_of(upload))
        LogLine.objects.filter(job__in=jobs).delete()
        jobs.exclude(error=None).update(error=message("The reason has been erased.").to_json())
        change(
            upload,
            file="",
            name="",
            sha256="",
            claim="",
            # An upload of one record would give its day away.
            died_from=upload.died_from and year_bounds(year_of(since, calendar), calendar)[0],
            died_until=upload.died_until and year_bounds(year_of(until, calendar), calendar)[1],
            choices={},
            remembered={},
            cause_headings=[],
            error=None,
            layout=None,
            questions=[],
            problems=[],
            notices=[],
            summary=counts | {"unknown_areas": [], "noted": []},
            erased_at=upload.erased_at or (timezone.now() if is_of_year else None),
        )
