"""The words that say which people a column is about: a sex, urban or rural, a year, or all.

"Deaths 2016 urban female", `ceb_m` and Female under Population all hold such facets, whether they
stand in a row of their own or around the heading's other words.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from registry.reading.codes import RESIDENCE, SEX
from registry.reading.text import fold, vocabulary, words

BOTH = "both"
SEXES = ("M", "F")
RESIDENCES = ("urban", "rural")

_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")
_JOINED_SEX = re.compile(
    r"(?<=pop)(?=(?:fe)?males?\b|[mf]\b)|(?<=male)(?=pop|death)|(?<=deaths)(?=\w)"
)
_YEAR = re.compile(r"(?:1[349]|20)\d\d")
_INITIAL = re.compile(r"(?<![^\W_])[^\W\d_](?![^\W_]| ?\(x)")
# Male and female. Each letter means something else, or nothing, without the other.
_INITIALS = ("hm", "hf", "vm", "mw", "lp", "ek", "مز")
_LONGEST_PHRASE = 3
_PHRASES = (
    {word: value for word, value in RESIDENCE.spellings.items() if value != BOTH}
    | {word: value for word, value in SEX.spellings.items() if value in SEXES and word != "w"}
    | {word: "total" for word, value in SEX.spellings.items() if value == BOTH}
    | vocabulary(
        {
            "total": "tot|totals|p|all areas|whole country|national|همه",
            BOTH: "both|both sexes|mf|ambos sexos|les deux sexes|دو جنس|هر دو جنس|هر دو",
            "unstated": "unknown|not stated|unspecified|other|ign|ignorado|indeterminate|nomad|"
            "nomads|nomadic|non resident|غیر ساکن|عشایر|نامشخص|نامعلوم|اظهار نشده",
        }
    )
)
# Alone, these head a column of names or of something else.
_ONLY_IN_COMPANY = frozenset(words("u r t p ش ر ده شهر روستا city town village other national"))
_LINKS = frozenset(
    words(
        "and by in of which the sex sexes gender residence area areas number no year "
        "sexe sexo de du dont los las cuales dos das quais "
        "و در ساکن ساکنان جنس جنسیت نقاط مناطق تعداد سال نفر"
    )
)


class Facets(NamedTuple):
    rest: tuple[str, ...] = ()  # the heading's other words
    sex: str = ""  # M, F, or both if the heading says so
    residence: str = ""
    years: tuple[str, ...] = ()
    total: bool = False
    unstated: bool = False  # the part that is of neither sex, or neither urban nor rural

    @property
    def divides(self) -> bool:
        return bool(self.sex in SEXES or self.residence)

    @property
    def any(self) -> bool:
        return bool(self.sex or self.residence or self.years or self.total or self.unstated)

    @property
    def subject(self) -> str:
        """What is counted, without the words that only link it to the facets."""
        kept = (word for word in self.rest if word not in _LINKS)
        # The rest of a date, or of a span such as 2011-16.
        return " ".join(word for word in kept if not (self.years and word.isdecimal()))


@lru_cache(maxsize=4096)
def facets_of(heading: str) -> Facets:
    tokens = words(_JOINED_SEX.sub(" ", _BOUNDARY.sub(" ", heading).lower()))
    is_of_life_table = len(tokens) == 2 and len(tokens[0]) == 1 and tokens[1] == "x"  # m(x)
    if is_of_life_table or (len(tokens) == 1 and tokens[0] in _ONLY_IN_COMPANY):
        return Facets(tuple(tokens))
    rest: list[str] = []
    years: list[str] = []
    found: set[str] = set()
    while tokens:
        sizes = range(min(_LONGEST_PHRASE, len(tokens)), 0, -1)
        if size := next((n for n in sizes if "".join(tokens[:n]) in _PHRASES), 0):
            found.add(_PHRASES["".join(tokens[:size])])
        else:
            (years if _YEAR.fullmatch(tokens[0]) else rest).append(tokens[0])
        tokens = tokens[size or 1 :]
    sexes, residences = found.intersection(SEXES), found.intersection(RESIDENCES)
    sex = BOTH if len(sexes) > 1 or (BOTH in found and not sexes) else "".join(sexes)
    is_total = "total" in found or len(residences) > 1
    residence = residences.pop() if len(residences) == 1 else ""
    return Facets(tuple(rest), sex, residence, tuple(years), is_total, "unstated" in found)


def is_facet(cell: str) -> bool:
    """Whether a cell can only be dividing the heading above it, as Male or 2016 does."""
    facets = facets_of(cell)
    return (facets.any and not facets.subject) or fold(cell) in _ONLY_IN_COMPANY


def with_initials_spelt(headings: Mapping[str, str]) -> Mapping[str, str]:
    """Beside H for hombres or hommes, M is for mujeres."""
    found = {each for heading in headings.values() for each in _INITIAL.findall(heading.lower())}
    pairs = [pair for pair in _INITIALS if found.issuperset(pair)]
    if len(pairs) != 1 or found.issuperset("mf"):
        return headings
    spelt = dict(zip(pairs[0], ("male", "female"), strict=True))
    return {
        name: _INITIAL.sub(lambda letter: spelt.get(letter[0].lower(), letter[0]), heading)
        for name, heading in headings.items()
    }


class Target(NamedTuple):
    """What a column is mapped to. As text: deaths, deaths:F or deaths:F:urban:2016."""

    name: str
    sex: str = ""
    residence: str = ""
    year: str = ""

    @classmethod
    def of(cls, text: str) -> "Target":
        name, *parts = text.split(":")
        sex = next((part for part in parts if part in (*SEXES, BOTH)), "")
        residence = next((part for part in parts if part in RESIDENCES), "")
        return cls(name, sex, residence, next(filter(_YEAR.fullmatch, parts), ""))

    def __str__(self) -> str:
        return ":".join(filter(None, self))
