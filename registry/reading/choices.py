"""What a person tells the reader, and what the reader asks when a file cannot settle it.

Choices are a flat JSON object. A question is answered by `choices[question.key] = option.value`.
A key with a dot applies to one field; without the dot and the field it applies to all.

    encoding              any Python codec
    delimiter             one character
    sheets                a sheet's name, or a list of names
    continued.SHEET       yes if a sheet without a header carries on from the one before
    header_row            as Excel numbers it; 0 if there is none (columns are then A, B, ...)
    column.HEADING        a key of `fields.TARGET_LABELS`, or "" to keep it as another column
    calendar.FIELD        a key of `calendars.CALENDAR_LABELS`, where the years do not show it
    date_order.FIELD      ymd, dmy, mdy, ym, or serial (Excel's count of days)
    century.FIELD         recent or earlier, where a two-digit year fits both
    swapped.FIELD         yes if Excel exchanged day and month in the cells it took for dates
    codes.FIELD           such as 1=M,2=F or 1=urban,2=rural; for age, the unit in its first digit
    age_unit              hour, day, month or year, for ages that name none
    name_order            first_last or last_first, for a full name in one column
    decimal_mark.COLUMN   point or comma
    scale.COLUMN          1, 1000 or 1000000: what a table's counts are multiplied by
    trust.FIELD           yes to read a column that the rest of the file contradicts; no to leave it
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from jobs.messages import Message, Refusal, message
from registry.reading._calendar_table import CALENDARS

Choices = Mapping[str, Any]

YES_OR_NO = {"yes": message("Yes"), "no": message("No")}
ALLOWED_ANSWERS = {
    "calendar": tuple(CALENDARS),
    "date_order": ("ymd", "dmy", "mdy", "ym", "serial"),
    "century": ("recent", "earlier"),
    "swapped": ("yes", "no"),
    "continued": ("yes", "no"),
    "age_unit": ("hour", "day", "month", "year"),
    "name_order": ("first_last", "last_first"),
    "decimal_mark": ("point", "comma"),
    "scale": ("1", "1000", "1000000"),
    "trust": ("yes", "no"),
}


@dataclass(frozen=True)
class Rules:
    """A country's settings.

    `national_id` is a key of `identifiers.ID_RULES`, or "detect" to tell it from the column.
    A date after `today` is impossible. `calendar` is the site's: dates that may be in it are not
    taken for another's unasked.
    """

    national_id: str = "detect"
    today: date = field(default_factory=date.today)
    calendar: str = ""


@dataclass(frozen=True)
class Option:
    value: str
    label: Message


@dataclass(frozen=True)
class Question:
    key: str
    message: Message
    options: tuple[Option, ...]

    def to_json(self) -> dict[str, Any]:
        options = [{"value": each.value, "label": each.label.to_json()} for each in self.options]
        return {"key": self.key, "message": self.message.to_json(), "options": options}


class Dialogue:
    """One reading's choices, with the questions and notices that come up on the way."""

    def __init__(self, choices: Choices | None = None) -> None:
        self.choices = dict(choices or {})
        self.questions: list[Question] = []
        self.notices: list[Message] = []
        for key, value in self.choices.items():
            allowed = ALLOWED_ANSWERS.get(key.partition(".")[0])
            if allowed and value and value not in allowed:
                raise not_allowed(key, value, allowed)

    def answer(self, topic: str, subject: str = "") -> str:
        return str(self.choices.get(f"{topic}.{subject}") or self.choices.get(topic) or "")

    def ask(self, key: str, text: Message, options: Mapping[str, Message]) -> None:
        if all(question.key != key for question in self.questions):
            offered = tuple(Option(value, label) for value, label in options.items())
            self.questions.append(Question(key, text, offered))

    def tell(self, notice: Message) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


def not_allowed(key: str, value: object, allowed: Iterable[str]) -> Refusal:
    return Refusal(
        "“%(value)s” is not a choice for %(key)s. Choose from: %(allowed)s.",
        value=str(value),
        key=key,
        allowed=", ".join(allowed),
    )
