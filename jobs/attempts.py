"""One worker's attempt at one job."""

import errno
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import (
    DatabaseError,
    IntegrityError,
    InterfaceError,
    OperationalError,
    connection,
    transaction,
)
from django.db.models import F, QuerySet
from django.utils import timezone

from jobs import _workers
from jobs._retrying import WAITS, TryLater
from jobs.kinds import kind_of
from jobs.messages import Message, Refusal, message
from jobs.models import Job, LogLine
from jobs.queue import requeue, stop

logger = logging.getLogger(__name__)


class Superseded(BaseException):
    """The job was cancelled or given to another worker. No `except Exception` may swallow this."""


class Attempt:
    """What a job's work uses to report, and to write only while the job is still its own."""

    def __init__(self, job: Job) -> None:
        self.job = job

    @property
    def row(self) -> QuerySet[Job]:
        return Job.objects.filter(
            pk=self.job.pk, status=Job.Status.RUNNING, attempts=self.job.attempts
        )

    def progress(self, fraction: float, step: Message | None = None) -> None:
        self._update(progress=fraction, **({"step": step.to_json()} if step else {}))

    def log(self, line: Message) -> None:
        LogLine.objects.create(job=self.job, message=line.to_json())

    @contextmanager
    def writing(self) -> Iterator[None]:
        """A transaction for one batch of output."""
        with transaction.atomic():
            self._update()
            yield
            # The heartbeat could not reach the locked row meanwhile.
            self.row.update(heartbeat_at=timezone.now())

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """The transaction that shows the result: the job is done if and only if it commits."""
        with self.writing():
            yield
            self._update(status=Job.Status.DONE, progress=1, finished_at=timezone.now())

    def _update(self, **values: object) -> None:
        if not self.row.update(heartbeat_at=timezone.now(), **values):
            raise Superseded


def worker_name() -> str:
    return _workers.own_name()


def claim(pk: int) -> Attempt | None:
    if not Job.objects.filter(pk=pk, status=Job.Status.QUEUED).exists():
        return None  # a spare message need not wait for SQLite's write lock
    now = timezone.now()
    # The constraint on exclusive keys settles a race between two rivals.
    with suppress(IntegrityError), transaction.atomic():
        if (
            Job.objects.ready()
            .filter(pk=pk)
            .update(
                status=Job.Status.RUNNING,
                attempts=F("attempts") + 1,
                worker=worker_name(),
                progress=0,
                error=None,
                not_before=None,
                started_at=now,
                heartbeat_at=now,
            )
        ):
            _workers.pulse()
            return Attempt(Job.objects.get(pk=pk))
    Job.objects.filter(pk=pk, status=Job.Status.QUEUED).update(dispatched_at=None)
    return None


@contextmanager
def heartbeat(attempt: Attempt) -> Iterator[None]:
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(_workers.beat_seconds()):
            with suppress(DatabaseError, InterfaceError):
                _workers.pulse()
                with transaction.atomic():
                    # Waiting for the job's own write to end would stop the pulse.
                    if attempt.row.select_for_update(skip_locked=True, no_key=True).first():
                        attempt.row.update(heartbeat_at=timezone.now())
                # Every worker may be waiting for a frozen one's lock, leaving none to tick.
                _workers.cut_off_silent()
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def is_disk_full(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cause = error.__cause__
    return (
        getattr(cause, "sqlite_errorname", "") == "SQLITE_FULL"
        or getattr(cause, "sqlstate", "") == "53100"
    )


def explain(error: Exception) -> Message:
    if isinstance(error, Refusal):
        return error.message
    if is_disk_full(error):
        return message("The server's disk is full. Free some space and try again.")
    if isinstance(error, MemoryError):
        return message("The server ran out of memory.")
    # An exception's own text may quote a person's details.
    return message(
        "The job met an unexpected error (%(error)s). The server's log says where.",
        error=type(error).__name__,
    )


def _postpone(attempt: Attempt, reason: Message) -> None:
    with transaction.atomic():
        if attempt.row.update(
            status=Job.Status.QUEUED,
            error=reason.to_json(),
            not_before=timezone.now() + WAITS[attempt.job.attempts - 1],
            dispatched_at=None,
        ):
            attempt.log(reason)


def perform(pk: int) -> None:
    """Do the job, unless it is not ready or another worker has it."""
    attempt = claim(pk)
    if attempt is None:
        return
    try:
        kind = kind_of(attempt.job)
        if kind is None:
            raise Refusal("This version has no job of the kind %(kind)s.", kind=attempt.job.kind)
        with heartbeat(attempt):
            kind.work(attempt, **attempt.job.arguments)
        attempt.row.update(status=Job.Status.DONE, progress=1, finished_at=timezone.now())
    except Superseded:
        return
    except Exception as error:
        if not isinstance(error, Refusal):
            logger.exception("Job %s failed", pk)
        if isinstance(error, OperationalError | InterfaceError) and not is_disk_full(error):
            # The database was away or busy. If it still is, the silence requeues the job later.
            connection.close()
            requeue(attempt.row)
        elif isinstance(error, TryLater) and attempt.job.attempts <= len(WAITS):
            _postpone(attempt, error.message)
        else:
            stop(attempt.row, Job.Status.FAILED, explain(error))
