from typing import Any

from django.contrib import admin

from registry.admin.audited import AuditedAdmin
from registry.models import Area, AreaAlias, Source


@admin.register(Area)
class AreaAdmin(AuditedAdmin):
    list_display = ["name", "code", "level", "parent", "first_year", "last_year", "synthetic"]
    list_filter = ["level", "synthetic"]
    list_select_related = ["parent"]
    search_fields = ["name", "code", "aliases__name"]
    autocomplete_fields = ["parent", "split_from"]
    ordering = ["level", "code"]

    def get_queryset(self, request: Any) -> Any:
        return super().get_queryset(request).defer("boundary")


@admin.register(AreaAlias)
class AreaAliasAdmin(AuditedAdmin):
    list_display = ["name", "province", "area", "office", "source"]
    list_select_related = ["area", "office", "source"]
    search_fields = ["name", "area__name"]
    autocomplete_fields = ["area", "office"]


@admin.register(Source)
class SourceAdmin(AuditedAdmin):
    list_display = ["name", "slug", "kind"]
    search_fields = ["name", "slug"]
