from typing import Self

from django.apps import apps
from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from estimation.models.frozen import Frozen, FrozenQuerySet
from jobs.models import Job
from linkage.models import Linkage
from registry.access import subject_of
from registry.models import Area, Role, User
from registry.models._calendars import OfYear


class RunQuerySet(FrozenQuerySet["Run"]):
    def finished(self) -> Self:
        return self.filter(status__in=[Run.Status.DRAFT, Run.Status.PUBLISHED])

    def visible_to(self, user: User) -> Self:
        if user.is_administrator:
            return self
        if user.role == Role.VIEWER:
            return self.filter(status=Run.Status.PUBLISHED)
        results = apps.get_model("estimation", "AreaResult").objects.visible_to(user)
        return self.filter(Exists(results.filter(run=OuterRef("pk"))))


class Run(OfYear, Frozen):
    """The frozen record of one estimate for an area, all that lies within it, and a year."""

    STATUS = "status"

    class Status(models.TextChoices):
        RUNNING = "running", _("Running")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")
        DRAFT = "draft", _("Draft")
        PUBLISHED = "published", _("Published")

    area = models.ForeignKey(Area, models.PROTECT, related_name="runs", verbose_name=_("area"))
    year = models.PositiveSmallIntegerField(_("year"))
    calendar = models.CharField(_("calendar"), max_length=20)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.RUNNING)
    version = models.CharField(max_length=40)
    linkage = models.ForeignKey(Linkage, models.PROTECT, null=True, related_name="+")
    options = models.JSONField(default=dict)
    sources = models.JSONField(default=list)  # id, slug, name and kind of each list compared
    inputs = models.JSONField(default=list)  # the uploads that it read
    warnings = models.JSONField(default=list)  # about the whole run; each area has its own too
    error = models.JSONField(null=True)
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(_("started"), auto_now_add=True)
    as_of = models.DateTimeField(null=True)  # an upload or decision after this is not in the run
    finished_at = models.DateTimeField(null=True)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(null=True)

    objects = RunQuerySet.as_manager()

    class Meta:
        verbose_name = _("run")
        verbose_name_plural = _("runs")
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(
                    status="published", published_by__isnull=False, published_at__isnull=False
                )
                | (~Q(status="published") & Q(published_by=None, published_at=None)),
                name="published_run_says_who_and_when",
            ),
            models.UniqueConstraint(
                fields=["area", "year", "calendar"],
                condition=Q(status="running"),
                name="one_running_run_per_area_and_year",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.area} {self.year_label}"

    def get_absolute_url(self) -> str:
        return reverse("run_detail", args=[self.pk])

    @property
    def is_finished(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.PUBLISHED)

    @property
    def jobs(self) -> QuerySet[Job]:
        return Job.objects.filter(subject=subject_of(self))
