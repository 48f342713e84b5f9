from typing import Self
from uuid import UUID

from django.db import models
from django.db.models import Exists, OuterRef, Q

from linkage.models.common import reviewable_by, unchecked_key
from linkage.models.decisions import Decision
from linkage.models.linkages import Linkage
from registry.models import Area, Notification, User


def decisions_on_pair() -> models.QuerySet[Decision]:
    return Decision.objects.standing().filter(left=OuterRef("left"), right=OuterRef("right"))


class PairQuerySet(models.QuerySet["Pair"]):
    def visible_to(self, user: User) -> Self:
        own = reviewable_by(user, "left_area", "right_area")
        return self.filter(own, linkage__in=Linkage.objects.current())

    def waiting(self) -> Self:
        """Doubtful pairs that nobody has looked at, those that matter most first."""
        return self.filter(~Exists(decisions_on_pair()), doubtful=True).order_by("-effect", "pk")

    def decided_in(self, batch: UUID) -> Self:
        decisions = Decision.objects.filter(batch=batch)
        own = decisions.filter(left=OuterRef("left"), right=OuterRef("right"))
        return self.filter(Exists(own), left__in=decisions.values("left"))

    def unsure(self) -> Self:
        unsure = decisions_on_pair().filter(verdict=Decision.Verdict.UNSURE)
        return self.filter(Exists(unsure), doubtful=True).order_by("-effect", "pk")


class Pair(models.Model):
    """Two records that are in doubt or in the blind sample, of which `left` has the lower key."""

    linkage = unchecked_key(Linkage)
    left = unchecked_key(Notification, indexed=True)
    right = unchecked_key(Notification)
    left_area = unchecked_key(Area)
    right_area = unchecked_key(Area)
    accepted = models.BooleanField()
    doubtful = models.BooleanField()
    probability = models.FloatField(null=True)
    shares = models.JSONField(null=True)  # each field's evidence, in bits
    effect = models.FloatField()  # deaths by which the estimate moves if the pair is turned over
    lot = models.BigIntegerField(null=True)  # an office's sample is its pairs with the lowest lots

    objects = PairQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(
                fields=["linkage", "-effect"], condition=Q(doubtful=True), name="pair_queue"
            ),
            models.Index(fields=["linkage", "accepted", "lot"], name="pair_sample"),
        ]

    def __str__(self) -> str:
        return f"pair {self.pk}"
