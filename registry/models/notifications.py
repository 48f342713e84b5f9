from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q

from registry.models.areas import Area
from registry.models.people import Role, User
from registry.models.sources import Source
from registry.models.uploads import Upload
from registry.reading._alphabet import alphabetical
from registry.reading.fields import FIELDS, FIRST_FIELDS


def held_by(uploads: models.QuerySet[Upload]) -> Q:
    """The rows that these uploads brought, or that they repeated."""
    repeats = Repeat.objects.filter(notification=OuterRef("pk"), upload__in=uploads)
    return Q(upload__in=uploads) | Q(Exists(repeats))


class NotificationQuerySet(models.QuerySet["Notification"]):
    def current(self) -> Self:
        """The rows that count: the latest version of each row that a stored upload holds."""
        stored = Upload.objects.filter(status=Upload.Status.STORED)
        # With `upload__in`, SQLite would read every row to find the few corrections.
        is_stored = Exists(stored.filter(pk=OuterRef("upload")))
        corrected = Notification.objects.filter(is_stored, supersedes__isnull=False)
        original = Notification.objects.filter(held_by(stored), pk=OuterRef("original"))
        return self.filter(held_by(stored), Q(original=None) | Exists(original)).exclude(
            pk__in=corrected.values("supersedes")
        )

    def versions_of(self, original: int) -> Self:
        return self.filter(Q(pk=original) | Q(original=original))

    def sent_in(self, uploads: models.QuerySet[Upload]) -> Self:
        """The rows that these uploads hold, and their corrections."""
        original = Notification.objects.filter(held_by(uploads), pk=OuterRef("original"))
        return self.filter(held_by(uploads) | (Q(original__isnull=False) & Exists(original)))

    def visible_to(self, user: User) -> Self:
        if user.role == Role.REVIEWER:
            return self.filter(area__in=Area.objects.visible_to(user))
        if user.is_administrator:
            return self
        return self.sent_in(Upload.objects.visible_to(user))


class Notification(models.Model):
    """One row of one source. What it says never changes: a correction supersedes it.

    Few columns have an index, because each one slows the loading of a national list.
    """

    upload = models.ForeignKey(Upload, models.PROTECT, db_index=False, related_name="notifications")
    source = models.ForeignKey(Source, models.PROTECT, db_index=False)
    sheet = models.TextField(db_default="")
    row = models.PositiveIntegerField()
    supersedes = models.ForeignKey(
        "self", models.PROTECT, null=True, db_index=False, related_name="corrections"
    )
    # For a correction, the first version of the row. A correction counts only while that is held.
    original = models.ForeignKey(
        "self", models.PROTECT, null=True, db_index=False, related_name="versions"
    )
    # Hashes by which a row is known again in another file: of all that it says, and of all but
    # its record number and other columns, which may differ from one export to the next.
    fingerprint = models.BigIntegerField()
    likeness = models.BigIntegerField(db_default=0)
    marks = models.BigIntegerField(db_default=-1)  # see `registry.search`; -1 fits every search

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
    death_province = models.TextField(db_default="")
    death_district = models.TextField(db_default="")
    # Where the person lived, as closely as is known, and where they died.
    area = models.ForeignKey(Area, models.PROTECT, db_index=False, related_name="+")
    death_area = models.ForeignKey(
        Area, models.PROTECT, null=True, db_index=False, related_name="+"
    )
    unplaced = models.BooleanField(db_default=False)  # `area` is only the closest one known
    residence = models.CharField(max_length=5)
    address = models.TextField()
    cause = models.TextField()
    stillbirth = models.BooleanField()
    other = models.JSONField(null=True)  # the columns that are no known field
    notes = models.JSONField(null=True)  # a list of {"code", "field", "text"}
    erased = models.BooleanField(db_default=False)

    objects = NotificationQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["original"], condition=Q(original__isnull=False), name="versions"),
            # It grows only at its end, so it is cheap to keep, and far quicker to scan than rows.
            models.Index(fields=["upload", "id", "likeness", "marks"], name="rows_of_upload"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["supersedes"],
                condition=Q(supersedes__isnull=False),
                name="one_correction_per_version",
            )
        ]

    def __str__(self) -> str:
        return f"notification {self.pk}"

    def other_for(self, user: User) -> dict[str, str]:
        """The other columns that this user may see. Any that is not open may hold a cause."""
        return {
            heading: text
            for heading, text in sorted(
                (self.other or {}).items(), key=lambda h: alphabetical(h[0])
            )
            if user.sees_cause or self.source.opens(heading)
        }


for _name in FIELDS[len(FIRST_FIELDS) :]:
    Notification.add_to_class(_name, models.TextField(db_default=""))


class Repeat(models.Model):
    """A row that an upload sent again. It is stored once, and counts while any upload holds it."""

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="repeats")
    notification = models.ForeignKey(Notification, models.PROTECT, related_name="repeats")

    def __str__(self) -> str:
        return f"repeat {self.pk}"


class ErasedYear(models.Model):
    """A year whose identifiers are gone. No death can be added to it, as none could be linked."""

    country = models.ForeignKey(Area, models.PROTECT, related_name="erased_years")
    year = models.PositiveSmallIntegerField()
    finished_at = models.DateTimeField(null=True)
    # By year: deaths counted there, but erased with this year since another list dates them in it.
    taken_from = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["country", "year"], name="erased_once")]

    def __str__(self) -> str:
        return str(self.year)
