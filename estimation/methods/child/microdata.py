"""Tabulating census or survey records, one for each woman, with their weights."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from estimation.methods.cells import Floats, numbered, numbers, text
from estimation.methods.child.brass import AGE_GROUPS
from estimation.methods.child.reports import Reports, age_column, from_counts
from estimation.methods.life_tables.selection import categories, rows_of
from jobs.messages import Message, Refusal, message
from registry.reading import _women
from registry.reading._women import can_tabulate, tally

_SEX_CODES = {"both": "both", "male": "M", "female": "F"}
MOST_CHILDREN = _women.MOST_CHILDREN
PREFIXES = {sex: _women.PREFIXES[code] for sex, code in _SEX_CODES.items()}


def is_microdata(frame: pd.DataFrame) -> bool:
    """Whether the rows are women with ages in single years, not counts for age groups."""
    if {"women", "mean_ceb"} & set(frame) or age_column(frame) not in frame:
        return False
    ages = [text(age).removesuffix(".0") for age in frame[age_column(frame)].unique()]
    return any(age.isdecimal() and int(age) % 5 for age in ages)


def from_records(
    frame: pd.DataFrame,
    sex: str = "both",
    residence: str = "both",
    area: str | None = None,
    *,
    blank_parity: str = "drop",
    not_stated: Sequence[int] = (),
) -> Reports:
    """`blank_parity` is "drop", or "childless" where single women were not asked."""
    records, notes = _of_women(numbered(frame), residence, area)
    groups = (numbers(records, age_column(records)) // 5 - 3).astype(int)
    weight = numbers(records, "weight") if "weight" in records else np.ones(len(records))
    if not weight.sum() > 0:
        raise Refusal("There are no records of women aged 15 to 49.")
    if not can_tabulate(records.columns, _SEX_CODES[sex]):
        raise Refusal(
            "The records need two of these columns: %(columns)s.",
            columns=", ".join(PREFIXES[sex] + name for name in ("ceb", "surviving", "dead")),
        )
    sums = tally(records.columns, partial(_answers, records), _SEX_CODES[sex], not_stated)
    women, left_out = sums["women"], sums["women_blank"] + sums["women_unusable"]
    if blank_parity == "childless" and sums["women_blank"].any():
        women, left_out = women + sums["women_blank"], sums["women_unusable"]
        notes.append(
            message(
                "%(share)s of women did not state their children and count as childless.",
                share=f"{sums['women_blank'].sum() / weight.sum():.1%}",
            )
        )
    if left_out.any():
        notes.append(
            message(
                "%(n)s records (%(share)s of women) were left out because their children were "
                "not stated, or more survived than were born. If single women were not asked, "
                "count blank answers as childless instead.",
                n=np.count_nonzero(left_out),
                share=f"{left_out.sum() / weight.sum():.1%}",
            )
        )

    def total(values: Floats) -> Floats:
        return np.bincount(groups, values, len(AGE_GROUPS)).astype(float)

    born, dead = sums["ceb"], sums["ceb"] - sums["surviving"]
    births = total(sums["births"]) if "births" in sums else None
    means = from_counts(total(women), total(born), total(dead))
    # The variance of a ratio, which allows for unequal weights and for deaths within a family.
    weighted_dead = total(dead)
    squares = total((dead - means[1][groups] * born) ** 2)
    variance = squares / np.where(weighted_dead > 0, weighted_dead, np.nan) ** 2
    return Reports(*means, total(sums["dead_unweighted"]), births, notes, variance)


def _answers(records: pd.DataFrame, column: str) -> Floats:
    """A negative count is let through, as one more code for "not stated"."""
    if pd.api.types.is_float_dtype(records[column]):
        return records[column].to_numpy(dtype=float)
    return numbers(records, column, allow_blank=True)


def _of_women(
    records: pd.DataFrame, residence: str, area: str | None
) -> tuple[pd.DataFrame, list[Message]]:
    if area:
        records = rows_of(records, "area", area)
    if residence != "both":
        records = rows_of(records, "residence", residence)
    age = numbers(records, age_column(records), allow_blank=True)
    wanted = (age >= _women.YOUNGEST) & (age < _women.OLDEST + 1)
    if "sex" in records:
        wanted &= (categories(records, "sex") != "male").to_numpy()
    if wanted.all():
        return records, []
    note = message(
        "%(n)s records were left out because they are not of women known to be aged 15 to 49.",
        n=int((~wanted).sum()),
    )
    return records[wanted], [note]
