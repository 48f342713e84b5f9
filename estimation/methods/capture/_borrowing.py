"""Empirical Bayes for small districts.

A district's missed deaths are those that only the first list holds, times the odds that the first
list misses a death. Those odds come from the few registered deaths that it lacks, so they are the
unsteady part. They are drawn towards the province's, by the beta-binomial model.
"""

from dataclasses import dataclass

import numpy as np

from estimation.methods.capture._capture_model import sums

# Our rules. With fewer comparisons between districts, their spread cannot be estimated. However
# alike they seem, the province never counts for more than this many of a district's own deaths.
FEWEST_COMPARISONS = 4
MOST_STRENGTH = 100


@dataclass(frozen=True)
class Borrowing:
    lender: np.ndarray  # for each cell, the number of the like cells of its province
    weight: np.ndarray  # for each cell, the share of its estimate that it borrows

    def shared(self, missed: np.ndarray, first_only: np.ndarray) -> np.ndarray:
        """The borrowed shares are pooled and dealt out again, so a province's total stays."""
        lent, claims = self.weight * missed, self.weight * first_only
        pool, claimed = np.bincount(self.lender, lent), np.bincount(self.lender, claims)
        dealt = claims * (pool / np.maximum(claimed, 1e-12))[self.lender]
        return missed - lent + dealt


def find_borrowing(
    district: np.ndarray, province: np.ndarray, lender: np.ndarray, counts: np.ndarray
) -> Borrowing | None:
    """Each argument has a row for each cell. Those that take no part have a `district` of -1."""
    part = district >= 0
    both, second = counts[:, 2] * part, counts[:, 1:3].sum(axis=1) * part
    rate = (np.bincount(lender, both) / np.maximum(np.bincount(lender, second), 1))[lender]
    whole = np.maximum(np.bincount(province, second), 1)[province]
    columns = [second, both - second * rate, second * rate * (1 - rate), second / whole]
    size, gap, variance, share = sums(district + 1, np.column_stack(columns)).T
    told = variance > 0
    comparisons = (1 - share[told]).sum()
    if comparisons < FEWEST_COMPARISONS - 1e-9:
        return None
    # By the method of moments: the correlation between two deaths of one district.
    excess = (gap[told] ** 2 / variance[told]).sum() - comparisons
    correlation = excess / max(((size - 1) * (1 - share))[told].sum(), 1)
    strength = max(1 / max(correlation, 1 / (MOST_STRENGTH + 1)) - 1, 0)
    weight = strength / np.maximum(strength + size, 1)
    return Borrowing(lender, part * weight[district + 1])
