from datetime import date
from typing import TYPE_CHECKING, Any, Self

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import F, Value
from django.db.models.functions import Concat, Substr
from django.utils.translation import gettext_lazy as _

from registry.models._held import HELD
from registry.models.site import Site
from registry.models.sources import Source
from registry.reading._alphabet import alphabetical
from registry.reading._levels import LEVELS
from registry.years import days_of, validate_year

if TYPE_CHECKING:
    from registry.models.people import User


def _level_choices() -> list[tuple[int, Any]]:
    return [(number, _(level.label.template)) for number, level in enumerate(LEVELS)]


def _days_of(year: int) -> tuple[date, date]:
    return days_of(year, Site.current().calendar)


class AreaQuerySet(models.QuerySet["Area"]):
    def within(self, area: "Area") -> Self:
        """The area and everything below it."""
        return self.filter(path__startswith=area.path)

    def visible_to(self, user: "User") -> Self:
        if user.is_administrator:
            return self
        return self.within(user.area) if user.area else self.none()


class Area(models.Model):
    """A country or a part of one. Each country is linked and estimated on its own."""

    if TYPE_CHECKING:

        class Level(models.IntegerChoices):
            COUNTRY, PROVINCE, DISTRICT = 0, 1, 2

    else:
        Level = models.IntegerChoices(
            "Level", [(LEVELS[n].key.upper(), (n, label)) for n, label in _level_choices()]
        )

    code = models.CharField(_("code"), max_length=40, unique=True)
    name = models.CharField(_("name"), max_length=200)
    name_order = models.TextField(editable=False, db_default="")  # see `alphabetical`
    level = models.PositiveSmallIntegerField(_("level"), choices=_level_choices)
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
    first_year = models.PositiveSmallIntegerField(
        _("first year"),
        null=True,
        blank=True,
        validators=[validate_year],
        help_text=_("Only for an area that was created or abolished. Either calendar will do."),
    )
    last_year = models.PositiveSmallIntegerField(
        _("last year"), null=True, blank=True, validators=[validate_year]
    )
    split_from = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="successors",
        verbose_name=_("split from"),
        help_text=_("Deaths before this area's first year are counted there."),
    )
    boundary = models.JSONField(null=True, editable=False)  # a GeoJSON geometry

    objects = AreaQuerySet.as_manager()

    class Meta:
        verbose_name = _("area")
        verbose_name_plural = _("areas")
        ordering = ["name_order", "pk"]

    def __str__(self) -> str:
        return self.name

    @transaction.atomic
    def save(self, **options: Any) -> None:
        if self.parent:
            self.synthetic = self.parent.synthetic
        super().save(**options)
        self.name_order = alphabetical(self.name)
        old, self.path = self.path, f"{self.parent.path if self.parent else ''}{self.pk}/"
        Area.objects.filter(pk=self.pk).update(path=self.path, name_order=self.name_order)
        if old:
            below = Area.objects.filter(path__startswith=old).exclude(pk=self.pk)
            moved = Concat(Value(self.path), Substr(F("path"), len(old) + 1))
            below.update(path=moved, synthetic=self.synthetic)

    def clean(self) -> None:
        if self.level is None:
            return
        if self.parent is None and self.level != Area.Level.COUNTRY:
            raise ValidationError(_("Any area but a country must be part of a larger area."))
        too_high = self.parent is not None and self.parent.level >= self.level
        if too_high or (self.pk and self.children.filter(level__lte=self.level).exists()):
            raise ValidationError(_("An area can only be part of an area of a higher level."))
        if self.first_day > self.last_day:
            raise ValidationError(_("The last year is before the first."))
        if self.path and self.lineage[0] != (self.parent.lineage[0] if self.parent else self.pk):
            raise ValidationError(_("An area cannot move to another country."))

    @property
    def first_day(self) -> date:
        return _days_of(self.first_year)[0] if self.first_year else date.min

    @property
    def last_day(self) -> date:
        return _days_of(self.last_year)[1] if self.last_year else date.max

    def existed(self, first: date, last: date) -> bool:
        """Whether the area existed on any of these days."""
        return self.first_day <= last and first <= self.last_day

    @property
    def country(self) -> "Area":
        if held := HELD.get():
            return held.areas[self.lineage[0]]
        return self if self.parent_id is None else Area.objects.get(pk=self.lineage[0])

    @property
    def lineage(self) -> list[int]:
        """The keys from the country down to this area."""
        return [int(key) for key in self.path.split("/") if key]

    def contains(self, other: "Area") -> bool:
        return other.path.startswith(self.path)


class AreaAlias(models.Model):
    """Another spelling or a former name. One with an office holds for that office's files alone."""

    area = models.ForeignKey(Area, models.CASCADE, related_name="aliases", verbose_name=_("area"))
    name = models.CharField(_("name as written"), max_length=200)
    province = models.CharField(
        _("province as written"),
        max_length=200,
        blank=True,
        help_text=_("Fill this in if the name means this area only beside that province."),
    )
    office = models.ForeignKey(
        Area,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("office"),
        help_text=_("Leave the office and the source empty if the name holds for all files."),
    )
    source = models.ForeignKey(
        Source, models.CASCADE, null=True, blank=True, verbose_name=_("source")
    )

    class Meta:
        verbose_name = _("other name of an area")
        verbose_name_plural = _("other names of areas")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
