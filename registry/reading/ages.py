"""Reads a person's age, and the age groups of a table."""

import math
import re
from typing import NamedTuple

from registry.reading.codes import _UNITS_BESIDE_AN_AGE, AGE_UNIT
from registry.reading.date_forms import MONTHS, take_apart
from registry.reading.text import fold, is_unknown, words

OLDEST = 130
DAYS_IN = {"year": 365.25, "month": 30.4375, "day": 1.0, "hour": 1 / 24}

_NOT_STATED = ("998", "999")  # as census files code it
_SMALLER = {"year": ("month", 12), "month": ("day", 30.4375), "day": ("hour", 24)}
_CONVERTED = {"week": ("day", 7), "minute": ("hour", 1 / 60), "second": ("hour", 1 / 3600)}
_NUMBER_WORDS = dict(
    zip(words("صفر یک دو سه چهار پنج شش هفت هشت نه ده"), map(str, range(11)), strict=True)
) | {"one": "1", "five": "5"}
_AMOUNT = re.compile(r"\d{1,6}(?:[.,/٫]\d+)?")
_TOKEN = re.compile(rf"{_AMOUNT.pattern}|[^\W\d_]+|[^\s\u200c\u064b,،.:()]")
_SCIENTIFIC = re.compile(r"^\d(?:\.\d+)?[eE][-+]?0?\d\b")
_NOISE = frozenset(words("و and old age aged ای about approx حدود حدودا"))
_ONE_UNIT = re.compile(r"\bیک(?=سال|ماه|روز|هفته|ساعت)")
_UNDER = re.compile(
    r"(?:<|under|less than|below|moins d[e']|meno(?:r|res|s)(?: de)?|"
    r"زیر|کم[ \u200c]?تر از|[اأ]قل من) ?",
    re.I,
)
_OVER = re.compile(
    r"\+|>=?|≥|(?:\b(?:and|or|et|ou|[eyo]|und|dan|ve)\b|&) ?"
    r"(?:over|above|older|more|up(?:wards?)?|plus|mais|m[aá]s|mehr|älter|oltre|lebih|üzeri|\+)|"
    r"over|above|plus|more than|(?:mais|m[aá]s) de|ke ?atas|"
    r"(?:و|یا) ?(?:بیش ?تر|بالا ?تر)|به ?بالا|بالای|(?:بیش|بالا) ?تر از|بیش از|"
    r"(?:ف|و ?|او |أو )[اأ]کثر|فما فوق|-$",
    re.I,
)
_RANGE = re.compile(r"(\d{1,3}) ?(?:-+|to|تا|الی|إلی|_|~|à|a|até|bis) ?(\d{1,3})")
_GROUP_NOISE = re.compile(
    r"years?|yrs?|old\b|aged?s?|a[nñ]os?|ans?\b|anni|jahren?|tahun|yaş|^(?:de|from)\b|"
    r"^sub ?-?total(?= \d)|"
    r"سالگی|ساله|سال|سنوات|سنة|^از|^من|\u200c|^y_?(?=\d)|(?<=\d)y$|"
    r"(?<=.)(?:[*†‡¹²³]+| \(?[a-z\d]\)| [a-z]/)$",  # a footnote's mark
    re.I,
)
_UNSTATED_AGE = re.compile(
    r"ns|(?:age|idade|edad|سن)?(?:unknown|notstated|unspecified|ign(?:orad[ao])?|"
    r"noespecificad[ao]|inconnue?|nondeclaree?|nd|نامشخص|نامعلوم|اظهارنشده|غیرمبین)(?:age)?"
)
# In clinical notes 3/7 is three days, 2/52 two weeks and 6/12 six months.
_CLINICAL_UNITS = {"7": "days", "365": "days", "52": "weeks", "12": "months", "24": "hours"}
_DAYS_IN_A_MONTH = 31
_FRACTION = re.compile(r"(?:(\d{1,3})(?: ?y[a-z]*)? )?(\d{1,3}) ?/ ?(\d{1,3})")
# Elsewhere a slash is the Persian decimal mark.
_NO_DECIMAL = re.compile(r".*/(?:7|12|24|30|52|60|365)|1/[234]|3/4")
# What Excel makes of 1-4, 5-9 and 10-14, as the day and month, or month and year, of a date.
_GROUPS_AS_DATES = {frozenset(pair): pair for pair in ((1, 4), (5, 9), (10, 14))}


