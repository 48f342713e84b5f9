"""One analysis: its options beside its result, which redraws when they change."""

import io
import json
from typing import Any

from django.contrib import messages
from django.forms import Form
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from estimation.actions.analyses import delete_analysis, revise_analysis
from estimation.actions.options import save_options
from estimation.analysing.download import as_json, write_workbook
from estimation.inputs.feeds import free_options, is_in_runs
from estimation.methods.method import Method
from estimation.methods.outcome import Outcome
from estimation.methods.serialize import outcome_from_json
from estimation.models import Analysis
from estimation.reports._presenting import chart_response
from estimation.views.method_forms import OptionsForm, StoredDataForm, sent_tables, table_fields
from estimation.views.methods import method_or_404, saved_rows
from estimation.views.shared import attempt_action
from jobs.messages import Refusal
from registry.access import Request, audit, for_roles
from registry.display import say
from registry.views.downloads import attachment


def _analysis(request: Request, pk: int) -> Analysis:
    analyses = Analysis.objects.visible_to(request.user).select_related("area")
    return get_object_or_404(analyses.defer("area__boundary"), pk=pk)


def _outcome(analysis: Analysis) -> Outcome | None:
    return outcome_from_json(analysis.outcome) if analysis.outcome else None


@for_roles()
def analysis_detail(request: Request, pk: int) -> HttpResponse:
    """A POST names what it changes: options, data, tables or answers."""
    analysis = _analysis(request, pk)
    method, change = method_or_404(analysis.slug), request.POST.get("change")
    options = OptionsForm(
        free_options(method) if analysis.area else method.options,
        request.POST if change == "options" else None,
        values=analysis.options,
    )
    is_part = request.htmx.target == "result"
    stored = _data_form(request, analysis) if analysis.area and not is_part else None
    problems = _problems(options) + (_problems(stored) if stored else [])
    if change and not problems:
        try:
            changes = _changes(request, analysis, method, options, stored)
            analysis = revise_analysis(by=request.user, analysis=analysis, **changes)
        except Refusal as refusal:
            problems = [say(refusal.message)]
        if not problems and not is_part:
            return redirect(analysis)
    context: dict[str, Any] = {
        "analysis": analysis,
        "area": analysis.area,
        "method": method,
        "problems": problems,
        "outcome": _outcome(analysis),
        "job": analysis.jobs.last(),
        "may_save": analysis.area is not None and is_in_runs(method) and bool(options.fields),
        "is_part": is_part,
    }
    if is_part:
        return render(request, "estimation/methods/result.html", context)
    context |= {
        "options": options,
        "stored": stored,
        "tables": [] if analysis.area else table_fields(request, method, analysis),
        "saved": saved_rows(request, [method.slug]),
    }
    return render(request, "estimation/methods/analysis.html", context)


def _data_form(request: Request, analysis: Analysis) -> StoredDataForm:
    return StoredDataForm(
        request.user,
        request.POST if request.POST.get("change") == "data" else None,
        initial={"area": analysis.area_id, "year": analysis.year, "variant": analysis.variant},
        variants=analysis.variants,
    )


def _problems(form: Form) -> list[str]:
    return [f"{field.label}: {error}" for field in form if form.is_bound for error in field.errors]


def _changes(
    request: Request, analysis: Analysis, method: Method, options: Form, stored: Form | None
) -> dict[str, Any]:
    if options.is_bound:
        return {"options": options.cleaned_data}
    if stored and stored.is_bound:
        # The variants on the page were those of the area and year before the change.
        is_same_data = not {"area", "year"} & set(stored.changed_data)
        return stored.cleaned_data | ({} if is_same_data else {"variant": ""})
    asked = [question["key"] for question in analysis.questions]
    return {
        "files": sent_tables(request, method, analysis),
        "answers": {key: request.POST[key] for key in asked if key in request.POST},
    }


@for_roles()
def analysis_chart(request: Request, pk: int, number: int) -> HttpResponse:
    return chart_response(request, _outcome(_analysis(request, pk)), number)


@for_roles()
def analysis_download(request: Request, pk: int, format: str) -> FileResponse:
    analysis, content = _analysis(request, pk), io.BytesIO()
    if analysis.outcome is None:
        raise Http404
    if format == "xlsx":
        write_workbook(analysis, content)
    else:
        content.write(json.dumps(as_json(analysis), indent=2, ensure_ascii=False).encode())
    audit(request.user, "analysis.export", analysis, format=format)
    return attachment(content, f"{analysis.slug}-{analysis.pk}.{format}")


@require_POST
@for_roles()
def analysis_save(request: Request, pk: int) -> HttpResponse:
    analysis = _analysis(request, pk)
    if attempt_action(request, lambda: save_options(by=request.user, analysis=analysis)):
        messages.success(request, gettext("Saved. Runs started from now on use these options."))
    return redirect(analysis)


@require_POST
@for_roles()
def analysis_delete(request: Request, pk: int) -> HttpResponse:
    delete_analysis(by=request.user, analysis=_analysis(request, pk))
    return redirect("method_list")
