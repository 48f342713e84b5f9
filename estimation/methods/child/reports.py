"""What women reported of their children, from a table in any of QFIVE's five forms."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from estimation.methods.cells import (
    Floats,
    _rows_where,
    age_bounds,
    numbers,
    require_columns,
    row_number,
)
from estimation.methods.child.brass import AGE_GROUPS
from estimation.methods.life_tables.selection import _checked_parts, one_population
from jobs.messages import Message, Refusal, message
from registry.reading._women import TABLE_FORMS, from_table_form

HIGHEST_MEAN_PARITY = 15


@dataclass(frozen=True)
class Reports:
    """By age group of mother. `dead_children` is unweighted, and None if only means were given."""

    parity: Floats
    proportion_dead: Floats
    dead_children: Floats | None = None
    births: Floats | None = None
    notes: list[Message] = field(default_factory=list)
    relative_variance: Floats | None = None  # of `proportion_dead`, in a simple random sample


def age_column(frame: pd.DataFrame) -> str:
    return "age" if "age" in frame and "age_group" not in frame else "age_group"


def from_counts(women: Floats, born: Floats, dead: Floats) -> tuple[Floats, Floats]:
    """Mean parity and proportion dead, blank where there are no women or no children."""
    return born / np.where(women > 0, women, np.nan), dead / np.where(born > 0, born, np.nan)


def from_table(
    frame: pd.DataFrame, sex: str = "both", residence: str = "both", area: str | None = None
) -> Reports:
    """A `sex` column is the children's sex. A table without one is taken to be of `sex`."""
    rows, notes = one_population(frame, sex, residence, area)
    groups = _group_positions(rows)
    notes += [
        message("Row %(row)s was left out: it is outside ages 15 to 49.", row=row)
        for row in rows.index[groups < 0]
    ]
    rows, groups = _rows_where(rows, groups >= 0), groups[groups >= 0]
    parts = _checked_parts(rows, [AGE_GROUPS[group] for group in groups])

    def total(values: Floats) -> Floats:
        return np.bincount(groups, values, len(AGE_GROUPS)).astype(float)

    # Sons and daughters have the same mothers, who must be counted once.
    sexes = len(set(parts["sex"])) if "sex" in parts else 1
    women, born, dead = _counts(rows, added_up=len(rows) > sexes * len(set(groups)))
    if sexes > 1:
        _check_same_mothers(rows, women, [parts[name] for name in parts if name != "sex"])
    births = total(numbers(rows, "births")) if "births" in rows else None
    parity, proportion_dead = from_counts(total(women) / sexes, total(born), total(dead))
    if "dead_unweighted" in rows:
        dead = numbers(rows, "dead_unweighted")
    elif "women" not in rows:
        return Reports(parity, proportion_dead, None, births, notes)
    variance = (1 - proportion_dead) / np.where(total(dead) > 0, total(dead), np.nan)
    return Reports(parity, proportion_dead, total(dead), births, notes, variance)


def _group_positions(rows: pd.DataFrame) -> np.ndarray:
    """Each row's place among the seven age groups, or -1 if it lies outside them."""
    positions = []
    for row, (first, last) in zip(rows.index, age_bounds(rows, age_column(rows)), strict=True):
        if first >= 50 or (last or first) < 15:
            positions.append(-1)
        elif first % 5 == 0 and last in (None, first + 4):
            positions.append(first // 5 - 3)
        else:
            raise Refusal("Row %(row)s is not a five-year age group from 15-19 to 45-49.", row=row)
    for needed in range(3):
        if needed not in positions:
            raise Refusal("The table has no row for ages %(age)s.", age=AGE_GROUPS[needed])
    return np.array(positions)


def _check_same_mothers(rows: pd.DataFrame, women: Floats, places: list[list[str]]) -> None:
    seen: dict[tuple[str, ...], float] = {}
    first = list(map(seen.setdefault, zip(*places, strict=True), women))
    _refuse_where(
        ~np.isclose(women, first),
        rows,
        message("sons and daughters must have the same number of women: all women of that age"),
    )


def _are_means(counts: dict[str, Floats], women: Floats) -> bool:
    """Beside the numbers of women, means would give wrong parities and a believable result."""
    children = np.concatenate(list(counts.values()))
    is_fractional = (children % 1).any() and children.max() <= HIGHEST_MEAN_PARITY
    return bool(is_fractional and children.max() < women.mean() / 4)


def _counts(rows: pd.DataFrame, *, added_up: bool) -> tuple[Floats, Floats, Floats]:
    """Women, children ever born and children dead. Means count as those of a single woman."""
    if added_up:
        require_columns(rows, ["women"])
    form = next((form for form in TABLE_FORMS if set(form) <= set(rows)), None)
    if form is None:
        raise Refusal(
            "The table needs the column women with two of ceb, surviving and dead, "
            "or the column mean_ceb with mean_surviving or proportion_dead."
        )
    women, born, dead, unequal = from_table_form(form, rows.columns, partial(numbers, rows))
    _refuse_where(women == 0, rows, message("the number of women is zero"))
    if form[0] == "women" and _are_means({"born": born, "dead": dead}, women):
        raise Refusal(
            "The children look like means for each woman, not totals. Give totals, or call "
            "the columns mean_ceb and mean_surviving."
        )
    _refuse_where(
        unequal, rows, message("the surviving and the dead do not add up to the children ever born")
    )
    _refuse_where(dead < 0, rows, message("more children survive than were ever born"))
    _refuse_where(dead > born, rows, message("more children are dead than were ever born"))
    _refuse_where(
        born > HIGHEST_MEAN_PARITY * women,
        rows,
        message("the women cannot have borne so many children each"),
    )
    return women, born, dead


def _refuse_where(faulty: np.ndarray, rows: pd.DataFrame, fault: Message) -> None:
    if faulty.any():
        position = int(faulty.argmax())
        first = age_bounds(rows, age_column(rows))[position][0]
        raise Refusal(
            "Row %(row)s (ages %(age)s): %(fault)s.",
            row=row_number(rows, position),
            age=f"{first}-{first + 4}",
            fault=fault,
        )
