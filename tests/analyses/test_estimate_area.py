from dataclasses import replace

import pandas as pd
import pytest

from estimation.inputs.feeds import feed_of, is_in_runs
from estimation.methods.catalog import METHODS
from registry.models import Area
from tests.analyses import steady


def completeness(result):
    assert result.outcome, result.needs or result.failure
    return result.outcome.values["completeness"]


def warnings(result):
    return " ".join(map(str, result.outcome.warnings))


def test_irans_tables_give_the_recomputed_figures(iran, estimate):
    results = estimate()
    female = results["extended-seg female 2011-2016"]
    assert completeness(female) == pytest.approx(0.8224, abs=5e-5)
    assert completeness(results["extended-seg male 2011-2016"]) == pytest.approx(0.9009, abs=5e-5)
    above = results["extended-seg female 2006-2011"]
    assert completeness(above) == pytest.approx(1.0514, abs=5e-5)
    assert "100%" in warnings(above)
    assert results["age-quality 1996"].outcome.values["un_index"] == pytest.approx(
        25.5862, abs=1e-3
    )
    assert results["child 2011"].outcome.values["q5"] == pytest.approx(0.0259, abs=1e-4)
    answer, table = (results[f"{slug} female 2011-2016"] for slug in ("adult", "life-table"))
    assert table.options["adult_completeness"] == completeness(answer)
    assert table.options["adult_completeness_low"] == answer.outcome.values["low"]
    assert not results["adult female 2006-2011"].outcome.values["usable"]
    periods = results["adult-periods female 1996-2016"]
    assert periods.outcome.values["periods"][-1]["completeness"] == completeness(female)
    assert "row for 2006-2011" in warnings(periods) and "row for 2011" not in warnings(periods)


def test_a_known_population_is_recovered_by_every_method(tables, estimate):
    results = estimate()
    waiting = [key for key, each in results.items() if not each.outcome]
    assert waiting == ["child-ranking", "expected-births"]
    for key in (
        "adult male 2010-2015",
        "extended-seg male 2010-2015",
        "ggb female 2010-2015",
        "bgb male 2015",
    ):
        assert completeness(results[key]) == pytest.approx(steady.COMPLETENESS, abs=0.025)
    (child,) = (each for key, each in results.items() if key.startswith("child-completeness"))
    assert completeness(child)["q5"] == pytest.approx(steady.COMPLETENESS, abs=0.05)
    for slug in ("life-table", "full-life-table"):
        figures = results[f"{slug} female 2010-2015"].outcome.figures
        assert figures[0].value == pytest.approx(steady.E0, abs=0.7)
    # Viewers are shown a run's options, so no exact count may be among them.
    kept = {name for result in results.values() for name in result.options}
    assert "census_date" in kept
    assert not kept & {"births", "infant_deaths", "under_five_deaths", "cdr"}


def test_an_area_without_tables_costs_one_query_and_hears_what_each_method_needs(
    office, adults, estimate, django_assert_num_queries
):
    with django_assert_num_queries(2):  # the other one reads the saved options
        results = estimate(office.oak)
    assert list(results) == [slug for slug, method in METHODS.items() if is_in_runs(method)]
    assert all(result.needs and not result.failure for result in results.values())


def test_only_the_model_table_has_no_stored_input():
    unfed = [slug for slug, method in METHODS.items() if not feed_of(method)]
    assert unfed == ["model-life-table", "causes"]


def test_a_new_method_is_fed_by_what_it_asks_for_and_its_crash_stops_no_other(
    tables, estimate, monkeypatch
):
    monkeypatch.setitem(METHODS, "new", replace(METHODS["child"], slug="new"))
    monkeypatch.setitem(METHODS, "ggb", replace(METHODS["ggb"], run=lambda **_: {}["secret"]))
    results = estimate()
    assert results["new 2015"].outcome == results["child 2015"].outcome
    failure = str(results["ggb male 2010-2015"].failure)
    assert "unexpected error" in failure and "secret" not in failure
    assert results["seg male 2010-2015"].outcome


