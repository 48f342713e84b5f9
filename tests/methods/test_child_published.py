"""Brass's method against Manual X and the two Iranian papers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.methods.catalog import run_method
from estimation.methods.child import completeness
from estimation.methods.child.cohorts import overestimation_factor
from estimation.methods.child.conversion import levels
from estimation.methods.life_tables.families import look_up
from estimation.methods.life_tables.names import FAMILIES
from tests.needs import reference

PAIRS = [(1365, 1375), (1375, 1385), (1385, 1390)]


def iran(name, **wanted):
    rows = pd.read_csv(reference("iran_child", f"{name}.csv"))
    for column, value in wanted.items():
        rows = rows[rows[column] == value]
    assert len(rows)
    return rows


def panama(name="panama_1976"):
    return pd.read_csv(reference("child_peer", f"{name}.csv"))


def groups(table, date=2000.5, **options):
    outcome = run_method("child", {"children": table}, {"census_date": date, **options})
    return pd.DataFrame(outcome.values["groups"])


def cohort(start, end, **options):
    first, second = (iran("koosheshi_t1_inputs", census_sh=year) for year in (start, end))
    dates = {"first_date": start + 0.6, "second_date": end + 0.6}
    tables = {"first": first, "second": second}
    return run_method("child-cohort", tables, {**dates, "tables": "levels", **options}).values


def close(ours, theirs, tolerance):
    assert_allclose(np.array(ours, float), np.array(theirs, float), atol=tolerance, rtol=0)


@pytest.mark.parametrize("sex", ["both", "male", "female"])
def test_panama_matches_manual_x(sex):
    published = panama().query("sex == @sex")
    ours = groups(panama(), sex=sex)
    close(ours.qx, published.qx_published, 0.0001)
    close(ours.lag, published.t_published, 0.01)


def test_panama_in_the_level_tables_matches_the_u5mr_package():
    close(groups(panama(), tables="levels").q5, panama().q5_u5mr.dropna(), 0.00001)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_and_conversion_matches_the_independent_calculation(family):
    expected = panama("panama_1976_recomputed").query("family == @family")
    ours, by_logit = (
        groups(panama(), family=family, conversion=c) for c in ("interpolate", "logit")
    )
    close(ours.k, expected.k, 1e-4)
    close(ours[["lag", "e0"]], expected[["t", "e0_interp"]], 0.01)
    close(ours[["qx", "q1", "q5"]], expected[["qx", "q1_interp", "q5_interp"]], 1e-5)
    close(by_logit[["q1", "q5"]], expected[["q1_logit", "q5_logit"]], 1e-5)
    assert by_logit.e0.isna().all()


@pytest.mark.parametrize("census", [1385, 1390])
def test_iran_matches_mortpak_in_every_age_group(census):
    published = iran("rafiei_t2_t3_results", census_sh=census).filter(like="per_1000")
    ours = 1000 * groups(iran("rafiei_t1_inputs", census_sh=census))[["q1", "q1_4", "q5"]]
    close(ours, published, 0.6)
    close(ours[2:], published[2:], 0.3)


def test_iran_2006_has_the_published_reference_dates():
    ours = groups(iran("rafiei_t1_inputs", census_sh=1385), "2006-11")
    close(ours.date, iran("rafiei_t2_t3_results", census_sh=1385).reference_date, 0.06)


def test_iran_2011_has_the_published_headline():
    table = iran("rafiei_t1_inputs", census_sh=1390)
    values = run_method("child", {"children": table}, {"census_date": "2011-10"}).values
    close([1000 * values["q1"], 1000 * values["q5"]], [21.9, 25.9], 0.3)
    close(values["e0"], 72.1, 0.1)


@pytest.mark.parametrize("census", [1385, 1390])
def test_iran_matches_the_independent_calculation(census):
    expected = iran("rafiei_recomputed", census_sh=census)
    ours = groups(iran("rafiei_t1_inputs", census_sh=census), str(expected.census_date.iloc[0]))
    close(ours.k, expected.k, 1e-4)
    close(ours.qx, expected.qx, 1e-5)
    close(ours[["date", "e0"]], expected[["reference_date", "e0"]], 0.01)
    close(1000 * ours[["q1", "q1_4", "q5"]], expected.filter(like="per_1000"), 0.01)


def test_provincial_indices_follow_from_their_under_five_mortality():
    # Zanjan's printed figures contradict each other.
    provinces = iran("rafiei_t5_provinces").query("province != 'Zanjan'")
    assert len(provinces) == 30
    for row in provinces.itertuples():
        model = look_up("west", "both", "5q0", row.q5_per_1000 / 1000)
        close(1000 * model.index("1q0"), row.q1_per_1000, 0.35)
        close(1000 * (1 - model.lx[2] / model.lx[1]), row.q1_4_per_1000, 0.3)
        close(model.index("e0"), row.e0, 0.15)


@pytest.mark.parametrize("census", [1365, 1375, 1385, 1390])
def test_single_censuses_match_koosheshi(census):
    inputs = {"children": iran("koosheshi_t1_inputs", census_sh=census)}
    values = run_method("child", inputs, {"census_date": census + 0.6, "tables": "levels"}).values
    ours, published = pd.DataFrame(values["groups"]), iran("koosheshi_t1_results", census_sh=census)
    close([values["parity_ratios"]], published[["p1_p2", "p2_p3"]], 0.001)
    close([ours.k[:2]], published[["k1", "k2"]], 0.003)
    assert_recomputed(ours, iran("koosheshi_recomputed", method="single_census", end_sh=census))


def assert_recomputed(ours, expected):
    possible = (expected.qx > 0).to_numpy()
    close(ours.k, expected.k, 1e-4)
    close(ours.qx, expected.qx.where(possible), 1e-5)
    close(ours.level, expected.west_level, 0.01)
    close(1000 * ours[["q1", "q5"]].astype(float), expected.filter(like="per_1000"), 0.01)


@pytest.mark.parametrize("rule", ["standard", "paper"])
@pytest.mark.parametrize(("start", "end"), PAIRS)
def test_cohorts_match_the_independent_calculation(start, end, rule):
    ours = pd.DataFrame(cohort(start, end, rule=rule)["groups"])
    expected = iran("koosheshi_recomputed", method=f"cohort_{rule}", end_sh=end)
    assert_recomputed(ours, expected)
    columns = ["mean_ceb", "mean_dead", "factor_q1", "factor_q5"]
    close(ours[columns], expected[columns], 0.001)


@pytest.mark.parametrize(("start", "end"), PAIRS)
def test_the_papers_rule_reproduces_its_cohorts(start, end):
    ours = pd.DataFrame(cohort(start, end, rule="paper")["groups"])
    means, results = (iran(f"koosheshi_{t}", end_sh=end) for t in ("t2_cohorts", "t3_results"))
    close(ours[["mean_ceb", "mean_dead"]], means[["mean_ceb", "mean_dead"]], 0.0025)
    close(ours.qx[:2], results.qx[:2], 0.004)
    # The paper prints one negative probability as positive; we give none.
    close(ours.qx[2:], results.qx.where(results.note.isna())[2:], 0.0015)
    close(ours.level[2:5], results.west_level[2:5], 0.15)
    close(levels(results.qx.to_numpy(), "west", "both"), results.west_level, 0.05)


@pytest.mark.parametrize(
    ("rule", "factors"), [("standard", [1.179, 1.114, 1.408]), ("paper", [1.141, 1.089, 1.408])]
)
def test_overestimation_factors(rule, factors):
    close([cohort(*pair, rule=rule)["factor_q5"] for pair in PAIRS], factors, 0.001)


def test_single_census_estimates_match_the_papers_table_of_factors():
    for row in iran("koosheshi_t4_factors").dropna(subset="cross_30_34").to_dict("records"):
        values = cohort(row["start_sh"], row["end_sh"], rule="paper")
        close(1000 * values[f"census_{row['index']}"], row["cross_30_34"], 0.8)


def test_the_papers_factors_follow_from_its_own_rows():
    for row in iran("koosheshi_t4_factors").dropna(subset="cross_30_34").itertuples():
        census = np.array([np.nan, np.nan, row.cross_25_29, row.cross_30_34])
        between = np.array([np.nan, np.nan, np.nan, row.intercensal])
        ours = [
            overestimation_factor(census, between, ages, "paper")
            for ages in ("25-29", "30-34", "25-34")
        ]
        close(ours, [row.factor_25_29, row.factor_30_34, row.factor_25_34], 0.001)


def test_the_papers_coverage_follows_from_its_own_rates():
    rows = iran("koosheshi_t5_coverage")
    keys = ["reference_year_sh", "index", "sex"]
    paired = rows.dropna().merge(rows.query("source == 'ATBM'"), on=keys, suffixes=("", "_atbm"))
    ours = [
        100 * completeness.compare(1, row.per_1000, row.per_1000_atbm)["completeness"]
        for row in paired.itertuples()
    ]
    assert len(ours) == 47
    close(ours, paired.coverage_percent, 0.6)
