import pytest
from django.core.exceptions import PermissionDenied

from jobs.messages import Refusal
from registry.actions.records import correct_record, enter_record, fields_of, push_records
from registry.actions.uploads import withdraw_upload
from registry.models import Notification
from tests.registry.lists import HEADER, counted, death, listing

SARA = {"first_name": "Sara", "last_name": "Ash", "death_date": "1399/05/12", "district": "Oak"}


def test_a_typed_record_counts_at_once_and_only_once(office):
    record = enter_record(by=office.oak_clerk, fields=SARA)
    with pytest.raises(Refusal, match="already stored"):
        enter_record(by=office.oak_clerk, fields=SARA)
    assert list(Notification.objects.current()) == [record]
    assert (record.area, record.death_date) == (office.oak, "2020-08-02")


def test_a_withdrawn_record_can_be_typed_again(office):
    withdraw_upload(by=office.admin, upload=enter_record(by=office.oak_clerk, fields=SARA).upload)
    enter_record(by=office.oak_clerk, fields=SARA)
    assert counted("last_name") == ["Ash"]


@pytest.mark.parametrize(
    "fields", [{}, SARA | {"death_date": "1400/12/30"}, SARA | {"colour": "red"}]
)
def test_a_typed_record_that_cannot_be_read_is_refused(office, fields):
    with pytest.raises(Refusal):
        enter_record(by=office.oak_clerk, fields=fields)
    assert not Notification.objects.exists()


def test_a_correction_changes_only_what_was_corrected(office, send):
    row = death(1, death_date="1399/05/00") + ",1329/00/00,W3,yes"
    send(listing(row, header=HEADER + ",birth_date,ward,stillbirth"))
    before = Notification.objects.get()
    after = correct_record(by=office.health_clerk, record=before, fields={"district": "Pine"})
    assert fields_of(after) == fields_of(before) | {"district": "Pine"}
    assert (after.area, after.other, after.supersedes) == (office.pine, {"ward": "W3"}, before)
    assert list(Notification.objects.current()) == [after]


def test_a_correction_that_changes_nothing_is_refused(office):
    record = enter_record(by=office.oak_clerk, fields=SARA)
    with pytest.raises(Refusal, match="Nothing was changed"):
        correct_record(by=office.oak_clerk, record=record, fields={"death_date": "2020-08-02"})


def test_an_age_of_zero_can_be_filled_in(office):
    record = enter_record(by=office.oak_clerk, fields=SARA)
    fields = {"age": "0", "age_unit": "day"}
    assert correct_record(by=office.oak_clerk, record=record, fields=fields).age == 0


def test_a_correction_bears_on_the_year_that_the_death_leaves(office):
    record = enter_record(by=office.oak_clerk, fields=SARA)
    upload = correct_record(
        by=office.oak_clerk, record=record, fields={"death_date": "1400/05/12"}
    ).upload
    assert (upload.died_from.year, upload.died_until.year) == (2020, 2021)


def test_the_second_of_two_corrections_to_one_version_is_refused(office):
    record = enter_record(by=office.oak_clerk, fields=SARA)
    correct_record(by=office.oak_clerk, record=record, fields={"sex": "F"})
    with pytest.raises(Refusal, match="no longer counts"):
        correct_record(by=office.health_clerk, record=record, fields={"sex": "M"})


def test_only_the_office_corrects_and_only_the_granted_touch_the_cause(office):
    record = enter_record(by=office.oak_clerk, fields=SARA)
    for by, fields in (
        (office.palm_clerk, {"sex": "F"}),
        (office.oak_reviewer, {"sex": "F"}),
        (office.oak_clerk, {"cause": "R99"}),
    ):
        with pytest.raises(PermissionDenied):
            correct_record(by=by, record=record, fields=fields)


def test_a_push_is_safe_to_retry_whole_or_in_part(office, work):
    records = [SARA | {"record_id": 1, "age": 70, "age_unit": "year"}, SARA | {"record_id": 2}]
    first = push_records(by=office.oak_clerk, records=records)
    assert push_records(by=office.oak_clerk, records=records) == first
    push_records(by=office.oak_clerk, records=records[1:])
    work()
    assert counted() == ["1", "2"]


@pytest.mark.parametrize("records", [[], ["text"], [{"age": [1]}]])
def test_a_malformed_push_is_refused(office, records):
    with pytest.raises(Refusal):
        push_records(by=office.oak_clerk, records=records)
