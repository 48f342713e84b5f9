"""Linkage over the registry's own ways of sending, repeating, correcting and erasing."""

import pandas as pd
import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from jobs import attempts
from jobs.messages import Refusal
from linkage._snapshot import take_snapshot
from linkage.actions.cases import export_cases
from linkage.actions.decisions import merge_deaths, split_record
from linkage.freshness import is_outdated
from linkage.models import Case, CaseExport, Decision, Member, Span
from registry.actions.areas import map_area_name
from registry.actions.records import correct_record
from registry.actions.uploads import receive_file, withdraw_upload
from registry.erasure import erase_identifiers
from registry.models import Notification


@pytest.fixture
def send(desk):
    def send(by, rows, **options):
        frame = pd.DataFrame([{"district": "Oak"} | row for row in rows]).drop(columns="area")
        file = ContentFile(frame.to_csv(index=False).encode(), "list.csv")
        upload = receive_file(by=by, file=file, confirm=True, **options)
        desk.work()
        upload.refresh_from_db()
        assert upload.status == "stored", (upload.error, upload.questions, upload.problems)
        return upload

    return send


def linked_records():
    return set(Member.objects.current().values_list("notification", flat=True))


def current_records():
    return set(Notification.objects.current().values_list("pk", flat=True))


def test_the_linkage_holds_just_the_current_records_through_every_change(desk, office, send):
    clerk = office.health_clerk
    first = send(clerk, desk.people(range(12)))
    send(office.civil_clerk, desk.people([*range(8), 60]))
    desk.link()
    one, other = desk.record(office.health, 10), desk.record(office.civil, 60)
    merge_deaths(by=office.admin, one=one, other=other)
    again = send(clerk, desk.people(range(6, 14)))
    correct_record(by=clerk, record=one, fields={"first_name": "Mended"})
    correct_record(by=clerk, record=desk.record(office.health, 1), fields={"sex": "M"})
    send(clerk, desk.people(range(3, 9)), replaces=first)
    assert desk.patterns(desk.link()) == {"11": 6, "10": 5, "01": 3}
    assert linked_records() == current_records()

    withdraw_upload(by=clerk, upload=again)
    desk.work()
    assert linked_records() == current_records()
    assert Decision.objects.get().trouble == "lapsed"


def test_mapping_an_unknown_district_moves_its_deaths_and_cases(desk, office, send):
    upload = send(office.health_clerk, [*desk.people(range(9)), desk.person(50, district="Fir")])
    send(office.civil_clerk, desk.people(range(9)))
    linkage = desk.link()
    map_area_name(by=office.admin, upload=upload, name="Fir", area=office.pine)
    desk.work()
    assert is_outdated(linkage, office.pine)
    assert desk.patterns(desk.link(), "area")[office.pine.pk, "10"] == 1
    assert Case.objects.get().area == office.pine


def test_an_unreadable_date_reaches_the_engine_as_it_was_written(desk, office, send):
    rows = [*desk.people(range(9)), desk.person(50, birth_date="1950-02-31")]
    upload = send(office.health_clerk, rows)
    assert "1950-02-31" in set(take_snapshot(desk.link(), {upload.pk}).records()["birth_date"])


def test_an_erased_year_keeps_its_counts_and_nothing_that_finds_a_person(
    desk, office, send, client_of
):
    late = desk.person(50, death_date="2023-12-30")
    send(office.health_clerk, [*desk.people(range(9)), late])
    send(office.civil_clerk, [*desk.people(range(8)), desk.person(70, death_date="2024-03-01")])
    linkage, _ = desk.link(2023), desk.link(2024)
    export_cases(by=office.admin, area=office.oak, cases=Case.objects.all(), format="csv")
    desk.work()

    attempt = attempts.claim(desk.queue_link().pk)
    erase_identifiers(attempt, country=office.country, year=2023, by=office.admin)
    attempt.row.update(status="done")

    keyed = Member.objects.exclude(id_key=None, last_name_key=None, first_name_key=None)
    assert {each.notification.record_id for each in keyed} == {"R70"}
    assert not CaseExport.objects.exists()
    assert not Case.objects.open().filter(day__year=2023).exists()
    assert desk.link(2023) == linkage
    assert desk.patterns(linkage) == {"11": 8, "10": 2}
    record = Notification.objects.filter(source=office.civil, erased=True).first()
    with pytest.raises(Refusal, match="lost their names"):
        split_record(by=office.admin, notification=record)
    page = client_of(office.oak_reviewer).get(reverse("review_queue"), {"year": 2023})
    assert "have been erased" in page.text


def test_a_large_first_list_is_measured_by_a_job_and_not_by_the_next_page(
    desk, office, send, monkeypatch
):
    monkeypatch.setattr("linkage._automatic_jobs.BATCH_ROWS", 2)
    upload = send(office.health_clerk, desk.people(range(3)))
    assert Span.objects.filter(upload=upload).exists()
