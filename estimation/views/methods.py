"""The catalogue of methods, and starting an analysis with one of them."""

import io
from typing import Any

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from estimation.actions.analyses import start_analysis
from estimation.actions.options import forget_options
from estimation.analysing.pruning import KEPT_DAYS, KEPT_PER_USER
from estimation.inputs.feeds import feed_of, is_in_runs
from estimation.methods.catalog import METHODS
from estimation.methods.input_files import blank_template
from estimation.methods.method import Method
from estimation.models import Analysis, SavedOptions
from estimation.views.method_forms import (
    OptionsForm,
    StoredDataForm,
    as_typed,
    sent_tables,
    table_fields,
)
from jobs.messages import Refusal
from linkage.models import Linkage
from registry.access import Request, for_roles
from registry.display import say
from registry.models import Area
from registry.reading.calendars import year_of
from registry.reading.export import write_xlsx
from registry.views.downloads import attachment

FAMILIES = {
    "capture_recapture": _("Capture-recapture"),
    "adult": _("Completeness from censuses"),
    "age_quality": _("Quality of ages"),
    "child": _("Child mortality"),
    "life_table": _("Life tables"),
    "expected": _("Registered against expected"),
    "causes": _("Causes of death"),
}


def method_or_404(slug: str) -> Method:
    if slug not in METHODS:
        raise Http404
    return METHODS[slug]


@for_roles()
def method_list(request: Request) -> HttpResponse:
    recent = Analysis.objects.visible_to(request.user).filter(slug__in=METHODS)
    recent = recent.select_related("area").defer("outcome", "area__boundary")
    context = {
        "families": [
            (name, [(m, _is_used_in_runs(m)) for m in METHODS.values() if m.family == family])
            for family, name in FAMILIES.items()
        ],
        "recent": [(analysis, METHODS[analysis.slug]) for analysis in recent],
        "saved": saved_rows(request, list(METHODS)),
        "kept": {"days": KEPT_DAYS, "most": KEPT_PER_USER},
    }
    return render(request, "estimation/methods/list.html", context)


def _is_used_in_runs(method: Method) -> bool:
    return is_in_runs(method) or method.family in ("capture_recapture", "causes")


def saved_rows(request: Request, slugs: list[str]) -> list[dict[str, Any]]:
    rows = SavedOptions.objects.visible_to(request.user).filter(slug__in=slugs)
    return [
        {
            "saved": saved,
            "method": METHODS[saved.slug],
            "values": [
                (option.label, _shown(saved.options[option.name], option.choices))
                for option in METHODS[saved.slug].options
                if option.name in saved.options
            ],
        }
        for saved in rows.select_related("area", "saved_by").defer("area__boundary")
    ]


def _shown(value: Any, choices: Any) -> str:
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    return say(choices.get(value, value)) if choices else str(as_typed(value))


@for_roles()
def method_detail(request: Request, slug: str) -> HttpResponse:
    method, data = method_or_404(slug), request.POST.get("data")
    stored = StoredDataForm(
        request.user, request.POST if data == "stored" else None, initial=_suggested(request)
    )
    own = OptionsForm(method.options, request.POST if data == "own" else None, values={})
    try:
        if stored.is_valid():
            return redirect(start_analysis(by=request.user, slug=slug, **stored.cleaned_data))
        if own.is_valid():
            given: dict[str, Any] = {"options": own.cleaned_data}
            given["files"] = sent_tables(request, method)
            return redirect(start_analysis(by=request.user, slug=slug, **given))
    except Refusal as refusal:
        (stored if stored.is_bound else own).add_error(None, say(refusal.message))
    context = {
        "method": method,
        "feed": feed_of(method),
        "stored": stored,
        "has_areas": stored.initial["area"] is not None,
        "own": own,
        "tables": table_fields(request, method, None),
        "saved": saved_rows(request, [slug]),
    }
    return render(request, "estimation/methods/detail.html", context)


def _suggested(request: Request) -> dict[str, Any]:
    latest = Linkage.objects.current().values_list("year", flat=True).first()
    countries = Area.objects.filter(parent=None).order_by("synthetic", "pk")
    usual = {
        "area": countries.values_list("pk", flat=True).first(),
        "year": latest or year_of(timezone.localdate(), request.site.calendar) - 1,
        "variant": "",
    }
    return {name: request.GET.get(name, value) for name, value in usual.items()}


@for_roles()
def method_template(request: Request, slug: str, name: str) -> FileResponse:
    tables = {table.name: table for table in method_or_404(slug).inputs}
    if name not in tables:
        raise Http404
    write_xlsx(book := io.BytesIO(), {name: blank_template(tables[name])})
    return attachment(book, f"{slug}-{name}.xlsx")


@require_POST
@for_roles()
def options_forget(request: Request, pk: int) -> HttpResponse:
    saved = get_object_or_404(SavedOptions.objects.visible_to(request.user), pk=pk)
    forget_options(by=request.user, saved=saved)
    messages.success(request, gettext("Later runs will use the defaults again."))
    return redirect("method_list")
