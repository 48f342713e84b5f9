"""Reads names: spots those an encoding destroyed, and splits a full name in two."""

import re
from itertools import groupby

from registry.reading.text import fold, is_unknown, words

_LOST = re.compile(r"[?\ufffd]")
_NOTHING_LEFT = re.compile(r"[?\ufffd\s\u200c.-]+")
# UTF-8 that was opened as Windows text and saved again.
_GARBLED = re.compile("[ØÙÚÛ].[ØÙÚÛ]|Ã[\x80-\xbf]|[طظ][§¨©ª®¯±²³´µ¶·¹„…†‡ˆ]")

# SURNAME*GIVEN NAMES/ in French registers, and SURNAME^GIVEN^MIDDLE in HL7.
_MARKED_SURNAME = re.compile(r"([^*^;]+?) ?[*^;] ?([^*;/]+?|(?=/))/?")
_SLASHED_SURNAME = re.compile(r"([^/]{2,}?) ?/ ?([^/]{2,}?)/?")

_CHILD_OF = re.compile(r",? (?:[sd] ?/ ?o\.?|(?:son|daughter) of) ", re.I)

_TITLES = frozenset(
    words("مرحوم مرحومه سید سیده حاج حاجی میرزا میر بیبی عبد نوزاد seyed seyyed sayed")
)
_JOINS_BACK = frozenset(words("الله اله الدین السادات سادات خانم بیگم بانو خاتون"))
_COMPOUND_STARTS = frozenset(words("محمد علی امیر غلام احمد حمید حسین عباس فاطمه نازنین"))
_COMPOUND_ENDS = frozenset(
    words("رضا علی حسین حسن مهدی جواد محمد اکبر اصغر امین باقر تقی صادق عباس زهرا طاها")
)
_SURNAME_ENDS = frozenset(words("زاده پور نژاد نیا فر لو وند خانی آبادی"))
_PARTICLES = frozenset(
    words("van von der den de del della di da dos du la le el al bin ben mac st")
)
_GENERATIONS = frozenset(words("jr sr ii iii"))


def read_name(text: str) -> tuple[str, str]:
    """The name, and the code of a note."""
    if is_unknown(text):
        return "", ""
    if _LOST.search(text):
        return "" if _NOTHING_LEFT.fullmatch(text) else text, "destroyed"
    return text, "destroyed" if _GARBLED.search(text) else ""


def order_in_heading(heading: str) -> str:
    key = fold(heading)
    if re.match("نامخانوادگی|فامیل|surname|last|family|nomet|nomprenom|apellido", key):
        return "last_first"
    if re.search("(?:surname|last|family).*(?:first|given|fore|other)", key):
        return "last_first"
    return "first_last" if re.search("خانوادگی|فامیل|شهرت|surname|last|apellido|etnom", key) else ""


def _without_father(full: str) -> tuple[str, str]:
    """The two names in "Amit Kumar S/O Raj Kumar"."""
    own, *father = _CHILD_OF.split(full, maxsplit=1)
    return own, "".join(father)


def split_name(full: str, order: str) -> tuple[str, str]:
    """The first name and the last name. No word is lost, though the cut may be misplaced."""
    if marked := _MARKED_SURNAME.fullmatch(full):
        return " ".join(marked[2].replace("^", " ").split()), marked[1]
    is_airline_style = not order and full.isupper() and " " not in full.partition("/")[0]
    if (order == "last_first" or is_airline_style) and (
        slashed := _SLASHED_SURNAME.fullmatch(full)
    ):
        return slashed[2], slashed[1]
    before, *after = re.split(r" ?[,،] ?", full, maxsplit=1)
    if after and fold(after[0]) not in _GENERATIONS:
        return after[0], before
    parts = full.split()
    if len(parts) < 2:
        return full, ""
    if halves := _cut_at_capitals(parts, order):
        return halves
    keys = [fold(part) for part in parts] if len(parts) > 2 else ["", ""]
    persian = bool(re.search("[\u0600-\u06ff]", full))
    if order == "last_first":
        cut = _start_of_given_name(keys) if persian else _end_of_particles(keys)
        return " ".join(parts[cut:]), " ".join(parts[:cut])
    cut = _end_of_given_name(keys) if persian else _start_of_surname(keys)
    return " ".join(parts[:cut]), " ".join(parts[cut:])


def _cut_at_capitals(parts: list[str], order: str) -> tuple[str, str] | None:
    """Beside words in small letters, capitals mark the surname: LE GOUAREC Yann."""
    runs = [(capital, list(run)) for capital, run in groupby(parts, str.isupper)]
    if len(runs) != 2:
        return None
    given, surname = (" ".join(run) for _, run in sorted(runs))
    is_initials = not re.search(r"[^\W\d_]{4}", surname)
    leads = runs[0][0]
    contradicts = order == ("first_last" if leads else "last_first")
    return None if is_initials or contradicts or given == given.upper() else (given, surname)


def _is_compound(first: str, second: str) -> bool:
    return (
        first in _TITLES
        or second in _JOINS_BACK
        or (first in _COMPOUND_STARTS and second in _COMPOUND_ENDS)
    )


def _end_of_given_name(keys: list[str]) -> int:
    cut = 1
    while (
        cut + 1 < len(keys)
        and _is_compound(keys[cut - 1], keys[cut])
        and keys[cut + 1] not in _SURNAME_ENDS
    ):
        cut += 1
    return cut


def _start_of_given_name(keys: list[str]) -> int:
    cut = len(keys) - 1
    while cut > 1 and _is_compound(keys[cut - 1], keys[cut]):
        cut -= 1
    return cut


def _start_of_surname(keys: list[str]) -> int:
    cut = len(keys) - (2 if keys[-1] in _GENERATIONS else 1)
    while cut > 1 and keys[cut - 1] in _PARTICLES:
        cut -= 1
    return cut


def _end_of_particles(keys: list[str]) -> int:
    cut = 1
    while cut + 1 < len(keys) and keys[cut - 1] in _PARTICLES:
        cut += 1
    return cut
