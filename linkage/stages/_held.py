"""A year's snapshot and its deaths to chase, from lists that were read but never stored."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from types import SimpleNamespace
from typing import Any, cast

import numpy as np
import pandas as pd
from django.utils.text import capfirst
from django.utils.translation import gettext

from linkage._snapshot import MOSTLY, TYPES, Snapshot, read_areas
from linkage.comparison import field_text
from linkage.models import Linkage
from linkage.periods import middle_days, window, years_and_months
from linkage.stages.casework import _deaths_to_chase
from registry._holdings import all_sources, areas_within
from registry.display import say
from registry.models import Notification
from registry.reading.fields import CHASED_FIELDS, FIELD_LABELS


class HeldSnapshot(Snapshot):
    """Its rows have all the columns of a notification."""

    def _notes_on(self, keys: pd.Series) -> Iterator[tuple[int, Any]]:
        notes = self.rows["notes"].iloc[self.keys.get_indexer(keys)]
        read = cache(json.loads)
        return ((key, read(text)) for key, text in zip(keys, notes, strict=True) if text)


def hold_snapshot(linkage: Linkage, lists: Mapping[int, pd.DataFrame]) -> HeldSnapshot:
    """`lists` holds each source's placed rows, by its key. Each stands for one upload.

    The rows are chosen as `take_snapshot` chooses them. If no list has a date, all are of the year.
    """
    years = {pk: _year_of(rows, linkage.calendar) for pk, rows in lists.items()}
    if not any(
        (rows[["death_date", "registration_date"]] != "").any(axis=None) for rows in lists.values()
    ):
        years = dict.fromkeys(lists, linkage.year)
    first, last = (day.isoformat() for day in window(linkage.year, linkage.calendar))
    frames = []
    for pk, rows in lists.items():
        if years[pk] != linkage.year:
            near = (rows["died_from"].fillna(first) <= last) & (
                rows["died_until"].fillna(last) >= first
            )
            rows = rows[near]
        frames.append(rows.assign(upload_id=pk, source_id=pk, erased=False))
    rows = pd.concat(frames, ignore_index=True)
    rows["id"] = np.arange(len(rows)) + 1
    return HeldSnapshot(
        linkage=linkage,
        rows=rows.astype(TYPES),
        areas=read_areas(linkage.country),
        kinds={source.pk: source.kind for source in all_sources()},
        stored=set(lists),
        sent_at=pd.Series(dict.fromkeys(lists, pd.Timestamp(linkage.snapshot_at))),
        corrects={},
        corrected=set(),
        orphaned=set(),
        year_of_upload={pk: year for pk, year in years.items() if year},
    )


def _year_of(rows: pd.DataFrame, calendar: str) -> int | None:
    dates = rows["death_date"].where(rows["death_date"] != "", rows["registration_date"])
    years = pd.Series(years_and_months(middle_days(dates), calendar)[0])
    shares = years[years > 0].value_counts(normalize=True)
    return int(shares.index[0]) if len(shares) and shares.iloc[0] >= MOSTLY else None


def chase_list(snapshot: HeldSnapshot, deaths: pd.DataFrame) -> pd.DataFrame:
    """The deaths that a site would open cases for, under the headings of its follow-up list."""
    areas = {area.pk: area for area in areas_within(snapshot.linkage.country)}
    sources = {source.pk: source.name for source in all_sources()}
    kinds = {source.kind: source.name for source in reversed(all_sources())}
    frames = [
        snapshot.rows.iloc[lacking["lead"]].assign(missing_from=kinds[kind])
        for kind, lacking in _deaths_to_chase(snapshot, deaths)
    ]
    rows = pd.concat(frames) if frames else snapshot.rows[:0].assign(missing_from="")
    rows = rows.sort_values(["missing_from", "area_id", "death_date"]).reset_index(drop=True)

    def texts(field: str) -> np.ndarray:
        needed = [field, *{"age": ["age_unit"], "district": ["area_id", "unplaced"]}.get(field, [])]
        codes = rows.groupby(needed, sort=False, dropna=False).ngroup().to_numpy()
        written = []
        distinct = rows[needed].iloc[np.unique(codes, return_index=True)[1]]
        for values in zip(*(distinct[name].tolist() for name in needed), strict=True):
            cells = dict(zip(needed, values, strict=True))
            if field == "age":
                cells["age"] = None if pd.isna(cells["age"]) else int(cells["age"])
            record = SimpleNamespace(**cells, area=areas.get(cells.get("area_id", 0)))
            written.append(field_text(cast(Notification, record), field, snapshot.linkage.calendar))
        return np.array(written, dtype=object)[codes]

    return pd.DataFrame(
        {
            gettext("Area"): rows["area_id"].map({pk: area.name for pk, area in areas.items()}),
            gettext("Known to"): rows["source_id"].map(sources),
            gettext("Missing from"): rows["missing_from"],
            gettext("Row"): rows["row"],
            **{capfirst(say(FIELD_LABELS[field])): texts(field) for field in CHASED_FIELDS},
        }
    )
