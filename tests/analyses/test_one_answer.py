"""What a run makes of stored tables: urban and rural, one list, and the papers' tables."""

import pandas as pd
import pytest
from pytest import approx

from tests.analyses import steady

OUTSIDE = "label,year,indicator,value,low,high\n"


def values(result):
    assert result.outcome, result.needs or result.failure
    return result.outcome.values


def test_urban_and_rural_adults_are_estimated_apart(load, estimate):
    people, deaths = steady.population(), steady.deaths(range(2010, 2016))
    load("population", pd.concat(people.assign(residence=each) for each in ("urban", "rural")))
    rural = deaths.assign(residence="rural", deaths=deaths["deaths"] * 0.75)
    load("deaths_by_age", pd.concat([deaths.assign(residence="urban"), rural]))
    results = estimate()
    found = [
        values(results[f"adult male {r}2010-2015"])["completeness"]
        for r in ("urban ", "", "rural ")
    ]
    assert found == approx([0.8, 0.7, 0.6], abs=0.01)


def test_one_years_deaths_are_set_against_a_total_a_rate_and_adair_lopez(load, tables, estimate):
    registered = steady.deaths([2015])["deaths"].sum()
    people = steady.population(["2015-07-01"])["population"].sum()
    total, rate = registered / 0.8, 1000 * registered / 0.5 / people
    rows = f"UN,2015,deaths,{total},{total / 2},{total * 2}\nSurvey,2015,death rate,{rate},,\n"
    load("outside", OUTSIDE + rows + f"Old,2005,deaths,{total},,\n")
    results = estimate(year=2015)
    found = {
        str(r.title).split(": ")[1]: r for r in results.values() if r.slug == "expected-deaths"
    }
    assert len(found) == 3
    by_total = values(found["UN, 2015"])
    assert [by_total[key] for key in ("low", "completeness", "high")] == approx([0.4, 0.8, 1.6])
    assert values(found["Survey, 2015"])["completeness"] == approx(0.5, abs=0.001)
    predicted = values(found["Adair-Lopez empirical completeness, 2015"])
    assert predicted["completeness"] == approx(values(results["adair-lopez 2015"])["completeness"])
    for result in found.values():
        assert "weaker evidence" in str(result.outcome.warnings)
        assert not {"registered_deaths", "expected"} & set(result.options)
        assert result.for_viewers.values["registered"] % 5 == 0


def test_registered_births_add_up_and_are_set_against_the_health_systems(office, load, estimate):
    load("births", "year,births\n2015,1000\n")
    load("outside", OUTSIDE + "Register,2015,registered births,300,,\n", area=office.north)
    assert estimate(year=2015)["expected-births"].needs
    load("outside", OUTSIDE + "Register,2015,registered births,600,,\n", area=office.south)
    assert values(estimate(year=2015)["expected-births table 2015"])["completeness"] == approx(0.9)


def test_loaded_births_pass_for_registered_ones_only_with_a_warning(load, estimate):
    load("births", "year,births\n2015,1000\n")
    load("outside", OUTSIDE + "UN,2015,births,1250,,\n")
    result = estimate(year=2015)["expected-births 1-un 2015"]
    assert values(result)["completeness"] == approx(0.8)
    assert "was taken for the registered births" in str(result.outcome.warnings[0])


@pytest.fixture
def provinces(office, load):
    """North's child mortality halves between the censuses, and South's stays."""
    for area, level in ((office.north, 0.5), (office.south, 1)):
        censuses = [steady.children(["2010-07-01"], 1), steady.children(["2015-07-01"], level)]
        load("children", pd.concat(censuses), area=area)


def test_provinces_change_between_censuses_in_per_cent(provinces, estimate):
    results = estimate()
    rows = {row["name"]: row for row in values(results["child-ranking area 2015"])["ranking"]}
    assert [rows[name]["q5_change"] for name in ("North", "South")] == approx([-0.5, 0], abs=0.01)
    assert rows["South"]["q5_change_low"] < 0 < rows["South"]["q5_change_high"]
    assert values(results["child-trend 2010-2015"])["changes"][0]["q5_change"] == approx(
        -0.25, abs=0.01
    )


def test_cohorts_draw_both_sexes_and_judge_rates_from_outside(load, estimate):
    days = ["2010-07-01", "2015-07-01"]
    sexes = [steady.children(days, level, sex=sex) for sex, level in (("M", 1.2), ("F", 0.8))]
    load("children", pd.concat(sexes))
    load("outside", OUTSIDE + "Register,2007,under_five,20,,\nRegister,2015,under_five,20,,\n")
    outcome = estimate()["child-cohort 2010-2015"].outcome
    both, sons, daughters = outcome.charts[0].series
    assert len(both.x) == 5 and all(s > d for s, d in zip(sons.y, daughters.y, strict=True))
    covered, beyond = outcome.values["coverage"]
    assert min(both.y) <= 0.02 / covered["coverage"] <= max(both.y) and beyond["coverage"] is None
