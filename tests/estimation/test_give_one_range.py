"""A run's plausible range, its verdict, and the groups that it compares."""

import numpy as np
import pandas as pd
import pytest
from django.urls import reverse

from estimation._counts import HIDDEN
from estimation.methods.capture._disputes import dispute_margins
from estimation.models import AreaResult, DependenceRange
from estimation.reports._gaps import real_gaps
from estimation.reports.as_json import _row_json
from estimation.reports.counts import Deaths
from estimation.running._expected import expected
from linkage.tallies import CELL, Tallies
from registry.models import AuditEntry, Source
from shomar.synthetic import Plan, generate


def page_of(client, area):
    return client.get(reverse("area_detail", args=[area.pk]))


@pytest.mark.parametrize(
    ("plausible", "verdict"),
    [((980, 1000), "meets"), ((980, 1040), "unclear"), ((980, 1200), "cannot_tell"),
     ((1010, 1200), "below")],
)  # fmt: skip
def test_the_plausible_range_decides_the_verdict(plausible, verdict):
    limits = dict(zip(("plausible_low", "plausible_high"), plausible, strict=True))
    assert Deaths("estimated", 970, 800, 0, 995, 990, 1000, False, **limits).verdict(0.8) == verdict


def test_page_export_and_api_give_one_verdict_and_its_tipping_point(bench, office, client_of):
    """84% by the interval, which is wholly above the target. 1,000 are missed at a ratio of 1."""
    run = bench.run(bench.cells(office.oak, 3000, 5250, 15750), area=office.oak, publish=True)
    result = AreaResult.objects.get(run=run)
    for user in (office.admin, office.viewer):
        answer = _row_json(user, result)
        assert answer["deaths"]["completeness"]["low"] > 0.8
        assert answer["verdict"] == "cannot_tell"
        assert answer["tipping_odds_ratio"] == pytest.approx(2.25, abs=0.01)
        text = page_of(client_of(user), office.oak).text
        assert "Cannot tell" in text and "if the odds ratio is 2.2," in text.replace("2.3", "2.2")
        assert ",verdict,Cannot tell" in client_of(user).get(reverse("run_csv", args=[run.pk])).text


def test_an_earlier_run_keeps_its_figures_and_says_what_it_lacks(bench, office, client_of):
    run = bench.run(area=office.oak)
    old = {"status": "estimated", "seen": 980, "registered": 900, "recovered": 0}
    old |= {"total": 1000, "low": 990, "high": 1010, "delivery": "whole", "under_age": ""}
    AreaResult.objects.filter(run=run).update(headline=old)
    text = page_of(client_of(office.admin), office.oak).text
    assert "990 to 1,010" in text and "before Shomar gave plausible ranges" in text
    assert _row_json(office.admin, AreaResult.objects.get())["deaths"]["plausible_high"] is None


def test_home_and_comparison_say_which_run_lacks_the_wider_range(bench, office, client_of):
    first, second = (bench.run(area=office.oak) for _ in range(2))
    admin, said = client_of(office.admin), "before Shomar gave plausible ranges"
    pages = reverse("home"), f"{reverse('run_compare', args=[second.pk])}?with={first.pk}"
    assert [admin.get(page).text.count(said) for page in pages] == [0, 0]
    old = {"status": "estimated", "seen": 980, "registered": 900, "recovered": 0}
    AreaResult.objects.filter(run=second).update(
        headline=old | {"total": 1000, "low": 990, "high": 1010}
    )
    assert [admin.get(page).text.count(said) for page in pages] == [1, 1]
    assert said in client_of(office.oak_reviewer).get(pages[0]).text


def test_an_administrator_changes_the_odds_ratios_with_a_reason(bench, office, client_of):
    before = bench.shown(bench.run(), office.oak).headline
    admin, add = client_of(office.admin), reverse("admin:estimation_dependencerange_add")
    for refused in ({"low": 1, "high": 2, "reason": " "}, {"low": 3, "high": 2, "reason": "x"}):
        assert admin.post(add, refused).status_code == 200
    client_of(office.oak_reviewer).post(add, {"low": 1, "high": 2, "reason": "Mine"})
    assert not DependenceRange.objects.exists()
    admin.post(add, {"low": 1, "high": 2, "reason": "Survey of 1400"})
    assert AuditEntry.objects.get(action="dependence.set").details["reason"] == "Survey of 1400"
    after = bench.shown(bench.run(), office.oak).headline
    assert after.total == before.total
    assert after.high < after.plausible_high < before.plausible_high - 50
    assert "Survey of 1400" in page_of(admin, office.oak).text


