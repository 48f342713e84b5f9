"""The clerk's path: send a file, check how it was read, confirm."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from jobs.messages import Refusal
from jobs.models import Job
from registry.access import Request, for_roles, subject_of
from registry.actions import areas, uploads
from registry.display import say
from registry.forms import FileForm, ListForm
from registry.models import Area, Role, Upload, User
from registry.models.uploads import LIVE
from registry.reading import limits
from registry.views import preview

PAGE_ROWS = 50
SET_ASIDE_SHOWN = 10
WORKBOOK_ROWS = 10_000  # rejected rows in one download: more would keep a browser waiting
LIMITS = {"megabytes": limits.MAX_FILE_BYTES // limits.MEGABYTE, "rows": limits.MAX_ROWS}


def upload_for(request: Request, pk: int) -> Upload:
    visible = Upload.objects.visible_to(request.user)
    return get_object_or_404(visible.select_related("area", "source", "sent_by"), pk=pk)


def current_job(upload: Upload) -> Job | None:
    jobs = Job.objects.unfinished().filter(subject=subject_of(upload))
    return jobs.exclude(kind="clear_upload").first()


@contextmanager
def reporting_refusal(request: Request) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        messages.error(request, say(refusal.message))


def receive(request: Request, form: FileForm) -> HttpResponse | None:
    """Where to go once the form's file is taken. Otherwise the form says what is wrong."""
    if not form.is_valid():
        return None
    try:
        upload = uploads.receive_file(by=request.user, **form.cleaned_data)
    except Refusal as refusal:
        if not (isinstance(refusal, uploads.AlreadySent) and refusal.upload):
            form.add_error(None, say(refusal.message))
            return None
        messages.warning(request, say(refusal.message))
        upload = refusal.upload
    return redirect("upload_detail", upload.pk)


def page_of_uploads(request: Request, **conditions: Any) -> Any:
    listed = (
        Upload.objects.visible_to(request.user)
        .filter(**conditions)
        .select_related("area", "source")
        .defer("layout", "area__boundary")
    )
    return Paginator(listed, PAGE_ROWS).get_page(request.GET.get("page"))


@for_roles(Role.CLERK)
def upload_list(request: Request) -> HttpResponse:
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = ListForm(request.user, *sent)
    if sent and (onward := receive(request, form)):
        return onward
    page = page_of_uploads(request, kind=Upload.Kind.DEATHS)
    context = {"form": form, "page": page, "limits": LIMITS, "area": request.user.area}
    return render(request, "registry/upload_list.html", context)


@for_roles(Role.CLERK)
def upload_detail(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    context: dict[str, Any] = {"upload": upload, "area": upload.area, "job": current_job(upload)}
    uploads.audit_viewing(by=request.user, upload=upload)
    if upload.can_be_read_again:
        context |= reading_context(upload)
    if not upload.is_busy and upload.status != Upload.Status.FAILED:
        context |= result_context(upload)
    context |= {
        "columns": preview.columns_of(upload, request.user),
        "answers": preview.answers_of(upload),
        "hidden": upload.headings_hidden_from(request.user),
        "restricted": [
            heading
            for heading in upload.headings_hidden_from(User())
            if upload.layout and not upload.layout["mapping"].get(heading)
        ],
        "shows_file": upload.shows_file_to(request.user),
        "replacement": upload.replacements.filter(status__in=[*LIVE, "replaced"]).first(),
        "replace_form": FileForm(),
    }
    return render(request, "registry/upload_detail.html", context)


def reading_context(upload: Upload) -> dict[str, Any]:
    return {
        "questions": preview.questions_of(upload) if upload.status == "preview" else [],
        "encodings": preview.ENCODINGS,
        "delimiters": preview.DELIMITERS,
        "controls": preview._controls_of(upload),
    }


def result_context(upload: Upload) -> dict[str, Any]:
    summary = upload.summary
    set_aside = upload.set_aside.defer("cells")
    can_map = upload.status == "preview" or (upload.status == "stored" and upload.is_list)
    return {
        "summary": summary,
        "rejected": set_aside.filter(rejected=True)[:SET_ASIDE_SHOWN],
        "skipped": set_aside.filter(rejected=False)[:SET_ASIDE_SHOWN],
        "workbooks": range(1, 1 - (-summary.get("rejected", 0) // WORKBOOK_ROWS)),
        "unknown_areas": preview.unknown_areas_of(upload) if can_map else [],
        "noted": preview.noted_rows_of(upload),
        "quality": preview.quality_of(upload) if upload.file else None,
        "parts": preview.parts_of(upload),
    }


@for_roles(Role.CLERK)
def upload_progress(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    if job := current_job(upload):
        return render(request, "registry/parts/progress.html", {"upload": upload, "job": job})
    return HttpResponseClientRefresh()


@for_roles(Role.CLERK)
def upload_set_aside(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    uploads.audit_viewing(by=request.user, upload=upload)
    rows = upload.set_aside.defer("cells")
    page = Paginator(rows, 2 * PAGE_ROWS).get_page(request.GET.get("page"))
    return render(request, "registry/set_aside.html", {"upload": upload, "page": page})


@for_roles(Role.CLERK)
@require_POST
def upload_choices(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    with reporting_refusal(request):
        choices = preview.posted_choices(upload, request.POST)
        uploads.change_choices(by=request.user, upload=upload, choices=choices)
    return redirect("upload_detail", pk)


@for_roles(Role.CLERK)
@require_POST
def upload_confirm(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    # The same form holds the columns: a change to them must not be lost to this button.
    edits = preview.posted_choices(upload, request.POST)
    with reporting_refusal(request):
        if any(upload.choices.get(key) != value for key, value in edits.items()):
            uploads.change_choices(by=request.user, upload=upload, choices=edits)
            messages.info(request, _("The file is read again with your changes. Then confirm it."))
        else:
            uploads.confirm_upload(by=request.user, upload=upload)
    return redirect("upload_detail", pk)


@for_roles(Role.CLERK)
@require_POST
def upload_withdraw(request: Request, pk: int) -> HttpResponse:
    with reporting_refusal(request):
        uploads.withdraw_upload(by=request.user, upload=upload_for(request, pk))
    return redirect("upload_detail", pk)


@for_roles(Role.CLERK)
@require_POST
def upload_replace(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    with reporting_refusal(request):
        if "file" not in request.FILES:
            raise Refusal("Choose a file.")
        file: Any = request.FILES["file"]
        upload = uploads.replace_upload(by=request.user, upload=upload, file=file)
    return redirect("upload_detail", upload.pk)


@for_roles(Role.CLERK)
@require_POST
def upload_areas(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    posted = (request.POST.getlist(name) for name in ("name", "province", "area"))
    with reporting_refusal(request), transaction.atomic():
        for name, province, key in zip(*posted, strict=False):
            if key.isdecimal():
                area = get_object_or_404(Area, pk=key)
                areas.map_area_name(
                    by=request.user, upload=upload, name=name, province=province, area=area
                )
        areas.look_up_areas(by=request.user, upload=upload)
    return redirect("upload_detail", pk)
