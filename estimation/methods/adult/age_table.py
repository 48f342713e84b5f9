"""From a table with a row for each age or age group to arrays that the methods can use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.methods import cells
from estimation.methods.adult.age_quality import smooth
from estimation.methods.cells import Floats
from jobs.messages import Message, Refusal, message

SIGNED_COLUMNS = {"net_migrants"}
OPEN_AGES = (65, 70, 75, 80, 85)
_MANY_UNKNOWN = 0.05


@dataclass(frozen=True)
class AgeTable:
    """Counts in order of age, with those of unknown age shared out. The last row is open."""

    starts: list[int]
    columns: dict[str, Floats]
    ends_open: bool  # False if the last row was written as a closed group, such as 80-84
    warnings: list[Message]

    @property
    def has_single_ages(self) -> bool:
        return self.starts == list(range(len(self.starts)))

    def smoothed(self) -> "AgeTable":
        if not self.has_single_ages or len(self.starts) < 11:
            raise Refusal("Smoothing needs a row for each single year of age.")
        columns = {name: _smoothed(name, values) for name, values in self.columns.items()}
        return replace(self, columns=columns)

    def open_age(self, wanted: int | None = None) -> int:
        """The age at which to close the table: as wanted, or as old as the methods allow."""
        allowed = [age for age in OPEN_AGES if age <= self.starts[-1]]
        if not allowed or (not self.ends_open and self.starts[-1] <= OPEN_AGES[-1]):
            raise Refusal("The table must end with an open age group of 65+ or older, such as 75+.")
        if wanted is not None and wanted not in allowed:
            raise Refusal(
                "%(option)s must be one of %(choices)s, not “%(value)s”.",
                option="open_age",
                choices=", ".join(map(str, allowed)),
                value=str(wanted),
            )
        return wanted or allowed[-1]

    def grouped(self, open_age: int) -> dict[str, Floats]:
        """Each column in five-year groups, with all from `open_age` up in the last."""
        for age in range(0, open_age + 1, 5):
            if age not in self.starts:
                raise _gap(age)
        groups = np.minimum(self.starts, open_age) // 5
        return {
            name: np.bincount(groups, values).astype(float) for name, values in self.columns.items()
        }


def read_age_table(frame: pd.DataFrame, columns: Sequence[str]) -> AgeTable:
    """Read `columns` against `age`. Rows may come in any order; a blank age is an unknown one."""
    cells.require_columns(frame, ["age", *columns])
    frame = cells.numbered(frame)
    is_unknown = np.array([cells.is_not_stated(cell) for cell in frame["age"].tolist()], dtype=bool)
    known, unknown = cells._rows_where(frame, ~is_unknown), frame[is_unknown]
    if known.empty:
        raise _gap(0)
    bounds = cells.age_bounds(known, "age")
    order = sorted(range(len(known)), key=lambda position: bounds[position][0])
    if order != sorted(order):
        known, bounds = known.iloc[order], [bounds[position] for position in order]
    _check_sequence(known, bounds)
    shared, warnings = {}, []
    for column in columns:
        values = _numbers(known, column)
        unaged = float(np.nansum(_numbers(unknown, column, allow_blank=True)))
        shared[column] = _share_out(values, unaged, column)
        if column not in SIGNED_COLUMNS and unaged > _MANY_UNKNOWN * shared[column].sum():
            warnings.append(_many_unknown(column, unaged / shared[column].sum()))
    starts = [first for first, _ in bounds]
    return AgeTable(starts, shared, bounds[-1][1] in (None, math.inf), warnings)


def filled_columns(frame: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """Those of `columns` that the table has and does not leave wholly blank."""
    return [name for name in columns if name in frame and any(map(cells.text, frame[name]))]


def group_label(start: int, open_age: int) -> str:
    return f"{start}+" if start == open_age else f"{start}-{start + 4}"


def check_populated(groups: Floats, column: str, open_age: int) -> None:
    if not (groups > 0).all():
        raise Refusal(
            "Column %(column)s has nobody aged %(ages)s. Check the table, or join small areas "
            "together.",
            column=column,
            ages=group_label(5 * int((groups > 0).argmin()), open_age),
        )


def _numbers(frame: pd.DataFrame, column: str, *, allow_blank: bool = False) -> Floats:
    if frame.empty:
        return np.zeros(0)
    if column not in SIGNED_COLUMNS:
        return cells.numbers(frame, column, allow_blank=allow_blank)
    written = [cells.text(cell) for cell in frame[column]]
    sizes = frame.assign(**{column: [text.removeprefix("-") for text in written]})
    signs = np.array([-1 if text.startswith("-") else 1 for text in written])
    return signs * cells.numbers(sizes, column, allow_blank=allow_blank)


def _check_sequence(frame: pd.DataFrame, bounds: list[tuple[int, float | None]]) -> None:
    if bounds[0][0] != 0:
        raise _gap(0)
    for position in range(1, len(bounds)):
        (first, last), (following, _) = bounds[position - 1], bounds[position]
        if following <= (first if last is None else last):
            raise Refusal(
                "Rows %(first)s and %(second)s both hold age %(age)s. Give one row for each age, "
                "for one sex and one area.",
                first=cells.row_number(frame, position - 1),
                second=cells.row_number(frame, position),
                age=following,
            )
        if last is None:
            last = _implied_last_age(first, following)
        if following > last + 1:
            raise _gap(int(last) + 1)


def _implied_last_age(first: int, following: int) -> int:
    """A bare 30 before a 35 is a group, as is 1 before 5. Before a 32 it is a single age."""
    group_end = first // 5 * 5 + 4
    return group_end if following > group_end and (first % 5 == 0 or first < 5) else first


def _share_out(values: Floats, unaged: float, column: str) -> Floats:
    if not unaged:
        return values
    # By size, since arrivals and departures may sum to nearly nothing.
    sizes = np.abs(values)
    if not sizes.any() or math.isclose(unaged, values.sum(), rel_tol=1e-6):
        raise Refusal(
            "In column %(column)s, the row without an age holds the whole total. Remove that row, "
            "or give the counts by age.",
            column=column,
        )
    return values + unaged * sizes / sizes.sum()


def _smoothed(column: str, values: Floats) -> Floats:
    if column in SIGNED_COLUMNS:
        return values
    # Averaging the peak of infant deaths would take deaths from every other age.
    kept = 5 if column == "deaths" else 0
    return np.concatenate([values[:kept], smooth(values[kept:])])


def _gap(age: int) -> Refusal:
    return Refusal(
        "The table has no row that starts at age %(age)s. It needs every single age or five-year "
        "group from 0 up.",
        age=age,
    )


def _many_unknown(column: str, share: float) -> Message:
    return message(
        "Age is unknown for %(share)s of column %(column)s. They were shared among the ages in "
        "proportion, which misleads if most of them are old. Find their ages if you can.",
        share=f"{share:.1%}",
        column=column,
    )
