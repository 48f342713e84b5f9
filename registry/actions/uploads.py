"""Sending a file, settling how it is read, and making its rows count or cease to count."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.db import IntegrityError, transaction

from jobs.messages import Refusal, message
from jobs.queue import cancel
from registry.access import audit, require, subject_of
from registry.intake import lifecycle
from registry.intake.lifecycle import change, locked, queue
from registry.models import Area, Role, Source, Upload, User
from registry.models.uploads import LIVE
from registry.reading.fields import NAME_FIELDS
from registry.reading.limits import check_size
from registry.reading.text import fold

Kind, Status = Upload.Kind, Upload.Status


class AlreadySent(Refusal):
    """`upload` is the earlier one, if the sender may see it."""

    def __init__(self, earlier: Upload, by: User) -> None:
        super().__init__(
            message(
                "The same content was already sent, as upload %(number)s. Nothing was added.",
                number=earlier.pk,
            )
        )
        self.upload = Upload.objects.visible_to(by).filter(pk=earlier.pk).first()


def receive_file(
    *,
    by: User,
    file: File,
    kind: str = Kind.DEATHS,
    source: Source | None = None,
    area: Area | None = None,
    choices: Mapping[str, Any] | None = None,
    confirm: bool = False,
    replaces: Upload | None = None,
    channel: str = Upload.Channel.FILE,
) -> Upload:
    """Keep a file and queue its reading.

    For a list, `source` and `area` say whose it is, and default to the clerk's own. For a table,
    `area` is the one that rows without an area describe, and in whose country names are sought.
    With `confirm` it is stored without a preview, unless a question or problem comes up.
    """
    upload = new_upload(by=by, kind=kind, source=source, area=area, channel=channel)
    check_size(file.size)
    upload.name = "".join(filter(str.isprintable, (file.name or "").rpartition("/")[2]))[-255:]
    upload.choices = checked_choices(choices or {})
    upload.confirm_unseen, upload.replaces = confirm, replaces
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    stake_claim(upload, digest.hexdigest())
    upload.file.save("", file, save=False)
    try:
        with claiming(upload, by):
            if replaces:
                check_replaceable(acting_on(replaces, by), upload)
            upload.save()
            audit(by, "upload.receive", upload, kind=kind, replaces=upload.replaces_id)
            queue("read_upload", upload, by)
    except BaseException:
        upload.file.delete(save=False)
        raise
    return upload


def replace_upload(
    *,
    by: User,
    upload: Upload,
    file: File,
    choices: Mapping[str, Any] | None = None,
    confirm: bool = False,
) -> Upload:
    """Send a corrected file. The earlier upload counts until this one is stored."""
    return receive_file(
        by=by,
        file=file,
        kind=upload.kind,
        source=upload.source,
        area=upload.area,
        choices=choices,
        confirm=confirm,
        replaces=upload,
    )


def change_choices(*, by: User, upload: Upload, choices: Mapping[str, Any]) -> Upload:
    """Answer questions or correct the mapping, and read the file again. None drops a choice."""
    with claiming(upload, by):
        upload = acting_on(upload, by)
        if not upload.can_be_read_again:
            raise out_of_turn(upload)
        if upload.replaces and upload.replaces.status == Status.REPLACED:
            raise Refusal("Another file was already sent to replace this upload.")
        if not by.sees_cause and by != upload.sent_by and could_uncover_causes(upload, choices):
            raise PermissionDenied
        merged = checked_choices({**upload.choices, **choices})
        change(upload, choices=merged, status=Status.READING, error=None)
        audit(by, "upload.choose", upload, choices=len(choices))
        queue("read_upload", upload, by)
    return upload


@transaction.atomic
def confirm_upload(*, by: User, upload: Upload) -> Upload:
    """Queue the storing of a previewed upload. Confirming twice does no harm."""
    upload = acting_on(upload, by)
    if upload.status in (Status.STORING, Status.STORED):
        return upload
    if upload.status != Status.PREVIEW:
        raise out_of_turn(upload)
    if not upload.is_ready:
        raise Refusal("Answer the questions and mend the problems first.")
    lifecycle.start_storing(upload, by)
    return upload


@transaction.atomic
def withdraw_upload(*, by: User, upload: Upload) -> Upload:
    """Stop an upload, or make its rows cease to count, save those that another upload holds."""
    upload = acting_on(upload, by)
    if upload.status == Status.WITHDRAWN:
        return upload
    if not upload.can_be_withdrawn:
        raise out_of_turn(upload)
    if upload.status == Status.STORED:
        lifecycle.take_effect(upload, Status.WITHDRAWN)
    else:
        change(upload, status=Status.WITHDRAWN)
        cancel(subject_of(upload))
        queue("clear_upload", upload, by)
    audit(by, "upload.withdraw", upload)
    return upload


def new_upload(
    *, by: User, kind: str, source: Source | None, area: Area | None, channel: str
) -> Upload:
    """An unsaved upload that this user may make."""
    if kind not in Kind.values:
        raise Refusal("There is no kind of upload called %(kind)s.", kind=kind)
    if kind == Kind.DEATHS:
        source, area = source or by.source, area or by.area
        require(by, Role.CLERK, area=area)
        if not by.is_administrator and source != by.source:
            raise PermissionDenied
        if source is None:
            raise Refusal("Say which source the list comes from.")
    else:
        require(by)
        source = None
    if area is None and kind != Kind.AREAS:
        countries = list(Area.objects.filter(parent=None)[:2])
        if not countries:
            raise Refusal("Load the areas first.")
        if len(countries) > 1:
            raise Refusal("Say which country or area the file is for.")
        area = countries[0]
    return Upload(kind=kind, channel=channel, source=source, area=area, sent_by=by)


def stake_claim(upload: Upload, sha256: str) -> None:
    """A list is one list whichever office sends it; a table may lack its area, and so is not."""
    scope = upload.area and (upload.area.lineage[0] if upload.is_list else upload.area.pk)
    upload.sha256 = sha256
    upload.claim = f"{upload.kind}:{upload.source_id or ''}:{scope or ''}:{sha256}"
    if upload.replaces and upload.replaces.claim == upload.claim:
        upload.claim += f"/{upload.replaces_id}"  # the same file, to be read another way


@contextmanager
def claiming(upload: Upload, by: User) -> Iterator[None]:
    """A transaction that makes an upload live. The constraints settle a race between senders."""
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        live = Upload.objects.filter(status__in=LIVE)
        if earlier := live.filter(claim=upload.claim).first():
            raise AlreadySent(earlier, by) from None
        if upload.replaces_id and live.filter(replaces=upload.replaces_id).exists():
            raise Refusal("Another file was already sent to replace this upload.") from None
        raise


def acting_on(upload: Upload, by: User) -> Upload:
    """The upload as it is now, locked, if this user may change it."""
    require(by, Role.CLERK)
    if not Upload.objects.visible_to(by).filter(pk=upload.pk).exists():
        raise PermissionDenied
    return locked(upload)


def check_replaceable(old: Upload, new: Upload) -> None:
    if not old.can_be_replaced:
        raise out_of_turn(old)
    if (old.kind, old.source_id, old.area_id) != (new.kind, new.source_id, new.area_id):
        raise Refusal("A replacement must be of the same kind, source and area.")


def could_uncover_causes(upload: Upload, choices: Mapping[str, Any]) -> bool:
    """Whether the causes of death might then be read as some field that anyone may see."""
    if not upload.is_list:
        return False
    hidden = {*upload.cause_headings, *upload.headings_hidden_from(User())}
    shown = set(upload.layout["headings"] if upload.layout else ()) - hidden
    harmless = set(map(fold, shown)) - set(map(fold, hidden))

    # The reader offers these where the cells look like dates or codes. Any words look like names.
    offered = [
        (question["key"], option["value"])
        for question in upload.questions
        for option in question["options"]
        if option["value"] not in (*NAME_FIELDS, "full_name", "address")
    ]

    def uncovers(key: str, value: Any) -> bool:
        topic, _dot, heading = key.partition(".")
        if topic != "column":
            return bool(hidden) and key in ("header_row", "delimiter", "encoding")
        was_cause = fold(heading) in map(fold, upload.cause_headings)
        if (key, value) in offered and not was_cause:
            return False
        return not (
            fold(heading) in harmless or value == "cause" or (value == "" and not was_cause)
        )

    return any(
        uncovers(key, value)
        for key, value in choices.items()
        if value is not None or key in upload.choices
    )


def out_of_turn(upload: Upload) -> Refusal:
    return Refusal("This cannot be done to upload %(number)s as it now stands.", number=upload.pk)


def checked_choices(choices: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in choices.items():
        for each in value if isinstance(value, list) else [value]:
            if not isinstance(each, str | int | None) or "\0" in f"{key}{each}":
                raise Refusal("The choice %(key)s must be text or a whole number.", key=key)
    return {key: value for key, value in choices.items() if value is not None}


def audit_viewing(*, by: User, upload: Upload) -> None:
    """Samples, notes and reasons for rejection all quote a list, before and after it is stored."""
    if upload.is_list and upload.layout:
        audit(by, "upload.view", upload)
