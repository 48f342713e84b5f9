"""Working the follow-up list.

A case is chased from the moment it is assigned, printed or exported: a registration that comes
after that may be owed to it, and then says nothing of how well registration works unaided.
"""

from collections.abc import Collection

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language

from jobs.messages import Refusal, message
from jobs.queue import enqueue
from linkage._snapshot import in_batches
from linkage.actions.linking import queue_link
from linkage.freshness import note_change
from linkage.models import Case, CaseExport, Linkage
from linkage.models.cases import CaseQuerySet
from registry.access import audit, require, subject_of
from registry.models import Area, Notice, Role, Site, User
from registry.reading.calendars import year_of

Outcome = Case.Outcome
MOST_PRINTED = 500


def keys_of(by: User, cases: CaseQuerySet) -> list[int]:
    require(by, Role.REVIEWER)
    keys = list(cases.visible_to(by).values_list("pk", flat=True))
    if not keys:
        raise Refusal("There are no cases to act on.")
    return keys


def mark_chased(keys: Collection[int]) -> None:
    now = timezone.now()
    for batch in in_batches(keys):
        Case.objects.open().filter(pk__in=batch, chased_at=None).update(chased_at=now)


def assignees(area: Area) -> QuerySet[User]:
    """The reviewers who work in some or all of an area."""
    near = Area.objects.within(area) | Area.objects.filter(pk__in=area.lineage)
    return User.objects.filter(is_active=True, role=Role.REVIEWER, area__in=near)


@transaction.atomic
def assign_cases(*, by: User, cases: CaseQuerySet, to: User | None) -> int:
    """Give the open ones among the cases to a colleague, or to nobody."""
    keys = keys_of(by, cases.open())
    if to:
        within = cases.open().visible_to(by).visible_to(to).count()
        if not to.is_active or within < len(keys):
            raise Refusal(
                "%(name)s does not work in the area of all these cases.", name=to.username
            )
        mark_chased(keys)
    for batch in in_batches(keys):
        Case.objects.filter(pk__in=batch).update(assignee=to)
    if to and to != by:
        news = message("Follow-up cases newly assigned to you: %(count)s.", count=len(keys))
        year = year_of(Case.objects.get(pk=keys[0]).day, Site.current().calendar)
        link = f"{reverse('followup_list')}?show=mine&year={year}"
        Notice.objects.create(user=to, message=news.to_json(), link=link)
    audit(by, "case.assign", to, count=len(keys), cases=keys[:MOST_PRINTED])
    return len(keys)


@transaction.atomic
def print_cases(*, by: User, cases: CaseQuerySet) -> list[int]:
    keys = keys_of(by, cases)
    if len(keys) > MOST_PRINTED:
        raise Refusal(
            "At most %(count)s cases can be printed at once. Tick fewer, or export them.",
            count=MOST_PRINTED,
        )
    mark_chased(keys)
    audit(by, "case.print", count=len(keys), cases=keys)
    return keys


@transaction.atomic
def export_cases(*, by: User, area: Area, cases: CaseQuerySet, format: str) -> CaseExport:
    """Queue the writing of a file. Its cases count as chased once it is ready."""
    require(by, Role.REVIEWER, area=area)
    if format not in CaseExport.Format.values:
        raise Refusal("Choose Excel or CSV.")
    export = CaseExport.objects.create(
        by=by, area=area, cases=keys_of(by, cases), format=format, language=get_language() or "en"
    )
    audit(by, "case.export", export, count=len(export.cases))
    enqueue("linkage.export", subject=subject_of(export), owner=by, export=export.pk)
    return export


@transaction.atomic
def close_case(*, by: User, case: Case, outcome: str, abroad: bool = False) -> Case:
    """Record what follow-up found. A case that closed by itself can still be given its cause."""
    case = locked(by, case)
    if outcome not in Outcome.values:
        raise Refusal("Choose what the follow-up found.")
    if case.closed_by:
        raise Refusal(
            "%(name)s has closed this case already. Reopen it to change the outcome.",
            name=case.closed_by.username,
        )
    if case.found_id and outcome not in (Outcome.REGISTERED, Outcome.ALREADY_REGISTERED):
        raise Refusal("The record has arrived. Say only whether follow-up brought it about.")
    if abroad and outcome != Outcome.NOT_RESIDENT:
        raise Refusal("Only someone who was not a resident can have lived abroad.")
    case.outcome, case.abroad = outcome, abroad
    case.closed_by, case.closed_at = by, timezone.now()
    case.chased_at = case.chased_at or case.closed_at
    case.save(update_fields=["outcome", "abroad", "closed_by", "closed_at", "chased_at"])
    audit(by, "case.close", case, outcome=outcome, abroad=abroad)
    recount(by, case, outcome)
    return case


@transaction.atomic
def reopen_case(*, by: User, case: Case) -> Case:
    case = locked(by, case)
    outcome = case.outcome
    if not outcome:
        raise Refusal("Nobody has closed this case.")
    case.outcome, case.abroad, case.closed_by, case.closed_at = "", False, None, None
    case.save(update_fields=["outcome", "abroad", "closed_by", "closed_at"])
    audit(by, "case.reopen", case, outcome=outcome)
    recount(by, case, outcome)
    return case


def locked(by: User, case: Case) -> Case:
    require(by, Role.REVIEWER, area=case.area)
    found = Case.objects.select_for_update().filter(pk=case.pk).first()
    if found is None:
        raise Refusal("This case no longer exists: its record was withdrawn.")
    return found


def recount(by: User, case: Case, outcome: str) -> None:
    """Link again if the outcome moves a figure, or may do so in a linkage now being made."""
    country = Area.objects.get(pk=case.area.lineage[0])
    linkages = Linkage.objects.filter(country=country)
    under_way = linkages.filter(cases_updated=False, status__in=["building", "current"])
    if case.found_id or outcome == Outcome.NOT_RESIDENT or under_way.exists():
        note_change({case.area_id}, case.day)
        for linkage in linkages.current():
            if linkage.bounds[0] <= case.day <= linkage.bounds[1]:
                queue_link(country, linkage.year, linkage.calendar, by)
