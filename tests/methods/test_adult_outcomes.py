"""What the adult methods tell their reader."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation.methods.adult.ranges import candidate_ranges
from estimation.methods.catalog import run_method
from estimation.methods.serialize import outcome_to_json
from jobs.messages import Refusal
from tests.methods.adult_cases import run, stable, warned

TABLE = stable()[0]
IRAN_2013 = {
    "year": 2013,
    "cdr": 3.36826,
    "share_65_plus": 0.048056,
    "5q0": 0.0198872,
    "under5_completeness": 0.610638,
    "country": "iran",
}


def scaled(column, factor, ages):
    return TABLE.assign(**{column: TABLE[column] * np.where(TABLE.age.isin(ages), factor, 1)})


@pytest.mark.parametrize("slug", ["ggb", "seg", "ggb-seg", "extended-seg", "adult-comparison"])
def test_sound_counts_bring_charts_and_tables_but_no_warning(slug):
    outcome = run(slug, TABLE)
    assert outcome.warnings == []
    assert outcome.charts and outcome.tables
    assert all(len(row) == len(table.columns) for table in outcome.tables for row in table.rows)
    assert all(len(line.x) == len(line.y) for chart in outcome.charts for line in chart.series)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (stable(completeness=1.03)[0], {}, "above 100%"),
        (stable(completeness=0.5)[0], {}, "gives only"),
        (stable(coverage=0.9)[0], {}, "first census seems to have covered 90%"),
        (stable(years=20)[0], {"years": 20}, "more than 15 years apart"),
        (TABLE, {"subnational": True}, "No migration was given"),
        (scaled("pop2", 1.1, [45]), {}, "People aged 35-39"),
        (scaled("pop2", 1.2, range(70, 90)), {}, "The methods disagree"),
        (scaled("deaths", 10, range(10, 40)), {}, "outside the model life tables"),
        (TABLE, {"open_age": 65}, "Only 6 of the twelve"),
    ],
)
def test_a_broken_assumption_is_named(table, options, words):
    assert warned(run("extended-seg", table, **options), words)


def test_completeness_above_one_is_not_capped():
    assert run("seg", stable(completeness=1.3)[0]).values["completeness"] == approx(1.3, abs=0.03)


def test_given_migration_answers_the_warning_for_an_area():
    assert not warned(run("ggb", TABLE.assign(net_migrants=0), subnational=True), "No migration")


@pytest.mark.parametrize("slug", ["bgb", "preston-coale"])
def test_one_census_methods_say_what_they_assume(slug):
    table = TABLE.rename(columns={"pop1": "population"}).drop(columns="pop2")
    outcome = run(slug, table, census_offset=-5)
    assert outcome.values["completeness"] == approx(0.8, abs=0.03)
    assert outcome.values["growth_rate"] == approx(0.02, abs=0.001)
    assert warned(outcome, "steady for decades")


def test_the_spread_of_twelve_ranges_is_not_called_a_confidence_interval():
    outcome = run("extended-seg", TABLE)
    assert len(outcome.values["ranges"]) == 12
    assert str(outcome.figures[0].interval) == "spread across age ranges"
    assert "confidence" not in str(outcome_to_json(outcome)).lower()


def test_the_result_is_shown_for_a_year_more_and_less_of_life_in_the_open_group():
    values = run("extended-seg", TABLE, e_open=5).values
    for e_open, key in ((4, "completeness_e_open_minus_1"), (6, "completeness_e_open_plus_1")):
        assert values[key] == approx(
            run("extended-seg", TABLE, e_open=e_open).values["completeness"]
        )


def test_the_correction_above_50_is_shown_beside_the_uncorrected_result():
    plain = run("seg", TABLE).values["completeness"]
    corrected = run("seg", TABLE, correct_old_ages=True)
    assert corrected.values["completeness"] != approx(plain, abs=0.001)
    assert corrected.values["completeness_uncorrected"] == corrected.figures[1].value == plain


def test_all_ranges_are_summed_up_by_their_median_and_quartiles():
    assert [len(candidate_ranges("all", open_age)) for open_age in (75, 85)] == [36, 55]
    values = run("ggb", TABLE, ages="all").values
    quartiles = np.quantile([row["completeness"] for row in values["ranges"]], [0.25, 0.5, 0.75])
    assert [values[key] for key in ("spread_low", "completeness", "spread_high")] == approx(
        quartiles
    )


def test_one_methods_failure_leaves_the_others_in_the_comparison():
    outcome = run("adult-comparison", TABLE.assign(pop2=2 * TABLE.pop2))
    assert [row["method"] for row in outcome.values["methods"]] == ["ggb", "seg", "ggb-seg"]
    assert warned(outcome, "Extended SEG: The method finds no answer")


def test_a_life_table_that_cannot_be_built_leaves_the_estimate_standing():
    outcome = run("seg", scaled("deaths", 0, range(45)), e_open=5)
    assert outcome.values["life_table"] is None
    assert outcome.values["completeness"] == approx(0.8, abs=0.03)
    assert warned(outcome, "No life table can be built")


@pytest.mark.parametrize(("others", "whipple", "myers"), [(1, 100, 0), (0, 500, 90)])
def test_heaping_indices_span_their_whole_scale(others, whipple, myers):
    ages = np.arange(100)
    table = pd.DataFrame({"age": ages, "population": np.where(ages % 10, others, 1)})
    outcome = run_method("age-quality", {"table": table}, {})
    assert (outcome.values["whipple"], outcome.values["myers"]) == approx((whipple, myers))
    assert warned(outcome, "rounded to end in 0 or 5") == (whipple > 125)


def test_myers_index_is_left_out_when_the_ages_stop_early():
    table = pd.DataFrame({"age": range(76), "male": 10, "female": 10})
    outcome = run_method("age-quality", {"table": table}, {})
    assert [outcome.values[key] for key in ("whipple", "myers", "un_index")] == [100, None, 0]
    assert warned(outcome, "up to 89")


def test_smoothing_spreads_a_peak_over_five_ages():
    table = pd.DataFrame({"age": range(80), "population": 10 + 50 * (np.arange(80) == 30)})
    rows = run_method("smooth-ages", {"table": table}, {}).values["rows"]
    assert [row["population"] for row in rows[27:34]] == approx([10, 20, 20, 20, 20, 20, 10])


@pytest.mark.parametrize("year", [2013, 1392])
def test_adair_lopez_takes_the_year_in_either_calendar(year):
    values = run_method("adair-lopez", {}, IRAN_2013 | {"year": year}).values
    assert values["completeness"] == approx(0.8331, abs=0.001)


def test_adair_lopez_warns_of_an_unlisted_country_and_of_years_beyond_its_data():
    outcome = run_method("adair-lopez", {}, IRAN_2013 | {"country": "Iarn", "year": 2024})
    assert warned(outcome, "no country called “Iarn”")
    assert warned(outcome, "1970 to 2016")


@pytest.mark.parametrize("name", ["share_65_plus", "5q0", "under5_completeness"])
def test_adair_lopez_refuses_a_percentage_for_a_fraction(name):
    with pytest.raises(Refusal, match=f"{name} must lie between"):
        run_method("adair-lopez", {}, IRAN_2013 | {name: 100 * IRAN_2013[name]})
