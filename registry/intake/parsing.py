"""Reading an upload's file once, with the choices remembered for its headings."""

import hashlib
import json
import pickle
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from jobs._files import when_free
from jobs.messages import Refusal
from registry.intake.parsed_list import ParsedList
from registry.intake.tables.kinds import TABLE_KINDS
from registry.models import Habit, Site, Upload
from registry.reading import Choices, Rules, TableReading, lists, read_list
from registry.reading._calendar_table import CALENDARS

Reading = ParsedList | TableReading

# These follow from the headings, or bring a notice each time. How dates or decimals are written
# can change under the same headings, so an earlier answer about them is only ever suggested.
LASTING_TOPICS = ("column", "codes", "age_unit", "name_order", "trust")
# Choices that are the site's, and no business of the reader.
LOOKALIKES = "lookalikes"
# Raised when a reading changes its form, so that one kept from before an upgrade is not used.
_READER_EDITION = 2


def site_rules() -> Rules:
    site = Site.current()
    return Rules(national_id=site.id_rule, calendar=site.calendar)


def parse(upload: Upload, remembered: Choices) -> Reading:
    path = Path(upload.file.path)
    choices = {**remembered, **upload.choices}
    choices.pop(LOOKALIKES, None)
    if not upload.is_list:
        return TABLE_KINDS[upload.kind].read(path, choices)
    if upload.channel == Upload.Channel.PUSH:
        reading = lists.read_records(json.loads(path.read_bytes()), choices, site_rules())
    else:
        reading = read_list(path, choices, site_rules())
    return ParsedList.of(reading, Site.current().calendar)


def parse_as_usual(upload: Upload) -> tuple[Reading, dict[str, Any]]:
    """The reading, and the choices it took from an earlier file with the very same headings.

    The headings are known only after reading, so the office's latest habit is tried first.
    """
    guess = lasting_choices(habits_for(upload).filter(office=upload.area).first(), upload)
    try:
        reading = parse(upload, guess)
    except Refusal:
        if not guess:
            raise
        guess = {}
        reading = parse(upload, guess)
    layout = reading.layout.to_json()
    headless = any(sheet["used"] and not sheet["header_row"] for sheet in layout["sheets"])
    right = {} if headless else lasting_choices(habit_of(upload, layout), upload)
    if right == guess:
        return reading, right
    del reading
    return parse(upload, right), right


def habits_for(upload: Upload) -> QuerySet[Habit]:
    return Habit.objects.filter(kind=upload.kind, source=upload.source)


def signature(layout: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(sorted(layout["headings"])).encode()).hexdigest()


def habit_of(upload: Upload, layout: dict[str, Any]) -> Habit | None:
    alike = habits_for(upload).filter(headings=signature(layout))
    return alike.filter(office=upload.area).first() or alike.first()


def lasting_choices(habit: Habit | None, upload: Upload) -> dict[str, Any]:
    if habit is None:
        return {}
    # Another office's 1 and 2 may mean something else.
    topics = LASTING_TOPICS if habit.office_id == upload.area_id else ("column",)
    lasting = {k: value for k, value in habit.choices.items() if k.partition(".")[0] in topics}
    if upload.is_list and habit.office_id == upload.area_id:
        # An office that writes in a calendar of its own goes on doing so.
        own = [name for name, entry in CALENDARS.items() if not entry.by_number]
        lasting |= {k: v for k, v in habit.choices.items() if k.startswith("calendar") and v in own}
    return lasting


def remember(upload: Upload) -> None:
    """Keep the choices of a confirmed file for the next one with its headings."""
    if not upload.layout or not (upload.choices or upload.remembered):
        return
    key = {"office": upload.area, "headings": signature(upload.layout)}
    habits_for(upload).filter(**key).delete()
    choices = upload.remembered | upload.choices
    choices.pop(LOOKALIKES, None)
    Habit.objects.create(kind=upload.kind, source=upload.source, choices=choices, **key)


def parsed_folder() -> Path:
    return Path(settings.MEDIA_ROOT) / "parsed"


def parsed_path(upload: Upload) -> Path:
    site = Site.current()
    inputs = [upload.file.name, upload.remembered, upload.choices, site.id_rule, site.calendar]
    inputs.append(_READER_EDITION)
    digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
    return parsed_folder() / f"{upload.pk}-{digest[:16]}"


def keep_parsed(upload: Upload, reading: Reading) -> None:
    forget_parsed(upload)
    parsed_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
    draft = parsed_folder() / f"{upload.pk}-{uuid.uuid4().hex}"
    with draft.open("wb") as stream:
        pickle.dump(reading, stream, protocol=5)
    when_free(draft.replace, parsed_path(upload))


def recall_parsed(upload: Upload) -> Reading:
    """The kept reading is only a shortcut: after a restore or an upgrade the file is read again."""
    with suppress(Exception), parsed_path(upload).open("rb") as stream:
        return pickle.load(stream)
    return parse(upload, upload.remembered)


def forget_parsed(upload: Upload) -> None:
    for path in parsed_folder().glob(f"{upload.pk}-*"):
        when_free(path.unlink, missing_ok=True)
