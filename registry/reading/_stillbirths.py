"""Finds the stillbirths that a register names in words, in whichever column."""

import re
from collections.abc import Mapping

import numpy as np

from registry.reading import codes
from registry.reading._unused import spaced
from registry.reading.ages import DAYS_IN
from registry.reading.grid import Column
from registry.reading.parsed import Parsed

# P95 is ICD-10's fetal death of unspecified cause.
_STILLBORN = re.compile(
    r"\b(?:still ?(?:birth|born)s?|fo?etal (?:death|demise)|intra ?uterine (?:death|demise)|iufd|"
    r"mort ?nee?s?|mortinat[oa]|natimort[oa]|(?:obito|muerte|defuncion) fetal|nacid[oa] muert[oa]|"
    r"p ?95)\b|مرده ?زا|مرده (?:به ?دنیا|متولد)|مرگ (?:داخل رحم|جنین)|(?:مولود|ولد) میت|املاص"
)
_ABBREVIATED = re.compile(r"(?:[fm] ?|fresh |macerated )?s ?b|iud|fetal|foetal")
_DENIED = re.compile(r"\b(?:no|not|non|nao|previous|prior|history|twin of|سابقه|غیر|نیست)\b")
_BORN_ALIVE = re.compile(
    r"(?:was )?(?:the )?(?:baby |child )?(?:born alive|live ?birth)|زنده متولد شده"
)
# Only texts with one of these are looked at, for a column may have very many.
_STEMS = re.compile(
    "still|etal|uterine|iu|mort|muert|p ?95|s[./ ]?b|مرده|مرگ|میت|املاص", re.IGNORECASE
)
_MOST_TEXTS = 20_000
# At this age the word is about the dead woman's child.
_YOUNGEST_MOTHER = 10 * DAYS_IN["year"]


def says_stillborn(text: str) -> bool:
    if not _STEMS.search(text):
        return False
    said = spaced(text)
    return bool(
        _ABBREVIATED.fullmatch(said) or (_STILLBORN.search(said) and not _DENIED.search(said))
    )


def named_stillborn(
    own: list[Column], others: Mapping[str, Column], fields: Mapping[str, Parsed], rows: int
) -> np.ndarray:
    """`own` are the columns of age and cause; `others` those that are no field, by heading."""
    days = np.full(rows, np.nan)
    if "age" in fields:
        age, unit = fields["age"].value, fields["age_unit"].value
        days = age.spread((float(text or "nan") for text in age.values), float)
        days *= unit.spread((DAYS_IN.get(text, np.nan) for text in unit.values), float)
    found = np.zeros(rows, dtype=bool)
    for column in own:
        found |= column.test(says_stillborn)
    for heading, column in others.items():
        if _BORN_ALIVE.fullmatch(spaced(heading)):
            found |= column.test(lambda text: codes.code_key(text) in ("no", "n", "false", "خیر"))
        elif len(column.values) <= _MOST_TEXTS and not _DENIED.search(spaced(heading)):
            # Elsewhere SB may be somebody's initials, so it counts only beside an age of 0.
            initials = column.test(lambda text: len(text) < 6 and not _STILLBORN.search(text))
            found |= column.test(says_stillborn) & (~initials | (days == 0))
    return found & ~(days >= _YOUNGEST_MOTHER)
