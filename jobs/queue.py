"""Putting jobs in the queue, handing them to Celery, and taking them out again."""

import logging
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from jobs import _workers
from jobs.kinds import kind_of
from jobs.messages import Message, message
from jobs.models import Job, LogLine

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
MOST_SENT_AT_ONCE = 500


def enqueue(
    kind: str, *, subject: str, owner: Any, stage: int = 0, exclusive: str = "", **arguments: Any
) -> Job:
    """Queue a job, in the caller's transaction.

    It starts when the subject's jobs of earlier stages have ended and no job with the same
    `exclusive` key is running. Arguments are row numbers and options, never people's details.
    """
    job = Job.objects.create(
        kind=kind,
        subject=subject,
        owner=owner,
        stage=stage,
        exclusive=exclusive,
        arguments=arguments,
    )
    if settings.REDIS_URL:
        # Should Redis be down, the row is safe and a later tick sends it.
        transaction.on_commit(dispatch, robust=True)
    return job


def dispatch() -> None:
    """Send a message for each ready job, and again if it was lost. A spare one does no harm."""
    from celery import signature  # on first need: commands without jobs start faster

    if not settings.REDIS_URL:
        # An embedded worker's messages reach only itself, so its sibling must stay free to claim.
        if pk := Job.objects.ready().values_list("pk", flat=True).first():
            signature("jobs.perform", [pk]).apply_async()
        return
    now = timezone.now()
    lost = _workers.longer_ago("dispatched_at", settings.JOB_SILENCE_SECONDS / 3)
    unsent = Job.objects.ready().filter(Q(dispatched_at=None) | lost)
    for pk in unsent.values_list("pk", flat=True)[:MOST_SENT_AT_ONCE]:
        if unsent.filter(pk=pk).update(dispatched_at=now):
            signature("jobs.perform", [pk]).apply_async(retry=False)


def stop(jobs: QuerySet[Job], status: Job.Status, reason: Message) -> int:
    """End unfinished jobs as failed or cancelled, and with them their subjects' later stages."""
    stopped = 0
    with transaction.atomic():
        still_open = jobs.filter(status__in=[Job.Status.QUEUED, Job.Status.RUNNING])
        for job in list(still_open):
            ending = {"status": status, "error": reason.to_json(), "finished_at": timezone.now()}
            if not still_open.filter(pk=job.pk).update(**ending):
                continue
            stopped += 1
            job.refresh_from_db()
            LogLine.objects.create(job=job, message=reason.to_json())
            Job.objects.unfinished().filter(subject=job.subject, stage__gt=job.stage).update(
                **ending | {"status": Job.Status.CANCELLED}
            )
            tell_subject(job)
    return stopped


def tell_subject(job: Job) -> None:
    """A fault in `on_stop` must not keep the job running, and its exclusive key taken, for ever."""
    kind = kind_of(job)
    try:
        if kind and kind.on_stop:
            with transaction.atomic():
                kind.on_stop(job)
    except (OperationalError, InterfaceError):
        raise  # the database was away or busy: the whole stop is tried again
    except Exception:
        logger.exception("Job %s could not be cleared up", job.pk)


def cancel(subject: str) -> int:
    """A running job notices at its next progress report, and can commit nothing meanwhile."""
    jobs = Job.objects.filter(subject=subject)
    return stop(jobs, Job.Status.CANCELLED, message("Cancelled on request."))


def requeue(jobs: QuerySet[Job], *, crashed: bool = True) -> None:
    """Give interrupted jobs another attempt. Crashes have a cap: a job may be what causes them."""
    running = jobs.filter(status=Job.Status.RUNNING)
    reason = message(
        "The job was interrupted %(times)s times and was given up. "
        "The server may be short of memory or disk space.",
        times=MAX_ATTEMPTS,
    )
    again = (
        message("The job was interrupted and will start again.")
        if crashed
        else message("The site was stopped. The job will start again when the site does.")
    )
    for pk in running.values_list("pk", flat=True):
        with transaction.atomic():
            one = running.filter(pk=pk)
            # A locked row is a live worker's, writing: a silent one's session is ended first.
            job = one.select_for_update(skip_locked=True).first()
            if job is None:
                continue
            one.update(crashes=job.crashes + crashed)
            if job.crashes + crashed >= MAX_ATTEMPTS:
                stop(one, Job.Status.FAILED, reason)
            else:
                one.update(status=Job.Status.QUEUED, dispatched_at=None)
                LogLine.objects.create(job_id=pk, message=again.to_json())


def _take_over(worker: str, *, crashed: bool) -> None:
    """Free the job and the locks of a worker that is known to have ended."""
    _workers.end_sessions([worker])
    requeue(Job.objects.filter(worker=worker), crashed=crashed)


def requeue_silent() -> None:
    _workers.cut_off_silent()
    if _workers.clock.is_steady():
        requeue(Job.objects.filter(_workers.silent("heartbeat_at")))
