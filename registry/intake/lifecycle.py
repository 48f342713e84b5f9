"""An upload's jobs, and the changes of status that all kinds of upload share."""

from typing import Any, cast

import pandas as pd
from django.db import transaction
from django.utils import timezone

from jobs.attempts import Attempt
from jobs.memory import collector_paused
from jobs.messages import message
from jobs.models import Job
from jobs.queue import enqueue
from registry.access import audit, subject_of
from registry.bulk import delete_rows, insert_frame, refresh_statistics
from registry.intake import parsing, placing
from registry.intake.deaths import PreparedList, prepare_list
from registry.intake.findings import Findings
from registry.intake.parsed_list import ParsedList
from registry.intake.rows import to_json
from registry.intake.tables.boundaries import refresh_boundaries
from registry.intake.tables.kinds import TABLE_KINDS
from registry.intake.tables.parts import PreparedTable
from registry.models import Area, SetAsideRow, Upload, User
from registry.signals import upload_changed

Status = Upload.Status

# One job at a time writes rows, so that each sees all the rows that it could repeat.
WRITING_ROWS = "registry"


def queue(kind: str, upload: Upload, by: User | None, **arguments: Any) -> Job:
    exclusive = "" if kind == "read_upload" else WRITING_ROWS
    subject = subject_of(upload)
    return enqueue(
        kind, subject=subject, owner=by, exclusive=exclusive, upload=upload.pk, **arguments
    )


def change(upload: Upload, **fields: Any) -> None:
    for name, value in fields.items():
        setattr(upload, name, value)
    upload.save(update_fields=list(fields))


def locked(upload: Upload) -> Upload:
    return Upload.objects.select_for_update().get(pk=upload.pk)


def take_effect(upload: Upload, status: str, **fields: Any) -> None:
    """Make an upload's rows count or cease to count."""
    change(upload, status=status, effective_at=timezone.now(), **fields)
    if upload.kind == Upload.Kind.BOUNDARIES:
        refresh_boundaries(upload)
    if upload.is_list:
        upload_changed.send(Upload, upload=upload)


def start_storing(upload: Upload, by: User | None) -> None:
    change(upload, status=Status.STORING)
    parsing.remember(upload)
    audit(by, "upload.confirm", upload)
    queue("store_upload", upload, by)


def prepare(upload: Upload, reading: parsing.Reading) -> PreparedList | PreparedTable:
    prepared: PreparedList | PreparedTable
    if isinstance(reading, ParsedList):
        prepared = prepare_list(upload, reading)
    else:
        prepared = TABLE_KINDS[upload.kind].prepare(upload, reading)
    # A remembered choice may well fit nothing in this month's file.
    if unmatched := [key for key in reading.unmatched if key in upload.choices]:
        prepared.findings.summary["unmatched"] = unmatched
        prepared.findings.problems[:0] = [
            message(
                "The choice %(key)s matched nothing. %(fault)s Read the file again to drop it.",
                key=key,
                fault=reading.unmatched[key],
            )
            for key in unmatched
        ]
    return prepared


@collector_paused()
def read(attempt: Attempt, upload: Upload, *, parsed: bool) -> None:
    """Read the file and make the dry run. `parsed` says that only the dry run is out of date."""
    attempt.progress(0.05, message("Reading the file"))
    if parsed:
        reading = parsing.recall_parsed(upload)
    else:
        reading, upload.remembered = parsing.parse_as_usual(upload)
        parsing.keep_parsed(upload, reading)
    attempt.progress(0.7, message("Checking the rows"))
    findings = prepare(upload, reading).findings
    delete_rows(upload.set_aside.all(), guard=attempt.writing)
    insert_frame(SetAsideRow, set_aside_rows(upload, findings), guard=attempt.writing)
    mapping = reading.layout.mapping
    causes = {heading for heading in mapping if mapping[heading] == "cause"}
    with attempt.finishing():
        change(
            upload,
            status=Status.PREVIEW,
            remembered=upload.remembered,
            layout=reading.layout.to_json(),
            cause_headings=sorted(causes.union(upload.cause_headings)),
            **findings.upload_fields(),
        )
        if upload.confirm_unseen and findings.is_clear:
            start_storing(upload, upload.sent_by)


def set_aside_rows(upload: Upload, findings: Findings) -> pd.DataFrame:
    rows = [
        (upload.pk, rejected, row.sheet, row.row, to_json(row.reason.to_json()), to_json(row.cells))
        for rejected, listed in ((True, findings.rejected), (False, findings.skipped.listed()))
        for row in listed
    ]
    return pd.DataFrame(rows, columns=["upload_id", "rejected", "sheet", "row", "reason", "cells"])


@collector_paused()
def store(attempt: Attempt, upload: Upload) -> None:
    """Write the rows unseen, then show them and retire any replaced upload in one transaction."""
    clear_rows(attempt, upload)
    attempt.progress(0.05, message("Checking the rows"))
    # Other uploads may have been stored since the dry run.
    prepared = prepare(upload, parsing.recall_parsed(upload))
    findings = prepared.findings
    if not findings.is_clear:
        with attempt.finishing():
            change(upload, status=Status.PREVIEW, **findings.upload_fields())
        return
    attempt.progress(0.2, message("Storing the rows"))
    prepared.write(upload, attempt.writing, lambda done: attempt.progress(0.2 + 0.8 * done))
    with attempt.finishing():
        if isinstance(prepared, PreparedTable):
            prepared.finish()
        if upload.replaces and (old := locked(upload.replaces)).status == Status.STORED:
            take_effect(old, Status.REPLACED)
        claim = upload.claim.partition("/")[0]
        take_effect(upload, Status.STORED, claim=claim, **findings.upload_fields())
        audit(attempt.job.owner, "upload.store", upload, rows=findings.summary["accepted"])
        if findings.summary.get("repeated"):
            queue("place_upload", upload, attempt.job.owner)
    parsing.forget_parsed(upload)
    # Small, but joined in nearly every query, and too quiet for PostgreSQL to look at them soon.
    refresh_statistics(Area)
    refresh_statistics(Upload)


def clear_rows(attempt: Attempt, upload: Upload) -> None:
    """Remove what an attempt at storing left. Rows that have ever counted are kept."""
    if upload.effective_at is None:
        for rows in (upload.repeats, upload.notifications, upload.parts):
            delete_rows(rows.all(), guard=attempt.writing)


def place_again(attempt: Attempt, upload: Upload) -> None:
    moved, summary = placing.misplaced_rows(upload, cast(Area, upload.area))
    with attempt.finishing():
        upload = locked(upload)
        if upload.status != Status.STORED:
            return
        change(upload, summary=upload.summary | summary)
        if len(moved):
            placing.move_rows(moved)
            take_effect(upload, Status.STORED)
            audit(attempt.job.owner, "upload.place", upload, rows=len(moved))


def fail(job: Job) -> None:
    busy = Upload.objects.filter(status__in=[Status.READING, Status.STORING])
    with transaction.atomic():
        if upload := busy.select_for_update().filter(pk=job.arguments["upload"]).first():
            was_storing = upload.status == Status.STORING
            change(upload, status=Status.FAILED, error=job.error)
            if was_storing:
                queue("clear_upload", upload, job.owner)
