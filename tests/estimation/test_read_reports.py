import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from python_calamine import CalamineWorkbook

from estimation.models import Run
from estimation.reports import maps
from registry.models import Area, AuditEntry, Site, Source


def url(name, row=None):
    return reverse(name, args=[row.pk] if row else [])


def square(x, y=30):
    return {"type": "Polygon", "coordinates": [[[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]]}


def test_the_report_the_area_page_and_the_download_agree(bench, office, client_of):
    run, admin = bench.run(), client_of(office.admin)
    for page in (url("run_detail", run), url("area_detail", office.country)):
        assert all(figure in admin.get(page).text for figure in ("76%", "2,500", "600"))
    rows = csv.DictReader(io.StringIO(admin.get(url("run_csv", run)).content.decode("utf-8-sig")))
    sections = {(row["section"], row["code"], row["measure"]): row["value"] for row in rows}
    assert float(sections["areas", "C", "completeness"]) == pytest.approx(76.0, abs=0.05)
    assert {"inputs", "options"} <= {section for section, *_ in sections}
    assert AuditEntry.objects.filter(action="run.export").count() == 1


def test_the_report_opens_from_the_admin(bench, office, client_of):
    run, admin = bench.run(), client_of(office.admin)
    assert run.get_absolute_url() in admin.get(reverse("admin:estimation_run_changelist")).text
    assert admin.get(url("admin:estimation_run_change", run)).url == run.get_absolute_url()


def test_who_may_open_what(bench, office, client_of):
    draft = bench.run()
    reports = [url(name, draft) for name in ("run_detail", "run_csv", "run_xlsx", "run_freshness")]
    oak = [f"{page}?area={office.oak.pk}" for page in reports[:3]]
    oak += [f"{url('run_compare', draft)}?with={draft.pk}&area={office.oak.pk}"]
    oak += [f"{url('area_detail', office.oak)}?run={draft.pk}"]
    oak += [reverse("run_chart", args=[draft.pk, office.oak.pk, 0])]
    private = [url("run_new"), url("run_readiness"), url("erase_year")]
    expected = [
        (office.oak_reviewer, [*reports, *oak], 200),
        (office.oak_reviewer, [url("area_detail", office.north)], 404),
        (office.palm_reviewer, oak, 404),
        (office.viewer, [*reports, *oak], 404),
        (office.oak_clerk, [*reports, *oak, url("run_list"), url("area_index")], 403),
        (office.oak_reviewer, private, 403),
        (office.viewer, private, 403),
    ]
    for user, pages, status in expected:
        client = client_of(user)
        assert {client.get(page).status_code for page in pages} == {status}, user
    assert client_of(office.oak_reviewer).post(url("run_publish", draft)).status_code == 403


def test_a_reviewer_gets_their_own_area_of_a_national_draft(bench, office, client_of):
    run, reviewer = bench.run(), client_of(office.oak_reviewer)
    for name, row in (("run_detail", run), ("run_csv", run), ("area_index", None)):
        text = reviewer.get(url(name, row), follow=True).text
        assert "Oak" in text and "Draft" in text
        assert "Pine" not in text and "Palm" not in text


def test_a_viewer_gets_the_published_run_and_not_the_newer_draft(bench, office, client_of):
    bench.run(publish=True)
    bench.run(bench.cells(office.oak, 500, 0, 500))
    assert "90%" in client_of(office.viewer).get(url("area_detail", office.oak)).text
    assert "50%" in client_of(office.admin).get(url("area_detail", office.oak)).text


def test_areas_are_ranked_by_their_intervals_against_the_target(bench, office, client_of):
    Site.objects.update(district_label="county")
    bench.run()
    page = client_of(office.admin).get(url("area_detail", office.country), {"level": 2})
    ranked = [(a.name, a.headline.verdict(0.8)) for a in page.context["ranking"]["areas"]]
    assert ranked == [("Pine", "below"), ("Palm", "cannot_tell"), ("Oak", "meets")]
    assert "County" in page.text


def test_deaths_in_no_district_make_the_ranking_add_up(bench, office, client_of):
    bench.run(bench.usual() + bench.cells(office.north, 5, 5, 20))
    context = client_of(office.admin).get(url("area_detail", office.north)).context
    assert context["ranking"]["rest"]["total"] == pytest.approx(31, abs=1)


@pytest.mark.parametrize(
    ("earlier", "said"),
    [((300, 140, 560), "Improving: from 70% in 1400"), ((95, 176, 704), "No clear change")],
)
def test_the_trend_claims_only_a_change_beyond_chance(bench, office, client_of, earlier, said):
    health_only, civil_only, both = earlier
    bench.run(bench.cells(office.oak, round(0.8 * health_only), civil_only, both), year=1400)
    bench.run()
    assert said in client_of(office.admin).get(url("area_detail", office.oak)).text


def test_the_groups_most_missed_are_named(bench, office, client_of):
    bench.run(bench.usual() + bench.cells(office.oak, 90, 10, 90, age_group="0"))
    context = client_of(office.admin).get(url("area_detail", office.oak)).context
    assert list(map(str, context["most_missed"])) == [
        "Age: “Under 1” is missed more often, with 50% registered."
    ]


def test_the_map_appears_with_boundaries(bench, office, client_of):
    bench.run()
    admin, north = client_of(office.admin), url("area_detail", office.north)
    assert admin.get(north).context["map"] is None
    for place, area in enumerate([office.oak, office.pine]):
        Area.objects.filter(pk=area.pk).update(boundary=square(50 + place))
    assert '<path class="below"' in admin.get(north).text
    assert admin.get(url("area_detail", office.country)).text.count("<path ") == 2


def test_a_country_on_the_date_line_is_drawn_in_one_piece():
    drawing = maps.draw({1: square(179, y=0), 2: square(-180, y=0)})
    assert drawing.width == pytest.approx(2 * drawing.height, abs=2)


def test_outside_figures_stand_beside_ours_with_their_label(bench, office, client_of):
    run = bench.run(publish=True)
    bench.send(
        "label,area,year,indicator,value\nA survey,Testland,1402,completeness,71.5\n",
        kind="outside",
    )
    page = client_of(office.viewer).get(url("run_detail", run)).text
    assert all(text in page for text in ("A survey", "Outside figure", "71.5"))
    assert "Outdated." not in page


def test_two_runs_are_compared(bench, office, client_of):
    first, second = bench.run(), bench.run(bench.cells(office.oak, 40, 190, 760), area=office.oak)
    page = client_of(office.admin).get(url("run_compare", second), {"with": first.pk})
    lines = {str(line.label): line for line in page.context["figures"]}
    assert (lines["Registered"].first, lines["Registered"].change) == (900, 50)
    assert "+5.0%" in page.text and len(page.context["added"]) == 1


def test_names_stay_text(bench, office, client_of, tmp_path):
    name = '=1+1<script>"'
    Area.objects.exclude(level=0).update(name=name, boundary=square(50))
    Source.objects.update(name=name)
    run, admin = bench.run(), client_of(office.admin)
    for page in (url("run_detail", run), url("area_detail", office.north), url("run_new")):
        assert name not in admin.get(page).text and "=1+1&lt;script&gt;" in admin.get(page).text
    assert ",\"'=1+1" in admin.get(url("run_csv", run)).text
    (tmp_path / "r.xlsx").write_bytes(admin.get(url("run_xlsx", run)).content)
    rows = CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_name("Areas").to_python()
    assert rows[2][1] == name


def test_queries_do_not_grow_with_areas_years_or_runs(bench, office, client_of):
    admin = client_of(office.admin)

    def queries(run):
        counts = []
        for page in (
            url("run_detail", run),
            url("area_detail", office.north),
            url("run_list"),
            url("run_csv", run),
        ):
            admin.get(page)
            with CaptureQueriesContext(connection) as made:
                assert admin.get(page).status_code == 200
            counts.append(len(made))
        return counts

    few = queries(bench.run())
    more = [Area.objects.create(code=n, name=n, level=2, parent=office.north) for n in "VWXYZ"]
    cells = bench.usual() + [cell for area in more for cell in bench.cells(area, 20, 20, 100)]
    runs = [bench.run(cells, year=year) for year in (1401, 1402)]
    assert queries(runs[-1]) == few


def test_an_empty_site_says_what_to_do(office, client_of):
    for page in (url("area_index"), url("run_list"), url("area_detail", office.oak)):
        assert url("run_new") in client_of(office.admin).get(page).text
        assert "no figures here yet" in client_of(office.viewer).get(page).text


def test_nonsense_in_an_address_is_not_found(bench, office, client_of):
    run, admin = bench.run(), client_of(office.admin)
    for query in ("run=x", "run=999", "year=-1", f"run={10**30}", "level=7"):
        assert admin.get(f"{url('area_detail', office.country)}?{query}").status_code == 404
    assert admin.get(url("run_compare", run)).status_code == 404


def test_an_administrator_starts_watches_and_publishes_a_run(bench, office, client_of, work):
    bench.tally(bench.usual())
    admin = client_of(office.admin)
    assert "Give a year" in admin.post(url("run_new"), {"area": office.oak.pk, "year": 2023}).text
    page = admin.post(url("run_new"), {"area": office.oak.pk, "year": 1402}, follow=True)
    assert "Linking the lists" in page.text
    work()
    run = Run.objects.get()
    assert admin.get(url("run_detail", run), headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert "already ended" in admin.post(url("run_cancel", run), follow=True).text
    admin.post(url("run_publish", run))
    assert Run.objects.get().status == "published"


def test_readiness_names_what_each_source_has_not_delivered(bench, office, client_of):
    lists = bench.synthetic_lists(400)
    bench.send(lists["health"], source=office.health)
    query = {"area": office.north.pk, "year": 1402}
    admin = client_of(office.admin)
    assert admin.get(url("run_readiness"), query).context["silent"] == [office.civil]
    assert admin.get(url("run_new")).context["form"].initial["year"] == 1402
    digits = str.maketrans("۰۱۲۳۴۵۶۷۸۹", "0123456789")
    civil = lists["civil"]
    month = civil["death_date"].str.translate(digits).str.extract(r"^1402\D?(\d\d)")[0]
    bench.send(civil[month < "10"], source=office.civil)
    gaps = admin.get(url("run_readiness"), query).context["gaps"]
    assert {gap["area"].name: [each and str(each) for each in gap["months"]] for gap in gaps} == {
        "North": [None, "Dey to Esfand"],
        "Oak": [None, "Dey to Esfand"],
        "Pine": ["the whole year", "the whole year"],
    }
