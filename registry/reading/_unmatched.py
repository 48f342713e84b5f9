"""Finds the choices that fit nothing in a file, such as a heading with a slip in it."""

from collections.abc import Sequence
from typing import Any

from rapidfuzz import process

from jobs.messages import Message, message
from registry.reading._facets import Target
from registry.reading.body import Body
from registry.reading.choices import ALLOWED_ANSWERS, Dialogue
from registry.reading.codes import code_key
from registry.reading.text import fold

_OPEN_TOPICS = ("encoding", "delimiter", "sheets", "header_row", "column", "codes")
_OF_DATES = ("calendar", "date_order", "century", "swapped")
_NEAREST_SCORE = 60


def unmatched_choices(dialogue: Dialogue, body: Body, sheets: Sequence[str]) -> dict[str, Message]:
    faults = (
        (key, _fault(key, value, body, sheets))
        for key, value in dialogue.choices.items()
        if key.startswith("column.") or value not in (None, "", [])
    )
    return {key: fault for key, fault in faults if fault}


def _fault(key: str, value: Any, body: Body, sheets: Sequence[str]) -> Message | None:
    topic, _, subject = key.partition(".")
    if topic not in (*_OPEN_TOPICS, *ALLOWED_ANSWERS):
        return message("There is no choice called %(key)s.", key=key)
    if topic == "column":
        return _absent_heading(subject, body)
    if topic == "header_row":
        is_past = int(value) > max(len(page.sheet) for page in body.pages)
        return message("The file has no row %(row)s.", row=int(value)) if is_past else None
    if topic in ("sheets", "continued"):
        names = [subject] if topic == "continued" else [value] if isinstance(value, str) else value
        absent = [name for name in names if name and name not in sheets]
        return message("No sheet is named “%(name)s”.", name=absent[0]) if absent else None
    headings = _fields(body)
    needed = subject or {"age_unit": "age", "name_order": "full_name"}.get(topic, "")
    dated = ("date", "year", "year1") if topic == "calendar" else ("date",)
    if not needed and topic in _OF_DATES and not any(n.endswith(dated) for n in headings):
        return message("No column is read as a date.")
    if needed and needed not in headings:
        return message("No column is read as %(field)s.", field=needed)
    if topic == "codes" and subject and subject != "age":
        written = set(map(code_key, body.columns[headings[subject]].values))
        if written.isdisjoint(code_key(pair.partition("=")[0]) for pair in str(value).split(",")):
            return message(
                "None of the codes %(codes)s stands in the column “%(heading)s”.",
                codes=str(value),
                heading=headings[subject],
            )
    return None


def _absent_heading(heading: str, body: Body) -> Message | None:
    present = [name for page in body.pages for name in page.positions] + body.layout.headings
    if (fold(heading) or heading) in {fold(name) or name for name in present}:
        return None
    if nearest := process.extractOne(heading, present, score_cutoff=_NEAREST_SCORE):
        return message(
            "No column is headed “%(heading)s”. The nearest is “%(nearest)s”.",
            heading=heading,
            nearest=nearest[0],
        )
    return message(
        "No column is headed “%(heading)s”. The headings are: %(present)s.",
        heading=heading,
        present=", ".join(body.layout.headings[:20])[:400],
    )


def _fields(body: Body) -> dict[str, str]:
    """A heading for each target, and for each field that is put together from pieces."""
    found: dict[str, str] = {}
    for heading, target in body.layout.mapping.items():
        name = Target.of(target).name
        whole, _, piece = name.partition("_")
        if piece in ("year", "month", "day"):
            found.setdefault(f"{whole}_date", heading)
        elif whole == "age":
            found.setdefault(whole, heading)
        found[name] = heading
    return found
