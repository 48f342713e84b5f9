from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from django.urls import reverse
from django.utils import timezone

from estimation.actions.schedules import save_schedule, start_due_runs, start_if_still_due
from estimation.models import Run, Schedule
from jobs import kinds
from jobs.messages import Refusal
from registry.models import Notice, Site

TEHRAN = ZoneInfo("Asia/Tehran")


@pytest.fixture
def clock(monkeypatch):
    def set_to(*moment):
        monkeypatch.setattr(timezone, "now", lambda: datetime(*moment, tzinfo=UTC))

    set_to(2024, 1, 1)
    return set_to


@pytest.fixture
def schedule(office, clock):
    def save(calendar="solar_hijri", month=4, day=1, **more):
        made = Schedule(area=office.country, calendar=calendar, month=month, day=day, **more)
        return save_schedule(by=office.admin, schedule=made)

    return save


def test_the_first_of_tir_follows_the_solar_calendar(schedule):
    tir = schedule()
    assert tir.next_due == datetime(2024, 6, 21, 2, tzinfo=TEHRAN)
    assert tir.due_after(tir.next_due) == datetime(2025, 6, 22, 2, tzinfo=TEHRAN)


def test_a_leap_day_falls_on_the_day_before_in_other_years(schedule):
    leap = schedule("gregorian", 2, 29)
    assert leap.next_due.date() == date(2024, 2, 29)
    assert leap.due_after(leap.next_due).date() == date(2025, 2, 28)


def test_a_day_that_never_comes_is_refused(schedule):
    with pytest.raises(Refusal, match="no such day"):
        schedule(month=7, day=31)


def test_nothing_starts_early_or_when_switched_off(schedule, clock):
    schedule()
    schedule(month=1, active=False)
    clock(2024, 6, 20, 22, 29)
    start_due_runs()
    assert not Run.objects.exists()


def test_a_run_due_during_downtime_starts_once_for_the_year_just_ended(schedule, clock, work):
    schedule()
    clock(2025, 4, 1)  # already 1404, but the run fell due in 1403
    kinds.discover()
    assert start_due_runs in kinds.EVERY_TICK
    for _ in range(2):
        start_due_runs()
        work()
    assert [run.year for run in Run.objects.all()] == [1402]
    assert Schedule.objects.get().next_due == datetime(2025, 6, 22, 2, tzinfo=TEHRAN)


def test_two_schedulers_start_one_run(schedule, clock, work):
    schedule()
    clock(2024, 7, 1)
    for seen_as_due in [Schedule.objects.get(), Schedule.objects.get()]:
        start_if_still_due(seen_as_due)
        work()
    assert Run.objects.count() == 1


def test_saving_a_stale_copy_does_not_repeat_the_run(schedule, clock, office, work):
    stale = schedule()
    clock(2024, 7, 1)
    start_due_runs()
    work()
    save_schedule(by=office.admin, schedule=stale)
    start_due_runs()
    assert Run.objects.count() == 1


def test_the_year_is_counted_in_the_sites_calendar(schedule, clock):
    Site.objects.update(calendar="gregorian")
    schedule("gregorian", 3, 1)
    clock(2024, 3, 2)
    start_due_runs()
    assert Run.objects.values_list("year", "calendar").get() == (2023, "gregorian")


def test_a_run_that_cannot_start_is_reported(schedule, clock, bench):
    schedule()
    bench.start()
    clock(2024, 7, 1)
    start_due_runs()
    assert "did not start" in Notice.objects.get().message["template"]


def test_the_admin_keeps_schedules_and_shows_the_next_run(office, client_of, clock):
    admin = client_of(office.admin)
    fields = {"calendar": "solar_hijri", "month": 4, "day": 1, "hour": 2, "covers": "ended"}
    form = fields | {"area": office.country.pk, "active": "on"}
    page = admin.post(reverse("admin:estimation_schedule_add"), form, follow=True).text
    assert "Every 1 Tir" in page and "2024-06-21 02:00" in page
    assert "2024-06-21 02:00" in admin.get(reverse("run_list")).text
