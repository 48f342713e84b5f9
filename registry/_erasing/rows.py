"""Which rows are about the dead of a year, whatever date they give."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from django.db.models import QuerySet

from registry.bulk import select_frame
from registry.models import ErasedYear, Notification, Repeat, Upload
from registry.signals import _erasure_planned


@dataclass(frozen=True)
class Plan:
    """Keys of rows, those erased already included, so that a second attempt plans the same."""

    dated: set[int]  # in the year
    misdated: set[int]
    undated: set[int]
    uploads: set[int]  # that hold any of these
    national_ids: set[str]


def plan_erasure(record: ErasedYear, lists: QuerySet[Upload], first: date, last: date) -> Plan:
    everything = Notification.objects.filter(upload__in=lists)
    in_year = select_frame(everything.filter(died_from__range=(first, last)), "id", "national_id")
    dated = set(in_year["id"].tolist())
    keys = set(dated)
    _erasure_planned.send(ErasedYear, record=record, first=first, last=last, keys=keys)

    rows = select_frame(everything, "id", "upload_id", "original_id", "supersedes_id", "erased")
    undated = set(everything.filter(died_from=None).values_list("pk", flat=True))
    repeats = select_frame(Repeat.objects.filter(upload__in=lists), "notification_id", "upload_id")
    held = pd.concat([rows[["id", "upload_id"]], repeats.rename(columns={"notification_id": "id"})])
    erased = set(rows["id"][rows["erased"].astype(bool)].tolist())
    keys |= undated_of_emptied_lists(held, keys | erased, undated)
    keys |= earlier_versions(rows, keys)
    return Plan(
        dated=dated,
        misdated=keys - dated - undated,
        undated=keys & undated,
        uploads=set(held["upload_id"][held["id"].isin(keys)].tolist()),
        national_ids=set(in_year["national_id"].tolist()) - {""},
    )


def undated_of_emptied_lists(held: pd.DataFrame, gone: set[int], undated: set[int]) -> set[int]:
    """A list whose dated rows all go, now or with an earlier erasure, is of those years."""
    with_date = held[~held["id"].isin(undated)]
    emptied = with_date["id"].isin(gone).groupby(with_date["upload_id"]).all()
    return undated & set(held["id"][held["upload_id"].isin(emptied.index[emptied])].tolist())


def earlier_versions(rows: pd.DataFrame, keys: set[int]) -> set[int]:
    """They name the same person. A later version may rightly have moved them to another year."""
    family = rows["original_id"].astype(float).fillna(rows["id"]).astype(np.int64)
    superseded = rows["id"].isin(rows["supersedes_id"].dropna().astype(np.int64))
    going = family[rows["id"].isin(keys) & rows["original_id"].notna()]
    return set(rows["id"][superseded & family.isin(going)].tolist())
