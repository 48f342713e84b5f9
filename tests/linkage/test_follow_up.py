import csv
import io
from datetime import timedelta

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.utils import timezone

from jobs.messages import Refusal
from linkage._automatic_jobs import delete_old_exports
from linkage.actions.cases import assign_cases, close_case, export_cases, print_cases, reopen_case
from linkage.actions.decisions import merge_deaths
from linkage.models import Case, CaseExport, Linkage


@pytest.fixture
def case(desk, office):
    """Person 50, whom civil registration lacks."""
    desk.start_with_twenty()
    return Case.objects.get(missing_from=office.civil)


def only(case):
    return Case.objects.filter(pk=case.pk)


def counts(desk):
    """After the queued jobs, and with no linking asked for."""
    desk.work()
    return desk.patterns(Linkage.objects.current().get(), "recovered")


UNAIDED = {("00", "11"): 21, ("00", "01"): 1}
RECOVERED = {("00", "11"): 20, ("00", "01"): 1, ("01", "10"): 1}


def test_each_death_missing_from_a_source_has_a_case(case, desk, office):
    assert case.notification == desk.record(office.health, 50)
    assert Case.objects.open().get(missing_from=office.health).notification.record_id == "R60"


def test_a_late_registration_that_nobody_chased_closes_the_case_and_counts(case, desk, office):
    desk.store(office.civil, [desk.person(50)])
    assert counts(desk) == UNAIDED
    assert Case.objects.closed().get().status == "Record arrived"


@pytest.mark.parametrize("how", ["assign", "print", "export", "registered", "not_found"])
def test_a_registration_after_a_chase_is_recovered(case, desk, office, how):
    by = office.oak_reviewer
    if how == "assign":
        assign_cases(by=by, cases=only(case), to=by)
    elif how == "print":
        print_cases(by=by, cases=only(case))
    elif how == "export":
        export_cases(by=by, area=office.oak, cases=only(case), format="xlsx")
        desk.work()
    else:
        close_case(by=by, case=case, outcome=how)
    desk.store(office.civil, [desk.person(50)])
    assert counts(desk) == RECOVERED


def test_a_record_registered_before_the_chase_is_not_recovered(case, desk, office):
    print_cases(by=office.admin, cases=only(case))
    desk.store(office.civil, [desk.person(50, registration_date="2023-12-30")])
    assert counts(desk) == UNAIDED


def test_a_record_uploaded_before_the_chase_is_not_recovered(case, desk, office):
    desk.store(office.civil, [desk.person(50)])
    print_cases(by=office.admin, cases=only(case))
    assert counts(desk) == UNAIDED


def test_a_reviewers_word_settles_what_brought_the_record(case, desk, office):
    print_cases(by=office.admin, cases=only(case))
    desk.store(office.civil, [desk.person(50)])
    desk.work()
    close_case(by=office.admin, case=case, outcome="already_registered")
    assert counts(desk) == UNAIDED
    reopen_case(by=office.admin, case=case)
    assert counts(desk) == RECOVERED


def test_a_missed_link_found_by_chasing_is_not_recovered(case, desk, office):
    print_cases(by=office.admin, cases=Case.objects.all())
    desk.store(office.civil, desk.people([*range(20), 60]), replaces=desk.civil)
    desk.work()
    merge_deaths(by=office.admin, one=case.notification, other=desk.record(office.civil, 60))
    assert counts(desk) == {("00", "11"): 21}
    assert not Case.objects.open().exists()


def test_a_recovery_outlives_the_replacement_of_both_lists(case, desk, office):
    assign_cases(by=office.admin, cases=only(case), to=office.oak_reviewer)
    desk.store(office.civil, desk.people([50, 60, *range(20)]), replaces=desk.civil)
    desk.store(office.health, desk.people([50, *range(20)]), replaces=desk.health)
    assert counts(desk) == RECOVERED
    case.refresh_from_db()
    assert (case.notification, case.assignee) == (
        desk.record(office.health, 50),
        office.oak_reviewer,
    )
    assert Case.objects.count() == 2


