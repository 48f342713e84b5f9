"""What the adult methods borrow from model life tables."""

from functools import cache
from pathlib import Path

import numpy as np

from estimation.methods.adult.counts import Counts
from estimation.methods.cells import Floats
from estimation.methods.life_tables.names import COALE_DEMENY, UNITED_NATIONS
from estimation.methods.life_tables.published import published
from jobs.messages import Refusal, message

CONSTANTS = Path(__file__).parent / "constants"
STANDARDS = {
    **COALE_DEMENY,
    "un_general": UNITED_NATIONS["general"],
    "aids": message("Population with AIDS"),
}


def young_to_middle_aged_deaths(deaths: Floats, growth: Floats | float = 0.0) -> float:
    """Life-table deaths at 10-39 over those at 40-59, which tells the level of mortality."""
    rates = np.broadcast_to(growth, len(deaths))
    stationary = deaths * np.exp(5 * np.cumsum(rates) - 2.5 * rates)
    if not stationary[8:12].sum() > 0:
        raise Refusal(
            "There are no deaths at ages 40 to 59, so life expectancy in the oldest group cannot "
            "be estimated. Give it from a life table."
        )
    return float(stationary[2:8].sum() / stationary[8:12].sum())


def west_e_open(ratio: float, sex: str, open_age: int) -> tuple[float, bool]:
    """Life expectancy at the open age (Bennett and Horiuchi 1984), and whether `ratio` is covered.

    Beyond the table, its end value stands.
    """
    ratios, expectancies = _west(sex, open_age)
    return float(np.interp(ratio, ratios, expectancies)), bool(ratios[0] <= ratio <= ratios[-1])


@cache
def standard_survivors(family: str, sex: str) -> Floats:
    """Survivors at 5, 10, ... 100, out of one at age 5."""
    logits = published(CONSTANTS / "standard_logits.csv", family=family, sex=sex)["logit"]
    logs = list(-np.log1p(np.exp(2 * logits.to_numpy())))
    # The table stops at 85. Past that, mortality goes on rising by the same factor a group.
    for _ in (90, 95, 100):
        logs.append(logs[-1] + (logs[-1] - logs[-2]) ** 2 / (logs[-2] - logs[-3]))
    survivors = np.exp(np.array(logs) - logs[0])
    survivors.flags.writeable = False
    return survivors


def deaths_reshaped_above_50(counts: Counts) -> Floats:
    """The same deaths, with those at 50 and over spread as the UN General pattern has them."""
    survivors = np.append(standard_survivors("un_general", counts.sex), 0)
    person_years = 2.5 * (survivors[:-1] + survivors[1:])
    fifty, oldest = 50 // 5 - 1, counts.open_age // 5 - 1
    closed_rates = (-np.diff(survivors) / person_years)[fifty:oldest]
    rates = np.append(closed_rates, survivors[oldest] / person_years[oldest:].sum())
    younger = counts.ages < 50
    expected = rates * counts.exposure[~younger]
    reshaped = counts.deaths[~younger].sum() * expected / expected.sum()
    return np.concatenate([counts.deaths[younger], reshaped])


@cache
def _west(sex: str, open_age: int) -> tuple[Floats, Floats]:
    rows = published(CONSTANTS / "west_open_age.csv", sex=sex)
    rows = rows[rows["age"] == open_age].sort_values("ratio_30d10_20d40")
    return rows["ratio_30d10_20d40"].to_numpy(), rows["ex"].to_numpy()
