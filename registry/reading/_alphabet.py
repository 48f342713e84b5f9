"""Puts names in alphabetical order, which for Persian is not the order of their code points."""

import re
from functools import lru_cache

from registry.reading.text import ZWNJ, clean, words

# Persian, with the letters that Pashto, Urdu and Kurdish add.
_ARABIC_SCRIPT = "آابپتټٹثجځچڅحخدډڈذرړڕڑزژږسشښصضطظعغفڤقکګگلڵمنڼںوۆهہیېۍێے"
_ARABIC_BLOCK = 0x600
_RANKS = {letter: _ARABIC_BLOCK + place for place, letter in enumerate(_ARABIC_SCRIPT)}
# Letters in their own right, which `words` would take for another with an accent.
_OWN_LETTERS = {"آ": "آ", "ñ": "n\uffff"}
_PIECES = re.compile(f"({'|'.join(_OWN_LETTERS)}|[\\s-]+)")


@lru_cache(maxsize=20_000)
def alphabetical(name: str) -> str:
    """A key to sort by. It is all digits, so that every database sorts it alike.

    Case, accents and half-spaces make no difference, and numbers go by their value.
    """
    pieces = _PIECES.split(clean(name).casefold().replace(ZWNJ, ""))
    text = "".join(
        _OWN_LETTERS.get(piece, " ") if place % 2 else "".join(words(piece))
        for place, piece in enumerate(pieces)
    )
    text = re.sub(r"\d+", lambda number: number[0].zfill(9), text)
    return "".join(f"{_rank(letter):06}" for letter in text)


def _rank(letter: str) -> int:
    point = ord(letter)
    return _RANKS.get(letter, point if point < _ARABIC_BLOCK else point + len(_RANKS))
