"""How far chance, and the choice of model family, move a child estimate.

The interval is that of the proportion dead. The multipliers, which rest on all the women, vary so
much less that they are taken as known.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from estimation.methods.capture.two_lists import Z
from estimation.methods.cells import Floats, optional
from estimation.methods.child.census import (
    _FEWEST_DEAD_CHILDREN,
    HEADLINE_GROUPS,
    Census,
    Settings,
    _indices,
    convert,
)
from estimation.methods.life_tables.names import FAMILIES
from jobs.messages import Message, Refusal, message

INDICES = ("q1", "q1_4", "q5", "e0")
Limits = dict[str, float | None]


def check_design(design_effect: float, sampling_fraction: float = 1.0) -> None:
    if not (design_effect > 0 and 0 < sampling_fraction <= 1):
        raise Refusal(
            "The design effect must be above zero, such as 2, and the sampling fraction a "
            "fraction above zero, such as 0.02."
        )


def interval_name(design_effect: float) -> Message:
    if design_effect == 1:
        return message("%(level)s sampling interval", level="95%")
    return message(
        "%(level)s sampling interval, design effect %(effect)s",
        level="95%",
        effect=f"{design_effect:.1f}",
    )


def relative_errors(census: Census, settings: Settings) -> Floats:
    """Of each group's proportion dead. NaN where the table gives only means, or too few."""
    check_design(settings.design_effect, settings.sampling_fraction)
    reports = census.reports
    if reports.relative_variance is None:
        return np.full(len(reports.parity), np.nan)
    variance = reports.relative_variance * settings.design_effect / settings.sampling_fraction
    if reports.dead_children is not None:
        variance[reports.dead_children < _FEWEST_DEAD_CHILDREN] = np.nan
    return np.sqrt(variance)


def headline_error(census: Census, settings: Settings) -> float:
    errors = relative_errors(census, settings)[HEADLINE_GROUPS[settings.age_group]]
    return float(np.sqrt((errors**2).sum()) / len(errors))


def group_limits(census: Census, settings: Settings, errors: Floats | float) -> dict[str, Floats]:
    """Such as `q5_low` and `q5_high`, by age of mother. NaN beyond the model's tables."""
    lower, higher = (
        _indices(census.estimate.qx * np.exp(side * Z * errors), settings) for side in (-1, 1)
    )
    limits: dict[str, Floats] = {}
    for key in INDICES:
        low, high = (higher, lower) if key == "e0" else (lower, higher)
        limits |= {f"{key}_low": getattr(low, key), f"{key}_high": getattr(high, key)}
    return limits


def headline_limits(census: Census, settings: Settings) -> Limits:
    limits = group_limits(census, settings, headline_error(census, settings))
    return {key: optional(settings.headline(values)) for key, values in limits.items()}


def by_family(census: Census, settings: Settings) -> dict[str, Limits]:
    """The headline by each family that has the tables asked for."""
    found = {}
    for family in FAMILIES:
        with suppress(Refusal):
            indices = convert(census.reports, replace(settings, family=family)).indices
            found[family] = {k: optional(settings.headline(getattr(indices, k))) for k in INDICES}
    return found


def family_spread(families: dict[str, Limits]) -> dict[str, Limits]:
    known = {key: [v for each in families.values() if (v := each[key])] for key in INDICES}
    return {
        key: {"low": min(values, default=None), "high": max(values, default=None)}
        for key, values in known.items()
    }