def test_a_sample_replaces_the_assumption_and_is_not_missed_where_it_has_no_deaths(bench, office):
    """Oak has 10,000 deaths, 1,000 of them in neither list. The sample holds a tenth of each."""
    survey = Source.objects.create(slug="survey", name="Survey", kind="sample")
    counts = {"100": 1000, "010": 1000, "110": 7000, "000": 1000}
    counts = {pattern: n * 9 // 10 for pattern, n in counts.items() if pattern != "000"} | {
        f"{pattern[:2]}1": n // 10 for pattern, n in counts.items()
    }
    cells = bench.patterns(office.oak, counts, recovered="000")
    cells += bench.patterns(office.palm, {"100": 100, "010": 100, "110": 700}, recovered="000")
    run = bench.run(cells, sources=[office.health, office.civil, survey])
    oak, palm = (bench.shown(run, area) for area in (office.oak, office.palm))
    assert oak.headline.total == pytest.approx(10_000)
    assert palm.headline.total == pytest.approx(1000, abs=1)
    assert (oak.headline.dependence["value"], oak.headline.dependence["source"]) == (7, "Survey")
    assert palm.warnings == []


def test_disputed_deaths_widen_the_total_and_the_completeness_less(bench, office):
    sure = bench.run()
    disputed = bench.run(disputed=[(office.oak.pk, office.pine.pk, 36)])
    oak, pine, north = (
        [bench.shown(run, area).headline for run in (sure, disputed)]
        for area in (office.oak, office.pine, office.north)
    )
    # 36 of the 720 in both lists stand for 40 of the health list's 800.
    assert oak[1].low <= oak[0].low - 40 and pine[1].plausible_high >= pine[0].plausible_high + 36
    assert oak[1].completeness.value == oak[0].completeness.value
    # If they are Pine's, so are 24 of Oak's 80 unregistered: 900 * (1 + 56 / 684) is 974.
    assert oak[1].low < oak[1].settled["low"] <= oak[0].low - 26
    assert north[1] == north[0]


def test_completeness_allows_for_deaths_from_a_less_complete_district(bench, office):
    """Oak registers 95% and Pine 60%. Oak's hospital lists 300 of Pine's deaths as Oak's."""
    cells = bench.cells(office.oak, 50 + 120, 20, 950 + 180) + bench.cells(
        office.pine, 400, 12, 600
    )
    sure, disputed = (
        bench.shown(bench.run(cells, disputed=each), office.oak).completeness
        for each in ([], [(office.oak.pk, office.pine.pk, 180)])
    )
    assert sure.plausible_high < 0.9 and 0.95 < disputed.high < 0.98


@pytest.mark.parametrize(("second_only", "rate"), [(10, 0.12), (HIDDEN, 0.1)])
def test_a_rate_leaves_unknown_ages_out_where_they_would_tell_of_a_hidden_count(second_only, rate):
    part = dict.fromkeys(("seen", "registered", "total", "low", "high"), 100)
    part |= {"status": "estimated", "recovered": 0, "ageless": 20, "overlap": [20, second_only, 70]}
    assert Deaths.of(part, is_rounded=True).rate(1000).value == rate


def test_deaths_that_both_lists_misplace_alike_are_allowed_for():
    """Each list sends 5% of 10,000 deaths to the capital: 475 disputes each way, and 25 unseen."""
    part = dict.fromkeys(("both", "seen", "estimate", "low", "high"), 9500)
    _, above = dispute_margins(part | {"first_only": 0, "second_only": 0}, 475, 475)
    assert 500 <= above < 520


def test_the_total_rests_on_the_mean_of_the_draws_and_the_tables_add_up(bench, office):
    signs = {"10": -1, "01": -1, "11": 1}
    draws = [
        row | {"deaths": links * signs[row["pattern"]], "alternative": str(draw)}
        for draw, links in enumerate((2, 5, 8))
        for row in bench.cells(office.oak, 1, 1, 1, months=[1])
    ]
    run = bench.run(bench.cells(office.oak, 87, 17, 234, months=[1]), differences=draws)
    oak = bench.shown(run, office.oak)
    assert oak.headline.total == pytest.approx(337.10, abs=0.005)
    assert [each["deaths"] for each in oak.overlap] == [82, 12, 239]
    assert (oak.headline.seen, oak.headline.registered) == (333, 251)
    assert oak.checks["if_rejected"] == pytest.approx(344.29, abs=0.005)


