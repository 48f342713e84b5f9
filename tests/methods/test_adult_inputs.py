"""The forms that census and death tables come in, and the faults that they come with."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation.methods.adult.inputs import two_censuses
from estimation.methods.adult.period import apportion, deaths_between
from estimation.methods.catalog import run_method
from jobs.messages import Refusal
from registry.reading.calendars import GREGORIAN, SOLAR_HIJRI, to_date
from tests.methods.adult_cases import run, stable, warned

TABLE = stable()[0]
COUNTS = ["pop1", "pop2", "deaths"]
LABELS = [f"{age}-{age + 4}" for age in range(0, 85, 5)]


def completeness(table, **options):
    return run("extended-seg", table, **options).values["completeness"]


def with_cell(row, column, value, table=TABLE):
    changed = table.astype(object)
    changed.loc[row, column] = value
    return changed


def with_row(age, counts, table=TABLE):
    return pd.concat([table, pd.DataFrame([{"age": age, **counts}])], ignore_index=True)


def infants_apart():
    table = with_row(1, 0.75 * TABLE.loc[0, COUNTS])
    table.loc[0, COUNTS] *= 0.25
    return table


@pytest.mark.parametrize(
    "table",
    [
        TABLE.assign(age=[*LABELS, "85+"]),
        TABLE[::-1],
        TABLE.astype(str),
        TABLE.assign(net_migrants=""),
        pd.concat([TABLE.assign(sex="M", deaths=1), TABLE.assign(sex="F")]),
        infants_apart(),
        stable(width=1)[0],
    ],
    ids=[
        "labels",
        "reversed",
        "text",
        "blank migrants",
        "both sexes",
        "infants apart",
        "single ages",
    ],
)
def test_the_same_counts_in_another_form_give_the_same_result(table):
    assert completeness(table) == approx(completeness(TABLE))


def test_groups_beyond_85_are_closed_at_85():
    table = with_row(90, 0.25 * TABLE.loc[17, COUNTS])
    table.loc[17, COUNTS] *= 0.75
    assert completeness(table) == approx(completeness(TABLE))


def test_a_lower_open_age_gathers_the_older_groups():
    counts, _ = two_censuses(TABLE, sex="male", years=10, open_age=75)
    assert (counts.open_age, counts.deaths[-1]) == approx((75, TABLE.deaths[15:].sum()))


def test_deaths_of_unknown_age_are_shared_in_proportion_and_many_bring_a_warning():
    outcome = run("extended-seg", with_row("unknown", {"deaths": 0.1 * TABLE.deaths.sum()}))
    assert outcome.values["completeness"] == approx(1.1 * completeness(TABLE))
    assert warned(outcome, "Age is unknown for 9.1% of column deaths")
    assert not warned(run("seg", with_row("", {"deaths": 5})), "Age is unknown")


def test_yearly_averages_are_multiplied_by_the_period():
    yearly = TABLE.assign(deaths=TABLE.deaths / 10)
    assert completeness(yearly, annual_means=True) == approx(completeness(TABLE))


@pytest.mark.parametrize("slug", ["ggb", "seg", "ggb-seg"])
def test_recorded_emigration_is_not_taken_for_unregistered_deaths(slug):
    # Leaving in proportion to dying is the same to the censuses as dying unregistered.
    table, e_open = stable()
    leavers = (-0.25 * table.deaths).where(table.age < 85, 0)
    table.loc[17, "deaths"] /= 0.8
    result = run(slug, table.assign(net_migrants=leavers), ages="15-64", e_open=e_open)
    assert result.values["completeness"] == approx(1, abs=0.03)
    assert run(slug, table, ages="15-64", e_open=e_open).values["completeness"] < 0.9


def test_smoothing_brings_heaped_ages_nearer_the_truth():
    clean = stable(width=1)[0]
    heaped = clean.copy()
    for age in range(30, 81, 10):
        moved = 0.5 * heaped.loc[age - 1, COUNTS]
        heaped.loc[age - 1, COUNTS] -= moved
        heaped.loc[age, COUNTS] += moved

    def ratios(table, **options):
        return np.array(run("seg", table, **options).charts[0].series[0].y)

    errors = [np.abs(ratios(heaped, smooth=flag) - ratios(clean)).max() for flag in (True, False)]
    assert errors[0] < errors[1] / 2


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (with_cell(3, "deaths", -1), {}, "Row 5, column deaths"),
        (with_cell(3, "pop1", "many"), {}, "Row 5, column pop1"),
        (with_cell(3, "pop2", None), {}, "Row 5 has no number under pop2"),
        (with_cell(3, "pop2", 0), {}, "Column pop2 has nobody aged 15-19"),
        (with_cell(17, "deaths", 0), {}, "no deaths aged 85 and over"),
        (with_cell(3, "age", 10), {}, "Rows 4 and 5 both hold age 10"),
        (with_cell(17, "age", "85-89"), {}, "must end with an open age group"),
        (with_cell(15, "age", "75+"), {}, "both hold age 80"),
        (with_row("", TABLE[COUNTS].sum()), {}, "holds the whole total"),
        (TABLE.drop(index=6), {}, "starts at age 30"),
        (stable(width=1)[0].drop(index=33), {}, "starts at age 33"),
        (stable(width=1)[0].drop(index=74), {}, "starts at age 74"),
        (TABLE[1:], {}, "starts at age 0"),
        (TABLE[:0], {}, "starts at age 0"),
        (TABLE[:12], {}, "must end with an open age group"),
        (TABLE.drop(columns="deaths"), {}, "no column named deaths"),
        (TABLE.assign(sex="M"), {}, "No row has “female” under sex"),
        (TABLE, {"years": 0}, "years must be above zero"),
        (TABLE, {"years": 2011}, "years must lie between 0 and 50"),
        (TABLE, {"years": None}, "Give either the years"),
        (TABLE, {"ages": "30-39"}, "at least three five-year groups"),
        (TABLE, {"ages": "30-89"}, "between the ages of 5 and 84"),
        (TABLE, {"ages": "30-75"}, "such as 30-74"),
        (TABLE, {"e_open": 80}, "e_open must lie between 1 and 30"),
        (TABLE, {"smooth": True}, "each single year of age"),
        (TABLE, {"open_age": 72}, "open_age must be one of"),
        (TABLE.assign(pop2=3 * TABLE.pop2), {}, "finds no answer"),
    ],
)
def test_impossible_input_is_refused_with_its_cause(table, options, words):
    with pytest.raises(Refusal, match=words):
        run("extended-seg", table, **options)


def test_a_column_that_is_not_used_is_named():
    assert warned(run("ggb", TABLE.assign(movers=5)), "not used: movers")


def test_each_year_gives_its_share_of_the_period():
    by_year = {2001 + step: [100 + 10 * step] for step in range(6)}
    deaths, warnings = apportion(by_year, 2001.75, 2006.25)
    assert (deaths.tolist(), warnings) == ([562.5], [])


def test_a_missing_year_is_filled_from_its_neighbours_with_a_warning():
    deaths, [warning] = apportion({2002: [100, 1], 2004: [200, 1]}, 2001, 2005)
    assert deaths == approx([100 + 100 + 150 + 200, 4])
    assert "2001, 2003" in str(warning)


def test_solar_hijri_years_are_shared_out_in_their_own_calendar():
    first, second = to_date(1390, 7, 1, SOLAR_HIJRI), to_date(1392, 1, 1, SOLAR_HIJRI)
    deaths, years, _ = deaths_between({1390: [365], 1391: [1000]}, first, second, SOLAR_HIJRI)
    assert (deaths[0], years) == approx((179 + 1000, 1 + 179 / 365))


def test_deaths_of_other_years_cannot_stand_for_the_period():
    with pytest.raises(Refusal, match="no deaths for any year from 2011 to 2016"):
        deaths_between({1390: [5]}, date(2011, 10, 24), date(2016, 9, 24), GREGORIAN)


def test_deaths_by_year_give_the_result_of_their_total():
    years = [TABLE.assign(year=year, deaths=TABLE.deaths / 10) for year in range(1385, 1396)]
    outcome = run_method(
        "extended-seg",
        {"table": TABLE[["age", "pop1", "pop2"]], "yearly_deaths": pd.concat(years)},
        {"sex": "f", "first_census": "1385/08/06", "second_census": "۱۳۹۵/۰۸/۰۶"},
    )
    assert outcome.values["completeness"] == approx(completeness(TABLE), abs=0.001)
