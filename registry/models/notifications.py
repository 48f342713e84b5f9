from typing import Self

from django.db import models

from registry.models.areas import Area
from registry.models.people import Role, User
from registry.models.sources import Source
from registry.models.uploads import Upload


class NotificationQuerySet(models.QuerySet["Notification"]):
    def current(self) -> Self:
        """The rows that count: in a stored upload, and not corrected by a row that is."""
        stored = Upload.objects.filter(status=Upload.Status.STORED)
        corrected = Notification.objects.filter(supersedes__isnull=False, upload__in=stored)
        return self.filter(upload__in=stored).exclude(pk__in=corrected.values("supersedes"))

    def visible_to(self, user: User) -> Self:
        if user.role == Role.REVIEWER:
            return self.filter(area__in=Area.objects.visible_to(user))
        if user.is_administrator:
            return self
        return self.filter(upload__in=Upload.objects.visible_to(user))


class Notification(models.Model):
    """One row of one source. It never changes: a correction supersedes it.

    Few columns have an index, because each one slows the loading of a national list.
    """

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="notifications")
    source = models.ForeignKey(Source, models.PROTECT, db_index=False)
    row = models.PositiveIntegerField()
    supersedes = models.ForeignKey(
        "self", models.PROTECT, null=True, db_index=False, related_name="corrections"
    )
    # A hash of what the row says, by which the same row is known again in another file.
    fingerprint = models.BigIntegerField()

    record_id = models.TextField()
    national_id = models.TextField()
    first_name = models.TextField()
    last_name = models.TextField()
    father_name = models.TextField()
    mother_name = models.TextField()
    sex = models.CharField(max_length=1)
    # Dates are text as the reader gives them, since some are only partly known.
    birth_date = models.CharField(max_length=30)
    death_date = models.CharField(max_length=30)
    registration_date = models.CharField(max_length=30)
    died_from = models.DateField(null=True)  # the earliest and latest day that `death_date` allows
    died_until = models.DateField(null=True)
    age = models.PositiveIntegerField(null=True)
    age_unit = models.CharField(max_length=5)
    province = models.TextField()
    district = models.TextField()
    # Where the person lived, as closely as is known, and where they died.
    area = models.ForeignKey(Area, models.PROTECT, db_index=False, related_name="+")
    death_area = models.ForeignKey(
        Area, models.PROTECT, null=True, db_index=False, related_name="+"
    )
    residence = models.CharField(max_length=5)
    address = models.TextField()
    cause = models.TextField()
    stillbirth = models.BooleanField()
    other = models.JSONField(null=True)  # the columns that are no known field
    notes = models.JSONField(null=True)

    objects = NotificationQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(
                fields=["supersedes"],
                condition=models.Q(supersedes__isnull=False),
                name="corrections",
            )
        ]

    def __str__(self) -> str:
        return f"notification {self.pk}"
