"""The log-quadratic model of Wilmoth and others (2012): ln m = a + b h + c h² + v k, h = ln 5q0."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.cells import Floats
from estimation.methods.life_tables.abridged import LifeTable, from_rates, young_years
from estimation.methods.life_tables.names import check_indices, no_match
from estimation.methods.life_tables.published import CONSTANTS, published
from estimation.methods.life_tables.roots import roots
from jobs.messages import Refusal

USUAL_K = 4
_K_RANGE = (-10.0, 10.0)
_H_RANGE = (float(np.log(0.0005)), float(np.log(0.7)))


@dataclass(frozen=True)
class LogQuadraticFit:
    h: float
    k: float
    table: LifeTable


@cache
def _coefficients(sex: str) -> Floats:
    return published(CONSTANTS / "log_quadratic.csv", sex=sex)[["a", "b", "c", "v"]].to_numpy()


def model_rates(h: float, k: float, sex: str) -> Floats:
    """Death rates at 0, 1-4, 5-9, ... 110+. That of 1-4 is whatever 5q0 leaves."""
    mx = np.exp(_coefficients(sex) @ [1, h, h * h, k])
    a0, a1 = young_years(sex, mx[0], "rate")
    infant = mx[0] / (1 + (1 - a0) * mx[0])
    child = 1 - (1 - np.exp(h)) / (1 - infant)
    mx[1] = child / (4 - (4 - a1) * child)
    return mx


def generate(h: float, k: float, sex: str) -> LogQuadraticFit:
    return LogQuadraticFit(float(h), float(k), from_rates(model_rates(h, k, sex), sex))


def match(targets: dict[str, float], sex: str, k: float | None = None) -> LogQuadraticFit:
    """One index sets the level, with `k` or 0. An adult index beside a child one sets k."""
    check_indices(targets)
    child: dict[str, float] = {name: targets[name] for name in ("1q0", "5q0") if name in targets}
    adult = {name: value for name, value in targets.items() if name not in child}
    if not targets or len(child) > 1 or len(adult) > 1 or (child and adult and k is not None):
        raise Refusal("Give one of 1q0 and 5q0, or one of 45q15 and e0, or one of each without k.")
    if k is not None and not _K_RANGE[0] <= k <= _K_RANGE[1]:
        raise Refusal("k must lie between -10 and 10.")
    try:
        if "5q0" in child:
            h = float(np.log(child["5q0"]))
        else:
            h = _solve(lambda level: generate(level, k or 0, sex), child or adult, _H_RANGE)
        if child and adult:
            k = _solve(lambda shape: generate(h, shape, sex), adult, _K_RANGE)
        return generate(h, k or 0, sex)
    except Refusal:
        raise no_match(targets) from None


def _solve(
    fit_at: Callable[[float], LogQuadraticFit], target: dict[str, float], span: tuple[float, float]
) -> float:
    [(name, value)] = target.items()

    def miss(parameter: float) -> float:
        try:
            return fit_at(parameter).table.index(name) - value
        except Refusal:  # rates too extreme for a life table
            return np.nan

    found = roots(miss, *span)
    if not found:
        raise no_match(target)
    return found[-1]


def fit_rates(closed_rates: ArrayLike, sex: str) -> LogQuadraticFit:
    """Least squares on the log rates of the closed groups that have deaths."""
    from scipy.optimize import least_squares

    mx = np.asarray(closed_rates, dtype=float)[: len(_coefficients(sex)) - 1]
    used = np.flatnonzero(mx > 0)
    if len(used) < 3:
        raise Refusal("Too few age groups have deaths to fit a model.")

    def residuals(point: Floats) -> Floats:
        return np.log(model_rates(point[0], point[1], sex)[used] / mx[used])

    bounds = np.array([_H_RANGE, _K_RANGE]).T
    h, k = least_squares(residuals, [-3.0, 0.0], bounds=bounds, xtol=1e-12, ftol=1e-12).x
    return generate(h, k, sex)
