"""Life expectancy at the open age, from the population's own death rates."""

import numpy as np

from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.cells import Floats

_GROUPS_FITTED = 4
# Our assumptions: the yearly rise of old people's death rates, and the level at which it stops.
_SLOPES = (0.06, 0.14)
_HIGHEST_RATE = 0.6
_STEP = 0.25


def own_expectancy(counts: TwoCensuses, completeness: float) -> float:
    """Gompertz's line through the last closed groups' corrected rates, carried on."""
    fitted = slice(-_GROUPS_FITTED - 1, -1)
    ages, deaths = counts.ages[fitted] + 2.5, counts.deaths[fitted] + 0.5
    logs = np.log(deaths / completeness / counts.exposure[fitted])
    slope = np.clip(np.polyfit(ages, logs, 1, w=np.sqrt(deaths))[0], *_SLOPES)
    level = np.average(logs - slope * ages, weights=deaths)
    older = counts.open_age + np.arange(_STEP / 2, 50, _STEP)
    return _years_lived(np.exp(level + slope * older))


def _years_lived(rates: Floats) -> float:
    hazard = _STEP * rates.clip(max=_HIGHEST_RATE)
    return float(_STEP * np.exp(hazard / 2 - np.cumsum(hazard)).sum())
