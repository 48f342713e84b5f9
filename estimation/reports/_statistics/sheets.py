"""The statistics of many areas as rows of the workbook. Each begins with an item's name."""

from collections.abc import Callable, Iterator
from typing import Any

from estimation._labels import listing
from estimation.methods._causes import report
from estimation.methods._causes.tabulation import ITEMS
from estimation.methods.capture import wording
from estimation.reports._statistics import causes, mortality_page, timeliness
from estimation.reports._statistics.mortality import KINDS
from jobs.messages import Message, message

Row = list[Any]
Values = dict[str, Any]

PERCENT = message("Share, in percent")
SHARE_COLUMNS = {
    "deaths": wording.DEATHS,
    "percent": PERCENT,
    "low": wording.LOW,
    "high": wording.HIGH,
}
PAIR_COLUMNS = {
    "registered": mortality_page.KIND_NAMES["registered"],
    "registered_chance_low": message("As registered, with chance: lower limit"),
    "registered_chance_high": message("As registered, with chance: upper limit"),
    "corrected": mortality_page.KIND_NAMES["corrected"],
    "plausible_low": wording.PLAUSIBLE_LOW,
    "plausible_high": wording.PLAUSIBLE_HIGH,
    "chance_low": message("Range with chance: lower limit"),
    "chance_high": message("Range with chance: upper limit"),
}
LIFE_COLUMNS = {
    "qx": message("Probability of dying (qx)"),
    "lx": message("Survivors (lx)"),
    "Lx": message("Lx"),
    "ex": message("Life expectancy (ex)"),
}
# The workbook keeps four decimals, so probabilities are given per 100,000 like the survivors.
LIFE_SCALES = {"qx": 100_000, "lx": 100_000, "Lx": 100_000, "ex": 1}


def _scaled(found: Values | None, names: tuple[str, ...], scale: float) -> Row:
    return (
        [(value := found.get(name)) and scale * value for name in names]
        if found
        else [None] * len(names)
    )


def _share(name: Message, deaths: Any, found: Values | None, key: str = "value") -> Row:
    return [name, deaths, *_scaled(found, (key, "low", "high"), 100)]


def _pair(pair: Values, scale: float) -> Row:
    chance = ("chance_low", "chance_high")
    return [
        *_scaled(pair.get("registered"), ("value", *chance), scale),
        *_scaled(pair["corrected"], ("value", "low", "high", *chance), scale),
    ]


def _timeliness(found: Values) -> Iterator[Row]:
    for key, name in timeliness.CLASSES.items():
        yield _share(name, found[key]["deaths"], found[key], "share")
    for key, name in timeliness.YEARS.items():
        yield _share(name, found["by_year_of_registration"][key], None)
    for key, name in timeliness.MOMENTS.items():
        if expected := found["expected_registrations"][key]:
            yield _share(name, expected["value"], found["completeness"][key])
    for day, share in zip(found["curve_days"], found["curve"], strict=True):
        if share is not None:
            yield _share(message("Within %(days)s days", days=day), None, {"value": share})


def _by_sex(found: Values, key: str) -> Iterator[tuple[Message, Any]]:
    return ((mortality_page.SEX_NAMES[sex], own[key]) for sex, own in found["sexes"].items())


def _item(sex: Message, age_group: str) -> Message:
    return message("%(first)s, %(second)s", first=sex, second=age_group)


def _deaths(found: Values) -> Iterator[Row]:
    for sex, rows in _by_sex(found, "deaths_by_age"):
        yield from ([_item(sex, r["age_group"]), r["registered"], r["estimated"]] for r in rows)


def _rates(found: Values) -> Iterator[Row]:
    for key, (name, format) in mortality_page.SUMMARIES.items():
        for sex, pair in _by_sex(found, key):
            if pair:
                yield [listing([name, sex]), *_pair(pair, 1000 if format == "per_1000" else 1)]
    for key, name in mortality_page.PER_BIRTH_NAMES.items():
        if pair := found["per_birth"][key]:
            yield [name, *_pair(pair, 1000)]


