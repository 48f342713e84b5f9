"""Erases what could identify the dead of one year. Sex, age, area and cause stay."""

from datetime import date, timedelta

from django.core.files.storage import default_storage
from django.db.models import Q, QuerySet
from django.utils import timezone

from jobs.attempts import Attempt
from jobs.messages import message
from jobs.queue import cancel
from registry.access import audit, require, subject_of
from registry.bulk import BATCH_ROWS, delete_rows
from registry.intake.lifecycle import change, clear_rows, locked
from registry.intake.parsing import forget_parsed
from registry.models import Area, ErasedYear, Notification, Site, Upload, User
from registry.models.notifications import held_by
from registry.models.uploads import FOLDER, LIVE
from registry.reading.calendars import date_text
from registry.reading.fields import FIELD_TABLE
from registry.signals import identifiers_erased
from registry.years import days_of

# A younger file with no row may belong to an upload that is being received.
STRAY_AFTER = timedelta(hours=1)
BLANKED = tuple(name for name, field in FIELD_TABLE.items() if field.identifies)
ERASED = dict.fromkeys(BLANKED, "") | {
    "other": None,
    "notes": None,
    "fingerprint": 0,
    "likeness": 0,
    "marks": 0,
    "erased": True,
}


def erase_identifiers(attempt: Attempt, *, country: Area, year: int, by: User) -> int:
    """A step of a job that is queued with `exclusive=WRITING_ROWS`. Returns the rows erased.

    It can be run again after a crash. An original file goes as soon as it holds one death of the
    year, though its rows of other years stay whole. Dates of death shrink to the year.
    """
    require(by)
    first, last = days_of(year, Site.current().calendar)
    with attempt.writing():
        record, is_new = ErasedYear.objects.get_or_create(country=country, year=year)
        if is_new:
            audit(by, "year.erase", country, year=year)
    lists = Upload.objects.filter(kind=Upload.Kind.DEATHS, area__in=Area.objects.within(country))
    discard_unstored(attempt, lists, first, last)
    delete_stray_files()
    rows = Notification.objects.filter(upload__in=lists)
    in_year = rows.filter(died_from__range=(first, last))
    coarse = {"death_date": date_text(first, last), "died_from": first, "died_until": last}
    count = erase_rows(attempt, in_year, **coarse)
    # Earlier versions of a corrected row name the same person, whatever date they gave.
    corrections = in_year.filter(original__isnull=False)
    kin = Q(pk__in=corrections.values("original")) | Q(original__in=corrections.values("original"))
    undated = dict.fromkeys(coarse, None) | {"death_date": ""}
    superseded = rows.filter(supersedes__isnull=False).values("supersedes")
    count += erase_rows(attempt, rows.filter(kin, pk__in=superseded), **undated)
    for upload in lists.filter(
        effective_at__isnull=False, died_from__lte=last, died_until__gte=first
    ):
        held = Notification.objects.filter(held_by(Upload.objects.filter(pk=upload.pk)))
        if held.filter(erased=True).exists():
            if not held.filter(erased=False, died_from__isnull=False).exists():
                count += erase_rows(attempt, upload.notifications.all())  # those with no date
            erase_file(attempt, upload, first, last)
    identifiers_erased.send(
        ErasedYear, attempt=attempt, country=country, year=year, first=first, last=last
    )
    with attempt.writing():
        ErasedYear.objects.filter(pk=record.pk).update(finished_at=timezone.now())
    return count


def erase_rows(attempt: Attempt, rows: QuerySet[Notification], **more: object) -> int:
    keys = list(rows.filter(erased=False).values_list("pk", flat=True))
    for start in range(0, len(keys), BATCH_ROWS):
        with attempt.writing():
            batch = Notification.objects.filter(pk__in=keys[start : start + BATCH_ROWS])
            batch.update(**ERASED, **more)
        attempt.progress(0.8 * start / len(keys), message("Erasing names and IDs"))
    return len(keys)


def discard_unstored(attempt: Attempt, lists: QuerySet[Upload], first: date, last: date) -> None:
    """Files that were never stored hold names too. An unreadable one may be of any year."""
    overlapping = Q(died_from__lte=last, died_until__gte=first)
    abandoned = Q(died_from=None) & ~Q(status__in=LIVE)
    for upload in lists.filter(overlapping | abandoned, effective_at=None):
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
    with attempt.writing():
        change(
            upload,
            file="",
            sha256="",
            claim="",
            # An upload of one record would give its day away.
            died_from=upload.died_from and min(upload.died_from, first),
            died_until=upload.died_until and max(upload.died_until, last),
            layout=None,
            questions=[],
            problems=[],
            notices=[],
            summary=upload.summary | {"unknown_areas": [], "noted": []},
            erased_at=upload.erased_at or timezone.now(),
        )
