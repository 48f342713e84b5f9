"""Frozen workers, clocks that are set, and what `/healthz` makes of them."""

import threading
from contextlib import closing, suppress
from datetime import timedelta
from unittest import mock

import psycopg
import pytest
from django.db import connection
from django.utils import timezone

from jobs import _workers, attempts, queue, tasks
from jobs.models import Job, Pulse
from shomar import health
from shomar.celery import app, scheduler

pytestmark = pytest.mark.django_db

HOUR = timedelta(hours=1)


@pytest.fixture
def verdict(client, monkeypatch):
    monkeypatch.setattr(health, "_serving", threading.Event())
    health._serving.set()
    monkeypatch.setattr(tasks, "close_old_connections", lambda: None)
    return lambda: client.get("/healthz").text


def test_health_needs_a_tick_that_could_hand_out_jobs(verdict, client):
    with mock.patch.object(queue, "dispatch", side_effect=OSError, __name__="dispatch"):
        tasks.tick()
    assert verdict() == "no worker is taking jobs"
    assert client.get("/healthz/web").text == "ok"
    tasks.tick()
    assert verdict() == "ok"


@pytest.mark.parametrize("shift", [-HOUR, HOUR])
def test_an_old_pulse_is_no_health_whichever_way_the_clock_has_moved(verdict, shift):
    Pulse.objects.create(worker="gone", heard_at=timezone.now() + shift)
    assert verdict() == "no worker is taking jobs"


def test_ticks_go_on_when_the_clock_is_set_back(monkeypatch):
    ticker, sent = scheduler().scheduler, []
    monkeypatch.setattr(ticker, "apply_entry", lambda entry, producer: sent.append(entry.task))
    for hours in range(3):
        monkeypatch.setattr(app, "now", lambda hours=hours: timezone.now() - hours * HOUR)
        assert 0 < ticker.tick() <= 2
    assert sent == ["jobs.tick"] * 3


def test_after_the_clock_is_set_back_the_living_get_time_and_the_dead_are_found(job_of):
    attempts.claim(job_of(print).pk)
    Job.objects.update(heartbeat_at=timezone.now() + HOUR)
    _workers.clock.offset += HOUR.total_seconds()
    queue.requeue_silent()
    assert Job.objects.get().status == "running"
    _workers.clock.trusted_from = 0
    queue.requeue_silent()
    assert Job.objects.get().status == "queued"


def test_a_message_sent_before_the_clock_was_set_back_is_sent_again(job_of, settings):
    job_of(print)
    Job.objects.update(dispatched_at=timezone.now() + HOUR)
    settings.REDIS_URL = "unused"
    with mock.patch.object(tasks.perform, "apply_async") as send:
        queue.dispatch()
    assert send.call_count == 1


@pytest.mark.skipif(connection.vendor != "postgresql", reason="COPY is PostgreSQL's")
@pytest.mark.parametrize(("heard", "status"), [(0, "running"), (2, "queued")])
def test_a_stalled_copy_is_ended_only_if_its_worker_is_silent(
    job_of, transactional_db, settings, heard, status
):
    job = job_of(print)
    attempts.claim(job.pk)
    Job.objects.update(worker="other", heartbeat_at=timezone.now() - HOUR)
    # A pulse that stands still while time runs on, and no waiting for the transaction to age.
    now = timezone.now()
    settings.JOB_SILENCE_SECONDS = 0.1
    Pulse.objects.create(worker="other", heard_at=now - heard * timedelta(seconds=0.1))
    place = connection.get_connection_params() | {
        "application_name": _workers.session_name("other")
    }
    with closing(psycopg.connect(**place)) as other, suppress(psycopg.OperationalError):
        other.execute("UPDATE jobs_job SET progress = 0.5; SELECT pg_sleep(0.06)")
        with (
            other.cursor().copy("COPY jobs_logline (job_id, at, message) FROM STDIN"),
            mock.patch.object(timezone, "now", return_value=now),
            mock.patch.object(_workers.clock, "is_steady", return_value=True),
        ):
            queue.requeue_silent()
    assert Job.objects.get().status == status
