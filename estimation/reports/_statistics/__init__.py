"""A run's vital statistics, worked out from the counts that `disclose` has passed.

Each topic's module gives `values`, the same for the API and the workbook, and a `Topic` for pages.
"""

from typing import Any

from estimation.models import AreaResult
from estimation.reports._disclosed import DisclosedArea
from estimation.reports._rows import Rows
from estimation.reports._statistics import causes, mortality, mortality_page, timeliness
from estimation.reports._statistics.topic import Topic
from estimation.reports.disclosure import disclose
from registry.models import User

# The topics whose charts are served like those of a method's result. One detail of each has any.
CHARTED = ("timeliness", "mortality")


def statistics_values(user: User, shown: DisclosedArea) -> dict[str, Any]:
    """Each topic has `needs`: None, or one line on why it has nothing else."""
    return {
        "timeliness": timeliness.values(shown),
        "mortality": mortality.values(shown),
        "causes": causes.values(shown) if user.sees_cause else {"needs": causes.NEEDS_GRANT},
    }


def topics(rows: Rows, result: AreaResult) -> dict[str, Topic]:
    """There are none where no list holds a death."""
    shown = disclose(rows.user, result)
    if shown.headline is None:
        return {}
    found = statistics_values(rows.user, shown)
    earlier = [(r.run.year_label, disclose(rows.user, r)) for r in rows.earlier_years(result)]
    years = [*earlier, (result.run.year_label, shown)]
    return {
        "timeliness": timeliness.topic(found["timeliness"], shown, years, result.run.calendar),
        "mortality": mortality_page.topic(found["mortality"]),
        "causes": causes.topic(found["causes"]),
    }
