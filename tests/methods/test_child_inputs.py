"""The forms that reports of children come in, and the ones that are refused."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.methods.catalog import run_method
from estimation.methods.child.brass import AGE_GROUPS
from estimation.methods.child.dates import decimal_year
from estimation.methods.child.microdata import from_records
from estimation.methods.life_tables.names import FAMILIES
from jobs.messages import Refusal

WOMEN = np.array([9000, 8000, 7000, 6000, 5000, 4000, 3000])
BORN = np.array([1800, 9600, 17500, 22200, 23000, 20800, 16500])
DEAD = np.array([100, 600, 1200, 1700, 2000, 2100, 1900])
TABLE = pd.DataFrame(
    {"age_group": AGE_GROUPS, "women": WOMEN, "ceb": BORN, "surviving": BORN - DEAD}
)
SONS = TABLE.assign(sex="M", ceb=BORN * 0.5, surviving=BORN * 0.5 - DEAD * 0.55)
DAUGHTERS = TABLE.assign(sex="F", ceb=BORN * 0.5, surviving=BORN * 0.5 - DEAD * 0.45)


def run(slug, table, **options):
    return run_method(slug, {"children": table}, {"census_date": 2010.5, **options})


def column(table, key="q5", **options):
    return [row[key] for row in run("child", table, **options).values["groups"]]


def said(outcome):
    return " ".join(map(str, outcome.warnings))


def stacked(*tables):
    return pd.concat(tables, ignore_index=True)


def changed(name, row, value, table=TABLE):
    table = table.astype(object)
    table.loc[row, name] = value
    return table


@pytest.mark.parametrize(
    "columns",
    [
        {"women": WOMEN, "ceb": BORN, "dead": DEAD},
        {"women": WOMEN, "surviving": BORN - DEAD, "dead": DEAD},
        {"mean_ceb": BORN / WOMEN, "proportion_dead": DEAD / BORN},
        {"mean_ceb": BORN / WOMEN, "mean_surviving": (BORN - DEAD) / WOMEN},
    ],
)
def test_all_input_forms_agree(columns):
    assert column(pd.DataFrame({"age_group": AGE_GROUPS, **columns})) == pytest.approx(
        column(TABLE)
    )


def test_row_order_digits_and_separators_do_not_matter():
    written = TABLE.assign(
        age_group=[f"{age}" for age in range(15, 50, 5)],
        women=[f"{n:,}" for n in WOMEN],
        ceb=[str(n).translate(str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")) for n in BORN],
    )
    assert column(written[::-1]) == pytest.approx(column(TABLE))


def test_a_regular_table_draws_no_warning():
    assert run("child", TABLE).warnings == []


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (changed("surviving", 3, 99999), r"Row 5 \(ages 30-34\): more children survive"),
        (changed("women", 1, 0), "Row 3 .* women is zero"),
        (changed("women", 1, 8), "Row 3 .* so many children"),
        (changed("ceb", 2, -4), "Row 4, column ceb"),
        (changed("ceb", 2, "many"), "Row 4, column ceb: “many”"),
        (changed("ceb", 2, "inf"), "Row 4, column ceb"),
        (changed("surviving", 6, None), "Row 8 has no number under surviving"),
        (changed("age_group", 1, "20-29"), "Row 3 is not a five-year age group"),
        (changed("age_group", 4, "30-34"), "Row 6 repeats ages 30-34"),
        (changed("ceb", 0, 0, changed("surviving", 0, 0)), "women aged 15-19"),
        (TABLE.assign(dead=DEAD + 50), "Row 2 .* do not add up"),
        (TABLE.drop(columns="women"), "needs the column women"),
        (TABLE.assign(ceb=BORN / WOMEN, surviving=(BORN - DEAD) / WOMEN), "look like means"),
        (TABLE.drop(index=2), "no row for ages 25-29"),
        (SONS, "one sex only"),
        (stacked(SONS.assign(area="A"), DAUGHTERS.assign(area="B")), "no row for ages 15-19"),
        (
            stacked(TABLE.assign(area="A", residence=""), TABLE.assign(area="B", residence="u")),
            "Only part of the table has totals",
        ),
        (stacked(SONS, DAUGHTERS.assign(women=WOMEN / 2)), "Row 9 .* same number of women"),
        (stacked(SONS, DAUGHTERS[:-1]), "no row for ages 45-49"),
    ],
)
def test_impossible_input_is_refused_by_its_cell(table, cause):
    with pytest.raises(Refusal, match=cause):
        run("child", table)


def test_a_later_group_without_children_is_blank_and_the_rest_stand():
    outcome = run("child", changed("ceb", 6, 0, changed("surviving", 6, 0)))
    assert [row["q5"] for row in outcome.values["groups"]] == [*column(TABLE)[:6], None]
    assert "45-49 give no estimate" in said(outcome)


def test_mortality_outside_the_model_is_not_clamped():
    assert column(changed("surviving", 4, BORN[4] - 1))[4] is None


def test_a_headline_group_without_an_estimate_is_left_blank_and_named():
    outcome = run("child", changed("surviving", 3, BORN[3]))
    assert outcome.values["q5"] is None
    assert "30-34 give no estimate" in said(outcome)


@pytest.mark.parametrize(
    ("table", "options", "warning"),
    [
        (changed("women", 6, 4000), {}, "45-49 report fewer children"),
        (changed("surviving", 5, 20000), {}, "40-44 report a smaller share"),
        (changed("surviving", 0, 1790), {}, "15-19 report fewer than 50"),
        (changed("women", 0, 1500), {}, "including the single"),
        (TABLE, {"age_group": "20-24"}, "probably too high"),
        (TABLE, {"family": "chilean"}, "27 was assumed"),
        (TABLE, {"census_date": 2010}, "first day of that year"),
        (stacked(TABLE, TABLE[:1].assign(age_group="10-14")), {}, "Row 9 was left out"),
    ],
)
def test_doubtful_input_is_named(table, options, warning):
    assert warning in said(run("child", table, **options))


def test_mean_age_comes_from_the_numbers_of_births():
    table = TABLE.assign(births=[0, 100, 100, 0, 0, 0, 0])
    assert run("child", table, family="general").values["mean_age"] == 24.5
    at_birth = run("child", table, family="general", births_by_age_at_birth=True)
    assert at_birth.values["mean_age"] == 25
    assert column(table, family="general") == column(TABLE, family="general", mean_age=24.5)


def test_sons_and_daughters_add_up_with_their_mothers_counted_once():
    both = stacked(SONS, DAUGHTERS)
    assert column(both, "mean_ceb") == pytest.approx(BORN / WOMEN)
    assert column(both, "proportion_dead", sex="male") == pytest.approx(1.1 * DEAD / BORN)


def test_residences_are_picked_or_added_up():
    rural = TABLE.assign(residence="rural", surviving=BORN - 2 * DEAD)
    table = stacked(TABLE.assign(residence="urban"), rural)
    assert column(table, residence="urban") == column(TABLE)
    assert column(table, "proportion_dead") == pytest.approx(1.5 * DEAD / BORN)
    with pytest.raises(Refusal, match="no column named residence"):
        run("child", TABLE, residence="urban")


@pytest.mark.parametrize(
    ("written", "year"),
    [
        ("2006-11", 2006.875),
        ("2011-10-24", 2011 + 296 / 365),
        (date(2011, 10, 24), 2011 + 296 / 365),
        ("۱۳۹۰/۰۸/۰۲", 2011 + 296 / 365),
        (1390.5, 2011.72),
        ("2011.8", 2011.8),
    ],
)
def test_dates_are_read_in_either_calendar(written, year):
    assert decimal_year(written) == pytest.approx(year)


@pytest.mark.parametrize("written", ["2011-13", "1404/12/30", "24/10/2011", "nan", "90", ""])
def test_an_impossible_date_is_refused(written):
    with pytest.raises(Refusal, match="is not a date"):
        decimal_year(written)


@pytest.mark.parametrize(("blank_parity", "parity"), [("drop", 2.0), ("childless", 1.6)])
def test_weighted_records_with_blank_parity(blank_parity, parity):
    records = pd.DataFrame(
        [(50, 2, 2), (100, 3, 2), (50, 0, 0), (50, None, None)],
        columns=["weight", "ceb", "surviving"],
    ).assign(age=31)
    reports = from_records(records, blank_parity=blank_parity)
    assert (reports.parity[3], reports.proportion_dead[3]) == pytest.approx((parity, 0.25))
    assert "20.0% of women" in str(reports.notes[0])


@pytest.mark.parametrize("answers", [(3, None), (99, 99), (9, 9), (2, 3), (None, 2)])
def test_an_unusable_record_counts_neither_as_dead_children_nor_as_childless(answers):
    records = pd.DataFrame([(4, 3), answers], columns=["ceb", "surviving"]).assign(age=31)
    reports = from_records(records, blank_parity="childless", not_stated=[9])
    assert (reports.parity[3], reports.proportion_dead[3]) == (4, 0.25)


def test_a_childless_woman_need_not_say_how_many_survive():
    records = pd.DataFrame({"age": 31, "ceb": [4, 0], "surviving": [3, None]})
    assert from_records(records).parity[3] == 2


def test_records_agree_with_their_own_tabulation_for_each_sex_and_residence():
    random = np.random.default_rng(5)
    age = random.integers(10, 60, 20_000)
    records = pd.DataFrame({"age": age, "weight": random.uniform(1, 9, len(age))})
    records["residence"] = random.choice(["urban", "rural"], len(age))
    for who, risk in (("sons", 0.1), ("daughters", 0.07)):
        records[f"{who}_ceb"] = random.poisson(np.maximum(age - 16, 0) / 14)
        records[f"{who}_surviving"] = random.binomial(records[f"{who}_ceb"], 1 - risk)
    rural = records.query("residence == 'rural' and 15 <= age < 50")
    for sex, kinds in {"male": ["sons"], "both": ["sons", "daughters"]}.items():
        counts = {name: sum(rural[f"{k}_{name}"] for k in kinds) for name in ("ceb", "surviving")}
        weighted = pd.DataFrame(counts).assign(women=1).mul(rural.weight, axis=0)
        table = weighted.groupby(rural.age // 5 * 5).sum().reset_index()
        assert column(records, sex=sex, residence="rural") == pytest.approx(column(table, sex=sex))


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.floats(0.2, 2.5),
    st.floats(0.01, 1000),
    st.sampled_from(list(FAMILIES)),
    st.sampled_from(["interpolate", "logit"]),
)
def test_more_dead_children_raise_mortality_and_the_size_of_the_census_does_not(
    scale, size, family, conversion
):
    def estimates(dead, size=1, key="q5"):
        counts = {"women": WOMEN * size, "ceb": BORN * size, "surviving": (BORN - dead) * size}
        return np.array(column(TABLE.assign(**counts), key, family=family, conversion=conversion))

    q5 = estimates(DEAD * scale)
    assert estimates(DEAD * scale, size) == pytest.approx(q5)
    assert (estimates(DEAD * scale * 1.1) > q5).all()
    assert (estimates(DEAD * scale, key="q1") < q5).all()


def test_the_same_census_twice_is_its_own_hypothetical_cohort():
    def parities(years, rule):
        options = {"first_date": 2000.5, "second_date": 2000.5 + years, "rule": rule}
        values = run_method("child-cohort", {"first": TABLE, "second": TABLE}, options).values
        return [row["mean_ceb"] for row in values["groups"]], values["factor_q5"]

    for years, rule in ((5, "standard"), (10, "standard"), (5, "paper")):
        assert parities(years, rule) == (pytest.approx(BORN / WOMEN), pytest.approx(1))
    assert parities(10, "paper")[0][-1] > 1.5 * BORN[-1] / WOMEN[-1]


@pytest.mark.parametrize("second_date", [2007.5, 1995.5, 2000.5])
def test_cohorts_need_censuses_five_or_ten_years_apart(second_date):
    options = {"first_date": 2000.5, "second_date": second_date}
    with pytest.raises(Refusal, match="5 or 10 years"):
        run_method("child-cohort", {"first": TABLE, "second": TABLE}, options)


def test_a_cohort_whose_dead_children_vanish_is_refused():
    tables = {"first": TABLE, "second": TABLE.assign(surviving=BORN - DEAD / 4)}
    with pytest.raises(Refusal, match="cannot be compared"):
        run_method("child-cohort", tables, {"first_date": 2005.5, "second_date": 2010.5})


def test_one_factor_adjusts_both_sexes():
    tables = {
        "first": TABLE.assign(surviving=BORN - 1.4 * DEAD),
        "second": stacked(SONS, DAUGHTERS),
    }
    outcome = run_method("child-cohort", tables, {"first_date": 2005.5, "second_date": 2010.5})
    factor = outcome.values["factor_q5"]
    sons = [row["q5"] for row in outcome.values["adjusted"] if row["sex"] == "male"]
    assert factor > 1.5
    assert sons == pytest.approx(np.array(column(SONS, sex="male")) / factor)
    assert "not pure bias" in said(outcome)
    assert "That is impossible" in said(outcome)


def test_a_trend_names_censuses_that_disagree():
    later = TABLE.assign(surviving=BORN - DEAD / 2)
    dates = {"census_dates": "2010.5, 2005.5"}
    outcome = run_method("child-trend", {"censuses": [later, TABLE]}, dates)
    assert [census["census_date"] for census in outcome.values["censuses"]] == [2005.5, 2010.5]
    assert "censuses of 2005 and 2010 disagree" in said(outcome)
    one_file = stacked(later.assign(census_date=2010.5), TABLE.assign(census_date=2005.5))
    assert run_method("child-trend", {"censuses": [one_file]}, {}).values == outcome.values


def test_completeness_compares_at_the_middle_of_the_registration_year():
    dates, q1 = column(TABLE, "date")[:1:-1], column(TABLE, "q1")[:1:-1]
    true_deaths = 10_000 * float(np.interp(2003.5, dates, q1))
    options = {"year": 2003, "births": 10_000, "infant_deaths": 0.6 * true_deaths}
    infants = run("child-completeness", TABLE, **options).values["indices"]["q1"]
    assert infants["completeness"] == pytest.approx(0.6)
    assert infants["corrected_deaths"] == pytest.approx(true_deaths)
    adjusted = run("child-completeness", TABLE, factor=2, **options)
    assert adjusted.values["completeness"]["q1"] == pytest.approx(1.2)
    assert "above 100%" in said(adjusted)


def test_completeness_at_ages_one_to_four_uses_their_death_rate():
    counts = {"infant_deaths": 400, "under_five_deaths": 480, "population_1_4": 40_000}
    values = run("child-completeness", TABLE, year=1382, births=10_000, **counts).values
    assert values["indices"]["q1_4"]["registered"] == pytest.approx(0.00796, abs=1e-5)


def test_a_year_that_the_census_does_not_cover_needs_consent():
    options = {"year": 2010, "births": 10_000, "under_five_deaths": 400}
    with pytest.raises(Refusal, match=r"not in 2010\.5"):
        run("child-completeness", TABLE, **options)
    outcome = run("child-completeness", TABLE, nearest=True, **options)
    assert outcome.values["indices"]["q5"]["indirect"] == column(TABLE)[2]
    assert "but the deaths are of 2010.5" in said(outcome)


def test_one_areas_failure_does_not_stop_the_ranking():
    table = stacked(
        TABLE.assign(area="Low"),
        changed("surviving", 3, 99999).assign(area="Broken"),
        TABLE.assign(area="High", surviving=BORN - 2 * DEAD),
    )
    outcome = run("child-ranking", table)
    ranking = outcome.values["ranking"]
    assert [(row["rank"], row["name"]) for row in ranking] == [(1, "High"), (2, "Low")]
    assert ranking[1]["q5"] == column(TABLE)[3]
    assert "Broken has no estimate. Row 12" in said(outcome)


def test_sexes_are_ranked_too():
    ranking = run("child-ranking", stacked(DAUGHTERS, SONS), by="sex").values["ranking"]
    assert [row["name"] for row in ranking] == ["male", "female"]
