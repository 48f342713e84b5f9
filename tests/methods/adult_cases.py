"""Populations for the tests of the adult methods."""

from functools import cache

import numpy as np
import pandas as pd

from estimation.methods.adult.inputs import two_censuses
from estimation.methods.catalog import run_method
from tests.needs import reference


@cache
def peer(name):
    return pd.read_csv(reference("ddm_peer", f"{name}.csv"))


@cache
def iran(name):
    return pd.read_csv(reference("iran_adult", f"{name}.csv"))


def iran_table(year1, year2, sex):
    people = iran("table1_population").query("sex == @sex").set_index(["year", "age"]).population
    deaths = iran("table1_deaths").query("sex == @sex and year1 == @year1").set_index("age").deaths
    columns = {"pop1": people[year1], "pop2": people[year2], "deaths": deaths}
    return pd.DataFrame(columns).reset_index()


def run_iran(slug, year1, year2, sex, **options):
    options = {"years": year2 - year1, "sex": sex, **options}
    return run_method(slug, {"table": iran_table(year1, year2, sex)}, options)


def peer_cases():
    """Each two-census case's settings and counts."""
    for case in peer("two_census_cases").itertuples():
        rows = peer("two_census_input")
        table = rows[rows.case == case.case].drop(columns="case")
        counts, _ = two_censuses(
            table,
            sex=case.sex,
            years=_decimal(case.date2) - _decimal(case.date1),
            open_age=case.open_age,
            annual_means=case.deaths_basis == "annual_mean",
        )
        yield case, counts


def _decimal(text):
    day = pd.Timestamp(text)
    return day.year + (day.day_of_year - 1) / (365 + day.is_leap_year)


def stable(completeness=0.8, growth=0.02, level=1.0, coverage=1.0, years=10, width=5):
    """A synthetic stable population to 85+, and its true life expectancy at 85.

    Mortality is Makeham's. `coverage` is the first census's; the second is complete.
    """
    step = 0.05
    age = np.arange(step / 2, 120, step)
    hazard = level * (0.0005 + 0.00004 * np.exp(0.095 * age))
    alive = np.exp(-level * (0.0005 * age + 0.00004 / 0.095 * np.expm1(0.095 * age)))
    people = 1e5 * step * alive * np.exp(-growth * age)
    group = (np.minimum(age, 85) // width).astype(int)
    lived = np.expm1(growth * years) / growth if growth else years
    table = pd.DataFrame(
        {
            "age": range(0, 86, width),
            "pop1": coverage * np.bincount(group, people),
            "pop2": np.exp(growth * years) * np.bincount(group, people),
            "deaths": completeness * lived * np.bincount(group, people * hazard),
        }
    )
    return table, step * alive[age > 85].sum() / np.interp(85, age, alive)


def run(slug, table, **options):
    return run_method(slug, {"table": table}, {"years": 10, "sex": "female", **options})


def warned(outcome, words):
    return any(words in str(warning) for warning in outcome.warnings)
