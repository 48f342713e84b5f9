from typing import Any

from django.contrib import admin
from django.db.models import CASCADE, ManyToOneRel, Model
from django.utils.translation import gettext as _

from registry.access import audit


def is_in_use(model: type[Model], keys: list[int]) -> bool:
    holding = [
        relation.field
        for relation in model._meta.get_fields(include_hidden=True)
        if isinstance(relation, ManyToOneRel) and relation.on_delete is not CASCADE
    ]
    holding.sort(key=lambda field: not getattr(field, "db_index", False))  # the quick tests first
    return any(
        field.model._base_manager.filter(**{f"{field.name}__in": keys}).exists()
        for field in holding
    )


class AuditedAdmin(admin.ModelAdmin):
    """Records each change in the audit log, by the names of the fields and not their values."""

    def log_addition(self, request: Any, obj: Model, message: Any) -> Any:
        audit(request.user, f"{obj._meta.model_name}.add", obj)
        return super().log_addition(request, obj, message)

    def log_change(self, request: Any, obj: Model, message: Any) -> Any:
        audit(request.user, f"{obj._meta.model_name}.change", obj, changes=message)
        return super().log_change(request, obj, message)

    def get_deleted_objects(self, objs: Any, request: Any) -> Any:
        """Django would load and list every row that stands in the way, which may be millions."""
        if is_in_use(self.model, [row.pk for row in objs]):
            return [], {}, set(), [_("The records, users, areas or runs that belong to it")]
        return super().get_deleted_objects(objs, request)

    def log_deletions(self, request: Any, queryset: Any) -> Any:
        for row in queryset:
            audit(request.user, f"{row._meta.model_name}.delete", row)
        return super().log_deletions(request, queryset)
