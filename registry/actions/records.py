"""Records that come without a file: typed, corrected, or pushed by another system."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.db import transaction

from jobs.messages import Refusal
from registry.access import audit, require
from registry.actions.uploads import (
    AlreadySent,
    change_choices,
    claiming,
    new_upload,
    receive_file,
    stake_claim,
)
from registry.intake import lifecycle
from registry.intake.deaths import PreparedList, prepare_list
from registry.intake.parsed_list import ParsedList
from registry.intake.parsing import LOOKALIKES, site_rules
from registry.intake.repeats import NEW
from registry.intake.rows import to_json
from registry.models import Area, Notification, Role, Site, Source, Upload, User
from registry.reading import FIELDS, read_record
from registry.reading.fields import RESTRICTED_FIELDS
from registry.reading.notes import UNREAD_CODES, note_message

Channel = Upload.Channel

MAX_PUSHED_RECORDS = 10_000


def enter_record(
    *, by: User, fields: Mapping[str, str], source: Source | None = None, area: Area | None = None
) -> Notification:
    """Store one death at once, as an upload of its own. `fields` are as a file would give them."""
    upload = new_upload(
        by=by, kind=Upload.Kind.DEATHS, source=source, area=area, channel=Channel.HAND
    )
    upload.choices = {LOOKALIKES: "same"}
    prepared = prepare_record(upload, fields)
    first = int(prepared.repeated[0])
    if first != NEW and Notification.objects.current().versions_of(first).exists():
        raise Refusal(
            "This death is already stored. If it is another person, give it its own record number."
        )
    prepared.repeated[0] = NEW  # a withdrawn copy stays withdrawn, with its corrections
    prepared.findings.summary |= {"new": 1, "repeated": 0}
    fingerprint = prepared.rows["fingerprint"].to_numpy().tobytes()
    stake_claim(upload, hashlib.sha256(fingerprint).hexdigest())
    with claiming(upload, by):
        record = store_record(upload, prepared)
        audit(by, "record.enter", record)
    return record


@transaction.atomic
def correct_record(*, by: User, record: Notification, fields: Mapping[str, str]) -> Notification:
    """Supersede a record by a new version. Fields that are not given stay as they are."""
    require(by, Role.CLERK)
    same = Notification.objects.filter(pk=record.pk)
    restricted = fields.keys() & RESTRICTED_FIELDS
    if not same.visible_to(by).exists() or (restricted and not by.sees_cause):
        raise PermissionDenied
    record = same.select_for_update().get()
    if record.erased or not same.current().exists():
        raise Refusal("This version of the record no longer counts, so it cannot be corrected.")
    upload = Upload(
        kind=Upload.Kind.DEATHS,
        channel=Channel.CORRECTION,
        source=record.source,
        area=record.upload.area,
        sent_by=by,
    )
    before = fields_of(record)
    prepared = prepare_record(upload, fields, kept=before)
    after = prepared.rows.iloc[0]
    changed = [field for field in FIELDS if after[field] != getattr(record, field)]
    if not changed:
        raise Refusal("Nothing was changed.")
    carry_over(record, prepared, changed)
    corrected = store_record(upload, prepared)
    audit(by, "record.correct", corrected, supersedes=record.pk, fields=changed)
    return corrected


def push_records(
    *,
    by: User,
    records: Sequence[Mapping[str, Any]],
    source: Source | None = None,
    area: Area | None = None,
    choices: Mapping[str, Any] | None = None,
) -> Upload:
    """Queue records to be read and stored. A retry returns the upload that the first try made."""
    if not records or len(records) > MAX_PUSHED_RECORDS:
        raise Refusal("Send from 1 to %(limit)s records at a time.", limit=MAX_PUSHED_RECORDS)
    texts = [as_texts(record, number) for number, record in enumerate(records, 1)]
    file = ContentFile(json.dumps(texts, sort_keys=True).encode(), name="records.json")
    try:
        return receive_file(
            by=by,
            file=file,
            source=source,
            area=area,
            choices=choices,
            confirm=True,
            channel=Channel.PUSH,
        )
    except AlreadySent as sent:
        if sent.upload is None:
            raise
        if choices and sent.upload.can_be_read_again:
            return change_choices(by=by, upload=sent.upload, choices=choices)
        return sent.upload


def as_texts(record: Any, number: int) -> dict[str, str]:
    if not isinstance(record, Mapping) or not all(
        isinstance(value, str | int | float | None) for value in record.values()
    ):
        raise Refusal(
            "Record %(number)s must hold only names with texts or numbers.", number=number
        )
    spelt = {None: "", True: "yes", False: "no"}
    return {
        str(name): spelt[value] if isinstance(value, bool | None) else str(value)
        for name, value in record.items()
    }


def fields_of(record: Notification) -> dict[str, str]:
    """A stored record as the reader gave it."""
    values = {field: getattr(record, field) for field in FIELDS}
    values["stillbirth"] = "yes" if record.stillbirth else ""
    return {field: "" if value is None else str(value) for field, value in values.items()}


def prepare_record(
    upload: Upload, fields: Mapping[str, str], kept: Mapping[str, str] | None = None
) -> PreparedList:
    """Someone is there to mend a typed value, so one that cannot be read is refused."""
    for name in set(fields).difference(FIELDS):
        raise Refusal("A record has no field called %(name)s.", name=name)
    cells = {**dict.fromkeys(FIELDS, ""), **(kept or {}), **as_texts(fields, 1)}
    if not cells["record_id"].strip():
        del cells["record_id"]
    # These dates are as the API has them. A form has already read its own in the site's calendar.
    reading = read_record(cells, rules=replace(site_rules(), calendar=""))
    for question in reading.questions:
        raise Refusal(question.message)
    for row in (*reading.rejected, *reading.skipped):
        raise Refusal(row.reason)
    for _, field, code, text in reading.notes.itertuples(index=False):
        if code in UNREAD_CODES:
            raise Refusal(note_message(code, field, text))
    prepared = prepare_list(upload, ParsedList.of(reading, Site.current().calendar))
    for problem in prepared.findings.problems:
        raise Refusal(problem)
    return prepared


def carry_over(record: Notification, prepared: PreparedList, changed: list[str]) -> None:
    """Tie a correction to its record, and keep what the form does not show."""
    rows, findings = prepared.rows, prepared.findings
    rows["supersedes_id"], rows["original_id"] = record.pk, record.original_id or record.pk
    rows["other"] = to_json(record.other) if record.other else None
    unread = [
        note
        for note in record.notes or []
        if note["code"] in UNREAD_CODES and note["field"] not in changed
    ]
    notes = unread + json.loads(rows["notes"].iloc[0] or "[]")
    rows["notes"] = to_json(notes) if notes else None
    # The death leaves its old date, so the correction bears on that year too.
    findings.died_from = min(filter(None, [findings.died_from, record.died_from]), default=None)
    findings.died_until = max(filter(None, [findings.died_until, record.died_until]), default=None)


def store_record(upload: Upload, prepared: PreparedList) -> Notification:
    upload.save()
    prepared.write(upload)
    lifecycle.take_effect(upload, Upload.Status.STORED, **prepared.findings.upload_fields())
    return upload.notifications.get()
