"""A logistic model of who is in which list, for differences that strata are too small to hold.

Given that a death is listed, the odds of being in one list only rather than in both are a product
of an effect for its area and one for each trait (Huggins 1989; Alho 1990). If the lists are
independent among like deaths, the product of the two odds is the odds of being in neither.

Counts have a row for each cell, and the columns first only, second only and both.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import xlogy

from estimation.methods.capture.merging import UNKNOWN, category_codes
from estimation.methods.capture.two_lists import MIN_OVERLAP

_MOST_ROUNDS, _SETTLED = 100, 1e-5


@dataclass(frozen=True)
class CaptureModel:
    traits: list[str]  # those that matter, the strongest first
    odds: np.ndarray  # for each cell, the traits' joint effect on each of the three counts


@dataclass(frozen=True)
class Adjustment:
    """What the model adds to Chapman's estimate of each stratum."""

    weights: np.ndarray  # for each cell: multiplies the deaths missed per death in one list only
    errors: np.ndarray  # for each stratum: multiplies the relative variance of its estimate


def sums(group: np.ndarray, values: np.ndarray, groups: int = 0) -> np.ndarray:
    return np.column_stack([np.bincount(group, column, groups) for column in values.T])


def choose_model(traits: pd.DataFrame, area: np.ndarray, counts: np.ndarray) -> CaptureModel:
    """Add the trait that lowers BIC most, and go on until none lowers it."""
    codes = {name: _levels(traits[name], counts) for name in traits}
    codes = {name: code for name, code in codes.items() if len(np.unique(code)) > 1}
    area = _areas(area, counts)
    chosen: list[str] = []
    best, odds = _criterion([area], counts)
    while rest := [name for name in codes if name not in chosen]:
        fits = {n: _criterion([area, *(codes[c] for c in (*chosen, n))], counts) for n in rest}
        name = min(fits, key=lambda each: fits[each][0])
        if fits[name][0] >= best:
            break
        chosen.append(name)
        best, odds = fits[name]
    return CaptureModel(chosen, odds)


def strongest_trait(traits: pd.DataFrame, counts: np.ndarray) -> np.ndarray:
    """Each cell's value of the trait that matters most, as a number. All 0 if none matters."""
    alike = np.zeros(len(counts), dtype=int)
    chosen = choose_model(traits, alike, counts).traits
    return _levels(traits[chosen[0]], counts) if chosen else alike


def _levels(trait: pd.Series, counts: np.ndarray) -> np.ndarray:
    """The unstated and the rare go with the commonest, as they do in strata."""
    codes = category_codes(trait) - UNKNOWN
    overlap = np.bincount(codes, counts[:, 2])
    overlap[0] = 0
    return np.where(overlap[codes] < MIN_OVERLAP, overlap.argmax(), codes)


def _areas(area: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Small areas share one effect, since an effect each would exaggerate those of the traits."""
    return np.where(np.bincount(area, counts[:, 2])[area] < 4 * MIN_OVERLAP, 0, area + 1)


def _criterion(factors: Sequence[np.ndarray], counts: np.ndarray) -> tuple[float, np.ndarray]:
    """BIC, and the joint effect of all factors but the first."""
    combined = np.ravel_multi_index(tuple(factors), [code.max() + 1 for code in factors])
    _, first, row = np.unique(combined, return_index=True, return_inverse=True)
    table, codes = sums(row, counts), [code[first] for code in factors]
    effects, shares = _fit(codes, table, np.ones_like(table))
    terms = 2 * sum(len(np.unique(code)) - 1 for code in codes[1:])
    odds = np.prod([np.ones_like(table), *effects[1:]], axis=0)
    return -2 * xlogy(table, shares).sum() + terms * np.log(counts.sum()), odds[row]


def _fit(
    codes: Sequence[np.ndarray], counts: np.ndarray, start: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray]:
    """By iterative scaling: each factor's effect on each row, and the rows' fitted shares."""
    listed, shares = counts.sum(axis=1, keepdims=True), _shares(start)
    effects, margins = [np.ones_like(start) for _ in codes], [sums(c, counts) for c in codes]
    for _ in range(_MOST_ROUNDS):
        before = shares
        for effect, code, margin in zip(effects, codes, margins, strict=True):
            step = _over(margin, sums(code, listed * shares))[code]
            effect *= step
            shares = _shares(shares * step)
        if np.abs(shares - before).max() < _SETTLED:
            break
    return effects, shares


def _over(top: np.ndarray, bottom: np.ndarray, otherwise: float = 1) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(np.shape(top), float(otherwise)), where=bottom > 0)


def _shares(odds: np.ndarray) -> np.ndarray:
    return _over(odds, odds.sum(axis=1, keepdims=True), 0)


def fitted_shares(model: CaptureModel, stratum: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each cell's chances of the three counts, with the traits' effects and its stratum's level."""
    return _fit([stratum], counts.astype(float), model.odds)[1]


def adjust(shares: np.ndarray, stratum: np.ndarray, counts: np.ndarray) -> Adjustment:
    """Both are 1 in a stratum whose deaths are alike in every trait of the model."""
    listed, singles = counts.sum(axis=1), counts[:, :2].sum(axis=1)
    a, b, m = sums(stratum, counts).T
    first, second, both = shares.T
    neither = _over(first * second, both, 0)
    missed = np.bincount(stratum, listed * neither)
    per_single = _over(neither, first + second, 0)
    scale = _over(_over(missed * m, a * b) * (a + b), np.bincount(stratum, singles * per_single))
    # By the delta method, as if each kind of death were a stratum of its own.
    spread = listed * _over(neither * (first + second + neither), both, 0)
    relative = _over(np.bincount(stratum, spread), missed**2)
    modelled = missed > 0
    return Adjustment(
        np.where(modelled[stratum], per_single * scale[stratum], 1),
        np.where(modelled, relative * _over(a * b * m, a * b + (a + b) * m), 1),
    )
