"""Reads ages whose first digit is their unit, as national files of deaths write them."""

from collections.abc import Callable, Mapping

import numpy as np

from jobs.messages import Message, message
from registry.reading.ages import DAYS_IN, OLDEST, read_age
from registry.reading.choices import Dialogue, not_allowed
from registry.reading.codes import AGE_UNIT
from registry.reading.grid import Column

NOT_CODED = "none"
# The width and the units of each, from the file's own record layout.
_SCHEMES = {
    "0=minute,1=hour,2=day,3=month,4=year,5=century": 3,  # Brazil's SIM
    "1=hour,2=day,3=month,4=year": 4,  # Mexico's INEGI
    "1=year,2=month,4=day,5=hour,6=minute": 4,  # the United States' NCHS
}
# More than this is a code for "not stated". A century adds 100 years.
_MOST = {
    "minute": 59,
    "hour": 24,
    "day": 31,
    "week": 52,
    "month": 12,
    "year": OLDEST,
    "century": 30,
}
# Our assumptions.
_SUSPECT_SHARE, _FITTING_SHARE = 0.25, 0.8


def decoded(
    column: Column, heading: str, days_lived: Callable[[], np.ndarray], dialogue: Dialogue
) -> Column:
    """The ages with their units spelt out, if they are coded."""
    answer = dialogue.choices.get("codes.age")
    if answer and answer != NOT_CODED:
        return _spelt(column, _units(str(answer)), _SCHEMES.get(answer, 0))
    numbers = column.test(str.isdecimal)
    too_high = column.test(lambda t: t.isdecimal() and int(t) > OLDEST and t.strip("89"))
    if too_high.sum() <= max(1, _SUSPECT_SHARE * numbers.sum()) or dialogue.answer("age_unit"):
        return column
    example = column[int(too_high.argmax())]
    fitting, lived = {}, days_lived()
    for scheme, width in () if answer else _SCHEMES.items():
        spelt = _spelt(column, _units(scheme), width)
        ages = [read_age(text, "") for text in spelt.values]
        days = spelt.spread(
            (float(a.number or "nan") * DAYS_IN.get(a.unit, 0) for a in ages), float
        )
        if np.isfinite(days).sum() < _FITTING_SHARE * numbers.sum():
            continue
        fitting[scheme] = _described(scheme)
        known = np.isfinite(days + lived)
        agrees = abs(days - lived) <= np.clip(lived / 2, 2, 2 * DAYS_IN["year"])
        if agrees.sum() >= max(2, _FITTING_SHARE * known.sum()):
            text = message(
                "The first digit under “%(heading)s” was read as the unit of age, which fits the "
                "dates: %(codes)s.",
                heading=heading,
                codes=scheme,
            )
            dialogue.tell(text)
            return spelt
    text = message(
        "Many ages under “%(heading)s”, such as %(example)s, cannot be years. What is their unit?",
        heading=heading,
        example=example,
    )
    if fitting:
        dialogue.ask("codes.age", text, fitting | {NOT_CODED: message("All have the same unit")})
    else:
        dialogue.ask("age_unit", text, AGE_UNIT.labels)
    return column


def _described(scheme: str) -> Message:
    return message("The first digit gives it: %(codes)s", codes=scheme)


def _units(scheme: str) -> dict[str, str]:
    units = {}
    for pair in scheme.split(","):
        digit, _, word = (part.strip() for part in pair.partition("="))
        units[digit] = AGE_UNIT.spellings.get(word, word)
        if len(digit) != 1 or units[digit] not in _MOST:
            raise not_allowed("codes.age", pair, (f"{digit[:1]}={unit}" for unit in _MOST))
    return units


def _spelt(column: Column, units: Mapping[str, str], width: int) -> Column:
    """A spreadsheet takes the leading zero from a code, so each is padded to the usual width."""
    width = width or max((len(text) for text in column.values if text.isdecimal()), default=0)

    def spell(text: str) -> str:
        if not text.isdecimal():
            return text
        code = text.zfill(width)
        unit, amount = units.get(code[0]), int(code[1:] or 0)
        if not unit or len(code) > width or amount > _MOST[unit] or not int(code):
            return f"{text}?"
        return f"{100 + amount} year" if unit == "century" else f"{amount} {unit}"

    return column.rewrite(map(spell, column.values))
