"""Correcting, joining and modelling life tables, on populations whose truth is known."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from estimation.methods.catalog import run_method
from estimation.methods.child.brass import AGE_GROUPS
from estimation.methods.life_tables import log_quadratic, modified_logit
from estimation.methods.life_tables.abridged import from_rates, group_labels
from estimation.methods.life_tables.families import look_up
from estimation.methods.life_tables.names import FAMILIES, INDICES
from jobs.messages import Refusal

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=40)
sexes = st.sampled_from(["male", "female"])

TRUTH = from_rates(look_up("west", "female", "e0", 65).mx[:21], "female")
TABLE = pd.DataFrame(
    {
        "age": group_labels(TRUTH.ages),
        "population": 1e5 * TRUTH.person_years,
        "deaths": 1e5 * TRUTH.dx,
    }
)
CHILDREN = pd.DataFrame(
    {
        "age_group": AGE_GROUPS,
        "mean_ceb": [0.2, 1.2, 2.5, 3.7, 4.6, 5.2, 5.5],
        "proportion_dead": [0.05, 0.06, 0.07, 0.08, 0.09, 0.10, 0.12],
    }
)


def run(slug, table=None, children=None, **options):
    return run_method(slug, {"table": table, "children": children}, {"sex": "female", **options})


def said(outcome):
    return " ".join(map(str, outcome.warnings))


def registered(child, adult):
    return TABLE.assign(deaths=TABLE.deaths * np.where(TRUTH.ages < 5, child, adult))


def changed(name, row, value):
    table = TABLE.astype(object)
    table.loc[row, name] = value
    return table


@seeded
@given(st.lists(st.floats(0, 0.3), min_size=5, max_size=22), st.floats(0.01, 0.9), sexes)
def test_survivors_never_rise_and_the_table_returns_its_rates(closed, open_rate, sex):
    table = from_rates([*closed, open_rate], sex)
    assert (np.diff(table.lx) <= 0).all()
    assert table.dx / table.person_years == pytest.approx([*closed, open_rate], abs=1e-9)


@seeded
@given(st.floats(0.2, 1), st.floats(0.2, 1), st.floats(0.5, 10))
def test_correction_recovers_the_true_table_and_crude_rate(child, adult, years):
    options = {"child_completeness": child, "adult_completeness": adult, "years": years}
    values = run("life-table", registered(child * years, adult * years), **options).values
    assert values["e0"] == pytest.approx(TRUTH.index("e0"))
    assert values["crude_death_rate"] == pytest.approx(1 / TRUTH.index("e0"))
    assert values["registered"]["e0"] >= values["e0"] - 1e-9


def test_adult_completeness_never_touches_children():
    outcome = run("life-table", TABLE, adult_completeness=0.8)
    assert outcome.values["5q0"] == outcome.values["registered"]["5q0"]
    assert "under 5 are not corrected" in said(outcome)


def test_completeness_above_one_is_applied_with_a_warning():
    outcome = run("life-table", TABLE, adult_completeness=1.05, child_completeness=1)
    assert outcome.values["e0"] > outcome.values["registered"]["e0"]
    assert "105.0% removes deaths" in said(outcome)


def test_a_group_0_to_4_is_divided_by_the_model_pattern():
    merged = TABLE[1:].copy()
    merged.loc[1] = ["0-4", TABLE.population[:2].sum(), TABLE.deaths[:2].sum()]
    outcome = run("life-table", merged)
    assert outcome.values["1q0"] == pytest.approx(TRUTH.index("1q0"), rel=0.005)
    assert outcome.values["e0"] == pytest.approx(TRUTH.index("e0"), abs=0.01)
    assert "does not give infants apart" in said(outcome)


def test_single_years_are_grouped():
    widths = np.append(np.diff(TRUTH.ages), 1).astype(int)
    single = TABLE[["population", "deaths"]].div(widths, axis=0).loc[TABLE.index.repeat(widths)]
    single = single.reset_index(drop=True).assign(age=range(widths.sum()))
    assert run("life-table", single).values["e0"] == pytest.approx(TRUTH.index("e0"))


def test_deaths_of_unknown_age_are_spread_not_dropped():
    table = registered(0.9, 0.9)
    table.loc[len(table)] = ["unknown", np.nan, 0.1 * TABLE.deaths.sum()]
    outcome = run("life-table", table)
    assert outcome.values["e0"] == pytest.approx(TRUTH.index("e0"))
    assert "10.0% of deaths had no age" in said(outcome)


def test_a_closed_group_may_have_no_deaths():
    outcome = run("life-table", changed("deaths", 3, 0))
    assert outcome.values["table"][3]["qx"] == 0
    assert "No deaths are registered at ages 10-14" in said(outcome)


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (changed("population", 4, 0), {}, "aged 15-19 is zero"),
        (changed("deaths", 4, -1), {}, "Row 6, column deaths"),
        (changed("deaths", 4, 1e7), {}, "ages 15-19 is so high"),
        (changed("deaths", 20, 0), {}, r"95\+ has no deaths"),
        (changed("age", 20, "95-99"), {}, "Row 22: .* only the last is open"),
        (changed("age", 5, "15-19"), {}, "Row 7 repeats"),
        (TABLE.drop(index=6), {}, "no row for ages 25"),
        (TABLE.drop(index=1), {}, "no row for ages 1-4"),
        (changed("deaths", 19, 1), {"closure": "extended"}, "cannot be extended"),
        (TABLE, {"adult_completeness": 85}, "such as 0.85"),
        (TABLE, {"years": 0}, "years must be above zero"),
    ],
)
def test_impossible_tables_are_refused_by_their_cell(table, options, cause):
    with pytest.raises(Refusal, match=cause):
        run("life-table", table, **options)


@settings(seeded, max_examples=15)
@given(st.floats(0.005, 0.25), st.floats(0.1, 0.6), sexes)
def test_every_allowed_pair_of_indices_recovers_its_modified_logit_table(q5, adult, sex):
    system = modified_logit.system_for(sex)
    try:
        truth = modified_logit.from_l5_l60(1 - q5, (1 - q5) * (1 - adult), system).table
    except Refusal:
        assume(False)
    assert (np.diff(truth.lx) < 0).all()
    for pair in set(combinations(INDICES, 2)) - {("45q15", "20q60")}:
        targets = {name: truth.index(name) for name in pair}
        found = modified_logit.match(targets, system).table
        assert {name: found.index(name) for name in pair} == pytest.approx(targets, abs=1e-6)
        if pair != ("20q60", "e0"):  # two tables can share these
            assert found.lx == pytest.approx(truth.lx, abs=1e-5), pair


def test_a_second_table_with_the_same_two_values_is_named():
    light = run("modified-logit", **{"5q0": 0.0156, "45q15": 0.5}).values
    outcome = run("modified-logit", **{name: light[name] for name in ("20q60", "e0")})
    assert outcome.values["5q0"] > 0.025
    assert "5q0 = 0.0156 and 45q15 = 0.5000 has them too" in said(outcome)


@seeded
@given(st.floats(0.003, 0.3), st.floats(-3, 3), st.sampled_from(["male", "female", "both"]))
def test_the_log_quadratic_recovers_its_parameters(q5, k, sex):
    truth = log_quadratic.generate(np.log(q5), k, sex).table
    for pair in (("5q0", "e0"), ("1q0", "45q15")):
        fit = log_quadratic.match({name: truth.index(name) for name in pair}, sex)
        assert (fit.h, fit.k) == pytest.approx((np.log(q5), k), abs=1e-6)


@pytest.mark.parametrize(
    ("slug", "options", "cause"),
    [
        ("modified-logit", {"5q0": 0.05}, "exactly two"),
        ("modified-logit", {"5q0": 0.05, "e0": 60, "45q15": 0.2}, "exactly two"),
        ("modified-logit", {"5q0": 0.05, "e0": 60, "l5": 0.9}, "exactly two"),
        ("modified-logit", {"45q15": 0.2, "20q60": 0.6}, "can share"),
        ("modified-logit", {"5q0": 25, "e0": 60}, "between 0 and 1"),
        ("modified-logit", {"5q0": 0.02, "1q0": 0.03}, "must be lower"),
        ("modified-logit", {"5q0": 0.2, "e0": 85}, "No life table"),
        ("modified-logit", {"1q0": 0.2, "e0": 85}, "No life table"),
        ("log-quadratic", {"5q0": 0.2, "e0": 85}, "No life table"),
        ("log-quadratic", {}, "Give one of"),
        ("brass-logit", {"l5": 0.8, "l60": 0.9}, "must fall with age"),
        ("model-life-table", {"e0": 95}, "from 20 to 90"),
        ("model-life-table", {"level": 20, "family": "chilean"}, "Only the Coale-Demeny"),
        ("model-life-table", {"e0": 60, "5q0": 0.1}, "exactly one"),
    ],
)
def test_a_model_without_one_answer_refuses(slug, options, cause):
    with pytest.raises(Refusal, match=cause):
        run(slug, **options)


@pytest.mark.parametrize(
    ("slug", "options", "warning"),
    [
        ("modified-logit", {"5q0": 0.002, "45q15": 0.06}, "outside the life tables behind"),
        ("modified-logit", {"5q0": 0.05, "1q0": 0.038}, "almost nothing about adults"),
        ("log-quadratic", {"5q0": 0.02, "45q15": 0.4}, "outside the usual range"),
    ],
)
def test_a_model_far_from_its_data_warns(slug, options, warning):
    assert warning in said(run(slug, **options))


@seeded
@given(
    st.sampled_from(list(FAMILIES)), st.sampled_from(["male", "female", "both"]), st.floats(20, 90)
)
def test_a_model_table_is_found_again_by_any_of_its_indices(family, sex, e0):
    values = run("model-life-table", family=family, sex=sex, e0=e0).values
    assert (np.diff([row["lx"] for row in values["table"]]) <= 0).all()
    for index in ("1q0", "5q0", "45q15"):
        again = look_up(family, sex, index, values[index])
        assert again.index("e0") == pytest.approx(e0, abs=1e-6)


def test_males_of_a_level_have_a_lower_life_expectancy():
    e0 = [run("model-life-table", sex=sex, level=20).values["e0"] for sex in ("female", "male")]
    assert e0 == pytest.approx([67.5, 63.6], abs=0.05)


def test_brass_logit_passes_through_its_points_and_keeps_the_slope_with_one():
    values = run("brass-logit", l5=0.9, l60=0.6, standard="north").values
    assert (values["l5"], values["l60"]) == pytest.approx((0.9, 0.6))
    assert run("brass-logit", l5=0.9).values["beta"] == 1


def test_the_join_recovers_the_truth_and_its_family():
    child = {name: TRUTH.index(name) for name in ("1q0", "5q0")}
    outcome = run("full-life-table", registered(0.3, 0.7), adult_completeness=0.7, **child)
    assert outcome.values["e0"] == pytest.approx(TRUTH.index("e0"), abs=0.001)
    models = outcome.values["models"]
    assert (len(models), models[0]["model"]) == (12, "west")
    assert models[0]["rmse"] < 0.01 < models[1]["rmse"]
    assert sum(len(chart.series) - 1 for chart in outcome.charts[1:]) == 12


def test_the_join_takes_the_child_estimate_for_the_date_of_the_deaths():
    daughters = CHILDREN.assign(sex="female")
    group = run("child", children=daughters, census_date=2010.5).values["groups"][4]
    dates = {"census_date": 2010.5, "deaths_date": group["date"]}
    assert run("full-life-table", TABLE, daughters, **dates).values["5q0"] == pytest.approx(
        group["q5"]
    )
    assert "years before its census" in said(run("full-life-table", TABLE, daughters))


def test_a_child_estimate_for_both_sexes_is_scaled_to_each():
    male, both, female = (
        run("full-life-table", TABLE, CHILDREN, sex=sex).values["5q0"]
        for sex in ("male", "both", "female")
    )
    assert male > both > female
    assert (1.05 * male + female) / 2.05 == pytest.approx(both, abs=1e-4)
