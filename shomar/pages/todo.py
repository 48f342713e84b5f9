"""What waits for each role, the most pressing first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse
from django.utils import timezone

from estimation.models import Run
from jobs.messages import Message, message
from jobs.models import Job
from linkage.models import Case, Pair
from registry.models import Role, Upload, User
from shomar.accounts.lockout import locked_names

# A nation has far more open cases than a home page has time to count.
MOST_COUNTED = 999
RECENT = timedelta(days=14)


@dataclass(frozen=True)
class Task:
    title: Message
    action: Message
    link: str
    count: int

    @property
    def is_more(self) -> bool:
        return self.count > MOST_COUNTED

    @property
    def shown_count(self) -> int:
        return min(self.count, MOST_COUNTED)


def task(title: Message, action: Message, rows: QuerySet[Any], page: str, one: str = "") -> Task:
    """It leads to the list `page`, or straight to the page `one` if there is a single row."""
    keys = list(rows.order_by().values_list("pk", flat=True)[: MOST_COUNTED + 1])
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
    yield task(
        message("Doubtful pairs to decide, in all years"),
        message("Review"),
        Pair.objects.visible_to(user).waiting(),
        "review_queue",
    )
    cases, follow = Case.objects.visible_to(user).open(), message("Follow up")
    yield task(
        message("Follow-up cases assigned to you"),
        follow,
        cases.filter(assignee=user),
        "followup_list",
        "followup_case",
    )
    if not user.is_administrator:
        yield task(
            message("Deaths missing from one of the lists, in all years"),
            follow,
            cases,
            "followup_list",
        )


def run_tasks(user: User) -> Iterator[Task]:
    later = Run.objects.filter(area=OuterRef("area"), year=OuterRef("year"), pk__gt=OuterRef("pk"))
    newest = Run.objects.filter(~Exists(later))
    look, pages = message("Open"), ("run_list", "run_detail")
    yield task(message("Runs that failed"), look, newest.filter(status=Run.Status.FAILED), *pages)
    drafts = newest.filter(status=Run.Status.DRAFT)
    yield task(message("Draft reports to read and publish"), look, drafts, *pages)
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
    failed = Job.objects.filter(status=Job.Status.FAILED, finished_at__gt=timezone.now() - RECENT)
    # A failed upload or run is listed already.
    others = failed.exclude(subject__startswith="upload:").exclude(subject__startswith="run:")
    yield task(
        message("Other jobs that failed in the last two weeks"),
        look,
        others,
        "job_list",
        "job_detail",
    )
