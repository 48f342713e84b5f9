"""Erasing the identifiers of a closed year, whose published figures stay."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from estimation.models import Run
from jobs.attempts import Attempt
from jobs.messages import Message, Refusal, message
from jobs.models import Job
from jobs.queue import enqueue
from registry.access import audit, require
from registry.erasure import erase_identifiers
from registry.intake.lifecycle import WRITING_ROWS
from registry.models import Area, Site, Upload, User
from registry.years import calendar_of, days_of, is_year


def erasure_subject(country: Area, year: int) -> str:
    return f"erasure:{country.pk}:{year}"


def obstacle(country: Area, year: int) -> Message | None:
    """Why the year is not closed, if it is not."""
    runs = Run.objects.filter(area__in=Area.objects.within(country), year=year)
    if country.parent_id is not None:
        return message("Identifiers are erased for a whole country.")
    if not is_year(year) or days_of(year, Site.current().calendar)[1] >= timezone.localdate():
        return message("Only a year that has ended can be erased.")
    if Job.objects.unfinished().filter(subject=erasure_subject(country, year)).exists():
        return message("This year's identifiers are being erased.")
    if runs.filter(status=Run.Status.RUNNING).exists():
        return message("A run for this year is under way. Wait for it to end.")
    published = runs.filter(status=Run.Status.PUBLISHED, linkage__isnull=False)
    if not published.filter(calendar=calendar_of(year, Site.current().calendar)).exists():
        return message("Publish a run for this year first: its lists cannot be linked afterwards.")
    return None


@transaction.atomic
def erase_year(*, by: User, country: Area, year: int) -> Job:
    """Queue the erasure, which cannot be undone. It can be asked for again at any time."""
    require(by)
    if reason := obstacle(country, year):
        raise Refusal(reason)
    audit(by, "year.erase", country, year=year)
    return enqueue(
        "year.erase",
        subject=erasure_subject(country, year),
        owner=by,
        exclusive=WRITING_ROWS,
        country_id=country.pk,
        year=year,
    )


def erase(attempt: Attempt, *, country_id: int, year: int) -> None:
    country, by = Area.objects.get(pk=country_id), attempt.job.owner
    assert by is not None
    erase_identifiers(attempt, country=country, year=year, by=by)


def _forget_file_names(attempt: Attempt) -> None:
    """A file may be named after a person. This is the one change that a published run allows."""
    erased = set(Upload.objects.filter(name="", sha256="").values_list("pk", flat=True))
    runs: QuerySet[Run] = QuerySet(Run)
    for key in list(runs.values_list("pk", flat=True)):
        with attempt.writing():
            run = runs.filter(pk=key)
            before = run.select_for_update().values_list("inputs", flat=True).first() or []
            after = [
                each | {"name": "", "sha256": ""} if each["upload"] in erased else each
                for each in before
            ]
            if after != before:
                run.update(inputs=after)
