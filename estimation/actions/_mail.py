"""The emails that the mail server has not taken."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from jobs.models import Job, JobQuerySet
from registry.access import audit, require
from registry.models import User

KIND = "notice.email"
# By then its news is stale.
OFFERED_AGAIN_FOR = timedelta(days=14)


def unsent_mail() -> JobQuerySet:
    """Those that wait for another try, and those given up of late."""
    waiting = Q(status=Job.Status.QUEUED, not_before__isnull=False)
    given_up = Q(status=Job.Status.FAILED, finished_at__gt=timezone.now() - OFFERED_AGAIN_FOR)
    return Job.objects.filter(waiting | given_up, kind=KIND)


@transaction.atomic
def send_mail_again(*, by: User) -> list[int]:
    """Try them all now. Gives their jobs."""
    require(by)
    jobs = list(unsent_mail().select_for_update().values_list("pk", flat=True))
    Job.objects.filter(pk__in=jobs).update(
        status=Job.Status.QUEUED, not_before=None, finished_at=None, dispatched_at=None
    )
    audit(by, "mail.send_again", count=len(jobs))
    return jobs
