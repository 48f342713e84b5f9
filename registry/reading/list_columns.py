"""Chooses the sheets of a list, and refines what their headings alone suggest."""

import re
from dataclasses import replace
from functools import cache

from jobs.messages import Refusal, message
from registry.reading import aliases, codes
from registry.reading._list_doubts import doubt_unused, seek_death_date
from registry.reading._list_headings import ListHeadings
from registry.reading._marks import AGES_BY_SEX, mark_in
from registry.reading._unused import NEARLY_ALL, ask_about
from registry.reading.body import Page, _ask_header_row, chosen_pages, continuation
from registry.reading.choices import Dialogue
from registry.reading.fields import DATE_FIELDS, TARGET_LABELS
from registry.reading.grid import Grid
from registry.reading.headings import Headings, taken_as
from registry.reading.records import AGE_PIECES, date_pieces
from registry.reading.text import fold, words

_NAMING = frozenset(("national_id", "first_name", "last_name", "full_name"))
_PERSONAL = _NAMING.union(DATE_FIELDS)
# With none of these, a row or a sheet describes nobody.
IDENTIFYING = _PERSONAL | {
    "father_name",
    "mother_name",
    "birth_year",
    "death_year",
    "age",
    "age_and_sex",
    *AGES_BY_SEX,
    *AGE_PIECES,
}
_DATED = frozenset(("death_date", "death_year"))
_BARE_NAME = frozenset(map(fold, ("name", "نام", "اسم", "nombre", "nome", "الاسم")))
_VAGUE_PLACE = frozenset(map(fold, ("area", "locality", "sector", "منطقه")))
_COUNTING = frozenset(
    map(fold, ("count", "deaths", "number of deaths", "no of deaths", "تعداد", "تعداد فوت"))
)
# The number of a death certificate names a death, though it describes nobody.
_CERTIFICATE = re.compile("^(death)?cert(ificate)?(no|num|number|id)?$|شمارهگواهی")
# Persian that was opened as Western text and saved again.
_GARBLED = re.compile("[\xc0-\xff]{4}|[ØÙÚÛ].[ØÙÚÛ]")


@cache
def list_headings() -> Headings:
    return ListHeadings(aliases.LIST_ALIASES, TARGET_LABELS, aliases.FILLER)


def choose_pages(pages: list[Page], grid: Grid, dialogue: Dialogue) -> list[Page]:
    """The sheets named; or else each visible one that lists people, unlike a summary or a key."""
    named = chosen_pages(pages, grid, dialogue)
    candidates = named or [page for page in pages if not page.sheet.hidden] or pages
    best = max(candidates, key=_promise)
    used: list[Page] = []
    for page in candidates:
        if page is best or _is_like(page, best):
            used.append(_refine(page))
        elif used and (carried_on := continuation(page, used[-1], dialogue)):
            used.append(carried_on)
        elif named:
            used.append(_refine(page))
    if not (best.targets & IDENTIFYING or any(map(_names_certificate, best.positions))):
        _ask_for_header(best, dialogue)
    return used


def _names_certificate(heading: str) -> bool:
    return bool(_CERTIFICATE.search(fold(heading)))


def _promise(page: Page) -> tuple[bool, int, int]:
    identifying = page.targets & IDENTIFYING
    return len(identifying) > 1 and bool(identifying & _DATED), len(identifying), len(page.targets)


def _is_like(page: Page, best: Page) -> bool:
    """Whether a sheet lists the dead as well, and not, say, births or staff."""
    if best.targets & _DATED and not page.targets & _DATED:
        return False
    shared = len(page.targets & best.targets)
    return bool(page.targets & _PERSONAL) and (2 * shared >= len(best.targets) or shared > 2)


def _ask_for_header(page: Page, dialogue: Dialogue) -> None:
    if any("???" in cell for cell in page.header.cells) and not page.targets:
        raise Refusal(
            "The headings have become question marks: the file lost its letters when it was saved. "
            "Save the original again as xlsx or as CSV UTF-8."
        )
    garbled = next(filter(_GARBLED.search, page.header.cells), "")
    if garbled and not dialogue.questions and not dialogue.choices:
        raise Refusal(
            "The headings are garbled, such as “%(text)s”: the file was saved in the wrong "
            "encoding. Save the original again as xlsx or as CSV UTF-8.",
            text=garbled[:40],
        )
    text = message(
        "No column of names, IDs, dates or ages was recognised among: %(headings)s. "
        "Say which row holds the headings, and what each column holds.",
        headings=", ".join(list(page.positions)[:12])[:300],
    )
    if dialogue.choices.get("header_row") in (None, ""):
        _ask_header_row(dialogue, text, [page.header.rows[0]])
    else:
        dialogue.tell(text)


