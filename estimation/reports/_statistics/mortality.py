"""Deaths, death rates and life tables, as registered and as corrected."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from estimation._counts import LIMITS, STEP, Count, known
from estimation._tallied.cells import age_band
from estimation.methods._grades import grave, is_grave
from estimation.methods._vital import rates
from estimation.methods._vital.rates import Measure, Schedule
from estimation.methods.life_tables.abridged import abridged_ages, group_labels
from estimation.reports._disclosed import DisclosedArea
from estimation.reports._statistics.topic import stored_topic
from estimation.reports.counts import Deaths
from jobs.messages import Message, Refusal, message
from linkage.tallies import AGE_GROUPS, AGE_STARTS

SEXES = {"both": "both", "F": "female", "M": "male"}
KINDS = {"registered": "registered", "corrected": "estimated"}
PER_BIRTH = ("neonatal", "infant", "under_five", "stillbirth")
# A hidden count is taken for the middle of what it may be.
HIDDEN_MIDDLE = 0.75 * STEP
BANDS = [age_band(group) for group in AGE_GROUPS[:-1]]
# The rest are our assumptions. A band's own range is too rough to be followed further than this.
MOST_EMPHASIS = 3
# A life table needs this many people, in groups up to this age.
FEWEST_PEOPLE, YOUNGEST_OPEN_AGE = 5000, 65
# A figure is withheld from a viewer if hidden counts could move it by more than this share.
MOST_UNSEEN = {"standardised_rate": 0.05, "life_expectancy": 0.015}
# Outside these rates, the population and the lists can hardly be of the same people.
CREDIBLE = {"crude_rate": (0.001, 0.03), "standardised_rate": (0.0025, 0.03)}

NO_RATES = {
    "population": message(
        "Death rates and life expectancy need this area's population by age, from within three "
        "years or from censuses before and after."
    ),
    "children": message("Death rates at all ages and life expectancy need lists of all ages."),
    "cover": message(
        "Death rates and life expectancy need lists that cover all the months and places that "
        "the population does."
    ),
}
NO_LIFE_TABLE = message(
    "Life expectancy and the standardised rate need deaths and people in five-year age groups up "
    "to 65 at least, and life expectancy 5,000 people. Too many hidden counts also withhold them."
)
NO_BIRTHS = message(
    "Neonatal, infant, under-five and stillbirth rates need the year's live births, and lists that "
    "cover them."
)
NO_PART = {
    "neonatal": message("The neonatal rate needs enough infant deaths whose age is known in days."),
    "stillbirth": message("The stillbirth rate needs lists that mark enough stillbirths."),
}
STALE = message(
    "The population was counted over a year from these deaths. Any change since distorts the "
    "rates: load an estimate for the year itself."
)
SPLIT = message("The population has no group for infants, so they are a fifth of those under five.")
INCREDIBLE = message(
    "No population has such a death rate. Check that it and the lists cover the same area and year."
)


def values(shown: DisclosedArea) -> dict[str, Any]:
    stored = stored_topic(shown, "mortality")
    if isinstance(stored, Message):
        return {"needs": stored}
    people = stored.get("population", {})
    found = {
        "needs": None,
        "unknown_age": stored["unknown_age"],
        "unknown_sex": stored["unknown_sex"],
        "population_years": list(map(int, stored.get("population_years", ()))),
        "sexes": {
            sex: _of_sex(stored["deaths"][sex], people.get(sex), sex, shown)
            for sex in SEXES
            if sex in stored["deaths"]
        },
        "per_birth": {name: _per_birth(shown, name) for name in PER_BIRTH},
    }
    return found | {
        "lacks": list(_lacks(found, stored, shown)),
        "warnings": [*filter(is_grave, shown.warnings), *_warnings(found, stored)],
    }


def schedule_of(
    counts: list[Count], shown: DisclosedArea, seen: list[Count] | None = None
) -> Schedule:
    """With `seen`, the counts are estimates, and share in the doubt about the area's total."""

    def filled(each: list[Count]) -> np.ndarray:
        return np.array([HIDDEN_MIDDLE if known(n) is None else n for n in each], dtype=float)

    assert shown.headline is not None
    schedule = Schedule.exact(filled(counts))
    if seen is not None:
        names = ("total", "seen", *LIMITS)
        whole = dict(zip(names, filled([getattr(shown.headline, n) for n in names]), strict=True))
        schedule = Schedule.estimated(
            schedule.deaths, filled(seen), whole | {"estimate": whole["total"]}
        )
        if len(counts) > 1:
            schedule = replace(schedule, doubt=schedule.doubt * _emphasis(shown)[: len(counts)])
    hidden = np.array([known(count) is None for count in counts])
    return replace(schedule, rounding=shown.headline.slack * ~hidden, unseen=HIDDEN_MIDDLE * hidden)


