import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.db import IntegrityError

from jobs import attempts
from jobs.messages import Refusal
from jobs.models import Job
from jobs.queue import requeue
from registry import bulk
from registry.actions import uploads
from registry.intake import parsing
from registry.models import AuditEntry, Notification, Upload
from registry.reading import limits
from tests.registry.lists import HEADER, counted, death, listing

CODED = "first_name,last_name,sex,death_date\nSara,Ash,1,1399/05/12\nReza,Elm,2,1399/05/13\n"


def answer(upload, work, choices):
    uploads.change_choices(by=upload.sent_by, upload=upload, choices=choices)
    work()
    upload.refresh_from_db()


def test_nothing_counts_until_the_preview_is_confirmed(office, send, work):
    upload = send(listing(1, 2), confirm=False)
    assert (upload.status, upload.summary["new"], counted()) == ("preview", 2, [])
    uploads.confirm_upload(by=office.health_clerk, upload=upload)
    uploads.confirm_upload(by=office.health_clerk, upload=upload)
    work()
    assert counted() == ["R1", "R2"]
    actions = AuditEntry.objects.order_by("pk").values_list("action", flat=True)
    assert list(actions) == ["upload.receive", "upload.confirm", "upload.store"]


def test_a_row_is_stored_with_all_that_it_says(office, send):
    send(listing(death(1) + ',Palm,"a ""b"""', header=HEADER + ",death_district,ward"))
    record = Notification.objects.get()
    assert (record.row, record.age, str(record.died_from)) == (2, 70, "2020-08-02")
    assert (record.area, record.death_area) == (office.oak, office.palm)
    assert record.other == {"ward": 'a "b"'}


def test_every_row_read_is_accepted_rejected_or_skipped(send):
    upload = send("Deaths of 1399\n" + listing(1, "", death(2) + ",stray,cells", HEADER, 3, 4))
    counts = [upload.summary[name] for name in ("rows_read", "accepted", "rejected", "skipped")]
    assert counts == [7, 3, 1, 3]
    set_aside = sorted(upload.set_aside.values_list("row", "rejected"))
    assert set_aside == [(1, False), (4, False), (5, True), (6, False)]


def test_a_death_with_an_impossible_date_is_kept_and_flagged(send):
    send(listing(1, death(2, death_date="1400/12/30")))
    record = Notification.objects.current().get(record_id="R2")
    assert record.died_from is None
    assert {"code": "impossible", "field": "death_date", "text": "1400/12/30"} in record.notes


def test_a_stillbirth_is_stored_and_marked(send):
    upload = send(listing(death(1) + ",yes", death(2) + ",no", header=HEADER + ",stillbirth"))
    assert (counted("stillbirth"), upload.summary["stillbirths"]) == ([False, True], 1)


def test_an_open_question_stops_the_upload_until_it_is_answered(office, send, work):
    upload = send(CODED)
    assert (upload.status, upload.questions[0]["key"]) == ("preview", "codes.sex")
    with pytest.raises(Refusal, match="Answer the questions"):
        uploads.confirm_upload(by=office.health_clerk, upload=upload)
    answer(upload, work, {"codes.sex": "1=F,2=M"})
    assert Notification.objects.current().get(first_name="Sara").sex == "F"


def test_answers_are_remembered_for_the_same_headings(send):
    send(CODED, choices={"codes.sex": "1=F,2=M"})
    send(CODED.replace("Sara", "Mina"))
    assert Notification.objects.current().get(first_name="Mina").sex == "F"


def test_answers_are_not_applied_to_other_headings(send):
    send(CODED, choices={"codes.sex": "1=F,2=M"})
    upload = send(CODED.replace("first_name", "given name"))
    assert (upload.status, upload.remembered) == ("preview", {})


def test_another_office_inherits_the_mapping_but_not_the_codes(office, send):
    content = CODED.replace("last_name", "zz")
    send(content, choices={"codes.sex": "1=F,2=M", "column.zz": "last_name"})
    upload = send(content.replace("Sara", "Mina"), by=office.oak_clerk)
    assert upload.layout["mapping"]["zz"] == "last_name"
    assert [question["key"] for question in upload.questions] == ["codes.sex"]


