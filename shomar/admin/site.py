from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from registry.models import Site


@admin.register(Site)
class SiteAdmin(admin.ModelAdmin):
    """There is one row, and the set-up page edits it."""

    def changelist_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return redirect("setup_conventions")

    change_view = changelist_view

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Site | None = None) -> bool:
        return False
