"""Finding a death, opening it, and splitting or merging it.

A death's address is that of any of its records, so it outlasts relinking.
"""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from jobs.messages import Refusal
from linkage.actions.decisions import merge_deaths, split_record
from linkage.comparison import compare
from linkage.models import Case, Death, Decision, Linkage, Member, Pair
from linkage.models.common import area_name
from linkage.search import find, find_unlinked
from linkage.views.review import warn_of_contradiction
from linkage.views.scope import PAGE_SIZE, Scope, desk_page, refuse, scope_of, whole_number
from registry.access import Request, audit
from registry.models import Notification

_MOST_SHOWN = 20


def death_holding(request: Request, record: int) -> Death:
    deaths = Death.objects.visible_to(request.user).select_related("area")
    if death := deaths.holding(record).first():
        return death
    raise Http404


def record_in(death: Death, key: int) -> Notification:
    return death.members().get(notification=key).notification


@desk_page
def search(request: Request) -> HttpResponse:
    text = request.POST.get("text", "").strip()[:200]
    year = whole_number(request.POST.get("year"))
    scope = scope_of(request)
    linkages = Linkage.objects.current().filter(calendar=request.site.calendar)
    context = scope.state() | {
        "text": text,
        "year": year,
        "years": linkages.order_by("-year").values_list("year", flat=True).distinct(),
    }
    if merging := whole_number(request.GET.get("merge")):
        context["merging"] = record_in(death_holding(request, merging), merging)
        audit(request.user, "record.view", records=[merging])
    if text:
        chosen = list(linkages.filter(Q(year=year) if year else Q()).values_list("pk", flat=True))
        members, more = find(
            Member.objects.visible_to(request.user).filter(linkage__in=chosen), text
        )
        found = deaths_of(members)
        context |= {"found": found[:PAGE_SIZE], "more": more or len(found) > PAGE_SIZE}
        records = Notification.objects.visible_to(request.user)
        waiting = find_unlinked(records, text, request.site.calendar, year)
        context["unlinked"] = unlinked = list(waiting.select_related("source", "area")[:PAGE_SIZE])
        audit(request.user, "death.search", count=len(found[:PAGE_SIZE]) + len(unlinked))
    return render(request, "linkage/search.html", context)


def deaths_of(members: list[Member]) -> list[dict[str, Any]]:
    """A line for each death, though a death near the new year is in two linkages."""
    keys = {each.death_id for each in members}
    sources = defaultdict(list)
    for death, name in (
        Member.objects.filter(death__in=keys)
        .order_by("notification__source")
        .values_list("death", "notification__source__name")
        .distinct()
    ):
        sources[death].append(name)
    records = {each.death_id: each.notification for each in members}
    deaths = (
        Death.objects.filter(pk__in=keys).prefetch_related(area_name("area")).order_by("-standing")
    )
    distinct = {death.lead_id: death for death in deaths}.values()
    return [
        {"death": death, "record": records[death.pk], "sources": sources[death.pk]}
        for death in sorted(distinct, key=lambda death: str(death.died_on or ""), reverse=True)
    ]


def decisions_on(request: Request, records: list[Notification]) -> dict[str, Any]:
    decisions = Decision.objects.filter(Q(left__in=records) | Q(right__in=records))
    history = list(decisions.visible_to(request.user).select_related("by", "left", "right"))
    return {"history": history, "seen": history[0].pk if history else 0}


def _fitting_a_page(members: list[Member], wanted: int) -> list[Member]:
    """Of a row that was pasted thousands of times, the copies are the ones left out."""
    firsts = {(m.notification.source_id, m.notification.likeness): m.pk for m in reversed(members)}
    distinct = set(firsts.values())
    ranked = sorted(members, key=lambda m: (m.notification_id != wanted, m.pk not in distinct))
    return sorted(ranked[:_MOST_SHOWN], key=lambda member: member.notification_id)


@desk_page
def detail(request: Request, record: int) -> HttpResponse:
    death = death_holding(request, record)
    linkage = death.linkage
    area = death.area if request.user.covers(death.area) else request.user.area
    scope = Scope(area or death.area, linkage.country, linkage.year, linkage)
    everyone = list(death.members())
    members = _fitting_a_page(everyone, record)
    records = [each.notification for each in members]
    audit(request.user, "record.view", records=[each.pk for each in records])
    pairs = Pair.objects.visible_to(request.user).filter(linkage=death.linkage_id).waiting()
    context = (
        scope.state()
        | decisions_on(request, records)
        | {
            "death": death,
            "members": members,
            "unshown": len(everyone) - len(members),
            "records": records,
            "record": next(each for each in records if each.pk == record),
            "lines": compare(records, request.user, request.site.calendar),
            "doubts": pairs.filter(Q(left__in=records) | Q(right__in=records))[:PAGE_SIZE],
            "cases": Case.objects.visible_to(request.user)
            .filter(notification__in=records)
            .select_related("missing_from"),
        }
    )
    return render(request, "linkage/death.html", context)


@desk_page
@require_POST
def split(request: Request, record: int) -> HttpResponse:
    notification = record_in(death_holding(request, record), record)
    seen = whole_number(request.POST.get("seen")) or 0
    try:
        decisions = split_record(by=request.user, notification=notification, seen=seen)
    except Refusal as refusal:
        refuse(request, refusal)
    else:
        confirm(request, decisions)
    return redirect("death_detail", record)


@desk_page
def merge(request: Request, record: int, other: int) -> HttpResponse:
    deaths = death_holding(request, record), death_holding(request, other)
    if request.method == "POST":
        try:
            decisions = merge_deaths(
                by=request.user,
                one=record_in(deaths[0], record),
                other=record_in(deaths[1], other),
                seen=whole_number(request.POST.get("seen")) or 0,
            )
        except Refusal as refusal:
            refuse(request, refusal)
            return redirect(request.path)
        confirm(request, decisions)
        return redirect("death_detail", record)
    records = list(dict.fromkeys(each.notification for death in deaths for each in death.members()))
    audit(request.user, "record.view", records=[each.pk for each in records])
    context = decisions_on(request, records) | {
        "records": records,
        "record": record,
        "area": deaths[0].area,
        "lines": compare(records, request.user, request.site.calendar),
    }
    return render(request, "linkage/merge.html", context)


def confirm(request: Request, decisions: list[Decision]) -> None:
    messages.success(request, _("Saved. The death changes once the lists have been linked again."))
    warn_of_contradiction(request, decisions[0])
