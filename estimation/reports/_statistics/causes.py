"""A run's causes of death, against all the deaths that it estimates."""

from dataclasses import replace
from typing import Any

import numpy as np

from estimation._counts import known
from estimation.methods._causes.counting import CHILDBEARING_AGES
from estimation.methods._causes.report import (
    CAUSES,
    POPULATION_NAMES,
    cause_outcome,
    cause_values,
    cause_warnings,
)
from estimation.methods._vital.chance import gamma_limits
from estimation.methods.capture import wording
from estimation.methods.outcome import Figure, Outcome
from estimation.reports._disclosed import DisclosedArea
from estimation.reports._statistics.mortality import counted_rate, schedule_of
from estimation.reports._statistics.mortality_page import WITH_CHANCE
from estimation.reports._statistics.topic import Topic, smallest_base, stored_topic
from jobs.messages import Message, message
from linkage.tallies import AGE_STARTS

NEEDS_CODES = message("Causes of death need a list with enough of them coded in ICD-10 or ICD-11.")
NEEDS_GRANT = message("Causes of death are shown only to those who are granted them.")
USABLE = message("Estimated deaths with a usable cause")
MATERNAL = message("Maternal deaths per 100,000 live births")
PER_100_000 = 100_000
# Our assumption: with fewer of women's deaths coded, they may not speak for the rest.
LEAST_CODED = 0.5


def values(shown: DisclosedArea) -> dict[str, Any]:
    stored = stored_topic(shown, "causes")
    if isinstance(stored, Message):
        return {"needs": stored}
    totals = stored["totals"]
    if sum(known(totals[name]) or 0 for name in ("icd10", "icd11")) < smallest_base(shown):
        return {"needs": NEEDS_CODES}
    found = cause_values(stored, smallest_base(shown))
    return found | {
        "needs": None,
        "warnings": list(cause_warnings(found)),
        "usable_of_estimated": _usable(totals, shown),
        "maternal": _maternal(totals, shown),
    }


def _usable(totals: dict[str, Any], shown: DisclosedArea) -> dict[str, Any] | None:
    """The lower limit leaves out the codes that are too short to decide."""
    usable = known(totals["usable"])
    if usable is None or shown.headline is None:
        return None
    share = shown.headline.share(usable)
    least = shown.headline.share(max(usable - (known(totals["undecided"]) or 0), 0))
    if not (share and least):
        return None
    return {"value": share.value, "low": least.limits[0], "high": share.limits[1]}


def _maternal(totals: dict[str, Any], shown: DisclosedArea) -> dict[str, Any] | None:
    """Women's deaths without a code, and those missed, are maternal as often as the coded ones."""
    listed, coded = known(totals["maternal"]), known(totals["childbearing_icd10"])
    births, mortality = known(shown.details.get("births")), stored_topic(shown, "mortality")
    if not (listed and births and shown.headline) or isinstance(mortality, Message):
        return None
    found = {"deaths": listed, "listed": listed / births, "corrected": None}
    women = mortality["deaths"].get("F", {})
    if not coded or len(women.get("estimated", {}).get("by_age", ())) < len(AGE_STARTS):
        return found
    schedule = schedule_of(women["estimated"]["by_age"], shown, women["seen"]["by_age"])
    first, last = CHILDBEARING_AGES
    childbearing = np.array([first <= age <= last for age in AGE_STARTS], dtype=float)
    deaths = childbearing @ schedule.deaths
    if coded < LEAST_CODED * deaths:
        return found
    each = max(deaths / coded - 1, 0)
    fewer, more = schedule.margins(childbearing) * listed / coded
    low, high = gamma_limits(listed * each, listed * each * (1 + each), each)
    limits = listed + max(float(low - fewer), 0), listed + float(high + more)
    corrected = counted_rate(listed * (1 + each), limits, births, shown.headline)
    return found | {"corrected": corrected._asdict()}


def topic(found: dict[str, Any]) -> Topic:
    if found["needs"]:
        return Topic(CAUSES, [found["needs"]])
    whole = cause_outcome(found)
    figures, notes = list(whole.figures), []
    if usable := found["usable_of_estimated"]:
        limits = usable["low"], usable["high"], wording.PLAUSIBLE
        figures[-1] = Figure(USABLE, usable["value"], "percent", *limits)
    if (maternal := found["maternal"]) is None:
        notes.append(
            message(
                "The maternal mortality ratio needs the live births, and enough deaths with a "
                "maternal cause in ICD-10."
            )
        )
    else:
        if corrected := maternal["corrected"]:
            value, low, high = (
                PER_100_000 * corrected[k] for k in ("value", "chance_low", "chance_high")
            )
            figures.append(Figure(MATERNAL, value, "count", low, high, WITH_CHANCE))
        notes.append(
            message(
                "Deaths with a maternal cause in the lists: %(count)s, or %(ratio)s per 100,000 "
                "live births. Maternal deaths that were given another cause are not allowed for.",
                count=f"{maternal['deaths']:,.0f}",
                ratio=f"{PER_100_000 * maternal['listed']:,.0f}",
            )
        )
    rankings = [table for table in whole.tables if table.title in POPULATION_NAMES.values()]
    leading = [table for table in rankings if table.title == POPULATION_NAMES["all"]]
    details = {
        message("Leading causes by sex and age"): rankings[len(leading) :],
        message("Broad groups, and the quality of the causes"): whole.tables[len(rankings) :],
    }
    return Topic(
        CAUSES,
        [],
        replace(whole, figures=figures, tables=leading, charts=[]),
        notes,
        [(title, Outcome({}, tables=tables)) for title, tables in details.items() if tables],
    )
