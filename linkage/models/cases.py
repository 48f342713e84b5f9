from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from linkage.models.common import area_name, reviewable_by, unchecked_key
from registry.models import Area, Notification, Source, User

OPEN = Q(outcome="", found=None, lapsed=False)


class CaseQuerySet(models.QuerySet["Case"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(reviewable_by(user, "area"))

    def open(self) -> Self:
        return self.filter(OPEN)

    def closed(self) -> Self:
        return self.exclude(OPEN)

    def for_display(self) -> Self:
        return self.select_related("notification").prefetch_related(
            area_name("area"), "missing_from", "assignee", "notification__source"
        )


class Case(models.Model):
    """A death that one source knows and another lacks. It outlives every linkage.

    Linking and people write different columns, so neither can undo the other's work.
    """

    class Outcome(models.TextChoices):
        REGISTERED = "registered", _("Registered after follow-up")
        ALREADY_REGISTERED = "already_registered", _("Already registered")
        NOT_RESIDENT = "not_resident", _("Not a resident")
        NOT_FOUND = "not_found", _("Not found")

    # Written by linking.
    notification = unchecked_key(Notification, indexed=True)
    missing_from = unchecked_key(Source)
    area = unchecked_key(Area)
    day = models.DateField()  # of death, or a day of the year it is counted in
    opened_at = models.DateTimeField()
    found = unchecked_key(Notification, null=True)  # the missing source's record, once it came
    found_since = models.DateTimeField(null=True)
    recovered = models.BooleanField(db_default=False)
    lapsed = models.BooleanField(db_default=False)

    # Written by people.
    chased_at = models.DateTimeField(null=True)  # when first assigned, printed or exported
    assignee = unchecked_key(User, null=True)
    outcome = models.CharField(max_length=20, choices=Outcome, blank=True, db_default="")
    abroad = models.BooleanField(db_default=False)
    closed_by = unchecked_key(User, null=True)
    closed_at = models.DateTimeField(null=True)

    objects = CaseQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["area", "day"], name="case_by_area"),
            models.Index(fields=["day"], name="case_by_day"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(outcome="", closed_at=None, closed_by=None)
                | (~Q(outcome="") & Q(closed_at__isnull=False, closed_by__isnull=False)),
                name="case_closed_by_someone",
            ),
            models.CheckConstraint(
                condition=Q(abroad=False) | Q(outcome="not_resident"), name="abroad_is_not_resident"
            ),
        ]

    def __str__(self) -> str:
        return f"case {self.pk}"

    @property
    def is_open(self) -> bool:
        return not (self.outcome or self.found_id or self.lapsed)

    @property
    def status(self) -> str:
        if self.found_id:
            return gettext("Recovered") if self.recovered else gettext("Record arrived")
        if self.outcome:
            return self.get_outcome_display()
        if self.lapsed:
            return gettext("Lapsed")
        return gettext("Being chased") if self.chased_at else gettext("New")


class CaseExportQuerySet(models.QuerySet["CaseExport"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(reviewable_by(user, "area"), by=user)


class CaseExport(models.Model):
    """A follow-up list as a file. It names people, so it is deleted after a day."""

    class Format(models.TextChoices):
        XLSX = "xlsx"
        CSV = "csv"

    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    cases = models.JSONField()
    format = models.CharField(max_length=4, choices=Format)
    language = models.CharField(max_length=10)
    ready = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = CaseExportQuerySet.as_manager()

    def __str__(self) -> str:
        return f"export {self.pk}"

    @property
    def path(self) -> str:
        return f"followup/{self.pk}"
