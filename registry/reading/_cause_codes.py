"""The ICD code in a cause of death. Counts and reports keep the code, and never the text."""

import re

import numpy as np
import pandas as pd

from registry.reading.text import clean, is_unknown

NO_CAUSE, NOT_CODED = "", "?"

_MARKS = re.compile(r"[\s.*+†‡]")
# National editions add a fifth character and more, or fill out a category with X.
_ICD10 = re.compile(r"([A-Z][0-9]{2})(?:([0-9])[0-9A-Z]?[0-9X]?[A-Z]?|X{1,3}[ADS]?|-)?")
_ICD11 = re.compile(r"([1-9A-HJ-NP-Z][A-HJ-NP-Z][0-9][0-9A-HJ-NP-Z](?:[0-9YZ]{0,2}))(?:[&/].*)?")
# "I21.9 Heart attack" and "I64: stroke" begin with a code. "B12 deficiency" does not.
_WITH_TITLE = re.compile(r"(\w{3,4}\.\w+|\w{3,4}(?=\s*[-–:]))[\s:–-]+(\D+)")


def read_cause(written: str) -> str:
    """A code without its dot, or `NO_CAUSE`, or `NOT_CODED` for any other text."""
    text = clean(written)
    if not text or is_unknown(text):
        return NO_CAUSE
    titled = _WITH_TITLE.fullmatch(text)
    for candidate in (text, *([titled[1]] if titled else [])):
        bare = _MARKS.sub("", candidate).upper()
        if found := _ICD10.fullmatch(bare):
            return found[1] + (found[2] or "")
        if found := _ICD11.fullmatch(bare):
            return found[1]
    return NOT_CODED


def read_causes(written: pd.Series) -> np.ndarray:
    places, distinct = pd.factorize(written)
    return np.array([*map(read_cause, distinct), NO_CAUSE], dtype=object)[places]


def is_icd11(code: str) -> bool:
    return code[1:2].isalpha()
