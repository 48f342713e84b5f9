"""Finding, entering and correcting single records."""

from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from jobs.messages import Refusal
from registry.access import Request, audit, for_roles
from registry.actions.records import correct_record, enter_record, fields_of
from registry.display import numerals, say
from registry.forms import VALUE_LABELS, RecordForm, SearchForm
from registry.models import Notification, Role, Upload, User
from registry.reading import DATE_FIELDS
from registry.reading.calendars import format_date
from registry.reading.fields import FIELD_LABELS, RESTRICTED_FIELDS
from registry.reading.notes import note_message
from registry.search import search
from registry.views.uploads import PAGE_ROWS, upload_for


def record_for(request: Request, pk: int) -> Notification:
    visible = Notification.objects.visible_to(request.user).filter(
        upload__effective_at__isnull=False
    )
    return get_object_or_404(visible.select_related("upload", "area", "death_area"), pk=pk)


def typed_fields(request: Request, record: Notification) -> dict[str, str]:
    """A record as a person would type it, without what this user may not see."""
    fields = fields_of(record)
    fields |= {name: format_date(fields[name], request.site.calendar) for name in DATE_FIELDS}
    hidden = () if request.user.sees_cause else RESTRICTED_FIELDS
    return {name: value for name, value in fields.items() if name not in hidden}


def shown_fields(request: Request, record: Notification) -> dict[str, Any]:
    return {
        name: numerals(value)
        if name in DATE_FIELDS
        else VALUE_LABELS.get(name, {}).get(value, value)
        for name, value in typed_fields(request, record).items()
    }


def notes_of(record: Notification, user: User) -> list[Any]:
    return [
        note_message(note["code"], note["field"], note["text"])
        for note in record.notes or []
        if note["field"] not in RESTRICTED_FIELDS or user.sees_cause
    ]


def listed(request: Request, records: QuerySet[Notification]) -> list[dict[str, Any]]:
    """One row more than a page, which tells that there are more."""
    return [
        {
            "record": record,
            "died": numerals(format_date(record.death_date, request.site.calendar)),
            "notes": notes_of(record, request.user),
        }
        for record in records.prefetch_related("area")[: PAGE_ROWS + 1]
    ]


@for_roles(Role.CLERK)
def record_search(request: Request) -> HttpResponse:
    form = SearchForm(request.POST if request.method == "POST" else None)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        rows = listed(request, search(request.user, **form.cleaned_data, most=PAGE_ROWS + 1))
        context |= {"searched": True, "rows": rows[:PAGE_ROWS], "more": len(rows) > PAGE_ROWS}
        audit(request.user, "record.search", records=[row["record"].pk for row in context["rows"]])
    return render(request, "registry/record_search.html", context)


@for_roles(Role.CLERK)
def upload_records(request: Request, pk: int) -> HttpResponse:
    upload = upload_for(request, pk)
    records = upload.notifications.all() if upload.effective_at else Notification.objects.none()
    if flagged := "flagged" in request.GET:
        records = records.filter(Q(notes__isnull=False) | Q(unplaced=True))
    after = request.GET.get("after", "")
    rows = listed(request, records.filter(pk__gt=after if after.isdecimal() else 0).order_by("pk"))
    audit(request.user, "upload.view_records", upload, rows=len(rows[:PAGE_ROWS]))
    context = {
        "upload": upload,
        "area": upload.area,
        "flagged": flagged,
        "rows": rows[:PAGE_ROWS],
        "after": rows[PAGE_ROWS - 1]["record"].pk if len(rows) > PAGE_ROWS else None,
    }
    return render(request, "registry/upload_records.html", context)


@for_roles(Role.CLERK)
def record_detail(request: Request, pk: int) -> HttpResponse:
    record = record_for(request, pk)
    family = Notification.objects.versions_of(record.original_id or record.pk)
    versions = list(family.select_related("upload__sent_by").order_by("pk"))
    shown = [shown_fields(request, version) for version in versions]
    history = [
        {"version": version, "changes": changes_between(before, after)}
        for version, before, after in zip(versions, shown[:1] + shown, shown, strict=False)
    ]
    audit(request.user, "record.view", record)
    context = {
        "record": record,
        "area": record.area,
        "fields": [(FIELD_LABELS[k], v) for k, v in shown_fields(request, record).items() if v],
        "other": record.other_for(request.user),
        "notes": notes_of(record, request.user),
        "history": history,
        "latest": versions[-1],
        "counts": Notification.objects.current().filter(pk=pk).exists(),
        "sees_upload": Upload.objects.visible_to(request.user).filter(pk=record.upload_id).exists(),
    }
    return render(request, "registry/record_detail.html", context)


def changes_between(before: dict[str, Any], after: dict[str, Any]) -> list[tuple[Any, Any, Any]]:
    return [(FIELD_LABELS[k], before[k], after[k]) for k in after if before[k] != after[k]]


@for_roles(Role.CLERK)
def record_new(request: Request) -> HttpResponse:
    form = RecordForm(request.user, request.POST if request.method == "POST" else None, is_new=True)
    if form.is_valid():
        sender = {name: form.cleaned_data.get(name) for name in ("source", "area")}
        try:
            record = enter_record(by=request.user, fields=form.changed_fields(), **sender)
        except Refusal as refusal:
            form.add_error(None, say(refusal.message))
        else:
            messages.success(request, _("The record is stored."))
            return redirect("record_detail", record.pk)
    return render(request, "registry/record_form.html", {"form": form})


@for_roles(Role.CLERK)
def record_correct(request: Request, pk: int) -> HttpResponse:
    record = record_for(request, pk)
    posted = request.POST if request.method == "POST" else None
    form = RecordForm(request.user, posted, initial=typed_fields(request, record))
    if form.is_valid():
        try:
            corrected = correct_record(by=request.user, record=record, fields=form.changed_fields())
        except Refusal as refusal:
            form.add_error(None, say(refusal.message))
        else:
            messages.success(request, _("The record is stored."))
            return redirect("record_detail", corrected.pk)
    audit(request.user, "record.view", record)
    return render(request, "registry/record_form.html", {"form": form, "record": record})
