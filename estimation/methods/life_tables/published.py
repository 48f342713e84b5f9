"""Published constants, read on first use. Each folder's README credits them."""

from functools import cache
from pathlib import Path

import pandas as pd

CONSTANTS = Path(__file__).parent / "constants"


@cache
def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path)


def published(path: Path, **wanted: str) -> pd.DataFrame:
    """The rows of a file of constants whose columns hold the wanted values."""
    rows = _read(path)
    for column, value in wanted.items():
        rows = rows[rows[column] == value]
    if rows.empty:
        raise KeyError(f"{path.name} has no rows for {wanted}")
    return rows
