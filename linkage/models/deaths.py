from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from linkage.models.common import reviewable_by, unchecked_key
from linkage.models.linkages import Linkage
from registry.models import Area, Notification, User


class DeathQuerySet(models.QuerySet["Death"]):
    def of(self, linkage: Linkage) -> Self:
        return self.filter(pk__range=linkage.death_keys)

    def holding(self, notification: int) -> Self:
        """A record near the new year is in two linkages. The one that counts it comes first."""
        members = Member.objects.filter(notification=notification)
        return self.filter(pk__in=members.values("death")).order_by("standing", "-pk")

    def visible_to(self, user: User) -> Self:
        """The current deaths that have a record in the user's area."""
        own = Member.objects.filter(reviewable_by(user, "area"), death=OuterRef("pk"))
        return self.filter(Exists(own), linkage__in=Linkage.objects.current())


class Death(models.Model):
    """The records about one person, and where that person is counted (docs/counting-rules.md)."""

    class Standing(models.IntegerChoices):
        COUNTED = 0, _("Counted")
        OTHER_YEAR = 1, _("Belongs to another year")
        UNDATED = 2, _("Not counted: the year of death is unknown")
        STILLBIRTH = 3, _("Not counted: a stillbirth")
        ABROAD = 4, _("Not counted: lived abroad")

    id = models.BigIntegerField(primary_key=True)
    linkage = unchecked_key(Linkage)
    lead = unchecked_key(Notification)  # the record that gives the death its area, age and so on
    standing = models.PositiveSmallIntegerField(choices=Standing)
    area = unchecked_key(Area)
    died_on = models.DateField(null=True)  # the middle day, if the date is only partly known
    month = models.PositiveSmallIntegerField(null=True)
    age = models.PositiveSmallIntegerField(null=True)  # in completed years
    sex = models.CharField(max_length=1)
    residence = models.CharField(max_length=5)

    objects = DeathQuerySet.as_manager()

    def __str__(self) -> str:
        return f"death {self.pk}"

    def members(self) -> "MemberQuerySet":
        members = Member.objects.filter(death=self).order_by("notification")
        return members.select_related("notification__source", "notification__area")


class MemberQuerySet(models.QuerySet["Member"]):
    def of(self, linkage: Linkage) -> Self:
        first, last = linkage.death_keys
        return self.filter(death__gte=first, death__lte=last)

    def current(self) -> Self:
        return self.filter(linkage__in=Linkage.objects.current())

    def visible_to(self, user: User) -> Self:
        return self.current().filter(reviewable_by(user, "area"))


class Member(models.Model):
    """A record's place in a death, with the keys by which `linkage.search` finds it."""

    linkage = unchecked_key(Linkage)
    death = unchecked_key(Death, indexed=True)
    notification = unchecked_key(Notification, indexed=True)
    area = unchecked_key(Area)
    recovered = models.BooleanField()
    id_key = models.BigIntegerField(null=True)
    last_name_key = models.BigIntegerField(null=True)
    first_name_key = models.BigIntegerField(null=True)

    objects = MemberQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["id_key"], name="member_by_id"),
            models.Index(fields=["last_name_key", "first_name_key", "area"], name="member_by_name"),
        ]

    def __str__(self) -> str:
        return f"member {self.pk}"
