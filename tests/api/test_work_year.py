"""Review, follow-up, runs and results, on a site that holds a linked year."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from estimation.models import AreaResult
from linkage.models import Case, Linkage, Pair
from shomar.api.urls import listed
from tests.access.populated import BOTH, CIVIL_ONLY, HEALTH_ONLY, YEAR, populated_site, record

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def site(django_db_setup, django_db_blocker):
    with populated_site(django_db_blocker) as site:
        yield site


@pytest.fixture
def reviewer(site, api_of):
    return api_of(site.oak_reviewer)


@pytest.fixture
def admin(site, api_of):
    return api_of(site.admin)


@pytest.mark.parametrize("resource", listed)
def test_a_list_takes_as_many_queries_for_all_rows_as_for_one(site, admin, resource):
    Pair.objects.update(doubtful=True)
    Linkage.objects.create(country=site.country, calendar="gregorian", year=2000, status="current")
    for _ in range(2):
        admin.post("schedules/", 201, area=site.oak.pk, calendar="gregorian", month=1)
    for number in (21, 22):
        ends = {"left": record(site.health, number).pk, "right": record(site.civil, number).pk}
        admin.post("decisions/", 201, verdict="unsure", **ends)
    counts = []
    for size in (1, 50):
        with CaptureQueriesContext(connection) as queries:
            rows = admin.rows(f"{resource}/", page_size=size)
        counts.append(len(queries))
    assert len(rows) > 1
    assert counts[0] == counts[1] <= 8


def test_a_decision_takes_a_pair_out_of_the_queue_until_it_is_undone(site, reviewer):
    def waiting():
        return [pair["id"] for pair in reviewer.rows("pairs/", state="waiting", year=YEAR)]

    assert site.pair.pk in waiting()
    pair = reviewer.get(f"pairs/{site.pair.pk}/")
    verdict = {"left": pair["left"]["id"], "right": pair["right"]["id"], "verdict": "same"}
    decision = reviewer.post("decisions/", 201, **verdict)
    assert reviewer.post("decisions/", 201, **verdict) == decision
    assert site.pair.pk not in waiting()
    assert reviewer.get(f"pairs/{site.pair.pk}/")["decision"] == decision["id"]
    assert reviewer.post(f"decisions/{decision['id']}/undo/")["ended_at"]
    assert site.pair.pk in waiting()


def test_a_colleague_is_overruled_only_knowingly(site, admin):
    earlier = site.decision
    verdict = {"left": earlier.left_id, "right": earlier.right_id, "verdict": "different"}
    assert admin.post("decisions/", 400, **verdict)["code"] == "unseen_decision"
    later = admin.post("decisions/", 201, seen=earlier.pk, **verdict)
    assert admin.rows("decisions/", standing="true") == [later]


def test_a_death_is_found_and_split(site, reviewer, work):
    found = reviewer.post("deaths/search/", text=site.record.national_id)["results"]
    assert {each["id"] for each in found} == {site.record.pk, site.twin.pk}
    here = f"deaths/{site.record.pk}/"
    assert len(reviewer.get(here)["records"]) == 2
    reviewer.post(f"{here}split/", 201)
    work()
    death = reviewer.get(here)
    assert (death["standing"], len(death["records"])) == ("counted", 1)
    assert reviewer.get(f"runs/{site.published.pk}/")["outdated"]


def test_a_case_that_is_handed_over_counts_as_chased(site, reviewer):
    Case.objects.update(chased_at=None)
    cases = reviewer.rows("follow-up/", missing_from=site.civil.pk, year=YEAR)
    assert len(cases) == len(HEALTH_ONLY)
    assert not Case.objects.exclude(chased_at=None).exists()
    (case,) = reviewer.post("follow-up/hand-over/", cases=[site.case.pk])
    assert case["record"]["last_name"] == site.loner.last_name
    assert case["chased_at"] and Case.objects.exclude(chased_at=None).get() == site.case


def test_a_case_is_assigned_closed_and_reopened(site, reviewer):
    here, chosen = f"follow-up/{site.case.pk}/", [site.case.pk]
    reviewer.post("follow-up/assign/", 400, cases=chosen, to="palm_reviewer")
    reviewer.post("follow-up/assign/", 400, cases=chosen, to="nobody")
    reviewer.post("follow-up/assign/", cases=chosen, to="oak_reviewer")
    assert [each["id"] for each in reviewer.rows("follow-up/", mine="true", open="true")] == chosen
    assert not reviewer.post(f"{here}close/", outcome="registered")["open"]
    assert reviewer.post(f"{here}reopen/")["open"]
    assert reviewer.get(here)["assignee"] == "oak_reviewer"


def test_a_run_is_cancelled_retried_and_published(site, admin, api_of, work):
    viewer, wish = api_of(site.viewer), {"area": site.palm.pk, "year": YEAR}
    here = f"runs/{admin.post('runs/', 202, **wish)['id']}/"
    assert "already under way" in admin.post("runs/", 400, **wish)["detail"]
    assert admin.post(f"{here}cancel/")["status"] == "cancelled"
    admin.post(f"{here}publish/", 400)
    assert admin.post(f"{here}retry/", 202)["status"] == "running"
    work()
    viewer.get(here, 404)
    admin.post(f"{here}publish/")
    assert (viewer.get(here)["status"], viewer.get(here)["outdated"]) == ("published", False)
    assert "never changes" in admin.call("delete", here, 400)["detail"]


def test_results_are_exact_for_a_reviewer_and_rounded_for_a_viewer(site, reviewer, api_of):
    query = {"run": site.published.pk, "area": site.oak.pk}
    (exact,), (rounded,) = (
        api.rows("results/", **query) for api in (reviewer, api_of(site.viewer))
    )
    overlap = sorted(map(len, (CIVIL_ONLY, HEALTH_ONLY, BOTH)))
    assert sorted(each["deaths"] for each in exact["overlap"]) == overlap == [3, 12, 40]
    assert {each["deaths"] for each in rounded["overlap"]} == {"<10", 10, 40}
    assert (exact["rounded"], rounded["rounded"]) == (False, True)
    assert exact["deaths"]["total"] == AreaResult.objects.get(**query).headline["total"]


def test_a_viewer_gets_methods_without_their_raw_values(site, reviewer, api_of):
    query = {"run": site.published.pk, "area": site.oak.pk, "slug": "extended-seg"}
    exact, rounded = (
        api.rows("method-results/", **query) for api in (reviewer, api_of(site.viewer))
    )
    assert exact[0]["outcome"]["values"]["completeness"] == pytest.approx(0.8, abs=0.02)
    assert rounded[0]["outcome"]["values"] == {}


def test_a_schedule_is_added_changed_and_deleted(site, admin):
    timing = {"area": site.oak.pk, "calendar": "solar_hijri", "month": 4}
    schedule = admin.post("schedules/", 201, **timing)
    assert schedule["next_due"][5:10] in ("06-21", "06-22")
    assert (
        "no such day" in admin.post("schedules/", 400, **timing | {"month": 8, "day": 31})["detail"]
    )
    here, as_json = f"schedules/{schedule['id']}/", {"content_type": "application/json"}
    paused = admin.call("patch", here, 200, {"active": False}, **as_json)
    assert paused == schedule | {"active": False, "next_due": None}
    assert not admin.call("patch", here, 200, {"hour": 5}, **as_json)["active"]
    admin.call("delete", here, 204)
    admin.get(here, 404)
