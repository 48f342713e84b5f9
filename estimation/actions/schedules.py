"""Keeping schedules, and starting the runs that fall due."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from estimation.actions.runs import begin_run
from estimation.models import Schedule
from estimation.running.notices import tell_administrators
from jobs.messages import Refusal, message
from registry.access import audit, require
from registry.models import Site, User


@transaction.atomic
def save_schedule(*, by: User, schedule: Schedule) -> Schedule:
    """Store a new or changed schedule, with its next due time."""
    require(by)
    try:
        schedule.full_clean(exclude=["next_due", "last_run"])
    except ValidationError as error:
        raise Refusal(
            "The schedule cannot be saved. %(problems)s", problems=" ".join(error.messages)
        ) from None
    schedule.save()
    audit(by, "schedule.save", schedule, area=schedule.area_id, active=schedule.active)
    return schedule


@transaction.atomic
def delete_schedule(*, by: User, schedule: Schedule) -> None:
    require(by)
    audit(by, "schedule.delete", schedule)
    schedule.delete()


def start_due_runs() -> None:
    for schedule in Schedule.objects.filter(active=True, next_due__lte=timezone.now()):
        start_if_still_due(schedule)


@transaction.atomic
def start_if_still_due(schedule: Schedule) -> None:
    """Of two schedulers, only the one that moves the due time on starts the run."""
    now, due = timezone.now(), schedule.next_due
    if due is None:
        return
    unclaimed = Schedule.objects.filter(pk=schedule.pk, active=True, next_due=due)
    while (following := schedule.due_after(due)) <= now:
        due = following  # after years of downtime, only the latest is still wanted
    if not unclaimed.update(next_due=following):
        return
    try:
        run = begin_run(by=None, area=schedule.area, year=schedule.year_at(due, Site.current()))
    except Refusal as refusal:
        tell_administrators(
            message(
                "The scheduled run for %(area)s did not start. %(reason)s",
                area=schedule.area.name,
                reason=refusal.message,
            )
        )
    else:
        Schedule.objects.filter(pk=schedule.pk).update(last_run=run)
