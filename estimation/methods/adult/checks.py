"""Signs that a method's assumptions do not hold, in words that say what to do."""

from collections.abc import Iterator, Mapping

import numpy as np

from estimation.methods._grades import grave
from estimation.methods.adult.age_table import group_label
from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.adult.estimate import MOST_ROUNDS, Estimate
from estimation.methods.adult.estimators import TITLES
from estimation.methods.adult.ranges import AUTOMATIC, TWELVE
from jobs.messages import Message, message

# These three allow for a change in census coverage, so they should agree.
COMPARABLE = ("ggb", "ggb-seg", "extended-seg")
_LEAST_COMPLETENESS = 0.60
_TOO_HIGH = 1.05
_COVERAGE_LIMITS = (0.95, 1.05)
_MOST_DISAGREEMENT = 0.10
_LONGEST_PERIOD = 15


def result_warnings(result: Estimate) -> Iterator[Message]:
    yield from _level(result)
    yield from _ranges(result)
    yield from _open_age(result)
    coverage = result.relative_coverage
    if coverage is None:
        yield message(
            "This method assumes that birth and death rates have been steady for decades and that "
            "nobody migrates. Where fertility has fallen, use it only for comparison and rely on "
            "a method with two censuses."
        )
    elif not _COVERAGE_LIMITS[0] <= coverage <= _COVERAGE_LIMITS[1]:
        yield message(
            "The first census seems to have covered %(coverage)s as much of the population as the "
            "second. So large a gap often means migration or a changed boundary. Check both, and "
            "add migration if you have it.",
            coverage=f"{coverage:.0%}",
        )


def count_warnings(counts: TwoCensuses, *, subnational: bool) -> Iterator[Message]:
    if grown := _grown_cohorts(counts):
        yield message(
            "People aged %(ages)s at the first census are more numerous at the second, though "
            "some must have died. Look for unrecorded migration, misreported ages or a census "
            "that missed people.",
            ages=", ".join(grown),
        )
    if counts.years > _LONGEST_PERIOD:
        yield grave(
            message(
                "The censuses are more than 15 years apart, which makes the result unreliable. Use "
                "closer censuses if you have them."
            )
        )
    if subnational and counts.migrants is None:
        yield message(
            "No migration was given for this area. People who left look like unregistered deaths, "
            "and people who arrived hide them. Add net migrants by age, or treat the result as "
            "rough."
        )


def disagreement(results: Mapping[str, Estimate]) -> Iterator[Message]:
    levels = {
        slug: result.completeness_best_census
        for slug, result in results.items()
        if slug in COMPARABLE
    }
    ranked = sorted(levels, key=levels.__getitem__)
    if ranked and levels[ranked[-1]] - levels[ranked[0]] > _MOST_DISAGREEMENT:
        yield message(
            "The methods disagree: against the more complete census, %(lowest)s gives %(low)s and "
            "%(highest)s gives %(high)s. Migration or misreported ages are the usual causes. "
            "Report both figures rather than one.",
            lowest=TITLES[ranked[0]],
            low=f"{levels[ranked[0]]:.1%}",
            highest=TITLES[ranked[-1]],
            high=f"{levels[ranked[-1]]:.1%}",
        )


def _level(result: Estimate) -> Iterator[Message]:
    found = {"method": TITLES[result.slug], "completeness": f"{result.completeness:.1%}"}
    if result.completeness > 1:
        above = message(
            "%(method)s gives %(completeness)s, which is above %(whole)s. This does not show that "
            "every death is registered. Look for people missed by a census, unrecorded arrivals, "
            "overstated ages at death, or deaths counted twice.",
            whole="100%",
            **found,
        )
        yield grave(above) if result.completeness > _TOO_HIGH else above
    elif result.completeness < _LEAST_COMPLETENESS:
        yield message(
            "%(method)s gives only %(completeness)s. With so many deaths missing, the registered "
            "ones may not be typical, so do not use them to correct death rates. Check that the "
            "deaths cover the whole period and not one year.",
            **found,
        )


def _ranges(result: Estimate) -> Iterator[Message]:
    failed = [str(ages) for ages in result.fits.ranges if ages not in result.ranges]
    if failed and result.rule != AUTOMATIC:
        yield message(
            "%(method)s finds no answer on the ages %(ages)s, so the result rests on the other "
            "ranges. Check the counts at these ages.",
            method=TITLES[result.slug],
            ages=", ".join(failed),
        )
    if result.rule == TWELVE and len(result.fits.ranges) < 12:
        yield message(
            "Only %(count)s of the twelve age ranges fit below the open age group. Use a table "
            "that runs to 75+ if you have one.",
            count=len(result.fits.ranges),
        )


def _open_age(result: Estimate) -> Iterator[Message]:
    if not result.e_open_in_table:
        yield message(
            "The ages at death lie outside the model life tables, so life expectancy at %(age)s "
            "was taken from the nearest one. Give it from a life table if you can.",
            age=result.counts.open_age,
        )
    if not result.e_open_settled:
        yield message(
            "Life expectancy at %(age)s had not settled after %(rounds)s rounds. Give it from a "
            "life table instead.",
            age=result.counts.open_age,
            rounds=MOST_ROUNDS,
        )


def _grown_cohorts(counts: TwoCensuses) -> list[str]:
    """The groups from age 30 that grew by more than their recorded migrants."""
    steps = round(counts.years / 5)
    if steps not in (1, 2) or abs(counts.years - 5 * steps) > 0.5:
        return []
    grown = []
    for group in range(30 // 5, len(counts.deaths) - 1 - steps):
        arrivals = np.trapezoid(counts.net_migrants[group : group + steps + 1]) / steps
        if counts.pop2[group + steps] > counts.pop1[group] + max(arrivals, 0):
            grown.append(group_label(5 * group, counts.open_age))
    return grown
