import uuid
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from registry.models.areas import Area
from registry.models.people import Role, User
from registry.models.sources import Source
from registry.reading.fields import RESTRICTED_FIELDS

FOLDER = "uploads"


def stored_name(upload: "Upload", name: str) -> str:
    """A user's file name may hold anything, so it never reaches the disk."""
    return f"{FOLDER}/{uuid.uuid4().hex}"


LIVE = ("reading", "preview", "storing", "stored")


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
        MIGRANTS = "migrants", _("Net migrants")
        CHILDREN = "children", _("Children ever born and surviving")
        MICRODATA = "microdata", _("Census records of women")
        OUTSIDE = "outside", _("Figures from outside")
        BOUNDARIES = "boundaries", _("Boundaries")

    class Channel(models.TextChoices):
        FILE = "file", _("File")
        PUSH = "push", _("Sent by another system")
        HAND = "hand", _("Entered by hand")
        CORRECTION = "correction", _("Corrected by hand")

    class Status(models.TextChoices):
        READING = "reading", _("Being read")
        PREVIEW = "preview", _("Waiting for confirmation")
        STORING = "storing", _("Being stored")
        STORED = "stored", _("Stored")
        FAILED = "failed", _("Failed")
        REPLACED = "replaced", _("Replaced")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    kind = models.CharField(max_length=20, choices=Kind)
    channel = models.CharField(max_length=10, choices=Channel, default=Channel.FILE)
    status = models.CharField(max_length=12, choices=Status, default=Status.READING)
    source = models.ForeignKey(Source, models.PROTECT, null=True)
    area = models.ForeignKey(Area, models.PROTECT, null=True)  # the office that sent it
    file = models.FileField(upload_to=stored_name)
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    # The content and what it is for: no two live uploads have the same.
    claim = models.CharField(max_length=140, blank=True)
    choices = models.JSONField(default=dict)
    confirm_unseen = models.BooleanField(default=False)  # store it if nothing needs an answer
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="replacements")
    sent_by = models.ForeignKey(User, models.PROTECT)
    sent_at = models.DateTimeField(auto_now_add=True)
    # When its rows last began or ceased to count: what marks a run as outdated.
    effective_at = models.DateTimeField(null=True)

    # What the latest reading found.
    remembered = models.JSONField(default=dict)  # the choices taken from an earlier file
    layout = models.JSONField(null=True)
    cause_headings = models.JSONField(default=list)  # every column ever read as the cause
    questions = models.JSONField(default=list)
    problems = models.JSONField(default=list)  # what keeps it from being stored
    notices = models.JSONField(default=list)
    summary = models.JSONField(default=dict)
    error = models.JSONField(null=True)
    died_from = models.DateField(null=True)
    died_until = models.DateField(null=True)
    erased_at = models.DateTimeField(null=True)

    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["claim"],
                condition=Q(status__in=LIVE) & ~Q(claim=""),
                name="same_file_once",
            ),
            models.UniqueConstraint(
                fields=["replaces"], condition=Q(status__in=LIVE), name="one_replacement"
            ),
        ]

    def __str__(self) -> str:
        return self.name or self.get_channel_display()

    @property
    def is_list(self) -> bool:
        return self.kind == Upload.Kind.DEATHS

    @property
    def is_busy(self) -> bool:
        return self.status in (Upload.Status.READING, Upload.Status.STORING)

    @property
    def is_ready(self) -> bool:
        return self.status == Upload.Status.PREVIEW and not self.questions and not self.problems

    @property
    def can_be_read_again(self) -> bool:
        return self.status in (Upload.Status.PREVIEW, Upload.Status.FAILED) and bool(self.file)

    @property
    def can_be_withdrawn(self) -> bool:
        """Areas stay once stored, since everything hangs on them; a correction is corrected."""
        lasting = self.kind == Upload.Kind.AREAS or self.channel == Upload.Channel.CORRECTION
        if self.status == Upload.Status.STORED:
            return not lasting and not self.erased_at
        return self.status in (*LIVE, Upload.Status.FAILED)

    @property
    def can_be_replaced(self) -> bool:
        return self.status == Upload.Status.STORED and self.can_be_withdrawn

    def headings_hidden_from(self, user: User) -> list[str]:
        """The causes, and any column that is not understood and that no administrator opened."""
        if user.sees_cause or not (self.layout and self.source):
            return []
        headings, mapping = self.layout["headings"], self.layout["mapping"]
        if not set(self.cause_headings) <= set(headings):
            return headings  # under another header row, the causes could be in any column
        return [
            heading
            for heading in headings
            if heading in self.cause_headings
            or mapping.get(heading) in RESTRICTED_FIELDS
            or not (mapping.get(heading) or self.source.opens(heading))
        ]

    def slipped_rows(self) -> "models.QuerySet[SetAsideRow]":
        """The rejected rows with cells under no heading."""
        width = len(self.layout["headings"]) if self.layout else 0
        return self.set_aside.filter(rejected=True, **{f"cells__{width}__isnull": False})

    def shows_file_to(self, user: User) -> bool:
        """Whatever part of a list was not read may hold causes of death too."""
        if not self.file or user.sees_cause or not self.is_list:
            return bool(self.file)
        is_read_whole = self.layout and all(sheet["used"] for sheet in self.layout["sheets"])
        return bool(is_read_whole) and not (
            self.headings_hidden_from(user) or self.slipped_rows().exists()
        )


class SetAsideRow(models.Model):
    """A row that was rejected, with its cells, or skipped."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="set_aside")
    rejected = models.BooleanField()
    sheet = models.TextField()
    row = models.PositiveIntegerField()
    reason = models.JSONField()
    cells = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"row {self.row}"


class Habit(models.Model):
    """How an office's files with one set of headings were read when it last confirmed one."""

    kind = models.CharField(max_length=20, choices=Upload.Kind)
    source = models.ForeignKey(Source, models.CASCADE, null=True)
    office = models.ForeignKey(Area, models.CASCADE, null=True)
    headings = models.CharField(max_length=64)  # a hash
    choices = models.JSONField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"habit {self.pk}"
