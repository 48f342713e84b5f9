"""The page on which a group of doubtful pairs is decided at once."""

from collections import defaultdict

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from jobs.messages import Refusal
from linkage._groups import group_of, people_now
from linkage.actions._groups import decide_group
from linkage.actions.decisions import contradicts_others
from linkage.models import Decision, Pair
from linkage.views.deaths import decisions_on
from linkage.views.review import (
    _onward,
    _scored_pair,
    queue_of,
    records_of,
    side_by_side,
    warn_of_contradiction,
    with_query,
)
from linkage.views.scope import desk_page, refuse, scope_of, whole_number
from registry.access import Request
from registry.models import Notification


@desk_page
def group(request: Request, left: int, right: int) -> HttpResponse:
    records_of(request, left, right)
    scope = scope_of(request)
    pair = _scored_pair(request, scope, left, right)
    if pair is None:
        if request.method == "POST":
            messages.error(request, _("Nothing was saved: these records are no longer in doubt."))
        return redirect(with_query(request, "review_pair", left, right))
    found = group_of(request.user, pair)
    others = queue_of(request, scope).exclude(pk__in=[each.pk for each in found.pairs])
    onward = _onward(request, others, pair)
    if request.method == "POST":
        return redirect(onward if save_group(request, pair) else request.get_full_path())
    held = Notification.objects.filter(pk__in=found.records).select_related("source", "area")
    records = list(held.order_by("source", "pk"))
    place = {record.pk: number for number, record in enumerate(records, 1)}
    people = sorted(
        people_now(request.user, found), key=lambda keys: min(map(place.__getitem__, keys))
    )
    person = {key: number for number, keys in enumerate(people, 1) for key in keys}
    context = {
        "scope": scope,
        "group": found,
        "persons": [(record, person[record.pk]) for record in records],
        "doubts": sorted(
            ((*sorted((place[p.left_id], place[p.right_id])), p) for p in found.pairs),
            key=lambda doubt: doubt[:2],
        ),
        "onward": onward,
        "remaining": others.count(),
    }
    shown = side_by_side(request, records) | decisions_on(request, records)
    return render(request, "linkage/group.html", shown | context)


def posted_people(request: Request) -> list[list[int]] | None:
    """By the records that the page showed, so that nothing unseen is decided."""
    verdict = request.POST.get("verdict")
    if verdict == Decision.Verdict.UNSURE:
        return None
    people = defaultdict(list)
    for name, person in request.POST.items():
        if name.startswith("record-") and (key := whole_number(name.removeprefix("record-"))):
            people[{"same": "all", "different": name}.get(verdict or "", str(person))].append(key)
    return list(people.values())


def save_group(request: Request, pair: Pair) -> bool:
    seen = whole_number(request.POST.get("seen")) or 0
    try:
        made = decide_group(by=request.user, pair=pair, people=posted_people(request), seen=seen)
    except Refusal as refusal:
        refuse(request, refusal)
        return False
    if clashing := next(filter(contradicts_others, made), None):
        warn_of_contradiction(request, clashing)
    return True
