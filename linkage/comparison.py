"""Records side by side, with their differences marked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from django.utils.text import capfirst
from django.utils.translation import gettext, ngettext_lazy

from registry.display import say
from registry.models import Notification, User
from registry.reading.calendars import format_date
from registry.reading.fields import DATE_FIELDS, FIELD_LABELS, FIELD_TABLE, RESTRICTED_FIELDS
from registry.reading.text import ZWNJ

# What linkage compares comes first.
FIELDS = tuple(
    field.name
    for field in sorted(FIELD_TABLE.values(), key=lambda field: not field.compared)
    if field.reviewed
)
# Each source has its own, so a difference means nothing.
UNCOMPARED = ("registration_date", "record_id")
AGES = {
    "hour": ngettext_lazy("%(age)s hour", "%(age)s hours", "age"),
    "day": ngettext_lazy("%(age)s day", "%(age)s days", "age"),
    "month": ngettext_lazy("%(age)s month", "%(age)s months", "age"),
}
LONGEST_COMPARED = 300

Pieces = list[tuple[str, bool]]  # stretches of a text, and whether each differs


@dataclass(frozen=True)
class Line:
    label: str
    cells: list[Pieces]
    differs: bool
    numeric: bool
    share: float | None


def field_text(record: Notification, field: str, calendar: str) -> str:
    value = getattr(record, field)
    if field in DATE_FIELDS:
        return format_date(value, calendar)
    if field == "age":
        return "" if value is None else AGES.get(record.age_unit, "%(age)s") % {"age": value}
    if field == "district":
        return f"{record.area.name} ({value})" if record.unplaced and value else record.area.name
    if field == "stillbirth":
        return gettext("Yes") if value else ""
    coding = FIELD_TABLE[field].coding
    return say(coding.labels.get(value, value)) if coding else str(value)


def pieces(text: str, other: str) -> Pieces:
    if not text or not other or text == other:
        return [(text, False)] if text else []
    matcher = SequenceMatcher(
        None, text[:LONGEST_COMPARED], other[:LONGEST_COMPARED], autojunk=False
    )
    if matcher.ratio() < 0.7 or len(text) > LONGEST_COMPARED:
        return [(text, True)]
    return [(text[i:j], tag != "equal") for tag, i, j, _, _ in matcher.get_opcodes() if i < j]


def compare(
    records: Sequence[Notification],
    user: User,
    calendar: str,
    shares: Mapping[str, float] | None = None,
) -> list[Line]:
    """A line for each field that any record gives, then one for any other share of the score."""
    unshown = dict(shares or {})
    lines = []
    for field in FIELDS:
        texts = [field_text(record, field, calendar) for record in records]
        if field in RESTRICTED_FIELDS and not user.sees_cause:
            continue
        if any(texts):
            compared = field not in UNCOMPARED
            rivals = [next((t for t in texts if compared and t and t != x), "") for x in texts]
            lines.append(
                Line(
                    label=capfirst(say(FIELD_LABELS[field])),
                    cells=[pieces(*pair) for pair in zip(texts, rivals, strict=True)],
                    differs=compared
                    and len({text.replace(ZWNJ, "") for text in texts if text}) > 1,
                    numeric=field in (*DATE_FIELDS, "age", "national_id"),
                    share=unshown.pop(field, None),
                )
            )
    if unshown:
        blank: list[Pieces] = [[] for _ in records]
        lines.append(Line(gettext("Other evidence"), blank, False, False, sum(unshown.values())))
    return lines
