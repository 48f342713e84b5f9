import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import expit

from estimation.methods.capture import COUNTS, StratifiedEstimate
from estimation.methods.catalog import run_method
from jobs.messages import Refusal
from tests.needs import reference

AREAS = ["province", "district"]


def cells(keys, *rows):
    return pd.DataFrame(rows, columns=[*keys, *COUNTS])


def districts(*rows):
    table = cells(AREAS, *rows)
    return StratifiedEstimate(table, AREAS)


def simulate(rng, count, typical, level):
    """Lists are independent within a cell, and their coverage varies with all its keys but sex."""
    keys = {"district": range(count), "age_group": range(4), "residence": "ur", "sex": "MF"}
    table = pd.MultiIndex.from_product(map(list, keys.values()), names=keys).to_frame(index=False)
    sizes = np.maximum(30, rng.lognormal(np.log(typical), 1, count)).astype(int)
    shares = np.repeat([0.05, 0.2, 0.4, 0.35], 4) / 4
    deaths = rng.multinomial(sizes, shares).ravel()
    rural = (table.residence == "r").to_numpy()
    p, q = (
        expit(
            level + rng.normal(0, 0.45, count)[table.district] + ages[table.age_group] - gap * rural
        )
        for ages, gap in (
            (np.array([0.5, 0, 0, -0.2]), 0.2),
            (np.array([-0.8, 0.5, 0.7, 0.5]), 0.6),
        )
    )
    chances = np.c_[p * (1 - q), q * (1 - p), p * q, (1 - p) * (1 - q)]
    table[COUNTS] = rng.multinomial(deaths, chances)[:, :3]
    return table.assign(province=table.district // 5), pd.Series(deaths)


def coverage(result, table, deaths, by, **options):
    parts = result.breakdown(by, **options)
    truth = deaths.groupby([table[name] for name in by], sort=False).sum().to_numpy()
    return ((parts.low <= truth) & (truth <= parts.high))[parts.status == "estimated"].mean()


def test_one_stratum_has_the_profile_interval():
    result = StratifiedEstimate(cells([], (87, 17, 234)))
    exact, whole = result.breakdown(whole_deaths=False).iloc[0], result.breakdown().iloc[0]
    assert (exact.estimate, exact.low, exact.high) == approx((344.29, 338.97, 350.78), abs=0.005)
    assert (whole.low, whole.high) == (339, 351)
    assert (whole.second_completeness_low, whole.second_completeness_high) == (251 / 351, 251 / 339)


def test_tabriz_by_age():
    table = cells(["age_group"], ("0", 46, 17, 209), ("1-4", 41, 0, 25))
    ages = StratifiedEstimate(table).breakdown(["age_group"])
    assert list(ages.estimate) == approx([275.72, 66], abs=0.005)
    assert list(ages.second_completeness) == approx([0.82, 0.38], abs=0.005)
    assert ages.high[1] > ages.low[1] == 66


def test_ages_merge_with_their_neighbours_whatever_the_order_of_rows():
    rows = [("15-49", 9, 9, 40), ("0-27d", 2, 1, 3), ("50+", 9, 9, 40), ("28d-11m", 5, 5, 30)]
    strata = StratifiedEstimate(cells(["age_group"], *rows, ("5-14", 1, 1, 2))).strata()
    assert list(strata.age_group) == [("0-27d", "28d-11m"), ("5-14", "15-49"), ("50+",)]
    assert list(strata.merged) == [True, True, False]


def test_sexes_merge_before_urban_and_rural():
    rows = [(residence, sex, 3, 3, 14) for residence in "ur" for sex in "MF"]
    strata = StratifiedEstimate(cells(["residence", "sex"], *rows)).strata()
    assert list(strata.residence) == [("u",), ("r",)]


def test_a_districts_own_low_coverage_survives_its_neighbours():
    result = districts(("P", "low", 20, 12, 7), ("P", "big", 50, 50, 900), ("P", "tiny", 1, 1, 2))
    parts = result.breakdown(AREAS)
    assert list(parts.missed[:2]) == approx([20 * 12 / 8, 50 * 50 / 901])
    assert list(parts.status) == ["estimated", "estimated", "too_little_data"]
    assert list(result.strata().kind) == ["own", "own", "borrowed"]


def test_sparse_districts_of_a_province_are_estimated_together():
    result = districts(("P", "a", 3, 1, 4), ("P", "b", 1, 1, 4), ("Q", "c", 9, 9, 9))
    assert list(result.breakdown(AREAS).missed[:2]) == approx([8 / 9 * 4 / 6, 8 / 9 * 2 / 6])


def test_an_area_without_one_list_is_flagged_and_kept_out_of_its_neighbours():
    result = districts(("P", "a", 300, 0, 0), ("P", "b", 2, 2, 8), ("Q", "c", 9, 9, 80))
    parts, provinces = result.breakdown(AREAS), result.breakdown(["province"])
    assert list(parts.status) == ["list_absent", "estimated", "estimated"]
    assert list(parts.missed[:2]) == approx([0, 4 / 9])
    assert list(provinces.status) == ["partial", "estimated"]
    assert list(provinces.unestimated) == [300, 0]


@pytest.mark.parametrize("key", ["district", "age_group", "sex"])
@pytest.mark.parametrize("unstated", [None, ""])
def test_deaths_with_an_unstated_key_are_never_a_stratum_of_their_own(key, unstated):
    table = cells([key], ("1", 100, 100, 2000), (unstated, 100, 100, 9))
    result = StratifiedEstimate(table, [key] if key == "district" else [])
    assert 5 < result.breakdown().missed[0] < 20


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.lists(
        st.tuples(
            *[st.sampled_from(["1", "2", "3", None])] * 5,
            *[st.sampled_from([0, 0, 1, 3, 12, 200])] * 3,
        ),
        min_size=1,
        max_size=25,
    ).filter(lambda rows: any(sum(row[-3:]) for row in rows))
)
def test_every_breakdown_adds_up_within_sound_limits(rows):
    table = cells([*AREAS, "age_group", "sex", "month"], *rows)
    result = StratifiedEstimate(table, AREAS)
    total = table[COUNTS].sum().sum() + result.strata().missed.sum()
    for by in ([], AREAS, ["month"], ["age_group", "sex"]):
        parts = result.breakdown(by)
        assert parts.estimate.sum() == approx(total)
        assert ((parts.seen <= parts.low) & (parts.low <= parts.estimate)).all()
        assert (parts.high > parts.estimate)[parts.both > 0].all()


