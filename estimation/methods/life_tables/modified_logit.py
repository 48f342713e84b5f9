"""The modified logit system of Murray and others (2003): a life table from l5 and l60."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.cells import Floats
from estimation.methods.life_tables.abridged import LifeTable, from_survivors
from estimation.methods.life_tables.logit import AGES, LogitFit, fit_line, logit, survivors_of
from estimation.methods.life_tables.names import check_indices, check_probability, no_match
from estimation.methods.life_tables.published import CONSTANTS, published
from estimation.methods.life_tables.roots import roots
from jobs.messages import Refusal

AT_5, AT_60 = 1, 12

# The span of the life tables on which the system was estimated.
OBSERVED_RANGES = {
    "male": {"5q0": (0.005, 0.439), "45q15": (0.087, 0.762)},
    "female": {"5q0": (0.003, 0.427), "45q15": (0.049, 0.656)},
}
_HIGHEST_LOGIT_60 = 2.5  # fewer than 1 in 100 reach age 60


@dataclass(frozen=True)
class System:
    """The standard's logits and the two corrections, at `AGES`."""

    sex: str
    standard: Floats
    gamma: Floats
    theta: Floats

    def line(self, y5: float, y60: float) -> tuple[float, float]:
        beta = (y60 - y5) / (self.standard[AT_60] - self.standard[AT_5])
        return float(y5 - beta * self.standard[AT_5]), float(beta)

    def correction(self, y5: float, y60: float) -> Floats:
        child, adult = 1 - y5 / self.standard[AT_5], 1 - y60 / self.standard[AT_60]
        return self.gamma * child + self.theta * adult

    def logits(self, y5: float, y60: float) -> Floats:
        alpha, beta = self.line(y5, y60)
        # Subtracted, as the paper's equation 3 implies; some printings of equation 4 add it.
        return alpha + beta * self.standard - self.correction(y5, y60)


@cache
def system_for(sex: str) -> System:
    if sex not in OBSERVED_RANGES:
        raise Refusal("The modified logit system has tables for males and females, not for both.")
    rows = published(CONSTANTS / "modified_logit.csv", sex=sex)
    standard = logit(rows.lx_standard.to_numpy() / 100_000)
    return System(sex, standard, rows.gamma.to_numpy(), rows.theta.to_numpy())


def from_l5_l60(l5: float, l60: float, system: System) -> LogitFit:
    check_probability("l5", l5)
    check_probability("l60", l60)
    return _generate(float(logit(l5)), float(logit(l60)), system)


def _generate(y5: float, y60: float, system: System) -> LogitFit:
    logits = system.logits(y5, y60)
    rising = logits[1:] - logits[:-1] <= 0
    if rising.any():
        raise Refusal(
            "With l5 = %(l5)s and l60 = %(l60)s the model's survivors would rise at age %(age)s. "
            "Child and adult mortality do not fit together: check both.",
            l5=f"{survivors_of(y5):.4f}",
            l60=f"{survivors_of(y60):.4f}",
            age=int(AGES[1:][rising.argmax()]),
        )
    table = from_survivors(np.concatenate(((1.0,), survivors_of(logits))), system.sex)
    return LogitFit(*system.line(y5, y60), table)


def smooth(ages: ArrayLike, survivors: ArrayLike, system: System) -> LogitFit:
    """The model table nearest to observed survivors at any of `AGES`, including 5 and 60."""
    places = np.searchsorted(AGES, ages)
    if AT_5 not in places or AT_60 not in places:
        raise Refusal("Smoothing needs the survivors at ages 5 and 60.")
    observed = logit(survivors)
    correction = system.correction(observed[places == AT_5][0], observed[places == AT_60][0])
    alpha, beta = fit_line(system.standard[places], observed + correction[places])
    y5, y60 = alpha + beta * system.standard[[AT_5, AT_60]]
    return _generate(y5, y60, system)


