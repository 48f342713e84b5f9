"""Relatives: the pairs that are two people and yet agree on much.

Fellegi and Sunter weigh "one person" against "two strangers", and against strangers a pair of
twins wins easily. Here the other side of the scale also holds each kind of relative, so that only
what relatives do not share can speak for one person.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from linkage.engine.table import (
    BIRTH_ORDER,
    CALLED_TWIN,
    CHANCE_AGREEMENT,
    INFANT,
    NEWBORN,
    OLDER,
    STAGES,
)

# Twins are given names that rhyme, and numbers that follow on or are their mother's; born too
# soon, they die within days of each other. These are the shares of twins at each level, and the
# rest are as unlike as strangers.
TWIN_LEVELS = {
    "first_name": {
        "exact": 0.002,
        "slip": 0.02,
        "lookalike": 0.05,
        "part": 0.03,
        "close": 0.08,
        "loose": 0.1,
    },
    BIRTH_ORDER: {"exact": 0.02, "different": 0.97},
    "national_id": {"exact": 0.2, "consecutive": 0.4, "slip": 0.02, "close": 0.03},
    "death_date": {"exact": 0.45, "day_or_two": 0.2, "week": 0.12, "slip": 0.04, "month": 0.08},
}
_UNKNOWN_COLUMN_SHARED = 0.5


@dataclass(frozen=True)
class Relatives:
    name: str
    rate: float  # how many a person has in the lists: a first guess,
    most: float  # and the most that can be learnt
    stages: tuple[int, ...]  # the pairs that it applies to; see `Table.stages`
    shared: Mapping[str, float]
    like_twins: tuple[str, ...] = ()  # the fields that go by `TWIN_LEVELS`

    def odds(self, rate: float) -> float:
        """Someone has one twin or none, so to find it is also to explain its absence away."""
        return rate / (1 - rate) if self.like_twins else rate

    def share(self, field: str) -> float:
        """The chance that they have a field in common for being related."""
        return self.shared.get(field, 1.0 if field in CHANCE_AGREEMENT else _UNKNOWN_COLUMN_SHARED)


_NEWBORN_TWINS = {"sex": 0.35, "age": 0.7}
_HOUSEHOLD = {
    "national_id": 0.02,  # an infant under its mother's
    "first_name": 0.02,
    "last_name": 0.7,
    "father_name": 0.4,
    "mother_name": 0.4,
    "sex": 0.0,
    "birth_date": 0.0,
    "age": 0.0,
    "death_date": 0.1,
    BIRTH_ORDER: 0.0,
}
KINDS = (
    Relatives("called_twins", 0.5, 0.75, (CALLED_TWIN,), _NEWBORN_TWINS, tuple(TWIN_LEVELS)),
    Relatives("newborn_twins", 0.08, 0.3, (NEWBORN,), _NEWBORN_TWINS, tuple(TWIN_LEVELS)),
    Relatives("infant_twins", 0.02, 0.1, (INFANT,), _NEWBORN_TWINS, tuple(TWIN_LEVELS)),
    Relatives(
        "twins",
        0.004,
        0.02,
        (OLDER,),
        {"sex": 0.35, "death_date": 0.05},
        ("first_name", BIRTH_ORDER, "national_id"),
    ),
    Relatives("household", 0.5, 3.0, tuple(STAGES), _HOUSEHOLD),
)
