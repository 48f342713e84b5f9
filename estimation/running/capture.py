"""Capture-recapture for a country's year, cut into the figures of each area.

The whole country is always estimated, so that a district's own run gives the same figures as a
national one.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from estimation._counts import LIMITS
from estimation._labels import DELAYS, UNKNOWN
from estimation._tallied import cells
from estimation._tallied.tree import NOT_STATED, Tree
from estimation.methods._odds_ratios import ASSUMED, OddsRatios
from estimation.methods.capture import COUNTS, SHOWN
from estimation.methods.capture._dependence import sample_to_halve
from estimation.methods.capture._disputes import dispute_margins, share_margins, unregistered_odds
from estimation.methods.capture._modelled import ModelledEstimate
from estimation.methods.capture.two_lists import chao_bound, chapman_missed
from linkage.tallies import Tallies
from linkage.tallies._profiles import SHARED
from registry.models import Source

Part = dict[str, Any]
LISTED = ["seen", "registered", "recovered", *COUNTS]
# When more than this share of the deaths that only one side holds lack a fact, the groups of
# that fact say more about who wrote it down than about who was missed.
MOST_UNSTATED = 0.25
FEWEST_UNSTATED = 10
MODELLED = ("age", "sex", "residence")


class Capture:
    def __init__(
        self, tree: Tree, tallies: Tallies, sources: Sequence[Source], ratios: OddsRatios = ASSUMED
    ) -> None:
        self.tree, self.sources = tree, sources
        self.civil = cells.civil_places(sources)
        self._headings = {key: heading for heading, key in cells.column_keys(tallies).items()}
        counts = cells.with_columns(tallies.counts, tallies)
        self.estimate = self._modelled(counts, tallies, ratios)
        self.listed = self._listed(counts)
        young = counts[counts["age_group"].isin(cells.UNDER_FIVE)]
        self._young = self._by_area(young, ["age_group", "pattern"], ["deaths"])
        self._parts = {
            dimension: self._parts_by([dimension] if dimension else [])
            for dimension in (None, "under_five", *cells.GROUP_ORDER)
        }
        self.leaving, self.arriving, self._odds_elsewhere = self._disputes(tallies.disputed)
        self._overlap = self._by_area(tallies.counts, ["pattern", "recovered"], ["deaths"])
        self._rows = self._by_area(tallies.rows, ["source"], ["rows"])
        self._delays = self._by_area(self._binned(tallies.delays), ["delay"], ["deaths"])

    def _modelled(
        self, counts: pd.DataFrame, tallies: Tallies, ratios: OddsRatios
    ) -> ModelledEstimate | None:
        if len(self.sources) < 2:
            return None
        shared = list(cells.column_keys(tallies, SHARED).values())
        differences = cells.with_columns(tallies.differences, tallies)
        table, others = cells.cell_tables(self.tree, counts, differences, self.sources, shared)
        kinds = {self.sources[place].kind for place in cells.third_list(self.sources)}
        return ModelledEstimate(
            table,
            self.tree.path[1:],
            traits=MODELLED,
            columns=shared,
            is_sample=kinds == {Source.Kind.SAMPLE},
            draws=[others.get(str(draw), table) for draw in range(tallies.draws)],
            accepted=others.get("accepted"),
            rejected=others.get("rejected"),
            odds_ratios=ratios,
        )

    def _listed(self, counts: pd.DataFrame) -> pd.DataFrame:
        """A registration that follow-up brought about counts as recovered, not as registered."""
        deaths = counts["deaths"].to_numpy(dtype=np.int64)
        registered = cells.marked(counts["pattern"], self.civil)
        recovered = cells.marked(counts["recovered"], self.civil) & ~registered
        frame = cells.with_groups(cells.two_list_counts(counts, self.sources, list(self._headings)))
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
        for row in _records(self.tree.add_up(frame, by, columns)) if len(frame) else []:
            found[row["area"]].append(row)
        return found

    def _parts_by(self, by: Sequence[str], levels: int | None = None) -> dict[int, dict[Any, Part]]:
        """Counts and estimates by area, and then by the value of one key or the values of two."""

        def group(row: Part) -> Any:
            return tuple(row[key] for key in by) if by[1:] else row[by[0]] if by else None

        parts: dict[int, dict[Any, Part]] = defaultdict(dict)
        for area, rows in self._by_area(self.listed, list(by), LISTED).items():
            if levels is None or self.tree.areas[area].level < levels:
                parts[area] = {group(row): row for row in rows}
        for level in self.tree.path[:levels] if self.estimate else []:
            for row in _records(self.estimate.breakdown([level, *by], below_seen=True)):  # type: ignore[union-attr]
                if row[level] != NOT_STATED:
                    parts[int(row[level])].get(group(row), {}).update(row)
        return parts

    def groups_by(self, keys: Sequence[str], levels: int | None) -> dict[int, list[Part]]:
        """The stored groups of each area at the first `levels`, by any keys of the cells."""
        found = {}
        for area, parts in self._parts_by(keys, levels).items():
            unstated = [[part for part in parts.values() if part[key] == UNKNOWN] for key in keys]
            sums = (
                {name: sum(part[name] for part in each) for name in COUNTS} for each in unstated
            )
            unfair = bool(parts) and any(self.is_unfair(each, area) for each in sums)
            found[area] = [
                {"values": [part[key] for key in keys]}
                | self._stored(part | ({"status": "often_unstated"} if unfair else {}))
                for part in parts.values()
            ]
        return found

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
        stored = self._with_disputes(whole, area)
        if self.estimate and stored["total"] is not None:
            stored["dependence"] = self._dependence(self.estimate, whole)
            if abs(whole["direct"] - whole["estimate"]) >= 0.5:
                stored["direct"] = whole["direct"]
        return stored

    def _with_disputes(self, part: Part, area: int) -> Part:
        """The deaths of a group are taken to be disputed as often as those of its area."""
        stored, disputed = self._stored(part), (self.leaving[area], self.arriving[area])
        if stored["total"] is None or not any(disputed):
            return stored
        whole = self._parts[None][area][None]
        leaving, arriving = (deaths * part["both"] / whole["both"] for deaths in disputed)
        gap = self._odds_elsewhere[area] / max(disputed[0], 1) - unregistered_odds(whole)
        of_share = share_margins(part, leaving, arriving, gap)
        of_total = map(max, dispute_margins(part, leaving, arriving), of_share)
        return stored | _widened(stored, *of_total) | {"settled": _widened(stored, *of_share)}

    def _disputes(
        self, disputed: pd.DataFrame
    ) -> tuple[Counter[int], Counter[int], dict[int, float]]:
        """For each area, the deaths that another list would move out of it, and into it.

        The last is the sum of `unregistered_odds` where the first would go.
        """
        leaving: Counter[int] = Counter()
        arriving: Counter[int] = Counter()
        odds: dict[int, float] = defaultdict(float)
        lineages = {pk: set(area.lineage) for pk, area in self.tree.areas.items()}
        for area, other, deaths in disputed.itertuples(index=False):
            counted, named = lineages[area], lineages.get(other, lineages[area])
            arriving.update(dict.fromkeys(named - counted, deaths))
            there = self.whole(other) or self.whole(area)
            for pk in counted - named:
                leaving[pk] += deaths
                odds[pk] += deaths * unregistered_odds(there) if there else 0
        return leaving, arriving, odds

    def _dependence(self, estimate: ModelledEstimate, whole: Part) -> dict[str, Any]:
        if estimate.measure is None:
            return {"basis": "assumed", "value": 1, **estimate.odds_ratios._asdict()}
        ratios = {"low": whole["low_ratio"], "value": estimate.measure.ratio}
        ratios["high"] = whole["high_ratio"]
        return {
            "basis": "measured",
            "source": ", ".join(self.sources[p].name for p in cells.third_list(self.sources)),
            **{name: float(f"{ratio:.3g}") for name, ratio in ratios.items()},
        }

    def _halving_sample(self, area: int) -> float | None:
        part = self.headline(area)
        if not (self.estimate and part) or part["total"] is None or self.estimate.measure:
            return None
        plausible = part["plausible_low"], part["plausible_high"]
        return sample_to_halve(part["seen"], plausible, fixed=part["high"] - part["low"])

    def _children_listed(self, area: int, ages: Sequence[str]) -> dict[str, int]:
        rows = [row for row in self._young[area] if row["age_group"] in ages]
        return {
            source.slug: sum(row["deaths"] for row in rows if row["pattern"][place] == "1")
            for place, source in enumerate(self.sources)
        }

    def details(self, area: int) -> dict[str, Any]:
        children = {
            "infant": self._parts["age"][area].get("0"),
            "under_five": self._parts["under_five"][area].get(True),
        }
        traits = self.estimate.model.traits if self.estimate else []
        return {
            "groups": {dimension: self._groups(area, dimension) for dimension in cells.GROUP_ORDER},
            "children": {
                name: self._with_disputes(part, area) for name, part in children.items() if part
            },
            "children_listed": {
                "infant": self._children_listed(area, cells.UNDER_FIVE[:1]),
                "under_five": self._children_listed(area, cells.UNDER_FIVE),
            },
            "modelled": [{"key": key, "heading": self._headings.get(key, "")} for key in traits],
            "halving_sample": self._halving_sample(area),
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
        """The duplicates are the rest of the rows, so that they too follow the mean counts."""
        rows = {row["source"]: row["rows"] for row in self._rows[area]}
        lists = []
        for place, source in enumerate(self.sources):
            listed, recovered = (
                sum(row["deaths"] for row in self._overlap[area] if row[name][place] == "1")
                for name in ("pattern", "recovered")
            )
            own = max(rows[source.pk], listed + recovered) if source.pk in rows else 0
            counts = {"rows": own, "duplicates": max(own - listed - recovered, 0)}
            lists.append(
                {"source": source.slug, **counts, "listed": listed, "recovered": recovered}
            )
        return lists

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


def _records(frame: pd.DataFrame) -> list[Part]:
    """As `to_dict("records")`, which takes several times as long."""
    names, rows = list(frame), zip(*(each.tolist() for _, each in frame.items()), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def patterns_of(lists: int) -> list[str]:
    """Every combination of lists, those of fewest lists first."""
    patterns = [format(number, f"0{lists}b") for number in range(2**lists - 1, 0, -1)]
    return sorted(patterns, key=lambda pattern: pattern.count("1"))


def _widened(stored: Part, below: float, above: float) -> Part:
    moves = zip(LIMITS, (-round(below), round(above)) * 2, strict=True)
    return {name: max(stored[name] + move, 1) for name, move in moves}
