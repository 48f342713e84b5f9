"""Spreads the JSON in which a notification keeps its other columns into a frame."""

import json
from collections import defaultdict

import numpy as np
import pandas as pd

from jobs.memory import collector_paused
from registry.bulk import BATCH_ROWS
from registry.reading._other_columns import shared_names


@collector_paused()
def spread(other: pd.Series) -> pd.DataFrame:
    """A categorical column for each heading, with "" where a row lacks it."""
    row_texts, texts = pd.factorize(other)
    values: dict[str, dict[str, int]] = defaultdict(lambda: {"": 0})
    # A row with no other columns has text -1, which picks the spare 0 at the end.
    codes: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(texts) + 1, np.int32))
    for start in range(0, len(texts), BATCH_ROWS):
        batch = json.loads(f"[{','.join(texts[start : start + BATCH_ROWS])}]")
        for heading in set().union(*batch):
            seen = values[heading]
            codes[heading][start : start + len(batch)] = [
                seen.setdefault(cells.get(heading, ""), len(seen)) for cells in batch
            ]
    columns: dict[str, pd.Categorical] = {}
    for heading, name in shared_names(values).items():
        distinct = pd.Index(list(values[heading]), dtype=object)
        column = pd.Categorical.from_codes(codes[heading][row_texts], distinct)
        columns[name] = filled_from(columns[name], column) if name in columns else column
    return pd.DataFrame(columns, index=other.index)


def filled_from(column: pd.Categorical, other: pd.Categorical) -> pd.Categorical:
    both = column.categories.union(other.categories, sort=False)
    column, other = column.set_categories(both), other.set_categories(both)
    return pd.Categorical.from_codes(np.where(column == "", other.codes, column.codes), both)
