"""Counts of deaths out of an uploaded table."""

import numpy as np
import pandas as pd

from estimation.methods.cells import numbers, row_number, text
from jobs.messages import Refusal


def whole_numbers(frame: pd.DataFrame, column: str) -> np.ndarray:
    values = numbers(frame, column)
    if (fractional := values % 1 > 0).any():
        position = int(fractional.argmax())
        raise Refusal(
            "Row %(row)s, column %(column)s: “%(value)s” is not a whole number.",
            row=row_number(frame, position),
            column=column,
            value=text(frame[column].iloc[position]),
        )
    return values.astype(np.int64)


def refuse_repeats(keys: pd.DataFrame) -> None:
    """A repeated row would be counted twice."""
    if (repeated := keys.duplicated().to_numpy()).any():
        raise Refusal(
            "Row %(row)s is for the same group as an earlier row. Keep one row for each group.",
            row=row_number(keys, int(repeated.argmax())),
        )
