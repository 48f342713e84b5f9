"""One census or survey, from its table to dated estimates and what is doubtful about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.methods._grades import grave
from estimation.methods.cells import Floats
from estimation.methods.child import brass, conversion
from estimation.methods.child.brass import AGE_GROUPS, BrassEstimate
from estimation.methods.child.conversion import Indices
from estimation.methods.child.dates import When, decimal_year, is_bare_year
from estimation.methods.child.microdata import from_records, is_microdata
from estimation.methods.child.reports import Reports, from_table
from estimation.methods.life_tables.names import UNITED_NATIONS
from estimation.methods.life_tables.selection import categories
from jobs.messages import Message, Refusal, message

FEW_DEAD_CHILDREN = 50
# Our rule: fewer give no interval, which would be unsound and would let a viewer count them.
_FEWEST_DEAD_CHILDREN = 10
FIRST_TRUSTED_GROUP = AGE_GROUPS.index("25-29")
# Younger mothers than these are never the headline.
HEADLINE_GROUPS = {group: [AGE_GROUPS.index(group)] for group in AGE_GROUPS[1:]} | {"25-34": [2, 3]}


@dataclass(frozen=True)
class Settings:
    """The options that all child methods share."""

    family: str = "west"
    conversion: str = "interpolate"
    tables: str = "extended"
    age_group: str = "30-34"
    mean_age: float | None = None
    births_by_age_at_birth: bool = False
    sex: str = "both"
    residence: str = "both"
    area: str | None = None
    blank_parity: str = "drop"
    not_stated: Sequence[int] | None = None
    design_effect: float = 1.0
    sampling_fraction: float = 1.0

    def headline(self, values: Floats) -> float:
        return float(np.mean(values[HEADLINE_GROUPS[self.age_group]]))


@dataclass(frozen=True)
class Census:
    """`date` is NaN where none was given, and so are the reference dates."""

    date: float
    reports: Reports
    estimate: BrassEstimate
    indices: Indices
    mean_age: float | None
    warnings: list[Message]

    @property
    def dates(self) -> Floats:
        return self.date - self.estimate.lag

    def dated(self, values: Floats) -> tuple[Floats, Floats]:
        """The dates and values of mothers aged 25 to 49, earliest first."""
        dates, values = self.dates[FIRST_TRUSTED_GROUP:], values[FIRST_TRUSTED_GROUP:]
        known = np.flatnonzero(np.isfinite(values) & np.isfinite(dates))
        order = known[np.argsort(dates[known])]
        return dates[order], values[order]

    def at(self, values: Floats, date: float) -> float:
        """Interpolate between reference dates. NaN outside them."""
        dates, known = self.dated(values)
        return float(np.interp(date, dates, known, np.nan, np.nan)) if dates.size else np.nan


def read_reports(frame: pd.DataFrame, settings: Settings) -> Reports:
    population = (settings.sex, settings.residence, settings.area)
    if is_microdata(frame):
        codes = settings.not_stated or ()
        return from_records(
            frame, *population, blank_parity=settings.blank_parity, not_stated=codes
        )
    return from_table(frame, *population)


def analyse(frame: pd.DataFrame, when: When | None, settings: Settings) -> Census:
    reports = read_reports(frame, settings)
    census = convert(reports, settings)
    warnings = [*census.warnings, *_doubts(reports, census.estimate, settings)]
    if when is None:
        return replace(census, warnings=warnings)
    if is_bare_year(when):
        warnings.append(
            message(
                "The census date %(value)s was read as the first day of that year. "
                "Give the month too, or the reference dates may be up to a year early.",
                value=str(when).removesuffix(".0"),
            )
        )
    return replace(census, date=decimal_year(when), warnings=warnings)


def convert(reports: Reports, settings: Settings) -> Census:
    """Apply the multipliers and the chosen conversion. The result is undated."""
    family = settings.family
    warnings = list(reports.notes)
    mean_age = _mean_age(reports, settings) if family in UNITED_NATIONS else None
    if family in UNITED_NATIONS and mean_age is None:
        mean_age = brass.DEFAULT_MEAN_AGE
        warnings.append(message("No mean age of childbearing was given, so 27 was assumed."))
    age = brass.DEFAULT_MEAN_AGE if mean_age is None else mean_age
    estimate = brass.estimate(reports.parity, reports.proportion_dead, family, age)
    indices = _indices(estimate.qx, settings)
    if groups := listed(np.isnan(indices.q5)):
        warnings.append(
            message(
                "Mothers aged %(ages)s give no estimate: their reports are missing, "
                "or imply mortality outside the model life tables.",
                ages=groups,
            )
        )
    return Census(np.nan, reports, estimate, indices, mean_age, warnings)


def _indices(qx: Floats, settings: Settings) -> Indices:
    if settings.conversion == "logit":
        return conversion.by_logit(qx, settings.family, settings.sex)
    return conversion.interpolate(qx, settings.family, settings.sex, settings.tables)


def require_headline(census: Census, settings: Settings) -> None:
    if np.isnan(settings.headline(census.indices.q5)):
        raise Refusal(
            "Mothers aged %(ages)s give no estimate. Check their row or choose another age group.",
            ages=settings.age_group,
        )


def listed(flags: np.ndarray) -> str:
    return ", ".join(group for group, flagged in zip(AGE_GROUPS, flags, strict=True) if flagged)


def _mean_age(reports: Reports, settings: Settings) -> float | None:
    if settings.mean_age is not None or reports.births is None or not reports.births.any():
        return settings.mean_age
    at_birth = settings.births_by_age_at_birth
    return brass.mean_age_of_childbearing(reports.births, by_age_at_birth=at_birth)


def _doubts(reports: Reports, estimate: BrassEstimate, settings: Settings) -> list[Message]:
    doubts = []
    if groups := listed(np.diff(reports.parity, prepend=0) < 0):
        doubts.append(
            message(
                "Women aged %(ages)s report fewer children than the group before them. Children "
                "may have been left out, or the rows mixed up. Check the table.",
                ages=groups,
            )
        )
    falling = np.diff(reports.proportion_dead, prepend=0) < 0
    if groups := listed(falling & (np.arange(len(AGE_GROUPS)) >= FIRST_TRUSTED_GROUP)):
        doubts.append(
            message(
                "Mothers aged %(ages)s report a smaller share of children dead than the group "
                "before them, though their children are older. Dead children may have been left "
                "out, or the younger mothers' children may be at higher risk.",
                ages=groups,
            )
        )
    dead = reports.dead_children
    if dead is not None and (groups := listed((dead < FEW_DEAD_CHILDREN) & (reports.parity > 0))):
        doubts.append(
            message(
                "Mothers aged %(ages)s report fewer than 50 dead children, so chance can move "
                "their estimates a long way. Combine areas or sexes.",
                ages=groups,
            )
        )
    headline = HEADLINE_GROUPS[settings.age_group]
    if dead is not None and (dead[headline] < _FEWEST_DEAD_CHILDREN).any():
        why = message(
            "Mothers aged %(ages)s report too few dead children for an interval.",
            ages=settings.age_group,
        )
        doubts.append(grave(why))
    if (np.diff(estimate.lag, prepend=0) <= 0).any() or max(estimate.ratios) > 0.8:
        doubts.append(
            grave(
                message(
                    "The numbers of children of women under 30 do not fit the method's pattern of "
                    "fertility, so its estimates and dates are unreliable. Check that all women "
                    "are counted, including the single and the childless."
                )
            )
        )
    return doubts + _headline_doubts(settings.age_group)


def _headline_doubts(age_group: str) -> list[Message]:
    if age_group == "20-24":
        return [
            message(
                "Children of mothers under 25 are at higher risk than others, so this estimate "
                "is probably too high. Prefer mothers aged 25 to 34."
            )
        ]
    if age_group in AGE_GROUPS[4:]:
        return [
            message(
                "Mothers of 35 and over describe a time long before the census and tend to leave "
                "out dead children. Prefer mothers aged 25 to 34."
            )
        ]
    return []


def has_each_sex(frame: pd.DataFrame) -> bool:
    """Whether the table tells sons from daughters."""
    if is_microdata(frame):
        return any(str(column).startswith("sons_") for column in frame)
    return "sex" in frame and {"male", "female"} <= set(categories(frame, "sex"))
