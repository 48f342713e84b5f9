"""Registered against expected, and the papers' tables over several periods."""

import pandas as pd
import pytest
from pytest import approx

from estimation.methods._grades import any_grave
from estimation.methods.catalog import run_method
from jobs.messages import Refusal
from tests.methods.adult_cases import iran_table, run, stable
from tests.needs import reference


def deaths(**options):
    return run_method("expected-deaths", {}, {"registered_deaths": 4200, **options})


def test_a_rate_and_its_limits_give_a_share_and_its_range():
    values = deaths(rate=6, low=5, high=7, population=1_000_000).values
    found = [values[key] for key in ("completeness", "low", "high", "unregistered")]
    assert found == approx([0.7, 0.6, 0.84, 1800])


def test_far_more_than_expected_is_marked():
    assert any_grave(deaths(expected=3000).warnings)
    assert not any_grave(deaths(expected=4100).warnings)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "either"),
        ({"expected": 6000, "rate": 6, "population": 1e6}, "either"),
        ({"rate": 0.006, "population": 1e6}, "per 1,000"),
        ({"expected": 6000, "low": 5000}, "both limits"),
        ({"expected": 0}, "expected"),
    ],
)
def test_an_unclear_expectation_is_refused(options, words):
    with pytest.raises(Refusal, match=words):
        deaths(**options)


def periods(table, **options):
    return run_method("adult-periods", {"periods": table}, {"sex": "female", **options})


def test_corrected_rates_and_life_expectancy_are_those_of_complete_registration():
    spans = [(2000, 2010, 0.6), (2010, 2020, 0.9), (2020, 2030, 1)]
    table = pd.concat(stable(c, 0)[0].assign(year1=a, year2=b) for a, b, c in spans)
    *rows, complete = periods(table, child_deaths="like_adults").values["periods"]
    for row, (*_, share) in zip(rows, spans, strict=False):
        assert row["e0_corrected"] == approx(complete["e0_registered"], abs=0.3)
        assert row["deaths_registered"] == approx(share * complete["deaths_registered"])


def test_a_given_completeness_replaces_the_estimate():
    table = iran_table(2011, 2016, "female").assign(year1=2011, year2=2016, completeness=0.837)
    (row,) = periods(table, child_deaths="like_adults").values["periods"]
    assert row["deaths_corrected"] == approx(table.deaths.sum() / 5 / 0.837)


def test_a_published_method_gives_deaths_by_age_before_and_after():
    outcome = run("extended-seg", stable()[0])
    (table,) = (each for each in outcome.tables if "before and after" in str(each.title))
    registered, corrected = table.rows[-1][2:4]
    assert registered / corrected == approx(outcome.values["completeness"])


def test_the_registers_coverage_of_child_deaths_is_near_koosheshis():
    means = pd.read_csv(reference("iran_child", "koosheshi_t1_inputs.csv"))
    tables = {k: means[means.census_sh == y] for k, y in (("first", 1385), ("second", 1390))}
    printed = pd.read_csv(reference("iran_child", "koosheshi_t5_coverage.csv"))
    printed = printed.query("source == 'CVRS' and sex == 'both' and index == 'q5'")
    names = {"source": "label", "reference_year_sh": "year", "index": "indicator"}
    tables["outside"] = printed.rename(columns=names | {"per_1000": "value"})
    options = {"first_date": 1385.6, "second_date": 1390.6, "tables": "levels", "rule": "paper"}
    ours = run_method("child-cohort", tables, options).values["coverage"]
    assert [100 * row["coverage"] for row in ours] == approx(
        printed.coverage_percent.tolist(), abs=5
    )
