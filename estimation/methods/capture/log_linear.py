"""Poisson log-linear models for three or more lists (Fienberg 1972)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy.special import gammaln, xlogy

from estimation.methods.capture.two_lists import log_interval

Pattern = tuple[int, ...]
Pair = tuple[int, int]

# Five lists have 1,024 sets of pairs; six would have 32,768.
MOST_LISTS = 5
_VANISHED = 1e-7


@dataclass(frozen=True)
class Model:
    """One fit. The total is None where empty cells send it to the deaths seen or to infinity."""

    pairs: tuple[Pair, ...]
    deviance: float
    degrees_of_freedom: int
    aic: float
    total: float | None = None
    standard_error: float | None = None
    low: float | None = None
    high: float | None = None


def observable_patterns(lists: int) -> list[Pattern]:
    return list(product((0, 1), repeat=lists))[1:]


def fit_all_models(counts: Mapping[Pattern, float], lists: int) -> list[Model]:
    """A model for every set of dependent pairs, simplest first. An absent pattern counts 0."""
    pairs = list(combinations(range(lists), 2))
    return [
        fit_model(counts, lists, chosen)
        for size in range(len(pairs) + 1)
        for chosen in combinations(pairs, size)
    ]


def fit_model(counts: Mapping[Pattern, float], lists: int, pairs: Sequence[Pair]) -> Model:
    patterns = observable_patterns(lists)
    observed = np.array([counts.get(pattern, 0) for pattern in patterns], dtype=float)
    design = np.array([[1, *p, *(p[i] * p[j] for i, j in pairs)] for p in patterns], dtype=float)
    fitted = _fit_poisson(design, observed)
    deviance = 2 * np.sum(xlogy(observed, observed / fitted) - observed + fitted)
    likelihood = np.sum(xlogy(observed, fitted) - fitted - gammaln(observed + 1))
    cells, terms = design.shape
    fit = (tuple(pairs), max(float(deviance), 0), cells - terms, float(2 * terms - 2 * likelihood))
    kept = (observed > 0) | (fitted > _VANISHED)
    intercept = _intercept(design[kept], fitted[kept])
    if intercept is None:
        return Model(*fit)
    seen, missed = float(observed.sum()), float(np.exp(intercept[0]))
    variance = missed + missed**2 * intercept[1]
    low, high = log_interval(seen, missed, variance) or (None, None)
    return Model(*fit, seen + missed, variance**0.5, low, high)


def _fit_poisson(design: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Fitted counts, by reweighted least squares. Those that tend to zero end up tiny."""
    fitted = observed + 0.5
    for _ in range(200):
        root = np.sqrt(fitted)
        working = np.log(fitted) + (observed - fitted) / fitted
        terms = np.linalg.lstsq(design * root[:, None], working * root)[0]
        previous, fitted = fitted, np.exp(np.clip(design @ terms, -50, 50))
        if np.allclose(fitted, previous, rtol=1e-10, atol=_VANISHED / 1000):
            return fitted
    raise ArithmeticError("The log-linear model did not converge.")


def _intercept(design: np.ndarray, fitted: np.ndarray) -> tuple[float, float] | None:
    """The intercept and its variance, if the cells that did not vanish determine it."""
    inverse = np.linalg.pinv(design, rtol=1e-10)
    if not np.isclose(inverse[0] @ design[:, 0], 1):
        return None
    rank = np.linalg.matrix_rank(design)
    basis = np.linalg.svd(design)[2][:rank].T
    weighted = np.linalg.pinv(design @ basis * np.sqrt(fitted)[:, None])
    return float(inverse[0] @ np.log(fitted)), float(np.sum((basis[0] @ weighted) ** 2))
