"""One method's result in a run, in full, and its charts. All of it passes through `disclose`."""

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from estimation.inputs.feeds import is_in_runs
from estimation.methods.catalog import METHODS
from estimation.models import MethodRecord
from estimation.reports._presenting import chart_response
from estimation.reports._rows import Rows
from estimation.reports._statistics import CHARTED, topics
from estimation.reports.counts import ROUNDED
from estimation.reports.disclosure import disclose, sees_exact_counts
from estimation.views.shared import result_in
from registry.access import Request


@require_safe
def result_detail(request: Request, run: int, area: int, anchor: str) -> HttpResponse:
    record = _record(request, run, area, anchor)
    method = disclose(request.user, record)
    if method.outcome is None:
        raise Http404
    context = {
        "run": record.run,
        "area": record.area,
        "method": method,
        "rounding_note": None if sees_exact_counts(request.user) else ROUNDED,
        "trial": _trial_url(record) if request.user.is_administrator else "",
    }
    return render(request, "estimation/outcome/result.html", context)


@require_safe
def result_chart(request: Request, run: int, area: int, anchor: str, number: int) -> HttpResponse:
    if anchor in CHARTED:
        topic = topics(Rows(request.user), result_in(request, run, area)).get(anchor)
        drawn = (outcome for _, outcome in (topic.details if topic else ()) if outcome.charts)
        return chart_response(request, next(drawn, None), number)
    record = _record(request, run, area, anchor)
    return chart_response(request, disclose(request.user, record).outcome, number)


def _record(request: Request, run: int, area: int, anchor: str) -> MethodRecord:
    records = MethodRecord.objects.visible_to(request.user).filter(run=run, area=area)
    for pk, slug, variant in records.values_list("pk", "slug", "variant"):
        if slugify(f"{slug} {variant}") == anchor:
            return records.select_related("run", "area").defer("area__boundary").get(pk=pk)
    raise Http404


def _trial_url(record: MethodRecord) -> str:
    if record.slug not in METHODS or not is_in_runs(METHODS[record.slug]):
        return ""
    chosen = {"area": str(record.area_id), "year": str(record.run.year), "variant": record.variant}
    return f"{reverse('method_detail', args=[record.slug])}?{urlencode(chosen)}"
