"""The estimate that a run reports. benchmarks/two_lists.py measures the same over many rounds."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.two_lists import AREAS, by_district, cells, estimate, held, people
from estimation.methods._odds_ratios import OddsRatios
from estimation.methods.capture import COUNTS, StratifiedEstimate
from estimation.methods.capture._dependence import sample_to_halve
from estimation.methods.capture._modelled import ModelledEstimate
from estimation.methods.catalog import run_method
from jobs.messages import Refusal
from tests.needs import reference


def of_counts(*counts, **options):
    return run_method("capture-recapture", {}, {"counts": list(counts), **options}).values


def whole(result):
    return result.breakdown().iloc[0]


def test_the_plausible_range_holds_the_total_of_most_real_pairs():
    pairs = pd.read_csv(reference("field_data") / "two_lists_known_total.csv")
    found = pd.DataFrame([of_counts(*row) for row in pairs[["first", "second", "both"]].to_numpy()])
    assert held(found, pairs["true_total"]).mean() < 0.4
    assert held(found, pairs["true_total"], "plausible_").mean() >= 0.8


def test_tabriz_keeps_a_useful_range_and_gives_each_lists_own_rate():
    found = of_counts(321, 251, 234, births=21850)
    assert 338 <= found["plausible_low"] < found["low"]
    assert 369.47 < found["plausible_high"] < 1.15 * found["estimate"]
    assert found["list_rates_per_1000"] == approx([14.69, 11.48], abs=0.01)
    assert found["rate_gaps"] == approx([1.06, 4.27], abs=0.01)


def test_odds_ratios_of_one_give_back_the_interval():
    table = pd.DataFrame([(87, 17, 234)], columns=COUNTS)
    found = whole(StratifiedEstimate(table, odds_ratios=OddsRatios(1, 1)))
    assert (found.plausible_low, found.plausible_high) == (found.low, found.high)


@pytest.mark.parametrize("districts", [20, 400])
def test_a_column_that_says_who_died_at_home_restores_the_total(districts):
    world = people(np.random.default_rng(7), 20_000, districts, home=0.3, levels=(0.95, 0.9))
    result = estimate(world)
    assert result.model.traits == ["place"]
    assert whole(result).estimate == approx(20_000, rel=0.015)
    assert whole(StratifiedEstimate(cells(world), AREAS)).estimate < 19_000
    places = result.breakdown(["place"]).set_index("place")
    assert places.estimate["home"] == approx((world["place"] == "home").sum(), rel=0.05)
    assert places.estimate.sum() == approx(whole(result).estimate)


def test_the_model_changes_nothing_where_no_trait_matters():
    table = cells(people(np.random.default_rng(7), 3000, 3), [*AREAS, "age_group", "sex"])
    modelled = ModelledEstimate(table, AREAS, traits=["age_group", "sex"]).breakdown(AREAS)
    plain = StratifiedEstimate(table, AREAS).breakdown(AREAS)
    pd.testing.assert_frame_equal(modelled[plain.columns], plain)


@pytest.mark.parametrize(
    ("chance", "is_independent"),
    [(lambda w: 0.08, True), (lambda w: 0.3 + 0.4 * w["second"], False)],
)
def test_a_third_list_measures_the_dependence(chance, is_independent):
    rng = np.random.default_rng(7)
    world = people(rng, 20_000, 30, ratio=6)
    result = estimate(world.assign(third=rng.random(20_000) < chance(world)), is_sample=True)
    found = whole(result)
    assert result.measure.is_independent == is_independent
    assert found.low_ratio < 6 < found.high_ratio
    assert found.estimate == approx(20_000, rel=0.02)
    assert found.plausible_low < 20_000 < found.plausible_high


def test_a_surveillance_site_says_less_about_other_districts_than_about_its_own():
    world = people(np.random.default_rng(7), 20_000, 10, ratio=4)
    parts = by_district(estimate(world.assign(third=world["district"] == 0), is_sample=True), world)
    assert parts.estimate[0] == approx(parts.truth[0])
    spans = parts.high_ratio / parts.low_ratio
    assert (spans.drop(0) > 3 * spans[0]).all()
    assert held(parts, parts.truth, "plausible_").all()


def test_a_sample_too_small_to_say_leaves_the_assumption():
    world = people(np.random.default_rng(7), 2000, 3)
    result = estimate(world.assign(third=world.index < 40), is_sample=True)
    assert result.measure is None
    assert (whole(result).low_ratio, whole(result).high_ratio) == (0.5, 5)


def test_no_sample_is_advised_where_none_could_halve_the_range():
    assert 100 < sample_to_halve(19_000, (19_300, 22_500), fixed=200) < 1000
    assert sample_to_halve(19_000, (19_300, 22_500), fixed=1700) is None


def test_borrowing_lowers_the_error_of_small_districts_and_keeps_their_provinces():
    world = people(np.random.default_rng(7), 18_000, 300, levels=(0.8, 0.7), spread=0.2)
    direct, borrowed = (estimate(world, borrows=borrows) for borrows in (False, True))
    before, after = (by_district(each, world) for each in (direct, borrowed))
    errors = [((each.estimate / each.truth - 1) ** 2).mean() for each in (before, after)]
    assert errors[1] < errors[0]
    assert held(after, after.truth).mean() >= 0.92
    assert list(after.direct) == approx(list(before.estimate))
    provinces = [list(each.breakdown(["province"]).estimate) for each in (direct, borrowed)]
    assert provinces[1] == approx(provinces[0])


def three_lists(place, deaths, chance):
    return [
        (place, a, b, c, round(deaths * chance ** (a + b + c) * (1 - chance) ** (3 - a - b - c)))
        for a, b, c in list(np.ndindex(2, 2, 2))[1:]
    ]


def test_log_linear_models_respect_strata():
    rows = three_lists("home", 8000, 0.1) + three_lists("hospital", 8000, 0.7)
    table = pd.DataFrame(rows, columns=["place", "A", "B", "C", "count"])
    pooled = table.drop(columns="place").groupby(["A", "B", "C"], as_index=False).sum()
    found = run_method("log-linear", {"patterns": table}, {"strata": "place"}).values
    assert (found["estimate"], found["pairs"]) == (approx(16_000), [])
    assert abs(run_method("log-linear", {"patterns": pooled}, {}).values["estimate"] - 16_000) > 500
    with pytest.raises(Refusal, match="no column named sex"):
        run_method("log-linear", {"patterns": table}, {"strata": "sex"})
