"""From an empty site to a first report, by clicking alone.

The lists are synthetic, made to overlap as Tabriz's did in 1399. The census tables are Iran's.
"""

import pandas as pd
import pytest
from playwright.sync_api import expect

from shomar.demo.samples import IRAN_FOLDER
from shomar.synthetic import Plan, generate
from tests.rig.site import PASSWORD, Site

pytestmark = pytest.mark.browser

AREAS = """code,name,level,parent
C,Testland,country,
N,North,province,C
N1,Oak,district,N
N2,Pine,district,N
"""
BIRTHS = "code,year,births\nN1,1399,21850\nN2,1399,20000\n"
OVERLAPS = {"Oak": (321, 251, 234), "Pine": (255, 226, 209)}  # health, civil, both
COLUMNS = ["national_id", "first_name", "last_name", "father_name", "birth_date", "death_date"]


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path / "site") as site:
        site.serve()
        yield site


def write_lists(folder):
    """Infants of one sex, so that each district is one stratum. Row 2 of the workbook is bad."""
    made = generate(Plan(deaths=8000, years=(1399,), under_age=1, seed=3))
    people = made.lists["health"].merge(made.truth).drop_duplicates("person_id")
    people = people[(people[COLUMNS] != "").all(axis=1) & (people["sex"] == "M")]
    born, died = people["birth_date"], people["death_date"]
    people = people[born.between("1399/01/01", died) & died.between("1399/01/01", "1399/12/29")]
    people = people[[*COLUMNS, "sex"]].drop_duplicates("national_id", keep=False)
    people = people.drop_duplicates(["father_name", "birth_date"])  # no twins, to leave no doubt
    health, civil = [pd.DataFrame([{"sex": "M", "district": "Oak"}])], []
    for district, (first, second, both) in OVERLAPS.items():
        seen = first + second - both
        here, people = people[:seen].assign(district=district), people[seen:]
        health.append(here[:first])
        civil.append(here[-second:])
    pd.concat(health).to_excel(folder / "health.xlsx", index=False)
    pd.concat(civil).to_csv(folder / "civil.csv", index=False)


def load_table(admin, kind, file):
    admin.open("Tables")
    admin.choose(kind=kind)
    if kind != "areas":
        admin.choose(area="Testland")
    admin.send(file)
    admin.confirm()


def add_user(admin, username, **rights):
    admin.open("Home")
    admin.click("Add a user")
    admin.fill(username=username, password1=PASSWORD, password2=PASSWORD)
    admin.choose(**rights)
    admin.click("Save")


def set_up(admin, folder):
    admin.check_page()
    admin.fill(username="admin", password1=PASSWORD, password2=PASSWORD)
    admin.click("Create the administrator")
    admin.click("Set up step by step instead")
    admin.click("Choose the conventions")
    admin.check_page()
    admin.fill(name="Synthetic")
    admin.click("Save")
    admin.check_page()
    assert admin.download("Download a blank template").startswith(b"PK")
    (folder / "areas.csv").write_text(AREAS)
    load_table(admin, "areas", folder / "areas.csv")
    admin.open("Home")
    admin.click("Name the sources")
    admin.click("Save")
    add_user(admin, "health", role="clerk", area="Testland", source="Health")
    add_user(admin, "civil", role="clerk", area="Testland", source="Civil")
    add_user(admin, "reviewer", role="reviewer", area="Oak")


def send_list(clerk, file):
    clerk.click("Upload a list")
    clerk.send(file)
    clerk.confirm()
    return clerk.figure("Accepted"), clerk.figure("Rejected")


def read_report(admin):
    admin.sees("Overlap of the lists")
    assert admin.figure("Estimated deaths") == "620"  # 344.29 + 275.72
    assert admin.figure("Completeness of registration") == "77%"  # 251 + 226 of them
    expect(admin.row("Health cause-of-death system + Civil registration")).to_contain_text("443")
    admin.main.get_by_text("The published methods, for comparison").click()
    for figure in ("82.2%", "90.1%", "21.8", "25.9"):
        expect(
            admin.main.get_by_text(figure, exact=True).filter(visible=True).first
        ).to_be_visible()
    admin.check_page()


def test_an_empty_site_leads_to_a_report_that_a_district_sees_its_own_part_of(visit, tmp_path):
    admin = visit()
    set_up(admin, tmp_path)

    write_lists(tmp_path)
    clerk = visit().log_in("health")
    assert send_list(clerk, tmp_path / "health.xlsx") == ("576", "1")
    rejected = clerk.main.locator("section", has_text="Rejected rows")
    expect(rejected.get_by_role("rowheader")).to_contain_text("2")
    assert clerk.download("Download the original") == (tmp_path / "health.xlsx").read_bytes()
    assert send_list(visit().log_in("civil"), tmp_path / "civil.csv") == ("477", "0")

    (tmp_path / "births.csv").write_text(BIRTHS)
    load_table(admin, "births", tmp_path / "births.csv")
    for kind in ("population", "deaths_by_age", "children"):
        load_table(admin, kind, IRAN_FOLDER / f"{kind}.csv")
    admin.open("Home")
    admin.click("Start a new run")
    admin.choose(area="Testland")
    admin.fill(year=1399)
    admin.click("Start the run")
    admin.control("Publish").wait_for()
    admin.open("Administration")
    admin.click("Runs")
    admin.click("Open the report")
    read_report(admin)
    admin.click("Pine")
    assert admin.figure("Estimated deaths") == "276"

    reviewer = visit().log_in("reviewer")
    reviewer.click("See who is being missed")
    assert reviewer.figure("Estimated deaths") == "344"
    assert reviewer.figure("Unregistered") == "93"
    assert reviewer.figure("Infant deaths per 1,000 births") == "15.8"
    reviewer.click("Follow up unregistered deaths")
    reviewer.sees("Open cases (87)")  # 321 - 234, in the health list alone
    expect(reviewer.main).not_to_contain_text("Pine")
    assert reviewer.page.request.get(admin.page.url).status == 404