def test_a_case_reopens_when_its_record_is_withdrawn(case, desk, office):
    late = desk.store(office.civil, [desk.person(50)])
    desk.work()
    desk.set_status(late, "withdrawn")
    desk.work()
    assert only(case).open().exists()


def test_a_chased_case_lapses_when_the_death_is_gone(case, desk, office):
    print_cases(by=office.admin, cases=only(case))
    desk.store(office.health, desk.people(range(20)), replaces=desk.health)
    desk.work()
    assert only(case).get().status == "Lapsed"


def test_a_non_resident_leaves_the_district_but_stays_unregistered(case, desk, office):
    close_case(by=office.oak_reviewer, case=case, outcome="not_resident")
    cells = desk.patterns(desk.link(), "area")
    assert cells == {
        (office.oak.pk, "11"): 20,
        (office.oak.pk, "01"): 1,
        (office.country.pk, "10"): 1,
    }
    assert only(case).visible_to(office.oak_reviewer).exists()


def test_someone_who_lived_abroad_is_not_counted(case, desk, office):
    close_case(by=office.oak_reviewer, case=case, outcome="not_resident", abroad=True)
    assert counts(desk) == {("00", "11"): 20, ("00", "01"): 1}


def test_an_area_that_a_source_has_not_delivered_opens_no_cases(desk, office):
    desk.lists(
        [*desk.people(range(5)), *desk.people(range(5, 30), area=office.palm)],
        desk.people(range(4)),
    )
    desk.link()
    assert Case.objects.get().area == office.oak


def test_a_case_is_closed_once_and_only_in_its_own_area(case, office):
    with pytest.raises(PermissionDenied):
        close_case(by=office.palm_reviewer, case=case, outcome="not_found")
    with pytest.raises(Refusal, match="does not work in the area"):
        assign_cases(by=office.admin, cases=only(case), to=office.palm_reviewer)
    close_case(by=office.oak_reviewer, case=case, outcome="not_found")
    with pytest.raises(Refusal, match="oak_reviewer has closed"):
        close_case(by=office.admin, case=case, outcome="registered")


def test_an_export_holds_no_cause_and_no_formula_and_is_deleted_after_a_day(desk, office):
    odd = desk.person(50, first_name="=1+1", cause="secret")
    desk.lists([*desk.people(range(5)), odd], desk.people(range(5)))
    desk.link()
    export = export_cases(by=office.admin, area=office.oak, cases=Case.objects.all(), format="csv")
    desk.work()
    with default_storage.open(export.path) as file:
        text = file.read().decode("utf-8-sig")
    assert [row["First name"] for row in csv.DictReader(io.StringIO(text))] == ["'=1+1"]
    assert "secret" not in text
    CaseExport.objects.update(created_at=timezone.now() - timedelta(hours=25))
    delete_old_exports()
    assert not default_storage.exists(export.path)


def test_chasing_does_not_drive_the_estimate_to_a_false_hundred_percent(desk, office):
    """1,000 deaths, caught with chances 0.7 and 0.6; then every case is chased and registered."""
    random = np.random.default_rng(0)
    health, civil = (set(np.flatnonzero(random.random(1000) < p).tolist()) for p in (0.7, 0.6))
    desk.lists(desk.people(sorted(health)), desk.people(sorted(civil)))

    def chapman(cells):
        return sum(cells.values()) + cells.get("10", 0) * cells.get("01", 0) / (cells["11"] + 1)

    before = desk.patterns(desk.link())
    print_cases(by=office.oak_reviewer, cases=Case.objects.open())
    desk.lists(desk.people(sorted(civil - health)), desk.people(sorted(health - civil)))
    linkage = desk.link()

    assert not Case.objects.open().exists()
    assert linkage.summary["recovered"] == len(health ^ civil)
    assert desk.patterns(linkage) == before
    # The standard error is 17. Counted as captures, the recoveries would leave no death unseen.
    assert chapman(before) == pytest.approx(1000, abs=50)
    assert chapman(before) - len(health | civil) > 80
