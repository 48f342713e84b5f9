import os
from datetime import date
from pathlib import Path

import pytest
from django.apps import apps

from jobs import attempts
from jobs.queue import enqueue
from registry.actions.records import correct_record
from registry.erasure import erase_identifiers
from registry.intake.parsing import parsed_path
from registry.models import Notification, User
from registry.signals import identifiers_erased
from tests.registry.lists import HEADER, death, listing


@pytest.fixture
def erase(office):
    def erase(year):
        attempt = attempts.claim(enqueue("erase", subject="test", owner=office.admin).pk)
        return erase_identifiers(attempt, country=office.country, year=year, by=office.admin)

    return erase


def everything_stored():
    User.objects.update(password="")  # random text, which can spell a short word by chance
    models = [m for app in ("registry", "jobs") for m in apps.get_app_config(app).get_models()]
    return str([list(model.objects.values()) for model in models])


def test_no_trace_of_a_name_is_left(office, send, erase):
    rows = [death(1) + ",Zebra", death(2, death_date="") + ",Zebra", death(3) + ",Zebra,slipped"]
    stored = send(listing(*rows, header=HEADER + ",remark"))
    previewed = send(listing(4), confirm=False)
    failed = send(b"%PDF-1.7 Sara")
    record = Notification.objects.get(record_id="R1")
    correct_record(by=office.admin, record=record, fields={"address": "Zebra Street"})
    paths = [Path(each.file.path) for each in (stored, previewed, failed)] + [
        parsed_path(previewed)
    ]
    assert all(path.exists() for path in paths)
    assert erase(1399) == 3
    assert not any(path.exists() for path in paths)
    left = everything_stored()
    assert [word for word in ("Sara", "Family", "Zebra", "R1", "2020-08-02") if word in left] == []
    assert "date(2020, 8, 2)" not in left
    kept = Notification.objects.current().get(died_from__isnull=False)
    assert (kept.age, kept.sex, kept.area, kept.cause) == (70, "F", office.oak, "I21.9")


def test_a_file_left_by_a_crash_goes_too_but_not_one_being_received(send, erase):
    other_year = Path(send(listing(death(1, death_date="1398/05/12"))).file.path)
    left, arriving = (other_year.with_name(name) for name in ("left", "arriving"))
    for path in (left, arriving):
        path.write_text("Sara")
    for path in (left, other_year):
        os.utime(path, (0, 0))
    erase(1399)
    assert [path.exists() for path in (left, arriving, other_year)] == [False, True, True]


def test_other_years_keep_their_names(send, erase):
    mixed = send(listing(1, death(2, death_date="1400/01/01")))
    later = send(listing(death(3, death_date="1400/02/01")))
    erase(1399)
    names = Notification.objects.order_by("pk").values_list("first_name", flat=True)
    assert list(names) == ["", "Sara", "Sara"]
    assert [Path(each.file.path).exists() for each in (mixed, later)] == [False, True]


def test_an_undated_record_goes_with_the_last_year_of_its_list(send, erase):
    send(listing(1, death(2, death_date="1400/01/01"), death(3, death_date="1399/07/45")))
    names = Notification.objects.order_by("pk").values_list("first_name", flat=True)
    assert erase(1399) == 1 and list(names.all()) == ["", "Sara", "Sara"]
    assert erase(1400) == 2 and list(names.all()) == ["", "", ""]
    days = Notification.objects.order_by("pk").values_list("died_from", flat=True)
    assert list(days) == [date(2020, 3, 20), date(2021, 3, 21), None]


def test_erasing_can_be_run_again_and_tells_the_apps_above(send, erase):
    heard = []

    def listen(year, **details):
        heard.append(year)

    identifiers_erased.connect(listen)
    send(listing(1))
    assert (erase(1399), erase(1399), heard) == (1, 0, [1399, 1399])


def test_an_erased_year_takes_no_more_deaths(send, erase):
    send(listing(1))
    erase(1399)
    upload = send(listing(1))
    assert "closed" in upload.problems[0]["template"]
    assert Notification.objects.count() == 1
