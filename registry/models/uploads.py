import uuid
from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models.areas import Area
from registry.models.people import Role, User
from registry.models.sources import Source


def stored_name(upload: "Upload", name: str) -> str:
    """A user's file name may hold anything, so it never reaches the disk."""
    return f"uploads/{uuid.uuid4().hex}"


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, user: User) -> Self:
        if user.is_administrator:
            return self
        if user.role == Role.CLERK and user.source_id:
            return self.filter(source=user.source_id, area__in=Area.objects.visible_to(user))
        return self.none()


class Upload(models.Model):
    """A file as it was sent, and how it was read. Its rows count only while it is stored."""

    class Kind(models.TextChoices):
        DEATHS = "deaths", _("Death list")
        AREAS = "areas", _("Areas")
        BIRTHS = "births", _("Live births")
        POPULATION = "population", _("Census population")
        DEATHS_BY_AGE = "deaths_by_age", _("Registered deaths by age and sex")
        CHILDREN = "children", _("Children ever born and surviving")

    class Status(models.TextChoices):
        READING = "reading", _("Being read")
        PREVIEW = "preview", _("Waiting for confirmation")
        STORING = "storing", _("Being stored")
        STORED = "stored", _("Stored")
        FAILED = "failed", _("Failed")
        REPLACED = "replaced", _("Replaced")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    kind = models.CharField(max_length=20, choices=Kind)
    status = models.CharField(max_length=12, choices=Status, default=Status.READING)
    source = models.ForeignKey(Source, models.PROTECT, null=True)
    area = models.ForeignKey(Area, models.PROTECT, null=True)  # the office that sent it
    file = models.FileField(upload_to=stored_name)
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    choices = models.JSONField(default=dict)
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="replacements")
    sent_by = models.ForeignKey(User, models.PROTECT)
    sent_at = models.DateTimeField(auto_now_add=True)
    # When its rows last began or ceased to count: what marks a run as outdated.
    effective_at = models.DateTimeField(null=True)

    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name
