"""Listing, starting and steering runs."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from estimation.actions import runs as actions
from estimation.models import Run, Schedule
from estimation.reports.readiness import likely_year, readiness
from estimation.running.inputs import is_outdated
from estimation.views.shared import attempt_action, result_in
from jobs.messages import Refusal
from registry.access import Request, for_roles
from registry.display import say
from registry.models import Area, Role
from registry.reading._alphabet import alphabetical

STEERING = {
    "cancel": actions.cancel_run,
    "retry": actions.retry_run,
    "publish": actions.publish_run,
    "discard": actions.discard_run,
}


class RunForm(forms.Form):
    area = forms.ModelChoiceField(Area.objects.defer("boundary"), label=_("Area"))
    year = forms.IntegerField(label=_("Year of death"))

    def __init__(self, *args: Any, calendar: str, **options: Any) -> None:
        super().__init__(*args, **options)
        self.calendar = calendar
        areas = {pk: rest for pk, *rest in Area.objects.values_list("pk", "name", "path")}
        named = [
            ([areas[int(key)][0] for key in path.split("/")[:-1]], pk)
            for pk, (_name, path) in areas.items()
        ]
        named.sort(key=lambda each: list(map(alphabetical, each[0])))
        self.choices = [(pk, " › ".join(names)) for names, pk in named]
        self.fields["area"].widget.choices = self.choices

    def clean_year(self) -> int:
        try:
            actions.check_year(self.cleaned_data["year"], self.calendar)
        except Refusal as refusal:
            raise forms.ValidationError(say(refusal.message)) from None
        return self.cleaned_data["year"]


@for_roles(Role.REVIEWER, Role.VIEWER)
def run_list(request: Request) -> HttpResponse:
    runs = Run.objects.visible_to(request.user).select_related("area")
    runs = runs.defer("inputs", "options", "warnings", "area__boundary").order_by("-year", "-pk")
    schedules = Schedule.objects.visible_to(request.user).filter(active=True)
    context = {
        "page": Paginator(runs, 20).get_page(request.GET.get("page")),
        "schedules": schedules.select_related("area").defer("area__boundary").order_by("next_due"),
    }
    return render(request, "estimation/runs/list.html", context)


@for_roles(Role.REVIEWER, Role.VIEWER)
def run_freshness(request: Request, pk: int) -> HttpResponse:
    """A badge that the list loads for each run, since it takes several queries to find out."""
    result = result_in(request, pk)
    outdated = is_outdated(result.run, result.area)
    return render(request, "estimation/runs/freshness.html", {"outdated": outdated})


@for_roles()
def run_new(request: Request) -> HttpResponse:
    calendar = request.site.calendar
    form = RunForm(request.POST if request.method == "POST" else None, calendar=calendar)
    if form.is_valid():
        try:
            return redirect(actions.start_run(by=request.user, **form.cleaned_data))
        except Refusal as refusal:
            form.add_error(None, say(refusal.message))
    form.initial = {
        "area": request.GET.get("area") or next((pk for pk, _name in form.choices), None),
        "year": request.GET.get("year") or likely_year(calendar),
    }
    return render(request, "estimation/runs/new.html", {"form": form})


@for_roles()
def run_readiness(request: Request) -> HttpResponse:
    calendar = request.site.calendar
    form = RunForm(request.GET, calendar=calendar)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        context |= form.cleaned_data | readiness(**form.cleaned_data, calendar=calendar)
    page = "readiness_part" if request.htmx else "readiness"
    return render(request, f"estimation/runs/{page}.html", context)


@for_roles()
@require_POST
def run_steer(request: Request, pk: int, action: str) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    done = attempt_action(request, lambda: STEERING[action](by=request.user, run=run))
    return redirect("run_list") if done and action == "discard" else redirect("run_detail", pk)
