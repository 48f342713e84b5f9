"""The two comparisons with an expected number, as the catalogue lists them."""

from functools import partial

from estimation.methods._expected import ratio
from estimation.methods.method import Method, Option
from jobs.messages import Message, message


def _options(events: ratio.Events, rate: Message) -> tuple[Option, ...]:
    same_unit = message("Of the expected number or of the rate, whichever is given.")
    facts = {
        events.option: (events.registered, None),
        "expected": (events.expected, None),
        "rate": (rate, message("Per 1,000 people a year, in place of the expected number.")),
        "population": (message("Population"), message("In the middle of the year.")),
        "low": (message("Lower limit"), same_unit),
        "high": (message("Upper limit"), same_unit),
    }
    return tuple(
        Option(
            name, label, "number", required=name == events.option, help=help, describes_data=True
        )
        for name, (label, help) in facts.items()
    )


METHODS = (
    Method(
        "expected-deaths",
        message("Registered against expected deaths"),
        "expected",
        message(
            "The share of deaths registered, from one list and an expected number. Weaker evidence."
        ),
        partial(ratio.run, ratio.DEATHS),
        options=_options(ratio.DEATHS, message("Crude death rate")),
    ),
    Method(
        "expected-births",
        message("Registered against expected births"),
        "expected",
        message(
            "The share of births registered, against an expected number or the health system's "
            "count."
        ),
        partial(ratio.run, ratio.BIRTHS),
        options=_options(ratio.BIRTHS, message("Crude birth rate")),
    ),
)
