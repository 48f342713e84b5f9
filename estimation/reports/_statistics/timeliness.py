"""How soon deaths are registered, and how complete the year will be when all have been."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from estimation._counts import known
from estimation._labels import DELAYS
from estimation.methods.capture import wording
from estimation.methods.outcome import Cell, Chart, Column, Figure, Outcome, Series, Table
from estimation.methods.serialize import format_value
from estimation.reports._disclosed import DisclosedArea
from estimation.reports._statistics.topic import Topic, share_of, stored_topic
from jobs.messages import Message, message
from registry.reading.calendars import format_date

TITLE = message("Timeliness of registration")
NEEDS_DATES = message(
    "Timeliness needs exact dates of death and of registration in most of the civil register."
)
NOT_EXPECTED = {
    "too_soon": message(
        "To allow for registrations still to come, the lists must reach the end of the year and "
        "hold at least 20 deaths that were followed for six months."
    ),
    "other_ages": message(
        "Completeness by time since death needs lists that cover the same ages. These delays are "
        "of all ages."
    ),
}
CLASSES = {
    "on_time": message("Within the deadline"),
    "late": message("Late: after the deadline, within a year"),
    "delayed": message("Delayed: after a year"),
}
MOMENTS = {
    "deadline": message("Completeness within the deadline"),
    "year": message("Completeness within a year"),
    "end": message("Completeness expected in the end"),
}
YEARS = {
    "same_year": message("Registered in the year of death"),
    "next_year": message("Registered in the next year"),
    "later": message("Registered later"),
}
NOTABLE = 0.01
TABLED_DAYS = (7, 30, 90, 180)
DEATHS, SHARE = Column(wording.DEATHS, "count"), Column(message("Share"), "percent")


def values(shown: DisclosedArea) -> dict[str, Any]:
    stored = stored_topic(shown, "timeliness")
    if isinstance(stored, Message):
        return {"needs": stored}
    if stored.get("needs") or known(stored["dated"]) is None:
        return {"needs": NEEDS_DATES}
    expected, days = stored.get("expected", {}), list(map(int, stored["curve_days"]))

    def curve(found: dict[str, Any]) -> list[float | None]:
        return [share_of(deaths, found["of"], shown) for deaths in found["deaths"]]

    return {
        "needs": None,
        "deadline_days": int(stored["deadline"]),
        "cut_off": stored["cut_off"],
        "longest_delay_seen": int(stored["horizon"]),
        "dated": stored["dated"],
        "undated": stored["undated"],
        **{
            name: {"deaths": stored[name], "share": share_of(stored[name], stored["dated"], shown)}
            for name in CLASSES
        },
        "by_year_of_registration": dict(zip(YEARS, stored["by_year"], strict=True)),
        "expected_needs": NOT_EXPECTED.get(stored.get("not_expected", "")),
        "expected_registrations": {name: expected.get(name) for name in MOMENTS},
        "completeness": {name: _completeness(expected.get(name), shown) for name in MOMENTS},
        "curve_days": days,
        "curve": curve(stored["curve"]),
        "curves_of_parts": [{"name": p["name"], "curve": curve(p)} for p in stored["parts"]],
    }


def still_to_come(shown: DisclosedArea) -> float:
    """The registrations expected within a year of death that the list does not hold yet."""
    stored = stored_topic(shown, "timeliness")
    if isinstance(stored, Message) or not shown.headline or "expected" not in stored:
        return 0
    expected, so_far = known(stored["expected"]["year"]["value"]), known(shown.headline.registered)
    return max(expected - so_far, 0) if expected and so_far else 0


def _completeness(expected: dict[str, Any] | None, shown: DisclosedArea) -> dict[str, Any] | None:
    """Where no end to late registration is in sight, there is only `low`."""
    if not (expected and shown.headline):
        return None
    value, low, high = (shown.headline.share(expected[key]) for key in ("value", "low", "high"))
    if low is None:
        return None
    return {
        "value": value and value.value,
        "low": low.limits[0],
        "high": high and min(high.limits[1] or 1, 1),
    }


def topic(
    found: dict[str, Any],
    shown: DisclosedArea,
    years: Sequence[tuple[str, DisclosedArea]],
    calendar: str,
) -> Topic:
    if found["needs"]:
        return Topic(TITLE, [found["needs"]])
    classes = [[name, found[key]["deaths"], found[key]["share"]] for key, name in CLASSES.items()]
    registered = Column(message("From death to registration"), "text")
    bins = [
        [DELAYS[each["up_to_days"]], each["deaths"], each["share"] and each["share"].value]
        for each in shown.delay
    ]
    tables = [
        Table(message("Against the deadline"), [registered, DEATHS, SHARE], classes),
        Table(message("Delay to registration"), [registered, DEATHS, SHARE], bins),
        _by_year(years),
    ]
    details = [(message("Registrations so far"), Outcome({}, tables=tables))]
    if any(found["curve"]):
        details.append((message("The curve of delay"), _curves(found, shown.name)))
    figures = [
        Figure(
            MOMENTS[name], each["value"], "percent", each["low"], each["high"], wording.PLAUSIBLE
        )
        for name, each in found["completeness"].items()
        if each and each["value"] is not None
    ]
    lead = list(_lead(found, shown, calendar))
    notes, findings = list(_notes(found)), list(_findings(found, shown))
    return Topic(TITLE, lead, Outcome({}, figures), notes, details, findings)


def _findings(found: dict[str, Any], shown: DisclosedArea) -> Iterator[Message]:
    """The headline counts the registrations still to come as missed."""
    now = shown.completeness
    year, end = (found["completeness"][name] for name in ("year", "end"))
    if now and year and (later := end["value"] or year["value"]) >= now.value + NOTABLE:
        yield message(
            "Registrations were still coming in when the list was drawn. With them, completeness "
            "should rise from %(now)s to about %(later)s.",
            now=f"{now.value:.0%}",
            later=f"{later:.0%}",
        )


def _lead(found: dict[str, Any], shown: DisclosedArea, calendar: str) -> Iterator[Message]:
    if (share := found["on_time"]["share"]) is not None:
        yield message(
            "Of the registrations so far, %(share)s came within the deadline of %(days)s days.",
            share=f"{share:.0%}",
            days=found["deadline_days"],
        )
    day = format_date(date.fromisoformat(found["cut_off"]), calendar)
    yield message("The register's dates run to %(date)s.", date=day)
    end = found["expected_registrations"]["end"] or {}
    expected, so_far = known(end.get("value")), shown.headline and known(shown.headline.registered)
    if expected and so_far and round(expected - so_far) >= (10 if shown.is_rounded else 1):
        yield message(
            "About %(count)s more registrations are expected.",
            count=format_value(expected - so_far, "count"),
        )


def _notes(found: dict[str, Any]) -> Iterator[Message]:
    if found["expected_needs"]:
        yield found["expected_needs"]
    elif (end := found["completeness"]["end"]) is None:
        yield message("Completeness by time since death needs an estimate of all deaths.")
    elif end["value"] is None:
        yield message(
            "The longest delays seen are not yet tailing off, so the final completeness cannot be "
            "told. It will be at least %(share)s.",
            share=f"{end['low']:.0%}",
        )
    else:
        yield message(
            "These figures add the registrations still to come, judged from the deaths early in "
            "the year. Delays of over %(days)s days cannot be seen yet, and are extrapolated.",
            days=found["longest_delay_seen"],
        )
    if (undated := known(found["undated"]) or 0) > NOTABLE * found["dated"]:
        yield message(
            "Registrations without both exact dates, taken to be as timely as the rest: %(count)s.",
            count=format_value(undated, "count"),
        )


def _by_year(years: Sequence[tuple[str, DisclosedArea]]) -> Table:
    rows: list[list[Cell]] = []
    for year, shown in years:
        if counts := values(shown).get("by_year_of_registration"):
            rows.append([year, *counts.values()])
    columns = [Column(name, "count") for name in YEARS.values()]
    title = message("Year of registration by year of death")
    return Table(title, [Column(message("Year of death"), "text"), *columns], rows)


def _curves(found: dict[str, Any], name: str) -> Outcome:
    """Every part is in the table. The chart has the whole, and its slowest and quickest part."""
    days, whole = found["curve_days"], {"name": name, "curve": found["curve"]}
    deadline = min(found["deadline_days"], days[-1])
    tabled = sorted({*TABLED_DAYS, deadline})
    parts = [each for each in found["curves_of_parts"] if each["curve"][days.index(deadline)]]
    parts.sort(key=lambda each: each["curve"][days.index(deadline)])
    drawn = [whole, *(parts[:1] + parts[1:][-1:])]
    title = message("Share of a year's registrations made by each day")
    chart = Chart(
        title,
        message("Days since death"),
        SHARE.label,
        [
            Series(message("%(name)s", name=each["name"]), "line", days, each["curve"])
            for each in drawn
        ],
        "count",
        "percent",
        x_band=(0, deadline),
    )
    columns = [Column(message("Within %(days)s days", days=day), "percent") for day in tabled]
    rows = [[p["name"], *(p["curve"][days.index(day)] for day in tabled)] for p in (whole, *parts)]
    table = Table(message("Delay by area"), [Column(message("Area"), "text"), *columns], rows)
    return Outcome({}, tables=[table] if parts else [], charts=[chart])
