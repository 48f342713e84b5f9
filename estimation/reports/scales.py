"""Where figures fall in the small drawings of a page."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from estimation._counts import known
from estimation.reports.counts import Deaths, Ratio
from jobs.messages import message

# A trend's plot, as shares of the picture: the rest is for the labels.
LEFT, RIGHT, TOP, BOTTOM = 0.16, 0.92, 0.07, 0.85


@dataclass(frozen=True)
class Scale:
    """Completeness from `floor` to 100%."""

    floor: float
    target: float

    @classmethod
    def fitting(cls, ratios: Iterable[Ratio | None], target: float) -> "Scale":
        lowest = min([target - 0.05, *(ratio.limits[0] or 0 for ratio in ratios if ratio)])
        return cls(max(math.floor(10 * lowest) / 10, 0), target)

    def fraction(self, share: float | None) -> float:
        return min(max(((share or 0) - self.floor) / (1 - self.floor), 0), 1)

    def place(self, share: float | None) -> str:
        return f"{self.fraction(share):.1%}"


def composition(deaths: Deaths | None) -> list[dict[str, Any]]:
    """The estimated deaths as the pieces of one bar."""
    if deaths is None or deaths.completeness is None:
        return []
    pieces = [
        ("registered", message("Registered"), deaths.registered),
        ("recovered", message("Recovered by follow-up"), deaths.recovered),
        ("known", message("Unregistered, but in another list"), deaths.known_unregistered),
        ("missed", message("Unregistered, and in no list (estimated)"), deaths.missed),
    ]
    total, start, drawn = sum(known(count) or 0 for *_, count in pieces), 0.0, []
    for kind, label, count in pieces:
        width = (known(count) or 0) / total
        if width or kind != "recovered":
            place = {"start": f"{start:.2%}", "width": f"{width:.2%}"}
            drawn.append({"kind": kind, "label": label, "count": count, **place})
        start += width
    return drawn


def trend_plot(years: Sequence[tuple[int, Ratio]], target: float) -> dict[str, Any] | None:
    if len(years) < 2:
        return None
    scale = Scale.fitting([ratio for _, ratio in years], target)
    first, last = years[0][0], years[-1][0]

    def height(share: float | None) -> str:
        return f"{BOTTOM - scale.fraction(share) * (BOTTOM - TOP):.1%}"

    points = [
        {
            "year": year,
            "labelled": (last - year) % math.ceil((last - first + 1) / 8) == 0,
            "x": f"{LEFT + (year - first) / (last - first) * (RIGHT - LEFT):.1%}",
            "y": height(ratio.value),
            "low": height(ratio.limits[0]),
            "high": height(ratio.limits[1]),
        }
        for year, ratio in years
    ]
    tenths = range(10, round(10 * scale.floor) - 1, -1 if scale.floor >= 0.5 else -2)
    return {
        "points": points,
        "segments": list(pairwise(points)),
        "grid": [{"share": tenth / 10, "y": height(tenth / 10)} for tenth in tenths],
        "target": height(target),
    }
