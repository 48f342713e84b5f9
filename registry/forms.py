"""The forms of the upload and record pages."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Max
from django.utils.functional import lazy
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from jobs.messages import Refusal
from registry.display import number, say
from registry.models import Area, Site, Source, Upload, User
from registry.reading import DATE_FIELDS, FIELDS
from registry.reading._alphabet import alphabetical
from registry.reading._calendar_table import CALENDARS
from registry.reading._levels import DISTRICT, NAMING
from registry.reading.dates import read_date
from registry.reading.fields import FIELD_LABELS, FIELD_TABLE, RESTRICTED_FIELDS
from registry.reading.limits import MAX_FILE_BYTES, MEGABYTE
from registry.reading.text import is_unknown
from registry.years import validate_year

VALUE_LABELS = {
    name: {value: lazy(say, str)(label) for value, label in field.coding.labels.items()}
    for name, field in FIELD_TABLE.items()
    if field.coding
} | {
    "age_unit": {"year": _("years"), "month": _("months"), "day": _("days"), "hour": _("hours")},
    "stillbirth": {"yes": _("Yes")},
}


def grouped_areas(areas: Iterable[Area]) -> list[tuple[str, list[tuple[int, str]]]]:
    """Choices under the name of the area above, since two districts may share a name."""
    listed = sorted(areas, key=lambda area: (area.level, alphabetical(area.name)))
    names = {area.pk: area.name for area in listed}
    groups: dict[int | None, list[tuple[int, str]]] = defaultdict(list)
    for area in listed:
        groups[area.parent_id].append((area.pk, area.name))
    return [(names.get(parent or 0, ""), choices) for parent, choices in groups.items()]


def area_field(user: User, **options: Any) -> forms.ModelChoiceField:
    areas = Area.objects.visible_to(user).defer("boundary")
    field = forms.ModelChoiceField(areas, **options)
    groups = grouped_areas(areas)
    tops = [choice for name, choices in groups if not name for choice in choices]
    field.choices = [("", "—"), *tops, *(group for group in groups if group[0])]
    field.initial = tops[0][0] if len(tops) == 1 else None
    return field


class FileForm(forms.Form):
    # An empty file is let through, for the reader to name the fault.
    file = forms.FileField(label=_("File"), allow_empty_file=True)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        too_large = gettext("The file is larger than %(limit)s MB. Split it into smaller files.")
        self.fields["file"].widget.attrs |= {
            "data-max-bytes": MAX_FILE_BYTES,
            "data-too-large": too_large % {"limit": number(MAX_FILE_BYTES // MEGABYTE)},
        }


def add_sender_fields(form: forms.Form, user: User) -> None:
    """A clerk's lists are their own office's; an administrator says whose they are."""
    if user.is_administrator:
        form.fields["source"] = forms.ModelChoiceField(
            Source.objects.all(), label=_("Source"), empty_label="—"
        )
        form.fields["area"] = area_field(user, label=_("Office"))


class ListForm(FileForm):
    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        add_sender_fields(self, user)


class TableForm(FileForm):
    kind = forms.ChoiceField(
        label=_("Kind of table"),
        choices=[choice for choice in Upload.Kind.choices if choice[0] != Upload.Kind.DEATHS],
    )
    field_order = ["kind", "file"]

    def __init__(self, user: User, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["area"] = area_field(
            user, required=False, label=_("Country, or the area of a table that names none")
        )


class RecordForm(forms.Form):
    def __init__(self, user: User, *args: Any, is_new: bool = False, **options: Any) -> None:
        super().__init__(*args, **options)
        if is_new:
            add_sender_fields(self, user)
        lowest = Area.objects.aggregate(level=Max("level", default=0))["level"]
        unused = [name for name in NAMING[max(lowest, DISTRICT) :] if not self.initial.get(name)]
        for name in FIELDS:
            if name not in unused and (name not in RESTRICTED_FIELDS or user.sees_cause):
                self.fields[name] = record_field(name)

    def clean(self) -> None:
        """Dates are shown in the site's calendar, so they are typed in it too."""
        calendar = Site.current().calendar_name
        typed = (name for name in DATE_FIELDS if name in self.changed_data)
        for name in () if CALENDARS[calendar].by_number else typed:
            if not is_unknown(text := self.cleaned_data.get(name, "")):
                try:
                    self.cleaned_data[name] = read_date(text, calendar)
                except Refusal as refusal:
                    self.add_error(name, say(refusal.message))

    def changed_fields(self) -> dict[str, str]:
        return {name: self.cleaned_data[name] for name in self.changed_data if name in FIELDS}


def record_field(name: str) -> forms.Field:
    label = capfirst(say(FIELD_LABELS[name]))
    if name in VALUE_LABELS:
        choices = [("", "—"), *VALUE_LABELS[name].items()]
        return forms.ChoiceField(label=label, required=False, choices=choices)
    attrs = {"dir": "auto", "autocomplete": "off"}
    if name in DATE_FIELDS:
        attrs["placeholder"] = "1402/05/12 · 2023-08-03"
    return forms.CharField(
        label=label, required=False, max_length=1000, widget=forms.TextInput(attrs)
    )


class SearchForm(forms.Form):
    text = forms.CharField(
        label=_("Name, national ID or record number"),
        max_length=100,
        widget=forms.TextInput({"dir": "auto", "autocomplete": "off"}),
    )
    year = forms.IntegerField(
        label=_("Year of death, if known"), required=False, validators=[validate_year]
    )
