from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models import Source, Upload
from registry.reading._alphabet import alphabetical
from registry.reading._other_columns import column_key, names_a_cause

_LATEST_LISTS = 500


def other_headings(source: Source) -> list[str]:
    """Those that are open, and those of the source's latest lists, each in one spelling."""
    lists = Upload.objects.filter(source=source.pk or 0, layout__isnull=False)
    mappings = lists.values_list("layout__mapping", flat=True)[:_LATEST_LISTS]
    found = [heading for mapping in mappings for heading in mapping if not mapping[heading]]
    return sorted(
        {column_key(each): each for each in (*found, *source.open_columns)}.values(),
        key=alphabetical,
    )


def labelled(heading: str) -> str:
    if names_a_cause(heading):
        return gettext("%(heading)s (seems to hold causes of death)") % {"heading": heading}
    return heading


class SourceForm(forms.ModelForm):
    open_columns = forms.MultipleChoiceField(
        label=_("Open columns"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_(
            "A column that Shomar does not understand may hold causes of death, so only users "
            "who are granted causes see it. Tick those that hold none. They appear here once a "
            "list has been sent."
        ),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        field: Any = self.fields["open_columns"]
        field.choices = [(each, labelled(each)) for each in other_headings(self.instance)]
