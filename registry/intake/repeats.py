"""Tells which rows of a list its source has sent before.

A repeated row is not stored again. The upload holds the stored one instead, so cumulative and
overlapping files count each death once, and any of them can be withdrawn without losing a death
that another still lists. A row that differs in any field is new, and left to linkage.
"""

from typing import cast

import numpy as np
import pandas as pd
from django.db.models import Exists, OuterRef, Q, QuerySet

from registry.bulk import select_frame
from registry.models import Area, Notification, Upload
from registry.models.notifications import held_by
from registry.reading.calendars import column_bounds

NEW = 0
FEW_ROWS = 500


def find_repeats(
    rows: pd.DataFrame, upload: Upload, country: Area
) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the key of the stored row that it repeats, or `NEW`; and whether that row
    would count without this upload.

    Rows pair off one to one, so two identical rows in one file stay two.
    """
    repeated = np.full(len(rows), NEW, dtype="int64")
    known = known_rows(rows, upload, country)
    if known.empty:
        return repeated, repeated != NEW
    everyone, distinctive = np.ones(len(rows), dtype=bool), is_distinctive(rows)
    # Rows that count come first, or a withdrawn copy would be revived beside them.
    for key, ours, theirs in (
        ("fingerprint", everyone, known["held"]),
        ("likeness", distinctive, known["held"]),
        ("fingerprint", everyone, ~known["held"]),
        ("likeness", distinctive, known["corrected"]),
    ):
        for is_correction in (False, True):
            free = theirs & known["is_correction"].eq(is_correction)
            free &= ~known["first"].isin(repeated[repeated != NEW])
            waiting = np.flatnonzero(ours & (repeated == NEW))
            if free.any() and len(waiting):
                repeated[waiting] = pair_off(rows[key].to_numpy()[waiting], known[free], key)
    return repeated, np.isin(repeated, known["first"][known["held"]])


def pair_off(hashes: np.ndarray, known: pd.DataFrame, key: str) -> np.ndarray:
    ours = pd.DataFrame({key: hashes})
    theirs = known[[key, "first"]].drop_duplicates()
    ours, theirs = (side.assign(copy=side.groupby(key).cumcount()) for side in (ours, theirs))
    found = ours.merge(theirs, how="left", on=[key, "copy"])["first"]
    return found.mask(found.duplicated()).fillna(NEW).to_numpy(dtype="int64")


def known_rows(rows: pd.DataFrame, upload: Upload, country: Area) -> pd.DataFrame:
    """Every version of the source's rows that could be among these, earliest first."""
    of_source = Upload.objects.filter(
        source=upload.source, area__in=Area.objects.within(country), effective_at__isnull=False
    )
    earlier, days = of_source, rows["died_from"].dropna()
    span = (min(days.unique()), max(days.unique())) if len(days) else None
    dated = Q(died_from__range=span) if span else Q(pk=None)
    if span and len(days) == len(rows):
        earlier = earlier.filter(died_from__lte=span[1], died_until__gte=span[0])
    candidates = Notification.objects.filter(dated | Q(died_from=None), upload__in=earlier)
    # With no ID and no district, a like row from another office is about somebody else.
    office = cast(Area, upload.area)
    related = Q(area__in=Area.objects.within(office)) | Q(area__in=office.lineage)
    candidates = candidates.filter(
        Q(Exists(Upload.objects.filter(related, pk=OuterRef("upload"))))
        | ~Q(national_id="", district="")
    )
    if len(rows) <= FEW_ROWS:
        candidates = candidates.filter(likeness__in=rows["likeness"].tolist())
    staying = of_source.filter(status=Upload.Status.STORED).exclude(pk=upload.replaces_id or 0)
    known = select_frame(
        candidates.filter(erased=False).annotate(held=held_by(staying)),
        *["id", "original_id", "fingerprint", "likeness", "held"],
    )
    known = known[known["likeness"].isin(rows["likeness"])].sort_values("id")
    if known.empty:
        return known
    known["is_correction"] = known["original_id"].notna()
    known["first"] = known["original_id"].astype(float).fillna(known["id"]).astype("int64")
    corrected = corrected_rows(Notification.objects.filter(source=upload.source))
    known["corrected"] = known["first"].isin(list(corrected.values_list("pk", flat=True)))
    still_held = list(corrected.filter(held_by(staying)).values_list("pk", flat=True))
    known["held"] = np.where(
        known["is_correction"], known["first"].isin(still_held), known["held"].astype(bool)
    )
    return known


def corrected_rows(rows: QuerySet[Notification]) -> QuerySet[Notification]:
    corrections = Notification.objects.filter(original__isnull=False)
    return rows.filter(pk__in=corrections.values("original"))


def is_anonymous(rows: pd.DataFrame) -> np.ndarray:
    return (rows[["national_id", "first_name", "last_name"]] == "").all(axis=1).to_numpy()


def is_distinctive(rows: pd.DataFrame) -> np.ndarray:
    """Whether a row tells its person apart without its record number.

    Twin babies can agree in every field, even in the mother's ID that both are listed under.
    """
    named = rows["national_id"].ne("") | (rows["first_name"].ne("") & rows["last_name"].ne(""))
    born, died = column_bounds(rows["birth_date"])[1], column_bounds(rows["death_date"])[0]
    past_infancy = rows["age_unit"].eq("year") & rows["age"].astype(float).gt(0)
    return (named & (past_infancy | (died - born > np.timedelta64(366, "D")))).to_numpy()


def lapsing_corrections(upload: Upload, repeated: np.ndarray) -> list[int]:
    """The rows of the replaced file that were corrected by hand, and that nothing will hold."""
    if not upload.replaces_id:
        return []
    others = Upload.objects.filter(status=Upload.Status.STORED).exclude(pk=upload.replaces_id)
    replaced = Notification.objects.filter(held_by(Upload.objects.filter(pk=upload.replaces_id)))
    keys = corrected_rows(replaced).exclude(held_by(others)).values_list("pk", flat=True)
    return np.setdiff1d(np.array(list(keys), dtype="int64"), repeated).tolist()
