"""Two-list estimates for a table of cells, with parts that add up to their whole."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse

from estimation.methods._odds_ratios import ASSUMED, OddsRatios
from estimation.methods.capture._dependence import margin_at
from estimation.methods.capture.intervals import add_linkage_doubt, sampling_margins
from estimation.methods.capture.merging import STRATIFIERS, TELLING_DEATHS, merge_strata
from estimation.methods.capture.two_lists import MIN_OVERLAP, chapman_missed, chapman_variance
from jobs.messages import Refusal

COUNTS = ["first_only", "second_only", "both"]
# "partial": some of the part lies where nothing could be estimated, so its total is too low.
Status = Literal["estimated", "partial", "too_little_data", "list_absent"]
SHOWN: tuple[Status, ...] = ("estimated", "partial")


class StratifiedEstimate:
    """Chapman's estimate in each stratum, shared among the stratum's cells.

    `cells` has the columns `COUNTS`; every other column is a key. `areas` names the keys of the
    area path, widest first. `age_group`, `residence` and `sex` divide areas into strata. Any
    other key, such as a month, serves only for breakdowns. An unstated value is None or "".

    `draws` are the same table under linkages drawn from the match probabilities, and `accepted`
    and `rejected` under the two ways to settle every undecided pair. They may hold other cells,
    but are read fastest with the same keys in the same order. Strata follow `cells` alone.

    `odds_ratios` is the dependence between the lists that the plausible limits allow for.
    """

    _counted = COUNTS

    def __init__(
        self,
        cells: pd.DataFrame,
        areas: Sequence[str] = (),
        *,
        draws: Sequence[pd.DataFrame] = (),
        accepted: pd.DataFrame | None = None,
        rejected: pd.DataFrame | None = None,
        min_overlap: int = MIN_OVERLAP,
        odds_ratios: OddsRatios = ASSUMED,
    ) -> None:
        if min_overlap < 1:
            raise Refusal("The smallest overlap must be 1 or more.")
        self.min_overlap, self.odds_ratios = min_overlap, odds_ratios
        extremes = [cells if table is None else table for table in (accepted, rejected)]
        self._keys, (counts, *others) = _align([cells, *extremes, *draws], self._counted)
        self._counts = counts[:, :3]
        if not self._counts.any():
            raise Refusal("There are no deaths in either list.")
        self._stratify(areas)
        self._prepare(areas, counts)
        self._missed = self._missed_in_cells(counts)
        self._other_totals = np.column_stack(
            [each[:, :3].sum(axis=1) + self._missed_in_cells(each) for each in others]
        )
        seen = [each[:, :3].sum(axis=1, dtype=np.int32) for each in others]
        self._drawn_seen = np.column_stack(seen)[:, 2:].copy()

    def _stratifiers(self, areas: Sequence[str]) -> Sequence[str]:
        return STRATIFIERS

    def _prepare(self, areas: Sequence[str], counts: np.ndarray) -> None:
        """For an estimate that fits more than the strata."""

    def _stratify(self, areas: Sequence[str]) -> None:
        names = [*areas, *(name for name in self._stratifiers(areas) if name in self._keys)]
        unit, self._units = _group(self._keys, names)
        self._to_units = _summing(unit, len(self._units))
        unit_counts = self._to_units @ self._counts
        self._strata = merge_strata(self._units, unit_counts, areas, self.min_overlap)
        stratum_of_unit = np.empty(len(self._units), dtype=int)
        for number, stratum in enumerate(self._strata):
            stratum_of_unit[stratum.members] = number
        self._stratum = stratum_of_unit[unit]
        self._kinds = np.array([stratum.kind for stratum in self._strata])
        bases = [stratum.basis for stratum in self._strata]
        columns, ends = np.concatenate(bases), np.cumsum([0, *map(len, bases)])
        shape = (len(bases), len(self._units))
        self._to_bases = sparse.csr_array((np.ones(len(columns)), columns, ends), shape=shape)

    def _basis_counts(self, counts: np.ndarray) -> np.ndarray:
        return self._to_bases @ (self._to_units @ counts)

    def _missed_in_cells(self, counts: np.ndarray) -> np.ndarray:
        """Each cell takes its share of the deaths that only one list holds."""
        a, b, m = self._basis_counts(counts[:, :3]).T
        per_single = chapman_missed(a, b, m) / np.maximum(a + b, 1)
        return per_single[self._stratum] * (counts[:, 0] + counts[:, 1])

    def strata(self) -> pd.DataFrame:
        """What was merged: a row for each stratum, with a tuple of the labels under each key."""
        labels = {name: self._units[name].to_numpy(dtype=object) for name in self._units}
        table = pd.DataFrame(
            {
                name: [tuple(dict.fromkeys(values[stratum.members])) for stratum in self._strata]
                for name, values in labels.items()
            },
            index=range(len(self._strata)),
        )
        to_strata = _summing(self._stratum, len(self._strata))
        table[COUNTS] = to_strata @ self._counts
        merged = [len(stratum.members) > 1 for stratum in self._strata]
        return table.assign(missed=to_strata @ self._missed, kind=self._kinds, merged=merged)

    def breakdown(
        self, by: Sequence[str] = (), *, whole_deaths: bool = True, below_seen: bool = False
    ) -> pd.DataFrame:
        """A row for each combination of the keys `by`; with none, one row for the whole.

        Every row has an `estimate`, so that rows add up, but show it only where `status` is one
        of `SHOWN`. `high` is NaN where no death is in both lists. `plausible_low` and
        `plausible_high` also allow for dependence between the lists.

        The limits are whole deaths unless `whole_deaths` is off. Where only a death or two is
        missed, the unrounded ones hold the truth in about 9 cases of 10.

        `low` stops at the deaths seen. With `below_seen` it may go down to the fewest seen under
        any draw, which is sounder where many likely pairs are left unlinked.
        """
        part, table = _group(self._keys, by)
        to_parts = _summing(part, len(table))
        counts, missed = to_parts @ self._counts, to_parts @ self._missed
        seen = counts.sum(axis=1)
        estimate = seen + missed
        others = to_parts @ self._other_totals
        drawn_seen = to_parts @ self._drawn_seen
        low, high = self._limits(
            part, counts, missed, drawn_seen, drawn_missed=others[:, 2:] - drawn_seen
        )
        low = np.fmax(low, np.c_[seen, drawn_seen].min(axis=1) if below_seen else seen)
        if whole_deaths:
            low, high = np.minimum(np.rint(low), np.floor(estimate)), np.ceil(high)
        unestimated = to_parts @ (self._counts.sum(axis=1) * (self._kinds == "none")[self._stratum])
        columns = dict(zip(COUNTS, counts.T, strict=True)) | {
            "seen": seen,
            "missed": missed,
            "estimate": estimate,
            "low": low[0],
            "high": high[0],
            "plausible_low": low.min(axis=0),
            "plausible_high": high.max(axis=0),
            "if_accepted": others[:, 0],
            "if_rejected": others[:, 1],
            "unestimated": unestimated,
            "status": self._status(counts, unestimated),
        }
        columns |= _completeness(columns) | self._more_columns(part, seen)
        return pd.DataFrame(dict(table.items()) | columns)

    def _totals(self, by: Sequence[str]) -> pd.DataFrame:
        """The `estimate` of `breakdown` alone, which costs far less than its limits."""
        part, table = _group(self._keys, by)
        return table.assign(estimate=np.bincount(part, self._counts.sum(axis=1) + self._missed))

    def _more_columns(self, part: np.ndarray, seen: np.ndarray) -> dict[str, np.ndarray]:
        return {}

    def _limits(
        self,
        part: np.ndarray,
        counts: np.ndarray,
        missed: np.ndarray,
        drawn_seen: np.ndarray,
        drawn_missed: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Lower and upper limits: a row as estimated, and one for each end of the dependence."""
        margins = self._margins(part, counts, missed)
        cases = [(np.ones(len(counts)), *margins)] + [
            (times, *(margin_at(times, missed, margin) for margin in margins))
            for times in self._multiples(part, len(counts))
        ]
        lows, highs = [], []
        for times, below, above in cases:
            estimate = counts.sum(axis=1) + times * missed
            drawn = drawn_seen + times[:, None] * drawn_missed
            below, above = add_linkage_doubt(estimate, below, above, drawn)
            lows.append(estimate - below)
            highs.append(estimate + above)
        return np.array(lows), np.array(highs)

    def _multiples(self, part: np.ndarray, parts: int) -> list[np.ndarray]:
        """The least and the most by which dependence may multiply each part's missed deaths."""
        return [np.full(parts, ratio) for ratio in self.odds_ratios]

    def _status(self, counts: np.ndarray, unestimated: np.ndarray) -> np.ndarray:
        a, b, m = counts.T
        absent = (m + np.minimum(a, b) == 0) & (a + b >= TELLING_DEATHS)
        return np.select(
            [absent, m < self.min_overlap, unestimated > 0],
            ["list_absent", "too_little_data", "partial"],
            "estimated",
        )

    def _margins(
        self, part: np.ndarray, counts: np.ndarray, missed: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Sampling margins, worked out from the pieces into which the parts cut the strata."""
        pieces, piece = np.unique(part * len(self._strata) + self._stratum, return_inverse=True)
        piece_part, stratum = np.divmod(pieces, len(self._strata))
        to_pieces, to_parts = _summing(piece, len(pieces)), _summing(piece_part, len(counts))
        piece_counts, piece_missed = to_pieces @ self._counts, to_pieces @ self._missed
        basis = self._basis_counts(self._counts)[stratum]
        share = piece_missed / np.maximum(chapman_missed(*basis.T), 1e-12)
        # Chance in the piece's own missed deaths, and its share of the error in the stratum's rate.
        rate_error = chapman_variance(*basis.T) - chapman_missed(*basis.T)
        rate_error = rate_error * self._rate_errors(part, piece_part, stratum)
        variance = piece_missed + share**2 * rate_error

        # Sharing assumes that a stratum is alike throughout. Where a part's cut pieces have
        # enough overlap to speak for themselves, the interval also takes in what they say.
        cut = (self._kinds[stratum] == "own") & (piece_counts != basis).any(axis=1)
        own = to_parts @ (piece_counts * cut[:, None])
        speaks = own[:, 2] >= self.min_overlap
        shared = to_parts @ (piece_missed * cut)
        loss = self._pooling_losses(part, cut[piece], shared)
        shift = speaks * (loss * chapman_missed(*own.T) - shared)
        extra = speaks * np.maximum(chapman_variance(*own.T) - to_parts @ (variance * cut), 0)
        thin = counts[:, 2] < self.min_overlap
        below, above = sampling_margins(counts, missed, to_parts @ variance + extra, thin)
        return below + np.maximum(-shift, 0), above + np.maximum(shift, 0)

    def _rate_errors(self, part: np.ndarray, piece_part: np.ndarray, stratum: np.ndarray) -> Any:
        """What multiplies, for each piece, the variance of its stratum's rate."""
        return 1

    def _pooling_losses(self, part: np.ndarray, cut: np.ndarray, missed: np.ndarray) -> Any:
        """What makes up, for each part, for pooling the unlike deaths of its cut cells."""
        return 1


@np.errstate(invalid="ignore")  # a group with no deaths has no completeness
def _completeness(table: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    shares = {}
    for name in ("first", "second"):
        listed = table[f"{name}_only"] + table["both"]
        for suffix, total in (("", "estimate"), ("_low", "high"), ("_high", "low")):
            shares[f"{name}_completeness{suffix}"] = listed / np.maximum(table[total], listed)
    return shares


def _group(keys: pd.DataFrame, names: Sequence[str]) -> tuple[np.ndarray, pd.DataFrame]:
    """The number of each row's group, and the keys of the groups in order of first appearance."""
    if not names:
        return np.zeros(len(keys), dtype=int), pd.DataFrame(index=range(1))
    number = keys.groupby(list(names), sort=False, dropna=False).ngroup().to_numpy()
    first = np.unique(number, return_index=True)[1]
    return number, keys[list(names)].iloc[first].reset_index(drop=True)


def _summing(group: np.ndarray, groups: int) -> sparse.csc_array:
    """The matrix that adds rows up by group."""
    rows = len(group)
    ones = np.ones(rows, dtype=np.int64)
    return sparse.csc_array((ones, group, np.arange(rows + 1)), shape=(groups, rows))


def _align(
    tables: Sequence[pd.DataFrame], counted: list[str]
) -> tuple[pd.DataFrame, list[np.ndarray]]:
    """The cells that occur in any table, and each table's counts in that order."""
    base = tables[0].drop(columns=counted)
    names = list(base.columns)
    base_cells, keys = _group(base, names)
    aligned = []
    for table in tables:
        cell = base_cells
        if not table[names].equals(base):
            known = len(keys)
            cell, keys = _group(pd.concat([keys, table[names]], ignore_index=True), names)
            cell = cell[known:]
        aligned.append(_summing(cell, len(keys)) @ _whole_counts(table[counted]))
    for number, counts in enumerate(aligned):
        aligned[number] = np.pad(counts, ((0, len(keys) - len(counts)), (0, 0)))
    return keys, aligned


def _whole_counts(table: pd.DataFrame) -> np.ndarray:
    counts = table.to_numpy(dtype=float)
    if not ((counts >= 0) & (counts == np.floor(counts))).all():
        raise Refusal("Counts of deaths must be whole numbers of zero or more.")
    return counts.astype(np.int64)
