"""How soon each area's deaths were registered, and how many registrations are still to come."""

from datetime import timedelta
from functools import cache
from typing import Any

import numpy as np

from estimation.methods._vital.timeliness import YEAR_DAYS, Delays
from estimation.models import AreaResult
from estimation.running._statistics.rows import rows_within
from estimation.running.areas import AreaResults
from linkage.tallies import _PERIODS, Tallies
from registry.years import days_of

CURVE_DAYS = (0, 1, 3, 7, 14, 21, 30, 45, 60, 90, 120, 180)
YEARS_APART = 3  # the year of death, the next, and any later
# Our assumption: with fewer of the registrations dated, those that are may not speak for the rest.
LEAST_DATED = 0.5
# Doubtful links move the registered deaths a little. More than this are dated only where the run
# leaves out the ages that one list never looked for.
MOST_DATED = 1.1


class Timeliness:
    def __init__(self, found: AreaResults, tallies: Tallies) -> None:
        run, self.tree = found.run, found.tree
        self.deadline, self.cut_off = run.options["deadline_days"], tallies.cut_off
        self.first_day, last_day = days_of(run.year, run.calendar)
        self.year_days = (last_day - self.first_day).days + 1
        self.is_tallied = "period" in tallies.delays
        civil = [found.sources[place].pk for place in found.capture.civil]
        delays = tallies.delays[tallies.delays["source"].isin(civil)]
        self.rows = rows_within(self.tree, delays)
        self.columns = {name: delays[name].to_numpy(dtype=int) for name in delays}
        self.curve_days = np.array(sorted({*CURVE_DAYS, min(self.deadline, CURVE_DAYS[-1])}))
        self.curve, self.delays = cache(self._curve), cache(self._delays)

    def of(self, result: AreaResult) -> dict[str, Any]:
        topic, registered = {"topic": "timeliness"}, result.headline["registered"]
        if not self.is_tallied:
            return topic | {"needs": "linking"}
        rows = self.rows[result.area_id]
        deaths = self.columns["deaths"][rows]
        dated = int(deaths.sum())
        if not (dated and registered) or self.cut_off is None or dated < LEAST_DATED * registered:
            return topic | {"needs": "dates"}
        delays = self.delays(result.area_id)
        on_time, in_a_year = delays.so_far(self.deadline), delays.so_far(YEAR_DAYS)
        years = self.columns["years_later"][rows].clip(max=YEARS_APART - 1)
        parts = (self.curve(part.pk) | {"name": part.name} for part in self._parts(result.area_id))
        return topic | {
            "deadline": str(self.deadline),
            "cut_off": self.first_day + timedelta(days=self.cut_off),
            "horizon": str(delays.horizon),
            "dated": dated,
            "undated": max(registered - dated, 0),
            "on_time": int(on_time),
            "late": int(in_a_year - on_time),
            "delayed": int(dated - in_a_year),
            "by_year": np.bincount(years, deaths, YEARS_APART).astype(int),
            "curve_days": list(map(str, self.curve_days)),
            "curve": self.curve(result.area_id),
            "parts": list(parts),
            **self._expected(delays, registered, dated),
        }

    def _parts(self, area: int) -> list[Any]:
        """Where an area has one part, such as the only province, that part's own."""
        parts = sorted(self.tree.children[area], key=lambda part: part.name)
        return self._parts(parts[0].pk) if len(parts) == 1 else parts

    def _delays(self, area: int) -> Delays:
        return Delays(
            *(self.columns[name][self.rows[area]] for name in ("period", "days", "deaths")),
            cut_off=self.cut_off or 0,
            year_days=self.year_days,
            periods=_PERIODS,
        )

    def _expected(self, delays: Delays, registered: int, dated: int) -> dict[str, Any]:
        """Undated registrations are taken to be as timely as the dated."""
        if dated > MOST_DATED * registered:
            return {"not_expected": "other_ages"}
        if not delays.can_project:
            return {"not_expected": "too_soon"}
        limits = {"deadline": self.deadline, "year": YEAR_DAYS, "end": np.inf}
        return {
            "expected": {
                name: {
                    key: count and count * registered / dated
                    for key, count in delays.expected(days)._asdict().items()
                }
                for name, days in limits.items()
            }
        }

    def _curve(self, area: int) -> dict[str, Any]:
        """The registrations by each day, `of` those within a year."""
        delays = self.delays(area)
        if not delays.can_project:
            return {"deaths": [0] * len(self.curve_days), "of": 0}
        return {"deaths": delays.curve(self.curve_days), "of": delays.expected(YEAR_DAYS).value}
