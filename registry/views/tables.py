"""The administrator's view of the loaded tables."""

from django.core.paginator import Paginator
from django.db.models import Count, Exists, F, Max, Min, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from registry.access import Request, for_roles
from registry.forms import TableForm
from registry.intake.tables.kinds import TABLE_KINDS
from registry.models import Area, Table, TablePart, Upload
from registry.tables import in_order
from registry.views.preview import period_text
from registry.views.uploads import PAGE_ROWS, page_of_uploads, receive, upload_for


@for_roles()
def table_list(request: Request) -> HttpResponse:
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = TableForm(request.user, *sent, initial={"kind": request.GET.get("kind")})
    if sent and (onward := receive(request, form)):
        return onward
    groups = (
        TablePart.objects.current()
        .values("table", "period", "upload", name=F("upload__name"), office=F("upload__area__name"))
        .annotate(areas=Count("area", distinct=True), first=Min("first_day"), last=Max("last_day"))
        .order_by("table", "first", "upload")
    )
    levels = dict(Area.objects.values_list("level").annotate(Count("pk")).order_by())
    page = page_of_uploads(request, kind__in=TABLE_KINDS)
    standing = {group["upload"] for group in groups}
    for upload in page:
        has_parts = upload.status == Upload.Status.STORED and upload.kind != Upload.Kind.AREAS
        upload.superseded = has_parts and upload.pk not in standing
    context = {
        "form": form,
        "kinds": [(Upload.Kind(name), kind.help) for name, kind in TABLE_KINDS.items()],
        "levels": [(level.label, levels[level]) for level in Area.Level if level in levels],
        "loaded": [
            dict(group)
            | {
                "title": Table(group["table"]).label,
                "when": period_text(group["table"], group["period"], group["first"], group["last"]),
            }
            for group in groups
        ],
        "page": page,
    }
    return render(request, "registry/table_list.html", context)


@for_roles()
def table_parts(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    parts = (
        upload.parts.annotate(stands=Exists(TablePart.objects.current().filter(pk=OuterRef("pk"))))
        .select_related("area")
        .defer("rows", "area__boundary")
        .order_by("pk")
    )
    page = Paginator(parts, PAGE_ROWS).get_page(request.GET.get("page"))
    rows = [(part, when_of(part)) for part in page]
    context = {"upload": upload, "area": upload.area, "page": page, "rows": rows}
    return render(request, "registry/table_parts.html", context)


@for_roles()
def table_part(request: Request, pk: int) -> HttpResponse:
    part = get_object_or_404(TablePart.objects.exclude(table=Table.BOUNDARIES), pk=pk)
    headings = in_order(part.rows[0])
    context = {
        "part": part,
        "area": part.area,
        "when": when_of(part),
        "stands": TablePart.objects.current().filter(pk=pk).exists(),
        "headings": headings,
        "rows": [[cell_text(row[name]) for name in headings] for row in part.rows],
    }
    return render(request, "registry/table_part.html", context)


def when_of(part: TablePart) -> str:
    return period_text(part.table, part.period, part.first_day, part.last_day)


def cell_text(value: str | float | None) -> str:
    if isinstance(value, float):
        return f"{value:,.4f}".rstrip("0").rstrip(".")
    return "?" if value is None else str(value)
