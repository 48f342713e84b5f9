"""Lists that hold less than they seem to: only children, part of a month, or the wrong place."""

import numpy as np
import pandas as pd
import pytest
from django.urls import reverse
from django.utils import timezone

from estimation._tallied.ages import NO_LIMIT, age_limit
from estimation._tallied.delivery import find_gaps
from estimation._tallied.tree import Tree
from estimation.methods._grades import any_grave
from estimation.models import AreaResult, MethodRecord
from estimation.reports._statistics import mortality
from estimation.reports.as_json import as_json
from estimation.reports.disclosure import disclose
from estimation.reports.findings import direction
from estimation.reports.readiness import gaps_within
from estimation.running.inputs import is_outdated
from linkage.freshness import note_change
from linkage.models import Change, Linkage
from linkage.tallies import AGE_STARTS
from registry.models import Area, Source
from registry.years import days_of

DATES = ["death_date", "registration_date"]


def warnings(shown):
    return " ".join(map(str, shown.warnings))


def children(bench, area):
    infants = bench.cells(area, 46, 17, 209, age_group="0")
    return infants + bench.cells(area, 41, 0, 25, age_group="1-4")


@pytest.mark.parametrize("adults", [(0, 0, 0), (0, 5000, 0), (5000, 0, 0)])
def test_lists_of_children_give_the_figures_of_children_and_say_so(bench, office, adults):
    bench.births(Oak=21850)
    cells = children(bench, office.oak) + bench.cells(office.oak, *adults)
    oak = bench.shown(bench.run(cells, area=office.oak), office.oak)
    assert oak.headline.total == pytest.approx(275.72 + 66, abs=0.005)
    assert oak.completeness.value == pytest.approx(251 / 341.72, abs=1e-4)
    assert 1000 * oak.rate("under_five").value == pytest.approx(15.64, abs=0.005)
    assert "only deaths under age 5" in str(oak.warnings[0])
    assert as_json(oak)["under_age"] == 5


def test_a_district_with_only_children_is_named_above_it_and_not_compared(bench, office):
    run = bench.run(children(bench, office.oak) + bench.cells(office.pine, 80, 180, 720))
    north, oak, pine = (bench.shown(run, a) for a in (office.north, office.oak, office.pine))
    assert "In Oak one list or both hold only children" in warnings(north)
    assert (north.headline.under_age, pine.warnings) == ("", [])
    assert direction([(1401, oak.headline), (1402, pine.headline)], 1402) is None


def test_a_third_list_of_children_alone_enters_no_model_of_all_deaths(bench, office):
    clinic = Source.objects.create(slug="clinic", name="Clinic", kind="other")
    young = dict.fromkeys(("001", "010", "011", "100", "101", "110", "111"), 12)
    cells = bench.patterns(office.oak, young, age_group="1-4", recovered="000")
    cells += bench.patterns(office.oak, {"100": 80, "010": 180, "110": 720}, recovered="000")
    run = bench.run(cells, sources=[office.health, office.civil, clinic], area=office.oak)
    assert bench.shown(run, office.oak).headline.under_age == ""
    assert not MethodRecord.objects.filter(slug="log-linear").exists()


def test_lists_of_infants_give_no_under_five_rate(bench, office):
    bench.births(Oak=21850)
    run = bench.run(bench.cells(office.oak, 46, 17, 209, age_group="0"), area=office.oak)
    oak = bench.shown(run, office.oak)
    assert oak.rate("infant") and oak.rate("under_five") is None


@pytest.mark.parametrize(
    ("deaths", "limit"),
    [
        ({0: 280, 1: 50, 5: 2, 30: 6}, 5),
        ({0: 30}, 5),
        ({0: 200, 1: 40, 5: 20, 10: 20}, 15),
        ({0: 12}, NO_LIMIT),
        ({0: 300, 1: 200, 5: 80, 40: 150, 70: 200}, NO_LIMIT),
    ],
)
def test_a_lists_age_limit_allows_for_mistyped_ages_and_high_child_mortality(deaths, limit):
    assert age_limit(np.array([deaths.get(age, 0) for age in AGE_STARTS])) == limit


def test_rates_take_their_share_of_unknown_ages_unless_those_are_many(bench, office):
    bench.births(Oak=21850)
    plain, some, many = (
        bench.shown(bench.run(children(bench, office.oak) + ageless), office.oak)
        for counts in (None, (8, 2, 30), (80, 20, 300))
        for ageless in [bench.cells(office.oak, *counts, age_group="unknown") if counts else []]
    )
    assert "unknown age: 40. The estimated" in warnings(some)
    rate = some.rate("under_five")
    assert rate.value == pytest.approx(some.headline.total / 21850)  # the lists hold only children
    assert rate.plausible_low < plain.rate("under_five").value < rate.low
    found = mortality.values(some)
    infants = found["sexes"]["both"]["deaths_by_age"][0]["estimated"]
    assert found["per_birth"]["infant"]["corrected"]["value"] == pytest.approx(infants / 21850)
    assert "unknown age: 400. Any children among them are missing" in warnings(many)
    assert many.rate("infant").value == many.children("infant").total / 21850


