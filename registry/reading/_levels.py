"""Each level of area, described once. A country uses those that its table of areas has.

A level's number is its place here, and is stored with every area: a new level goes at the end.
"""

from typing import NamedTuple

from jobs.messages import Message, message


class Level(NamedTuple):
    key: str  # of its field in a list, its column in a table, and its word in the site's settings
    label: Message
    headings: str  # the words for it, written as `aliases` describes
    of_residence: Message | None = None  # the label of its field
    own_word: Message | None = None  # the label of its setting
    other_words: str = ""  # what a table of areas may also call it, though a heading may not


LEVELS = (
    Level("country", message("Country"), "country|کشور", other_words="national|nation"),
    Level(
        "province",
        message("Province"),
        "province|استان|ostan|state|governorate|ولایت",
        message("province of residence"),
        message("word for a province"),
        other_words="region",
    ),
    Level(
        "district",
        message("District"),
        "district|شهرستان|shahrestan|county|ولسوالی",
        message("district of residence"),
        message("word for a district"),
    ),
    # "Ward" and بخش are left out of the headings, since a hospital's list means another thing.
    Level(
        "subdistrict",
        message("Subdistrict"),
        "subdistrict|sub county|upazila|tehsil|taluk|kecamatan",
        message("subdistrict of residence"),
        message("word for a subdistrict"),
        other_words="بخش",
    ),
    Level(
        "community",
        message("Community"),
        "community|parish|kebele|دهستان",
        message("community of residence"),
        message("word for a community"),
        other_words="ward|village|union",
    ),
)
COUNTRY, PROVINCE, DISTRICT = range(3)
LOWEST = len(LEVELS) - 1
# The columns that name an area, from the province down.
NAMING = tuple(level.key for level in LEVELS[PROVINCE:])
NUMBERING = ", ".join(f"{number} {level.key}" for number, level in enumerate(LEVELS))
