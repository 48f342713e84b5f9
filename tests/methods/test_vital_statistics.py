import numpy as np
import pytest

from benchmarks import vital_statistics as simulated
from estimation.methods._odds_ratios import OddsRatios
from estimation.methods._vital import rates
from estimation.methods._vital.rates import Schedule
from estimation.methods._vital.spreading import spread_unknown
from estimation.methods._vital.timeliness import Delays
from registry.reading._cut_off import cut_off_day


def delays_of(died, days, cut_off):
    listed = died + days <= cut_off
    period, ones = died[listed] * 12 // 365, np.ones(listed.sum())
    return Delays(period, days[listed], ones, cut_off=cut_off, year_days=365, periods=12)


def steady(shares):
    """Ten deaths on each day of a year, with these delays."""
    days = np.repeat(list(shares), list(shares.values()))
    return np.repeat(np.arange(365), len(days)), np.tile(days, 365)


def test_a_list_drawn_at_the_years_end_gives_the_registrations_still_to_come():
    delays = delays_of(*steady({5: 6, 20: 2, 40: 2}), cut_off=364)
    assert delays.so_far(np.inf) == 3650 - (6 * 5 + 2 * 20 + 2 * 40)
    assert delays.expected(30).value == pytest.approx(0.8 * 3650)
    assert delays.expected().value == pytest.approx(3650)
    assert delays.curve(np.array([4, 5, 30, 40])) / 3650 == pytest.approx([0, 0.6, 0.8, 1])


def test_a_list_drawn_long_after_has_nothing_to_come():
    end = delays_of(*steady({5: 6, 100: 4}), cut_off=1500).expected()
    assert end.value == end.low == 3650 and end.high < 3653


def test_no_end_is_given_while_late_registrations_keep_their_pace():
    end = delays_of(*steady({5: 7, 100: 1, 200: 1, 300: 1}), cut_off=400).expected()
    assert (end.value, end.high) == (None, None) and 3500 < end.low <= 3650


def test_nothing_is_projected_from_a_year_in_progress():
    assert not delays_of(*steady({5: 10}), cut_off=300).can_project


@pytest.mark.parametrize("mistyped", [0, 150, 365])
def test_mistyped_dates_do_not_move_the_cut_off(mistyped):
    rng = np.random.default_rng(0)
    died, days = rng.integers(0, 365, 20_000), rng.lognormal(3.5, 1, 20_000).astype(int)
    died, days = died[died + days <= 400], days[died + days <= 400]
    days[:60] += mistyped
    assert cut_off_day(died + days, days) == pytest.approx(400, abs=2)


def test_prompt_registrations_that_stop_with_the_year_are_no_cut_off():
    died, days = steady({1: 99, 200: 1})
    assert cut_off_day(died + days, days) == 564


def test_simulated_lists_are_completed_within_their_range():
    rng, draw = np.random.default_rng(2), simulated.DELAYS["slow (log-normal, median 60 days)"]
    found = [simulated.timeliness(draw, 20_000, 30, rng) for _ in range(20)]
    mean = {name: np.mean([each[name] for each in found]) for name in found[0]}
    assert mean["uncorrected"] < -20
    assert abs(mean["year"]) < 1 and abs(mean["end"]) < 2 and mean["end held"] >= 90


def test_unknown_ages_and_sexes_follow_the_known_and_no_death_is_lost():
    counts = np.array([[[10, 30, 8], [30, 10, 0], [4, 0, 8]], [[0, 0, 4], [0, 0, 0], [0, 0, 0]]])
    spread = spread_unknown(counts, counts)
    assert spread[0] == pytest.approx(
        np.array([[10 + 2 + 1 + 1, 30 + 6 + 3], [30 + 3 + 3, 10 + 1]])
    )
    assert spread[1] == pytest.approx(np.array([[1, 3], [0, 0]]))  # as in the whole country


def test_a_standardised_rate_and_its_limits_are_fay_and_feuers():
    """Fleiss (1981), table 14.4, fifth and later births; limits as the R package dsrTest prints."""
    cases = np.array([0, 8, 63, 112, 262, 295])
    births = np.array([327, 30666, 123419, 149919, 104088, 34392])
    standard = np.array([319933, 931318, 786511, 488235, 237863, 61313])
    (rate,) = rates.weighted_sums(Schedule.exact(cases), (standard / standard.sum() / births)[None])
    found = [1e5 * each for each in (rate.value, rate.chance_low, rate.chance_high)]
    assert found == pytest.approx([75.52901, 67.70212, 188.30017], abs=1e-4)


@pytest.mark.parametrize("groups", [19, 15])
def test_in_the_standard_population_the_standardised_rate_is_the_crude(groups):
    people = 1000 * np.r_[0.2 * 8.86, 0.8 * 8.86, rates.WHO_STANDARD[1:]]
    schedule = Schedule.exact(simulated.RATES * people).grouped(list(range(groups)))
    grouped = np.add.reduceat(people, range(groups))
    assert rates.WHO_STANDARD.sum() == pytest.approx(100.03)
    assert rates.standardised_rate(schedule, grouped).value == pytest.approx(
        rates.crude_rate(schedule, grouped).value
    )


def test_the_slopes_of_life_expectancy_are_what_one_more_death_does():
    people = 1e6 * simulated.PEOPLE / simulated.PEOPLE.sum()
    deaths = simulated.RATES * people
    base, table = rates.life_expectancy(Schedule.exact(deaths), people, "both")
    lost = [
        base.value - rates.life_expectancy(Schedule.exact(deaths + one), people, "both")[0].value
        for one in np.eye(len(people))
    ]
    assert rates.years_lost(table, people) == pytest.approx(lost, rel=0.06)


def test_correction_removes_the_error_of_simulated_life_expectancy():
    rng = np.random.default_rng(2)
    found = [simulated.corrected(200_000, 1, OddsRatios(1, 1), rng) for _ in range(40)]
    mean = {name: np.mean([each[name] for each in found]) for name in found[0]}
    assert mean["e0 raw"] > 3 and abs(mean["e0"]) < 0.1 and mean["e0 width"] < 0.5
    assert min(mean["e0 held"], mean["standardised held"], mean["e0 risk held"]) >= 85
