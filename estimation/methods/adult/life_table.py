"""The life table from age 5 that corrected deaths give, smoothed against a standard."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.adult.counts import and_over
from estimation.methods.adult.standards import standard_survivors
from estimation.methods.cells import Floats
from estimation.methods.life_tables.logit import fit_line, logit, survivors_of
from jobs.messages import Refusal


@dataclass(frozen=True)
class AdultLifeTable:
    """Arrays start at age 5. `mx` and `lx` run to the open age, the fitted ones to 100."""

    mx: Floats
    lx: Floats
    alpha: float
    beta: float
    fitted_lx: Floats
    fitted_ex: Floats

    @property
    def q45_15(self) -> float:
        return _dying_from_15_to_60(self.lx)

    @property
    def fitted_q45_15(self) -> float:
        return _dying_from_15_to_60(self.fitted_lx)

    @property
    def e_open(self) -> float:
        return float(self.fitted_ex[len(self.lx) - 1])


def adult_life_table(mx: Floats, sex: str, family: str = "west") -> AdultLifeTable:
    """From death rates at 5-9, 10-14 and so on up to the open group."""
    qx = 5 * mx[:-1] / (1 + 2.5 * mx[:-1])
    lx = np.append(1, np.cumprod(1 - qx))
    fitted_ages = slice(45 // 5 - 1, min(75 // 5, len(lx)))
    if not ((qx < 1).all() and (lx[fitted_ages] < 1).all()):
        raise Refusal(
            "No life table can be built: the corrected death rates are zero at all younger ages or "
            "impossibly high at some age. Check the counts, or join small areas together."
        )
    standard = standard_survivors(family, sex)
    alpha, beta = fit_line(logit(standard[fitted_ages]), logit(lx[fitted_ages]))
    fitted = np.concatenate([[1], survivors_of(alpha + beta * logit(standard[1:])), [0]])
    years_left = and_over(2.5 * (fitted[:-1] + fitted[1:]))
    return AdultLifeTable(mx, lx, alpha, beta, fitted[:-1], years_left / fitted[:-1])


def _dying_from_15_to_60(lx: Floats) -> float:
    return float(1 - lx[60 // 5 - 1] / lx[15 // 5 - 1])
