"""A record's age at death, from its dates or as it is stated."""

import numpy as np
import pandas as pd

from registry.reading.calendars import column_bounds

UNITS_A_YEAR = {"hour": 24 * 365, "day": 365, "month": 12, "year": 1, "": 1}
OLDEST = 125
UNKNOWN_AGE = -1


def ages(rows: pd.DataFrame, earliest: np.ndarray, latest: np.ndarray) -> np.ndarray:
    """From two exact dates, else as stated, else from the middles of partly known dates."""
    born_from, born_until = column_bounds(rows["birth_date"])
    born = pd.DatetimeIndex(born_from + (born_until - born_from) // 2)
    died = pd.DatetimeIndex(earliest + (latest - earliest) // 2)
    before_birthday = died.month * 32 + died.day < born.month * 32 + born.day
    dated = pd.Series(died.year - born.year - before_birthday, dtype=float)
    # Born and dead in one year, on a day unknown: the middle may fall after the death.
    dated = dated.mask((dated < 0) & (born_from <= latest), 0)
    stated = rows["age"] // rows["age_unit"].map(UNITS_A_YEAR)
    dated, stated = (age.where(age.between(0, OLDEST)) for age in (dated, stated))
    exact = dated.where((born_from == born_until) & (earliest == latest))
    return exact.fillna(stated).fillna(dated).fillna(UNKNOWN_AGE).to_numpy(dtype=np.int16)
