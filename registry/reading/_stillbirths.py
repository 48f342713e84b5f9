"""Finds the stillbirths that a register names in words, in whichever column."""

import re
from collections.abc import Mapping

import numpy as np

from registry.reading import codes
from registry.reading._marks import mark_in
from registry.reading._unused import spaced
from registry.reading.ages import DAYS_IN
from registry.reading.consistency import _age_in_days
from registry.reading.grid import Column
from registry.reading.parsed import Parsed

# P95 is ICD-10's fetal death of unspecified cause.
_STILLBORN = re.compile(
    r"\b(?:still ?(?:birth|born)s?|fo?etal (?:death|demise)|intra ?uterine (?:death|demise)|iufd|"
    r"mort ?nee?s?|mortinat[oa]|natimort[oa]|(?:obito|muerte|defuncion) fetal|nacid[oa] muert[oa]|"
    r"born dead|dead ?born|nascid[oa] mort[oa]|(?:morte?|deces) fo?etale?|mort in utero|mfiu|"
    r"p ?95)\b|مرده ?زا|مرده (?:به ?دنیا|متولد)|مرگ (?:داخل رحم|جنین)|(?:مولود|ولد|ولاده) میت|"
    r"جنین مرده|املاص"
)
_ABBREVIATED = re.compile(r"(?:[fm] ?|fresh |macerated )?s ?b|iud|fetal|foetal")
_KIND = re.compile(r"[fm] ?s ?b|(?:fresh|macerated) (?:s ?b|still ?birth)")
_STATE_AT_BIRTH = re.compile(r"(?:status|condition|state) at (?:birth|delivery)|birth status")
_DENIED = re.compile(r"\b(?:no|not|non|nao|previous|prior|history|twin of|سابقه|غیر|نیست)\b")
_BORN_ALIVE = re.compile(
    r"(?:was )?(?:the )?(?:baby |child )?(?:born alive|live ?birth)|زنده متولد شده|"
    r"nee? vivante?|nacid[oa] viv[oa]|nascid[oa] viv[oa]"
)
# Only texts with one of these are looked at, for a column may have very many.
_STEMS = re.compile(
    "still|dead|etal|uterine|iu|mort|muert|p ?95|s[./ ]?b|مرده|مرگ|میت|املاص", re.IGNORECASE
)
_NO = ("no", "n", "false", "خیر", "non", "nao")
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
    own: list[Column],
    names: list[Column],
    others: Mapping[str, Column],
    fields: Mapping[str, Parsed],
    rows: int,
) -> np.ndarray:
    """`own` are the columns of age and cause; `others` those that are no field, by heading."""
    days = np.full(rows, np.nan)
    if "age" in fields:
        days = _age_in_days(fields["age"], fields["age_unit"])
    found = np.zeros(rows, dtype=bool)
    for column in own:
        found |= column.test(says_stillborn)
    for column in names:  # "Stillborn baby of Mary", but not somebody's initials
        if len(column.values) <= _MOST_TEXTS:
            found |= column.test(lambda text: len(text) > 7 and says_stillborn(text))
    for heading, column in others.items():
        if _KIND.fullmatch(spaced(heading)):
            found |= column.test(lambda text: mark_in(text, "") == "yes")
        elif _STATE_AT_BIRTH.fullmatch(spaced(heading)):
            found |= column.test(lambda text: spaced(text) == "dead" or says_stillborn(text))
        elif _BORN_ALIVE.fullmatch(spaced(heading)):
            found |= column.test(lambda text: codes.code_key(text) in _NO)
        elif len(column.values) <= _MOST_TEXTS and not _DENIED.search(spaced(heading)):
            # Elsewhere SB may be somebody's initials, so it counts only beside an age of 0.
            initials = column.test(lambda text: len(text) < 6 and not _STILLBORN.search(text))
            found |= column.test(says_stillborn) & (~initials | (days == 0))
    return found & ~(days >= _YOUNGEST_MOTHER)