def test_slight_doubts_in_many_districts_add_up_and_leave_no_count_negative():
    def row(area, pattern, deaths, **more):
        return dict(zip(CELL, (area, "0", "F", "urban", 1, pattern, "00"), strict=True)) | {
            "deaths": deaths,
            **more,
        }

    counts = pd.DataFrame([row(area, each, 1) for area in range(100) for each in ("10", "01")])
    changes = (("10", -1), ("01", -1), ("11", 1))
    drawn = [row(area, *c, alternative=str(area % 4)) for area in range(100) for c in changes]
    before = Tallies([1, 2], counts, pd.DataFrame(drawn), 4, pd.DataFrame(), pd.DataFrame())
    after = expected(before)
    assert after.counts.groupby("pattern")["deaths"].sum().to_dict() == {
        "10": 75,
        "01": 75,
        "11": 25,
    }
    assert (after.counts["deaths"] > 0).all()
    pd.testing.assert_frame_equal(after.under(2), before.under(2))


def test_a_ranking_says_which_differences_are_real(bench, office, client_of):
    cells = bench.cells(office.oak, 80, 180, 720) + bench.cells(office.pine, 360, 60, 540)
    bench.run(cells + bench.cells(office.palm, 45, 90, 355))
    url = reverse("area_detail", args=[office.country.pk])
    places = client_of(office.admin).get(url, {"level": 2}).context["ranking"]["places"]
    assert places == {office.pine.pk: (1, 1), office.palm.pk: (2, 3), office.oak.pk: (2, 3)}


def test_each_lists_own_child_rate_stands_beside_the_estimate(bench, office):
    bench.births(Oak=21850)
    run = bench.run(bench.cells(office.oak, 87, 17, 234, age_group="1-4"), area=office.oak)
    own = bench.shown(run, office.oak).list_rates("under_five")
    assert [1000 * each["rate"].value for each in own] == pytest.approx([14.69, 11.49], abs=0.005)
    assert [1000 * each["gap"].value for each in own] == pytest.approx([1.07, 4.27], abs=0.005)


def test_other_columns_say_who_is_missed_as_far_as_each_can(bench, office, client_of):
    """From files to the page. The two lists have their own words for the place of death."""
    rng = np.random.default_rng(0)
    base = generate(Plan(1500, years=(1402,), districts=1, seed=0)).lists["health"]
    base = base.drop_duplicates(["national_id"]).drop_duplicates(["last_name", "death_date"])
    base = base.assign(province="North", district="Oak").drop(columns="cause")
    home, foreign = rng.random(len(base)) < 0.4, rng.random(len(base)) < 0.2
    health = base.assign(
        Place=np.where(home, "Home", "Hospital"),
        Nationality=np.where(foreign, "Foreign", "Citizen"),
        cause=np.where(rng.random(len(base)) < 0.3, "V89.2", "I21.9"),
    )
    civil = base.assign(PLACE=np.where(home, "2", "1"), Desk=rng.choice(["A", "B"], len(base)))
    chances = np.where(home, 0.6, 0.95), np.where(home, 0.5, 0.95) * np.where(foreign, 0.5, 1)
    for rows, source, chance in zip(
        (health, civil), (office.health, office.civil), chances, strict=True
    ):
        bench.send(rows[rng.random(len(base)) < chance], source=source)
    Source.objects.update(open_columns=["place", "desk"])
    run = bench.finish(bench.start(), publish=True)
    office.admin.sees_cause = True
    shown = bench.shown(run, office.north)
    assert shown.headline.low <= len(base) <= shown.headline.high
    assert shown.headline.total > shown.checks["pooled"] + 50
    held_by = {each.by: each.held_by for each in shown.breakdowns}
    assert [held_by[(name,)] for name in ("PLACE", "Nationality", "Desk", "cause")] == [
        *("both", "first", "second", "first")
    ]
    places = next(each for each in shown.breakdowns if each.by == ("PLACE", "sex"))
    assert sum(g.deaths.seen for g in places.groups) == shown.headline.seen
    assert [str(each).split(" is ")[0] for each in real_gaps(shown)] == [
        "Nationality: “Foreign”",
        "PLACE: “Home”",
    ]
    text = page_of(client_of(office.viewer), office.north).text
    assert "Hospital" in text and "Only civil registration states this" in text
    assert "Foreign" not in text and "Injuries" not in text
