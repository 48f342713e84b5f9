"""Links one country's year and stores the result, which is seen only once it is whole."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from django.db.models import Q, QuerySet

from jobs._capacity import most_rows, require_room
from jobs.attempts import Attempt
from jobs.messages import Message, Refusal, message
from jobs.queue import enqueue
from linkage._erasing import taken_warnings
from linkage._exclusive import exclusive_key as exclusive_key  # released from here
from linkage._snapshot import Snapshot, erased_year, in_batches, take_snapshot
from linkage.freshness import (
    _sources_without_duplicates,
    is_erased,
    measure_uploads,
    rows_by_year,
    setting_of,
    stored_lists,
    uploads_of_year,
)
from linkage.models import Change, Death, Decision, Linkage, Member, Pair, Tally
from linkage.periods import as_text
from linkage.search import search_keys
from linkage.stages.casework import Casework
from linkage.stages.pairing import pairs_to_store
from linkage.stages.rulings import place_decisions, record_fates
from linkage.tallies._counted import count_deaths, link_records
from linkage.tallies._counting_rules import UNKNOWN_AGE
from registry.access import audit, subject_of
from registry.bulk import insert_frame
from registry.models import Area, Notification

Report = Callable[[float, Message], None]


def link_year(
    attempt: Attempt, *, country: Area, year: int, calendar: str, span: tuple[float, float] = (0, 1)
) -> Linkage:
    """The year's linkage, made afresh if anything has changed. Refuses a year with no deaths.

    The job must hold `exclusive_key(country)`. Its progress moves through `span`.
    """
    linkage = refresh(attempt, Linkage(country=country, calendar=calendar, year=year), span)
    if not linkage.summary["deaths"]:
        raise no_deaths(linkage)
    return linkage


def refresh(attempt: Attempt, linkage: Linkage, span: tuple[float, float] = (0, 1)) -> Linkage:
    """Build and save `linkage`, unless the current one of its year will do."""
    country, year, calendar = linkage.country, linkage.year, linkage.calendar
    current = current_of(linkage).first()
    if is_erased(linkage):
        if current is None:
            raise erased_year(year)
        attempt.log(erased_year(year).message)
        return current
    # Read first: a change that comes while the rest is read then stays due.
    due = Change.objects.filter(
        area__in=Area.objects.within(country), calendar=calendar, year=year, first_in=None
    )
    changes = list(due.values_list("pk", flat=True))
    stored = set(stored_lists().values_list("pk", flat=True))
    measure_uploads(stored, calendar)
    linkage.uploads = sorted(stored & uploads_of_year(country, year, calendar))
    linkage.setting = setting_of(country)
    linkage.no_duplicates = _sources_without_duplicates()
    if current is None:
        if not linkage.uploads:
            raise no_deaths(linkage)
    elif current.cases_updated and not changes and same_inputs(current, linkage):
        attempt.log(message("Nothing has changed since the lists were last linked."))
        return current
    _require_room(linkage)

    def report(fraction: float, step: Message) -> None:
        attempt.progress(span[0] + fraction * (span[1] - span[0]), step)

    with attempt.writing():
        retire(Linkage.objects.filter(country=country, status=Linkage.Status.BUILDING))
        linkage.save()
    report(0, message("Reading the records"))
    build(attempt, take_snapshot(linkage, stored), changes, report)
    return linkage


def _require_room(linkage: Linkage) -> None:
    """The spans count a row once for each list that repeats it, so they can only acquit."""
    if rows_by_year(linkage.country, linkage.calendar).get(linkage.year, 0) > most_rows():
        rows = Notification.objects.current().filter(
            area__in=Area.objects.within(linkage.country), died_from__range=linkage.bounds
        )
        require_room(rows.count())


def current_of(linkage: Linkage) -> QuerySet[Linkage]:
    return Linkage.objects.current().filter(
        country=linkage.country, calendar=linkage.calendar, year=linkage.year
    )


def same_inputs(one: Linkage, other: Linkage) -> bool:
    inputs = ("uploads", "setting", "no_duplicates")
    return all(getattr(one, name) == getattr(other, name) for name in inputs)


def build(attempt: Attempt, snapshot: Snapshot, changes: list[int], report: Report) -> None:
    linkage = snapshot.linkage
    rulings = place_decisions(snapshot)
    result = link_records(
        snapshot,
        same=rulings.pairs(Decision.Verdict.SAME),
        different=rulings.pairs(Decision.Verdict.DIFFERENT),
        progress=lambda fraction, step: report(0.15 + 0.45 * fraction, step),
    )

    report(0.6, message("Counting the deaths"))
    casework = Casework(snapshot, result.clusters)
    counted = count_deaths(snapshot, result, casework.mark)
    traits, deaths = counted.traits, counted.deaths
    pairs = pairs_to_store(snapshot, result, rulings, traits, deaths)
    linkage.model = result.model
    linkage.decisions = [each.pk for each in rulings.placed.values()]
    linkage.summary = counted.summary | {
        "doubtful": int(pairs["doubtful"].sum()),
        "lapsed_decisions": len(rulings.lapsed),
        "contradictions": len(result.contradictions),
    }
    warnings = [*counted.warnings, *summary_warnings(linkage.summary), *taken_warnings(linkage)]
    linkage.warnings = [each.to_json() for each in warnings]

    report(0.7, message("Storing the deaths"))
    insert_frame(Pair, pairs, guard=attempt.writing)
    insert_frame(Death, death_rows(snapshot, deaths), guard=attempt.writing)
    insert_frame(Member, member_rows(snapshot, result.clusters, traits), guard=attempt.writing)
    with attempt.writing():
        if is_erased(linkage):
            raise erased_year(linkage.year)
        Tally.objects.create(linkage=linkage, packed=counted.packed)
        record_fates(rulings, result.contradictions, snapshot)
        reveal(linkage, changes)
        forget_if_erased_meanwhile(linkage)

    report(0.95, message("Updating the follow-up list"))
    casework.update(attempt, deaths)
    with attempt.writing():
        linkage.cases_updated = True
        linkage.save(update_fields=["cases_updated"])


def no_deaths(linkage: Linkage) -> Refusal:
    return Refusal(
        "No deaths of %(year)s are stored for %(area)s. Upload the lists first.",
        year=linkage.year_label,
        area=linkage.country.name,
    )


def death_rows(snapshot: Snapshot, deaths: pd.DataFrame) -> pd.DataFrame:
    return deaths[["standing", "sex", "residence"]].assign(
        id=snapshot.linkage.death_keys[0] + deaths.index.astype(np.int64),
        linkage_id=snapshot.linkage.pk,
        lead_id=snapshot.rows["id"].to_numpy()[deaths["lead"]],
        area_id=deaths["area"],
        died_on=pd.Series(as_text(deaths["died"].to_numpy()), deaths.index, object),
        month=deaths["month"].astype("Int16").mask(deaths["month"] == 0),
        age=deaths["age"].astype("Int16").mask(deaths["age"] == UNKNOWN_AGE),
    )


def member_rows(snapshot: Snapshot, clusters: np.ndarray, traits: pd.DataFrame) -> pd.DataFrame:
    """In order of name, which is the cheapest order for the widest index."""
    return pd.DataFrame(
        {
            "linkage_id": snapshot.linkage.pk,
            "death_id": snapshot.linkage.death_keys[0] + clusters.astype(np.int64),
            "notification_id": snapshot.rows["id"],
            "area_id": snapshot.rows["area_id"],
            "recovered": traits["recovered"],
            **search_keys(snapshot.rows),
        }
    ).sort_values(["last_name_key", "first_name_key"])


def summary_warnings(summary: dict[str, int]) -> list[Message]:
    sentences = {
        "placed_without_date": message(
            "Deaths with no date, counted in this year by their list or their registration: "
            "%(count)s.",
            count=summary["placed_without_date"],
        ),
        "undated": message(
            "Deaths left out because nothing shows their year: %(count)s. Give them a date.",
            count=summary["undated"],
        ),
        "lapsed_decisions": message(
            "Reviewers' decisions that lapsed because a record is gone: %(count)s.",
            count=summary["lapsed_decisions"],
        ),
        "contradictions": message(
            "Contradictions among reviewers' decisions, settled as different people: %(count)s.",
            count=summary["contradictions"],
        ),
    }
    return [sentence for name, sentence in sentences.items() if summary.get(name)]


def reveal(linkage: Linkage, changes: list[int]) -> None:
    retire(current_of(linkage))
    linkage.status = Linkage.Status.CURRENT
    linkage.save()
    for batch in in_batches(changes):
        Change.objects.filter(pk__in=batch).update(first_in=linkage)
    audit(None, "linkage.complete", linkage, **linkage.summary)


def forget_if_erased_meanwhile(linkage: Linkage) -> None:
    """A neighbouring year may have been erased after its records were read for the margin."""
    late = Q(finished_at=None) | Q(finished_at__gt=linkage.snapshot_at)
    if linkage.country.erased_years.filter(late).exists():
        enqueue(
            "linkage.forget", subject=subject_of(linkage), owner=None, country=linkage.country_id
        )


def retire(linkages: QuerySet[Linkage]) -> None:
    for linkage in linkages:
        linkage.status = Linkage.Status.SUPERSEDED
        linkage.save(update_fields=["status"])
        enqueue("linkage.prune", subject=subject_of(linkage), owner=None, linkage=linkage.pk)
