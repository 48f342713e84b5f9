"""Numbers and ages out of a table's cells, refusing a bad cell by its row and column."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jobs.messages import Refusal

Floats = NDArray[np.float64]

_TOO_LARGE = 1e15
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_PERSIAN_MARKS = str.maketrans("۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩٫٬–−", "01234567890123456789.,--")
_AGE_GROUP = re.compile(r"(\d{1,3})(?:\.0)?\s*(?:(?:-|to|تا)\s*(\d+)|(\+))?")
_NOT_STATED = {"", "na", "n/a", "nan", "ns", ".", "unknown", "not stated", "نامشخص", "اظهار نشده"}


def numbered(frame: pd.DataFrame) -> pd.DataFrame:
    """Index by row number, as `read_table` does, so that a selection of rows keeps its numbers."""
    if frame.index.dtype.kind in "iu" and 0 not in frame.index:
        return frame
    return frame.set_axis(range(2, len(frame) + 2))


def row_number(frame: pd.DataFrame, position: int) -> int:
    return int(numbered(frame).index[position])


def text(cell: object) -> str:
    if isinstance(cell, str) and cell.isascii():
        return str(cell).strip()
    return "" if pd.isna(cell) else str(cell).translate(_PERSIAN_MARKS).strip()


def is_not_stated(cell: object) -> bool:
    return text(cell).lower() in _NOT_STATED


def _rows_where(frame: pd.DataFrame, wanted: np.ndarray) -> pd.DataFrame:
    """Most often all are wanted, and selecting costs more than a method's arithmetic."""
    return frame if wanted.all() else frame[wanted]


def require_columns(frame: pd.DataFrame, columns: Iterable[str]) -> None:
    for column in columns:
        if column not in frame:
            raise Refusal("The table has no column named %(column)s.", column=column)


def numbers(frame: pd.DataFrame, column: str, *, allow_blank: bool = False) -> Floats:
    """A column of numbers that cannot be negative. An allowed blank becomes NaN."""
    require_columns(frame, [column])
    values = _numbers_in(frame[column])
    faulty = (values < 0) | (np.isnan(values) & (not allow_blank))
    if faulty.any():
        position = int(faulty.argmax())
        row = row_number(frame, position)
        if np.isnan(values[position]):
            raise Refusal("Row %(row)s has no number under %(column)s.", row=row, column=column)
        raise Refusal(
            "Row %(row)s, column %(column)s: “%(value)s” is not a number of zero or more.",
            row=row,
            column=column,
            value=text(frame[column].iloc[position]),
        )
    return values


def _numbers_in(cells: pd.Series) -> Floats:
    if cells.dtype in (np.float64, np.int64):
        values = cells.to_numpy(dtype=float)
        return np.where(values >= _TOO_LARGE, -1.0, values)
    # Census microdata has millions of rows but few distinct values.
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([_number(cell) for cell in distinct], dtype=float)[codes]


def _number(cell: object) -> float:
    """NaN for a blank, and a negative number for anything unusable."""
    if is_not_stated(cell):
        return math.nan
    written = text(cell)
    try:
        value = float(written.replace(",", "") if _THOUSANDS.fullmatch(written) else written)
    except ValueError:
        return -1
    return value if value < _TOO_LARGE else -1


def age_bounds(frame: pd.DataFrame, column: str) -> list[tuple[int, float | None]]:
    """Each row's first and last age: None where only the first is written, infinity for `80+`."""
    require_columns(frame, [column])
    bounds: list[tuple[int, float | None]] = []
    # `read_table` keeps the rest of an age group's label in two columns of its own.
    opens, ends = (
        frame[name].tolist() if name in frame else None
        for name in (f"{column}_open", f"{column}_end")
    )
    for position, cell in enumerate(frame[column].tolist()):
        written = text(cell).lower()
        found = _AGE_GROUP.fullmatch("0-0" if written in ("<1", "under 1") else written)
        if not found:
            raise Refusal(
                "Row %(row)s, column %(column)s: “%(value)s” is not an age group such as 15-19.",
                row=row_number(frame, position),
                column=column,
                value=written,
            )
        first, last, is_open = found.groups()
        if opens:
            is_open = opens[position]
        if ends:
            last = text(ends[position])
        bounds.append((int(first), math.inf if is_open else float(last) if last else None))
    return bounds


def optional(value: float) -> float | None:
    """A number fit for JSON: NaN becomes None."""
    return float(value) if math.isfinite(value) else None


def optionals(values: Iterable[float]) -> list[Any]:
    return [optional(value) for value in values]
