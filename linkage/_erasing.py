"""Linkage's part in erasing a year: which other rows are about its dead, and their exact days."""

from collections import Counter
from datetime import date

import pandas as pd
from django.db.models import Exists, OuterRef, Q

from jobs.attempts import Attempt
from jobs.messages import Message, message
from linkage._snapshot import in_batches
from linkage.models import Case, Death, Decision, Linkage, Member, Pair
from linkage.models.common import touching
from linkage.periods import MARGIN
from registry.bulk import select_frame
from registry.models import Area, ErasedYear, Notification, Site, Upload
from registry.reading.calendars import year_of
from registry.years import days_of, middle

_NAMING = ("national_id", "first_name", "last_name", "birth_date")
# Rows that no linkage has judged are taken for one person if they agree in one of these sets.
_SAME_PERSON = (("national_id", "first_name"), ("first_name", "last_name", "birth_date"))
# Less will do for a row that no longer counts, since no figure needs it.
_LIKELY_THE_SAME = (("national_id",), ("first_name", "last_name"))


def add_linked_rows(record: ErasedYear, first: date, last: date, keys: set[int]) -> None:
    """Add to the keys of rows dated in the year all other rows of the same deaths."""
    dated, judged = set(keys), set()
    for linkage in Linkage.objects.current().filter(country=record.country):
        members = select_frame(Member.objects.of(linkage), "death_id", "notification_id")
        deaths = set(members["death_id"][members["notification_id"].isin(dated)].tolist())
        if linkage.bounds == (first, last):
            judged = set(members["notification_id"].tolist())
            count_taken(record, linkage, deaths)
            elsewhere = (Death.Standing.OTHER_YEAR, Death.Standing.UNDATED)
            own = Death.objects.of(linkage).exclude(standing__in=elsewhere)
            deaths.update(own.values_list("pk", flat=True))
        keys.update(members["notification_id"][members["death_id"].isin(deaths)].tolist())
    keys |= namesakes(record.country, first, last) - judged


def count_taken(record: ErasedYear, linkage: Linkage, going: set[int]) -> None:
    if record.taken_from is None:
        others = Death.objects.of(linkage).filter(standing=Death.Standing.OTHER_YEAR)
        days = [day for pk, day in others.values_list("pk", "died_on") if day and pk in going]
        record.taken_from = Counter(str(year_of(day, linkage.calendar)) for day in days)
        record.save(update_fields=["taken_from"])


def taken_warnings(linkage: Linkage) -> list[Message]:
    return [
        message(
            "Deaths left out because they were erased with %(year)s, in which one list dated "
            "them: %(count)s.",
            year=erased.year,
            count=count,
        )
        for erased in ErasedYear.objects.filter(country=linkage.country_id)
        if (count := (erased.taken_from or {}).get(str(linkage.year)))
    ]


def namesakes(country: Area, first: date, last: date) -> set[int]:
    """Rows that came after the last linking, or in a file that was since replaced or withdrawn."""
    lists = Upload.objects.filter(area__in=Area.objects.within(country))
    rows = Notification.objects.filter(upload__in=lists, erased=False)
    in_year = Q(died_from__range=(first, last))
    near = Q(died_from=None) | Q(died_from__range=(first - MARGIN, last + MARGIN))
    of_year = lists.filter(died_from__lte=last, died_until__gte=first)
    retired = lists.exclude(status=Upload.Status.STORED)
    old = rows.filter(near | Q(upload__in=of_year), upload__in=retired).exclude(in_year)
    still_held = set(old.current().values_list("pk", flat=True))
    dead = select_frame(rows.filter(in_year).current(), *_NAMING)
    unjudged = select_frame(rows.filter(near).exclude(in_year), "id", *_NAMING)
    lapsed = select_frame(old, "id", *_NAMING)
    return agreeing(unjudged, dead, _SAME_PERSON) | (
        agreeing(lapsed, dead, _LIKELY_THE_SAME) - still_held
    )


def agreeing(rows: pd.DataFrame, dead: pd.DataFrame, sets: tuple[tuple[str, ...], ...]) -> set[int]:
    found: set[int] = set()
    if len(rows) and len(dead):
        for names in map(list, sets):
            filled = rows[rows[names].ne("").all(axis=1)]
            found.update(filled.merge(dead[names].drop_duplicates(), on=names)["id"].tolist())
    return found


def forget_days(attempt: Attempt, country: Area) -> None:
    """Cases and decisions need some day of their year, and get its middle."""
    for linkage in Linkage.objects.filter(country=country):
        erased = Member.objects.filter(death=OuterRef("pk"), notification__erased=True)
        deaths = Death.objects.of(linkage).filter(Exists(erased), died_on__isnull=False)
        for batch in in_batches(list(deaths.values_list("pk", flat=True))):
            with attempt.writing():
                Death.objects.filter(pk__in=batch).update(died_on=None, month=None)
        with attempt.writing():
            doubtful = Pair.objects.filter(linkage=linkage, doubtful=True)
            doubtful.filter(Q(left__erased=True) | Q(right__erased=True)).update(doubtful=False)
    for year in country.erased_years.values_list("year", flat=True):
        bounds = days_of(year, Site.current().calendar)
        cases = Case.objects.filter(
            Q(day__range=bounds) | erased_in("notification", bounds), touching(country, "area")
        )
        decisions = Decision.objects.filter(
            Q(day__range=bounds) | erased_in("left", bounds) | erased_in("right", bounds),
            touching(country, "left_area"),
        )
        with attempt.writing():
            cases.filter(found=None, outcome="").update(lapsed=True)
            cases.update(day=middle(*bounds))
            decisions.update(day=middle(*bounds))


def erased_in(record: str, bounds: tuple[date, date]) -> Q:
    return Q(**{f"{record}__erased": True, f"{record}__died_from__range": bounds})
