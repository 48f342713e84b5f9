"""The forms of the method pages, made from what each method declares."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.core.files import File
from django.core.files.base import ContentFile
from django.http import QueryDict
from django.utils.formats import get_format
from django.utils.translation import gettext_lazy as _

from estimation.analysing.files import TYPED, Files, typed_text
from estimation.methods.input_files import blank_template
from estimation.methods.method import Method, Option
from estimation.methods.options import parse_option
from estimation.models import Analysis
from jobs.messages import Refusal
from registry.access import Request
from registry.display import say
from registry.forms import area_field
from registry.models import User
from registry.years import validate_year


class StoredDataForm(forms.Form):
    year = forms.IntegerField(
        label=_("Year of death"),
        validators=[validate_year],
        help_text=_("Births and deaths of later years are left out. All censuses are used."),
    )
    variant = forms.CharField(
        label=_("Population and period"), required=False, widget=forms.HiddenInput
    )

    def __init__(
        self,
        user: User,
        data: QueryDict | None,
        *,
        initial: dict[str, Any],
        variants: Iterable[Any] = (),
    ) -> None:
        super().__init__(data, auto_id="stored_%s", initial=initial)
        self.fields["area"] = area_field(user, label=_("Area"))
        if choices := [(each["key"], say(each["label"])) for each in variants]:
            self.fields["variant"].widget = forms.Select(choices=choices)
        self.order_fields(["area", "year", "variant"])


class OptionsForm(forms.Form):
    """Values are read as on the command line, so Persian digits and either calendar will do."""

    def __init__(
        self, options: Iterable[Option], data: QueryDict | None, *, values: Mapping[str, Any]
    ) -> None:
        self.options = {option.name: option for option in options}
        initial = {n: as_typed(values.get(n, o.default)) for n, o in self.options.items()}
        super().__init__(data, initial=initial)
        self.fields.update({name: _field(option) for name, option in self.options.items()})

    def clean(self) -> dict[str, Any]:
        parsed = {}
        for name, given in list(self.cleaned_data.items()):
            try:
                option = self.options[name]
                is_number = option.kind in ("number", "integer")
                parsed[name] = parse_option(option, _with_point(given) if is_number else given)
            except Refusal as refusal:
                self.add_error(name, say(refusal.message))
        return parsed


def _with_point(typed: str) -> str:
    """A number typed in a language with a decimal comma, as the command line takes it."""
    if get_format("DECIMAL_SEPARATOR") != ",":
        return typed
    # Countries that share such a language differ on whether 1,250 is a thousand and more.
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", typed):
        raise Refusal(
            "“%(value)s” can be read in two ways. Write thousands without a mark, or add a zero "
            "after the decimals.",
            value=typed,
        )
    if re.fullmatch(r"[+-]?(\d{1,3}(\s\d{3})+|\d+)(,\d+)?", typed):
        return "".join(typed.split()).replace(",", ".")
    return typed


def as_typed(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return str(value).removesuffix(".0") if isinstance(value, float) else value


def _field(option: Option) -> forms.Field:
    shared: dict[str, Any] = {"label": say(option.label), "help_text": say(option.help)}
    if option.kind == "flag":
        return forms.BooleanField(required=False, **shared)
    shared["required"] = option.required and option.default is None
    if option.kind == "choice":
        choices = [(key, say(label)) for key, label in option.choices.items()]
        blank = [("", "")] if option.default is None else []
        return forms.ChoiceField(choices=blank + choices, **shared)
    return forms.CharField(widget=forms.TextInput({"dir": "ltr", "autocomplete": "off"}), **shared)


def table_fields(request: Request, method: Method, analysis: Analysis | None) -> list[Any]:
    """For each input: a file, or a box to type or paste in."""
    return [
        {
            "input": table,
            "headings": ",".join(blank_template(table)[0]),
            "text": request.POST.get(f"text-{table.name}")
            or (typed_text(analysis, table.name) if analysis else ""),
            "sent": [
                file["name"]
                for file in (analysis.files if analysis else ())
                if file["input"] == table.name and file["name"] != TYPED
            ],
        }
        for table in method.inputs
    ]


def sent_tables(request: Request, method: Method, analysis: Analysis | None = None) -> Files:
    tables = {}
    for table in method.inputs:
        files: list[File] = list(request.FILES.getlist(f"file-{table.name}"))
        text = request.POST.get(f"text-{table.name}", "")
        shown = typed_text(analysis, table.name) if analysis else ""
        if text.strip() and text.splitlines() != shown.splitlines():
            files.append(ContentFile(text.encode(), TYPED))
        if files:
            tables[table.name] = files
    return tables
