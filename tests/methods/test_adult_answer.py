"""`estimate adult`. benchmarks/adult_accuracy.py gives the full table of errors."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks import adult_accuracy as known
from estimation.methods._grades import any_grave
from jobs.messages import Refusal
from tests.methods.adult_cases import run, stable, warned

TABLE, E85 = stable()


def width(outcome):
    return outcome.values["high"] - outcome.values["low"]


def holds(outcome, truth=0.8):
    return outcome.values["low"] < truth < outcome.values["high"]


@pytest.mark.parametrize("open_age", [65, 75, 85])
@pytest.mark.parametrize("years", [3, 5, 7.5, 10])
def test_a_sound_table_gives_its_completeness_in_a_narrow_range(open_age, years):
    outcome = run("adult", stable(years=years)[0], years=years, open_age=open_age)
    assert outcome.values["completeness"] == approx(0.8, abs=0.005)
    assert holds(outcome) and width(outcome) < 0.1 and outcome.values["usable"]


def test_one_census_given_twice_is_marked():
    uneven = TABLE["pop1"] * np.where(TABLE.index == 8, 1.3, 1)  # one large generation
    outcome = run("adult", TABLE.assign(pop1=uneven, pop2=uneven))
    assert "given twice" in str(outcome.warnings[0]) and not outcome.values["usable"]


def test_life_expectancy_at_the_open_age_is_the_populations_own():
    table, e85 = stable(level=0.5)
    outcome = run("adult", table)
    assert outcome.values["e_open"] == approx(e85, abs=0.3)
    assert outcome.values["e_open_model"] < e85 - 1 and warned(outcome, "by the West model")


def test_a_change_in_census_coverage_is_found_and_allowed_for():
    outcome = run("adult", stable(coverage=0.95)[0])
    assert outcome.values["completeness"] == approx(0.8, abs=0.01)
    assert outcome.values["diagnostics"]["k"] == approx(0.95, abs=0.005)
    assert warned(outcome, "covered 95% as much")


def test_unrecorded_emigration_is_named_and_widens_the_range():
    left = 0.15 * np.exp(-(((TABLE.age - 30) / 12) ** 2))
    outcome = run("adult", TABLE.assign(pop2=TABLE.pop2 * (1 - left)))
    assert outcome.values["completeness"] == approx(0.8, abs=0.02)
    assert warned(outcome, "have left") and width(outcome) > 1.5 * width(run("adult", TABLE))


def test_a_small_population_gets_a_wide_range_and_a_tiny_one_a_mark():
    def of(people):
        counts = TABLE[["pop1", "pop2", "deaths"]] * people / TABLE.pop1.sum()
        return run("adult", counts.assign(age=TABLE.age))

    assert width(of(20_000)) > 2 * width(of(2_000_000)) and of(20_000).values["usable"]
    assert warned(of(1000), "allow anything from") and not of(1000).values["usable"]


def test_more_deaths_than_the_censuses_lost_are_shown_and_marked():
    outcome = run("adult", TABLE.assign(deaths=TABLE.deaths * 1.6))
    assert outcome.values["completeness"] == approx(1.28, abs=0.01)
    assert any_grave(outcome.warnings)


def test_a_mistyped_count_gives_no_usable_figure():
    outcome = run("adult", TABLE.assign(pop2=TABLE.pop2.mask(TABLE.age == 50, TABLE.pop2 * 2)))
    assert warned(outcome, "mistyped count") and not outcome.values["usable"]


def test_censuses_in_the_wrong_order_give_no_usable_figure():
    assert not run("adult", TABLE.assign(pop1=TABLE.pop2, pop2=TABLE.pop1)).values["usable"]


def test_urban_and_rural_are_estimated_apart_and_together():
    parts = [stable(0.95)[0].assign(residence="urban"), stable(0.65)[0].assign(residence="R")]
    table = pd.concat(parts, ignore_index=True)
    values = run("adult", table).values
    found = {name: each["completeness"] for name, each in values["by_residence"].items()}
    assert found == approx({"urban": 0.95, "rural": 0.65}, abs=0.01)
    assert values["completeness"] == approx(0.8, abs=0.01)
    assert run("adult", table, residence="rural").values["completeness"] == found["rural"]
    with pytest.raises(Refusal, match="same ages"):
        run("adult", table.drop(index=5))
    with pytest.raises(Refusal, match="Choose that residence"):
        run("adult", parts[0])


@pytest.mark.parametrize(("open_age", "most"), [(85, 1.8), (75, 2.1)])
def test_swedens_complete_registration_which_was_not_fitted(open_age, most):
    found = known.summary(
        known.errors(known.complete_registration("Sweden", open_age), with_seg=False)
    )
    assert found["RMSE"] <= most and found["held %"] >= 90 and not found["refused"]


def test_another_simulators_faulty_tables_which_were_not_fitted():
    found = known.summary(known.errors(known.outside_simulations(), with_seg=False))
    assert found["RMSE"] <= 4.5 and found["held %"] >= 88 and found["half-width"] <= 9
    assert not found["refused"]
