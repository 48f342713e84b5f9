from zoneinfo import available_timezones

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models._calendars import InCalendar, calendar_choices, validate_calendar
from registry.models._held import HELD
from registry.reading._levels import LEVELS
from registry.reading.calendars import SOLAR_HIJRI

Calendar = models.TextChoices(  # type: ignore[call-overload]
    "Calendar", [(name.upper(), (name, label)) for name, label in calendar_choices()]
)


def validate_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(_("Give a time zone such as Asia/Tehran or Africa/Nairobi."))


class Site(InCalendar, models.Model):
    """The one row that holds a country's conventions."""

    name = models.CharField(_("name of the office"), max_length=200, blank=True)
    calendar = models.CharField(
        _("calendar"),
        max_length=20,
        validators=[validate_calendar],
        default=SOLAR_HIJRI,
        help_text=_("The calendar whose years and months deaths are counted in."),
    )
    language = models.CharField(
        _("default language"), max_length=10, choices=settings.LANGUAGES, default="en"
    )
    time_zone = models.CharField(
        _("time zone"), max_length=60, default="Asia/Tehran", validators=[validate_time_zone]
    )
    id_rule = models.CharField(
        _("national ID rule"),
        max_length=20,
        choices=[("iran", _("Iran: ten digits with a check digit")), ("none", _("No check"))],
        default="iran",
    )
    target_percent = models.PositiveSmallIntegerField(
        _("completeness target, in percent"),
        default=80,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
    )
    deadline_days = models.PositiveSmallIntegerField(
        _("legal deadline for registering a death, in days"),
        default=30,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
    )

    class Meta:
        verbose_name = _("site settings")
        verbose_name_plural = _("site settings")
        constraints = [models.CheckConstraint(condition=models.Q(pk=1), name="one_site")]

    def __str__(self) -> str:
        return self.name or "Shomar"

    @classmethod
    def current(cls) -> "Site":
        if held := HELD.get():
            return held.site
        return cls.objects.first() or cls(pk=1)


for _level in LEVELS:
    if _level.own_word:
        _word = models.CharField(_(_level.own_word.template), max_length=40, blank=True)
        Site.add_to_class(f"{_level.key}_label", _word)
