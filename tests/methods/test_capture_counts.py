"""Tabriz, 1399: the counts of Pezhhan and Jahan-Mehr 2022, doi:10.34172/doh.2022.41."""

import json
from io import StringIO

import numpy as np
import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from estimation.methods.capture import two_lists, wording
from estimation.methods.catalog import run_method
from jobs.messages import Refusal

UNDER_FIVE, UNDER_ONE, BIRTHS = (321, 251, 234), (255, 226, 209), 21_850


def estimate(counts, **options):
    return run_method("capture-recapture", {}, {"counts": counts, **options})


@pytest.mark.parametrize(
    ("counts", "total", "wald", "log", "profile", "shares", "rate", "chao"),
    [
        (
            UNDER_FIVE,
            344.29,
            5.948,
            [340.57, 353.42],
            [338.97, 350.78],
            [93.23, 72.90],
            15.76,
            349.56,
        ),
        (
            UNDER_ONE,
            275.72,
            4.331,
            [273.27, 282.93],
            [272.00, 280.43],
            [92.48, 81.97],
            12.62,
            276.75,
        ),
    ],
)
def test_tabriz(counts, total, wald, log, profile, shares, rate, chao):
    values = estimate(counts, births=BIRTHS).values
    assert values["estimate"] == approx(total, abs=0.005)
    assert values["wald_margin"] == approx(wald, abs=0.0005)
    assert values["log_interval"] == approx(log, abs=0.005)
    assert [values["low"], values["high"]] == approx(profile, abs=0.005)
    assert [100 * share for share in values["completeness"]] == approx(shares, abs=0.005)
    assert values["rate_per_1000"] == approx(rate, abs=0.005)
    assert values["chao"] == approx(chao, abs=0.005)


@pytest.mark.parametrize(
    ("counts", "seen", "gaps"), [(UNDER_FIVE, 338, [1.07, 4.27]), (UNDER_ONE, 272, [0.95, 2.28])]
)
def test_tabriz_distinct_deaths_and_gaps_to_each_lists_rate(counts, seen, gaps):
    values = estimate(counts, births=BIRTHS).values
    assert values["seen"] == seen
    assert [values["rate_per_1000"] - 1000 * n / BIRTHS for n in counts[:2]] == approx(
        gaps, abs=0.005
    )


def test_the_range_under_dependence():
    totals = [row["estimate"] for row in estimate(UNDER_FIVE).values["dependence"]]
    assert totals == approx([341.15, 344.29, 350.59, 369.47, 400.94], abs=0.005)


@pytest.mark.parametrize(
    ("counts", "total"),
    [((321, 251, 229), 351.80), ((321, 251, 239), 337.10), ((353, 278, 234), 419.28)],
)
def test_missed_links_false_links_and_duplicates_move_the_total(counts, total):
    assert estimate(counts).values["estimate"] == approx(total, abs=0.005)


def test_a_list_inside_the_other_is_not_certainty():
    outcome = estimate((66, 25, 25))
    assert outcome.values["low"] == outcome.values["estimate"] == 66 < outcome.values["high"]
    assert outcome.warnings == [wording.CONTAINED]


def test_a_small_overlap_is_warned_of():
    assert wording.small_overlap(6) in estimate((10, 9, 6)).warnings
    assert estimate((10, 9, 7)).warnings == []


@pytest.mark.parametrize(
    ("counts", "births", "cause"),
    [
        ((10, 9, 0), None, "No death is in both"),
        ((10, 9, 10), None, "smaller list"),
        ((10, -9, 1), None, "zero or more"),
        ((10, 9), None, "three counts"),
        ((10**12, 9, 1), None, "too many"),
        ((10, 9, 8), 0, "live births"),
    ],
)
def test_impossible_counts_are_refused(counts, births, cause):
    with pytest.raises(Refusal, match=cause):
        estimate(counts, births=births)


def test_the_command_prints_the_promised_keys():
    output = StringIO()
    arguments = "capture-recapture --counts 321 251 234 --births 21850 --json"
    call_command("estimate", *arguments.split(), stdout=output)
    keys = {"estimate", "low", "high", "completeness", "rate_per_1000", "warnings"}
    assert keys <= json.loads(output.getvalue()).keys()


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.integers(0, 10**6), st.integers(0, 10**6), st.integers(1, 10**6))
def test_the_interval_holds_the_estimate_and_starts_at_or_above_the_deaths_seen(a, b, m):
    low, high = two_lists.profile_interval(a, b, m)
    assert a + b + m <= low <= a + b + m + two_lists.chapman_missed(a, b, m) < high


@pytest.mark.parametrize(
    ("total", "wald", "log", "profile"), [(344, 0.942, 0.915, 0.946), (40, 0.866, 0.515, 0.890)]
)
def test_coverage_in_simulation(total, wald, log, profile):
    chances = [0.93 * 0.27, 0.07 * 0.73, 0.93 * 0.73, 0.07 * 0.27]
    cells = np.random.default_rng(1).multinomial(total, chances, 10_000)[:, :3].T
    low, high = two_lists.profile_interval(*cells)
    error = cells.sum(axis=0) + two_lists.chapman_missed(*cells) - total
    # Each tolerance is three standard errors of the difference between two such simulations.
    assert np.mean((low <= total) & (total <= high)) == approx(profile, abs=0.014)
    margin = two_lists.Z * np.sqrt(two_lists.chapman_variance(*cells))
    assert np.mean(abs(error) <= margin) == approx(wald, abs=0.014)
    terms = (
        cells.sum(axis=0),
        two_lists.chapman_missed(*cells),
        two_lists.chapman_variance(*cells),
    )
    # With nothing missed, the log interval shrinks to the deaths seen.
    limits = [two_lists.log_interval(*run) or (run[0], run[0]) for run in zip(*terms, strict=True)]
    covered = [lower <= total <= upper for lower, upper in limits]
    assert np.mean(covered) == approx(log, abs=0.021)
