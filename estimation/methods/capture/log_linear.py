"""Poisson log-linear models for three or more lists (Fienberg 1972)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy.linalg import block_diag
from scipy.special import gammaln, xlogy

from estimation.methods.capture.two_lists import log_interval

Pattern = tuple[int, ...]
Pair = tuple[int, int]
Counts = Mapping[Pattern, float]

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


def fit_all_models(counts: Counts | Sequence[Counts], lists: int) -> list[Model]:
    """A model for every set of dependent pairs, simplest first. An absent pattern counts 0."""
    pairs = list(combinations(range(lists), 2))
    return [
        fit_model(counts, lists, chosen)
        for size in range(len(pairs) + 1)
        for chosen in combinations(pairs, size)
    ]


def fit_model(counts: Counts | Sequence[Counts], lists: int, pairs: Sequence[Pair]) -> Model:
    """Several counts are strata. Each has its own size and coverage, and they share the pairs."""
    patterns = observable_patterns(lists)
    strata = [counts] if isinstance(counts, Mapping) else counts
    observed = np.array([each.get(p, 0) for each in strata for p in patterns], dtype=float)
    own = np.array([[1, *p] for p in patterns], dtype=float)
    shared = np.array([[p[i] * p[j] for i, j in pairs] for p in patterns], dtype=float)
    design = np.hstack([block_diag(*[own] * len(strata)), np.tile(shared, (len(strata), 1))])
    fitted = _fit_poisson(design, observed)
    deviance = 2 * np.sum(xlogy(observed, observed / fitted) - observed + fitted)
    likelihood = np.sum(xlogy(observed, fitted) - fitted - gammaln(observed + 1))
    cells, terms = design.shape
    fit = (tuple(pairs), max(float(deviance), 0), cells - terms, float(2 * terms - 2 * likelihood))
    kept = (observed > 0) | (fitted > _VANISHED)
    found = _missed(design[kept], fitted[kept], (lists + 1) * np.arange(len(strata)))
    if found is None:
        return Model(*fit)
    seen, missed, variance = float(observed.sum()), found[0], sum(found)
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


def _missed(
    design: np.ndarray, fitted: np.ndarray, intercepts: np.ndarray
) -> tuple[float, float] | None:
    """The expected missed deaths and their variance, if the cells left determine them."""
    inverse = np.linalg.pinv(design, rtol=1e-10)
    if not np.allclose(np.diag(inverse @ design)[intercepts], 1):
        return None
    rank = np.linalg.matrix_rank(design)
    basis = np.linalg.svd(design)[2][:rank].T
    weighted = np.linalg.pinv(design @ basis * np.sqrt(fitted)[:, None])
    missed = np.exp(inverse[intercepts] @ np.log(fitted))
    return float(missed.sum()), float(np.sum((missed @ basis[intercepts] @ weighted) ** 2))