def test_a_month_unlike_the_rest_has_its_own_estimate_inside_its_interval():
    table = cells(["month"], (1, 20, 20, 1000), (2, 100, 100, 100))
    month = StratifiedEstimate(table).breakdown(["month"]).iloc[1]
    assert month.estimate < 300 + 100 * 100 / 101 < month.high


def test_doubt_about_links_widens_the_interval_and_leaves_the_estimate():
    fewer, base, more = (cells([], (87 - k, 17 - k, 234 + k)) for k in (-5, 0, 5))
    sure = StratifiedEstimate(base, draws=[base] * 4).breakdown().iloc[0]
    doubtful = StratifiedEstimate(base, draws=[fewer, more] * 2, accepted=more, rejected=fewer)
    whole = doubtful.breakdown().iloc[0]
    assert (sure.low, sure.high, sure.estimate) == (339, 351, whole.estimate)
    assert whole.low == 338 and whole.high > 360
    assert (whole.if_accepted, whole.if_rejected) == approx((337.10, 351.80), abs=0.005)


def test_another_linkage_may_hold_other_cells_in_another_order():
    base = cells(["month"], (1, 10, 10, 50), (2, 10, 10, 50))
    other = cells(["month"], (3, 0, 1, 0), (2, 11, 10, 49), (1, 10, 10, 50))
    parts = StratifiedEstimate(base, rejected=other).breakdown(["month"])
    assert list(parts.month) == [1, 2, 3]
    assert list(parts.if_rejected) == approx(np.array([70, 70, 1]) + np.array([20, 21, 1]) * 0.105)


