"""Who is missed, by the lists' other columns and by two things crossed.

What both sides state divides the estimate. What only the leading lists state divides their own
deaths, and says what share of each group is registered. What only civil registration states
cannot say who is missing from it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import pandas as pd

from estimation._labels import UNKNOWN
from estimation._tallied import cells
from estimation.methods._causes.classify import classify
from estimation.running.capture import Capture
from linkage.tallies import Tallies
from linkage.tallies._profiles import CIVIL, LEADING, SHARED
from registry._holdings import all_sources

CROSSED = ("age", "sex", "residence")
# Crossed tables grow with the square of the columns, and are too thin in most districts.
MOST_CROSSED = 4
CROSSED_LEVELS = 2
CAUSE = "cause"


@dataclass(frozen=True)
class Trait:
    key: str  # of the cells
    heading: str = ""  # of a column that is no known field
    held_by: str = SHARED
    restricted: bool = False


class Breakdowns:
    def __init__(self, capture: Capture, tallies: Tallies) -> None:
        self.capture = capture
        self.found: dict[int, list[dict[str, Any]]] = defaultdict(list)
        if not (capture.estimate and capture.civil):
            return
        columns = list(self._columns(tallies))
        usable = [each for each in columns if each.held_by != CIVIL]
        own = [Trait(key) for key in CROSSED]
        for traits in (
            *([each] for each in columns),
            *combinations([*usable[:MOST_CROSSED], *own], 2),
        ):
            self._add(traits, capture.listed)
        if len(tallies.leading_causes):
            self._add_causes(tallies.leading_causes)

    def _columns(self, tallies: Tallies) -> Iterator[Trait]:
        """A column's values are restricted until every source that fills it has opened it."""
        sources = {source.pk: source for source in all_sources()}
        keys = cells.column_keys(tallies)
        for heading, rows in tallies.columns.groupby("column") if len(tallies.columns) else ():
            is_open = all(sources[pk].opens(heading) for pk in rows["source"])
            yield Trait(keys.get(heading, ""), heading, rows["held_by"].iloc[0], not is_open)

    def _add_causes(self, causes: pd.DataFrame) -> None:
        first, second = (
            cells.marked(causes["pattern"], side) for side in cells.sides(self.capture.sources)
        )
        groups = {code: classify(code).group or UNKNOWN for code in causes["cause"].unique()}
        listed = causes.assign(
            cause=causes["cause"].map(groups),
            first_only=causes["deaths"] * (first & ~second),
            both=causes["deaths"] * (first & second),
        )
        if (listed[CAUSE] != UNKNOWN).any():
            cause = Trait(CAUSE, held_by=LEADING if first.any() else CIVIL, restricted=True)
            self._add([cause], listed)
            if first.any():
                self._add([cause, Trait("sex")], listed)

    def _add(self, traits: Sequence[Trait], listed: pd.DataFrame) -> None:
        keys, holders = [each.key for each in traits], {each.held_by for each in traits}
        held_by = next(each for each in (CIVIL, LEADING, SHARED) if each in holders)
        if held_by == CIVIL:
            parts: dict[int, list[dict[str, Any]]] = {}
        elif held_by == LEADING:
            parts = self._listed(listed, keys)
        else:
            parts = self.capture.groups_by(keys, CROSSED_LEVELS if keys[1:] else None)
        about = {
            "by": [{"key": each.key, "heading": each.heading} for each in traits],
            "held_by": held_by,
            "restricted": any(each.restricted for each in traits),
        }
        for pk, area in self.capture.tree.areas.items():
            if len(traits) == 1 or area.level < CROSSED_LEVELS:
                self.found[pk].append(about | {"parts": parts.get(pk, [])})

    def _listed(self, listed: pd.DataFrame, keys: list[str]) -> dict[int, list[dict[str, Any]]]:
        found = defaultdict(list)
        for row in self.capture.tree.add_up(listed, keys, ["first_only", "both"]).to_dict(
            "records"
        ):
            if row["first_only"] or row["both"]:
                values = [row[key] for key in keys]
                own = {"values": values, "overlap": [row["first_only"], row["both"]]}
                found[row["area"]].append(own)
        return found
