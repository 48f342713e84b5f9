from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation.methods.capture.log_linear import fit_model, observable_patterns
from estimation.methods.catalog import run_method
from jobs.messages import Refusal

# Hepatitis A in Taiwan, 1995 (Chao et al. 2001), from 001 up to 111.
HEPATITIS = [63, 55, 18, 69, 17, 21, 28]
# HIV in Rome (Baillargeon and Rivest 2007), from 1111 down to 0001.
HIV = [0, 3, 1, 33, 0, 20, 6, 403, 3, 35, 10, 545, 11, 621, 205]


def table(counts):
    return pd.DataFrame(observable_patterns(3), columns=list("PQE")).assign(count=counts)


def run(frame):
    return run_method("log-linear", {"patterns": frame}, {})


def test_every_model_for_hepatitis_in_taiwan():
    models = pd.DataFrame(run(table(HEPATITIS)).values["models"])
    totals = [388.48, 416.00, 393.31, 413.18, 463.50, 526.71, 451.71, 1312.76]
    errors = [21.55, 30.94, 26.80, 29.83, 59.27, 78.02, 52.94, 517.98]
    deviances = [24.357, 21.144, 24.247, 21.331, 19.422, 13.203, 19.904, 0]
    assert list(models.estimate) == approx(totals, abs=0.005)
    assert list(models.standard_error) == approx(errors, abs=0.005)
    assert list(models.deviance) == approx(deviances, abs=0.0005)


def test_the_winner_comes_with_a_warning_when_models_disagree():
    outcome = run(table(HEPATITIS))
    assert outcome.values["estimate"] == approx(1312.76, abs=0.005)
    assert "388 to 1,313" in str(outcome.warnings[0])
    assert len(outcome.tables[0].rows) == 8


def test_hiv_in_rome():
    counts = dict(zip(observable_patterns(4), HIV[::-1], strict=True))
    one, six = (fit_model(counts, 4, pairs) for pairs in ([(0, 1)], [*combinations(range(4), 2)]))
    assert (one.total, one.standard_error, one.aic) == approx((12318.47, 1188.72, 86.65), abs=0.005)
    assert (six.total, six.standard_error) == approx((23443.54, 9594.88), abs=0.005)
    assert (one.deviance, six.deviance) == approx((7.614, 3.037), abs=0.0005)
    assert (one.degrees_of_freedom, six.degrees_of_freedom) == (9, 4)


def test_chaos_bound_allows_for_the_number_of_lists():
    assert run(table(HEPATITIS)).values["chao"] == approx(271 + 2 / 3 * 187**2 / (2 * 56))


@pytest.mark.parametrize("empty", ["011", "111", "001"])
def test_an_empty_cell_that_drives_a_model_to_zero_or_infinity_is_said_so(empty):
    outcome = run(table(HEPATITIS).drop(index=int(empty, 2) - 1))
    assert outcome.values["empty_patterns"] == [empty]
    assert outcome.values["models"][-1]["estimate"] is None
    assert outcome.values["models"][0]["estimate"] > outcome.values["seen"]
    assert any("give no estimate" in str(warning) for warning in outcome.warnings)


def test_a_winner_that_fits_badly_is_warned_of():
    assert "fits these counts badly" in str(run(table(HEPATITIS).drop(index=2)).warnings[-1])
    assert len(run(table(HEPATITIS)).warnings) == 1


def test_two_lists_that_never_meet_still_allow_an_estimate_through_the_third():
    counts = dict(zip(observable_patterns(3), [60, 30, 20, 15, 10, 0, 0], strict=True))
    assert fit_model(counts, 3, [(0, 1)]).total == approx(135 + 60 * 45 / 30)


def test_dependence_between_two_lists_is_allowed_for():
    rng = np.random.default_rng(2)
    first = rng.random(20_000) < 0.6
    marks = np.c_[first, rng.random(20_000) < np.where(first, 0.8, 0.3), rng.random(20_000) < 0.5]
    values = run(table(np.bincount(marks @ [4, 2, 1])[1:])).values
    independent, dependent = values["models"][:2]
    assert independent["high"] < dependent["low"] < 20_000 < dependent["high"]


def test_patterns_may_be_one_column_that_lost_its_leading_zeros():
    frame = pd.DataFrame({"pattern": [1, 10, 11, 100, 101, 110, 111], "count": HEPATITIS})
    assert run(frame).values["estimate"] == approx(1312.76, abs=0.005)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (table(HEPATITIS).drop(columns="E"), "3 to 5 lists"),
        (table(HEPATITIS).replace({"P": {1: 2}}), "Row 5 must mark"),
        (table([1.5, *HEPATITIS[1:]]), "Row 2, column count"),
        (table(HEPATITIS).iloc[[0, 1, 1]].reset_index(drop=True), "Row 4 is for the same"),
        (table([5, 5, 5, 0, 0, 0, 0]), "P holds no deaths"),
        (table([5, 5, 0, 5, 0, 0, 0]), "No model gives"),
    ],
)
def test_unusable_tables_are_refused(frame, cause):
    with pytest.raises(Refusal, match=cause):
        run(frame)