@pytest.mark.parametrize(("typical", "level"), [(30, 2.0), (300, 2.0), (100, 0.4)])
def test_intervals_cover_the_truth_for_districts_and_sums_of_strata(typical, level):
    table, deaths = simulate(np.random.default_rng(3), 1500, typical, level)
    result = StratifiedEstimate(table, AREAS)
    for by in (["district"], ["province"], ["province", "sex"], ["district", "age_group"]):
        assert 0.92 <= coverage(result, table, deaths, by) < 0.998


def test_intervals_cover_the_truth_when_links_are_doubtful():
    rng = np.random.default_rng(4)
    table, deaths = simulate(rng, 600, 150, 2.0)
    # Some true and some false pairs look alike, and a linkage accepts all or none.
    true_links = rng.binomial(table.both, 0.03)
    doubtful = true_links + rng.binomial(table[COUNTS[:2]].min(axis=1), 0.2)
    chance = true_links.sum() / doubtful.sum()

    def linked(links):
        changed = table.copy()
        changed[COUNTS] += np.outer(links - true_links, [-1, -1, 1])
        return changed

    base, draws = linked(doubtful), [linked(rng.binomial(doubtful, chance)) for _ in range(40)]
    assert coverage(StratifiedEstimate(base, AREAS), table, deaths, ["district"]) < 0.92
    assert (
        coverage(StratifiedEstimate(base, AREAS, draws=draws), table, deaths, ["district"]) >= 0.92
    )
    unlinked = StratifiedEstimate(linked(0), AREAS, draws=draws)
    assert coverage(unlinked, table, deaths, ["district"], below_seen=True) >= 0.92


def test_the_true_links_of_the_reference_province_recover_its_deaths():
    folder = reference("linkage", "province")
    rows = pd.concat(pd.read_csv(folder / f"{name}.csv", dtype=str) for name in ("health", "civil"))
    rows = rows.merge(pd.read_csv(folder / "truth.csv"), on="record_id")
    people = rows.groupby("person_id")
    first, second = (people.source.first() == "health"), (people.source.last() == "civil")
    marks = {"first_only": ~second, "second_only": ~first, "both": first & second}
    table = people[["district"]].last().assign(**marks).groupby("district").sum().reset_index()
    whole = StratifiedEstimate(table, ["district"]).breakdown().iloc[0]
    assert whole.low < 20_000 < whole.high


def run(frame, **options):
    return run_method("capture-strata", {"cells": frame}, options)


def test_the_method_hides_thin_parts_and_names_an_area_without_a_list():
    outcome = run(cells(["district"], ("a", 87, 17, 234), ("b", 1, 1, 1), ("c", 0, 40, 0)))
    assert [row[2] is None for row in outcome.tables[0].rows] == [False, True, True]
    assert "No death in c is in both lists" in str(outcome.warnings[0])
    parts = outcome.values["breakdowns"]["district"]
    assert sum(part["estimate"] for part in parts) == approx(outcome.values["estimate"])


def test_the_method_takes_the_sizes_of_the_lists_instead():
    frame = pd.DataFrame({"first": ["321"], "second": ["251"], "both": ["234"]})
    assert run(frame).values["estimate"] == approx(344.29, abs=0.005)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (cells(["sex"], ("M", 1, 1, 9), ("F", -1, 1, 9)), "Row 3, column first_only"),
        (cells(["sex"], ("M", 1, 1, 9), ("M", 1, 1, 9)), "Row 3 is for the same"),
        (cells(["sex"], ("M", 1, 1, 9), ("Total", 1, 1, 9)), "Row 3 looks like a total"),
        (cells(["sex"], ("M", 5, 5, 0)), "No death is in both"),
        (cells(["sex"]), "no deaths"),
        (pd.DataFrame({"first": [5], "second": [9], "both": [7]}), "Row 2 has more"),
    ],
)
def test_unusable_tables_are_refused(frame, cause):
    with pytest.raises(Refusal, match=cause):
        run(frame)