class Age(NamedTuple):
    number: str = ""
    unit: str = ""
    note: str = ""


class AgeGroup(NamedTuple):
    start: float  # NaN: unknown age
    end: float = math.nan  # the last age included, if written
    open: bool = False


def read_age(text: str, unit: str) -> Age:
    """Completed units of the largest unit that is not zero. `unit` is that of a bare number."""
    if is_unknown(text):
        return Age()
    text = _ONE_UNIT.sub("1 ", _without_exponent(text).replace("y/o", "y"))
    text = re.sub(r"^P(?=(?:\d+[YMWD])+$)", "", text)  # a duration of ISO 8601
    under = _UNDER.match(text)
    amounts = _amounts(text[under.end() :] if under else text, unit)
    if not amounts or (under and (len(amounts) > 1 or amounts[0][0] != 1)):
        return Age(note="impossible" if re.fullmatch(r"-\d+", text) else "unreadable")
    if under:
        return Age("0", amounts[0][1])
    amounts.sort(key=lambda amount: -DAYS_IN[amount[1]])
    number, unit = next((amount for amount in amounts if amount[0]), amounts[-1])
    while 0 < number < 1 and unit in _SMALLER:
        unit, factor = _SMALLER[unit]
        number *= factor
    if number * DAYS_IN[unit] >= (OLDEST + 1) * DAYS_IN["year"]:
        return Age(note="impossible")
    return Age(str(int(number + 1e-9)), unit)


def _with_clinical_units(texts: list[str]) -> list[str]:
    """A column's ages with 3/7 spelt out, if it shows that habit. One alone may be a decimal."""
    fractions = {text: found for text in texts if (found := _FRACTION.fullmatch(text))}
    below = [found[3] for found in fractions.values()]
    are_small = all(int(found[2]) <= _DAYS_IN_A_MONTH for found in fractions.values())
    only_clinical = len(below) > 1 and are_small and _CLINICAL_UNITS.keys() >= set(below)
    is_clinical = only_clinical or not {"52", "365"}.isdisjoint(below) or below.count("12") > 1
    if not is_clinical:
        return texts
    spelt = {
        text: f"{found[1] or 0} years {found[2]} {_CLINICAL_UNITS[found[3]]}"
        for text, found in fractions.items()
        if found[3] in _CLINICAL_UNITS
    }
    # In such a column no other slash is a decimal mark either.
    return [spelt.get(text, f"{text}?" if text in fractions else text) for text in texts]


def _with_headed_units(texts: list[str], heading: str) -> list[str]:
    """Under "Age (yy.mm)", 0.05 is five months. 0.1 may have lost a zero, and is left unread."""
    if not re.search(r"\by{1,2}[-./:]mm?\b", heading, re.I):
        return texts
    found = (re.fullmatch(r"(\d+)[-./:](\d\d)(?:[-./:](\d\d))?", text) for text in texts)
    return [
        f"{parts[1]} y {parts[2]} m {parts[3] or 0} d" if parts else re.sub(r"\.\d$", "?", text)
        for text, parts in zip(texts, found, strict=True)
    ]


def _without_exponent(text: str) -> str:
    return _SCIENTIFIC.sub(lambda number: f"{float(number[0]):f}", text)


