"""Each role's first page: what to do next, the news, and where things stand."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.models import AreaResult, Run, Schedule
from estimation.reports.disclosure import disclose
from estimation.views.areas import widest_results
from jobs.models import Job
from registry.access import Request
from registry.models import Notice, Role, Upload, User
from shomar.navigation import SETTING_UP
from shomar.pages.todo import tasks_for
from shomar.setup.steps import checklist

MOST_NOTICES = 10
MOST_UPLOADS = 5


def home(request: Request) -> HttpResponse:
    user = request.user
    unread = Notice.objects.visible_to(user).unread()
    # The oldest first, so that clearing those shown never clears one unseen.
    context = {
        "notices": list(unread.order_by("pk")[:MOST_NOTICES]),
        "area": user.area,
        "tasks": tasks_for(user),
    }
    is_new = user.is_administrator and not Run.objects.finished().exists()
    if is_new != request.session.get(SETTING_UP, False):
        request.session[SETTING_UP] = is_new
    if is_new:
        return render(request, "setup/steps.html", context | checklist())
    standing = STANDING[Role(user.role)](user)
    return render(request, f"home/{user.role}.html", context | standing)


def for_clerk(user: User) -> dict[str, Any]:
    uploads = Upload.objects.visible_to(user).select_related("source", "area")
    return {"page": uploads.defer("area__boundary", "layout")[:MOST_UPLOADS]}


def for_reviewer(user: User) -> dict[str, Any]:
    results = AreaResult.objects.visible_to(user).filter(area=user.area_id).select_related("run")
    results = results.defer("details", "warnings", "run__inputs")
    result = results.order_by("run__year", "run_id").last()
    if result is None:
        return {}
    return {"entries": [{"area": user.area, "run": result.run, "shown": disclose(user, result)}]}


def for_viewer(user: User) -> dict[str, Any]:
    return {"entries": widest_results(user)}


def for_administrator(user: User) -> dict[str, Any]:
    schedules = Schedule.objects.filter(active=True).exclude(next_due=None).select_related("area")
    return for_viewer(user) | {
        "schedule": schedules.defer("area__boundary").order_by("next_due").first(),
        "busy": Job.objects.unfinished().count(),
    }


STANDING = {
    Role.CLERK: for_clerk,
    Role.REVIEWER: for_reviewer,
    Role.VIEWER: for_viewer,
    Role.ADMINISTRATOR: for_administrator,
}


@require_POST
def clear_notices(request: Request) -> HttpResponse:
    shown = [key for key in request.POST.getlist("notice") if key.isdecimal() and len(key) < 18]
    Notice.objects.visible_to(request.user).filter(pk__in=shown).mark_read()
    return redirect("home")
