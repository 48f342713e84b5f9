from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from estimation.models import Run
from registry.display import moment


@admin.register(Run)
class RunAdmin(admin.ModelAdmin):
    """A list that leads to each run's report, where its actions are."""

    list_display = ["area", "year", "status", "started", "report"]
    list_filter = ["status", "year"]
    list_select_related = ["area"]
    search_fields = ["area__name"]
    actions = None

    @admin.display(description=_("started"), ordering="started_at")
    def started(self, run: Run) -> str:
        return moment(run.started_at)

    @admin.display(description=_("report"))
    def report(self, run: Run) -> str:
        return format_html('<a href="{}">{}</a>', run.get_absolute_url(), _("Open the report"))

    def add_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return redirect("run_new")

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **options: Any
    ) -> HttpResponse:
        return redirect(get_object_or_404(Run, pk=object_id if object_id.isdecimal() else None))

    def has_delete_permission(self, request: HttpRequest, obj: Run | None = None) -> bool:
        return False
