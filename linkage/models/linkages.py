from datetime import date
from typing import Self

from django.db import models
from django.db.models import Q

from registry.models import Area, Role, Upload, User
from registry.models._calendars import OfYear
from registry.reading.calendars import year_bounds

KEYS_PER_LINKAGE = 2**32


class LinkageQuerySet(models.QuerySet["Linkage"]):
    def current(self) -> Self:
        return self.filter(status=Linkage.Status.CURRENT)

    def visible_to(self, user: User) -> Self:
        if user.is_administrator:
            return self.current()
        if user.role == Role.REVIEWER and user.area:
            return self.current().filter(country=user.area.lineage[0])
        return self.none()


class Linkage(OfYear, models.Model):
    """One linking of a country's year, and what went into it."""

    class Status(models.TextChoices):
        BUILDING = "building"
        CURRENT = "current"
        SUPERSEDED = "superseded"
        PRUNED = "pruned"  # only the tallies remain

    country = models.ForeignKey(Area, models.PROTECT, related_name="+")
    calendar = models.CharField(max_length=20)
    year = models.PositiveSmallIntegerField()
    status = models.CharField(max_length=10, choices=Status, default=Status.BUILDING)
    snapshot_at = models.DateTimeField(auto_now_add=True)
    # The program's version, the sources' kinds and the area tree: a change calls for a new linkage.
    setting = models.CharField(max_length=64, blank=True)
    uploads = models.JSONField(default=list)
    no_duplicates = models.JSONField(default=list)  # the sources that were said to have none
    decisions = models.JSONField(default=list)
    summary = models.JSONField(default=dict)
    warnings = models.JSONField(default=list)
    model = models.JSONField(default=dict)
    cases_updated = models.BooleanField(default=False)
    kept = models.BooleanField(default=False)

    objects = LinkageQuerySet.as_manager()

    class Meta:
        ordering = ["-year", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["country", "calendar", "year"],
                condition=Q(status="current"),
                name="one_current_linkage",
            )
        ]

    def __str__(self) -> str:
        return f"linkage {self.pk}"

    @property
    def bounds(self) -> tuple[date, date]:
        return year_bounds(self.year, self.calendar)

    @property
    def death_keys(self) -> tuple[int, int]:
        """Each linkage numbers its deaths in a range of its own, so they can be written in bulk."""
        return self.pk * KEYS_PER_LINKAGE, (self.pk + 1) * KEYS_PER_LINKAGE - 1

    def keep(self) -> None:
        """Spare this linkage's deaths from pruning, because a published run rests on them."""
        self.kept = True
        self.save(update_fields=["kept"])


class Tally(models.Model):
    """A linkage's counts, packed by `linkage.tallies`. They name nobody and are never pruned."""

    linkage = models.OneToOneField(Linkage, models.CASCADE, primary_key=True)
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"tally {self.pk}"


class Change(models.Model):
    """Something a reviewer did that alters an area's figures once the year is linked again."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="+")
    calendar = models.CharField(max_length=20)
    year = models.PositiveSmallIntegerField()
    first_in = models.ForeignKey(Linkage, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"change {self.pk}"


class Span(models.Model):
    """An upload's rows in one area and year, so that a year is found without reading every row."""

    UNDATED = 0

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="+", db_index=False)
    calendar = models.CharField(max_length=20)
    year = models.PositiveSmallIntegerField()
    area = models.ForeignKey(Area, models.CASCADE, related_name="+", db_index=False)
    rows = models.PositiveIntegerField()  # 0 if the upload reaches only the year's margin

    class Meta:
        indexes = [models.Index(fields=["calendar", "year", "area"], name="span_by_year")]
        constraints = [
            models.UniqueConstraint(fields=["upload", "calendar", "year", "area"], name="one_span")
        ]

    def __str__(self) -> str:
        return f"span {self.pk}"
