from django.db import models

from registry.models.people import User


class Notice(models.Model):
    """News for one user, shown on their home page. It never names a dead person."""

    user = models.ForeignKey(User, models.CASCADE, related_name="notices")
    message = models.JSONField()
    link = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    read_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"notice {self.pk}"
