"""The months for which a source seems not to have delivered, which would pass for undercount."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd
from scipy.special import pdtr

from estimation._labels import month_spans
from estimation._tallied.tree import Tree
from estimation.methods.capture.wording import _MONTHS_UNCOVERED, _empty_areas
from jobs.messages import Message, message
from registry.models import Area

MONTHS = tuple(range(1, 13))
# Even an office that sent nothing has a few of its residents in other offices' lists.
ALMOST_NONE = 0.15
CHANCE = 1e-4  # a gap that chance would give more often than this is not reported
# A month is short below this share of what the other months and lists lead one to expect.
# Its test is stricter, because that expectation is itself uncertain.
SHORT, SHORT_CHANCE = 0.65, 1e-5
MOST_NAMED = 8

Months = dict[int, dict[int, tuple[int, ...]]]  # by area and source


@dataclass(frozen=True)
class Delivery:
    """`gaps` holds the missing months, `short` those sent in part, `empty` areas in no list."""

    gaps: Months
    short: Months
    empty: set[int]

    def months_missing(self, area: Area, sources: Sequence[int]) -> set[int]:
        """The months that none of these sources has delivered."""
        gaps = [set(self.gaps.get(area.pk, {}).get(pk, ())) for pk in sources]
        return set.intersection(*gaps) if gaps else set()

    def share_missing(self, area: Area, sources: Sequence[int], lists: int) -> float:
        """Roughly how much of the year these sources have left out.

        A short month counts half, unless it is short in all of the `lists`.
        """
        found = self.short.get(area.pk, {})
        short = {
            month
            for pk in sources
            for month in found.get(pk, ())
            if sum(month in months for months in found.values()) < lists
        }
        return (len(self.months_missing(area, sources)) + len(short) / 2) / len(MONTHS)


def find_gaps(tree: Tree, listed: pd.DataFrame, sources: Sequence[int]) -> Delivery:
    """`listed` has `area`, `source`, `month` (0 if unknown) and `deaths`."""
    sums = tree.add_up(listed, ["source", "month"], ["deaths"])
    counts = np.zeros((len(tree.areas), len(sources), 1 + len(MONTHS)))
    places = (
        pd.Index(list(tree.areas)).get_indexer(sums["area"]),
        pd.Index(sources).get_indexer(sums["source"]),
        sums["month"].to_numpy(dtype=int),
    )
    counts[places] = sums["deaths"]
    # A death whose month is unknown may belong to any.
    monthly = counts[:, :, 1:] + counts[:, :, :1] / len(MONTHS)
    fullest = monthly.max(axis=1, keepdims=True)
    typical = np.maximum(fullest, fullest.mean(axis=2, keepdims=True))
    # Each source's usual size beside the fullest list, where it has delivered.
    beside = np.where(monthly > 0, fullest, 0).sum(axis=(0, 2))
    usual = np.where(beside > 0, monthly.sum(axis=(0, 2)) / np.maximum(beside, 1e-9), 1)
    expected = typical * usual[None, :, None]
    gaps: Months = {}
    short: Months = {}
    areas = list(tree.areas)
    for row, column in np.argwhere((monthly < ALMOST_NONE * expected).any(axis=2)):
        if months := thin_months(monthly[row, column], expected[row, column]):
            gaps.setdefault(areas[row], {})[sources[column]] = months
    ordinary = ordinary_months(monthly)
    for row, column in np.argwhere((monthly < SHORT * ordinary).any(axis=2)):
        missing = gaps.get(areas[row], {}).get(sources[column], ())
        # A missing month must not make the chance dip beside it look like part of a gap.
        found = np.where(np.isin(MONTHS, missing), np.inf, monthly[row, column])
        if months := thin_months(found, ordinary[row, column], SHORT, SHORT_CHANCE):
            short.setdefault(areas[row], {})[sources[column]] = months
    empty = {pk for pk, own in zip(areas, counts, strict=True) if not own.any()}
    return Delivery(gaps, short, empty)


def ordinary_months(monthly: np.ndarray) -> np.ndarray:
    """A source's median month in the area, raised where the other lists show a heavy month."""
    others = monthly.sum(axis=1, keepdims=True) - monthly
    own, theirs = (np.median(each, axis=2, keepdims=True) for each in (monthly, others))
    # Beside a much smaller list, its chance peaks would be magnified.
    return own * np.maximum(others / np.maximum(theirs, np.maximum(0.8 * own, 1)), 1)


def thin_months(
    found: np.ndarray, expected: np.ndarray, share: float = ALMOST_NONE, chance: float = CHANCE
) -> tuple[int, ...]:
    """Consecutive thin months are judged together, so that a small district's gap shows too."""
    months: list[int] = []
    for thin, stretch in groupby(range(len(MONTHS)), lambda m: found[m] < share * expected[m]):
        span = list(stretch)
        if thin and pdtr(np.floor(found[span].sum()), expected[span].sum()) < chance:
            months += [place + 1 for place in span]
    return tuple(months)


def delivery_warnings(
    delivery: Delivery, area: Area, leaves: Sequence[Area], names: dict[int, str], calendar: str
) -> list[Message]:
    warnings = []
    own = delivery.gaps.get(area.pk, {})
    below = [leaf for leaf in leaves if leaf != area]
    for source, name in names.items():
        if source in own:
            warnings.append(
                message(
                    "%(source)s has no or almost no deaths here for %(months)s. If these were "
                    "not delivered, its completeness looks lower than it is.",
                    source=name,
                    months=month_spans(own[source], calendar),
                )
            )
        shared = set(own.get(source, ()))
        if late := [a for a in below if set(delivery.gaps.get(a.pk, {}).get(source, ())) - shared]:
            warnings.append(
                message(
                    "%(source)s has no or almost no deaths for some or all months in %(areas)s. "
                    "If these were not delivered, its completeness looks lower than it is.",
                    source=name,
                    areas=some_names(late),
                )
            )
        warnings += short_warnings(delivery, area, below, source, name, calendar)
    if months := delivery.months_missing(area, list(names)):
        warnings.append(message(_MONTHS_UNCOVERED, months=month_spans(sorted(months), calendar)))
    if empty := [leaf for leaf in below if leaf.pk in delivery.empty]:
        warnings.append(_empty_areas(some_names(empty)))
    return warnings


def short_warnings(
    delivery: Delivery, area: Area, below: Sequence[Area], source: int, name: str, calendar: str
) -> list[Message]:
    short = {a: delivery.short.get(a.pk, {}).get(source, ()) for a in (area, *below)}
    places = [area] if short[area] else [leaf for leaf in below if short[leaf]]
    if not places:
        return []
    return [
        message(
            "%(source)s has far fewer deaths than usual in %(areas)s for %(months)s. If part of "
            "its list was not delivered, the completeness or the total looks lower than it is.",
            source=name,
            areas=some_names(places),
            months=month_spans(sorted({month for a in places for month in short[a]}), calendar),
        )
    ]


def some_names(areas: Sequence[Area]) -> Message | str:
    names = ", ".join(area.name for area in areas[:MOST_NAMED])
    if len(areas) <= MOST_NAMED:
        return names
    return message(
        "%(names)s and %(more_areas)s more", names=names, more_areas=len(areas) - MOST_NAMED
    )
