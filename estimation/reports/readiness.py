"""What each source has delivered for an area and year, before anything is linked."""

from typing import Any

import pandas as pd
from django.db.models import Sum
from django.utils import timezone

from estimation._labels import listing, month_name, month_spans
from estimation._tallied.delivery import MONTHS, find_gaps
from estimation._tallied.tree import Tree
from estimation.reports import _delivered
from estimation.running.inputs import table_parts
from jobs.attempts import Attempt
from jobs.messages import Message, message
from linkage.freshness import measure_new_uploads, stored_lists
from linkage.models import Span
from registry.models import Area, Site, Source, Table
from registry.reading.calendars import year_of

COLUMNS = _delivered.COLUMNS
TABLES = (Table.BIRTHS, Table.POPULATION, Table.DEATHS, Table.PERIOD_DEATHS, Table.CHILDREN)


def readiness(area: Area, year: int, calendar: str) -> dict[str, Any]:
    country = area.country
    listed = rows_by_month(country, year, calendar)
    tree = Tree(country, year, {area.pk, *listed["area"]}, calendar)
    everyone = list(Source.objects.all())
    sent = [source for source in everyone if source.pk in set(listed["source"])]
    own = listed[listed["area"].isin([each.pk for each in tree.within(area)])]
    by_month = own.groupby(["source", "month"])["deaths"].sum().to_dict()
    return {
        "sources": sent,
        "silent": [source for source in everyone if source not in sent],
        "months": [
            (month_name(month, calendar), [by_month.get((s.pk, month), 0) for s in sent])
            for month in MONTHS
        ],
        "totals": [int(own.loc[own["source"] == source.pk, "deaths"].sum()) for source in sent],
        "gaps": gaps_within(area, tree, listed, sent, calendar) if sent else [],
        "tables": loaded_tables(area, year, calendar),
    }


def likely_year(calendar: str) -> int:
    """The latest ended year for which much was sent; a list's stray dates do not count."""
    ended = year_of(timezone.localdate(), calendar) - 1
    measure_new_uploads(calendar)
    spans = Span.objects.filter(upload__in=stored_lists(), calendar=calendar, rows__gt=0)
    rows = dict(spans.filter(year__range=(1, ended)).values_list("year").annotate(Sum("rows")))
    return max((year for year in rows if 4 * rows[year] >= max(rows.values())), default=ended)


def gaps_within(
    area: Area, tree: Tree, listed: pd.DataFrame, sources: list[Source], calendar: str
) -> list[dict[str, Any]]:
    # A sample is not expected to cover every month and place.
    whole = [source.pk for source in sources if source.kind != Source.Kind.SAMPLE]
    if not whole:
        return []
    delivery = find_gaps(tree, listed[listed["source"].isin(whole)], whole)
    sums = tree.add_up(listed, ["source"], ["deaths"])
    present = set(zip(sums["area"], sums["source"], strict=True))
    found = []
    for place in {each.pk: each for each in (area, *tree.leaves(area))}.values():
        gaps = delivery.gaps.get(place.pk, {})
        short = delivery.short.get(place.pk, {})
        months = [
            in_words(gaps.get(s.pk, ()), short.get(s.pk, ()), calendar)
            if (place.pk, s.pk) in present or s.pk not in whole
            else month_spans(MONTHS, calendar)
            for s in sources
        ]
        if any(months):
            found.append(
                {
                    "area": place,
                    "within": tree.areas.get(place.parent_id or 0),
                    "months": months,
                }
            )
    return found


def in_words(missing: tuple[int, ...], short: tuple[int, ...], calendar: str) -> Message | None:
    words = [month_spans(missing, calendar)] if missing else []
    if short:
        words.append(message("part of %(months)s", months=month_spans(short, calendar)))
    return listing(words) if words else None


def rows_by_month(country: Area, year: int, calendar: str) -> pd.DataFrame:
    return _delivered.kept_or_counted(country, year, calendar)


def _count_ahead(attempt: Attempt, state: str) -> None:
    """For the year that the form opens with. `state` only tells the next tick what was counted."""
    calendar = Site.current().calendar
    for country in Area.objects.filter(level=Area.Level.COUNTRY):
        rows_by_month(country, likely_year(calendar), calendar)


def loaded_tables(area: Area, year: int, calendar: str = "") -> list[tuple[str, list[str]]]:
    loaded = set(table_parts(area, year, calendar).values_list("table", "period").distinct())
    return [
        (str(table.label), sorted(period for name, period in loaded if name == table))
        for table in TABLES
    ]
