from typing import Self

from django.db import models
from django.db.models import Exists, F, OuterRef
from django.utils.translation import gettext_lazy as _

from registry.models.areas import Area
from registry.models.people import User
from registry.models.uploads import Upload


class Table(models.TextChoices):
    BIRTHS = "births", _("Live births")
    POPULATION = "population", _("Census population")
    DEATHS = "deaths", _("Registered deaths in a year")
    PERIOD_DEATHS = "period_deaths", _("Registered deaths between two censuses")
    MIGRANTS = "migrants", _("Net migrants")
    CHILDREN = "children", _("Children ever born and surviving")
    OUTSIDE = "outside", _("Figures from outside")
    BOUNDARIES = "boundaries", _("Boundaries")


class TablePartQuerySet(models.QuerySet["TablePart"]):
    def stored(self) -> Self:
        return self.filter(upload__status=Upload.Status.STORED)

    def current(self) -> Self:
        """For each area and period, the stored parts that no later one wholly covers."""
        same = {name: OuterRef(name) for name in ("table", "area", "period", "label")}
        later = TablePart.objects.stored().filter(pk__gt=OuterRef("pk"), **same)
        later = later.filter(covers=F("covers").bitor(OuterRef("covers")))
        return self.stored().filter(~Exists(later))

    def visible_to(self, user: User) -> Self:
        return self if user.is_administrator else self.none()


class TablePart(models.Model):
    """What one upload says of one area and period. A later part supersedes what it covers.

    `period` is a year in its own calendar ("1399", "2020"); for a census, the Gregorian year in
    which it fell; and between censuses, two such years ("2011-2016"). `registry.tables` reads them.
    """

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="parts")
    table = models.CharField(max_length=20, choices=Table)
    area = models.ForeignKey(Area, models.PROTECT, db_index=False, related_name="+")
    period = models.CharField(max_length=9)
    label = models.TextField(blank=True)  # who published an outside figure
    # The days that the part covers; for a census, the earliest and latest that its day may be.
    first_day = models.DateField(null=True)
    last_day = models.DateField(null=True)
    # A bit each for urban males, rural males, urban females and rural females.
    covers = models.PositiveSmallIntegerField(default=0b1111, db_default=0b1111)
    rows = models.JSONField()  # a list of {column: value}

    objects = TablePartQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["area", "table", "period", "label", "upload"], name="one_part_per_upload"
            )
        ]

    def __str__(self) -> str:
        return f"{self.table} {self.period}"
