"""Which differences in a ranking are real: the places that each area could hold."""

from collections.abc import Sequence

import numpy as np

from estimation._counts import known
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.findings import AMONG_MANY, BETWEEN_TWO


def possible_places(ranked: Sequence[DisclosedArea]) -> dict[int, tuple[int, int]]:
    """By area, counted from the least complete: `findings.is_lower`, for every pair at once.

    It takes the lists to depend on each other alike in every area.
    """
    rows = {
        area.area_id: (ratio.value, ratio.low or 0, ratio.high or 1, known(area.headline.total))
        for area in ranked
        if area.headline and (ratio := area.completeness)
    }
    if len(rows) < 2:
        return {}
    value, low, high, size = np.array(list(rows.values()), dtype=float).T
    pooled = np.add.outer(value * size, value * size) / np.add.outer(size, size)
    luck = np.sqrt(pooled * (1 - pooled) * np.add.outer(1 / size, 1 / size))
    luck *= BETWEEN_TWO if len(rows) == 2 else AMONG_MANY
    lower = np.less.outer(high, low) & (-np.subtract.outer(value, value) > luck)
    places = zip(
        (1 + lower.sum(axis=0)).tolist(), (len(rows) - lower.sum(axis=1)).tolist(), strict=True
    )
    return dict(zip(rows, places, strict=True))
