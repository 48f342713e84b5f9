"""What each source has delivered for an area and year, before anything is linked."""

import hashlib
from typing import Any

import pandas as pd
from django.core.cache import cache
from django.db.models import Case, Count, Max, Sum, Value, When
from django.utils import timezone

from estimation._labels import listing, month_name, month_spans
from estimation._tallied.delivery import MONTHS, find_gaps
from estimation._tallied.tree import Tree
from estimation.running.inputs import table_parts
from jobs.messages import Message, message
from linkage.freshness import measure_new_uploads, stored_lists
from linkage.models import Span
from registry.models import Area, Notification, Source, Table, Upload
from registry.reading.calendars import _months_of, year_bounds, year_of

COLUMNS = ["area", "source", "month", "deaths"]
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
    """Counting a national year takes a second or two, so it is kept until an upload changes it."""
    first, last = year_bounds(year, calendar)
    areas = Area.objects.within(country)
    state = Upload.objects.aggregate(Count("pk"), Max("effective_at")), areas.count()
    key = hashlib.sha256(repr((country.pk, year, calendar, state)).encode()).hexdigest()
    if (kept := cache.get(f"readiness:{key}")) is not None:
        return kept
    bounds = _months_of(year, calendar)
    month = Case(
        *(When(died_from__gte=a, died_until__lte=b, then=Value(m)) for m, a, b in bounds),
        default=Value(0),
    )
    # The test of the upload's dates only lets the database skip other years' rows by an index.
    uploads = Upload.objects.filter(kind=Upload.Kind.DEATHS).exclude(died_until__lt=first)
    rows = Notification.objects.current().filter(
        upload__in=uploads.exclude(died_from__gt=last),
        area__in=areas,
        died_from__lte=last,
        died_until__gte=first,
        stillbirth=False,
    )
    counted = rows.values("area", "source", month=month).annotate(deaths=Count("pk")).order_by()
    frame = pd.DataFrame(list(counted), columns=COLUMNS).astype(int)
    cache.set(f"readiness:{key}", frame)
    return frame


def loaded_tables(area: Area, year: int, calendar: str = "") -> list[tuple[str, list[str]]]:
    loaded = set(table_parts(area, year, calendar).values_list("table", "period").distinct())
    return [
        (str(table.label), sorted(period for name, period in loaded if name == table))
        for table in TABLES
    ]
