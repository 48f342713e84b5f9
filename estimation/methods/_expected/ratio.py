"""Completeness as registered events over expected events."""

from collections.abc import Iterator
from dataclasses import dataclass

from estimation.methods._grades import grave
from estimation.methods.life_tables.names import check_positive
from estimation.methods.outcome import Chart, Figure, Outcome, Series
from jobs.messages import Message, Refusal, message

# Our rules. Beyond these, a wrong unit or area is likelier than such registration.
_MOST, _LEAST = 1.05, 0.05
_RATES_PER_1000 = (0.5, 80)
_SUPPLIED = message("from the limits supplied with the expected number")


@dataclass(frozen=True)
class Events:
    option: str  # that gives the registered number
    completeness: Message
    registered: Message
    expected: Message
    unregistered: Message
    caution: Message


DEATHS = Events(
    "registered_deaths",
    message("Registered deaths as a share of those expected"),
    message("Registered deaths"),
    message("Expected deaths"),
    message("Expected deaths that were not registered"),
    message(
        "This is weaker evidence than linking two lists or comparing two censuses. It is only as "
        "good as the expected number, which may itself rest on registered deaths, and it cannot "
        "say who was missed."
    ),
)
BIRTHS = Events(
    "registered_births",
    message("Registered births as a share of those expected"),
    message("Registered births"),
    message("Expected births"),
    message("Expected births that were not registered"),
    message(
        "This compares two totals and links no records, so it is weak evidence. A count by the "
        "health system leaves out the births that it did not attend, which flatters registration."
    ),
)


def run(
    events: Events,
    *,
    expected: float | None,
    rate: float | None,
    population: float | None,
    low: float | None,
    high: float | None,
    **counted: float,
) -> Outcome:
    registered = counted[events.option]
    if registered < 0:
        raise Refusal("The registered number cannot be negative.")
    given, scale = _expectation(expected, rate, population)
    if (low, high) != (None, None) and not (low and high and 0 < low <= given <= high):
        raise Refusal("Give both limits or neither, above zero and on either side of the value.")
    total, least, most = (each and each * scale for each in (given, low, high))
    assert total
    share, interval = registered / total, _SUPPLIED if least else None
    values = {
        "completeness": share,
        "low": most and registered / most,
        "high": least and registered / least,
        "registered": registered,
        "expected": total,
        "unregistered": max(total - registered, 0),
    }
    figures = [
        Figure(events.completeness, share, "percent", values["low"], values["high"], interval),
        Figure(events.registered, registered, "count"),
        Figure(events.expected, total, "count", least, most, interval),
        Figure(events.unregistered, values["unregistered"], "count"),
    ]
    bars = Series(
        events.completeness, "bars", [events.registered, events.expected], [registered, total]
    )
    chart = Chart(
        events.completeness,
        message("Source"),
        message("Number"),
        [bars],
        "text",
        "count",
        horizontal=True,
    )
    warnings = [events.caution, *_warnings(share, values["low"])]
    return Outcome(values, figures, [], [chart], warnings)


def _expectation(
    expected: float | None, rate: float | None, population: float | None
) -> tuple[float, float]:
    """The value given, and what turns it and its limits into a number of events."""
    if expected is not None and rate is None and population is None:
        check_positive("expected", expected)
        return expected, 1
    if expected is not None or rate is None or population is None:
        raise Refusal("Give either the expected number, or a rate and the population.")
    check_positive("population", population)
    if not _RATES_PER_1000[0] <= rate <= _RATES_PER_1000[1]:
        raise Refusal("Give the rate per 1,000 people a year, such as 5.2.")
    return rate, population / 1000


def _warnings(share: float, low: float | None) -> Iterator[Message]:
    if low is None:
        yield message(
            "The expected number came without limits, so the result has no range. That does not "
            "make it exact."
        )
    if share > 1 or share < _LEAST:
        odd = message(
            "The registered number is %(share)s of the expected one. Check that both are for the "
            "same area and year, and that late registrations of other years are left out.",
            share=f"{share:.0%}",
        )
        yield odd if _LEAST <= share <= _MOST else grave(odd)
