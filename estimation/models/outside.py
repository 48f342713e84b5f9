from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models import Area, Role, User

NOT_NEGATIVE = [MinValueValidator(0)]


class OutsideFigureQuerySet(models.QuerySet["OutsideFigure"]):
    def visible_to(self, user: User) -> Self:
        if user.is_administrator or user.role == Role.VIEWER:
            return self
        if user.role == Role.REVIEWER:
            return self.filter(area__in=Area.objects.visible_to(user))
        return self.none()


class OutsideFigure(models.Model):
    """Someone else's figure, such as a survey's. It is shown beside a run and is no part of it."""

    class Measure(models.TextChoices):
        COMPLETENESS = "completeness", _("Completeness of registration, in percent")
        DEATHS = "deaths", _("Total deaths")
        INFANT = "infant", _("Infant deaths per 1,000 births")
        UNDER_FIVE = "under_five", _("Under-five deaths per 1,000 births")
        LIFE_EXPECTANCY = "life_expectancy", _("Life expectancy at birth")

    area = models.ForeignKey(Area, models.PROTECT, related_name="+", verbose_name=_("area"))
    year = models.PositiveSmallIntegerField(_("year"), help_text=_("In the site's calendar."))
    measure = models.CharField(_("measure"), max_length=20, choices=Measure)
    value = models.FloatField(_("value"), validators=NOT_NEGATIVE)
    low = models.FloatField(_("lower limit"), null=True, blank=True, validators=NOT_NEGATIVE)
    high = models.FloatField(_("upper limit"), null=True, blank=True, validators=NOT_NEGATIVE)
    origin = models.CharField(
        _("supplied by"), max_length=200, help_text=_("The survey or agency, shown as its label.")
    )

    objects = OutsideFigureQuerySet.as_manager()

    class Meta:
        verbose_name = _("outside figure")
        verbose_name_plural = _("outside figures")
        ordering = ["-year", "pk"]

    def __str__(self) -> str:
        return f"{self.origin} {self.year}"

    def clean(self) -> None:
        if (self.low is None) != (self.high is None):
            raise ValidationError(_("Give both limits or neither."))
        if self.value is None:
            return
        given = [number for number in (self.low, self.value, self.high) if number is not None]
        if given != sorted(given):
            raise ValidationError(_("The value must lie between its limits."))
        if self.measure == self.Measure.COMPLETENESS and not 1 < self.value <= 200:
            raise ValidationError(_("Give completeness in percent, such as 85."))
