"""What the cohorts show of each fault, and how much of the range is due to it."""

from collections.abc import Iterator

import numpy as np

from estimation.methods._grades import grave
from estimation.methods.adult._faults import OVERSTATEMENT_SPREAD
from estimation.methods.adult._weighing import SIZE, Answer
from estimation.methods.adult.age_table import group_label
from estimation.methods.adult.counts import TwoCensuses
from estimation.methods.cells import Floats, optionals
from estimation.methods.outcome import Chart, Column, Series, Table
from jobs.messages import Message, message

CAUSES = {
    "coverage": message("Change in census coverage"),
    "migration": message("Unrecorded migration"),
    "overstatement": message("Overstated old ages"),
    "unevenness": message("Age heaping and unevenly counted ages"),
    "registration": message("Registration that differs by age"),
    "chance": message("Chance, and the grouping of ages"),
    "unsure": message("Faults that the table cannot tell apart"),
}
# Our rules for when a fault is worth a sentence. The range allows for it at any size.
_NOTABLE_COVERAGE, _NOTABLE_MIGRATION = 0.02, 0.01
_NOTABLE_OVERSTATEMENT, _NOTABLE_UNEVENNESS = 0.3, 0.01
# Chi-square over its degrees of freedom. Chance exceeds this about once in a hundred or less.
_WORST_MISFIT = 2.5
# Nearly twice the largest change in coverage that the weights were fitted on.
_WORST_COVERAGE = 0.12
WIDTH_TITLE = message("Why the range is this wide")
_GENERATION = message("Age at the second census")
_LOST = message("Lost between the censuses")
_REGISTERED = message("Registered deaths")


def values(answer: Answer) -> dict[str, float]:
    found = answer.fits.found
    overstated = SIZE["overstatement"] + OVERSTATEMENT_SPREAD * found["overstatement"]
    return {
        "k": float(np.exp(answer.mean(found["coverage"]))),
        "migration": answer.mean(found["migration"]),
        "overstatement": answer.mean(overstated),
        "unevenness": answer.mean(SIZE["unevenness"]),
        "misfit": answer.mean(answer.fits.misfit),
    }


def _signs(answer: Answer) -> dict[str, tuple[Message, bool]]:
    """What the table shows of each fault, and whether that is notable."""
    found = values(answer)
    rate = f"{abs(found['migration']):.1%}"
    moved = (
        message("Young adults seem to have arrived at %(rate)s a year.", rate=rate)
        if found["migration"] > 0
        else message("Young adults seem to have left at %(rate)s a year.", rate=rate)
    )
    return {
        "coverage": (
            message(
                "The first census seems to have covered %(coverage)s as much as the second.",
                coverage=f"{found['k']:.0%}",
            ),
            abs(found["k"] - 1) > _NOTABLE_COVERAGE,
        ),
        "migration": (moved, abs(found["migration"]) > _NOTABLE_MIGRATION),
        "overstatement": (
            message(
                "People aged 80 seem to be reported as %(years)s years older.",
                years=f"{found['overstatement']:z.1f}",
            ),
            found["overstatement"] > _NOTABLE_OVERSTATEMENT,
        ),
        "unevenness": (
            message("Age groups are counted unevenly, as happens when ages are rounded."),
            found["unevenness"] > _NOTABLE_UNEVENNESS,
        ),
    }


def warnings(answer: Answer) -> Iterator[Message]:
    if answer.mean(answer.fits.misfit) > _WORST_MISFIT:
        yield grave(
            message(
                "No usual fault explains how the generations changed between the censuses. Look "
                "for a mistyped count, rows out of order, or the wrong number of years."
            )
        )
    for fault, (sign, is_notable) in _signs(answer).items():
        if fault == "coverage" and abs(answer.mean(answer.fits.found[fault])) > _WORST_COVERAGE:
            yield grave(
                message(
                    "%(sign)s Check that the censuses are in order and count the same territory "
                    "and the same people.",
                    sign=sign,
                )
            )
        elif is_notable:
            yield message("%(sign)s The figure and its range allow for this.", sign=sign)


def main_cause(answer: Answer) -> Message:
    shares = answer.shares_of_doubt
    return CAUSES[max(shares, key=shares.__getitem__)]


def width_table(answer: Answer) -> Table:
    signs = {name: sign for name, (sign, notable) in _signs(answer).items() if notable}
    shares = sorted(answer.shares_of_doubt.items(), key=lambda each: -each[1])
    return Table(
        WIDTH_TITLE,
        [
            Column(message("Cause"), "text"),
            Column(message("Share of the doubt"), "text"),
            Column(message("What the tables show"), "text"),
        ],
        [[CAUSES[name], f"{share:.0%}", signs.get(name)] for name, share in shares],
    )


def _cohorts(answer: Answer, counts: TwoCensuses) -> tuple[Floats, Floats]:
    return answer.balance.losses(counts), answer.balance.events @ counts.deaths


def cohort_table(answer: Answer, counts: TwoCensuses) -> Table:
    labels = [group_label(int(age), counts.open_age) for age in answer.balance.ages]
    columns = [*_cohorts(answer, counts), answer.chances @ answer.fits.cohort_weights]
    return Table(
        message("Each generation's losses and registered deaths"),
        [
            Column(_GENERATION, "text"),
            Column(_LOST, "count"),
            Column(_REGISTERED, "count"),
            Column(message("Weight in the answer"), "percent"),
        ],
        [list(row) for row in zip(labels, *map(optionals, columns), strict=True)],
    )


def cohort_chart(answer: Answer, counts: TwoCensuses) -> Chart:
    lost, registered = _cohorts(answer, counts)
    ages, size = optionals(answer.balance.ages), answer.balance.first @ counts.pop1
    corrected = registered / answer.completeness
    return Chart(
        message("Corrected deaths should follow each generation's losses"),
        _GENERATION,
        message("Share of the generation"),
        [
            Series(_LOST, "points", ages, optionals(lost / size)),
            Series(message("Corrected deaths"), "line", ages, optionals(corrected / size)),
            Series(_REGISTERED, "dashed", ages, optionals(registered / size)),
        ],
        x_format="count",
        y_format="percent",
        y_rule=0.0,
    )
