"""What the models that count in a calendar share. Adding a calendar needs no migration."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext, gettext_lazy

from jobs.messages import Refusal
from registry.reading import calendars


def calendar_choices() -> list[tuple[str, object]]:
    labels = calendars.CALENDAR_LABELS
    return [(name, gettext_lazy(label.template)) for name, label in labels.items()]


def validate_calendar(calendar: str) -> None:
    try:
        calendars.starting_on(calendar, calendars.start_of(calendar))
    except Refusal as refusal:
        raise ValidationError(refusal.message.render(gettext)) from None


class InCalendar:
    """For a model whose `calendar` may carry the start of the year: see `calendars.starting_on`."""

    calendar: str

    @property
    def calendar_name(self) -> str:
        return calendars.name_of(self.calendar)

    @property
    def year_starts(self) -> str:
        return calendars.start_of(self.calendar)

    def get_calendar_display(self) -> str:
        return calendars.CALENDAR_LABELS[self.calendar_name].render(gettext)


class OfYear(InCalendar):
    year: int

    @property
    def year_label(self) -> str:
        return calendars.year_label(self.year, self.calendar)
