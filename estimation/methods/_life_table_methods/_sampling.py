"""Sampling intervals of a life table's indices: Chiang's (1984) method, by differences.

Deaths are Poisson counts. Each rate in turn is moved a little, which serves any closure.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimation.methods.capture.two_lists import Z
from estimation.methods.cells import Floats, optional
from estimation.methods.life_tables.abridged import LifeTable
from estimation.methods.life_tables.correction import Schedule
from estimation.methods.life_tables.names import INDICES

_NUDGE = 1e-4


def limits(
    schedule: Schedule, closure: str, design_effect: float = 1, child_error: float | None = None
) -> dict[str, float | None]:
    """Such as `e0_low` and `e0_high`. `child_error` is that of a child estimate joined on."""
    table = schedule.life_table(closure)
    names = [name for name in INDICES if table.has(name)]

    def indices(of: LifeTable) -> Floats:
        return np.array([of.index(name) for name in names])

    values, variance = indices(table), np.zeros(len(names))
    for nudged, error in _nudged(schedule, design_effect, child_error):
        variance += ((indices(nudged.life_table(closure)) - values) / _NUDGE * error) ** 2
    found: dict[str, float | None] = {}
    for name, value, margin in zip(names, values, Z * np.sqrt(variance), strict=True):
        low, high = value - margin, value + margin
        if name != "e0":  # on the scale of the logarithm, which keeps a risk above zero
            low, high = np.minimum(value * np.exp(np.array([-1, 1]) * margin / value), 1)
        is_known = margin > 0 and not (name in ("1q0", "5q0") and np.isnan(child_error or 0))
        found |= {f"{name}_low": optional(low), f"{name}_high": optional(high)} if is_known else {}
    return found


def _nudged(
    schedule: Schedule, design_effect: float, child_error: float | None
) -> Iterator[tuple[Schedule, float]]:
    """The schedule with one rate raised, and that rate's relative error."""
    ages, deaths = schedule.registered.ages, schedule.registered.deaths
    if schedule.child:
        if child_error is None:
            child_error = np.sqrt(design_effect / deaths[0]) if deaths[0] else 0
        q1, q5 = (q * (1 + _NUDGE) for q in schedule.child)
        yield replace(schedule, child=(q1, q5)), float(np.nan_to_num(child_error))
    for group in np.flatnonzero((deaths > 0) & ((ages >= 5) | (schedule.child is None))):
        rates = schedule.rates.copy()
        rates[group] *= 1 + _NUDGE
        yield replace(schedule, rates=rates), float(np.sqrt(design_effect / deaths[group]))
