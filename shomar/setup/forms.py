from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm, UsernameField
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _

from jobs.messages import Refusal
from registry.display import say
from registry.models import Site, User
from registry.models._calendars import calendar_choices
from registry.reading._levels import NAMING
from registry.reading.calendars import starting_on
from shomar.accounts.forms import PASSWORD_RULES
from shomar.setup.actions import _check_calendar
from shomar.setup.code import setup_code


class AdministratorForm(BaseUserCreationForm):
    code = forms.CharField(
        label=_("Set-up code"),
        help_text=_(
            "It is in the web server's log, and the command “shomar setup_code” prints it. "
            "Ask whoever installed Shomar."
        ),
        widget=forms.TextInput({"autocomplete": "off", "dir": "ltr"}),
    )

    class Meta:
        model = User
        fields = ["username"]
        field_classes = {"username": UsernameField}
        help_texts = {"username": ""}

    def __init__(self, *args: Any, needs_code: bool) -> None:
        super().__init__(*args)
        self.fields["password1"].help_text = PASSWORD_RULES
        if not needs_code:
            del self.fields["code"]

    def clean_code(self) -> str:
        if not constant_time_compare(self.cleaned_data["code"].lower(), setup_code()):
            raise forms.ValidationError(_("That is not this site's set-up code."))
        return self.cleaned_data["code"]


def time_zones() -> list[tuple[str, str]]:
    names = sorted(available_timezones() - {"localtime", "Factory"})
    return [(name, name) for name in names]


class ConventionsForm(forms.ModelForm):
    calendar = forms.ChoiceField(
        label=_("Calendar"),
        choices=calendar_choices,
        help_text=_("The calendar whose years and months deaths are counted in."),
    )
    year_starts = forms.CharField(
        label=_("First day of the year"),
        required=False,
        help_text=_("Month and day in that calendar. With 07-01 the years are named like 2022/23."),
        widget=forms.TextInput({"dir": "ltr"}),
    )
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=time_zones)

    class Meta:
        model = Site
        fields = [
            "name",
            "calendar",
            "year_starts",
            "language",
            "time_zone",
            "id_rule",
            *(f"{key}_label" for key in NAMING),
            "target_percent",
            "deadline_days",
        ]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        site = self.instance
        self.initial.update(calendar=site.calendar_name, year_starts=site.year_starts)
        self.fields["deadline_days"].required = False

    def clean_deadline_days(self) -> int:
        days = self.cleaned_data["deadline_days"]
        return self.instance.deadline_days if days is None else days

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        try:
            if {"calendar", "year_starts"} <= given.keys():
                given["calendar"] = starting_on(given["calendar"], given["year_starts"])
                _check_calendar(given["calendar"])
        except Refusal as refusal:
            self.add_error("year_starts", say(refusal.message))


class SourcesForm(forms.Form):
    health = forms.CharField(
        label=_("Name of the health system's list"),
        max_length=200,
        initial=_("Health cause-of-death system"),
    )
    civil = forms.CharField(
        label=_("Name of the civil register"),
        max_length=200,
        initial=_("Civil registration"),
        help_text=_("A death counts as registered when civil registration lists it."),
    )
