"""Capture-recapture for a country's year, cut into the figures of each area.

The whole country is always estimated, so that a district's own run gives the same figures as a
national one.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.capture import COUNTS, SHOWN, StratifiedEstimate
from estimation.methods.capture._dependence import ASSUMED
from estimation.methods.capture.two_lists import chao_bound, chapman_missed
from estimation.reports.counts import LIMITS
from estimation.reports.labels import DELAYS, UNKNOWN
from estimation.running import cells
from estimation.running.tree import NOT_STATED, PATH, Tree
from linkage.tallies import Tallies
from registry.models import Source

Part = dict[str, Any]
LISTED = ["seen", "registered", "recovered", *COUNTS]
# When more than this share of the deaths that only one side holds lack a fact, the groups of
# that fact say more about who wrote it down than about who was missed.
MOST_UNSTATED = 0.25
FEWEST_UNSTATED = 10


class Capture:
    def __init__(self, tree: Tree, tallies: Tallies, sources: Sequence[Source]) -> None:
        self.tree, self.sources = tree, sources
        self.civil = cells.civil_places(sources)
        self.estimate = self._stratified(tallies)
        listed = self._listed(tallies.counts)
        self._parts = {
            dimension: self._parts_by(listed, dimension)
            for dimension in (None, "under_five", *cells.GROUP_ORDER)
        }
        self._overlap = self._by_area(tallies.counts, ["pattern", "recovered"], ["deaths"])
        self._rows = self._by_area(tallies.rows, ["source"], ["rows", "duplicates"])
        self._delays = self._by_area(self._binned(tallies.delays), ["delay"], ["deaths"])

    def _stratified(self, tallies: Tallies) -> StratifiedEstimate | None:
        if len(self.sources) < 2:
            return None
        table, others = cells.cell_tables(
            self.tree, tallies.counts, tallies.differences, self.sources
        )
        return StratifiedEstimate(
            table,
            PATH[1:],
            draws=[others.get(str(draw), table) for draw in range(tallies.draws)],
            accepted=others.get("accepted"),
            rejected=others.get("rejected"),
        )

    def _listed(self, counts: pd.DataFrame) -> pd.DataFrame:
        """A registration that follow-up brought about counts as recovered, not as registered."""
        deaths = counts["deaths"].to_numpy(dtype=np.int64)
        registered = cells.marked(counts["pattern"], self.civil)
        recovered = cells.marked(counts["recovered"], self.civil) & ~registered
        frame = cells.with_groups(cells.two_list_counts(counts, self.sources))
        return frame.assign(
            seen=frame[COUNTS].sum(axis=1),
            registered=deaths * registered,
            recovered=deaths * recovered,
        )

    def _binned(self, delays: pd.DataFrame) -> pd.DataFrame:
        civil = delays[delays["source"].isin([self.sources[place].pk for place in self.civil])]
        civil = civil[civil["days"] >= 0]
        return civil.assign(delay=np.searchsorted(list(map(float, DELAYS)), civil["days"]))

    def _by_area(
        self, frame: pd.DataFrame, by: list[str], columns: list[str]
    ) -> dict[int, list[dict[str, Any]]]:
        found = defaultdict(list)
        for row in self.tree.add_up(frame, by, columns).to_dict("records") if len(frame) else []:
            found[row["area"]].append(row)
        return found

    def _parts_by(self, listed: pd.DataFrame, dimension: str | None) -> dict[int, dict[Any, Part]]:
        """Counts and estimates by area, and then by the group of a dimension."""
        by = [dimension] if dimension else []
        parts: dict[int, dict[Any, Part]] = defaultdict(dict)
        for area, rows in self._by_area(listed, by, LISTED).items():
            parts[area] = {row.get(dimension or ""): row for row in rows}
        for level in PATH if self.estimate else []:
            for row in self.estimate.breakdown([level, *by], below_seen=True).to_dict("records"):  # type: ignore[union-attr]
                if row[level] != NOT_STATED:
                    parts[int(row[level])].get(row.get(dimension), {}).update(row)
        return parts

    def _stored(self, part: Part) -> Part:
        status = part.get("status", "list_absent")
        shown = status in SHOWN
        return {
            "status": status,
            "seen": part["seen"],
            "registered": part["registered"] if self.civil else None,
            "recovered": part["recovered"],
            "total": part["estimate"] if shown else None,
            **{name: part[name] if shown else None for name in LIMITS},
            **({"overlap": [part[name] for name in COUNTS]} if self.estimate else {}),
        }

    def whole(self, area: int) -> Part | None:
        """All that was worked out for the area, if a list holds a death in it."""
        return self._parts[None][area].get(None)

    def headline(self, area: int) -> Part | None:
        whole = self.whole(area)
        if not whole:
            return None
        dependence = {"basis": "assumed", "value": 1, **ASSUMED._asdict()}
        return self._stored(whole) | {"dependence": dependence}

    def details(self, area: int) -> dict[str, Any]:
        children = {
            "infant": self._parts["age"][area].get("0"),
            "under_five": self._parts["under_five"][area].get(True),
        }
        return {
            "groups": {dimension: self._groups(area, dimension) for dimension in cells.GROUP_ORDER},
            "children": {name: self._stored(part) for name, part in children.items() if part},
            "lists": self._lists(area),
            "overlap": self._patterns(area),
            "delay": self._delay(area),
            "checks": self._checks(area),
        }

    def _groups(self, area: int, dimension: str) -> list[Part]:
        parts = self._parts[dimension][area]
        unfair = UNKNOWN in parts and self.is_unfair(parts[UNKNOWN], area)
        return [
            {"group": key}
            | self._stored(parts[key] | ({"status": "often_unstated"} if unfair else {}))
            for key in cells.GROUP_ORDER[dimension]
            if key in parts
        ]

    def is_unfair(self, unstated: Part, area: int) -> bool:
        whole = self._parts[None][area][None]
        return any(
            unstated[name] >= FEWEST_UNSTATED and unstated[name] > MOST_UNSTATED * whole[name]
            for name in COUNTS[:2]
        )

    def _lists(self, area: int) -> list[Part]:
        rows = {row["source"]: row for row in self._rows[area]}
        cut = self._overlap[area]
        return [
            {
                "source": source.slug,
                "rows": rows.get(source.pk, {}).get("rows", 0),
                "duplicates": rows.get(source.pk, {}).get("duplicates", 0),
                "listed": sum(row["deaths"] for row in cut if row["pattern"][place] == "1"),
                "recovered": sum(row["deaths"] for row in cut if row["recovered"][place] == "1"),
            }
            for place, source in enumerate(self.sources)
        ]

    def _patterns(self, area: int) -> list[Part]:
        """Empty combinations too, which a viewer must not tell from small."""
        deaths = dict.fromkeys(patterns_of(len(self.sources)), 0)
        for row in self._overlap[area]:
            if "1" in row["pattern"]:
                deaths[row["pattern"]] += row["deaths"]
        return [
            {
                "sources": [s.slug for s, m in zip(self.sources, pattern, strict=True) if m == "1"],
                "deaths": count,
            }
            for pattern, count in deaths.items()
        ]

    def _delay(self, area: int) -> list[Part]:
        deaths = {row["delay"]: row["deaths"] for row in self._delays[area]}
        bins = [{"up_to_days": key, "deaths": deaths.get(n, 0)} for n, key in enumerate(DELAYS)]
        return bins if deaths else []

    def _checks(self, area: int) -> Part:
        whole = self._parts[None][area][None]
        if whole.get("status") not in SHOWN:
            return {}
        in_one, in_two = (
            sum(row["deaths"] for row in self._overlap[area] if row["pattern"].count("1") == lists)
            for lists in (1, 2)
        )
        return {
            "if_accepted": whole["if_accepted"],
            "if_rejected": whole["if_rejected"],
            "pooled": whole["seen"] + float(chapman_missed(*(whole[name] for name in COUNTS))),
            "chao": chao_bound(whole["seen"], in_one, in_two, len(self.sources)),
        }


def patterns_of(lists: int) -> list[str]:
    """Every combination of lists, those of fewest lists first."""
    patterns = [format(number, f"0{lists}b") for number in range(2**lists - 1, 0, -1)]
    return sorted(patterns, key=lambda pattern: pattern.count("1"))
