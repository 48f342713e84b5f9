from typing import TYPE_CHECKING, Any, Self

from django.db import models, transaction
from django.db.models import F, Value
from django.db.models.functions import Concat, Substr
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from registry.models.people import User


class AreaQuerySet(models.QuerySet["Area"]):
    def within(self, area: "Area") -> Self:
        """The area and everything below it."""
        return self.filter(path__startswith=area.path)

    def visible_to(self, user: "User") -> Self:
        if user.is_administrator:
            return self
        return self.within(user.area) if user.area else self.none()


class Area(models.Model):
    """A country, province or district. Each country is linked and estimated on its own."""

    class Level(models.IntegerChoices):
        COUNTRY = 0, _("Country")
        PROVINCE = 1, _("Province")
        DISTRICT = 2, _("District")

    code = models.CharField(_("code"), max_length=40, unique=True)
    name = models.CharField(_("name"), max_length=200)
    level = models.PositiveSmallIntegerField(_("level"), choices=Level)
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="children",
        verbose_name=_("part of"),
    )
    # The keys from the country down, as in "1/4/27/": one prefix test finds all that lies within.
    path = models.CharField(max_length=100, editable=False, db_index=True)
    synthetic = models.BooleanField(
        _("synthetic"), default=False, help_text=_("Made-up data, marked as such on every page.")
    )
    boundary = models.JSONField(null=True, editable=False)  # a GeoJSON geometry

    objects = AreaQuerySet.as_manager()

    class Meta:
        verbose_name = _("area")
        verbose_name_plural = _("areas")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @transaction.atomic
    def save(self, **options: Any) -> None:  # type: ignore[override]
        if self.parent:
            self.synthetic = self.parent.synthetic
        super().save(**options)
        old, self.path = self.path, f"{self.parent.path if self.parent else ''}{self.pk}/"
        Area.objects.filter(pk=self.pk).update(path=self.path)
        if old:
            below = Area.objects.filter(path__startswith=old).exclude(pk=self.pk)
            moved = Concat(Value(self.path), Substr(F("path"), len(old) + 1))
            below.update(path=moved, synthetic=self.synthetic)

    @property
    def lineage(self) -> list[int]:
        """The keys from the country down to this area."""
        return [int(key) for key in self.path.split("/") if key]

    def contains(self, other: "Area") -> bool:
        return other.path.startswith(self.path)
