"""Which workers are alive, and ending the hold on the database of those that are not."""

import hashlib
import logging
import os
import socket
import time
from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.db.models import Q
from django.utils import timezone

from jobs.models import Pulse

logger = logging.getLogger(__name__)

BEATS_PER_SILENCE = 6
FORGOTTEN_AFTER_SILENCES = 10
# No process of a site has a reason to keep PostgreSQL waiting this long in a transaction.
LONGEST_STALL = "15min"
SESSION_PREFIX = "shomar "


def own_name() -> str:
    return os.environ.get("SHOMAR_WORKER") or f"{socket.gethostname()[:80]}:{os.getpid()}"


def session_name(worker: str) -> str:
    """PostgreSQL's `application_name` for a process, which must be short and in ASCII."""
    return SESSION_PREFIX + hashlib.sha256(worker.encode()).hexdigest()[:16]


def beat_seconds() -> float:
    return settings.JOB_SILENCE_SECONDS / BEATS_PER_SILENCE


def longer_ago(field: str, seconds: float) -> Q:
    """A time far ahead is as stale: it was written before the clock was set back."""
    now, span = timezone.now(), timedelta(seconds=seconds)
    return Q(**{f"{field}__lt": now - span}) | Q(**{f"{field}__gt": now + span})


def silent(field: str) -> Q:
    return longer_ago(field, settings.JOB_SILENCE_SECONDS)


def any_is_heard() -> bool:
    return Pulse.objects.exclude(silent("heard_at")).exists()


class Clock:
    """Notices when the time of day is set, or the computer wakes from sleep."""

    def __init__(self) -> None:
        self.offset = time.time() - time.monotonic()
        self.trusted_from = self.next_pulse = 0.0

    def is_steady(self) -> bool:
        """Just after a jump the living look silent too, until their next beat."""
        now = time.monotonic()
        offset, self.offset = self.offset, time.time() - now
        if abs(self.offset - offset) > beat_seconds():
            self.trusted_from, self.next_pulse = now + 2 * beat_seconds(), now
        return now >= self.trusted_from


clock = Clock()


def pulse() -> None:
    Pulse.objects.bulk_create(
        [Pulse(worker=own_name(), heard_at=timezone.now())],
        update_conflicts=True,
        unique_fields=["worker"],
        update_fields=["heard_at"],
    )
    clock.next_pulse = time.monotonic() + beat_seconds()


def pulse_is_due() -> bool:
    return time.monotonic() >= clock.next_pulse


def end_sessions(workers: Iterable[str], *, open_for: float = 0) -> None:
    """Roll back these workers' transactions, and so free their locks.

    PostgreSQL's own timeout spares a session in the middle of a statement, as one is whose
    process froze while it sent or received rows. On SQLite only ending the process frees its
    lock, and `serve` does that.
    """
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND usename = session_user "
            "AND pid <> pg_backend_pid() AND ("
            " application_name = ANY(%s) AND xact_start < now() - %s::interval"
            " OR starts_with(application_name, %s) AND state = 'active'"
            " AND wait_event_type = 'Client' AND query_start < now() - %s::interval)",
            [
                list(map(session_name, workers)),
                f"{open_for:f} seconds",
                SESSION_PREFIX,
                LONGEST_STALL,
            ],
        )
        if ended := cursor.rowcount:
            logger.warning("Ended %s database sessions of processes that had stopped.", ended)


def cut_off_silent() -> None:
    if not clock.is_steady():
        return
    silence = settings.JOB_SILENCE_SECONDS
    others = Pulse.objects.exclude(worker=own_name())
    # A worker that was merely idle has no old transaction.
    end_sessions(
        others.filter(silent("heard_at")).values_list("worker", flat=True), open_for=silence / 2
    )
    gone = others.filter(longer_ago("heard_at", FORGOTTEN_AFTER_SILENCES * silence))
    if gone.exists():
        gone.delete()
