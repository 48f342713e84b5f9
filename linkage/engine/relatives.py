"""Relatives: the pairs that are two people and yet agree on much.

Fellegi and Sunter weigh "one person" against "two strangers", and against strangers a pair of
twins wins easily. Here the other side of the scale also holds each kind of relative, so that only
what relatives do not share can speak for one person.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from linkage.engine import _priors as priors
from linkage.engine.table import (
    BIRTH_ORDER,
    CALLED_TWIN,
    CHANCE_AGREEMENT,
    INFANT,
    NEWBORN,
    OLDER,
    STAGES,
)

TWIN_LEVELS = priors.TWIN_LEVELS | {BIRTH_ORDER: priors.TWIN_BIRTH_ORDERS}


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
        return self.shared.get(
            field, 1.0 if field in CHANCE_AGREEMENT else priors.OTHER_COLUMN_SHARED
        )


def _baby_twins(name: str, rates: tuple[float, float], stage: int) -> Relatives:
    return Relatives(name, *rates, (stage,), priors.BABY_TWINS_SHARE, tuple(TWIN_LEVELS))


KINDS = (
    _baby_twins("called_twins", priors.CALLED_TWINS, CALLED_TWIN),
    _baby_twins("newborn_twins", priors.NEWBORN_TWINS, NEWBORN),
    _baby_twins("infant_twins", priors.INFANT_TWINS, INFANT),
    Relatives(
        "twins",
        *priors.TWINS,
        (OLDER,),
        priors.TWINS_SHARE,
        ("first_name", BIRTH_ORDER, "national_id"),
    ),
    Relatives(
        "household", *priors.HOUSEHOLD, tuple(STAGES), priors.HOUSEHOLD_SHARES | {BIRTH_ORDER: 0.0}
    ),
)
