"""Deaths by code, sex and age in the layout that WHO's ANACoD3 reads.

The layout follows a published analysis that used the tool. It has not been tried on ANACoD3 itself.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from jobs.messages import Refusal
from registry.reading._cause_codes import NO_CAUSE, NOT_CODED

AGES = (0, 1, *range(5, 100, 5))
HEADER = (
    *("country_area", "iso3_code", "year4", "data_type", "icd_code", "sex_code", "total_num"),
    *(f"age_{age:02}" for age in AGES),
    "age_unknown",
)
SEX_CODES = {"M": 1, "F": 2}
UNKNOWN_SEX = 9


def anacod_rows(
    table: pd.DataFrame,
    *,
    name: str,
    iso3: str,
    year: int,
    population: Mapping[str, pd.Series] | None = None,
) -> list[list[Any]]:
    """`table` is a table of causes, and `population` has each sex by the age that starts a group.

    Deaths and people share one open age group. Its column holds them all, and later ones are empty.
    """
    coded = table[~table["cause"].isin([NO_CAUSE, NOT_CODED])]
    if coded.empty:
        raise Refusal("No death has a cause coded in ICD-10 or ICD-11.")
    people = population or {}
    open_ages = [
        *coded["age"][np.isinf(coded["last_age"])],
        *(p.index[-1] for p in people.values()),
    ]
    starts = [age for age in AGES if age <= min(open_ages, default=AGES[-1])]

    def places(ages: Any) -> np.ndarray:
        return np.where(np.isnan(ages), len(AGES), np.searchsorted(starts, ages, "right") - 1)

    place = places(coded["age"].to_numpy(dtype=float))
    if (straddles := place != places(coded["last_age"].to_numpy(dtype=float))).any():
        first, last = coded[["age", "last_age"]].to_numpy()[straddles.argmax()]
        raise Refusal(
            "ANACoD3 needs ages as 0, 1-4, 5-9 and so on, which %(ages)s does not fit.",
            ages=f"{first:g}-{last:g}",
        )

    def row(kind: str, code: str, sex: int, counts: np.ndarray) -> list[Any]:
        cells = np.rint(counts).astype(int).tolist()
        ages = [*cells[: len(starts)], *[None] * (len(AGES) - len(starts)), cells[-1]]
        return [name, iso3, year, kind, code, sex, sum(cells), *ages]

    sexes = coded["sex"].map(SEX_CODES).fillna(UNKNOWN_SEX).astype(int)
    grid = coded["deaths"].groupby([coded["cause"], sexes, place]).sum().unstack(fill_value=0)
    grid = grid.reindex(columns=range(len(AGES) + 1), fill_value=0)
    cells = zip(grid.index, grid.to_numpy(), strict=True)
    rows = [row("mortality", code, sex, counts) for (code, sex), counts in cells]
    for sex, counts in people.items():
        by_age = np.bincount(places(counts.index.to_numpy(dtype=float)), counts, len(AGES) + 1)
        rows.append(row("population", "", SEX_CODES[sex], by_age))
    return rows