def test_half_a_month_left_out_is_named_and_withholds_a_bad_verdict(bench, office):
    whole = bench.cells(office.oak, 330, 88, 770, months=range(1, 12))
    half = bench.cells(office.oak, 65, 4, 35, months=[12])
    run = bench.run(whole + half + bench.cells(office.palm, 90, 40, 360))
    oak = bench.shown(run, office.oak)
    assert "Civil has far fewer deaths than usual in Oak for Esfand" in warnings(oak)
    assert "Health" not in warnings(oak)
    assert oak.headline.verdict(0.8) == "gaps"
    assert "in Oak for Esfand" in warnings(bench.shown(run, office.country))


def test_readiness_names_a_month_sent_in_part(office):
    rows = [
        (office.oak.pk, source.pk, month, 45 if (source, month) == (office.civil, 4) else 100)
        for source in (office.health, office.civil)
        for month in range(1, 13)
    ]
    listed = pd.DataFrame(rows, columns=["area", "source", "month", "deaths"])
    tree, sources = Tree(office.country, 1402), [office.health, office.civil]
    (gap,) = gaps_within(office.oak, tree, listed, sources, "solar_hijri")
    assert [each and str(each) for each in gap["months"]] == [None, "part of Tir"]


def test_chance_and_the_seasons_seldom_make_a_month_short(office):
    rng = np.random.default_rng(0)
    tree, rows = Tree(office.country, 1402), []
    for pk in range(10**6, 10**6 + 300):
        tree.areas[pk] = Area(pk=pk, level=2, path=f"{office.north.path}{pk}/")
        season = 1 + 0.12 * np.cos(np.arange(12) * np.pi / 6)
        deaths = rng.poisson(rng.lognormal(3.5, 1) * season)
        for source in (1, 2):
            held = rng.binomial(deaths, rng.uniform(0.5, 0.95))
            rows += [(pk, source, month + 1, count) for month, count in enumerate(held)]
    listed = pd.DataFrame(rows, columns=["area", "source", "month", "deaths"])
    assert len(find_gaps(tree, listed, [1, 2]).short) <= 3


def test_deaths_that_the_lists_place_differently_are_told_to_both_areas(bench, office):
    run = bench.run(disputed=[(office.oak.pk, office.pine.pk, 60)])
    oak, pine, north = (bench.shown(run, a) for a in (office.oak, office.pine, office.north))
    assert "60 counted here are placed elsewhere by another list, and 0" in warnings(oak)
    assert "and 60 counted elsewhere are placed here" in warnings(pine)
    assert north.warnings == []


def test_linking_an_earlier_year_outdates_a_run_that_reads_its_deaths(bench, office):
    def link_earlier_year():
        Linkage.objects.filter(year=1400).update(status="superseded")
        bench.tally(bench.usual(), year=1400)
        linkage = Linkage.objects.filter(year=1400).first()
        Linkage.objects.filter(pk=linkage.pk).update(status="current", snapshot_at=timezone.now())
        Change.objects.filter(first_in=None).update(first_in=linkage)

    census = "".join(f"{name},1400,M,0,500\n" for name in ("Oak", "Palm"))
    bench.send(f"area,year,sex,age,population\n{census}", kind="population")
    first = bench.run()
    link_earlier_year()
    assert is_outdated(first)
    second = bench.run()
    assert not is_outdated(second)
    note_change([office.oak.pk], days_of(1400)[0])
    link_earlier_year()
    assert is_outdated(second, office.north) and not is_outdated(second, office.south)


@pytest.mark.parametrize("civil_rows", [None, 40])
def test_a_list_without_dates_does_not_make_registration_look_complete(bench, office, civil_rows):
    lists = bench.synthetic_lists(200)
    bench.send(lists["health"].drop(columns=DATES, errors="ignore"), source=office.health)
    bench.send(lists["civil"][:civil_rows], source=office.civil)
    oak = bench.shown(bench.finish(bench.start(office.oak)), office.oak)
    if civil_rows:
        assert oak.headline is None and "gives no dates of death" in str(oak.reason)
    else:
        assert oak.headline.low <= 200 <= oak.headline.high
        assert oak.completeness.high < 0.97


@pytest.mark.parametrize(("alone", "is_grave"), [(40, False), (80, True), (2000, True)])
def test_many_deaths_where_one_list_is_absent_make_the_figure_unfit(
    bench, office, client_of, alone, is_grave
):
    cells = bench.cells(office.oak, 50, 50, 900) + bench.cells(office.palm, 0, alone, 0)
    run = bench.run(cells, publish=True)
    for user in (office.admin, office.viewer):
        whole = disclose(user, AreaResult.objects.get(run=run, area=office.country))
        assert "so the total is too low" in warnings(whole)
        assert any_grave(whole.warnings[:1]) == is_grave
        assert whole.headline.verdict(0.8) == ("cannot_tell" if is_grave else "meets")
        for address in (reverse("home"), run.get_absolute_url()):
            assert ("Do not use as it stands" in client_of(user).get(address).text) == is_grave
    assert bench.shown(run, office.oak).headline.verdict(0.8) == "meets"
