from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from registry.actions._sources import save_source
from registry.admin._source_form import SourceForm
from registry.admin.audited import AuditedAdmin
from registry.models import Area, AreaAlias, Source


@admin.register(Area)
class AreaAdmin(AuditedAdmin):
    list_display = ["named", "code", "level", "parent", "first_year", "last_year", "synthetic"]
    list_filter = ["level", "synthetic"]
    list_select_related = ["parent"]
    search_fields = ["name", "code", "aliases__name"]
    autocomplete_fields = ["parent", "split_from"]
    ordering = ["level", "code"]

    @admin.display(description=_("name"), ordering="name_order")
    def named(self, area: Area) -> str:
        return area.name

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
    form = SourceForm
    list_display = ["name", "slug", "kind", "no_duplicates"]
    search_fields = ["name", "slug"]
    # The action writes the audit entry.
    log_addition, log_change = admin.ModelAdmin.log_addition, admin.ModelAdmin.log_change

    def save_model(self, request: Any, obj: Source, form: Any, change: bool) -> None:
        save_source(by=request.user, source=obj)
