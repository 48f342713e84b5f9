"""Each role's usual path in both languages, on one small site that the tests share."""

import re

import pytest
from playwright.sync_api import expect

from shomar.synthetic import Plan, generate
from tests.rig.baseline import YEAR
from tests.rig.site import PASSWORD, Site

pytestmark = [pytest.mark.browser, pytest.mark.parametrize("language", ["en", "fa"])]


@pytest.fixture(scope="module")
def site(baseline, tmp_path_factory):
    with Site(tmp_path_factory.mktemp("roles")) as site:
        baseline.put_back(site, "drafted")
        site.serve()
        passwords = {"password1": PASSWORD, "password2": PASSWORD}
        offices = {"clerk": site.sender("health"), "reviewer": {"area": site.country}, "viewer": {}}
        for role, office in offices.items():
            fields = {"username": role, "role": role, **passwords, **office}
            assert site.admin.post("/admin/registry/user/add/", **fields).status == 302
        assert site.admin.post(f"/runs/{baseline.run}/publish/").status == 302
        yield site


@pytest.fixture
def total(baseline):
    """The estimate as the run stored it."""
    return baseline.figures["X"][0]["total"]


def test_a_clerk_checks_a_list_stores_it_and_finds_a_record(visit, language, tmp_path):
    year = {"en": YEAR - 1, "fa": YEAR - 2}[language]
    rows = generate(Plan(deaths=40, years=(year,), districts=2, seed=year)).lists["health"]
    rows.to_csv(tmp_path / "فهرست 1.csv", index=False)
    clerk = visit()
    clerk.check_page()
    clerk.log_in("clerk", language).check_page()
    clerk.click("Upload a list")
    clerk.check_page()
    clerk.send(tmp_path / "فهرست 1.csv")
    clerk.check_page()
    clerk.confirm()
    assert clerk.figure("New records") == clerk.digits(len(rows))
    clerk.open("Uploads")
    clerk.click("Find a record")
    clerk.fill(text=rows["last_name"][0])
    clerk.press("Enter")
    clerk.follow(clerk.row(rows["last_name"][0]).get_by_role("link").first)
    clerk.check_page()
    clerk.open("Home")
    clerk.click("Enter one death by hand")
    clerk.check_page()


def test_a_reviewer_decides_and_undoes_by_keyboard(visit, language):
    reviewer = visit().log_in("reviewer", language)
    reviewer.check_page()
    reviewer.page.goto(f"/review/?year={YEAR}")
    reviewer.check_page()
    reviewer.click("Start reviewing")
    reviewer.check_page()
    pair = reviewer.page.url.partition("?")[0]
    last_decision = reviewer.main.locator(".desk-undo")
    for key, verdict in (("KeyS", "Same person"), ("KeyD", "Different people")):
        reviewer.press(key)
        assert not reviewer.page.url.startswith(pair)
        expect(last_decision).to_contain_text(reviewer.words(verdict), ignore_case=True)
        reviewer.press("KeyZ")
        assert reviewer.page.url.startswith(pair)


def test_a_reviewer_follows_up_a_death_and_closes_its_case(visit, language):
    reviewer = visit().log_in("reviewer", language)
    reviewer.click("See who is being missed")
    reviewer.click("Follow up unregistered deaths")
    reviewer.check_page()
    first_case = reviewer.main.locator("tbody a").first
    name = first_case.inner_text()
    reviewer.follow(first_case)
    reviewer.check_page()
    reviewer.main.get_by_label(reviewer.words("Not found")).check()
    reviewer.click("Close the case")
    reviewer.page.goto(f"/followup/?year={YEAR}&show=closed")
    expect(reviewer.row(name)).to_contain_text(reviewer.words("Not found"))


def test_an_administrator_runs_a_year_and_publishes_it(visit, language):
    admin = visit().log_in("admin", language)
    admin.check_page()
    admin.click("Start a new run")
    admin.fill(year=YEAR)
    admin.main.get_by_role("table").first.wait_for()
    admin.check_page()
    admin.click("Start the run")
    admin.sees("These figures are not published and may change.")
    admin.check_page()
    admin.click("Publish")
    expect(admin.main.locator("h1")).to_contain_text(admin.words("Published"))
    for page in ("Tables", "Methods", "Administration"):
        admin.open(page)
        admin.check_page()
    admin.follow(admin.main.locator("#User a"))
    admin.check_page()


def test_a_viewer_reads_rounded_figures_and_no_records(visit, language, total):
    viewer = visit().log_in("viewer", language)
    viewer.check_page()
    viewer.open("Completeness")
    viewer.check_page()
    viewer.open("Reports")
    viewer.follow(viewer.main.locator("tbody a").last)
    viewer.check_page()
    shown = int(re.sub(r"\D", "", viewer.figure("Estimated deaths")))
    assert shown % 5 == 0
    assert shown == pytest.approx(total, abs=5)
    assert viewer.download("Excel").startswith(b"PK")
    assert viewer.page.request.get("/followup/").status == 403
