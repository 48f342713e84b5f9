"""A run's report, or its progress while it has none; its downloads; and two runs compared."""

from collections.abc import Iterator

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone, translation
from django_htmx.http import HttpResponseClientRefresh

from estimation.models import AreaResult, Run
from estimation.reports._contents import report_contents
from estimation.reports._presenting import chart_response
from estimation.reports._rows import Rows
from estimation.reports.checks import sensitivity
from estimation.reports.comparison import compare
from estimation.reports.disclosure import disclose
from estimation.reports.sheets import _in_pieces
from estimation.views.shared import result_in, whole_number
from jobs.models import Job, LogLine
from registry.access import Request, audit, for_roles
from registry.models import Area, Role

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_MOST_AREAS_WHOLE = 12  # whose tables take about a fifth of a second


@for_roles(Role.REVIEWER, Role.VIEWER)
def run_detail(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.visible_to(request.user), pk=pk)
    if request.htmx and run.status != Run.Status.RUNNING:
        return HttpResponseClientRefresh()
    if not run.is_finished:
        return progress(request, run)
    result = result_in(request, pk, whole_number(request, "area"))
    context = report_contents(Rows(request.user), request.site, result)
    others = AreaResult.objects.visible_to(request.user).filter(area=result.area).exclude(run=run)
    context |= {
        "others": others.order_by("-run_id").values("run", "run__year")[:50],
        "log": log_of(run) if request.user.is_administrator else [],
    }
    return render(request, "estimation/report/report.html", context)


@for_roles(Role.REVIEWER, Role.VIEWER)
def run_chart(request: Request, run: int, area: int, number: int) -> HttpResponse:
    shown = disclose(request.user, result_in(request, run, area))
    return chart_response(request, sensitivity(shown), number)


def progress(request: Request, run: Run) -> HttpResponse:
    jobs = list(run.jobs)
    # Each retry or restart begins with a linking.
    start = max((n for n, job in enumerate(jobs) if job.kind == "run.link"), default=0)
    jobs = jobs[start:]
    done = [1 if job.status == Job.Status.DONE else job.progress for job in jobs] or [0]
    context = {
        "run": run,
        "area": run.area,
        "fraction": (done[0] + sum(done[1:]) / max(len(done) - 1, 1)) / 2,
        "active": [job for job in jobs if job.status == Job.Status.RUNNING]
        or [job for job in jobs if job.status == Job.Status.QUEUED][:1],
        "log": log_of(run),
    }
    return render(request, "estimation/runs/progress.html", context)


def log_of(run: Run) -> list[dict[str, object]]:
    """When each job began and how it ended, among the lines that the jobs wrote."""
    began = [(job.started_at, job, None) for job in run.jobs if job.started_at]
    lines = LogLine.objects.filter(job__in=run.jobs).values_list("at", "message")
    entries = sorted([*began, *((at, None, said) for at, said in lines)], key=lambda e: e[0])
    return [{"at": at, "job": job, "message": said} for at, job, said in entries]


def _tables(request: Request, result: AreaResult, format: str) -> HttpResponseBase:
    """A small download comes whole, with its length or with an error page."""
    kind = XLSX if format == "xlsx" else "text/csv; charset=utf-8"
    pieces = _in_pieces(request.user, result, format)
    within = AreaResult.objects.filter(run=result.run_id, area__in=Area.objects.within(result.area))
    if within.count() <= _MOST_AREAS_WHOLE:
        return HttpResponse(b"".join(pieces), content_type=kind)
    language, zone = translation.get_language(), timezone.get_current_timezone()

    def after_the_view() -> Iterator[bytes]:
        with translation.override(language), timezone.override(zone):
            yield from filter(None, pieces)

    return StreamingHttpResponse(after_the_view(), content_type=kind)


@for_roles(Role.REVIEWER, Role.VIEWER)
def run_download(request: Request, pk: int, format: str) -> HttpResponseBase:
    response: HttpResponseBase
    result = result_in(request, pk, whole_number(request, "area"))
    if format == "docx":
        from estimation.reports._document import Document  # its libraries are slow to load

        document = Document(Rows(request.user), request.site, result)
        response = HttpResponse(document.word(), content_type=_DOCX)
    else:
        response = _tables(request, result, format)
    audit(request.user, "run.export", result.run, area=result.area_id, format=format)
    name = f"shomar-{result.run.year}-run-{pk}.{format}"
    response["Content-Disposition"] = f'attachment; filename="{name}"'
    return response


@for_roles(Role.REVIEWER, Role.VIEWER)
def run_compare(request: Request, pk: int) -> HttpResponse:
    """Compare with the run `?with=`, for `?area=` or else the widest area that both cover."""
    keys = sorted([pk, whole_number(request, "with") or 0])
    tops = [result_in(request, key, whole_number(request, "area")) for key in keys]
    area = max(tops, key=lambda top: top.level).area
    first, second = (result_in(request, key, area.pk) for key in keys)
    context = {"area": area, "name": second.name, "runs": [first.run, second.run]}
    context |= compare(request.user, first, second)
    return render(request, "estimation/report/compare.html", context)