def _rates_by_age(found: Values) -> Iterator[Row]:
    for sex, rows in _by_sex(found, "rates_by_age"):
        yield from ([_item(sex, r["age_group"]), r["population"], *_pair(r, 1000)] for r in rows)


def _life_tables(found: Values) -> Iterator[Row]:
    for sex, tables in _by_sex(found, "life_tables"):
        for place, row in enumerate(tables["corrected"] or tables["registered"] or ()):
            yield [_item(sex, row["age_group"])] + [
                tables[kind] and (value := tables[kind][place][key]) and scale * value
                for key, scale in LIFE_SCALES.items()
                for kind in KINDS
            ]


def _causes(found: Values) -> Iterator[Row]:
    low, high = found["ill_defined"], found["ill_defined_high"]
    yield _share(
        report.ILL_DEFINED, found["ill_defined_deaths"], {"value": low, "low": low, "high": high}
    )
    yield _share(causes.USABLE, found["coding"]["usable"]["deaths"], found["usable_of_estimated"])
    for key, names in (
        ("coding", report.CODING),
        ("groups", report.GROUP_NAMES),
        ("faults", report.FAULT_NAMES),
    ):
        yield from (
            _share(n, found[key][k]["deaths"], found[key][k], "share") for k, n in names.items()
        )
    for key, title in report.POPULATION_NAMES.items():
        for each in found["leading"][key]["causes"]:
            yield _share(listing([title, ITEMS[each["item"]][1]]), each["deaths"], each, "share")


def _maternal(found: Values) -> Iterator[Row]:
    if maternal := found["maternal"]:
        listed = causes.PER_100_000 * maternal["listed"]
        yield [
            causes.MATERNAL,
            maternal["deaths"],
            listed,
            *_pair(maternal, causes.PER_100_000)[3:],
        ]


def remarks(statistics: Values, with_needs: bool) -> Iterator[Row]:
    """For the sheet of warnings: those of each topic, and perhaps what it lacks."""
    titles = (timeliness.TITLE, mortality_page.TITLE, report.CAUSES)
    for title, key in zip(titles, ("timeliness", "mortality", "causes"), strict=True):
        found = statistics[key]
        needs = [found["needs"], found.get("expected_needs"), *found.get("lacks", ())]
        for said in filter(None, [*found.get("warnings", ()), *(needs if with_needs else ())]):
            yield [title, said]


# With more areas than this, these sheets hold only the area and its parts one level down.
MOST_AREAS, LONG_SHEETS = 60, ("rates_by_age", "life_tables")
# By each sheet's key: its topic, title, columns and rows.
SHEETS: dict[str, tuple[str, Message, dict[str, Message], Callable[[Values], Iterator[Row]]]] = {
    "timeliness": ("timeliness", timeliness.TITLE, SHARE_COLUMNS, _timeliness),
    "deaths_by_age": (
        "mortality",
        mortality_page.BY_AGE,
        {"registered": message("Registered"), "estimated": message("Estimated")},
        _deaths,
    ),
    "death_rates": ("mortality", message("Death rates"), PAIR_COLUMNS, _rates),
    "rates_by_age": (
        "mortality",
        message("Death rates by age, per 1,000"),
        {"population": mortality_page.POPULATION.label} | PAIR_COLUMNS,
        _rates_by_age,
    ),
    "life_tables": (
        "mortality",
        message("Life tables, per 100,000"),
        {
            f"{key}_{kind}": listing([name, mortality_page.KIND_NAMES[kind]])
            for key, name in LIFE_COLUMNS.items()
            for kind in KINDS
        },
        _life_tables,
    ),
    "causes": ("causes", report.CAUSES, SHARE_COLUMNS, _causes),
    "maternal": (
        "causes",
        message("Maternal mortality"),
        {"deaths": wording.DEATHS, "listed": message("As listed")}
        | dict(list(PAIR_COLUMNS.items())[3:]),
        _maternal,
    ),
}
