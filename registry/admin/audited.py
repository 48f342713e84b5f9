from typing import Any

from django.contrib import admin
from django.db.models import Model

from registry.access import audit


class AuditedAdmin(admin.ModelAdmin):
    """Records each change in the audit log, by the names of the fields and not their values."""

    def log_addition(self, request: Any, obj: Model, message: Any) -> Any:
        audit(request.user, f"{obj._meta.model_name}.add", obj)
        return super().log_addition(request, obj, message)

    def log_change(self, request: Any, obj: Model, message: Any) -> Any:
        audit(request.user, f"{obj._meta.model_name}.change", obj, changes=message)
        return super().log_change(request, obj, message)

    def log_deletions(self, request: Any, queryset: Any) -> Any:
        for row in queryset:
            audit(request.user, f"{row._meta.model_name}.delete", row)
        return super().log_deletions(request, queryset)
