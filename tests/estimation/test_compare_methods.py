import pytest

from estimation.methods.outcome import Figure, Outcome
from estimation.methods.serialize import outcome_to_json
from estimation.models import MethodRecord
from estimation.reports import side_by_side
from estimation.reports.disclosure import disclose
from estimation.running import methods
from jobs.messages import message


@pytest.fixture
def result(office):
    def make(slug, variant, value, format="percent"):
        title = message("%(method)s: %(variant)s", method=slug, variant=message("%(v)s", v=variant))
        outcome = outcome_to_json(Outcome({}, [Figure(title, value, format)]))
        stored = {"title": title.to_json(), "period": variant.split()[-1], "outcome": outcome}
        return disclose(office.admin, MethodRecord(slug=slug, variant=variant, **stored))

    return make


def test_a_note_appears_only_where_like_results_differ(bench, office, result):
    bench.births(Oak=10000)
    men = bench.cells(office.oak, 360, 60, 540, sex="M")
    women = bench.cells(office.oak, 16, 36, 144, age_group="0")
    oak = bench.shown(bench.run(men + women), office.oak)

    def notes(*results):
        return [str(note) for note in side_by_side.disagreements(oak, 1402, results)]

    assert not notes(result("ggb", "female 2016-2021", 0.88), result("ggb", "male 2016-2021", 0.62))
    assert not notes(result("ggb", "female 1996-2006", 0.5))
    assert "disagrees with: ggb: female" in notes(result("ggb", "female 2016-2021", 0.7))[0]
    rivals = [result(slug, "male 1996-2006", c) for slug, c in (("ggb", 0.9), ("seg", 0.75))]
    assert "male 1996-2006: the census methods give from 75.0% to 90.0%" in notes(*rivals)[0]
    assert not notes(result("child", "2021", 0.022, "per_1000"))
    assert "Infant mortality from the lists" in notes(result("child", "2021", 0.04, "per_1000"))[0]


def test_the_grid_has_a_row_for_each_population_with_the_latest_first(result):
    results = [
        result("ggb", "male 2006-2011", 0.7),
        result("ggb", "male 2011-2016", 0.8),
        result("seg", "male 2011-2016", 0.9),
    ]
    rows = side_by_side.adult_grid(results)["rows"]
    assert [[cell and cell.figure.value for cell in cells] for _, cells in rows] == [
        [0.8, 0.9],
        [0.7, None],
    ]


def test_lists_alone_give_a_report_that_says_what_the_other_methods_need(bench, office, client_of):
    page = client_of(office.admin).get(bench.run().get_absolute_url())
    assert "Needs two censuses" in page.text and "76%" in page.text


def test_tables_alone_give_a_report_with_a_chart(bench, office, client_of):
    means = [(0.1, 0.098), (0.7, 0.68), (1.4, 1.36), (2.0, 1.93), (2.5, 2.4), (3, 2.86), (3.4, 3.2)]
    rows = "".join(
        f"Testland,2021,{15 + 5 * n}-{19 + 5 * n},10000,{10000 * born:.0f},{10000 * alive:.0f}\n"
        for n, (born, alive) in enumerate(means)
    )
    bench.send(f"area,year,age,women,ceb,surviving\n{rows}", kind="children")
    run, viewer = bench.finish(bench.start(), publish=True), client_of(office.viewer)
    page = viewer.get(run.get_absolute_url())
    (_, infant), (_, under_five) = page.context["census_headline"]
    assert 0.02 < infant.value < under_five.value < 0.045
    assert "needs the death lists of two sources" in page.text and "/chart/0.svg" in page.text


def test_a_fault_in_one_areas_census_methods_leaves_the_others(bench, office, monkeypatch):
    estimate = methods.estimate_area
    monkeypatch.setattr(
        methods,
        "estimate_area",
        lambda a, **rest: 1 / 0 if a == office.oak else estimate(a, **rest),
    )
    records = bench.run().methodrecord_set
    assert records.exclude(failure=None).get().area == office.oak
    assert records.filter(area=office.pine).exclude(needs=None).exists()
