"""Records side by side, with their differences marked."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from django.utils.text import capfirst
from django.utils.translation import gettext, ngettext_lazy

from registry.display import say
from registry.models import Notification, User
from registry.reading._other_columns import column_key
from registry.reading.calendars import format_date
from registry.reading.fields import (
    DATE_FIELDS,
    FIELD_LABELS,
    FIELD_TABLE,
    NAME_FIELDS,
    RESTRICTED_FIELDS,
)
from registry.reading.text import ZWNJ, fold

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
# Among the shares of a score: the words of all name fields, and the columns that are not shown.
_ALL_NAMES, _RESTRICTED = "name", "(restricted)"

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
    if not text or not other or text.lower() == other.lower():
        return [(text, False)] if text else []
    # Letter by letter, since a few letters grow when lowered.
    ours, theirs = (
        [letter.lower() for letter in each[:LONGEST_COMPARED]] for each in (text, other)
    )
    matcher = SequenceMatcher(None, ours, theirs, autojunk=False)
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
    unshown = _shares_for(user, records, shares or {})
    lines = []
    # Any other field gets a line when it has a share of the score.
    for field in (*FIELDS, *(name for name in FIELD_TABLE if name in unshown.keys() - FIELDS)):
        texts = [field_text(record, field, calendar) for record in records]
        if field in RESTRICTED_FIELDS and not user.sees_cause:
            continue
        if any(texts):
            label, share = capfirst(say(FIELD_LABELS[field])), unshown.pop(field, None)
            numeric = field in (*DATE_FIELDS, "age", "national_id")
            lines.append(_line(label, texts, share, numeric, compared=field not in UNCOMPARED))
    if _ALL_NAMES in unshown:
        lines.insert(0, _names_line(records, unshown.pop(_ALL_NAMES)))
    lines += _other_lines(records, user, unshown)
    if unshown:
        blank: list[Pieces] = [[] for _ in records]
        lines.append(Line(gettext("Other evidence"), blank, False, False, sum(unshown.values())))
    return lines


def _line(
    label: str, texts: list[str], share: float | None, numeric: bool = False, compared: bool = True
) -> Line:
    rivals = [
        next((t for t in texts if compared and t and t.lower() != x.lower()), "") for x in texts
    ]
    cells = [pieces(*pair) for pair in zip(texts, rivals, strict=True)]
    differs = compared and len({text.replace(ZWNJ, "").lower() for text in texts if text}) > 1
    return Line(label, cells, differs, numeric, share)


def _names_line(records: Sequence[Notification], share: float) -> Line:
    """Words move between the name fields, so those are marked that another record lacks."""
    names = [" ".join(getattr(each, field) for field in NAME_FIELDS).split() for each in records]
    common = set.intersection(*([set(map(fold, words)) for words in names if words] or [set()]))
    cells = [
        [piece for word in words for piece in ((" ", False), (word, fold(word) not in common))][1:]
        for words in names
    ]
    differs = any(marked for cell in cells for _, marked in cell)
    return Line(gettext("All names together"), cells, differs, False, share)


def _other_lines(
    records: Sequence[Notification], user: User, unshown: dict[str, float]
) -> list[Line]:
    """The other columns that the user may see, those that most records give first."""
    columns: dict[str, tuple[str, list[str]]] = {}
    for place, record in enumerate(records):
        for heading, text in record.other_for(user).items():
            columns.setdefault(column_key(heading), (heading, [""] * len(records)))[1][place] = text
    scored = {column_key(name): name for name in unshown if name not in (*FIELD_TABLE, _RESTRICTED)}
    return [
        _line(heading, texts, unshown.pop(scored[key]) if key in scored else None)
        for key, (heading, texts) in sorted(columns.items(), key=lambda item: item[1][1].count(""))
    ]


def _shares_for(
    user: User, records: Sequence[Notification], shares: Mapping[str, float]
) -> dict[str, float]:
    """A restricted column's own share would tell whether the records agree in it."""
    hidden = {
        column_key(heading)
        for record in records
        for heading in (record.other or {}).keys() - record.other_for(user).keys()
    }
    shown: dict[str, float] = defaultdict(float)
    for name, share in shares.items():
        is_hidden = name not in (*FIELD_TABLE, _ALL_NAMES) and column_key(name) in hidden
        shown[_RESTRICTED if is_hidden else name] += share
    return dict(shown)
