"""The ways in which a clerk gets one value wrong."""

import re
from random import Random

from shomar.synthetic.names import ZWNJ

KEYBOARD_ROWS = ("ضصثقفغعهخحجچ", "شسیبلاتنمکگ", "ظطزرذدپو", "qwertyuiop", "asdfghjkl", "zxcvbnm")
SAME_SOUND = ("سصث", "زذضظ", "تط", "قغ", "هح", "اآ", "ck", "sz", "iy", "ae", "ou")
ARABIC_LETTERS = str.maketrans("یک", "يك")
PERSIAN_DIGITS = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
JOINT = re.compile(f"[ {ZWNJ}-]")
COMPOUND = re.compile(f"^(محمد|امیر|غلام|علی|حمید|حسین)(?=[^ {ZWNJ}]{{3}})")

_NEIGHBOURS = {
    key: row[max(place - 1, 0) : place] + row[place + 1 : place + 2]
    for row in KEYBOARD_ROWS
    for place, key in enumerate(row)
}
_HOMOPHONES = {letter: group.replace(letter, "") for group in SAME_SOUND for letter in group}


def _substitute(text: str, choices: dict[str, str], random: Random) -> str:
    places = [place for place, letter in enumerate(text) if letter in choices]
    if not places:
        return text
    place = random.choice(places)
    return text[:place] + random.choice(choices[text[place]]) + text[place + 1 :]


def mishear(text: str, random: Random) -> str:
    return _substitute(text, _HOMOPHONES, random)


def mistype(text: str, random: Random) -> str:
    """Hit a neighbouring key, or lose, double or transpose a letter."""
    kind = random.randrange(4)
    if kind == 0 or len(text) < 3:
        return _substitute(text, _NEIGHBOURS, random)
    place = random.randrange(len(text) - 1)
    first, second = text[place], text[place + 1]
    pair = (first, first * 2 + second, second + first)[kind - 1]
    return text[:place] + pair + text[place + 2 :]


def _parts(name: str) -> list[str]:
    return JOINT.split(COMPOUND.sub(r"\1 ", name))


def respace(name: str, random: Random) -> str:
    return random.choice((" ", " ", "", "-" if name.isascii() else ZWNJ)).join(_parts(name))


def shorten(name: str, random: Random) -> str:
    """Leave off the last part of a compound name."""
    return " ".join(_parts(name)[:-1]) or name


def arabic_letters(text: str, random: Random) -> str:
    return text.translate(ARABIC_LETTERS)


def capitals(text: str, random: Random) -> str:
    return text.upper()


def persian_digits(text: str, random: Random) -> str:
    return text.translate(PERSIAN_DIGITS)


def wrong_digit(number: str, random: Random) -> str:
    place = random.randrange(len(number) - 1)
    first, second = number[place], number[place + 1]
    changed = str((int(first) + random.randint(1, 9)) % 10)
    pair = second + first if random.random() < 0.4 else changed + second
    return number[:place] + pair + number[place + 2 :]


def lose_zeros(number: str, random: Random) -> str:
    return number.lstrip("0")


def placeholder_id(number: str, random: Random) -> str:
    return random.choice(("0", "0000000000", "1111111111", "9999999999"))


def unpad(date: str, random: Random) -> str:
    return date.replace("/0", "/")


def heap_date(date: str, random: Random) -> str:
    """Keep the year, and put the first day of it or of its second half."""
    return date[:5] + random.choice(("01", "01", "07")) + date[4] + "01"


def blank(text: str, random: Random) -> str:
    return ""
