"""Reduces a name to what stays the same however a clerk spells it."""

import re
import tomllib
from importlib.resources import files
from typing import NamedTuple

from rapidfuzz.distance import OSA

from registry.reading.text import words

LANGUAGES = tomllib.loads((files(__package__) / "languages.toml").read_text(encoding="utf-8"))
_NAMES, _NEWBORNS = LANGUAGES["names"], LANGUAGES["newborns"]
_SOUNDS = str.maketrans(LANGUAGES["sounds"])


class _Letters(dict[int, str]):
    """What each character folds to, worked out once: far faster than folding every text."""

    def __missing__(self, point: int) -> str:
        # Before too, or a hamza would be dropped with the accents and leave the wrong letter.
        letter = chr(point).translate(_SOUNDS)
        self[point] = " ".join(words(f"0{letter}0"))[1:-1].translate(_SOUNDS)
        return self[point]


_LETTERS = _Letters()


def sounds(text: str) -> list[str]:
    """The words of a text, with one letter for each sound."""
    text = text.translate(_LETTERS)
    for long, short in LANGUAGES["contractions"].items():
        text = text.replace(long, short)
    return text.split()


_TITLES = frozenset(sounds(_NAMES["titles"]))
_JOINED_TITLE = re.compile(_NAMES["joined_title"])
_NO_NAME = frozenset("".join(sounds(text)) for text in _NAMES["no_name"])
LOOKALIKE_NAMES = frozenset(sounds(_NAMES["lookalikes"]))

_NEWBORN = _NEWBORNS["word"]
_NEWBORN_PHRASE = re.compile(_NEWBORNS["phrase"], re.IGNORECASE)
_BABY, _SEX, _TWIN, _LINKING = (
    frozenset(sounds(_NEWBORNS[kind])) for kind in ("baby", "sex", "twin", "linking")
)
_BIRTH_ORDER = {
    word: str(order)
    for order, text in enumerate(_NEWBORNS["birth_orders"], 1)
    for word in sounds(text)
}
_JOINED_ORDER = re.compile(_NEWBORNS["joined_order"])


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