def _emphasis(shown: DisclosedArea) -> np.ndarray:
    """How much wider than usual each age band's own range is, for the deaths missed in it."""
    widths, weights = {}, {}
    for band in shown.groups("age"):
        total, seen, high = map(known, (band.total, band.seen, band.limits[1]))
        if total and seen and high:
            widths[band.group] = high - total
            weights[band.group] = max(total - seen, 0) + rates.LISTED_DOUBT * total
    if not any(widths.values()):
        return np.ones(len(AGE_STARTS))
    usual = sum(widths.values()) / sum(weights.values())
    found = [widths[b] / weights[b] / usual if b in widths else 1 for b in BANDS]
    return np.clip(found, 1 / MOST_EMPHASIS, MOST_EMPHASIS)


def _schedules(
    deaths: Mapping[str, Any], shown: DisclosedArea, by_age: bool
) -> dict[str, Schedule]:
    def counts(name: str) -> list[Count]:
        return deaths[name]["by_age"] if by_age else [deaths[name]["all"]]

    return {
        kind: schedule_of(counts(name), shown, counts("seen") if name == "estimated" else None)
        for kind, name in KINDS.items()
        if name in deaths and counts(name)
    }


def _pair(measures: Mapping[str, Measure | None]) -> dict[str, Any] | None:
    found = {kind: (each := measures.get(kind)) and each._asdict() for kind in KINDS}
    return found if any(found.values()) else None


def _of_sex(
    deaths: Mapping[str, Any], people: Mapping[str, Any] | None, sex: str, shown: DisclosedArea
) -> dict[str, Any]:
    names = [name for name in KINDS.values() if name in deaths]
    blank = dict.fromkeys(KINDS.values())
    found = {
        "deaths": blank | {name: deaths[name]["all"] for name in names},
        "deaths_by_age": [
            {"age_group": group} | blank | {name: deaths[name]["by_age"][place] for name in names}
            for place, group in enumerate(AGE_GROUPS[: len(deaths["seen"]["by_age"])])
        ],
        **dict.fromkeys(("population", "crude_rate", "standardised_rate", "life_expectancy")),
        "rates_by_age": [],
        "life_tables": dict.fromkeys(KINDS),
    }
    if people is None:
        return found
    population = np.array([known(count) or 0 for count in people["people"]], dtype=float)
    if not population.any():
        return found
    whole = population.sum(keepdims=True)
    found["population"] = float(whole[0])
    years = float(people.get("years", 1))  # rates are per solar year, and a lunar one is shorter
    found["crude_rate"] = _pair(
        {
            kind: rates.crude_rate(each, whole * years)
            for kind, each in _schedules(deaths, shown, by_age=False).items()
            if not each.unseen.any()
        }
    )
    if not population.all():
        return found
    starts = np.array(people["ages"], dtype=int)
    firsts = [AGE_STARTS.index(start) for start in starts]
    by_age = {k: s.grouped(firsts) for k, s in _schedules(deaths, shown, by_age=True).items()}
    if by_age:
        found["rates_by_age"] = _rates_by_age(by_age, population, starts, years)
    if starts[-1] >= YOUNGEST_OPEN_AGE and (starts == abridged_ages(len(starts))).all():
        found |= _summaries(by_age, population * years, SEXES[sex])
    return found


def _rates_by_age(
    schedules: Mapping[str, Schedule], population: np.ndarray, starts: np.ndarray, years: float
) -> list[dict[str, Any]]:
    found = {
        kind: rates.age_specific_rates(each, population * years) for kind, each in schedules.items()
    }
    return [
        {"age_group": label, "population": float(population[place])}
        | dict.fromkeys(KINDS)
        | {k: found[k][place]._asdict() for k, each in schedules.items() if not each.unseen[place]}
        for place, label in enumerate(group_labels(starts.astype(float)))
    ]


