"""The counts behind a run's vital statistics, which `reports._statistics` turns into rates.

They go into each area's `details`, as a list of topics. Every number is a count, so that it can be
rounded for viewers: days, dates and ages are kept as text.
"""

from collections.abc import Sequence

from estimation.methods.serialize import to_json
from estimation.models import AreaResult
from estimation.running._statistics.causes import Causes
from estimation.running._statistics.deaths import DeathsByAge
from estimation.running._statistics.early import EarlyDeaths
from estimation.running._statistics.timeliness import Timeliness
from estimation.running.areas import AreaResults
from linkage.tallies import Tallies


def add_statistics(found: AreaResults, tallies: Tallies, results: Sequence[AreaResult]) -> None:
    by_age = DeathsByAge(found, tallies)
    topics = (Timeliness(found, tallies), by_age, Causes(found, tallies))
    early = EarlyDeaths(found, tallies)
    for result in results:
        if result.headline:
            result.details["statistics"] = to_json([topic.of(result) for topic in topics])
            for name, deaths in by_age.ageless(result).items():
                result.details["children"][name]["ageless"] = deaths
            result.details["children"] |= to_json(early.of(result))
