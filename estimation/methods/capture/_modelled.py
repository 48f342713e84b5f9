"""The estimate that a run reports: strata, a model of capture, a third list, and borrowing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.capture import _third_list
from estimation.methods.capture._borrowing import Borrowing, find_borrowing
from estimation.methods.capture._capture_model import adjust, choose_model, fitted_shares, sums
from estimation.methods.capture._third_list import WITNESSED, Measure, pair_counts
from estimation.methods.capture.merging import STRATIFIERS, UNKNOWN, category_codes
from estimation.methods.capture.strata import COUNTS, StratifiedEstimate, _group, _summing
from estimation.methods.capture.two_lists import Z, chapman_missed

# Our assumption: the standard deviation of the logarithm of the odds ratio between one area or
# group and the next. Real pairs of lists from one study differ by about this much.
AREA_SPREAD = 0.35
# Our assumption: the factor by which a ratio measured in a third list may be off outside it.
# A declared sample is spared this, unless the overlap shows that it is not independent.
THREE_WAY = 2.0


class ModelledEstimate(StratifiedEstimate):
    """`traits` are keys that may bear on being listed, and `columns` more such keys, of which the
    strongest also divides areas into strata before age does.

    Tables that have the columns `WITNESSED` count a third list together with the first, and these
    say how many of a cell's deaths it holds. `is_sample` says that it was drawn independently.
    """

    def __init__(
        self,
        cells: pd.DataFrame,
        areas: Sequence[str] = (),
        *,
        traits: Sequence[str] = (),
        columns: Sequence[str] = (),
        is_sample: bool = False,
        borrows: bool = True,
        **options: Any,
    ) -> None:
        self._traits, self._other_columns = traits, columns
        self._is_sample, self._borrows = is_sample, borrows
        self._counted = [*COUNTS, *(name for name in WITNESSED if name in cells)]
        super().__init__(cells, areas, **options)

    def _stratifiers(self, areas: Sequence[str]) -> list[str]:
        self._area = _group(self._keys, areas)[0]
        traits = self._keys[[*self._traits, *self._other_columns]]
        self.model = choose_model(traits, self._area, self._counts)
        self._leading = [name for name in self.model.traits if name in self._other_columns][:1]
        for name in self._leading:
            self._keys[name] = _by_overlap(self._keys[name], self._counts)
        return [*self._leading, *STRATIFIERS]

    def _prepare(self, areas: Sequence[str], counts: np.ndarray) -> None:
        self._shares = fitted_shares(self.model, self._stratum, self._counts)
        found = adjust(self._shares, self._stratum, self._counts)
        self._is_own = (self._kinds == "own")[self._stratum]
        self._weights = np.where(self._is_own, found.weights, 1)
        self._errors = np.where(self._kinds == "own", found.errors, 1)
        singles = self._counts[:, :2].sum(axis=1)
        weighted, plain = sums(self._stratum, np.c_[singles * self._weights, singles]).T
        self._factors = np.where(plain > 0, weighted / np.maximum(plain, 1), 1)
        self.measure: Measure | None = None
        if self._counted != COUNTS:
            self._measure_dependence(counts)
        self._borrowing = self._find_borrowing(areas)
        self._direct = self._direct_missed(counts)

    def _measure_dependence(self, counts: np.ndarray) -> None:
        pair, third = self._witnessed(counts)
        self.measure = _third_list.measure(pair, third, self._factors, self._is_sample)
        # Where the third list lies: its deaths, by how many missed ones each stands for.
        expected = _third_list.expected_alone(pair, third, self._factors)
        per_listed = expected / np.maximum(third[:, :3].sum(axis=1), 1)
        weight = per_listed[self._stratum] * counts[:, 3:6].sum(axis=1)
        self._evidence = weight / max(weight.sum(), 1e-12)

    def _witnessed(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By stratum: the two lists' counts, and the third's. None from where a list is absent."""
        strata = sums(self._stratum, counts, len(self._strata)) * (self._kinds != "none")[:, None]
        return pair_counts(strata), strata[:, 3:]

    def _find_borrowing(self, areas: Sequence[str]) -> Borrowing | None:
        if not (self._borrows and areas):
            return None
        overlap = np.bincount(self._area, self._counts[:, 2])[self._area]
        placed = (category_codes(self._keys[areas[-1]]) != UNKNOWN) & (overlap > 0)
        return find_borrowing(
            np.where(placed, self._area, -1),
            province=_group(self._keys, areas[:-1])[0],
            lender=_group(self._keys, [*areas[:-1], *self._leading])[0],
            counts=self._counts,
        )

    def _missed_in_cells(self, counts: np.ndarray) -> np.ndarray:
        missed = self._direct_missed(counts)
        if self._borrowing is None:
            return missed
        third = counts[:, 3] + counts[:, 6] if self.measure else 0
        return self._borrowing.shared(missed, counts[:, 0] - third)

    def _direct_missed(self, counts: np.ndarray) -> np.ndarray:
        if self.measure is None:
            return self._weights * super()._missed_in_cells(counts)
        independent = self.measure.is_independent
        method = _third_list.by_overlap if independent else _third_list.within_third
        again = method(*self._witnessed(counts), self._factors)  # other links, another ratio
        pair = pair_counts(counts)
        outside = pair - counts[:, 3:6]
        a, b, m = self._basis_counts(pair if independent else outside).T
        per_single = (again or self.measure).ratio * chapman_missed(a, b, m) / np.maximum(a + b, 1)
        return self._weights * per_single[self._stratum] * outside[:, :2].sum(axis=1)

    def _rate_errors(self, part: np.ndarray, piece_part: np.ndarray, stratum: np.ndarray) -> Any:
        """A sample makes up for the error in the rates, as far as it lies in the part."""
        if not (self.measure and self.measure.is_independent):
            return self._errors[stratum]
        return self._errors[stratum] * (1 - np.bincount(part, self._evidence)[piece_part]) ** 2

    def _pooling_losses(self, part: np.ndarray, cut: np.ndarray, missed: np.ndarray) -> Any:
        if not (self.model.traits or self.measure):
            return 1
        fitted = sums(part, self._shares * (self._counts.sum(axis=1) * cut)[:, None])
        pooled = chapman_missed(*fitted.T)
        return np.where(pooled > 0, missed / np.maximum(pooled, 1e-12), 1)

    def _margins(
        self, part: np.ndarray, counts: np.ndarray, missed: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        below, above = super()._margins(part, counts, missed)
        if self.measure is None:
            return below, above
        factor = np.exp(Z * self.measure.error)
        return np.hypot(below, missed * (1 - 1 / factor)), np.hypot(above, missed * (factor - 1))

    def _multiples(self, part: np.ndarray, parts: int) -> list[np.ndarray]:
        """A measured ratio holds less surely where the third list has few of its deaths."""
        if self.measure is None:
            return super()._multiples(part, parts)
        evidence = np.bincount(self._area, self._evidence)
        places = (_summing(part, parts) * self._missed) @ _summing(self._area, len(evidence)).T
        whole = np.maximum(places.sum(axis=1), 1e-12)
        unlike = (
            evidence @ evidence
            - 2 * (places @ evidence) / whole
            + (places * places).sum(axis=1) / whole**2
        )
        unlike *= places.sum(axis=1) > 0
        outside = 1 - np.bincount(part, self._evidence, parts)
        factor = np.exp(Z * AREA_SPREAD * np.sqrt(np.clip(np.maximum(unlike, outside**2), 0, 2)))
        if not (self._is_sample and self.measure.is_independent):
            factor = np.maximum(factor, THREE_WAY)
        return [1 / factor, factor]

    def _more_columns(self, part: np.ndarray, seen: np.ndarray) -> dict[str, np.ndarray]:
        """The total without borrowing, and the odds ratios that the plausible limits span."""
        least, most = self._multiples(part, len(seen))
        ratio, factor = 1.0, 1.0
        if self.measure:
            ratio, factor = self.measure.ratio, np.exp(Z * self.measure.error)
        return {
            "direct": seen + np.bincount(part, self._direct, len(seen)),
            "low_ratio": least * ratio / factor,
            "high_ratio": most * ratio * factor,
        }


def _by_overlap(column: pd.Series, counts: np.ndarray) -> pd.Categorical:
    """In the order of their share in both lists, so that a sparse value joins one like it."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    totals = sums(codes, counts)
    order = np.argsort(totals[:, 2] / np.maximum(totals.sum(axis=1), 1), kind="stable")
    return pd.Categorical.from_codes(np.argsort(order)[codes], list(values[order]), ordered=True)
