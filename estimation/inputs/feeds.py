"""Which stored data a method gets, found from what it asks for and never from its name."""

from estimation.inputs import _expected, _periods, children, intercensal, life_tables, lists, yearly
from estimation.inputs.cases import Feed, _names_in
from estimation.methods.method import Method, Option

# The first that fits is used, so the more particular come first.
FEEDS = (
    _periods.PERIODS,
    intercensal.BY_RESIDENCE,
    intercensal.TWO_CENSUSES,
    yearly.STABLE,
    yearly.INDICATORS,
    yearly.AGES,
    life_tables.JOINED,
    life_tables.CORRECTED,
    children.REGISTERED,
    children.RANKING,
    children.COHORTS,
    children.SEVERAL_CENSUSES,
    children.ONE_CENSUS,
    _expected.DEATHS,
    _expected.BIRTHS,
    *lists.FEEDS,
)
# These would repeat what another method already puts in the report.
ON_REQUEST_ONLY = {
    *("adult-comparison", "smooth-ages"),
    *("brass-logit", "modified-logit", "log-quadratic"),
}
# Facts about the data that a stored table does not record.
LEFT_TO_THE_ANALYST = {"blank_parity", "births_by_age_at_birth"}


def feed_of(method: Method) -> Feed | None:
    names = _names_in(method)
    return next((feed for feed in FEEDS if feed.serves <= names), None)


def is_in_runs(method: Method) -> bool:
    """Whether runs take the method from here. They do their own capture-recapture."""
    feed = feed_of(method)
    return feed is not None and feed not in lists.FEEDS and method.slug not in ON_REQUEST_ONLY


def free_options(method: Method) -> list[Option]:
    """The options that are left to choose when the data are stored."""
    feed = feed_of(method)
    return [
        option
        for option in method.options
        if (not option.describes_data or option.name in LEFT_TO_THE_ANALYST)
        and not (feed and option.name in feed.fills)
    ]


def _rests_on_registered_deaths(method: Method) -> bool:
    """Whether its rates or shares, times a known total, would give back an exact count."""
    return feed_of(method) in (
        children.REGISTERED,
        life_tables.CORRECTED,
        life_tables.JOINED,
        yearly.INDICATORS,
        _periods.PERIODS,
        _expected.DEATHS,
        _expected.BIRTHS,
    )
