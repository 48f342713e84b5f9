from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from linkage.models.common import reviewable_by
from registry.models import Area, Notification, User


class DecisionQuerySet(models.QuerySet["Decision"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(reviewable_by(user, "left_area", "right_area"))

    def standing(self) -> Self:
        """Neither undone nor overruled."""
        return self.filter(ended_at=None)

    def binding(self) -> Self:
        return self.standing().exclude(verdict=Decision.Verdict.UNSURE)

    def between(self, records: list[int]) -> Self:
        return self.filter(left__in=records, right__in=records)


class Decision(models.Model):
    """A reviewer's word on two records, of which `left` has the lower key.

    When a record is corrected or sent again, the decision moves to its successor.
    """

    class Verdict(models.TextChoices):
        SAME = "same", _("Same person")
        DIFFERENT = "different", _("Different people")
        UNSURE = "unsure", _("Unsure")

    class Trouble(models.TextChoices):
        LAPSED = "lapsed", _("Lapsed: a record is gone")
        CONTRADICTED = "contradicted", _("Contradicts another decision")

    left = models.ForeignKey(Notification, models.PROTECT, related_name="+")
    right = models.ForeignKey(Notification, models.PROTECT, related_name="+")
    left_area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    right_area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    day = models.DateField(db_index=True)  # about when the person died
    verdict = models.CharField(max_length=10, choices=Verdict)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)
    batch = models.UUIDField(db_index=True)  # a split, merge or group is undone as one
    # What the engine had said, if the pair was judged in the blind sample.
    blind_accepted = models.BooleanField(null=True)
    trouble = models.CharField(max_length=12, choices=Trouble, blank=True)
    ended_at = models.DateTimeField(null=True)
    overruled_by = models.ForeignKey("self", models.PROTECT, null=True, related_name="overruled")

    objects = DecisionQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(left__lt=models.F("right")), name="decision_ends_in_order"
            ),
            models.UniqueConstraint(
                fields=["left", "right"], condition=Q(ended_at=None), name="one_decision_a_pair"
            ),
        ]

    def __str__(self) -> str:
        return f"decision {self.pk}"
