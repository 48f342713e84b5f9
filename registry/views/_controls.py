"""The controls for choices that the reader made without asking, or may need in other words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.http import QueryDict

from jobs.messages import Message, message
from registry.models import Upload
from registry.reading import codes
from registry.reading._facets import Target
from registry.reading._table_headings import COUNTS
from registry.reading.calendars import CALENDAR_LABELS
from registry.reading.dates import ORDER_LABELS
from registry.reading.fields import DATE_FIELDS, FIELD_TABLE

_PREFIX = "choice-"
_NAME_ORDERS = {
    "first_last": message("First name, then last name"),
    "last_first": message("Last name, then first name"),
}
_DECIMAL_MARKS = {"point": message("Point"), "comma": message("Comma")}
_SCALES = {"1": message("As written"), "1000": message("Thousands"), "1000000": message("Millions")}
_CODINGS = {name: each.coding for name, each in FIELD_TABLE.items() if each.coding}
_CODINGS["age_unit"] = codes.AGE_UNIT


@dataclass(frozen=True)
class Control:
    """A list to choose from; with no options, a box for codes such as `example`."""

    key: str
    heading: str
    options: Mapping[str, Message] = field(default_factory=dict)
    example: str = ""

    @property
    def topic(self) -> str:
        return self.key.partition(".")[0]

    @property
    def name(self) -> str:
        return _PREFIX + self.key


def controls_of(upload: Upload) -> Iterator[Control]:
    mapping = (upload.layout or {}).get("mapping", {})
    headings = {Target.of(to).name: heading for heading, to in reversed(mapping.items()) if to}
    for target, heading in reversed(headings.items()):
        if target in _CODINGS and target in mapping.values():
            yield Control(f"codes.{target}", heading, example=_CODINGS[target].usual[0])
        elif target in (*DATE_FIELDS, "census_date"):
            yield Control(f"calendar.{target}", heading, CALENDAR_LABELS)
            yield Control(f"date_order.{target}", heading, ORDER_LABELS)
        elif target == "full_name":
            yield Control("name_order", heading, _NAME_ORDERS)
        elif target == "age" and upload.is_list:
            yield Control("age_unit", heading, codes.AGE_UNIT.labels)
            yield Control("codes.age", heading, example="1=hour,2=day,3=month,4=year")
        elif target in COUNTS:
            yield Control(f"decimal_mark.{target}", heading, _DECIMAL_MARKS)
            yield Control(f"scale.{target}", heading, _SCALES)


def answer_to(upload: Upload, key: str) -> str:
    return str((upload.remembered | upload.choices).get(key) or "")


def changed_controls(upload: Upload, posted: QueryDict) -> dict[str, Any]:
    """An emptied control gives "", which also overrides what was remembered."""
    given = {c.key: str(posted[c.name]).strip() for c in controls_of(upload) if c.name in posted}
    return {key: value for key, value in given.items() if value != answer_to(upload, key)}
