"""What the synthetic country needs for its vital statistics. All of it is made up."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from linkage.tallies import AGE_GROUPS, AGE_STARTS
from shomar.synthetic import Plan, generate
from shomar.synthetic.people import BAND_ENDS, BAND_SHARES, BIRTHS_PER_DEATH, YEAR

STILLBIRTHS_PER_DEATH = 0.022
# For a share of the rows with one cause, and perhaps one sex and span of ages: another cause.
RECODED = (
    ("I21.9", "F", (15, 44), 0.25, "O72.1"),
    ("I25.9", "", (50, 120), 0.5, "I50.9"),
    ("I10", "", (50, 120), 0.2, ""),
    ("C34.9", "", (50, 120), 0.05, "C61"),
    ("V89.2", "", (15, 49), 0.05, "S06.9"),
)


def with_more_causes(health: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Maternal causes, and the vague, missing and impossible ones that real lists have."""
    years = pd.to_numeric(health["age"]).where(health["age_unit"] == "year", 0)
    luck, cause = np.random.default_rng(seed).random(len(health)), health["cause"]
    for old, sex, ages, share, new in RECODED:
        fits = (cause == old) & health["sex"].str.startswith(sex) & years.between(*ages)
        cause = cause.mask(fits & (luck < share), new)
    return health.assign(cause=cause)


def stillbirths(plan: Plan) -> dict[str, pd.DataFrame]:
    """Rows for each list. The register holds about half."""
    count = round(STILLBIRTHS_PER_DEATH * plan.deaths)
    lists = generate(replace(plan, deaths=count, under_age=1, coverage=(0.9, 0.55))).lists
    return {
        source: rows.drop(columns=["age", "age_unit", "cause"], errors="ignore").assign(
            record_id="S" + rows["record_id"], birth_date=rows["death_date"], stillbirth="yes"
        )
        for source, rows in lists.items()
    }


def stable_population() -> tuple[float, pd.DataFrame]:
    """Its growth, and its `population` and yearly `deaths` by sex and age for each yearly death."""
    ages = np.arange(0, BAND_ENDS[-1] / YEAR, 0.05)
    below = np.interp(
        np.r_[ages, np.inf], np.r_[0, BAND_ENDS / YEAR], np.r_[0, BAND_SHARES.cumsum()]
    )
    deaths, middles = np.diff(below), ages + 0.025
    growth = brentq(lambda rate: deaths @ np.exp(rate * middles) - BIRTHS_PER_DEATH, 0, 0.1)
    male = np.where((ages > 15) & (ages < 50), 0.7, 0.54)
    rows = []
    for sex, share in (("female", 1 - male), ("male", male)):
        # Those alive at an age are the deaths at all later ones, enlarged by the growth between.
        enlarged = share * deaths * np.exp(growth * middles)
        alive = (enlarged[::-1].cumsum()[::-1] - enlarged / 2) * np.exp(-growth * middles)
        starts = np.searchsorted(middles, AGE_STARTS)
        groups = (np.add.reduceat(each, starts) for each in (0.05 * alive, share * deaths))
        rows += [(sex, *row) for row in zip(AGE_GROUPS, *groups, strict=False)]
    return growth, pd.DataFrame(rows, columns=["sex", "age", "population", "deaths"])


def population(births: pd.DataFrame, year: int) -> pd.DataFrame:
    """The stable population that has the synthetic ages at death and these births."""
    yearly_deaths = births.groupby("code")["births"].mean() / BIRTHS_PER_DEATH
    groups = stable_population()[1][["sex", "age", "population"]].to_numpy()
    rows = [
        (code, year, sex, label, round(size * people))
        for code, size in yearly_deaths.items()
        for sex, label, people in groups
    ]
    return pd.DataFrame(rows, columns=["code", "year", "sex", "age", "population"])
