"""Cleans text without changing what it says, and folds it into keys for matching."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

ZWNJ = "\u200c"
_HAMZA = "\u0654"

_REPLACEMENTS = {
    **{chr(zero + digit): str(digit) for zero in (0x660, 0x6F0) for digit in range(10)},
    **dict.fromkeys("\u200b\u200e\u200f\u061c\ufeff\u2060\u00ad\u0640\x1a", ""),
    **dict.fromkeys("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069", ""),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"),
    "ي": "ی",
    "ى": "ی",
    "ك": "ک",
    "ڪ": "ک",
    "\u2019": "'",
}
# Arabic presentation forms (from PDFs) and full-width Latin.
_DISPLAY_FORMS = re.compile("[\ufb50-\ufdff\ufe70-\ufefc\uff01-\uff5e]+")
_STRAY_ZWNJ = re.compile("\u200c(?:(?=[\u200c\\s\0]|$)|(?<![^\\s\0]\u200c))")
_LETTER_FORMS = str.maketrans(
    {"ة": "ه", "ە": "ه", "ھ": "ه", "ء": "", "ø": "o", "ł": "l", "đ": "d", "ı": "i", "'": ""}
)
# Emoji and Indic scripts need the joiner; elsewhere it only shapes a letter.
_IDLE_JOINER = re.compile("\u200d(?<![\u0900-\u0dff\u2600-\U0010ffff]\u200d)")
_ACCENT = re.compile("[\u0300-\u036f\u064b-\u065f\u0670]")
# The vowel signs of South and South-East Asia are part of a word, though not `\w`.
_WORD = re.compile(r"(?:[^\W_]|[\u0900-\u109f\u1780-\u17d3\u3099\u309a])+")


def clean_all(texts: Iterable[str]) -> list[str]:
    """Latin digits, Persian yeh and kaf, single spaces, and no invisible marks but inner ZWNJ."""
    cells = list(texts)
    # One long string is cleaned many times faster than its pieces.
    original = joined = "\0".join(cells)
    if joined.count("\0") >= len(cells):
        joined = "\0".join(cell.replace("\0", "") for cell in cells)
    present = _characters(joined)
    if _DISPLAY_FORMS.search("".join(present)):
        joined = _DISPLAY_FORMS.sub(lambda run: unicodedata.normalize("NFKC", run[0]), joined)
        present = _characters(joined)
    for old in present:
        new = _REPLACEMENTS.get(old, " " if old.isspace() else old)
        if new != old:
            joined = joined.replace(old, new)
    if "\u200d" in present:
        joined = _IDLE_JOINER.sub("", joined)
    if ZWNJ in present:
        joined = _STRAY_ZWNJ.sub("", joined)
    joined = unicodedata.normalize("NFC", joined)
    if _HAMZA in present:  # only the Arabic yeh composes with it
        joined = joined.replace(f"ی{_HAMZA}", "ئ")
    if any(map(str.isspace, present)):
        while "  " in joined:
            joined = joined.replace("  ", " ")
        joined = joined.replace(" \0", "\0").replace("\0 ", "\0").strip(" ")
    return cells if joined == original else joined.split("\0")


def _characters(text: str) -> set[str]:
    if len(text) < 2000:
        return set(text)
    seen = np.zeros(1 << 16, dtype=bool)
    seen[np.frombuffer(text.encode("utf-16-le", "surrogatepass"), "<u2")] = True
    return set(map(chr, np.flatnonzero(seen).tolist()))


def clean(text: str) -> str:
    return clean_all([text])[0]


def words(text: str) -> list[str]:
    """The words of a text, without case, accents, hamza or punctuation."""
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", clean(text)))
    return _WORD.findall(text.casefold().translate(_LETTER_FORMS))


def fold(text: str) -> str:
    """A key that is the same for every spacing and letter form of a text."""
    return "".join(words(text))


def vocabulary(spellings: dict[str, str]) -> dict[str, str]:
    """Turn {meaning: "one spelling|another"} into {folded spelling: meaning}."""
    return {fold(each): meaning for meaning, text in spellings.items() for each in text.split("|")}


_AREA_LEVELS = frozenset(
    words("استان شهرستان ولایت ولسوالی province district county ostan shahrestan governorate")
)


def area_key(name: str) -> str:
    """The same key for every spelling of an area's name or code.

    A word for the level (شهرستان, استان, district...) is dropped from either end, and a code
    loses the leading zeros that a spreadsheet would take from it anyway.
    """
    if code := re.fullmatch(r"(\d+)(?:\.0+)?", clean(name)):
        return code[1].lstrip("0") or "0"
    parts = words(name.replace("ئ", "ی"))
    if len(parts) > 1 and parts[0] in _AREA_LEVELS:
        parts = parts[2:] if len(parts) > 2 and parts[1] == "of" else parts[1:]
    elif len(parts) > 1 and parts[-1] in _AREA_LEVELS:
        parts = parts[:-1]
    return "".join(parts).replace("یی", "ی")


_UNKNOWN = re.compile(
    r"[-._*/ …]*|[?؟]|#?n/a|n\.?a\.?|nan|[(<]?null[)>]?|\\n|none|nil|unk(nown)?|missing|\(blank\)|"
    r"not (known|stated|recorded)|#(ref!|value!|name\?|div/0!)|"
    r"نا[ \u200c]?(مشخص|معلوم)|ندارد|مجهول|ناشناس|(اظهار|ثبت)[ \u200c]?نشده",
    re.IGNORECASE,
)
_ALSO_NAMES = frozenset(("Na", "Nan", "Nil", "Null"))


def is_unknown(cleaned: str) -> bool:
    """Whether a cleaned cell is empty, or says only that the value is not known."""
    return bool(_UNKNOWN.fullmatch(cleaned)) and cleaned not in _ALSO_NAMES
