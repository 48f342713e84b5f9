"""A run's file for WHO's ANACoD3."""

from django.http import Http404, HttpResponse

from estimation.reports._statistics.anacod import anacod_file, may_have_anacod
from estimation.views.shared import result_in, whole_number
from jobs.messages import Refusal
from linkage.tallies import tallies_of
from registry.access import Request, audit, for_roles
from registry.models import Role


@for_roles(Role.REVIEWER)
def run_anacod(request: Request, pk: int) -> HttpResponse:
    result = result_in(request, pk, whole_number(request, "area"))
    if not may_have_anacod(request.user):
        raise Http404
    run = result.run
    tallies = tallies_of(run.linkage) if run.linkage else None
    try:
        content = anacod_file(request.user, result, tallies)
    except Refusal:
        raise Http404 from None
    audit(request.user, "run.export", run, area=result.area_id, format="anacod3")
    response = HttpResponse(content, content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = f'attachment; filename="anacod3-{run.year}-run-{pk}.csv"'
    return response
