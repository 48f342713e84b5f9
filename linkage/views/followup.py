"""The follow-up list: deaths that one source knows and another lacks."""

from django.contrib import messages
from django.core.files.storage import default_storage
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from jobs.messages import Refusal
from jobs.models import Job
from linkage.actions import cases as actions
from linkage.comparison import compare
from linkage.models import Case, CaseExport
from linkage.models.cases import OPEN, CaseQuerySet
from linkage.models.common import touching
from linkage.sheets import cases_in_order
from linkage.views.review import with_query
from linkage.views.scope import PAGE_SIZE, Scope, desk_page, refuse, scope_of, whole_number
from registry.access import Request, audit, subject_of
from registry.display import number
from registry.models import Source


def states(request: Request) -> dict[str, Q]:
    return {
        "open": OPEN,
        "mine": OPEN & Q(assignee=request.user),
        "closed": ~OPEN,
        "recovered": Q(recovered=True, lapsed=False),
    }


def state_shown(request: Request) -> str:
    show = request.GET.get("show", "")
    return show if show in states(request) else "open"


def cases_in(request: Request, scope: Scope) -> CaseQuerySet:
    cases = Case.objects.visible_to(request.user).filter(touching(scope.area, "area"))
    if missing := whole_number(request.GET.get("missing")):
        cases = cases.filter(missing_from=missing)
    return cases.filter(day__range=scope.linkage.bounds) if scope.linkage else cases.none()


def cases_shown(request: Request, scope: Scope) -> CaseQuerySet:
    return (
        cases_in(request, scope).filter(states(request)[state_shown(request)]).order_by("day", "pk")
    )


@desk_page
def case_list(request: Request) -> HttpResponse:
    scope, show = scope_of(request), state_shown(request)
    counts = cases_in(request, scope).aggregate(
        **{f"{name}_cases": Count("pk", filter=state) for name, state in states(request).items()}
    )
    keys = cases_shown(request, scope).values_list("pk", flat=True)
    paginator = Paginator(keys, PAGE_SIZE)
    paginator.count = counts[f"{show}_cases"]  # spares a second pass over a country's cases
    page = paginator.get_page(request.GET.get("page"))
    if page:
        audit(request.user, "case.list", scope.area, year=scope.year, count=len(page))
    context = counts | {
        "page": page,
        "cases": list(cases_in_order(list(page))),
        "show": show,
        "sources": Source.objects.all(),
        "missing": whole_number(request.GET.get("missing")),
        "assignees": actions.assignees(scope.area),
    }
    return render(request, "linkage/followup.html", scope.context(request) | context)


@desk_page
@require_POST
def act(request: Request) -> HttpResponse:
    """Assign, print or export the ticked cases, or all that are listed if none is ticked."""
    scope, wish = scope_of(request), request.POST.get("do", "")
    cases = cases_shown(request, scope)
    if ticked := request.POST.getlist("case"):
        cases = cases.filter(pk__in=[whole_number(key) for key in ticked])
    try:
        if wish == "print":
            keys = actions.print_cases(by=request.user, cases=cases)
            context = {"scope": scope, "area": scope.area, "cases": list(cases_in_order(keys))}
            context["outcomes"] = Case.Outcome.labels
            return render(request, "linkage/followup_print.html", context)
        if wish == "assign":
            assign(request, scope, cases)
        else:
            export = actions.export_cases(
                by=request.user, area=scope.area, cases=cases, format=wish
            )
            return redirect(with_query(request, "followup_export", export.pk))
    except Refusal as refusal:
        refuse(request, refusal)
    return redirect(with_query(request, "followup_list"))


def assign(request: Request, scope: Scope, cases: CaseQuerySet) -> None:
    chosen = request.POST.get("assignee")
    to = actions.assignees(scope.area).filter(pk=whole_number(chosen) or 0).first()
    if to is None and chosen != "nobody":
        raise Refusal("Choose whom to assign the cases to.")
    count = actions.assign_cases(by=request.user, cases=cases, to=to)
    messages.success(request, _("Cases changed: %(count)s.") % {"count": number(count)})


@desk_page
def case_detail(request: Request, pk: int) -> HttpResponse:
    case = get_object_or_404(Case.objects.visible_to(request.user).for_display(), pk=pk)
    if request.method == "POST":
        try:
            return change(request, case)
        except Refusal as refusal:
            refuse(request, refusal)
            return redirect(request.get_full_path())
    records = [case.notification, *([case.found] if case.found else [])]
    audit(request.user, "record.view", case, records=[each.pk for each in records])
    context = {
        "case": case,
        "area": case.area,
        "records": records,
        "lines": compare(records, request.user, request.site.calendar),
    }
    return render(request, "linkage/case.html", context)


def change(request: Request, case: Case) -> HttpResponse:
    outcome = request.POST.get("outcome", "")
    if "reopen" in request.POST:
        actions.reopen_case(by=request.user, case=case)
        return redirect(request.get_full_path())
    abroad = outcome == "abroad"
    outcome = Case.Outcome.NOT_RESIDENT if abroad else outcome
    actions.close_case(by=request.user, case=case, outcome=outcome, abroad=abroad)
    messages.success(request, _("The case is closed."))
    return redirect(with_query(request, "followup_list"))


@desk_page
def export_page(request: Request, pk: int) -> HttpResponse:
    export = get_object_or_404(CaseExport.objects.visible_to(request.user), pk=pk)
    context = {"export": export, "job": Job.objects.filter(subject=subject_of(export)).last()}
    return render(request, "linkage/export.html", context)


@desk_page
def export_file(request: Request, pk: int) -> FileResponse:
    export = get_object_or_404(CaseExport.objects.visible_to(request.user), pk=pk, ready=True)
    audit(request.user, "case.download", export, count=len(export.cases))
    name = f"followup-{export.pk}.{export.format}"
    return FileResponse(default_storage.open(export.path), as_attachment=True, filename=name)
