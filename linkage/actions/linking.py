"""Asking for a year to be linked again."""

from django.db import transaction
from django.db.models import QuerySet

from jobs.models import Job
from jobs.queue import enqueue
from linkage._exclusive import exclusive_key
from registry.access import audit, require
from registry.models import Area, Role, User


def link_subject(country: Area, year: int) -> str:
    return f"year:{country.pk}:{year}"


def link_jobs(country: Area, year: int) -> QuerySet[Job]:
    return Job.objects.filter(subject=link_subject(country, year), kind="linkage.link")


def queue_link(country: Area, year: int, calendar: str, owner: User | None = None) -> Job:
    """A job that has not begun will see every change so far, so one is enough."""
    waiting = link_jobs(country, year).filter(
        status=Job.Status.QUEUED, arguments__calendar=calendar
    )
    return waiting.first() or enqueue(
        "linkage.link",
        subject=link_subject(country, year),
        owner=owner,
        exclusive=exclusive_key(country),
        country=country.pk,
        year=year,
        calendar=calendar,
    )


@transaction.atomic
def request_link(*, by: User, area: Area, year: int, calendar: str) -> Job:
    """Link the year for the whole of the area's country."""
    require(by, Role.REVIEWER, area=area)
    country = Area.objects.get(pk=area.lineage[0])
    audit(by, "linkage.request", country, year=year)
    return queue_link(country, year, calendar, by)
