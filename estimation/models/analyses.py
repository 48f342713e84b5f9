"""An analyst's trials of one method, and the options kept from them."""

import uuid
from pathlib import Path
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q, QuerySet
from django.urls import reverse

from jobs.models import Job
from registry.access import subject_of
from registry.models import Area, User


class AnalysisQuerySet(models.QuerySet["Analysis"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(owner=user) if user.is_administrator else self.none()


class Analysis(models.Model):
    """Scratch work, changed in place and soon deleted. With no area, the user gave its data."""

    slug = models.CharField(max_length=60)
    owner = models.ForeignKey(User, models.CASCADE, related_name="+")
    area = models.ForeignKey(Area, models.CASCADE, null=True, related_name="+")
    year = models.PositiveSmallIntegerField(null=True)
    variant = models.CharField(max_length=100, blank=True)
    options = models.JSONField(default=dict)  # the job adds the saved ones that these leave out
    key = models.UUIDField(default=uuid.uuid4, unique=True)  # names the folder of its files
    files = models.JSONField(default=list)  # input, name and stored name of each
    answers = models.JSONField(default=dict)  # to the reader's questions about the files
    changed_at = models.DateTimeField(auto_now=True, db_index=True)

    # What the latest job found.
    variants = models.JSONField(default=list)  # key and label of each that the stored data offer
    questions = models.JSONField(default=list)
    inputs = models.JSONField(default=list)
    outcome = models.JSONField(null=True)
    needs = models.JSONField(null=True)
    failure = models.JSONField(null=True)

    objects = AnalysisQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "analyses"
        ordering = ["-changed_at", "-pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(area=None, year=None) | Q(area__isnull=False, year__isnull=False),
                name="stored_analysis_has_area_and_year",
            )
        ]

    def __str__(self) -> str:
        return f"{self.slug} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("analysis_detail", args=[self.pk])

    @property
    def folder(self) -> Path:
        return Path(settings.MEDIA_ROOT) / "analyses" / self.key.hex

    @property
    def jobs(self) -> QuerySet[Job]:
        return Job.objects.filter(subject=subject_of(self))

    @property
    def status(self) -> str:
        if self.outcome:
            return "done"
        if self.questions:
            return "questions"
        return "needs" if self.needs else "failed" if self.failure else "running"


class SavedOptionsQuerySet(models.QuerySet["SavedOptions"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_administrator else self.none()


class SavedOptions(models.Model):
    """What later runs use: in a whole country if `variant` is blank, else for that one case."""

    slug = models.CharField(max_length=60)
    area = models.ForeignKey(Area, models.CASCADE, related_name="+")
    variant = models.CharField(max_length=100, blank=True)
    options = models.JSONField()
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(auto_now=True)

    objects = SavedOptionsQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "saved options"
        ordering = ["slug", "area_id", "variant"]
        constraints = [
            models.UniqueConstraint(fields=["slug", "area", "variant"], name="one_set_of_options")
        ]

    def __str__(self) -> str:
        return f"{self.slug} {self.variant}"