def valid_logits_60(y5: float, system: System) -> tuple[float, float]:
    """The span of Y(l60) over which survivors fall at every age. It may be empty."""
    # Each step between two ages is linear in Y(l60), so each gives one bound.
    steps = np.diff(system.logits(y5, 0))
    slopes = np.diff(system.logits(y5, 1)) - steps
    bounds = -steps / slopes
    return bounds[slopes > 0].max(), bounds[slopes < 0].min(initial=_HIGHEST_LOGIT_60)


def match(targets: dict[str, float], system: System) -> LogitFit:
    """The table that has two given values among 1q0, 5q0, 45q15, 20q60 and e0."""
    return all_matches(targets, system)[0]


def all_matches(targets: dict[str, float], system: System) -> list[LogitFit]:
    """The tables found to have both values: those within `OBSERVED_RANGES`, if any is."""
    if len(targets) != 2:
        raise Refusal("Give exactly two of 1q0, 5q0, 45q15, 20q60 and e0, or else l5 and l60.")
    check_indices(targets)
    if set(targets) == {"45q15", "20q60"}:
        raise Refusal(
            "Very different life tables can share 45q15 and 20q60. "
            "Replace one of them with a measure of child mortality or with e0."
        )
    distinct: list[Floats] = []
    for point in (_along_l60 if "5q0" in targets else _from_many_starts)(targets, system):
        is_new = all(np.abs(point - other).max() > 1e-3 for other in distinct)
        if is_new and np.abs(_misses(point, targets, system)).max() < 1e-8:
            distinct.append(point)
    if not distinct:
        raise no_match(targets)
    fits = [_generate(y5, y60, system) for y5, y60 in distinct]
    return [fit for fit in fits if not outside_the_data(fit.table, system.sex)] or fits


def outside_the_data(table: LifeTable, sex: str) -> dict[str, tuple[float, float]]:
    """The ranges, among `OBSERVED_RANGES`, that a table falls outside."""
    return {
        name: (low, high)
        for name, (low, high) in OBSERVED_RANGES[sex].items()
        if not low - 1e-9 <= table.index(name) <= high + 1e-9
    }


def _misses(point: Floats, targets: dict[str, float], system: System) -> Floats:
    """How far the table at (Y(l5), Y(l60)) is from each target; NaN where there is no table."""
    try:
        table = _generate(point[0], point[1], system).table
    except Refusal:
        return np.full(len(targets), np.nan)
    # A year of life counts like a hundredth of a probability.
    scales = [100 if name == "e0" else 1 for name in targets]
    return np.array([table.index(name) - value for name, value in targets.items()]) / scales


def _along_l60(targets: dict[str, float], system: System) -> Iterator[Floats]:
    y5 = float(logit(1 - targets["5q0"]))
    other = {name: value for name, value in targets.items() if name != "5q0"}
    low, high = valid_logits_60(y5, system)

    def miss(y60: float) -> float:
        return float(_misses(np.array([y5, y60]), other, system)[0])

    if low < high:
        yield from (np.array([y5, y60]) for y60 in roots(miss, low + 1e-9, high - 1e-9))


def _from_many_starts(targets: dict[str, float], system: System) -> Iterator[Floats]:
    """Newton's method finds the solution nearest its start, and there can be more than one."""
    yield _newton(np.array([-1.5, -0.6]), targets, system)
    for y5 in (-2.8, -2.0, -1.2, -0.7, -0.3):
        low, high = valid_logits_60(y5, system)
        for step in (0.1, 0.8):
            yield _newton(np.array([y5, min(low + step, (low + high) / 2)]), targets, system)


def _newton(point: Floats, targets: dict[str, float], system: System) -> Floats:
    """The last point reached, which need not be a solution."""
    misses = _misses(point, targets, system)
    for _ in range(30):
        nudged = [_misses(point + nudge, targets, system) for nudge in 1e-7 * np.eye(2)]
        jacobian = (np.array(nudged) - misses).T / 1e-7
        if np.abs(misses).max() < 1e-11 or not np.isfinite(jacobian).all():
            break
        step = np.linalg.lstsq(jacobian, -misses)[0]
        step /= max(1, np.abs(step).max())
        for _ in range(12):
            misses = _misses(point + step, targets, system)
            if np.isfinite(misses).all():
                break
            step /= 2
        else:
            break
        point = point + step
    return point
