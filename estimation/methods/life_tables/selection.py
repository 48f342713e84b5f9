"""Picking one population's rows from a table that holds several sexes, areas or residences."""

from collections import Counter

import numpy as np
import pandas as pd

from estimation.methods.cells import _rows_where, numbered, row_number, text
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
    return pd.Series(_keys(frame, column), frame.index, str, column)


def _keys(frame: pd.DataFrame, column: str) -> np.ndarray:
    """As an array: a run reads thousands of small tables, and a series costs far more."""
    codes, distinct = pd.factorize(np.asarray(frame[column]), use_na_sentinel=False)
    keys = [_key(column, text(cell).lower()) for cell in distinct]
    if None in keys:
        position = int((codes == keys.index(None)).argmax())
        raise Refusal(
            "Row %(row)s, column %(column)s: “%(value)s” is not one of %(choices)s.",
            row=row_number(frame, position),
            column=column,
            value=text(frame[column].iloc[position]),
            choices=", ".join(_KEYS[column].values()),
        )
    return np.array(keys, dtype=object)[codes]


def _key(column: str, word: str) -> str | None:
    if column == "area":
        return "both" if word in _WHOLE else area_key(clean(word))
    return _KEYS[column].get(_CODINGS[column].spellings.get(fold(word), "") if word else "both")


def rows_of(frame: pd.DataFrame, column: str, wanted: str | None) -> pd.DataFrame:
    """The rows of one category. For the whole: its own rows if it has any, or else all parts."""
    frame = numbered(frame)
    whole = wanted in (None, "", "both")
    if column not in frame:
        if whole:
            return frame
        raise Refusal("The table has no column named %(column)s.", column=column)
    found = _keys(frame, column)
    if whole:
        return _totals(frame, column, found == "both") if (found == "both").any() else frame
    rows = _rows_where(
        frame, found == (area_key(clean(text(wanted))) if column == "area" else wanted)
    )
    if rows.empty and column == "sex":
        raise Refusal(
            "No row has “%(value)s” under sex: the table does not give each count for that sex.",
            value=wanted,
        )
    if rows.empty:
        raise Refusal("No row has “%(value)s” under %(column)s.", value=wanted, column=column)
    return rows


def _totals(frame: pd.DataFrame, column: str, is_total: np.ndarray) -> pd.DataFrame:
    others = [_keys(frame, name) for name in PARTS if name in frame and name != column]
    # Taking only the totals would silently drop any area that has none.
    if column != "area" and others and not pd.Series(is_total).groupby(others).any().all():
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
        if sex == "both" and set(_keys(rows, "sex")) in ({"male"}, {"female"}):
            raise Refusal("The table has rows for one sex only. Choose that sex.")
    if "area" in rows and (areas := len(set(_keys(rows, "area")))) > 1:
        return rows, [message("The rows of %(n)s areas were added up.", n=areas)]
    return rows, []


def checked_parts(rows: pd.DataFrame, ages: list[str]) -> pd.DataFrame:
    """What each row is about. Each area and residence must have every age once for each sex."""
    return pd.DataFrame(_checked_parts(rows, ages), rows.index)


def _checked_parts(rows: pd.DataFrame, ages: list[str]) -> dict[str, list[str]]:
    parts = {name: _keys(rows, name).tolist() for name in PARTS if name in rows} | {"age": ages}
    seen: dict[tuple[str, ...], int] = {}
    for position, about in enumerate(zip(*parts.values(), strict=True)):
        if seen.setdefault(about, position) != position:
            raise Refusal(
                "Row %(row)s repeats ages %(age)s. Give one census or period at a time.",
                row=row_number(rows, position),
                age=ages[position],
            )
    places = set(zip(*(parts[name] for name in PARTS[:2] if name in parts), strict=True))
    sizes, needed = Counter(ages), (len(places) or 1) * len(set(parts.get("sex", [""])))
    if ages and sizes[fewest := min(sizes, key=sizes.__getitem__)] < needed:
        raise Refusal("Some areas, residences or sexes have no row for ages %(age)s.", age=fewest)
    return parts
