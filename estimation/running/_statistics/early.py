"""Neonatal deaths and stillbirths, in the form of an area's other children."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from estimation._counts import LIMITS
from estimation._tallied import cells
from estimation._tallied.tree import NOT_STATED
from estimation.methods.capture import COUNTS, SHOWN, StratifiedEstimate
from estimation.methods.capture.two_lists import MIN_OVERLAP
from estimation.models import AreaResult
from estimation.running.areas import AreaResults
from estimation.running.capture import MOST_UNSTATED, Part
from linkage.tallies import Tallies

LISTED = [*COUNTS, "registered"]


class EarlyDeaths:
    def __init__(self, found: AreaResults, tallies: Tallies) -> None:
        self.found = found
        self.listed: dict[tuple[int, str], np.ndarray] = defaultdict(lambda: np.zeros(len(LISTED)))
        self.stillbirths: dict[int, Part] = {}
        early = tallies.early
        if early.empty:
            return
        early = early[early["area"].isin(list(found.tree.areas))]
        counts = cells.two_list_counts(
            early.reindex(columns=[*cells.KEYS, "pattern", "deaths"]), found.sources
        )
        registered = early["deaths"] * cells.marked(early["pattern"], found.capture.civil)
        counts = counts.assign(stage=early["stage"], registered=registered)
        for area, stage, *sums in found.tree.add_up(counts, ["stage"], LISTED).to_numpy():
            self.listed[area, stage] = np.array(sums, dtype=float)
        self._estimate_stillbirths(counts[counts["stage"] == "stillbirth"])

    def _estimate_stillbirths(self, counts: pd.DataFrame) -> None:
        """Apart from the deaths, since the lists' rules for them differ."""
        if (of_deaths := self.found.capture.estimate) is None or not counts["both"].any():
            return
        table = self.found.tree.with_path(counts)[[*self.found.tree.path, *COUNTS]]
        estimate = StratifiedEstimate(
            table, self.found.tree.path[1:], odds_ratios=of_deaths.odds_ratios
        )
        for level in self.found.tree.path:
            for row in estimate.breakdown([level]).to_dict("records"):
                if row[level] != NOT_STATED and row["status"] in SHOWN:
                    limits = {name: row[name] for name in LIMITS}
                    self.stillbirths[int(row[level])] = {"total": row["estimate"], **limits}

    def of(self, result: AreaResult) -> dict[str, Part]:
        area, parts = result.area_id, {}
        if (stillborn := self.listed[area, "stillbirth"]).any():
            parts["stillbirth"] = self._part(stillborn, self.stillbirths.get(area, {}))
        newborn, older, unclear = (
            self.listed[area, s] for s in ("neonatal", "postneonatal", "infant")
        )
        infant = result.details["children"].get("infant")
        infants = (newborn + older + unclear)[:3]
        if infant and newborn.any() and unclear[:3].sum() <= MOST_UNSTATED * infants.sum():
            newborn = newborn + unclear * newborn[:3].sum() / (newborn + older)[:3].sum()
            parts["neonatal"] = self._part(newborn, _share_of(infant, newborn[:3], infants))
        return parts

    def _part(self, listed: np.ndarray, estimate: dict[str, Any]) -> Part:
        is_paired = self.found.capture.estimate is not None
        lacking = "too_little_data" if is_paired else "list_absent"
        return {
            "status": "estimated" if estimate else lacking,
            "seen": listed[:3].sum(),
            "registered": listed[3] if self.found.capture.civil else None,
            "recovered": 0,
            **dict.fromkeys(("total", *LIMITS)),
            **estimate,
            **({"overlap": listed[:3]} if is_paired else {}),
        }


def _share_of(infant: Part, newborn: np.ndarray, infants: np.ndarray) -> dict[str, Any]:
    """Newborns take their share of the missed infants, as of those that only one list holds."""
    if infant["total"] is None or newborn[2] < MIN_OVERLAP:
        return {}
    share = (newborn[:2].sum() + newborn.sum() / infants.sum()) / (infants[:2].sum() + 1)
    seen = newborn.sum()
    total = seen + share * (infant["total"] - infant["seen"])
    low, high = (total + share**0.5 * (infant[end] - infant["total"]) for end in ("low", "high"))
    limits = {
        "low": low,
        "high": high,
        "plausible_low": low + share * (infant["plausible_low"] - infant["low"]),
        "plausible_high": high + share * (infant["plausible_high"] - infant["high"]),
    }
    fewest = seen + share * min(infant["plausible_low"] - infant["seen"], 0)
    return {"total": total, "ageless": infant.get("ageless", 0) * total / infant["total"]} | {
        name: max(limit, min(fewest, total)) for name, limit in limits.items()
    }
