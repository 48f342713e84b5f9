"""benchmarks/sampling_intervals.py measures how often these intervals hold the truth."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.sampling_intervals import mothers
from estimation.management.commands.estimate import _table_lines
from estimation.methods._grades import any_grave
from estimation.methods.catalog import run_method
from estimation.reports._presenting import present
from jobs.messages import Refusal
from tests.methods.adult_cases import stable

TABLE = mothers(None)
DEATHS = stable(1, 0, years=1)[0].rename(columns={"pop1": "population"}).drop(columns="pop2")
DEATHS[["population", "deaths"]] /= 100


def child(table=TABLE, **options):
    return run_method("child", {"children": table}, {"census_date": "2015-07-01", **options})


def log_margin(outcome):
    return np.log(outcome.values["q5_high"] / outcome.values["q5"])


def test_a_child_estimate_has_the_binomial_interval_of_its_proportion_dead():
    # Mothers aged 30-34 bore 4,350 children, of whom 9% died.
    assert log_margin(child()) == approx(1.96 * np.sqrt(0.91 / (0.09 * 4350)), rel=1e-3)
    values = child().values
    assert values["e0_low"] < values["e0"] < values["e0_high"]


def test_a_design_effect_of_four_doubles_the_interval():
    assert log_margin(child(design_effect=4)) == approx(2 * log_margin(child()), rel=1e-3)
    with pytest.raises(Refusal, match="design effect"):
        child(design_effect=0)


def test_weighted_counts_have_the_interval_of_the_sample_behind_them():
    weighted = TABLE.assign(**{name: 50 * TABLE[name] for name in ("women", "ceb", "dead")})
    expected = approx(log_margin(child()))
    assert log_margin(child(weighted, sampling_fraction=0.02)) == expected
    assert log_margin(child(weighted.assign(dead_unweighted=TABLE.dead))) == expected


def test_unequal_weights_of_women_widen_the_interval_and_large_ones_do_not():
    random = np.random.default_rng(0)
    women = pd.DataFrame({"age": random.integers(15, 50, 7000)})
    women["ceb"] = random.poisson((women.age - 14) / 7)
    women["dead"] = random.binomial(women.ceb, 0.1)
    even = log_margin(child(women))
    assert log_margin(child(women.assign(weight=500))) == approx(even)
    # Kish's design effect for weights of 1 and 9 is 1.64.
    uneven = log_margin(child(women.assign(weight=[1, 9] * 3500)))
    assert uneven / even == approx(1.64**0.5, abs=0.1)


def test_means_and_a_handful_of_deaths_give_no_interval():
    means = TABLE[["age_group"]].assign(
        mean_ceb=TABLE.ceb / TABLE.women, proportion_dead=TABLE.dead / TABLE.ceb
    )
    assert child(means).figures[0].low is None
    few = child(TABLE.assign(dead_unweighted=6))
    assert few.values["q5_low"] is None and any_grave(few.warnings)


def test_the_spread_over_families_is_apart_from_the_interval():
    values = child(design_effect=9).values
    each = [child(family=family).values["q1"] for family in values["families"]]
    assert len(each) == 9 and values["family_spread"]["q1"] == {"low": min(each), "high": max(each)}


def life_table(**options):
    return run_method("life-table", {"table": DEATHS}, options)


def test_life_expectancy_has_chiangs_interval():
    values = life_table().values
    rows = pd.DataFrame(values["table"])
    closed, last = rows.iloc[2:-1], rows.iloc[-1]
    lost = closed.lx * (5 - closed.ax + rows.ex.shift(-1)[closed.index])
    deaths = DEATHS.deaths.to_numpy()
    variance = (lost**2 * closed.qx**2 * (1 - closed.qx) / deaths[1:-1]).sum()
    variance += (values["5q0"] * values["e0"]) ** 2 / deaths[0] + (last.lx * last.ex) ** 2 / deaths[
        -1
    ]
    assert values["e0_high"] - values["e0"] == approx(1.96 * np.sqrt(variance), rel=0.02)


def test_doubt_about_completeness_leads_and_chance_stands_apart():
    limits = {"adult_completeness_low": 0.7, "adult_completeness_high": 0.9}
    outcome = life_table(adult_completeness=0.8, **limits)
    shortest, longest = (life_table(adult_completeness=c).values["e0"] for c in limits.values())
    headline = outcome.figures[0]
    assert headline.low < shortest < outcome.values["e0_low"] and headline.high > longest
    with pytest.raises(Refusal, match="both its limits"):
        life_table(adult_completeness=0.95, **limits)


@pytest.mark.parametrize(("times", "decimals"), [(1, 0), (400, 1)])
def test_tables_print_no_more_digits_than_the_interval_supports(times, decimals):
    outcome = child(design_effect=1 / times)
    q5 = outcome.values["q5"]
    shown = present(outcome, "/result/")
    texts = [each.body for each in (*shown["tables"], shown["charts"][0]["data"])]
    texts += [" ".join(_table_lines(table)) for table in outcome.tables]
    for text in texts:
        assert f"{1000 * q5:.{decimals}f}" in re.findall(r"[\d.]+", text)
        assert f"{1000 * q5:.2f}" not in text
    assert q5 in outcome.tables[0].rows[3]
