"""The values of `mortality`, laid out for a report."""

from collections.abc import Iterator, Mapping
from typing import Any

from estimation._counts import known
from estimation._labels import GROUPS, INDICATORS, listing
from estimation.methods._digits import format_within
from estimation.methods._grades import any_grave
from estimation.methods.capture import wording
from estimation.methods.life_tables.display import AGE, SHOWN_RADIX, rates_chart
from estimation.methods.outcome import Cell, Column, Format, Outcome, Series, Table
from estimation.reports._statistics.mortality import KINDS
from estimation.reports._statistics.topic import Topic, span
from jobs.messages import Message, message

TITLE = message("Deaths and death rates, corrected")
SEX_NAMES = {"both": message("Both sexes"), "F": GROUPS["F"], "M": GROUPS["M"]}
KIND_NAMES = {"registered": message("As registered"), "corrected": message("Corrected")}
WITH_CHANCE = message("Range with chance")
SUMMARIES: dict[str, tuple[Message, Format]] = {
    "crude_rate": (message("Crude death rate per 1,000"), "per_1000"),
    "standardised_rate": (message("Age-standardised death rate per 1,000"), "per_1000"),
    "life_expectancy": (INDICATORS["life_expectancy"], "decimal"),
}
PER_BIRTH_NAMES = {
    "neonatal": message("Neonatal deaths per 1,000 births"),
    "infant": INDICATORS["infant"],
    "under_five": INDICATORS["under_five"],
    "stillbirth": message("Stillbirths per 1,000 live and still births"),
}
BY_AGE = message("Deaths by age and sex")
RATES_BY_AGE = message("Death rates by age and sex")
LIFE_TABLES = message("Life tables")
POPULATION = Column(message("Population"), "count")
PAIR_COLUMNS = [Column(name) for name in (*KIND_NAMES.values(), wording.PLAUSIBLE, WITH_CHANCE)]
IN_WORKBOOK = message("The workbook has the tables by age and sex, for smaller areas too.")
RANGES = message(
    "The plausible range is that of the year's own figure. The last column also allows for chance "
    "in how many people die: use it to compare areas or years. Neither allows for errors in the "
    "population or the births."
)


def topic(found: dict[str, Any]) -> Topic:
    if found["needs"]:
        return Topic(TITLE, [found["needs"]])
    sexes = found["sexes"]
    rows = [*_summary_rows(sexes, "both"), *_per_birth_rows(found["per_birth"])]
    tables = [_measures(message("Death rates"), rows)] if rows else []
    details = [(BY_AGE, Outcome({}, tables=[_deaths(sexes)]))]
    if sexes["both"]["rates_by_age"]:
        details.append((RATES_BY_AGE, _rates(sexes)))
    if life_tables := list(_life_tables(sexes)):
        details.append((LIFE_TABLES, Outcome({}, tables=life_tables)))
    summary = Outcome({}, tables=tables, warnings=found["warnings"])
    notes = [*[RANGES] * bool(rows), *_notes(found), *found["lacks"], IN_WORKBOOK]
    return Topic(TITLE, [], summary, notes, details, list(_findings(found)))


def _findings(found: dict[str, Any]) -> Iterator[Message]:
    years = found["sexes"]["both"]["life_expectancy"]
    if years and all(years.values()) and not any_grave(found["warnings"]):
        raw, corrected, plausible, _ = _cells(years, "decimal")
        yield message(
            "Life expectancy at birth is %(corrected)s years (%(range)s). Registered deaths alone "
            "would give %(raw)s.",
            corrected=corrected,
            range=plausible,
            raw=raw,
        )


def _notes(found: dict[str, Any]) -> Iterator[Message]:
    both = found["sexes"]["both"]
    if years := found["population_years"]:
        years = ", ".join(map(str, years))
        yield message("The population is from the tables of %(years)s.", years=years)
    if both["standardised_rate"]:
        yield message("Rates are standardised to WHO's world population.")
    if both["deaths_by_age"] and (count := known(found["unknown_age"])):
        yield message("Deaths of unknown age, spread in proportion: %(count)s.", count=f"{count:,}")
    if len(found["sexes"]) > 1 and (count := known(found["unknown_sex"])):
        yield message("Deaths of unknown sex, spread in proportion: %(count)s.", count=f"{count:,}")
    stillbirth = found["per_birth"]["stillbirth"]
    if stillbirth and stillbirth["listed"] and not stillbirth["corrected"]:
        yield message(
            "The lists hold %(rate)s stillbirths per 1,000 births. Too few are in both lists to "
            "estimate those that were missed.",
            rate=f"{1000 * stillbirth['listed']:.1f}",
        )


