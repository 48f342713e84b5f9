"""The queue of doubtful pairs, the blind sample, and the decisions made on them."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from jobs.messages import Refusal
from linkage._compared import compared_in
from linkage._groups import Group, group_of, groups_of
from linkage.actions.decisions import contradicts_others, decide, may_compare, undo_decision
from linkage.actions.linking import request_link
from linkage.comparison import compare
from linkage.freshness import is_erased
from linkage.models import Death, Decision, Pair
from linkage.models.common import area_name, touching
from linkage.models.decisions import DecisionQuerySet
from linkage.models.pairs import PairQuerySet
from linkage.sampling import error_rate, sample_of
from linkage.views.scope import PAGE_SIZE, Scope, desk_page, refuse, scope_of, whole_number
from registry.access import Request, audit
from registry.models import Notification, Source

# The undo key reaches back over one sitting, not into last week's work.
UNDO_REACH = timedelta(hours=2)


def pairs_in(request: Request, scope: Scope) -> PairQuerySet:
    pairs = Pair.objects.visible_to(request.user)
    return pairs.filter(touching(scope.area, "left_area", "right_area"), linkage=scope.linkage)


def queue_of(request: Request, scope: Scope) -> PairQuerySet:
    pairs = pairs_in(request, scope)
    return pairs.unsure() if request.GET.get("show") == "unsure" else pairs.waiting()


def decisions_in(request: Request, scope: Scope) -> DecisionQuerySet:
    decisions = Decision.objects.visible_to(request.user)
    if scope.linkage is None:
        return decisions.none()
    here = touching(scope.area, "left_area", "right_area")
    return decisions.filter(here, day__range=scope.linkage.bounds)


def with_query(request: Request, name: str, *args: int) -> str:
    return f"{reverse(name, args=args)}?{request.GET.urlencode()}"


def back_to(request: Request, otherwise: str) -> HttpResponse:
    wanted = request.POST.get("next", "")
    is_local = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return redirect(wanted if is_local else otherwise)


def _address(group: Group) -> str:
    name, pair = "review_pair" if group.is_one_pair else "review_group", group.pairs[0]
    return reverse(name, args=[pair.left_id, pair.right_id])


def _queue_lines(groups: list[Group]) -> list[dict[str, Any]]:
    """A group has one line, that of its weightiest pair."""
    listed: set[Pair] = set()
    lines = []
    for group in groups:
        if (pair := group.pairs[0]) not in listed:
            listed.update(group.pairs)
            lines.append({"pair": pair, "records": len(group.records), "address": _address(group)})
    return lines


def _page_of(request: Request, pair: Pair) -> str:
    return f"{_address(group_of(request.user, pair))}?{request.GET.urlencode()}"


def _onward(request: Request, others: PairQuerySet, pair: Pair | None) -> str:
    """The next pair or group down the queue, starting again from the top after the last."""
    later = others
    if pair:
        later = others.filter(Q(effect__lt=pair.effect) | Q(effect=pair.effect, pk__gt=pair.pk))
    following = later.first() or others.first()
    return _page_of(request, following) if following else with_query(request, "review_queue")


def _scored_pair(request: Request, scope: Scope, left: int, right: int) -> Pair | None:
    stored = Pair.objects.visible_to(request.user).filter(left=left, right=right, doubtful=True)
    return stored.filter(linkage=scope.linkage).first() or stored.first()


@desk_page
def queue(request: Request) -> HttpResponse:
    scope = scope_of(request)
    pairs = queue_of(request, scope).prefetch_related("left", "right", area_name("left_area"))
    page = Paginator(pairs, PAGE_SIZE).get_page(request.GET.get("page"))
    if page:
        audit(request.user, "pair.list", scope.area, year=scope.year, count=len(page))
    context = {
        "page": page,
        "lines": _queue_lines(groups_of(request.user, list(page))),
        "show": "unsure" if request.GET.get("show") == "unsure" else "waiting",
        "troubled": decisions_in(request, scope).standing().exclude(trouble="").count(),
        "last": last_decision(request),
    }
    if scope.linkage:
        context["compared"] = compared_in(scope.linkage)
        context["without_duplicates"] = Source.objects.filter(pk__in=scope.linkage.no_duplicates)
    return render(request, "linkage/queue.html", scope.context(request) | context)


@desk_page
@require_POST
def link_now(request: Request) -> HttpResponse:
    scope = scope_of(request)
    if scope.year is None:
        raise Http404
    request_link(by=request.user, area=scope.area, year=scope.year, calendar=request.site.calendar)
    return back_to(request, with_query(request, "review_queue"))


@desk_page
def link_progress(request: Request) -> HttpResponse:
    # A steady page is not reloaded under the reviewer's hands: it holds ticks or a search.
    state: dict[str, Any] = scope_of(request).state() | {"steady": "steady" in request.GET}
    if state["job"] is None or state["job"].is_finished:
        if not state["steady"]:
            return HttpResponseClientRefresh()
        state["just_linked"] = state["job"] is None
    return render(request, "linkage/state.html", state)


def last_decision(request: Request) -> Decision | None:
    own = Decision.objects.visible_to(request.user).standing().filter(by=request.user)
    unlike = Decision.objects.filter(batch=OuterRef("batch")).exclude(verdict=OuterRef("verdict"))
    return own.filter(at__gt=timezone.now() - UNDO_REACH).annotate(is_mixed=Exists(unlike)).first()


def records_of(request: Request, left: int, right: int) -> list[Notification]:
    if not may_compare(request.user, left, right):
        raise Http404
    records = Notification.objects.filter(pk__in=[left, right]).select_related("source", "area")
    return list(records.order_by("source", "pk"))


def save_verdict(request: Request, records: list[Notification], *, blind: bool = False) -> bool:
    try:
        decision = decide(
            by=request.user,
            left=records[0],
            right=records[1],
            verdict=request.POST.get("verdict", ""),
            seen=whole_number(request.POST.get("seen")) or 0,
            blind=blind,
        )
    except Refusal as refusal:
        refuse(request, refusal)
        return False
    warn_of_contradiction(request, decision)
    return True


def warn_of_contradiction(request: Request, decision: Decision) -> None:
    if contradicts_others(decision):
        messages.warning(
            request,
            _(
                "Saved, but this contradicts other decisions on the same records. "
                "Until one is undone, “different people” prevails."
            ),
        )


def side_by_side(
    request: Request, records: list[Notification], shares: Any = None
) -> dict[str, Any]:
    audit(request.user, "record.view", records=[each.pk for each in records])
    return {
        "records": records,
        "lines": compare(records, request.user, request.site.calendar, shares),
        "area": records[0].area,
        "last": last_decision(request),
    }


def rivals_of(request: Request, pair: Pair) -> PairQuerySet:
    """Why a pair that agrees in everything may still be in doubt, as with twins."""
    keys = [pair.left_id, pair.right_id]
    doubtful = Pair.objects.visible_to(request.user).filter(linkage=pair.linkage_id, doubtful=True)
    rivals = doubtful.filter(Q(left__in=keys) | Q(right__in=keys)).exclude(pk=pair.pk)
    return rivals.select_related("left", "right").order_by("-probability")[:5]


@desk_page
def pair(request: Request, left: int, right: int) -> HttpResponse:
    records, scope = records_of(request, left, right), scope_of(request)
    scored = _scored_pair(request, scope, left, right)
    others = queue_of(request, scope).exclude(left=left, right=right)
    onward = _onward(request, others, scored)
    if request.method == "POST":
        return redirect(onward if save_verdict(request, records) else request.get_full_path())
    keys, visible = [left, right], Death.objects.visible_to(request.user)
    near = Decision.objects.visible_to(request.user).filter(Q(left__in=keys) | Q(right__in=keys))
    history = list(near.select_related("by", "left", "right"))
    context = {
        "scope": scope,
        "pair": scored,
        "onward": onward,
        "remaining": others.count(),
        "rivals": rivals_of(request, scored) if scored else [],
        "history": history,
        "deaths": [each for each in records if visible.holding(each.pk).exists()],
        "seen": history[0].pk if history else 0,
        "standing": near.standing().between(keys).select_related("by").first(),
    }
    shown = side_by_side(request, records, scored and scored.shares)
    return render(request, "linkage/pair.html", shown | context)


@desk_page
@require_POST
def undo(request: Request, pk: int) -> HttpResponse:
    decision = get_object_or_404(Decision.objects.visible_to(request.user), pk=pk)
    try:
        undo_decision(by=request.user, decision=decision)
        messages.success(request, _("The decision was undone."))
    except Refusal as refusal:
        refuse(request, refusal)
    if decision.blind_accepted is not None:
        return back_to(request, with_query(request, "review_sample_pair"))
    pairs = Pair.objects.visible_to(request.user).decided_in(decision.batch)
    if doubtful := pairs.filter(doubtful=True).order_by("-effect", "pk").first():
        return back_to(request, _page_of(request, doubtful))
    return back_to(request, with_query(request, "review_pair", decision.left_id, decision.right_id))


@desk_page
def decision_list(request: Request) -> HttpResponse:
    scope = scope_of(request)
    decisions = decisions_in(request, scope).prefetch_related("by", "left", "right")
    only_trouble = request.GET.get("show") == "trouble"
    if only_trouble:
        decisions = decisions.standing().exclude(trouble="")
    page = Paginator(decisions, PAGE_SIZE).get_page(request.GET.get("page"))
    if page:
        audit(request.user, "decision.list", scope.area, year=scope.year, count=len(page))
    context = {"page": page, "show": "decisions", "only_trouble": only_trouble}
    return render(request, "linkage/decisions.html", scope.context(request) | context)


@desk_page
def sample(request: Request) -> HttpResponse:
    scope = scope_of(request)
    drawn = sample_of(scope.linkage, scope.area) if scope.linkage else []
    context = {
        "show": "sample",
        "drawn": len(drawn),
        "remaining": sum(each.verdict is None for each in drawn),
        "rates": [
            (_("Linked, but different people"), error_rate(drawn, accepted=True)),
            (_("Not linked, but the same person"), error_rate(drawn, accepted=False)),
        ],
    }
    return render(request, "linkage/sample.html", scope.context(request) | context)


@desk_page
def sample_pair(request: Request) -> HttpResponse:
    scope = scope_of(request)
    if request.method == "POST":
        left, right = (whole_number(request.POST.get(end)) or 0 for end in ("left", "right"))
        save_verdict(request, records_of(request, left, right), blind=True)
        return redirect(request.get_full_path())
    linkage = scope.linkage
    drawn = sample_of(linkage, scope.area) if linkage and not is_erased(linkage) else []
    waiting = [each for each in drawn if each.verdict is None]
    if not waiting:
        return redirect(with_query(request, "review_sample"))
    shown = side_by_side(request, records_of(request, waiting[0].left, waiting[0].right))
    context = {"scope": scope, "drawn": waiting[0], "remaining": len(waiting) - 1}
    return render(request, "linkage/sample_pair.html", shown | context)
