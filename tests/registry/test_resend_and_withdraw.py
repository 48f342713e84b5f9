import random

import pytest

from jobs.messages import Refusal
from registry.actions.records import correct_record
from registry.actions.uploads import AlreadySent, change_choices, confirm_upload, withdraw_upload
from registry.intake.rows import hash_columns
from registry.models import Notification
from registry.reading.grid import Column
from tests.registry.lists import counted, death, listing

BABY = {"first_name": "Baby", "last_name": "Ash", "age": 1, "age_unit": "day"}
NAMELESS = "sex,age,age_unit,death_date\nM,80,year,1399/05/12\n"


def withdraw(upload):
    withdraw_upload(by=upload.sent_by, upload=upload)


def correct(office, number, **fields):
    record = Notification.objects.current().get(record_id=f"R{number}")
    return correct_record(by=office.health_clerk, record=record, fields=fields)


def test_a_cumulative_file_adds_only_its_new_rows(send):
    send(listing(1, 2))
    upload = send(listing(2, 3, 1))
    assert (upload.summary["new"], upload.summary["repeated"]) == (1, 2)
    assert counted() == ["R1", "R2", "R3"]


def test_a_death_counts_while_any_upload_lists_it(send):
    first, second = send(listing(1, 2)), send(listing(2, 3))
    withdraw(first)
    assert counted() == ["R2", "R3"]
    withdraw(second)
    assert counted() == []


def test_another_source_is_never_a_repeat(office, send):
    send(listing(1))
    send(listing(1), by=office.civil_clerk)
    assert counted() == ["R1", "R1"]


def test_renumbered_rows_are_known_again(send):
    send(listing(1, 2))
    send(listing(death(2, record_id=1), death(1, record_id=2), 3))
    assert counted("last_name") == ["Familyb", "Familyc", "Familyd"]


def test_twins_who_differ_only_by_record_number_stay_two(send):
    send(listing(death(1, **BABY)))
    send(listing(death(2, **BABY)))
    assert counted() == ["R1", "R2"]


def test_identical_rows_pair_off_one_to_one(send):
    send(listing(1))
    send(listing(1, 1))
    send(listing(1, 1, 2))
    assert counted() == ["R1", "R1", "R2"]


@pytest.mark.parametrize(("answer", "deaths"), [("same", 2), ("different", 3)])
def test_nameless_rows_that_look_alike_are_asked_about(send, answer, deaths):
    send(NAMELESS)
    second = NAMELESS + "F,60,year,1399/06/01\n"
    asked = send(second)
    assert [question["key"] for question in asked.questions] == ["lookalikes"]
    withdraw(asked)
    send(second, choices={"lookalikes": answer})
    assert len(counted()) == deaths


def test_two_overlapping_previews_confirmed_together_count_once(office, send, work):
    for upload in (send(listing(1, 2), confirm=False), send(listing(2, 3), confirm=False)):
        confirm_upload(by=office.health_clerk, upload=upload)
    work()
    assert counted() == ["R1", "R2", "R3"]


def test_the_replaced_upload_counts_until_its_replacement_is_stored(office, send, work):
    old = send(listing(1, 2))
    kept = Notification.objects.get(record_id="R1")
    new = send(listing(1, 3), replaces=old, confirm=False)
    assert (counted(), new.summary["dropped"]) == (["R1", "R2"], 1)
    with pytest.raises(Refusal, match="already sent to replace"):
        send(listing(4), replaces=old)
    confirm_upload(by=office.health_clerk, upload=new)
    work()
    old.refresh_from_db()
    assert (counted(), old.status) == (["R1", "R3"], "replaced")
    assert kept in Notification.objects.current()


def test_a_file_can_replace_itself_to_be_read_another_way(send):
    choices = {"column.first_name": "father_name"}
    send(listing(1), replaces=send(listing(1)), choices=choices)
    assert counted("father_name") == ["Sara"]
    with pytest.raises(AlreadySent):
        send(listing(1))


def test_a_correction_survives_a_replacement_unless_its_row_changes(office, send):
    old = send(listing(1, 2))
    correct(office, 1, age="71")
    correct(office, 2, age="72")
    new = send(listing(1, death(2, age=80)), replaces=old)
    assert counted("age") == [71, 80]
    assert new.summary["lapsing_corrections"] == 1


@pytest.mark.parametrize("age", [70, 71])
def test_a_corrected_row_sent_again_in_either_version_counts_once(office, send, age):
    first = send(listing(1))
    correct(office, 1, age="71")
    send(listing(death(1, age=age), 2))
    withdraw(first)
    assert counted("age") == [70, 71]


def test_withdrawing_an_upload_takes_its_corrections_with_it(office, send):
    upload = send(listing(1))
    correct(office, 1, age="71")
    withdraw(upload)
    assert counted() == []


@pytest.mark.parametrize("seed", range(3))
def test_what_counts_is_always_the_union_of_the_stored_files(office, send, seed):
    dice, stored = random.Random(seed), {}
    for step in range(12):
        move = dice.choice(["send", "send", "replace", "withdraw", "correct"]) if stored else "send"
        chosen = dice.choice(list(stored)) if stored else None
        if move == "withdraw":
            withdraw(chosen)
        elif move == "correct":
            record = dice.choice(Notification.objects.current().order_by("pk"))
            correct_record(by=office.admin, record=record, fields={"address": f"House {step}"})
        else:
            people = dice.sample(range(8), 4)
            rows = [death(n, record_id=dice.choice([f"R{n}", f"{step}-{n}"])) for n in people]
            stored[send(listing(*rows), replaces=chosen if move == "replace" else None)] = people
        if move in ("withdraw", "replace"):
            del stored[chosen]
        expected = {death(n).split(",")[2] for people in stored.values() for n in people}
        assert counted("last_name") == sorted(expected)


def test_fingerprints_do_not_change_between_versions():
    row = {"record_id": "", "first_name": "سارا", "sex": "F", "address": ""}
    columns = {name: Column.of([text]) for name, text in row.items()}
    assert hash_columns(columns, columns).tolist() == [12931951083430913969]


def test_namesakes_from_two_offices_that_name_no_district_stay_two(office, send):
    namesake = death(1, province="", district="")
    send(listing(namesake, 2), by=office.oak_clerk)
    send(listing(namesake, 2, 3), by=office.palm_clerk)
    assert counted() == ["R1", "R1", "R2", "R3"]
    send(listing(namesake))  # the national office repeats one of them
    assert counted() == ["R1", "R1", "R2", "R3"]


def test_replacing_a_nameless_list_needs_no_question(send):
    new = send(NAMELESS + "F,60,year,1399/06/01\n", replaces=send(NAMELESS))
    assert (new.status, counted("age")) == ("stored", [60, 80])


def test_a_failed_replacement_cannot_return_after_another_took_its_place(office, send):
    old = send(listing(1))
    failed = send(b"%PDF-1.4", replaces=old)
    send(listing(3), replaces=send(listing(2), replaces=old))
    with pytest.raises(Refusal, match="already sent to replace"):
        change_choices(by=office.health_clerk, upload=failed, choices={})