def _summaries(
    schedules: Mapping[str, Schedule], population: np.ndarray, sex: str
) -> dict[str, Any]:
    standardised, expectancy, tables = {}, {}, dict.fromkeys(KINDS)
    for kind, each in schedules.items():
        rate = rates.standardised_rate(each, population)
        unseen = rates.standard_weights(population) @ each.unseen
        if unseen <= MOST_UNSEEN["standardised_rate"] * rate.value:
            standardised[kind] = rate
        if population.sum() < FEWEST_PEOPLE:
            continue
        try:
            years, table = rates.life_expectancy(each, population, sex)
        except Refusal:
            continue
        unseen = rates.years_lost(table, population) @ each.unseen
        if unseen <= MOST_UNSEEN["life_expectancy"] * years.value:
            expectancy[kind] = years
            qx = np.where(each.unseen > 0, None, table.qx)  # type: ignore[call-overload]
            columns = (group_labels(table.ages), qx, table.lx, table.person_years, table.ex)
            tables[kind] = [
                dict(zip(("age_group", "qx", "lx", "Lx", "ex"), row, strict=True))
                for row in zip(*(np.array(c).tolist() for c in columns), strict=True)
            ]
    return {
        "standardised_rate": _pair(standardised),
        "life_expectancy": _pair(expectancy),
        "life_tables": tables,
    }


def _per_birth(shown: DisclosedArea, name: str) -> dict[str, Any] | None:
    """Over live births; stillbirths over all births."""
    deaths, births = shown.children(name), known(shown.details.get("births"))
    if not (deaths and births):
        return None

    def rate(count: Count, limits: tuple[Count, Count]) -> Measure | None:
        if (value := known(count)) is None:
            return None
        base = births + value * (name == "stillbirth")
        return counted_rate(value, limits, base, deaths)

    spread = deaths.with_ageless()
    measures = {
        "registered": rate(deaths.registered, (deaths.registered, deaths.registered)),
        "corrected": rate(spread.total, spread.limits),
    }
    listed = rate(deaths.seen, (deaths.seen, deaths.seen))
    return (_pair(measures) or dict.fromkeys(KINDS)) | {"listed": listed and listed.value}


def counted_rate(count: float, limits: tuple[Count, Count], base: float, whole: Deaths) -> Measure:
    low, high = known(limits[0]) or 0, known(limits[1]) or count
    margins = rates.Margins(count - low + whole.slack, high - count + whole.slack)
    schedule = replace(Schedule.exact(np.array([count])), doubt=np.ones(1), dependence=margins)
    return rates.crude_rate(schedule, np.array([base]))


def _lacks(
    found: dict[str, Any], stored: dict[str, Any], shown: DisclosedArea
) -> Iterator[Message]:
    both = found["sexes"]["both"]
    if both["deaths"]["estimated"] is None:
        yield message("Corrected figures need an estimate of all deaths.")
    if not both["deaths_by_age"]:
        yield message("Figures by age need the ages of three quarters of the deaths.")
    if len(found["sexes"]) == 1:
        yield message("Figures by sex need the sex of three quarters of the deaths.")
    if "no_rates" in stored:
        yield NO_RATES[stored["no_rates"]]
    elif both["deaths_by_age"] and not both["life_expectancy"]:
        yield NO_LIFE_TABLE
    if not shown.details.get("births"):
        yield NO_BIRTHS
    else:
        yield from (said for name, said in NO_PART.items() if not found["per_birth"][name])


def _warnings(found: dict[str, Any], stored: dict[str, Any]) -> Iterator[Message]:
    notes = {"stale": STALE, "split": SPLIT}
    yield from (notes[key] for key in stored.get("population_notes", ()))
    both = found["sexes"]["both"]
    corrected = {name: (both[name] or {}).get("corrected") for name in CREDIBLE}
    if any(
        each and not CREDIBLE[name][0] <= each["value"] <= CREDIBLE[name][1]
        for name, each in corrected.items()
    ):
        yield grave(INCREDIBLE)