def _cells(pair: Mapping[str, Any], format: Format) -> list[Cell]:
    """Raw and corrected have the same digits. Without a correction, chance is that of the raw."""
    corrected = pair["corrected"]
    main = corrected or pair["registered"]
    if main is None:
        return [None] * len(PAIR_COLUMNS)
    wide = main["chance_low"], main["chance_high"]
    own = (main["low"], main["high"]) if corrected and main["high"] > main["low"] else wide
    return [
        *(pair[kind] and format_within(pair[kind]["value"], *own, format) for kind in KINDS),
        corrected and span(corrected["low"], corrected["high"], format),
        span(*wide, format),
    ]


def _measures(title: Message, rows: list[list[Cell]]) -> Table:
    return Table(title, [Column(message("Measure"), "text"), *PAIR_COLUMNS], rows)


def _summary_rows(sexes: Mapping[str, Any], sex: str) -> Iterator[list[Cell]]:
    for key, (name, format) in SUMMARIES.items():
        if pair := sexes[sex][key]:
            yield [
                name if sex == "both" else listing([name, SEX_NAMES[sex]]),
                *_cells(pair, format),
            ]


def _per_birth_rows(per_birth: Mapping[str, Any]) -> Iterator[list[Cell]]:
    for key, name in PER_BIRTH_NAMES.items():
        if (pair := per_birth[key]) and any(pair[kind] for kind in KINDS):
            yield [name, *_cells(pair, "per_1000")]


def _deaths(sexes: Mapping[str, Any]) -> Table:
    names = {"registered": message("Registered"), "estimated": message("Estimated")}
    keys = [(sex, key) for sex in sexes for key in names if sexes[sex]["deaths"][key] is not None]
    columns = [Column(listing([SEX_NAMES[sex], names[key]]), "count") for sex, key in keys]
    rows = [
        [row["age_group"], *(sexes[sex]["deaths_by_age"][place][key] for sex, key in keys)]
        for place, row in enumerate(sexes["both"]["deaths_by_age"])
    ]
    rows.append([message("All ages"), *(sexes[sex]["deaths"][key] for sex, key in keys)])
    return Table(BY_AGE, [Column(AGE, "text"), *columns], rows)


def _rates(sexes: Mapping[str, Any]) -> Outcome:
    by_sex = [row for sex in sexes if sex != "both" for row in _summary_rows(sexes, sex)]
    tables = [_measures(message("Death rates by sex"), by_sex)] if by_sex else []
    for sex, found in sexes.items():
        if rows := found["rates_by_age"]:
            title = listing([message("Deaths per 1,000 people a year"), SEX_NAMES[sex]])
            cells = [[r["age_group"], r["population"], *_cells(r, "per_1000")] for r in rows]
            tables.append(Table(title, [Column(AGE, "text"), POPULATION, *PAIR_COLUMNS], cells))
    rows = sexes["both"]["rates_by_age"]
    ages: list[Cell] = [int(row["age_group"].split("-")[0].rstrip("+")) for row in rows]
    series = [
        Series(KIND_NAMES[kind], "line", ages, [(r[kind] or {}).get("value") or None for r in rows])
        for kind in reversed(KINDS)
    ]
    drawn = [each for each in series if any(each.y)]
    charts = [rates_chart(message("Death rates by age"), drawn)] if drawn else []
    return Outcome({}, tables=tables, charts=charts)


def _life_tables(sexes: Mapping[str, Any]) -> Iterator[Table]:
    measures: dict[str, tuple[Message, Format, int]] = {
        "qx": (message("Probability of dying (qx)"), "precise", 1),
        "lx": (message("Survivors (lx)"), "count", SHOWN_RADIX),
        "ex": (message("Life expectancy (ex)"), "year", 1),
    }
    for sex, found in sexes.items():
        tables = {kind: rows for kind, rows in found["life_tables"].items() if rows}
        if not tables:
            continue
        keys = [(key, kind) for key in measures for kind in tables]
        columns = [
            Column(listing([measures[key][0], KIND_NAMES[kind]]), measures[key][1])
            for key, kind in keys
        ]
        rows = [
            [row["age_group"]]
            + [(n := tables[kind][place][key]) and n * measures[key][2] for key, kind in keys]
            for place, row in enumerate(next(iter(tables.values())))
        ]
        yield Table(SEX_NAMES[sex], [Column(AGE, "text"), *columns], rows)
