"""Brass's (1971) relational model: the logits of survivors lie on a line against a standard's."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.cells import Floats
from estimation.methods.life_tables.abridged import LifeTable, abridged_ages, from_survivors
from estimation.methods.life_tables.families import look_up
from estimation.methods.life_tables.published import CONSTANTS, published
from jobs.messages import Refusal

# The exact ages 1, 5, ... 85, over which both logit systems are defined.
AGES = abridged_ages(19)[1:]


@dataclass(frozen=True)
class LogitFit:
    alpha: float
    beta: float
    table: LifeTable


def logit(survivors: ArrayLike) -> Floats:
    lx = np.asarray(survivors, dtype=float)
    return 0.5 * np.log((1 - lx) / lx)


def survivors_of(logits: ArrayLike) -> Floats:
    return 1 / (1 + np.exp(np.minimum(2 * np.asarray(logits, dtype=float), 700)))


def standard_logits(standard: str, sex: str, e0: float = 60) -> Floats:
    """The logits at `AGES` of Brass's general standard ("brass") or of a family's table."""
    if standard == "brass":
        return _general_standard().copy()
    return logit(look_up(standard, sex, "e0", e0).lx[1 : len(AGES) + 1])


@cache
def _general_standard() -> Floats:
    rows = published(CONSTANTS / "brass_general_standard.csv")
    return rows.set_index("age").logit.loc[AGES.astype(int)].to_numpy()


def fit_line(standard: Floats, observed: Floats) -> tuple[float, float]:
    """Alpha and beta by least squares, which is exact for two points. One point keeps beta 1."""
    if len(observed) == 1:
        return float(observed[0] - standard[0]), 1.0
    beta, alpha = np.polyfit(standard, observed, 1)
    if not beta > 1e-9:
        raise Refusal("Survivors must fall with age over the ages that are fitted.")
    return float(alpha), float(beta)


def fit_brass(ages: ArrayLike, survivors: ArrayLike, standard: Floats, sex: str) -> LogitFit:
    """Fit to survivors (out of 1) at any of `AGES`, and give the whole fitted table."""
    alpha, beta = fit_line(standard[np.searchsorted(AGES, ages)], logit(survivors))
    lx = np.append(1, survivors_of(alpha + beta * standard))
    return LogitFit(alpha, beta, from_survivors(lx, sex))
