"""Life tables against Preston's Austria 1992, Murray's example and the model tables."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.methods.catalog import run_method
from estimation.methods.life_tables import log_quadratic, modified_logit
from estimation.methods.life_tables.abridged import from_rates, from_survivors
from estimation.methods.life_tables.families import family_tables
from estimation.methods.life_tables.logit import AGES, survivors_of
from estimation.methods.life_tables.names import FAMILIES
from jobs.messages import Refusal
from tests.needs import reference


@pytest.fixture
def austria():
    return pd.read_csv(reference("child_peer", "austria_1992_males.csv"))


def values(slug, table=None, sex="male", **options):
    return run_method(slug, {"table": table}, {"sex": sex, **options}).values


def close(ours, theirs, tolerance):
    assert_allclose(ours, theirs, atol=tolerance, rtol=0)


def test_austria_with_its_own_ax_matches_the_textbook(austria):
    ours = pd.DataFrame(values("life-table", austria.assign(ax=austria.ax_published))["table"])
    close(100_000 * ours[["lx", "Lx"]], austria[["lx_published", "nLx_published"]], 1)
    close(ours.ex, austria.ex_published, 0.001)


def test_austria_with_our_ax_is_close_to_the_textbook(austria):
    ours = values("life-table", austria)
    close(ours["e0"], 72.901, 0.001)
    close(pd.DataFrame(ours["table"]).ex, austria.ex_published, 0.02)


@pytest.mark.parametrize(("closure", "e0"), [("observed", 72.969), ("extended", 73.563)])
def test_austria_cut_at_75_under_each_closure(austria, closure, e0):
    cut = austria.groupby(austria.age.clip(upper=75))[["population", "deaths"]].sum().reset_index()
    outcome = run_method("life-table", {"table": cut}, {"sex": "male", "closure": closure})
    close(outcome.values["e0"], e0, 0.002)
    assert any("72.97" in str(w) and "73.56" in str(w) for w in outcome.warnings)


def test_austria_on_the_brass_general_standard(austria):
    ours = values("brass-logit", austria.assign(lx=austria.lx_published))
    close([ours["alpha"], ours["beta"]], [-1.3164, 1.3170], 0.0002)


def test_austria_smoothed_by_the_modified_logit_matches_rodriguez(austria):
    # His program uses the median coefficients, which the paper replaces for men of 65 and over.
    medians = pd.read_csv(reference("coefficients", "modified_logit.csv")).query("sex == 'male'")
    standard = modified_logit.system_for("male").standard
    system = modified_logit.System(
        "male", standard, medians.gamma_table3.to_numpy(), medians.theta_table3.to_numpy()
    )
    fit = modified_logit.smooth(AGES, austria.lx_published[1:] / 100_000, system)
    close(fit.table.lx, austria.lx_modified_logit_fit, 0.000002)


def test_austria_log_quadratic_fit_matches_rodriguez(austria):
    ours = values("log-quadratic", austria)
    close([ours["h"], ours["k"]], [-4.8019, 0.3080], 0.001)
    close(ours["rmse"], np.sqrt(0.2894 / 18), 0.001)


def test_murrays_example():
    close(values("modified-logit", **{"5q0": 0.1, "e0": 60})["l60"], 0.652, 0.005)


def test_murrays_example_reversed():
    close(values("modified-logit", l5=0.9, l60=0.652)["e0"], 60, 0.25)


def test_modified_logit_from_child_and_adult_mortality():
    ours = values("modified-logit", sex="female", **{"5q0": 0.03, "45q15": 0.1})
    close(ours["l60"], 0.86941, 0.00002)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_modified_logit_returns_its_own_standard(sex):
    system = modified_logit.system_for(sex)
    standard = survivors_of(system.standard)
    fit = modified_logit.from_l5_l60(standard[1], standard[12], system)
    close([fit.alpha, fit.beta, *fit.table.lx[1:]], [0, 1, *standard], 1e-9)


def test_modified_logit_matches_the_independent_calculation():
    tables = pd.read_csv(reference("child_peer", "modified_logit_recomputed.csv"))
    for (sex, l5, l60), expected in tables.groupby(["sex", "l5", "l60"]):
        ours = values("modified-logit", sex=sex, l5=l5, l60=l60)
        close([row["lx"] for row in ours["table"]], expected.lx, 1e-6)
        close([ours["alpha"], ours["beta"]], expected[["alpha", "beta"]].iloc[0], 1e-5)
        close(ours["e0"], expected.e0.iloc[0], 0.001)


@pytest.mark.parametrize(
    ("sex", "highest"),
    [
        ("male", [0.965, 0.940, 0.885, 0.800, 0.540, 0.335]),
        ("female", [0.965, 0.945, 0.885, 0.805, 0.670, 0.560]),
    ],
)
def test_modified_logit_refuses_adult_mortality_too_light_for_the_children(sex, highest):
    for l5, l60 in zip([0.99, 0.98, 0.95, 0.9, 0.8, 0.7], highest, strict=True):
        close(values("modified-logit", sex=sex, l5=l5, l60=l60)["l60"], l60, 1e-12)
        with pytest.raises(Refusal, match="would rise at age"):
            values("modified-logit", sex=sex, l5=l5, l60=l60 + 0.005)


@pytest.mark.parametrize(
    ("sex", "q5", "k", "q1", "adult", "e0"),
    [
        ("male", 0.05, 0, 0.04034, 0.23358, 64.683),
        ("male", 0.05, 1, 0.04034, 0.29590, 62.170),
        ("female", 0.05, 0, 0.03897, 0.16736, 68.331),
        ("female", 0.02, -1, 0.01648, 0.09208, 75.442),
    ],
)
def test_log_quadratic_check_values(sex, q5, k, q1, adult, e0):
    ours = values("log-quadratic", sex=sex, k=k, **{"5q0": q5})
    close([ours["1q0"], ours["5q0"], ours["45q15"]], [q1, q5, adult], 0.00001)
    close(ours["e0"], e0, 0.001)
    close(log_quadratic.match({"5q0": q5, "45q15": adult}, sex).k, k, 0.001)


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize("family", FAMILIES)
def test_model_tables_are_rebuilt_from_their_rates_and_survivors(family, sex):
    tables = family_tables(family, sex)
    e0 = tables.index("e0")
    usual = (e0 >= 50) & (e0 <= 80)
    close([from_rates(mx, sex).index("e0") for mx in tables.mx[usual]], e0[usual], 0.05)
    close([from_survivors(lx[:19], sex).index("e0") for lx in tables.lx[usual]], e0[usual], 0.3)