def _refine(page: Page) -> Page:
    chosen = page.asked.choices
    headings = {target: heading for heading, target in page.mapping.items() if target}
    mapping = dict(page.mapping)
    written = {name: page.header.cells[position] for name, position in page.positions.items()}
    plain = list_headings()._ungrouped(written)

    def is_loose(heading: str) -> bool:
        match = list_headings().match(plain[heading])
        return bool(match and match.loose)

    def guessed(target: str) -> bool:
        return target in headings and f"column.{headings[target]}" not in chosen

    def release(*targets: str) -> None:
        mapping.update({headings[target]: "" for target in targets if target in headings})

    if "first_name" in headings and "last_name" in headings:
        release("full_name")
    elif (
        "first_name" in headings and guessed("full_name") and _is_nom(plain[headings["full_name"]])
    ):
        mapping[headings["full_name"]] = "last_name"
    elif guessed("first_name") and "full_name" not in headings:
        heading = headings["first_name"]
        if _BARE_NAME & set(words(plain[heading])) and is_loose(heading):
            mapping[heading] = "full_name"
    if "last_name" not in mapping.values() and guessed("second_last_name"):
        release("second_last_name")
    for field in DATE_FIELDS:
        year, month, day = date_pieces(field)
        if guessed(field) and is_loose(headings[field]) and {year, month, day} <= headings.keys():
            release(field)
        elif field in headings or year not in headings:
            release(year, month, day)
    _settle_marks(page, mapping)
    if "age" not in headings:
        release(*([] if "age:M" in mapping.values() else ["age_unit"]))
    else:  # a bare "month" and "day" straight after the age carry it on
        following = list(mapping)[list(mapping).index(headings["age"]) + 1 :]
        for heading, part in zip(following, ("month", "day"), strict=False):
            loose = guessed(f"death_{part}") and headings[f"death_{part}"] == heading
            if not loose or mapping[heading] or not is_loose(heading) or f"age_{part}s" in headings:
                break
            mapping[heading] = f"age_{part}s"
    for target, coding in (("residence", codes.RESIDENCE), ("age_unit", codes.AGE_UNIT)):
        doubtful = guessed(target) and (target == "residence" or is_loose(headings[target]))
        if doubtful and not _holds_codes(page, headings[target], coding):
            release(target)
    if "residence" not in mapping.values() and (heading := _urban_or_rural(page, mapping)):
        mapping[heading] = "residence"
    _doubt_counts(page, mapping)
    doubt_unused(page, mapping, list_headings())
    is_vague = guessed("death_date") and is_loose(headings["death_date"])
    if is_vague or not _DATED.intersection(mapping.values()):
        seek_death_date(page, mapping)
    for heading, target in mapping.items():
        if target in ("death_date", "death_year") and guessed(target) and is_loose(heading):
            page.asked.tell(taken_as(heading, TARGET_LABELS[target]))
    return replace(page, mapping=mapping)


def _is_nom(heading: str) -> bool:
    """Beside Prénom, Nom is the surname."""
    return "nom" in words(heading) and not re.search("prenom|complet", fold(heading))


def _settle_marks(page: Page, mapping: dict[str, str]) -> None:
    """Under a bare Male and Female stand ticks, or the ages, or counts of deaths."""
    for name in ("sex", "residence"):
        marks = {
            heading: target
            for heading, target in mapping.items()
            if target.startswith(f"{name}:") and f"column.{heading}" not in page.asked.choices
        }
        said = [mark_in(c, target) for h, target in marks.items() for c in page._first_cells(h)]
        are_ticks = said.count("?") <= (1 - NEARLY_ALL) * len(said)
        if are_ticks and name not in mapping.values():
            continue
        is_of_people = _NAMING.intersection(mapping.values()) or "death_date" in mapping.values()
        has_age = any(target.startswith("age") for target in mapping.values())
        are_ages = name == "sex" and len(marks) == 2 and is_of_people and not (has_age or are_ticks)
        for heading, target in marks.items():
            mapping[heading] = target.replace(name, "age") if are_ages else ""
            if name not in mapping.values() and not are_ages:
                guess = TARGET_LABELS[name]
                ask_about(page, heading, guess, {name: guess, target: TARGET_LABELS[target]})


def _urban_or_rural(page: Page, mapping: dict[str, str]) -> str:
    """A heading as vague as "Area", if its cells say urban or rural in words."""
    for heading, target in mapping.items():
        free = not target and f"column.{heading}" not in page.asked.choices
        if free and fold(heading) in _VAGUE_PLACE:
            keys = _first_keys(page, heading)
            if 2 * sum(key in codes.RESIDENCE.spellings for key in keys) > len(keys):
                return heading
    return ""


def _doubt_counts(page: Page, mapping: dict[str, str]) -> None:
    """Read as a list, a table of counts would give one death for each of its rows."""
    if _NAMING.intersection(mapping.values()):
        return
    for heading, target in mapping.items():
        free = not target and f"column.{heading}" not in page.asked.choices
        counts = _first_keys(page, heading) if free and fold(heading) in _COUNTING else []
        if any(count.isdecimal() and count != "1" for count in counts):
            text = message(
                "The column “%(heading)s” seems to count deaths, but a list has one row for each "
                "death. An administrator can load counts as a table.",
                heading=heading,
            )
            page.asked.ask(f"column.{heading}", text, {"": message("Each row is one death")})


def _first_keys(page: Page, heading: str) -> list[str]:
    return list(map(codes.code_key, page._first_cells(heading)))


def _holds_codes(page: Page, heading: str, coding: codes.Coding) -> bool:
    """A column headed "Residence" may hold the names of places instead."""
    keys = _first_keys(page, heading)
    known = sum(key in coding.spellings or (len(key) == 1 and key.isdecimal()) for key in keys)
    return 4 * known >= len(keys)