def test_a_missing_year_is_filled_in_with_a_warning_but_most_years_are_not(load, estimate):
    load("population", steady.population())
    load("deaths_by_age", steady.deaths([2010, 2011, 2013, 2014, 2015]))
    assert "no deaths for 2012" in warnings(estimate()["extended-seg male 2010-2015"])
    assert "up to 2011" in str(estimate(year=2011)["extended-seg"].needs)


def test_solar_years_are_shared_out_by_their_own_days(load, estimate):
    load("population", steady.population())
    deaths = steady.deaths(range(1389, 1395))
    # Only the first 102 days of 1394 fall before the second census.
    deaths["deaths"] *= 1 + (deaths["year"] == 1394)
    load("deaths_by_age", deaths)
    result = estimate(year=1394)["ggb male 2010-2015"]
    assert completeness(result) == pytest.approx(0.8 * (1 + 102 / 365 / 5), abs=0.01)


def test_a_total_between_censuses_far_from_whole_years_runs_between_their_days(load, estimate):
    load("population", steady.population(["2010-03-01", "2015-09-01"]))
    total = steady.deaths([2010]).drop(columns="year").assign(year1=2010, year2=2015)
    load("deaths_by_age", total.assign(deaths=total["deaths"] * 5.5))
    result = estimate()["ggb male 2010-2015"]
    assert completeness(result) == pytest.approx(0.8, abs=0.01)
    assert "5.50 years apart" in warnings(result)


def test_migrants_are_allowed_for(load, adults, estimate):
    before = estimate()["ggb male 2010-2015"]
    table = steady.deaths([2010]).drop(columns="year").rename(columns={"deaths": "net_migrants"})
    load("migrants", table.assign(year1=2010, year2=2015, net_migrants=-table["net_migrants"]))
    after = estimate()["ggb male 2010-2015"]
    # Emigrants a fifth as many as the registered deaths leave fewer losses to be deaths.
    assert completeness(after) == pytest.approx(1 / (1 / completeness(before) - 0.2), abs=0.01)
    assert "Net migrants of 2010-2015" in map(str, after.inputs)


def test_a_split_between_the_censuses_is_named(office, adults, estimate):
    Area.objects.create(code="X", name="X", level=0, split_from=office.country, first_year=2012)
    assert "boundaries changed" in warnings(estimate()["ggb male 2010-2015"])


def test_children_are_estimated_by_residence_and_provinces_ranked(office, load, estimate):
    for area, level in ((office.north, 1), (office.south, 2)):
        parts = [
            steady.children(["2015-07-01"], level * extra, residence=residence)
            for residence, extra in (("urban", 1), ("rural", 1.5))
        ]
        load("children", pd.concat(parts), area=area)
    results = estimate()
    q5 = {key: results[f"child {key}2015"].outcome.values["q5"] for key in ("urban ", "", "rural ")}
    assert q5["rural "] / q5["urban "] == pytest.approx(1.5, abs=0.01)
    assert q5[""] / q5["urban "] == pytest.approx(1.25, abs=0.01)
    ranking = results["child-ranking area 2015"].outcome.values["ranking"]
    assert [row["name"] for row in ranking] == ["South", "North"]


def test_census_records_give_sons_and_daughters_apart(load, estimate):
    rows = [(age, int((age - 14) * 0.07 + n / 40)) for age in range(15, 50) for n in range(40)]
    table = pd.DataFrame(rows[::-1], columns=["age", "sons_born"])
    table["daughters_born"] = table["sons_born"]
    for sex, every in (("sons", 10), ("daughters", 20)):
        born = table[f"{sex}_born"]
        table[f"{sex}_surviving"] = born - ((table.index % every == 0) & (born > 0))
    load("microdata", table.assign(year=2015, weight=500))
    results = estimate()
    male, female = (results[f"child {sex} 2015"] for sex in ("male", "female"))
    assert male.outcome.values["q5"] > 1.5 * female.outcome.values["q5"]
    assert "before weighting" in warnings(male)
    assert "day of the census of 2015 is not known" in warnings(male)
    dead = (table["daughters_born"] - table["daughters_surviving"]).groupby(table["age"] // 5).sum()
    assert female.smallest_count == dead[dead > 0].min()  # people, not weights
