"""What waits for each role, the most pressing first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from estimation.actions._mail import KIND as EMAIL
from estimation.actions._mail import unsent_mail
from estimation.models import Run
from jobs.messages import Message, message
from jobs.models import Job
from linkage.models import Case, Linkage, Pair
from registry.models import Role, Site, Upload, User
from registry.reading.calendars import year_label
from shomar.accounts.lockout import locked_names

LATEST_YEARS = 3
RECENT = timedelta(days=14)


@dataclass(frozen=True)
class Task:
    title: Message
    action: Message
    link: str
    count: int


def task(title: Message, action: Message, rows: QuerySet[Any], page: str, one: str = "") -> Task:
    """It leads to the list `page`, or straight to the page `one` if there is a single row."""
    keys = list(rows.order_by().values_list("pk", flat=True))
    link = reverse(one, args=keys) if one and len(keys) == 1 else reverse(page)
    return Task(title, action, link, len(keys))


def tasks_for(user: User) -> list[Task]:
    lists = {
        Role.CLERK: [upload_tasks],
        Role.REVIEWER: [desk_tasks],
        Role.ADMINISTRATOR: [run_tasks, upload_tasks, upkeep_tasks, desk_tasks],
    }
    return [each for tasks in lists.get(Role(user.role), []) for each in tasks(user) if each.count]


def upload_tasks(user: User) -> Iterator[Task]:
    uploads = Upload.objects.visible_to(user)
    lists, tables = uploads.filter(source__isnull=False), uploads.filter(source=None)
    waiting = [Upload.Status.PREVIEW, Upload.Status.FAILED]
    look, pages = message("Open"), ("upload_list", "upload_detail")
    yield task(
        message("Lists that are not stored yet and need you"),
        look,
        lists.filter(status__in=waiting),
        *pages,
    )
    if user.is_administrator:
        yield task(
            message("Tables that are not stored yet and need you"),
            look,
            tables.filter(status__in=waiting),
            "table_list",
            "upload_detail",
        )
        return
    recent = lists.filter(status=Upload.Status.STORED, sent_at__gt=timezone.now() - RECENT)
    yield task(
        message("Lists of the last two weeks with rejected rows"),
        look,
        recent.filter(summary__rejected__gt=0),
        *pages,
    )


def desk_tasks(user: User) -> Iterator[Task]:
    """By year, since the desk's pages show one year at a time."""
    linked = Linkage.objects.current().filter(calendar=Site.current().calendar)
    if not user.is_administrator:
        linked = linked.filter(country__in=user.area.lineage if user.area else [])
    linked = linked.select_related("country").only("year", "calendar", "country__name")
    latest = list(linked.order_by("-year", "country")[:LATEST_YEARS])
    if not latest:
        return
    waiting = Pair.objects.visible_to(user).waiting().filter(linkage__in=latest)
    pairs = dict(waiting.order_by().values_list("linkage").annotate(Count("pk")))
    for linkage in latest:
        area = linkage.country if user.is_administrator or not user.area else user.area
        yield Task(
            message(
                "Doubtful pairs to decide: %(area)s, %(year)s",
                area=area.name,
                year=linkage.year_label,
            ),
            message("Review"),
            reverse("review_queue", query={"area": area.pk, "year": linkage.year}),
            pairs.get(linkage.pk, 0),
        )
    if not user.is_administrator:
        yield from case_tasks(user, latest)


def case_tasks(user: User, latest: list[Linkage]) -> Iterator[Task]:
    """The user's own cases of these years, and all the open ones of the newest."""

    def follow(title: Message, count: int, **query: Any) -> Task:
        return Task(title, message("Follow up"), reverse("followup_list", query=query), count)

    cases = Case.objects.visible_to(user).open()
    mine = cases.filter(assignee=user).aggregate(
        **{str(each.year): Count("pk", filter=Q(day__range=each.bounds)) for each in latest}
    )
    for year, count in mine.items():
        title = message(
            "Follow-up cases assigned to you: %(year)s",
            year=year_label(int(year), latest[0].calendar),
        )
        yield follow(title, count, year=year, show="mine")
    newest = latest[0]
    title = message("Deaths missing from one of the lists: %(year)s", year=newest.year_label)
    yield follow(title, cases.filter(day__range=newest.bounds).count(), year=newest.year)


def run_tasks(user: User) -> Iterator[Task]:
    later = Run.objects.filter(area=OuterRef("area"), year=OuterRef("year"), pk__gt=OuterRef("pk"))
    newest = Run.objects.filter(~Exists(later))
    look, pages = message("Open"), ("run_list", "run_detail")
    yield task(message("Runs that failed"), look, newest.filter(status=Run.Status.FAILED), *pages)
    drafts = newest.filter(status=Run.Status.DRAFT)
    yield task(message("Draft reports to read and publish"), look, drafts, *pages)
    if not Run.objects.exists():
        return
    since = Run.objects.exclude(status__in=[Run.Status.FAILED, Run.Status.CANCELLED]).filter(
        started_at__gt=OuterRef("effective_at")
    )
    yield task(
        message("Uploads stored or withdrawn since the last run"),
        message("Start a new run"),
        Upload.objects.filter(~Exists(since), effective_at__isnull=False),
        "run_new",
    )


def upkeep_tasks(user: User) -> Iterator[Task]:
    look = message("Open")
    yield task(
        message("Users who are locked out"),
        look,
        User.objects.filter(username__in=locked_names(), is_active=True),
        "admin:registry_user_changelist",
    )
    yield task(message("Emails that could not be sent"), look, unsent_mail(), "unsent_mail")
    failed = Job.objects.filter(status=Job.Status.FAILED, finished_at__gt=timezone.now() - RECENT)
    # A failed email, upload or run is listed already.
    others = failed.exclude(subject__startswith="upload:").exclude(subject__startswith="run:")
    yield task(
        message("Other jobs that failed in the last two weeks"),
        look,
        others.exclude(kind=EMAIL),
        "job_list",
        "job_detail",
    )
