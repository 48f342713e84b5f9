"""Abridged life tables for the groups 0, 1-4, 5-9, ... and an open group.

The conventions are those of Preston, Heuveline and Guillot (2001), chapter 3. The radix is 1.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.cells import Floats
from estimation.methods.life_tables.names import INDEX_AGES, SEX_RATIO_AT_BIRTH
from jobs.messages import Refusal

OLDEST_EXTENDED_AGE = 100

# Coale and Demeny's years lived by children who die, at age 0 and at 1-4: intercepts, slopes on
# infant mortality, and the constants that take over at high mortality.
_YOUNG_YEARS = {
    ("male", "rate"): ((0.045, 1.651), (2.684, -2.816), (0.330, 1.352)),
    ("female", "rate"): ((0.053, 1.522), (2.800, -1.518), (0.350, 1.361)),
    ("male", "probability"): ((0.0425, 1.653), (2.875, -3.013), (0.330, 1.352)),
    ("female", "probability"): ((0.050, 1.524), (3.000, -1.627), (0.350, 1.361)),
}
_HIGH_INFANT_MORTALITY = {"rate": 0.107, "probability": 0.1}


@dataclass(frozen=True)
class LifeTable:
    """`mx` is the death rate, `ax` the years lived in a group by those who die in it."""

    mx: Floats
    ax: Floats
    lx: Floats

    @property
    def ages(self) -> Floats:
        return abridged_ages(len(self.lx))

    @property
    def dx(self) -> Floats:
        return self.lx - _then(self.lx[1:], 0)

    @property
    def qx(self) -> Floats:
        return self.dx / self.lx

    @cached_property
    def person_years(self) -> Floats:
        return _then(_widths(len(self.lx)) * self.lx[1:], 0) + self.ax * self.dx

    @property
    def years_remaining(self) -> Floats:
        return self.person_years[::-1].cumsum()[::-1]

    @property
    def ex(self) -> Floats:
        return self.years_remaining / self.lx

    def survivors(self, age: int) -> float:
        return float(self.lx[position(age)])

    def has(self, index: str) -> bool:
        return index == "e0" or INDEX_AGES[index][1] <= self.ages[-1]

    def index(self, name: str) -> float:
        """One of 1q0, 5q0, 45q15, 20q60 and e0."""
        if name == "e0":
            return float(self.ex[0])
        start, end = INDEX_AGES[name]
        return 1 - self.survivors(end) / self.survivors(start)


def abridged_ages(groups: int) -> Floats:
    return _ages(groups).copy()


# A search for a model table builds it dozens of times, so numpy's slower helpers are avoided.
@cache
def _ages(groups: int) -> Floats:
    return np.concatenate([[0.0, 1.0], 5.0 * np.arange(1, groups - 1)])


@cache
def _widths(groups: int) -> Floats:
    return np.diff(_ages(groups))


def _then(values: Floats, last: float) -> Floats:
    return np.concatenate((values, (last,)))


def _surviving(qx: Floats) -> Floats:
    return np.concatenate(((1.0,), (1 - qx).cumprod()))


def position(age: int) -> int:
    """Where the group that starts at `age` stands."""
    return age if age < 5 else age // 5 + 1


def group_labels(ages: Floats) -> list[str]:
    starts = [int(age) for age in ages]
    closed = [
        str(start) if end == start + 1 else f"{start}-{end - 1}" for start, end in pairwise(starts)
    ]
    return [*closed, f"{starts[-1]}+"]


def young_years(sex: str, infant_mortality: float, known: str) -> Floats:
    """a(0) and a(1-4), from infant mortality known as a "rate" or as a "probability"."""
    if sex == "both":
        male, female = (young_years(one, infant_mortality, known) for one in ("male", "female"))
        return (SEX_RATIO_AT_BIRTH * male + female) / (SEX_RATIO_AT_BIRTH + 1)
    (infant, child), (infant_slope, child_slope), high = _YOUNG_YEARS[sex, known]
    if infant_mortality >= _HIGH_INFANT_MORTALITY[known]:
        return np.array(high)
    return np.array(
        [infant + infant_slope * infant_mortality, child + child_slope * infant_mortality]
    )


def young_rates(q1: float, q5: float, sex: str) -> Floats:
    """The death rates at 0 and 1-4 that give the probabilities 1q0 and 5q0."""
    qx, widths = np.array([q1, 1 - (1 - q5) / (1 - q1)]), np.array([1, 4])
    return qx / (widths - (widths - young_years(sex, q1, "probability")) * qx)


def from_rates(
    rates: ArrayLike,
    sex: str,
    *,
    own_ax: ArrayLike | None = None,
    child: tuple[float, float] | None = None,
) -> LifeTable:
    """Build a table from death rates a year, the last being that of the open group.

    `own_ax` has a value or NaN for each group, and counts in the closed groups from age 5.
    `child` is (1q0, 5q0) from another source, and replaces the first two rates.
    """
    mx = np.array(rates, dtype=float)
    ages = abridged_ages(len(mx))
    if len(mx) < 3 or not (np.isfinite(mx) & (mx >= 0)).all():
        raise Refusal("A life table needs a death rate of zero or more for every age group.")
    if mx[-1] == 0:
        raise Refusal(
            "The open age group %(age)s has no deaths. Merge it with the groups before it.",
            age=group_labels(ages)[-1],
        )
    ax = np.where(ages < 15, 2.5, _greville_years(mx))
    if own_ax is not None:
        own = np.asarray(own_ax, dtype=float)
        ax[: len(own)] = np.where(np.isnan(own), ax[: len(own)], own)
    if child is None:
        ax[:2] = young_years(sex, mx[0], "rate")
    else:
        mx[:2], ax[:2] = young_rates(*child, sex), young_years(sex, child[0], "probability")
    ax[-1] = 1 / mx[-1]
    qx = _probabilities(mx[:-1], ax[:-1], _widths(len(mx)))
    if (qx >= 1).any():
        raise Refusal(
            "The death rate at ages %(age)s is so high that nobody would survive them. "
            "Check the deaths, the population and the number of years that the deaths cover.",
            age=group_labels(ages)[int((qx >= 1).argmax())],
        )
    return LifeTable(mx, ax, _surviving(qx))


def extend_rates(closed_rates: ArrayLike) -> Floats:
    """Continue the closed groups' rates to an open group at 100, by Kannisto's logistic curve."""
    mx = np.asarray(closed_rates, dtype=float)
    last, open_age = mx[-3:], abridged_ages(len(mx) + 1)[-1]
    if open_age >= 20 and ((last > 0) & (last < 1)).all():
        odds = np.log(last / (1 - last))
        # Least squares through three evenly spaced points, centred on the middle one.
        slope = (odds[2] - odds[0]) / 10
        if slope > 0:
            starts = np.arange(open_age, max(open_age, OLDEST_EXTENDED_AGE) + 1, 5)
            logits = odds.sum() / 3 + slope * (starts - open_age + 10)
            return np.concatenate((mx, 1 / (1 + np.exp(-logits))))
    raise Refusal(
        "The table cannot be extended to older ages: the death rates of the three groups "
        "before age %(age)s must be above zero and rise with age.",
        age=int(open_age),
    )


def from_survivors(survivors: ArrayLike, sex: str) -> LifeTable:
    """Build a table from l(x) at ages 0, 1, 5, ..., closing it with extended rates."""
    lx = np.asarray(survivors, dtype=float)
    lx = lx / lx[0]
    ages = abridged_ages(len(lx))
    possible = (lx[1:] - lx[:-1] <= 0) & (lx[1:] > 0)
    if not possible.all():
        raise Refusal(
            "Survivors must stay above zero and never rise with age, but do not at age %(age)s.",
            age=int(ages[1:][possible.argmin()]),
        )
    mx, ax = closed_groups(lx, sex)
    open_years = _expectancy(extend_rates(mx)[len(mx) :])
    return LifeTable(_then(mx, 1 / open_years), _then(ax, open_years), lx)


def closed_groups(lx: Floats, sex: str) -> tuple[Floats, Floats]:
    """The rates and a(x) between survivors (out of 1) at 0, 1, 5, ...; NaN beside a NaN."""
    dx = -(lx[1:] - lx[:-1])
    ax = np.full(len(dx), 2.5)
    ax[:2] = young_years(sex, dx[0], "probability")
    return dx / (_widths(len(lx)) * lx[1:] + ax * dx), ax


def _expectancy(old_rates: Floats) -> float:
    """Life expectancy at the start of a run of five-year groups that ends in an open one."""
    closed = old_rates[:-1]
    lx = _surviving(_probabilities(closed, _greville_years(closed), 5))
    return float(((lx - _then(lx[1:], 0)) / old_rates).sum())


def _greville_years(mx: Floats) -> Floats:
    return np.maximum(0.97, 2.5 - 25 / 12 * (mx - 0.095))


def _probabilities(mx: Floats, ax: Floats, widths: Floats | int) -> Floats:
    return widths * mx / (1 + (widths - ax) * mx)