def test_the_order_of_day_and_month_is_asked_for_each_file(send):
    content = "first_name,last_name,death_date\nSara,Ash,03/04/2020\n"
    assert send(content, choices={"date_order.death_date": "dmy"}).status == "stored"
    assert send(content.replace("Sara", "Mina")).questions[0]["key"] == "date_order.death_date"


def test_the_same_file_from_another_clerk_adds_nothing(office, send, settings):
    first = send(listing(1), by=office.oak_clerk)
    files = set((settings.MEDIA_ROOT / "uploads").iterdir())
    with pytest.raises(uploads.AlreadySent) as sent:
        send(listing(1), by=office.palm_clerk)
    assert sent.value.upload is None
    assert list(Upload.objects.all()) == [first]
    assert set((settings.MEDIA_ROOT / "uploads").iterdir()) == files


def test_the_database_refuses_a_second_live_copy_of_a_file(send):
    upload = send(listing(1), confirm=False)
    upload.pk = None
    with pytest.raises(IntegrityError):
        upload.save()


def test_a_file_is_parsed_once_from_upload_to_stored(send, monkeypatch):
    calls, real = [], parsing.read_list
    monkeypatch.setattr(parsing, "read_list", lambda *args: calls.append(1) or real(*args))
    upload = send(listing(1))
    assert (upload.status, len(calls)) == ("stored", 1)
    assert not list(parsing.parsed_folder().glob(f"{upload.pk}-*"))


def test_a_lost_parse_is_made_again(office, send, work):
    upload = send(listing(1), confirm=False)
    parsing.parsed_path(upload).write_bytes(b"cut short")
    uploads.confirm_upload(by=office.health_clerk, upload=upload)
    work()
    assert counted() == ["R1"]


def test_an_unreadable_file_fails_with_its_cause(send):
    upload = send(b"%PDF-1.7\n")
    assert upload.status == "failed"
    assert "PDF" in upload.error["template"]


def test_a_file_over_the_limit_is_refused_at_once(send, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    with pytest.raises(Refusal, match="larger than"):
        send(listing(1))
    assert not Upload.objects.exists()


def break_second_batch(monkeypatch, error):
    """Once, when the first batch of rows has been committed."""
    errors, real = [error], attempts.Attempt.progress

    def progress(attempt, *report):
        if errors and Notification.objects.exists():
            raise errors.pop()
        real(attempt, *report)

    monkeypatch.setattr(bulk, "BATCH_ROWS", 2)
    monkeypatch.setattr(attempts.Attempt, "progress", progress)


def test_a_failure_while_storing_leaves_no_rows_and_can_be_retried(send, work, monkeypatch):
    break_second_batch(monkeypatch, MemoryError())
    upload = send(listing(1, 2, 3))
    assert (upload.status, Notification.objects.count()) == ("failed", 0)
    assert "memory" in upload.error["template"]
    answer(upload, work, {})
    assert counted() == ["R1", "R2", "R3"]


def test_a_worker_that_dies_while_storing_counts_nothing_twice(send, work, monkeypatch):
    break_second_batch(monkeypatch, attempts.Superseded())
    send(listing(1, 2, 3))
    assert (Notification.objects.count(), counted()) == (2, [])
    requeue(Job.objects.all())
    work()
    assert (Notification.objects.count(), counted()) == (3, ["R1", "R2", "R3"])


def test_withdrawing_stops_an_upload_that_waits_to_be_stored(office, send, work):
    upload = send(listing(1), confirm=False)
    uploads.confirm_upload(by=office.health_clerk, upload=upload)
    uploads.withdraw_upload(by=office.health_clerk, upload=upload)
    work()
    assert (Upload.objects.get().status, Notification.objects.count()) == ("withdrawn", 0)


def test_nobody_sends_for_another_source_area_or_role(office):
    for by, options in (
        (office.oak_clerk, {"source": office.civil}),
        (office.oak_clerk, {"area": office.palm}),
        (office.oak_clerk, {"kind": "births"}),
        (office.oak_reviewer, {"source": office.health}),
        (office.viewer, {}),
    ):
        with pytest.raises(PermissionDenied):
            uploads.receive_file(by=by, file=ContentFile(b"x", "x.csv"), **options)
