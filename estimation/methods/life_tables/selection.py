"""Picking one population's rows from a table that holds several sexes, areas or residences."""

import pandas as pd

from estimation.methods.cells import numbered, row_number, text
from jobs.messages import Message, Refusal, message
from registry.reading import codes
from registry.reading.text import area_key, clean, fold

PARTS = ("area", "residence", "sex")
RESIDENCES = {
    "both": message("Urban and rural"),
    "urban": message("Urban"),
    "rural": message("Rural"),
}

_WHOLE = ("both", "both sexes", "all", "total", "", "کل", "جمع", "کل کشور")
_CODINGS = {"sex": codes.SEX, "residence": codes.RESIDENCE}
_KEYS = {
    "sex": {"both": "both", "M": "male", "F": "female"},
    "residence": {key: key for key in RESIDENCES},
}


def categories(frame: pd.DataFrame, column: str) -> pd.Series:
    """The `sex` or `residence` column as keys, or the `area` column in a form fit for matching."""
    written = {cell: text(cell).lower() for cell in frame[column].unique()}
    if column == "area":
        keys = {cell: area_key(clean(word)) for cell, word in written.items() if word not in _WHOLE}
        return frame[column].map(keys).fillna("both")
    spellings = _CODINGS[column].spellings
    values = {
        cell: spellings.get(fold(word), "") if word else "both" for cell, word in written.items()
    }
    found = frame[column].map({cell: _KEYS[column].get(value) for cell, value in values.items()})
    if found.isna().any():
        position = int(found.isna().to_numpy().argmax())
        raise Refusal(
            "Row %(row)s, column %(column)s: “%(value)s” is not one of %(choices)s.",
            row=row_number(frame, position),
            column=column,
            value=text(frame[column].iloc[position]),
            choices=", ".join(_KEYS[column].values()),
        )
    return found


def rows_of(frame: pd.DataFrame, column: str, wanted: str | None) -> pd.DataFrame:
    """The rows of one category. For the whole: its own rows if it has any, or else all parts."""
    frame = numbered(frame)
    whole = wanted in (None, "", "both")
    if column not in frame:
        if whole:
            return frame
        raise Refusal("The table has no column named %(column)s.", column=column)
    found = categories(frame, column)
    if whole:
        return _totals(frame, column, found == "both") if (found == "both").any() else frame
    rows = frame[found == (area_key(clean(text(wanted))) if column == "area" else wanted)]
    if rows.empty and column == "sex":
        raise Refusal(
            "No row has “%(value)s” under sex: the table does not give each count for that sex.",
            value=wanted,
        )
    if rows.empty:
        raise Refusal("No row has “%(value)s” under %(column)s.", value=wanted, column=column)
    return rows


def _totals(frame: pd.DataFrame, column: str, is_total: pd.Series) -> pd.DataFrame:
    others = [categories(frame, name) for name in PARTS if name in frame and name != column]
    # Taking only the totals would silently drop any area that has none.
    if column != "area" and others and not is_total.groupby(others).any().all():
        raise Refusal(
            "Only part of the table has totals under %(column)s. Give them everywhere or nowhere.",
            column=column,
        )
    return frame[is_total]


def one_population(
    frame: pd.DataFrame, sex: str, residence: str, area: str | None
) -> tuple[pd.DataFrame, list[Message]]:
    """The rows to add up, and a note if they span areas. With no `sex` column, all are of `sex`."""
    rows = rows_of(rows_of(frame, "area", area), "residence", residence)
    if "sex" in rows:
        rows = rows_of(rows, "sex", sex)
        if sex == "both" and set(categories(rows, "sex")) in ({"male"}, {"female"}):
            raise Refusal("The table has rows for one sex only. Choose that sex.")
    if "area" in rows and (areas := categories(rows, "area").nunique()) > 1:
        return rows, [message("The rows of %(n)s areas were added up.", n=areas)]
    return rows, []


def checked_parts(rows: pd.DataFrame, ages: list[str]) -> pd.DataFrame:
    """What each row is about. Each area and residence must have every age once for each sex."""
    parts = pd.DataFrame({name: categories(rows, name) for name in PARTS if name in rows})
    parts = parts.reindex(rows.index).assign(age=ages)
    repeated = parts.duplicated().to_numpy()
    if repeated.any():
        position = int(repeated.argmax())
        raise Refusal(
            "Row %(row)s repeats ages %(age)s. Give one census or period at a time.",
            row=row_number(rows, position),
            age=ages[position],
        )
    places = len(parts.drop(columns="sex", errors="ignore").assign(age=0).drop_duplicates())
    sizes = parts.groupby("age", sort=False).size()
    if sizes.min() < places * (parts["sex"].nunique() if "sex" in parts else 1):
        raise Refusal(
            "Some areas, residences or sexes have no row for ages %(age)s.", age=sizes.idxmin()
        )
    return parts
