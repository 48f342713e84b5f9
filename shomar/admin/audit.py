import json
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from registry.display import moment
from registry.models import AuditEntry


@admin.register(AuditEntry)
class AuditAdmin(admin.ModelAdmin):
    list_display = fields = readonly_fields = ("time", "user", "action", "subject", "facts")
    list_display_links = None
    list_filter = ["at", "action"]
    list_select_related = ["user"]
    search_fields = ["=user__username", "=subject", "^action"]
    search_help_text = _("Search for a user name, an action, or a subject such as upload:12.")
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    actions = None

    @admin.display(description=_("time"), ordering="at")
    def time(self, entry: AuditEntry) -> str:
        return moment(entry.at)

    @admin.display(description=_("details"))
    def facts(self, entry: AuditEntry) -> str:
        text = json.dumps(entry.details, ensure_ascii=False)[1:-1]
        return format_html("<code>{}</code>", text)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission
