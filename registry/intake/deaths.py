"""The dry run of a list of deaths, and the storing of its rows."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, cast

import numpy as np
import pandas as pd
from django.db import transaction

from jobs.messages import Message, message
from registry.bulk import Guard, insert_frame
from registry.intake import repeats
from registry.intake.findings import EXAMPLES, Findings
from registry.intake.parsed_list import ParsedList
from registry.intake.parsing import LOOKALIKES
from registry.intake.placing import describe_unknown, place_rows
from registry.models import Area, ErasedYear, Notification, Repeat, Site, Upload
from registry.places import Gazetteer
from registry.reading import Option, Question
from registry.reading._skipped import Skipped
from registry.reading.fields import FIELDS, FIRST_FIELDS
from registry.years import days_of

# Left to their defaults when a list lacks them, which is quicker than sending empty values.
OFTEN_ABSENT = (
    "other",
    "sheet",
    "death_province",
    "death_district",
    "death_area_id",
    *FIELDS[len(FIRST_FIELDS) :],
)


@dataclass(frozen=True)
class PreparedList:
    """A list as it would be stored. `repeated` lines up with `rows`."""

    rows: pd.DataFrame
    repeated: np.ndarray
    findings: Findings

    def write(
        self,
        upload: Upload,
        guard: Guard = transaction.atomic,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        is_new = self.repeated == repeats.NEW
        new = self.rows if is_new.all() else self.rows[is_new]
        new = new.assign(upload_id=upload.pk, source_id=upload.source_id)
        new = new.drop(columns=[name for name in OFTEN_ABSENT if not new[name].any()])
        insert_frame(Notification, new, guard=guard, progress=progress)
        held = {"upload_id": upload.pk, "notification_id": np.sort(self.repeated[~is_new])}
        insert_frame(Repeat, pd.DataFrame(held), guard=guard)


def prepare_list(upload: Upload, reading: ParsedList) -> PreparedList:
    gazetteer = Gazetteer(cast(Area, upload.area), upload.source)
    placed, unknown = place_rows(reading.rows, gazetteer)
    rows = pd.concat([reading.rows, placed], axis=1)
    findings = Findings(
        summary=reading.summary | {"unknown_areas": describe_unknown(unknown)},
        questions=list(reading.questions),
        notices=list(reading.notices),
        rejected=reading.rejected,
        skipped=Skipped.of(reading.skipped),
    )
    if days := set(rows["died_from"].tolist()) - {None}:
        findings.died_from = date.fromisoformat(min(days))
        findings.died_until = date.fromisoformat(max(set(rows["died_until"].tolist()) - {None}))
    repeated = np.full(len(rows), repeats.NEW)
    if upload.channel != Upload.Channel.CORRECTION and not reading.questions:
        repeated, counting = repeats.find_repeats(rows, upload, gazetteer.country)
        settle_lookalikes(upload, rows, repeated, counting, findings)
    check_erased_years(rows, gazetteer.country, findings)
    findings.summary |= count_rows(rows, repeated) | replacement_effects(upload, repeated)
    if rows.empty and not reading.questions:
        findings.problems.append(message("No row can be accepted, so there is nothing to store."))
    findings.notices += cautions(rows)
    return PreparedList(rows, repeated, findings)


def settle_lookalikes(
    upload: Upload,
    rows: pd.DataFrame,
    repeated: np.ndarray,
    counting: np.ndarray,
    findings: Findings,
) -> None:
    """Two people of one age and sex can die on one day, so nameless repeats need an answer."""
    if not counting.any():
        return
    doubtful = counting & repeats.is_anonymous(rows)
    if upload.channel != Upload.Channel.FILE:  # there a record number is no mere row number
        doubtful &= rows["record_id"].eq("").to_numpy()
    answer = upload.choices.get(LOOKALIKES)
    if answer == "different":
        repeated[doubtful] = repeats.NEW
    elif answer != "same" and doubtful.any():
        text = message(
            "%(count)s rows with no name or ID look exactly like rows that were sent before. "
            "Are they the same deaths?",
            count=f"{doubtful.sum():,}",
        )
        options = (
            Option("same", message("The same deaths: count them once")),
            Option("different", message("Other deaths: add them")),
        )
        findings.questions.append(Question(LOOKALIKES, text, options))


def check_erased_years(rows: pd.DataFrame, country: Area, findings: Findings) -> None:
    for erased in ErasedYear.objects.filter(country=country):
        first, last = (day.isoformat() for day in days_of(erased.year, Site.current().calendar))
        inside = rows["row"][rows["died_from"].fillna("").between(first, last)]
        if len(inside):
            findings.problems.append(
                message(
                    "The year %(year)s is closed and its identifiers are erased, so no death can "
                    "be added to it. Remove or correct its %(count)s rows, such as row %(rows)s.",
                    year=erased.year,
                    count=f"{len(inside):,}",
                    rows=", ".join(map(str, inside[:10])),
                )
            )


def count_rows(rows: pd.DataFrame, repeated: np.ndarray) -> dict[str, int]:
    again = int(np.count_nonzero(repeated))
    return {
        "new": len(rows) - again,
        "repeated": again,
        "stillbirths": int(rows["stillbirth"].sum()),
        "unplaced": int(rows["unplaced"].sum()),
        "undated": int(rows["died_from"].isna().sum()),
    }


def replacement_effects(upload: Upload, repeated: np.ndarray) -> dict[str, Any]:
    if not upload.replaces:
        return {}
    lapsing = repeats.lapsing_corrections(upload, repeated)
    held = [
        *upload.replaces.notifications.values_list("pk", flat=True),
        *upload.replaces.repeats.values_list("notification", flat=True),
    ]
    return {
        "dropped": int(np.isin(held, repeated, invert=True).sum()),
        "lapsing_corrections": len(lapsing),
        "lapsing_records": lapsing[:EXAMPLES],
    }


def cautions(rows: pd.DataFrame) -> list[Message]:
    if rows["unplaced"].all() and rows["death_area_id"].notna().any():
        return [
            message(
                "The file says where people died, but not where they lived. Deaths are counted "
                "where people lived: check the columns."
            )
        ]
    return []
