"""From `serve` on an empty site to a report on one's own two files, counting the screens."""

import io
from itertools import groupby
from urllib.parse import urlsplit

import docx
import pytest
from playwright.sync_api import expect

from shomar.synthetic import Plan, generate
from tests.rig.site import PASSWORD, Site

pytestmark = pytest.mark.browser

MOST_SCREENS = 6


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path / "site") as site:
        site.serve()
        yield site


def test_two_files_become_a_report_in_six_screens_at_most(visit, tmp_path):
    made = generate(Plan(500, years=(2023,), districts=3, script="latin"))
    health = made.lists["health"]
    usual = health["district"].mode()[0]
    health.loc[health.index[health["district"] == usual][:2], "district"] = usual + usual[-1]
    files = made.write(tmp_path)

    admin = visit()
    addresses = [urlsplit(admin.page.url).path]
    admin.page.on("framenavigated", lambda frame: addresses.append(urlsplit(frame.url).path))
    admin.fill(username="admin", password1=PASSWORD, password2=PASSWORD)
    admin.click("Create the administrator")
    admin.check_page()
    for kind in ("health", "civil"):
        admin.main.locator(f"[name={kind}]").set_input_files(files[kind])
    admin.fill(country="Sampleland")
    admin.click("Read the lists")
    admin.sees("Sources and year")
    admin.check_page()
    spelling = admin.main.get_by_label(f"“{usual}{usual[-1]}” (records: 2) is")
    expect(spelling.locator("option:checked")).to_have_text(usual)
    expect(admin.main.get_by_label("Year:", exact=True)).to_have_value("2023")
    admin.click("Make the report")
    admin.sees("Where deaths are missed")

    screens = [address for address, _ in groupby(addresses)]
    assert len(screens) <= MOST_SCREENS and not [each for each in screens if "admin" in each]
    assert float(admin.figure("Estimated deaths")) == pytest.approx(500, rel=0.05)
    expect(admin.main.locator("table.ranking tbody tr:has(a)")).to_have_count(3)
    assert "Sampleland" in docx.Document(io.BytesIO(admin.download("Word"))).core_properties.title
