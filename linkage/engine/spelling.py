"""Reduces a name to what stays the same however a clerk spells it."""

import re
from typing import NamedTuple

from rapidfuzz.distance import OSA

from registry.reading.text import words

# Persian letters that sound alike, and Latin ones that Unicode does not take apart.
_SOUNDS = str.maketrans(
    dict(zip("طثصحذضظغ", "تسسهزززق", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th", "ð": "d"}
)


class _Letters(dict[int, str]):
    """What each character folds to, worked out once: far faster than folding every text."""

    def __missing__(self, point: int) -> str:
        # A hamza on yeh would be dropped with the accents, leaving the Arabic letter.
        letter = chr(point).replace("ئ", "ی")
        self[point] = " ".join(words(f"0{letter}0"))[1:-1].translate(_SOUNDS)
        return self[point]


_LETTERS = _Letters()


def sounds(text: str) -> list[str]:
    """The words of a text, with one letter for each sound."""
    return text.translate(_LETTERS).replace("الله", "اله").replace("یی", "ی").split()


_TITLES = frozenset(
    sounds(
        "سید سیده سادات السادات حاج حاجیه کربلایی مشهدی مرحوم مرحومه شادروان آقای دکتر مهندس "
        "seyed seyyed sayed sayyid seyedeh seyyedeh mr mrs ms miss dr prof sir rev late jr sr"
    )
)
_JOINED_TITLE = re.compile("^سید(?=...)|(?<=...)(?:ال)?سادات$")
_NO_NAME = frozenset(
    "".join(sounds(text))
    for text in (
        "بی نام",
        "بدون نام",
        "فاقد نام",
        "مجهول الهویه",
        "no name",
        "unnamed",
        "fnu",
        "nn",
    )
)
_NEWBORN = "نوزاد"
_NEWBORN_PHRASE = re.compile(r"ن?نوزاد|(?:baby|infant|newborn) \w", re.IGNORECASE)
_BABY = frozenset(sounds("نوزاد جنین طفل baby infant newborn neonate bebe rn"))
_SEX = frozenset(sounds("پسر دختر مذکر مونث boy girl male female"))
_TWIN = frozenset(sounds("قل دوقلو قلو twin triplet"))
_LINKING = frozenset(sounds("خانم فرزند of de"))
_BIRTH_ORDER = {
    word: str(order)
    for order, text in enumerate(
        ("اول یک 1 a i one first", "دوم دو 2 b ii two second", "سوم سه 3 c iii three third"), 1
    )
    for word in sounds(text)
}
_JOINED_ORDER = re.compile(r"\b(قل|twin)(?=(?:اول|دوم|سوم|\d)\b)")


# First names that are one letter from another, which a short list cannot teach.
LOOKALIKE_NAMES = frozenset(
    sounds(
        "حسن حسین محسن احسان حمید وحید مجید سعید حامد احمد محمد محمود مهدی مهدیه امیر امین امید "
        "رحیم رحمان کیان کیوان آرمان آرمین آرتین سامان ساسان بهرام بهنام مهران مهراد مهرداد "
        "فرزاد فرهاد فرشاد زهرا زهره سارا سانا سنا مینا مبینا سینا مهسا مهیا مهلا هلیا هلما "
        "نگار نگین مرضیه راضیه سعیده حمیده آوا آرا "
        "maria mario marie mark mary paul paula daniel daniela eric erica "
        "julia julian julie juan juana joan john jean jane june jake luis luisa emma ella "
        "gabriel gabriela antonio antonia francisco francisca mia mila mason jason jayden kayden"
    )
)


def name_words(text: str) -> str:
    """A name without its titles, or "" if it only says that there is no name."""
    return _without_titles(sounds(text))


def _without_titles(parts: list[str]) -> str:
    name = " ".join([part for part in parts if part not in _TITLES] or parts)
    name = _JOINED_TITLE.sub("", name).strip()
    return "" if name.replace(" ", "") in _NO_NAME else name


class FirstName(NamedTuple):
    """What a first-name cell says: "Baby of Maryam, twin 2" names no child, but says much."""

    name: str
    newborn: bool = False
    mother: str = ""
    birth_order: str = ""
    twin: bool = False


def read_first_name(text: str) -> FirstName:
    parts = _JOINED_ORDER.sub(r"\1 ", " ".join(sounds(text))).split()
    if parts and parts[0].startswith(_NEWBORN) and len(parts[0]) > len(_NEWBORN) + 1:
        joined = _JOINED_ORDER.sub(r"\1 ", parts[0].removeprefix(_NEWBORN))
        parts[:1] = [_NEWBORN, *joined.split()]
    unnamed = any(map(_means_baby, parts)) or (bool(parts) and _SEX.issuperset(parts))
    if not unnamed and _TWIN.isdisjoint(parts):
        return FirstName(_without_titles(parts))
    order = next((_BIRTH_ORDER[part] for part in parts if part in _BIRTH_ORDER), "")
    rest = _without_titles([part for part in parts if not _describes_baby(part)])
    twin = bool(order) or not _TWIN.isdisjoint(parts)
    name, mother = ("", rest) if unnamed else (rest, "")
    return FirstName(name, True, mother, order, twin)


def describes_newborn(last_name: str) -> bool:
    """Whether a last-name cell holds what was meant for the first name. Baby alone is a surname."""
    return bool(_NEWBORN_PHRASE.match(last_name))


def _means_baby(word: str) -> bool:
    # One slip only: Behzad and Farzad are two away.
    return word in _BABY or OSA.distance(word, _NEWBORN, score_cutoff=1) <= 1


def _describes_baby(word: str) -> bool:
    return _means_baby(word) or any(word in each for each in (_SEX, _TWIN, _LINKING, _BIRTH_ORDER))
