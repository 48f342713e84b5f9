"""The Coale-Demeny and United Nations model life tables, and looking one up by an index."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from estimation.methods.cells import Floats, optional
from estimation.methods.life_tables.abridged import abridged_ages, position
from estimation.methods.life_tables.names import (
    COALE_DEMENY,
    FAMILIES,
    INDEX_AGES,
    SEX_RATIO_AT_BIRTH,
)
from estimation.methods.life_tables.published import CONSTANTS, published
from jobs.messages import Refusal

AGES = abridged_ages(22)
CHILD_AGES = (1, 2, 3, 5, 10, 15, 20)
LEVELS = np.arange(1.0, 26)


@dataclass(frozen=True)
class ModelTables:
    """One model table, or a row for each table of a family from e0 20 to 90.

    `lx`, `mx` and `ex` run over `AGES`; `ex` is NaN where almost nobody survives.
    `child_qx` is the probability of dying between birth and each of `CHILD_AGES`.
    """

    lx: Floats
    mx: Floats
    ex: Floats
    child_qx: Floats

    def index(self, name: str) -> Floats:
        """A probability such as 45q15, or life expectancy at an age, such as e0 or e60."""
        if name in INDEX_AGES:
            start, end = map(position, INDEX_AGES[name])
            return 1 - self.lx[..., end] / self.lx[..., start]
        found = re.fullmatch(r"e(\d+)", name)
        if not found or int(found[1]) not in AGES[:-4]:
            raise Refusal("The age must be 0, 1 or a multiple of 5 up to 80.")
        return self.ex[..., position(int(found[1]))]


@cache
def family_tables(family: str, sex: str) -> ModelTables:
    if sex == "both":
        return _both_sexes(family_tables(family, "male"), family_tables(family, "female"))
    rows = published(CONSTANTS / "model_life_tables.csv", family=family, sex=sex)
    lx, mx, ex = (rows.pivot(index="e0", columns="age", values=name) for name in ("lx", "mx", "ex"))
    ages = AGES.astype(int)
    return ModelTables(
        lx[ages].to_numpy() / 100_000,
        mx[ages].to_numpy(),
        ex[ages].to_numpy(),
        1 - lx[list(CHILD_AGES)].to_numpy() / 100_000,
    )


def _both_sexes(male: ModelTables, female: ModelTables) -> ModelTables:
    """Pair the tables of equal e0, as MORTPAK does."""

    def mean(of_males: Floats, of_females: Floats, males_per_female: Floats | float) -> Floats:
        return (males_per_female * of_males + of_females) / (males_per_female + 1)

    # The small number keeps the ratio defined at ages that nobody reaches.
    alive = SEX_RATIO_AT_BIRTH * (male.lx + 1e-9) / (female.lx + 1e-9)
    mid_group = np.column_stack([np.sqrt(alive[:, :-1] * alive[:, 1:]), alive[:, -1]])
    return ModelTables(
        mean(male.lx, female.lx, SEX_RATIO_AT_BIRTH),
        mean(male.mx, female.mx, mid_group),
        mean(male.ex, female.ex, alive),
        mean(male.child_qx, female.child_qx, SEX_RATIO_AT_BIRTH),
    )


def look_up(family: str, sex: str, index: str, target: float) -> ModelTables:
    """Interpolate between the two tables that bracket the target. Never extrapolates."""
    tables = family_tables(family, sex)
    values = tables.index(index)
    before, after = values[:-1], values[1:]
    brackets = np.flatnonzero(((before - target) * (after - target) <= 1e-18) & (before != after))
    if not brackets.size:
        raise Refusal(
            "%(name)s = %(value)s is outside the %(family)s tables, "
            "which run from %(low)s to %(high)s.",
            name=index,
            value=f"{target:g}",
            family=FAMILIES[family],
            low=f"{np.nanmin(values):.4g}",
            high=f"{np.nanmax(values):.4g}",
        )
    row = brackets[0]
    gaps = np.abs(values[row : row + 2] - target)
    if index in INDEX_AGES:
        # Survivors are what is interpolated, so weighting by them meets the probability exactly.
        gaps *= tables.lx[row : row + 2, position(INDEX_AGES[index][0])]
    weight = gaps[0] / gaps.sum()

    def between(column: Floats) -> Floats:
        return (1 - weight) * column[row] + weight * column[row + 1]

    rates = np.exp(between(np.log(tables.mx)))
    return ModelTables(between(tables.lx), rates, between(tables.ex), between(tables.child_qx))


@cache
def level_tables(family: str, sex: str) -> tuple[Floats, Floats]:
    """The classic tables of `LEVELS`: each one's q(x) at `CHILD_AGES`, and its e0."""
    if family not in COALE_DEMENY:
        raise Refusal("Only the Coale-Demeny families have levels.")
    rows = published(CONSTANTS / "coale_demeny_levels.csv", family=family, sex=sex)
    qx = rows.pivot(index="level", columns="age", values="qx")
    return qx.to_numpy(), rows.groupby("level").e0.first().to_numpy()


def e0_of_level(family: str, sex: str, level: float) -> float:
    """Levels are steps in female e0; males of the same level have a lower one."""
    if not LEVELS[0] <= level <= LEVELS[-1]:
        raise Refusal("The level must lie between 1 and 25.")
    return float(np.interp(level, LEVELS, level_tables(family, sex)[1]))


def level_of_e0(family: str, sex: str, e0: float) -> float | None:
    return optional(float(np.interp(e0, level_tables(family, sex)[1], LEVELS, np.nan, np.nan)))
