"""Tabulating census or survey records, one for each woman, with their weights."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimation.methods.cells import Floats, numbered, numbers, text
from estimation.methods.child.brass import AGE_GROUPS
from estimation.methods.child.reports import Reports, age_column, from_counts
from estimation.methods.life_tables.selection import categories, rows_of
from jobs.messages import Message, Refusal, message

# A larger count can only be a code for "not stated", such as 98 or 99.
MOST_CHILDREN = 30
PREFIXES = {"both": "", "male": "sons_", "female": "daughters_"}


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
    records, notes = _women(numbered(frame), residence, area)
    groups = (numbers(records, age_column(records)) // 5 - 3).astype(int)
    weight = numbers(records, "weight") if "weight" in records else np.ones(len(records))
    if not weight.sum() > 0:
        raise Refusal("There are no records of women aged 15 to 49.")
    born, dead = _children(records, sex, not_stated)
    if blank_parity == "childless":
        childless = _parity_is_blank(records, sex) & ~(born > 0)
        born, dead = np.where(childless, 0, born), np.where(childless, 0, dead)
        if childless.any():
            notes.append(
                message(
                    "%(share)s of women did not state their children and count as childless.",
                    share=f"{weight[childless].sum() / weight.sum():.1%}",
                )
            )
    usable = (dead >= 0) & (dead <= born)
    if not usable.all():
        notes.append(
            message(
                "%(n)s records (%(share)s of women) were left out because their children were "
                "not stated, or more survived than were born. If single women were not asked, "
                "count blank answers as childless instead.",
                n=int((~usable).sum()),
                share=f"{weight[~usable].sum() / weight.sum():.1%}",
            )
        )

    def total(values: Floats) -> Floats:
        return np.bincount(groups[usable], values[usable], len(AGE_GROUPS)).astype(float)

    births = None
    if "births" in records:
        births = total(weight * np.nan_to_num(_count(records, "births", not_stated, most=6)))
    means = from_counts(total(weight), total(weight * born), total(weight * dead))
    # The variance of a ratio, which allows for unequal weights and for deaths within a family.
    weighted_dead = total(weight * dead)
    squares = total((weight * (dead - means[1][groups] * born)) ** 2)
    variance = squares / np.where(weighted_dead > 0, weighted_dead, np.nan) ** 2
    return Reports(*means, total(dead * (weight > 0)), births, notes, variance)


def _women(
    records: pd.DataFrame, residence: str, area: str | None
) -> tuple[pd.DataFrame, list[Message]]:
    if area:
        records = rows_of(records, "area", area)
    if residence != "both":
        records = rows_of(records, "residence", residence)
    age = numbers(records, age_column(records), allow_blank=True)
    wanted = (age >= 15) & (age < 50)
    if "sex" in records:
        wanted &= (categories(records, "sex") != "male").to_numpy()
    if wanted.all():
        return records, []
    note = message(
        "%(n)s records were left out because they are not of women known to be aged 15 to 49.",
        n=int((~wanted).sum()),
    )
    return records[wanted], [note]


def _by_child_sex(records: pd.DataFrame, sex: str) -> bool:
    return (
        sex == "both"
        and not {"ceb", "surviving", "dead"} & set(records)
        and (bool({"sons_ceb", "sons_surviving"} & set(records)))
    )


def _children(records: pd.DataFrame, sex: str, codes: Sequence[int]) -> tuple[Floats, Floats]:
    """Each woman's children ever born and dead, NaN where her answers cannot be used."""
    if _by_child_sex(records, sex):
        sons, daughters = (_children(records, one, codes) for one in ("male", "female"))
        return sons[0] + daughters[0], sons[1] + daughters[1]
    ceb, surviving, dead = (PREFIXES[sex] + name for name in ("ceb", "surviving", "dead"))
    if ceb not in records and dead in records:
        died = _count(records, dead, codes)
        return _count(records, surviving, codes) + died, died
    born = _count(records, ceb, codes)
    by_dead = dead in records and surviving not in records
    answer = _count(records, dead if by_dead else surviving, codes)
    # Questionnaires skip the second question for the childless, whose answer can only be zero.
    answer = np.where((born == 0) & np.isnan(answer), 0, answer)
    return born, np.where(answer > born, np.nan, answer if by_dead else born - answer)


def _parity_is_blank(records: pd.DataFrame, sex: str) -> np.ndarray:
    """Blank throughout. A woman who names a surviving or dead child is not childless."""
    prefixes = ("sons_", "daughters_") if _by_child_sex(records, sex) else (PREFIXES[sex],)
    names = [prefix + name for prefix in prefixes for name in ("ceb", "surviving", "dead")]
    answers = np.array([numbers(records, n, allow_blank=True) for n in names if n in records])
    return np.isnan(answers[0]) & ~(answers > 0).any(axis=0)


def _count(
    records: pd.DataFrame, column: str, codes: Sequence[int], most: int = MOST_CHILDREN
) -> Floats:
    values = numbers(records, column, allow_blank=True)
    return np.where((values > most) | np.isin(values, codes), np.nan, values)
