"""The urban rows of a table, its rural rows, or their sum."""

import pandas as pd

from estimation.methods.adult.age_table import _numbers, filled_columns
from estimation.methods.cells import is_not_stated
from estimation.methods.life_tables.selection import categories, rows_of
from jobs.messages import Refusal


def rows_for(table: pd.DataFrame, residence: str) -> pd.DataFrame:
    """Without rows of its own, the whole is the sum of the urban and the rural rows."""
    rows = rows_of(table, "residence", residence)
    if "residence" not in rows:
        return rows
    parts = set(categories(rows, "residence"))
    if residence == "both" and parts in ({"urban"}, {"rural"}):
        raise Refusal("The table has only urban or only rural rows. Choose that residence.")
    return _added_up(rows) if len(parts) > 1 else rows.drop(columns="residence")


def _added_up(rows: pd.DataFrame) -> pd.DataFrame:
    columns = filled_columns(rows, ["pop1", "pop2", "deaths", "net_migrants"])
    is_unknown = rows["age"].map(is_not_stated).astype(bool)
    keys = rows.filter(["year"]).assign(age=rows["age"].astype(object).mask(is_unknown, ""))
    counts = pd.DataFrame(
        {name: _numbers(rows, name, allow_blank=True) for name in columns}, rows.index
    )
    by_age = [keys[name] for name in keys]
    sides = categories(rows, "residence")[~is_unknown].groupby([k[~is_unknown] for k in by_age])
    if not (sides.size().eq(2) & sides.nunique().eq(2)).all():
        raise Refusal("The urban and the rural rows must each give the same ages, once.")
    for name in columns:
        _numbers(rows[~is_unknown], name)  # refuses a blank by its row
    return counts.groupby(by_age, sort=False).sum().reset_index()
