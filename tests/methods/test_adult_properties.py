"""What must hold for any population, tried on synthetic ones."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from estimation.methods.adult import age_quality, fitting
from estimation.methods.adult.estimate import estimate
from estimation.methods.adult.estimators import TITLES, Settings, estimator_for
from estimation.methods.adult.inputs import one_census, two_censuses
from estimation.methods.adult.ranges import candidate_ranges, masks_of
from estimation.methods.serialize import outcome_to_json
from jobs.messages import Refusal
from tests.methods.adult_cases import run, stable, warned

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=20)
seeds = st.integers(0, 10_000)
populations = st.fixed_dictionaries(
    {
        "completeness": st.floats(0.5, 1.0),
        "growth": st.floats(0.001, 0.03),
        "level": st.floats(0.7, 1.5),
    }
)


def counts_for(slug, table, growth=0.02):
    if slug in ("bgb", "preston-coale"):
        single = table.assign(population=table.pop1 * np.exp(5 * growth))
        return one_census(single, sex="female", years=10)[0]
    return two_censuses(table, sex="female", years=10)[0]


def roughened(table, seed, size=0.01):
    noise = np.random.default_rng(seed).lognormal(0, size, (len(table), 3))
    rough = table.copy()
    rough[["pop1", "pop2", "deaths"]] *= noise
    return rough


@pytest.mark.parametrize("slug", TITLES)
@seeded
@given(truth=populations)
def test_known_completeness_is_recovered(slug, truth):
    table, e_open = stable(**truth)
    counts = counts_for(slug, table, truth["growth"])
    result = estimate(slug, counts, Settings("15-64", e_open=e_open))
    # Five-year groups cost the growth balance methods up to three percent.
    assert result.completeness == approx(truth["completeness"], rel=0.03)


@pytest.mark.parametrize("slug", ["ggb", "ggb-seg", "extended-seg"])
@seeded
@given(coverage=st.floats(0.9, 0.999))
def test_an_undercounted_census_is_found_and_allowed_for(slug, coverage):
    table, e_open = stable(coverage=coverage)
    result = estimate(slug, counts_for(slug, table), Settings("15-64", e_open=e_open))
    assert result.relative_coverage == approx(coverage, abs=0.005)
    assert result.completeness_best_census == approx(0.8, rel=0.03)


@pytest.mark.parametrize("slug", TITLES)
@seeded
@given(factor=st.floats(0.3, 2), seed=seeds)
def test_scaling_deaths_scales_completeness(slug, factor, seed):
    table = roughened(stable()[0], seed)
    scaled = table.assign(deaths=factor * table.deaths)
    before, after = (estimate(slug, counts_for(slug, t), Settings()) for t in (table, scaled))
    assert after.completeness == approx(factor * before.completeness, rel=1e-6)


@pytest.mark.parametrize("slug", TITLES)
@seeded
@given(truth=populations, seed=seeds)
def test_survivors_never_rise_with_age(slug, truth, seed):
    counts = counts_for(slug, roughened(stable(**truth)[0], seed))
    table = estimate(slug, counts, Settings()).life_table()
    for survivors in (table.lx, table.fitted_lx):
        assert survivors[0] == 1
        assert (np.diff(survivors) < 0).all()
        assert survivors[-1] > 0


@pytest.mark.parametrize("slug", TITLES)
def test_fitting_ranges_together_equals_fitting_each_alone(slug):
    counts = counts_for(slug, roughened(stable()[0], seed=1))
    fit = estimator_for(slug, counts, Settings()).fit
    ranges = candidate_ranges("all", 85)
    alone = [fit([ages], 5.0).completeness[0] for ages in ranges]
    assert fit(ranges, 5.0).completeness == approx(alone, abs=1e-6)


@seeded
@given(seed=seeds)
def test_the_trimean_of_a_range_is_that_of_its_own_values(seed):
    masks = masks_of(candidate_ranges("all", 75), 75)
    values = np.random.default_rng(seed).normal(size=masks.shape)
    quartiles = [np.quantile(v[m], [0.25, 0.5, 0.75]) for v, m in zip(values, masks, strict=True)]
    assert fitting.trimean(values, masks) == approx(np.array(quartiles) @ [0.25, 0.5, 0.25])


@seeded
@given(seed=seeds)
def test_smoothing_keeps_the_total_and_the_open_group(seed):
    counts = np.random.default_rng(seed).integers(0, 1000, 90).astype(float)
    smoothed = age_quality.smooth(counts)
    assert (smoothed.sum(), smoothed[-1]) == approx((counts.sum(), counts[-1]))


@pytest.mark.parametrize("slug", ["ggb", "seg", "ggb-seg", "extended-seg"])
@seeded
@given(seed=seeds, ages=st.sampled_from(["twelve", "all", "auto", "30-44"]))
def test_wild_counts_are_refused_or_give_a_finite_result_with_a_warning(slug, seed, ages):
    try:
        outcome = run(slug, roughened(stable()[0], seed, size=1.5), ages=ages)
    except Refusal as refusal:
        assert "nan" not in str(refusal)
        return
    assert outcome.values["completeness"] > 0
    assert outcome.warnings
    assert not warned(outcome, "nan")
    assert "NaN" not in json.dumps(outcome_to_json(outcome))
