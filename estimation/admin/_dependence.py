from typing import Any

from django.contrib import admin

from estimation.actions._dependence import set_dependence
from estimation.models import DependenceRange


@admin.register(DependenceRange)
class DependenceRangeAdmin(admin.ModelAdmin):
    list_display = ["set_at", "low", "high", "reason", "set_by"]
    list_select_related = ["set_by"]
    fields = ["low", "high", "reason"]

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_change_permission

    def save_model(self, request: Any, obj: DependenceRange, form: Any, change: bool) -> None:
        set_dependence(by=request.user, stated=obj)
