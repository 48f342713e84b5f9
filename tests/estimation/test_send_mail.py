from datetime import timedelta
from smtplib import SMTPRecipientsRefused
from unittest import mock

import pytest
from django.core import mail
from django.utils import timezone

from estimation.running import notices
from jobs._retrying import WAITS
from jobs.messages import message
from jobs.models import Job
from registry.models import User

ADDRESS = "head@example.org"


@pytest.fixture
def try_with(office, settings, work):
    """Let the wait pass, and send with a server that raises this."""
    settings.EMAIL_HOST = "localhost"  # the test backend keeps mail in memory
    User.objects.filter(pk=office.admin.pk).update(email=ADDRESS)
    notices.tell_administrators(message("The run is ready."))

    def attempt(error):
        Job.objects.exclude(not_before=None).update(not_before=timezone.now())
        with mock.patch.object(notices, "send_mail", side_effect=error or notices.send_mail):
            work()
        return Job.objects.get()

    return attempt


def test_mail_waits_while_the_server_is_away_and_is_then_sent_once(try_with, work):
    job = try_with(ConnectionRefusedError)
    work()
    assert (job.status, len(mail.outbox)) == ("queued", 0)
    assert timedelta(0) < job.not_before - timezone.now() <= WAITS[0]
    job = try_with(None)
    assert (job.status, job.error, [each.to for each in mail.outbox]) == ("done", None, [[ADDRESS]])


def test_mail_that_is_given_up_is_shown_and_can_be_sent_again(try_with, office, client_of, work):
    statuses = [try_with(TimeoutError).status for _ in range(len(WAITS) + 1)]
    assert statuses == ["queued"] * len(WAITS) + ["failed"]
    admin = client_of(office.admin)
    assert 'href="/jobs/mail/"' in admin.get("/").text
    page = admin.get("/jobs/mail/").text
    assert all(words in page for words in (ADDRESS, "The run is ready.", "TimeoutError"))
    assert client_of(office.oak_reviewer).post("/jobs/mail/").status_code == 403
    admin.post("/jobs/mail/")
    work()
    assert len(mail.outbox) == 1
    assert ADDRESS not in admin.get("/jobs/mail/").text


@pytest.mark.parametrize(("code", "status"), [(450, "queued"), (550, "failed")])
def test_an_address_that_is_refused_for_good_is_not_tried_again(try_with, code, status):
    assert try_with(SMTPRecipientsRefused({ADDRESS: (code, b"no")})).status == status
