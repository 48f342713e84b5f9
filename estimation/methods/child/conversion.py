"""Turning each age group's q(x) into indices that can be compared: 1q0, 4q1, 5q0 and e0."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.cells import Floats
from estimation.methods.life_tables.families import (
    CHILD_AGES,
    LEVELS,
    family_tables,
    level_tables,
    look_up,
)
from estimation.methods.life_tables.logit import logit, survivors_of
from estimation.methods.life_tables.names import COALE_DEMENY

AT_1, AT_5 = CHILD_AGES.index(1), CHILD_AGES.index(5)


@dataclass(frozen=True)
class Indices:
    """One value for each age group of mothers; NaN where its q(x) is outside the model."""

    q1: Floats
    q5: Floats
    e0: Floats

    @property
    def q1_4(self) -> Floats:
        return 1 - (1 - self.q5) / (1 - self.q1)


def _read_across(qx: Floats, model_qx: Floats, values: Floats) -> Floats:
    """For each q(x), interpolate `values` between the two model tables that bracket it."""
    return np.array(
        [
            np.interp(q, column[::-1], values[::-1], left=np.nan, right=np.nan)
            for q, column in zip(qx, model_qx.T, strict=True)
        ]
    )


def interpolate(qx: Floats, family: str, sex: str, tables: str = "extended") -> Indices:
    """As MORTPAK's QFIVE does. `tables` is "extended" (e0 20 to 90) or "levels" (1 to 25)."""
    if tables == "levels":
        model_qx, e0 = level_tables(family, sex)
    else:
        model = family_tables(family, sex)
        model_qx, e0 = model.child_qx, model.index("e0")
    wanted = (model_qx[:, AT_1], model_qx[:, AT_5], e0)
    return Indices(*(_read_across(qx, model_qx, values) for values in wanted))


def by_logit(qx: Floats, family: str, sex: str) -> Indices:
    """As the IUSSP workbooks do: shift the logits of the family's table with e0 60. Gives no e0."""
    standard = logit(1 - look_up(family, sex, "e0", 60).child_qx)
    alpha = logit(1 - np.where((qx > 1e-12) & (qx < 1), qx, np.nan)) - standard
    q1, q5 = (1 - survivors_of(alpha + standard[age]) for age in (AT_1, AT_5))
    return Indices(q1, q5, np.full(len(qx), np.nan))


def levels(qx: Floats, family: str, sex: str) -> Floats:
    """The Coale-Demeny level of each q(x). The UN families have none."""
    if family not in COALE_DEMENY:
        return np.full(len(qx), np.nan)
    return _read_across(qx, level_tables(family, sex)[0], LEVELS)


def for_one_sex(q1: float, q5: float, family: str, sex: str) -> tuple[float, float]:
    """Scale 1q0 and 5q0 of both sexes by the sex differential of the same Coale-Demeny level."""
    family = family if family in COALE_DEMENY else "west"
    both, one = (level_tables(family, who)[0][::-1] for who in ("both", sex))
    q1_ratio, q5_ratio = (
        float(np.interp(q5, both[:, AT_5], one[:, age] / both[:, age])) for age in (AT_1, AT_5)
    )
    return q1 * q1_ratio, q5 * q5_ratio
