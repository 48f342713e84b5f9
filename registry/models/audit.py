from typing import Any, NoReturn

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


def refuse_change(*args: Any, **options: Any) -> NoReturn:
    raise TypeError("The audit log cannot be changed.")


class AuditQuerySet(models.QuerySet["AuditEntry"]):
    update = delete = refuse_change


class AuditEntry(models.Model):
    """Who did what to which row. It holds keys and counts, never a dead person's details."""

    at = models.DateTimeField(_("time"), auto_now_add=True, db_index=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, verbose_name=_("user")
    )
    action = models.CharField(_("action"), max_length=60, db_index=True)
    subject = models.CharField(_("subject"), max_length=80, blank=True, db_index=True)
    details = models.JSONField(_("details"), default=dict)

    objects = AuditQuerySet.as_manager()

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit log")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"

    def save(self, **options: Any) -> None:
        if self.pk is not None:
            refuse_change()
        super().save(**options)

    delete = refuse_change
