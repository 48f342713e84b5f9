"""Gives each row of a list its area of residence and its place of death."""

from collections import Counter
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from registry.bulk import select_frame
from registry.intake.findings import EXAMPLES
from registry.models import Area, Notification, Upload
from registry.places import Gazetteer, Name, Placing
from registry.reading._levels import DISTRICT, NAMING

_OF_DEATH = ["death_province", "death_district"]
NAME_COLUMNS = [*NAMING, *_OF_DEATH]
PLACE_COLUMNS = ["area_id", "death_area_id", "unplaced"]


def place_rows(rows: pd.DataFrame, gazetteer: Gazetteer) -> tuple[pd.DataFrame, Counter[Name]]:
    """`PLACE_COLUMNS` for rows with `NAME_COLUMNS` and `died_from`, and the unknown names."""
    days = representative_days(rows["died_from"], gazetteer)
    unknown: Counter[Name] = Counter()
    codes, homes = place_distinct(rows[list(NAMING)], days, gazetteer, unknown)
    areas = [home.area or gazetteer.office for home in homes]
    unplaced = [home.area is None or home.area.pk in gazetteer.divided for home in homes]
    placed = pd.DataFrame(index=rows.index)
    placed["area_id"] = np.array([area.pk for area in areas], dtype="int64")[codes]
    placed["unplaced"] = np.array(unplaced, dtype=bool)[codes]
    codes, ends = place_distinct(rows[_OF_DEATH], days, gazetteer, unknown)
    placed["death_area_id"] = np.array([e.area and e.area.pk for e in ends], dtype=object)[codes]
    return placed[PLACE_COLUMNS], unknown


def representative_days(died: pd.Series, gazetteer: Gazetteer) -> np.ndarray:
    """For each row, the ordinal of a day on which the map was as at the death; 0 if undated."""
    turns = np.array([1, *(day.toordinal() for day in gazetteer.turning_days())])
    codes, days = pd.factorize(died)
    ordinals = [date.fromisoformat(str(day)).toordinal() for day in days]
    return np.append(turns[np.searchsorted(turns, ordinals, side="right") - 1], 0)[codes]


def place_distinct(
    names: pd.DataFrame, days: np.ndarray, gazetteer: Gazetteer, unknown: Counter[Name]
) -> tuple[np.ndarray, list[Placing]]:
    """`names` has a column for each level from the province down."""
    needed = list(names)[: max(DISTRICT, *gazetteer.levels)]
    groups = names[needed].assign(day=days).groupby(["day", *needed], sort=False)
    placings = []
    for (day, province, district, *smaller), count in groups.size().items():
        placing = gazetteer.place(
            province, district, date.fromordinal(day) if day else None, smaller
        )
        placings.append(placing)
        if placing.unknown:
            unknown[placing.unknown] += count
    return groups.ngroup().to_numpy(), placings


def describe_unknown(unknown: Counter[Name]) -> list[dict[str, Any]]:
    return [asdict(name) | {"rows": int(rows)} for name, rows in unknown.most_common(EXAMPLES)]


def misplaced_rows(upload: Upload, office: Area) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Stored rows that today's names put elsewhere, and what the summary should then say.

    A row that another office sent first is that office's to place.
    """
    rows = select_frame(
        Notification.objects.sent_in(Upload.objects.filter(pk=upload.pk)).filter(
            upload__area__in=Area.objects.within(office)
        ),
        *["id", "original_id", "upload_id", "died_from", *NAME_COLUMNS, *PLACE_COLUMNS],
    )
    placed, unknown = place_rows(rows, Gazetteer(office, upload.source))
    before, after = (
        frame[PLACE_COLUMNS].astype(float).fillna(0).astype("int64") for frame in (rows, placed)
    )
    # A row sent by another upload moves only to a better known place.
    may_move = rows["upload_id"].eq(upload.pk) | (before["unplaced"] > after["unplaced"])
    moved = after.assign(id=rows["id"])[before.ne(after).any(axis=1) & may_move]
    unplaced = int(placed["unplaced"][rows["original_id"].isna()].sum())
    return moved, {"unplaced": unplaced, "unknown_areas": describe_unknown(unknown)}


def move_rows(moved: pd.DataFrame) -> None:
    for (area, death_area, unplaced), rows in moved.groupby(PLACE_COLUMNS):
        keys = rows["id"].tolist()
        for start in range(0, len(keys), 10_000):
            Notification.objects.filter(pk__in=keys[start : start + 10_000]).update(
                area=int(area), death_area=int(death_area) or None, unplaced=bool(unplaced)
            )
