from typing import TYPE_CHECKING, Self

from django.conf import settings
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from jobs._retrying import WAITS
from jobs.kinds import kind_of
from jobs.messages import Message

if TYPE_CHECKING:
    from django.contrib.auth.models import PermissionsMixin


class JobQuerySet(models.QuerySet["Job"]):
    def visible_to(self, user: "PermissionsMixin") -> Self:
        return self if user.is_superuser else self.filter(owner=user.pk)

    def unfinished(self) -> Self:
        return self.filter(status__in=[Job.Status.QUEUED, Job.Status.RUNNING])

    def ready(self) -> Self:
        """Queued jobs that wait for no earlier stage, exclusive key or time."""
        earlier = Job.objects.unfinished().filter(
            subject=OuterRef("subject"), stage__lt=OuterRef("stage")
        )
        rivals = Job.objects.filter(status=Job.Status.RUNNING, exclusive=OuterRef("exclusive"))
        now = timezone.now()
        # A time beyond the longest wait was written before the clock was set back.
        return self.filter(
            ~Exists(earlier), ~Exists(rivals.exclude(exclusive="")), status=Job.Status.QUEUED
        ).exclude(not_before__range=(now, now + max(WAITS)))


class Job(models.Model):
    """The queue of record. A Celery message only names one of these rows."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    kind = models.CharField(max_length=60)
    subject = models.CharField(max_length=60, db_index=True)  # such as "upload:12"
    arguments = models.JSONField(default=dict)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    stage = models.PositiveSmallIntegerField(default=0)
    exclusive = models.CharField(max_length=60, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    # The attempts that ended in a crash, as against a stop that someone asked for.
    crashes = models.PositiveSmallIntegerField(default=0, db_default=0)
    worker = models.CharField(max_length=100, blank=True)
    progress = models.FloatField(default=0)
    step = models.JSONField(null=True)
    error = models.JSONField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)
    not_before = models.DateTimeField(null=True)
    dispatched_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["exclusive"],
                condition=Q(status="running") & ~Q(exclusive=""),
                name="one_running_job_per_exclusive_key",
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.subject}"

    @property
    def title(self) -> Message:
        kind = kind_of(self)
        return kind.title if kind else Message(self.kind)

    @property
    def is_finished(self) -> bool:
        return self.status not in (self.Status.QUEUED, self.Status.RUNNING)


class Pulse(models.Model):
    """When a worker last showed that it takes jobs, or is at one.

    It stands apart from the job's row, which is locked while the job writes.
    """

    worker = models.CharField(max_length=100, primary_key=True)
    heard_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.worker


class LogLine(models.Model):
    job = models.ForeignKey(Job, models.CASCADE, related_name="log")
    at = models.DateTimeField(auto_now_add=True)
    message = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(Message.from_json(self.message))