def _amounts(text: str, bare_unit: str) -> list[tuple[float, str]]:
    tokens = [token if token[0].isdecimal() else fold(token) for token in _TOKEN.findall(text)]
    tokens = [_NUMBER_WORDS.get(token, token) for token in tokens if token not in _NOISE]
    if len(tokens) == 1:
        tokens.append(bare_unit)
    if len(tokens) % 2:
        return []
    amounts = []
    for pair in zip(tokens[::2], tokens[1::2], strict=True):
        digits, word = pair if pair[0][:1].isdecimal() else pair[::-1]
        unit = AGE_UNIT.spellings.get(word) or _UNITS_BESIDE_AN_AGE.get(word)
        if not unit or not _AMOUNT.fullmatch(digits) or _NO_DECIMAL.fullmatch(digits):
            return []
        unit, factor = _CONVERTED.get(unit, (unit, 1))
        amounts.append((float(re.sub("[,/٫]", ".", digits)) * factor, unit))
    return _summed(amounts)


def _summed(amounts: list[tuple[float, str]]) -> list[tuple[float, str]]:
    units = dict.fromkeys(unit for _, unit in amounts)
    return [(sum(number for number, own in amounts if own == unit), unit) for unit in units]


def read_age_group(text: str) -> AgeGroup | None:
    """None if the text is no age or group of ages."""
    if is_unknown(text) or _UNSTATED_AGE.fullmatch(fold(text)):
        return AgeGroup(math.nan)
    if text in _NOT_STATED:
        return AgeGroup(math.nan)
    text = _without_exponent(text).replace("Y_GE", ">=").replace("Y_LT", "<")  # Eurostat's codes
    plain = " ".join(_NUMBER_WORDS.get(word, word) for word in _GROUP_NOISE.sub(" ", text).split())
    group = _written_group(plain) or _group_from_date(text)
    return group if group and group.start <= OLDEST else None


def _written_group(text: str) -> AgeGroup | None:
    if single := re.fullmatch(r"(\d{1,3})(?:[.,]0+)?", text):
        return AgeGroup(int(single[1]))
    if span := _RANGE.fullmatch(text):
        # Right-to-left typing stores 5-9 as 9-5.
        start, end = sorted(map(int, span.groups()))
        return AgeGroup(start, end)
    if span := re.fullmatch(r"\[(\d{1,3}), ?(\d{1,3}|inf)\)", text, re.I):
        start, closed = int(span[1]), span[2].isdecimal()
        return AgeGroup(start, int(span[2]) - 1) if closed else AgeGroup(start, open=True)
    if under := _UNDER.match(text):
        limit = text[under.end() :]
        return AgeGroup(0, int(limit) - 1) if re.fullmatch(r"[1-9]\d?", limit) else None
    if re.fullmatch(r"0 ?(?:-|to|تا) ?11 ?(?:months|ماهه?)", text, re.I):
        return AgeGroup(0, 0)
    lowest = _OVER.sub("", text).strip()
    if re.fullmatch(r"\d{1,3}", lowest):
        # "Over 74" follows 70-74, while "over 75" is loose for 75+.
        exclusive = int(lowest) % 5 == 4 and re.match(r"(?i)>(?!=)|over|above|ب", text)
        return AgeGroup(int(lowest) + bool(exclusive), open=True)
    return None


def _group_from_date(text: str) -> AgeGroup | None:
    tokens = words(text)
    pairs = []
    if len(tokens) == 2 and all(
        token in MONTHS or re.fullmatch(r"\d\d?", token) for token in tokens
    ):
        pairs = [[MONTHS[token][1] if token in MONTHS else int(token) for token in tokens]]
    elif form := take_apart(text):
        for order, parts in form.orders.items():
            if order == "serial" or form.shape not in ("six_digits", "four_digits"):
                pairs.append([parts.month, parts.day])
                pairs += [[parts.month, int(parts.year) % 100]] if parts.day <= 1 else []
    found = (_GROUPS_AS_DATES.get(frozenset(pair)) for pair in pairs)
    ends = next(filter(None, found), None)
    return AgeGroup(*ends) if ends and not re.fullmatch(r"\d{4}|\d+[.,]\d+", text) else None
