"""What lists and tables do alike about a column that is read as nothing, yet may matter."""

import re
from collections.abc import Collection, Mapping

from jobs.messages import Message, message
from registry.reading import codes
from registry.reading._facets import SEXES
from registry.reading.body import Page
from registry.reading.date_forms import _CAMEL
from registry.reading.headings import _PEOPLE, taken_as
from registry.reading.text import words

# Our assumption: the rest may be slips, or words for "not stated".
NEARLY_ALL = 0.8
LEAVE_IT = message("Something else: leave it")
_SEX_HEADING = re.compile(r"\b(?:sex[oe]?|gender|genero|geschlecht|kelamin|جنس|جنسیت|الجنس)\d*\b")


def spaced(heading: str) -> str:
    return " ".join(words(_CAMEL.sub(" ", heading)))


def is_about_others(heading: str) -> bool:
    return not _PEOPLE.isdisjoint(spaced(heading).split())


def mostly_in(cells: list[str], spellings: Collection[str]) -> bool:
    found = sum(codes.code_key(cell) in spellings for cell in cells)
    return found > 0 and found >= NEARLY_ALL * len(cells)


def read_as(label: Message | str) -> Message:
    return message("Read it as: %(field)s", field=label)


def ask_about(
    page: Page, heading: str, guess: Message | str, offered: Mapping[str, Message | str]
) -> None:
    options = {target: read_as(label) for target, label in offered.items()}
    text = message(
        "The column “%(heading)s” is not used, but looks like: %(guess)s. What does it hold?",
        heading=heading,
        guess=guess,
    )
    page.asked.ask(f"column.{heading}", text, options | {"": LEAVE_IT})


def seek_sex(page: Page, mapping: dict[str, str], target: str, label: Message | str) -> None:
    """Take the one column of male and female whose heading does not speak against it, or ask."""
    sexes = {word for word, sex in codes.SEX.spellings.items() if sex and word != "w"}
    worded, coded = [], []
    for heading in page._unclaimed(mapping):
        is_other = is_about_others(heading) or "ratio" in spaced(heading).split()
        cells = [] if is_other else page._first_cells(heading)
        keys = {codes.code_key(cell) for cell in set(cells)}
        # A column of M alone may say "married", and one of Total says nothing.
        tells = any(codes.SEX.spellings.get(key) in SEXES for key in keys - {"m", "w"})
        if tells and mostly_in(cells, sexes):
            worded.append(heading)
        elif cells and _SEX_HEADING.search(spaced(heading)) and len(keys) <= len(SEXES) + 2:
            coded.append(heading)
    if len(worded) == 1 and (_SEX_HEADING.search(spaced(worded[0])) or re.search(r"\d", worded[0])):
        mapping[worded[0]] = target
        page.asked.tell(taken_as(worded[0], label))
        return
    for heading in worded + coded:
        ask_about(page, heading, message("sex"), {target: label})
