"""The registrations that a year's deaths will get, from a list that was drawn before all had come.

Deaths early in the year have been followed longest. The share that each further day adds is taken
from the deaths followed for at least that long, and applied to the later ones. This is the
reverse-time product-limit estimate for right truncation, which actuaries call the chain ladder.
"""

from typing import NamedTuple

import numpy as np

from estimation.methods._vital.chance import gamma_limits

YEAR_DAYS = 365
# The rest are our assumptions. A delay is measured on at least this many registrations.
FEWEST_FOLLOWED = 20
# Delays must be seen for this long before anything is said of those that are longer.
SHORTEST_HORIZON = 180
# A list by year of registration may end some days early, for a holiday.
CLOSED_DAYS = 14
# With less than this share of its registrations in, a period is taken to be as large as the rest.
LEAST_SEEN = 0.2
# Delays too long to be seen yet run on for this many doublings. Each adds less by the ratio of the
# last two, for the upper limit; for the estimate that ratio keeps falling, by half at most.
DOUBLINGS, FASTEST_SLOWING = 3, 0.5
# No end is in sight if the last doubling added over `SLIGHT`, and `STEADY` of the one before it.
SLIGHT, STEADY = 0.01, 0.9

_Pending = tuple[float, float, float, np.ndarray]


class Expected(NamedTuple):
    """Only `low` is known while late registrations show no sign of ending."""

    value: float | None
    low: float
    high: float | None


class Delays:
    """`period` numbers the equal part of the year in which the deaths fell, from 0.

    `cut_off` is the last day of registration that the list covers. The year's first day is 0.
    """

    def __init__(
        self,
        period: np.ndarray,
        days: np.ndarray,
        deaths: np.ndarray,
        *,
        cut_off: int,
        year_days: int,
        periods: int,
    ) -> None:
        self._days, self._deaths = days, deaths
        day = np.arange(year_days)
        self._period_of_day, self._waited = day * periods // year_days, cut_off - day
        self._lengths = np.bincount(self._period_of_day)
        self._followed = cut_off - (np.cumsum(self._lengths) - 1)
        enough = np.cumsum(np.bincount(period, deaths, periods)) >= FEWEST_FOLLOWED
        self.horizon = max(int(self._followed[enough.argmax()]), 0) if enough.any() else 0
        self.can_project = self.horizon >= SHORTEST_HORIZON and self._waited[-1] >= -CLOSED_DAYS
        self._grid = np.zeros((periods, self.horizon + 1))
        seen = days <= self.horizon
        np.add.at(self._grid, (period[seen], days[seen]), deaths[seen])
        self._by_reach: dict[int, _Pending] = {}

    def so_far(self, days: float) -> float:
        return float(self._deaths[self._days <= days].sum())

    def expected(self, days: float = np.inf) -> Expected:
        """The registrations within `days` of death, with those still to come."""
        reach = int(min(days, self.horizon))
        pending, variance, weight, curve = self._pending(reach)
        low, high = map(float, gamma_limits(pending, variance, weight))
        seen = self.so_far(days)
        if days <= reach:
            return Expected(seen + pending, seen + low, seen + high)
        # What the last three doublings of the delay added, and by what ratio each added less.
        last, before, earliest = -np.diff(curve[reach // 2 ** np.arange(4)])
        ratio = min(last / before, 1) if before else 1
        if days == np.inf and ratio > STEADY and last > SLIGHT:
            return Expected(None, seen + low, None)
        slowing = np.clip(ratio * earliest / before, FASTEST_SLOWING, 1) if before else 1
        steps = np.arange(DOUBLINGS)
        size = last * (self.so_far(reach) + pending) * np.clip(np.log2(days / reach) - steps, 0, 1)
        already = seen - self.so_far(reach)
        likely, most = (
            max(float(size @ np.cumprod(ratio * rate ** (steps + 1))) - already, 0)
            for rate in (slowing, 1)
        )
        return Expected(seen + pending + likely, seen + low, seen + high + most)

    def curve(self, days: np.ndarray) -> np.ndarray:
        """The registrations within each number of days, up to the horizon."""
        pending, _, _, curve = self._pending(self.horizon)
        return (self.so_far(self.horizon) + pending) * curve[days]

    def _pending(self, reach: int) -> _Pending:
        if reach not in self._by_reach:
            self._by_reach[reach] = self._project(reach)
        return self._by_reach[reach]

    def _project(self, reach: int) -> _Pending:
        """Those to come within `reach`, their variance, one event's weight, and the curve."""
        grid = self._grid[:, : reach + 1]
        in_view = np.arange(reach + 1) <= self._followed[:, None]
        new, known = ((each * in_view).sum(axis=0) for each in (grid, grid.cumsum(axis=1)))
        earlier = np.divide(known - new, known, out=np.ones(reach + 1), where=known > 0)
        curve = np.append(np.cumprod(earlier[:0:-1])[::-1], 1)
        seen = np.where(self._waited < 0, 0, curve[self._waited.clip(0, reach)])
        share = np.bincount(self._period_of_day, seen) / self._lengths
        counts, sound = grid.sum(axis=1), share >= LEAST_SEEN
        sizes = counts / np.maximum(share, LEAST_SEEN)
        sizes[~sound] = sizes[sound].mean()
        pending = sizes * (1 - share)
        # Greenwood's variance: an error in one day's share moves all that are not yet past it.
        waiting = np.bincount(
            (self._waited + 1).clip(0, reach + 1),
            (sizes / self._lengths)[self._period_of_day],
            reach + 2,
        )
        weights = waiting.cumsum()[:-1] / np.maximum(known, 1) * (curve > 0)
        variance = (weights[1:] ** 2 * new[1:] / np.maximum(earlier[1:], LEAST_SEEN)).sum()
        variance += (pending / np.maximum(share, LEAST_SEEN)).sum()
        return float(pending.sum()), float(variance), float(weights.mean()), curve
