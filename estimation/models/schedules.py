import datetime as dt
from typing import Any, Self
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import Area, Site, User
from registry.models._calendars import calendar_choices
from registry.reading import calendars


class ScheduleQuerySet(models.QuerySet["Schedule"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_administrator else self.none()


class Schedule(models.Model):
    """A run that starts by itself on one day of each year, in the site's time zone."""

    class Covers(models.TextChoices):
        ENDED = "ended", _("The year just ended")
        CURRENT = "current", _("The year in progress")

    area = models.ForeignKey(Area, models.PROTECT, related_name="+", verbose_name=_("area"))
    calendar = models.CharField(
        _("calendar"),
        max_length=20,
        choices=calendar_choices,
        help_text=_("Of the month and day below."),
    )
    month = models.PositiveSmallIntegerField(
        _("month"), validators=[MinValueValidator(1), MaxValueValidator(12)]
    )
    day = models.PositiveSmallIntegerField(
        _("day"), default=1, validators=[MinValueValidator(1), MaxValueValidator(31)]
    )
    hour = models.PositiveSmallIntegerField(
        _("hour"), default=2, validators=[MaxValueValidator(23)]
    )
    covers = models.CharField(
        _("year to estimate"), max_length=10, choices=Covers, default=Covers.ENDED
    )
    active = models.BooleanField(_("active"), default=True)
    next_due = models.DateTimeField(_("next run"), null=True, editable=False)
    last_run = models.ForeignKey(
        "Run", models.SET_NULL, null=True, editable=False, related_name="+"
    )

    objects = ScheduleQuerySet.as_manager()

    class Meta:
        verbose_name = _("schedule")
        verbose_name_plural = _("schedules")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.area} {self.month}/{self.day}"

    def save(self, **options: Any) -> None:
        """Keep the stored due time unless the timing changed: saving neither skips nor repeats."""
        timing = {name: getattr(self, name) for name in ("calendar", "month", "day", "hour")}
        same = Schedule.objects.filter(pk=self.pk, **timing).values_list("next_due", flat=True)
        self.next_due = (same.first() or self.due_after(timezone.now())) if self.active else None
        super().save(**options)

    def clean(self) -> None:
        given = self.calendar in calendars.CALENDAR_LABELS and self.month in range(1, 13)
        if given and (self.day or 0) > max(calendars._month_lengths(self.month, self.calendar)):
            raise ValidationError(_("That month has no such day."))

    def due_after(self, moment: dt.datetime) -> dt.datetime:
        zone = ZoneInfo(Site.current().time_zone)
        year = calendars.from_date(moment.astimezone(zone).date(), self.calendar)[0]
        times = (
            dt.datetime.combine(self._day_in(each), dt.time(self.hour), zone)
            for each in (year, year + 1)
        )
        return next(time for time in times if time > moment)

    def year_at(self, moment: dt.datetime, site: Site) -> int:
        """The year, in the site's calendar, that a run falling due at this moment estimates."""
        today = moment.astimezone(ZoneInfo(site.time_zone)).date()
        return calendars.year_of(today, site.calendar) - (self.covers == self.Covers.ENDED)

    def _day_in(self, year: int) -> dt.date:
        """A leap day falls on the day before in other years."""
        first, last = calendars.month_bounds(year, self.month, self.calendar)
        return min(first + dt.timedelta(days=self.day - 1), last)
