"""Notes on accepted records. A note is stored as its code, its field and the original text."""

from jobs.messages import Message, message
from registry.reading.fields import TARGET_LABELS

_SENTENCES = {
    "missing": message("The %(field)s is missing."),
    "unreadable": message("The %(field)s “%(text)s” was not understood and is left empty."),
    "impossible": message("The %(field)s “%(text)s” is impossible and is left empty."),
    "future": message("The %(field)s “%(text)s” is in the future and is left empty."),
    "partial": message("The %(field)s “%(text)s” is only partly known."),
    "after_death": message("The %(field)s “%(text)s” is after the date of death."),
    "before_death": message("The %(field)s “%(text)s” is before the date of death."),
    "disagrees": message("The %(field)s “%(text)s” does not fit the dates of birth and death."),
    "invalid": message("The %(field)s “%(text)s” is not valid: check its digits."),
    "placeholder": message("The %(field)s “%(text)s” is a placeholder and is left empty."),
    "rounded": message("The %(field)s “%(text)s” lost digits in a spreadsheet and is left empty."),
    "destroyed": message(
        "The %(field)s “%(text)s” lost its letters when the file was saved. "
        "Save the original again as xlsx or as CSV UTF-8."
    ),
    "assumed": message("The %(field)s is missing, and was taken to be years."),
    "repeated": message("The %(field)s “%(text)s” is also on an earlier row."),
    "uneven": message("The row has more or fewer cells than the others: check that none slipped."),
}
NOTE_CODES = tuple(_SENTENCES)

# After these the field is empty, and the note alone holds what was written.
UNREAD_CODES = ("unreadable", "impossible", "future")


def note_message(code: str, field: str, text: str) -> Message:
    values: dict[str, str | Message] = {"field": TARGET_LABELS.get(field, field), "text": text}
    return Message(_SENTENCES[code].template, values)
