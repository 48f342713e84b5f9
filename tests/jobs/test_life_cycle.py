import errno
from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from jobs import attempts, queue
from jobs.messages import Message, Refusal
from jobs.models import Job
from registry.models import Source

pytestmark = pytest.mark.django_db


def raising(error):
    def work(attempt):
        with attempt.finishing():
            Source.objects.create(slug="half")
            raise error

    return work


def fall_silent(job):
    Job.objects.filter(pk=job.pk).update(heartbeat_at=timezone.now() - timedelta(hours=1))
    queue.requeue_silent()
    job.refresh_from_db()


def test_a_message_delivered_twice_runs_the_job_once(job_of):
    calls = []
    job = job_of(lambda attempt, year: calls.append(year), year=1399)
    attempts.perform(job.pk)
    attempts.perform(job.pk)
    job.refresh_from_db()
    assert (calls, job.status) == ([1399], "done")


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (Refusal("No births for %(year)s.", year=1399), "No births for 1399."),
        (OSError(errno.ENOSPC, "full"), "disk is full"),
        (KeyError("a private name"), "unexpected error (KeyError)"),
    ],
)
def test_a_failed_job_says_why_and_leaves_nothing(job_of, work, error, said):
    stopped = []
    job = job_of(raising(error), on_stop=stopped.append)
    work()
    job.refresh_from_db()
    assert job.status == "failed"
    assert said in str(Message.from_json(job.error))
    assert "private" not in str(job.error)
    assert stopped == [job]
    assert not Source.objects.exists()


def test_a_later_stage_waits_for_the_earlier_one(job_of, work):
    order = []
    job_of(lambda attempt: order.append("finish"), stage=1)
    job_of(lambda attempt: order.append("link"))
    work()
    assert order == ["link", "finish"]


def test_a_failure_cancels_the_later_stages(job_of, work):
    job_of(raising(Refusal("No.")))
    later = job_of(lambda attempt: None, stage=1)
    work()
    later.refresh_from_db()
    assert (later.status, later.attempts) == ("cancelled", 0)


def test_jobs_with_one_exclusive_key_never_run_together(job_of):
    first = job_of(print, exclusive="year")
    second = job_of(print, exclusive="year", subject="thing:2")
    assert attempts.claim(first.pk)
    assert attempts.claim(second.pk) is None


def test_a_cancelled_job_commits_nothing(job_of, work):
    def cancelled_midway(attempt):
        queue.cancel("thing:1")
        with attempt.finishing():
            Source.objects.create(slug="late")

    job = job_of(cancelled_midway)
    work()
    job.refresh_from_db()
    assert job.status == "cancelled"
    assert not Source.objects.exists()


def test_a_worker_taken_for_dead_cannot_write_over_its_successor(job_of):
    job = job_of(print)
    slow = attempts.claim(job.pk)
    fall_silent(job)
    assert attempts.claim(job.pk)
    with pytest.raises(attempts.Superseded), slow.writing():
        pass


def test_a_job_that_keeps_killing_its_worker_is_given_up(job_of):
    job = job_of(print)
    seen = []
    for _ in range(queue.MAX_ATTEMPTS):
        attempts.claim(job.pk)
        fall_silent(job)
        seen.append(job.status)
    assert seen == ["queued", "queued", "failed"]


def test_clean_stops_use_up_no_attempts(job_of):
    job = job_of(print)
    for _ in range(queue.MAX_ATTEMPTS + 1):
        attempts.claim(job.pk)
        queue.requeue(Job.objects.all(), crashed=False)
    attempts.claim(job.pk)
    fall_silent(job)
    assert (job.status, job.crashes) == ("queued", 1)


def test_a_busy_database_costs_an_attempt_and_not_the_job(job_of, work, transactional_db):
    def busy_once(attempt):
        if attempt.job.attempts == 1:
            raise OperationalError("database is locked")

    job = job_of(busy_once)
    work()
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("done", 2)


def test_a_job_ends_even_if_clearing_up_after_it_fails(job_of, work):
    job = job_of(raising(Refusal("No.")), on_stop=lambda job: 1 / 0, exclusive="year")
    following = job_of(lambda attempt: None, subject="thing:2", exclusive="year")
    work()
    assert [Job.objects.get(pk=each.pk).status for each in (job, following)] == ["failed", "done"]


def test_a_long_write_is_not_taken_for_silence(job_of):
    job = job_of(print)
    with attempts.claim(job.pk).writing():
        Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    queue.requeue_silent()
    job.refresh_from_db()
    assert job.status == "running"
