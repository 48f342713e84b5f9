"""The adult methods against published results and other programs."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation.methods.adult import adair_lopez, age_quality
from estimation.methods.adult.estimate import estimate
from estimation.methods.adult.estimators import Settings
from estimation.methods.adult.extinct_generations import implied_birthdays
from estimation.methods.adult.inputs import one_census
from estimation.methods.adult.standards import young_to_middle_aged_deaths
from estimation.methods.catalog import run_method
from tests.methods.adult_cases import iran, peer, peer_cases, run_iran, warned


@pytest.fixture(scope="module")
def el_salvador():
    table = peer("el_salvador_1961_input")
    return one_census(table, sex="female", census_offset=124 / 365 - 0.5)[0]


def workbook(method, quantity):
    rows = peer("el_salvador_1961_iussp").query("method == @method and quantity == @quantity")
    return rows.value.to_numpy() if len(rows) > 1 else rows.value.item()


def preston_coale(counts, **settings):
    e_open = workbook("preston_coale", "e_open")
    return estimate("preston-coale", counts, Settings("15-64", e_open=e_open, **settings))


def assert_life_table_matches(result):
    table = result.life_table()
    ours = {
        "alpha": table.alpha,
        "beta": table.beta,
        "fitted_45q15": table.fitted_q45_15,
        "adjusted_mx": table.mx,
        "lx": table.lx,
        "fitted_lx": table.fitted_lx[:17],
        "fitted_ex": table.fitted_ex[:17],
    }
    for quantity, value in ours.items():
        assert value == approx(workbook(result.slug.replace("-", "_"), quantity), rel=1e-5)


def test_brass_growth_balance_matches_the_iussp_workbook(el_salvador):
    result = estimate("bgb", el_salvador, Settings("5-69"))
    assert result.completeness == approx(0.816105, rel=1e-5)
    assert result.rate == approx(workbook("bgb", "intercept"), rel=1e-5)
    for quantity in ("slope", "x", "y"):
        assert getattr(result.fits, quantity) == approx(workbook("bgb", quantity), rel=1e-5)
    assert_life_table_matches(result)


def test_preston_coale_with_a_given_rate_matches_the_iussp_workbook(el_salvador):
    rate = workbook("preston_coale", "r")
    result = preston_coale(el_salvador, growth_rate=rate)
    birthdays = implied_birthdays(el_salvador.deaths, np.full(16, rate), result.e_open)
    ours = {
        "completeness": result.completeness,
        "E": birthdays[1:],
        "group_ratio": result.fits.group_ratios[0],
        "cumulative_ratio": result.fits.cumulative_ratios[0],
    }
    for quantity, value in ours.items():
        assert value == approx(workbook("preston_coale", quantity), rel=1e-5)
    assert_life_table_matches(result)


def test_preston_coale_finds_the_workbooks_growth_rate(el_salvador):
    result = preston_coale(el_salvador, flatten_ages="5-74")
    assert result.rate == approx(0.030646, abs=1e-5)
    assert result.completeness == approx(0.876843, abs=1e-4)


def test_raw_west_life_expectancy_matches_the_iussp_workbook(el_salvador):
    result = estimate("preston-coale", el_salvador, Settings("15-64", e_open_method="west_raw"))
    assert result.e_open == approx(workbook("west_raw", "e_open"), rel=1e-5)
    ratio = young_to_middle_aged_deaths(el_salvador.deaths)
    assert ratio == approx(workbook("west_raw", "ratio"), rel=1e-5)


@pytest.fixture(scope="module")
def cases():
    return list(peer_cases())


@pytest.fixture(scope="module")
def ddm_cases(cases):
    covered = [pair for pair in cases if pair[0].case in set(peer("two_census_r_ddm").case)]
    assert len(covered) == 35
    return covered


def expected(file, case, run):
    rows = peer(file)
    return rows[(rows.case == case.case) & (rows.run == run)].set_index("quantity").value


def on_ggb_ages(case, counts, **settings):
    return estimate("ggb", counts, Settings(f"{case.ggb_lo}-{case.ggb_hi - 1}", **settings))


def on_seg_ages(slug, case, counts, **settings):
    settings = {"e_open": case.e_open, "ggb_ages": f"{case.ggb_lo}-{case.ggb_hi - 1}", **settings}
    return estimate(slug, counts, Settings(f"{case.seg_lo}-{case.seg_hi - 1}", **settings))


@pytest.mark.parametrize("line", ["rma", "ols", "tls"])
def test_ggb_matches_r_ddm(ddm_cases, line):
    for case, counts in ddm_cases:
        theirs = expected("two_census_r_ddm", case, f"ggb_{line}")
        result = on_ggb_ages(case, counts, line=line)
        ours = [result.completeness, result.rate, result.fits.slope[0], result.relative_coverage]
        quantities = ["completeness", "intercept", "slope", "k1_over_k2"]
        assert ours == approx(theirs[quantities].tolist(), abs=1e-6), case.case


@pytest.mark.parametrize("average", ["mean", "trimean"])
def test_seg_and_ggb_seg_match_r_ddm(ddm_cases, average):
    for case, counts in ddm_cases:
        balance = on_ggb_ages(case, counts)
        both = on_seg_ages("ggb-seg", case, counts, average=average)
        with_delta = on_seg_ages("seg", case, counts, average=average, delta=balance.rate)
        ours = {
            "seg_given": on_seg_ages("seg", case, counts, average=average).completeness,
            "seg_ggbdelta": with_delta.completeness,
            # DDM always rescales the first census, even when it is the more complete.
            "ggbseg": both.completeness * max(1, balance.relative_coverage),
        }
        for run, value in ours.items():
            theirs = expected("two_census_r_ddm", case, run)[f"completeness_{average}"]
            assert value == approx(theirs, abs=1e-6), (case.case, run)


@pytest.mark.parametrize(("slug", "key"), [("ggb", "completeness"), ("seg", "completeness_mean")])
def test_automatic_ranges_match_r_ddm(ddm_cases, slug, key):
    for case, counts in ddm_cases:
        theirs = expected("two_census_r_ddm", case, f"{slug}_auto")
        result = estimate(slug, counts, Settings("auto", e_open=case.e_open, average="mean"))
        assert result.ranges == [(theirs.lo, theirs.hi)], case.case
        assert result.completeness == approx(theirs[key], abs=1e-6), case.case


@pytest.mark.parametrize(
    ("country", "tolerance"), [("brazil", 0.001), ("south_africa", 0.005), ("iran", 0.025)]
)
def test_seg_with_west_life_expectancy_is_close_to_r_ddm(cases, country, tolerance):
    chosen = [(case, counts) for case, counts in cases if case.case.startswith(country)]
    assert chosen
    for case, counts in chosen:
        theirs = expected("two_census_r_ddm", case, "seg_west").completeness_trimean
        ours = on_seg_ages("seg", case, counts, e_open=None).completeness
        assert ours == approx(theirs, abs=tolerance), case.case


def test_every_run_matches_a_separate_calculation(cases):
    tolerances = {"delta": 1e-5, "e_open": 0.001}
    for case, counts in cases:
        runs = {
            "seg_west": on_seg_ages("seg", case, counts, e_open=None),
            "ggb": on_ggb_ages(case, counts),
            "seg_given": on_seg_ages("seg", case, counts),
            "ggbseg": on_seg_ages("ggb-seg", case, counts),
            "extended_seg": on_seg_ages("extended-seg", case, counts),
            "extended_seg_iterated": on_seg_ages(
                "extended-seg", case, counts, e_open=None, e_open_method="iterated"
            ),
        }
        for run, result in runs.items():
            ours = {
                "completeness": result.completeness,
                "completeness_best_census": result.completeness_best_census,
                "e_open": result.e_open,
                "delta": result.rate,
                "unsmoothed_45q15": result.life_table().q45_15,
            }
            theirs = expected("two_census_own", case, run)
            assert len(theirs), (case.case, run)
            for quantity, value in theirs.items():
                tolerance = tolerances.get(quantity, 1e-4)
                assert ours[quantity] == approx(value, abs=tolerance), (case.case, run, quantity)


@pytest.mark.parametrize("name", ["synthetic_stable", "synthetic_waves"])
def test_known_completeness_of_the_synthetic_cases_is_recovered(cases, name):
    case, counts = next(pair for pair in cases if pair[0].case == name)
    assert on_ggb_ages(case, counts).completeness == approx(0.8, abs=0.025)
    assert on_seg_ages("ggb-seg", case, counts).completeness == approx(0.8, abs=0.015)
    extended = on_seg_ages("extended-seg", case, counts)
    assert extended.completeness_best_census == approx(0.8, abs=0.01)


def test_each_of_irans_twelve_ranges_matches_a_separate_calculation():
    for period, theirs in iran("recomputed_ranges").groupby(["year1", "year2", "sex"]):
        values = run_iran("extended-seg", *period).values
        ours = pd.DataFrame(values["ranges"])
        assert ours.ages.tolist() == [f"{row.lo}-{row.hi - 1}" for row in theirs.itertuples()]
        assert ours.completeness.to_numpy() == approx(theirs.completeness.to_numpy(), abs=1e-4)
        assert ours.delta.to_numpy() == approx(theirs.delta.to_numpy(), abs=1e-5)
        assert values["e_open"] == approx(theirs.e_open.iloc[0], abs=0.001)


@pytest.mark.parametrize(
    ("variant", "slug", "options"),
    [
        ("default", "extended-seg", {}),
        ("deaths_un_general", "extended-seg", {"correct_old_ages": True}),
        ("e_open_west_raw", "extended-seg", {"e_open_method": "west_raw"}),
        ("e_open_9", "extended-seg", {"e_open": 9}),
        ("average_mean", "extended-seg", {"average": "mean"}),
        ("delta_0", "seg", {}),
    ],
)
def test_irans_means_and_spreads_match_a_separate_calculation(variant, slug, options):
    rows = iran("recomputed_summary").query("variant == @variant")
    assert len(rows) == 6
    for row in rows.itertuples():
        values = run_iran(slug, row.year1, row.year2, row.sex, **options).values
        ours = [100 * values[key] for key in ("completeness", "spread_low", "spread_high")]
        assert ours == approx([row.completeness_pct, row.ci95_low, row.ci95_high], abs=0.01)


@pytest.mark.parametrize(
    ("sex", "ours", "published"), [("female", 82.24, 83.7), ("male", 90.09, 88.9)]
)
def test_iran_2011_2016_is_within_two_points_of_the_paper(sex, ours, published):
    percent = 100 * run_iran("extended-seg", 2011, 2016, sex).values["completeness"]
    assert percent == approx(ours, abs=0.01)
    assert percent == approx(published, abs=2)


def test_irans_females_of_2006_2011_exceed_100_percent_with_warnings():
    outcome = run_iran("extended-seg", 2006, 2011, "female")
    assert outcome.values["completeness"] == approx(1.05, abs=0.005)
    assert warned(outcome, "above 100%")
    assert warned(outcome, "aged 30-34, 35-39, 40-44, 45-49, 55-59 at the first census")


@pytest.mark.parametrize(("undo_rounding", "tolerance"), [(True, 0.001), (False, 0.03)])
def test_adair_lopez_matches_the_authors_predictions(undo_rounding, tolerance):
    for row in peer("adair_lopez_examples").itertuples():
        under5 = row.under5_completeness if row.model == 1 else None
        area = adair_lopez.Area(
            row.sex, row.year, row.cdr, row.share_65_plus, row.q5, under5, row.country
        )
        ours = adair_lopez.completeness(area, undo_rounding=undo_rounding)
        assert ours == approx(row.published, abs=tolerance)


def test_heaping_indices_and_smoothing_match_demotools():
    table = peer("single_ages_input")
    values = run_method("age-quality", {"table": table}, {}).values
    assert (values["whipple"], values["myers"]) == approx((233.8730, 23.6279), abs=0.001)
    averaged = age_quality.moving_average(table.population.to_numpy(float))
    assert averaged[30] == approx(33779.4, abs=0.001)


@pytest.mark.parametrize(
    ("year", "index"), [(1996, 25.5862), (2006, 22.0282), (2011, 20.3678), (2016, 16.6073)]
)
def test_irans_un_index_matches_demotools(year, index):
    census = iran("table1_population").query("year == @year")
    table = census.pivot(index="age", columns="sex", values="population").reset_index()
    assert run_method("age-quality", {"table": table}, {}).values["un_index"] == approx(
        index, abs=0.001
    )
