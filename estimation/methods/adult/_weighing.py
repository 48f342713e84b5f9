"""Completeness by generalised least squares, averaged over what may be wrong with the table.

Each combination of faults gives the cohorts its own weights, and so its own estimate and error.
It counts by how common it is and by how well it explains the table (Bayesian model averaging).
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from estimation.methods.adult._balance import Balance, balance_of
from estimation.methods.adult._faults import SIZES, marks_of
from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.adult.standards import CONSTANTS
from estimation.methods.cells import Floats
from jobs.messages import Refusal

COMBINATIONS = np.array(list(product(*SIZES.values())))
SIZE = dict(zip(SIZES, COMBINATIONS.T, strict=True))
WEIGHTS_FILE = CONSTANTS / "fault_weights.csv"
LEVEL = 0.95
_OLDER_COHORTS = 5
# A first guess only scales the faults, so it need not be close.
_GUESS_LIMITS = (0.02, 1.5)


@dataclass(frozen=True)
class Fits:
    """A value, or a row, for each combination of faults."""

    factor: Floats  # true deaths over registered deaths
    variance: dict[str, Floats]  # of the factor, by its cause
    log_likelihood: Floats
    misfit: Floats  # chi-square over its degrees of freedom
    found: dict[str, Floats]  # the size of each fault in this table
    cohort_weights: Floats

    @property
    def error(self) -> Floats:
        """Widened where the faults fall short of explaining the table (the Birge ratio)."""
        return np.sqrt(sum(self.variance.values()) * self.misfit.clip(1))


@dataclass(frozen=True)
class Answer:
    completeness: float
    low: float
    high: float
    balance: Balance
    fits: Fits
    chances: Floats  # of each combination, given the table

    def mean(self, values: Floats) -> float:
        return float(self.chances @ values)

    @property
    def shares_of_doubt(self) -> dict[str, float]:
        """Each cause's part in the variance. "unsure" is the doubt about which faults there are."""
        parts = {name: self.mean(each) for name, each in self.fits.variance.items()}
        parts["unsure"] = self.mean((self.fits.factor - self.mean(self.fits.factor)) ** 2)
        return {name: part / sum(parts.values()) for name, part in parts.items()}


def weigh(counts: TwoCensuses, *, mobile: bool = False, weights: Floats | None = None) -> Answer:
    """`mobile` rules out the least migration, as befits a part of a country with none recorded."""
    prior = _fitted_weights() if weights is None else weights
    if mobile:
        prior = prior * (SIZE["migration"] > min(SIZES["migration"]))
    balance = balance_of(counts)
    lost = balance.losses(counts)[-_OLDER_COHORTS:].sum()
    guess = (balance.events @ counts.deaths)[-_OLDER_COHORTS:].sum() / lost if lost > 0 else 1
    for _ in range(2):
        fits = fit_each(counts, balance, float(np.clip(guess, *_GUESS_LIMITS)))
        chances = prior * np.exp(fits.log_likelihood - fits.log_likelihood.max())
        chances /= chances.sum()
        guess = 1 / max(chances @ fits.factor, 1 / _GUESS_LIMITS[1])
    least, middle, most = _quantiles(fits, chances)
    if not least > 0:
        raise Refusal(
            "These counts cannot tell how many deaths were registered: the generations hardly "
            "shrink between the censuses, or the deaths are too few. Check that the censuses are "
            "in order and cover the same territory, add migration, or join small areas together."
        )
    return Answer(1 / middle, 1 / most, 1 / least, balance, fits, chances)


def fit_each(counts: TwoCensuses, balance: Balance, guess: float) -> Fits:
    marks = marks_of(counts, balance, guess)
    # Per head of each cohort, or the matrices would span too many powers of ten.
    scale = balance.first @ counts.pop1 + balance.second @ counts.pop2
    patterns = {name: each / scale[:, None] for name, each in marks.patterns.items()}
    always = marks.always / scale[:, None]
    each_fault = np.array([each @ each.T for each in patterns.values()])
    covariance = always @ always.T + np.tensordot(COMBINATIONS**2, each_fault, 1)
    deaths = balance.events @ counts.deaths / scale
    losses = (balance.losses(counts) - np.outer(SIZE["overstatement"], marks.overstatement)) / scale
    solved = np.linalg.solve(covariance, np.stack(np.broadcast_arrays(deaths, losses), axis=-1))
    information = solved[..., 0] @ deaths
    weights = solved[..., 0] / information[:, None]
    factor = (weights * losses).sum(axis=1)
    residuals = solved[..., 1] - factor[:, None] * solved[..., 0]
    misfit = (residuals * losses).sum(axis=1)
    log_likelihood = -(misfit + np.linalg.slogdet(covariance)[1] + np.log(information)) / 2

    found = {name: SIZE[name] ** 2 * (residuals @ each[:, 0]) for name, each in patterns.items()}
    moved = residuals @ patterns["migration"] @ marks.young_migration
    found["migration"] = SIZE["migration"] ** 2 * moved
    variance = {
        name: SIZE[name] ** 2 * ((weights @ each) ** 2).sum(axis=1)
        for name, each in patterns.items()
    }
    variance["chance"] += ((weights @ always) ** 2).sum(axis=1)
    # The better census is taken as complete, so their mean falls short by half the gap.
    factor *= np.exp(np.abs(found["coverage"]) / 2)
    misfit /= len(deaths) - 1
    return Fits(factor, variance, log_likelihood, misfit, found, weights * deaths)


def _quantiles(fits: Fits, chances: Floats) -> list[float]:
    """The limits and the median of the factor, in the mixture of the combinations."""
    from scipy.optimize import brentq
    from scipy.special import ndtr

    factor, error = fits.factor, fits.error
    ends = (factor - 6 * error).min(), (factor + 6 * error).max()
    if not np.isfinite([*ends, chances.sum()]).all():
        raise ArithmeticError
    return [
        brentq(lambda x, share: chances @ ndtr((x - factor) / error) - share, *ends, (share,))
        for share in ((1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2)
    ]


@cache
def _fitted_weights() -> Floats:
    table = np.loadtxt(WEIGHTS_FILE, delimiter=",", skiprows=1)
    assert np.array_equal(table[:, :-1], COMBINATIONS), "The sizes have changed: fit them again."
    return table[:, -1]
