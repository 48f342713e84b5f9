"""What vital statistics need of a linkage beyond its cells: causes, and early deaths."""

import numpy as np
import pandas as pd

from linkage.models import Death
from registry.reading._cause_codes import NO_CAUSE, NOT_CODED, read_causes
from registry.reading.ages import DAYS_IN
from registry.reading.calendars import column_bounds

NEONATAL_DAYS = 28
CAUSE_AGES = np.array([0, 1, *range(5, 100, 5)])


def cause_counts(
    rows: pd.DataFrame, traits: pd.DataFrame, clusters: np.ndarray, counted: pd.DataFrame
) -> pd.DataFrame:
    """A death takes the first coded cause among its records, in the order in which they lead."""
    codes = read_causes(rows["cause"])
    stated = np.flatnonzero(codes != NO_CAUSE)
    stated = stated[np.lexsort((traits["rank"].to_numpy()[stated], codes[stated] == NOT_CODED))]
    causes = pd.Series(codes[stated], clusters[stated], dtype=object)
    causes = causes[~causes.index.duplicated()].reindex(counted.index, fill_value=NO_CAUSE)
    groups = CAUSE_AGES[np.searchsorted(CAUSE_AGES, counted["age"], side="right") - 1]
    deaths = pd.DataFrame(
        {
            "area": counted["area"],
            "age": counted["age"].where(counted["age"] < 0, groups),
            "sex": counted["sex"].astype(str),
            "cause": causes,
        }
    )
    return deaths.groupby(list(deaths)).size().rename("deaths").reset_index()


def early_deaths(rows: pd.DataFrame, deaths: pd.DataFrame) -> pd.DataFrame:
    """Stillbirths and infants, each with its `stage`. `infant` is an age not known in days."""
    stillborn = deaths["standing"] == Death.Standing.STILLBIRTH
    infant = (deaths["standing"] == Death.Standing.COUNTED) & (deaths["age"] == 0)
    early = deaths[(stillborn | infant) & (deaths["captured"] > 0)]
    leads = rows.iloc[early["lead"]]
    (born, born_until), (died, died_until) = (
        column_bounds(leads[name]) for name in ("birth_date", "death_date")
    )
    exact = (born == born_until) & (died == died_until) & (died >= born)
    stated = leads["age"] * leads["age_unit"].map(DAYS_IN | {"year": np.nan})
    days = np.where(exact, (died - born) / np.timedelta64(1, "D"), stated.to_numpy(dtype=float))
    stage = np.select(
        [stillborn[early.index], days < NEONATAL_DAYS, days >= NEONATAL_DAYS],
        ["stillbirth", "neonatal", "postneonatal"],
        "infant",
    )
    return early.assign(stage=stage)
