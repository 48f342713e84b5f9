"""Starting, stopping, publishing and discarding runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils import timezone

from estimation.models import Run
from estimation.running.notices import tell
from estimation.running.stages import clear_results, queue_linking
from jobs import queue
from jobs.messages import Refusal, message
from registry.access import audit, require, subject_of
from registry.models import Area, Role, Site, User
from registry.reading import calendars

YEARS_BACK = 100


def start_run(*, by: User, area: Area, year: int) -> Run:
    """Queue a run for the area and all within it. The year is in the site's calendar."""
    require(by)
    return begin_run(by=by, area=area, year=year)


@transaction.atomic
def begin_run(*, by: User | None, area: Area, year: int) -> Run:
    """`start_run` without the check of rights, for schedules."""
    calendar = Site.current().calendar
    check_year(year, calendar)
    with one_at_a_time():
        run = Run.objects.create(area=area, year=year, calendar=calendar, started_by=by)
    queue_linking(run)
    audit(by, "run.start", run, area=area.pk, year=year)
    return run


def check_year(year: int, calendar: str) -> None:
    this_year = calendars.year_of(timezone.localdate(), calendar)
    if not this_year - YEARS_BACK <= year <= this_year:
        raise Refusal(
            "Give a year from %(first)s to %(last)s. This site counts %(calendar)s years.",
            first=this_year - YEARS_BACK,
            last=this_year,
            calendar=calendars.CALENDAR_LABELS[calendars.name_of(calendar)],
        )


@transaction.atomic
def cancel_run(*, by: User, run: Run) -> None:
    require(by)
    # The jobs come first, in the order of locks that a worker uses. Their `on_stop` marks the run.
    if not queue.cancel(subject_of(run)):
        raise Refusal("This run has already ended.")
    run.refresh_from_db()
    audit(by, "run.cancel", run)


@transaction.atomic
def retry_run(*, by: User, run: Run) -> None:
    """Do a failed or cancelled run again, from the data as they are now."""
    require(by)
    stopped = Run.objects.filter(pk=run.pk, status__in=[Run.Status.FAILED, Run.Status.CANCELLED])
    with one_at_a_time():
        if not stopped.update(status=Run.Status.RUNNING, error=None):
            raise Refusal("Only a failed or cancelled run can be tried again.")
    run.refresh_from_db()
    queue_linking(run)
    audit(by, "run.retry", run)


@transaction.atomic
def publish_run(*, by: User, run: Run) -> None:
    """Open a draft to viewers. From then on it can be neither changed nor deleted."""
    require(by)
    draft = Run.objects.filter(pk=run.pk, status=Run.Status.DRAFT)
    if not draft.update(status=Run.Status.PUBLISHED, published_by=by, published_at=timezone.now()):
        raise Refusal("Only a finished draft can be published.")
    run.refresh_from_db()
    if run.linkage:
        run.linkage.keep()
    audit(by, "run.publish", run)
    reviewers = Q(role=Role.REVIEWER, area__in=Area.objects.within(run.area))
    tell(
        User.objects.filter(reviewers | Q(role=Role.VIEWER)),
        message(
            "The report for %(area)s, %(year)s is published.",
            area=run.area.name,
            year=run.year_label,
        ),
        run.get_absolute_url(),
    )


@transaction.atomic
def discard_run(*, by: User, run: Run) -> None:
    require(by)
    run = Run.objects.select_for_update().get(pk=run.pk)
    if run.status == Run.Status.RUNNING:
        raise Refusal("Cancel this run before you discard it.")
    run.require_unpublished()
    audit(by, "run.discard", run, area=run.area_id, year=run.year)
    clear_results(run)
    run.jobs.delete()
    run.delete()


@contextmanager
def one_at_a_time() -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise Refusal("A run for this area and year is already under way.") from None
